# SPDX-License-Identifier: GPL-3.0-or-later
"""Trials of several rounds: which round of which trial each lane of a message is."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .metrics import Counts, Outcomes

Places = NDArray[np.int64]


@dataclass(frozen=True)
class Trials:
    """Some trials, of which `lanes` at a time are played side by side, round after round.

    Messages number their lanes on and on. The arrays here have an entry for each such number.
    """

    played: range
    lanes: int = 1
    rounds: int = 1
    warm_up: int = 0

    @property
    def numbers(self) -> range:
        return range(self.played.start * self.rounds, self.played.stop * self.rounds)

    @functools.cached_property
    def _places(self) -> tuple[Places, Places, Places]:
        group, within = np.divmod(np.arange(len(self.numbers)), self.lanes * self.rounds)
        width = np.minimum(self.lanes, len(self.played) - group * self.lanes)
        step, lane = np.divmod(within, width)
        return group * self.lanes + lane, step, width

    @property
    def trial(self) -> Places:
        """Counted from the first that is played."""
        return self._places[0]

    @property
    def step(self) -> Places:
        """The round within that trial."""
        return self._places[1]

    def earlier(self, places: Places, rounds: Places) -> Places:
        """Return the entries of the same trials, so many rounds before these."""
        _, _, lanes_of_message = self._places
        return places - rounds * lanes_of_message[places]

    def fold(self, outcomes: Outcomes) -> Outcomes:
        """Add up each trial's rounds after the warm-up."""
        if self.rounds == 1:
            return outcomes

        def total(values: Counts) -> Counts:
            counted = values * (self.step >= self.warm_up)
            return np.bincount(self.trial, counted, len(self.played))

        errors, numerator, units, _ = outcomes
        whole = units * (self.rounds - self.warm_up) if isinstance(units, int) else total(units)
        return Outcomes(total(errors).astype(np.int64), total(numerator), whole)


def draw_of(number: int, lanes: int, rounds: int) -> int:
    """Return trial·rounds + round for a lane's number on the air, where all messages are full."""
    message, lane = divmod(number, lanes)
    group, step = divmod(message, rounds)
    return (group * lanes + lane) * rounds + step
