# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates on radios. Both ends draw a round's bits from the seed, so no truth need travel."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._native.blocks import error_counter, random_payload
from ..air import Station
from ..experiment.statistics import Sums, Tally
from ..schemes.metrics import Counts
from ..schemes.network import Flow

# With more wrong bits than this share, the decisions are guesses.
_GUESSWORK = 0.35
# Clocks differ by less than this share, and the receiver's status lags by less than two rounds.
_CLOCK_ERROR, _LAG_ROUNDS = 1e-3, 2
_TRIALS_AT_ONCE = 10_000


def _payload(station: Station, flow: Flow, seed: int) -> random_payload:
    return random_payload(flow.bits, seed, station.network.flows.index(flow))


def send_test_bits(top: Any, station: Station, flow: Flow, seed: int) -> None:
    payload = _payload(station, flow, seed)
    top.msg_connect(station.node, "request", payload, "request")
    top.msg_connect(payload, "payload", station.node, "payload")


class Scoreboard:
    """Counts a destination's errors. A round that it skipped counts as all wrong.

    The lanes of a round count as one draw of the fading. It keeps only sums, as long as
    `counts` or `tally` is called now and then.
    """

    def __init__(self, top: Any, station: Station, flow: Flow, seed: int) -> None:
        self.flow = flow
        # The other metrics need what only the source or the relays know.
        self.metrics = [metric for metric in station.network.metrics if metric.needs_only_payload]
        self.lost_rounds = 0
        """Those in the tally that were skipped or guessed."""
        self.lanes = station.lanes
        self._receiver = station.receiver
        self._round_seconds = station.air.round_seconds(station.network)
        self.frame_bits = station.network.frame_bits(flow)
        self._units = sorted({1, self.frame_bits, *(each.unit_bits for each in self.metrics)})
        self._counter = error_counter(flow.bits, self._units, record=True)
        payload = _payload(station, flow, seed)
        top.msg_connect(station.node, "decided", payload, "request")
        top.msg_connect(station.node, "decided", self._counter, "decided")
        top.msg_connect(payload, "payload", self._counter, "sent")

        self._next_round: int | None = None
        self._all = self._kept = Tally()
        self._errors = dict.fromkeys(self._units, 0)
        # From the latest round that carried anything on; it counts once another has. None until the
        # source has been heard, and empty after that first round.
        self._open: Tally | None = None
        self._open_lost = 0
        self._is_settled = False

    def _add(self, wrong: Mapping[int, Counts], rounds: int = 1, was_heard: bool = False) -> None:
        """Count rounds that each have these wrong units in their lanes, by the unit's size."""
        trials = rounds * self.lanes
        sums = {
            metric.name: Sums.of(
                metric.outcomes(
                    np.tile(wrong[metric.unit_bits], rounds),
                    self.flow.bits // metric.unit_bits,
                    np.ones(trials),
                ),
                per_draw=self.lanes,
            )
            for metric in self.metrics
        }
        tally = Tally(trials, metrics=sums)
        self._all += tally
        for unit in self._units:
            self._errors[unit] += rounds * int(wrong[unit].sum())
        has_carried = was_heard and wrong[1].mean() <= _GUESSWORK * self.flow.bits
        if self._open is None:
            self._open = Tally() if has_carried else None
            self._open_lost = 0
        elif has_carried:
            self._kept += self._open
            self.lost_rounds += self._open_lost
            self._open, self._open_lost = tally, 0
        else:
            self._open += tally
            self._open_lost += rounds

    def _skip_to(self, number: int, seconds: float) -> None:
        """A jump that the time so far has no room for is a new start, and any other an outage."""
        skipped = 0 if self._next_round is None else number - self._next_round
        self._next_round = number + 1
        if skipped == 0:
            return
        elapsed = seconds / self._round_seconds
        counted = self._all.trials // self.lanes
        if not 0 < skipped <= elapsed * (1 + _CLOCK_ERROR) + _LAG_ROUNDS - counted:
            self._open = None
            return
        all_wrong = {unit: np.full(self.lanes, self.flow.bits // unit) for unit in self._units}
        at_once = _TRIALS_AT_ONCE // self.lanes
        for first in range(0, skipped, at_once):
            self._add(all_wrong, min(skipped - first, at_once))

    def _settle(self) -> None:
        """Take back the rounds in which the nodes were still finding each other."""
        self._is_settled = True
        self._kept, self._open = Tally(), Tally()
        self.lost_rounds = self._open_lost = 0

    def _catch_up(self) -> None:
        trials = self._counter.history_rounds()
        count = len(trials) - len(trials) % self.lanes  # more may come while these are read
        numbers = (trials[: count : self.lanes] // self.lanes).tolist()
        histories = [
            self._counter.history(index)[:count].reshape(-1, self.lanes)
            for index in range(len(self._units))
        ]
        self._counter.forget_history(count)
        status = self._receiver.status()
        settled, heard = status.settled_round, status.heard_round
        for number, *wrong in zip(numbers, *histories, strict=True):
            if not self._is_settled and settled is not None and number > settled:
                self._settle()
            self._skip_to(number, status.seconds)
            # Few bits may be guessed right, as when the source has stopped.
            was_heard = heard is not None and number <= heard
            self._add(dict(zip(self._units, wrong, strict=True)), was_heard=was_heard)

    def counts(self) -> tuple[int, int, int]:
        """Return the bits so far, the wrong ones, and those that came in faultless frames."""
        self._catch_up()
        bits, spoilt = self._all.trials * self.flow.bits, self._errors[self.frame_bits]
        return bits, self._errors[1], bits - spoilt * self.frame_bits

    def tally(self) -> tuple[Tally, int]:
        """Return the sums, and how many rounds were left out of them.

        Those are the rounds until the network has settled, the guesses after the source has
        stopped, and the round before them, which was heard only in part. If that leaves none, all
        count.
        """
        self._catch_up()
        kept = self._kept if self._kept.trials else self._all
        return kept, (self._all.trials - kept.trials) // self.lanes
