# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates on radios. Both ends draw a round's bits from the seed, so no truth need travel."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._native.blocks import master_run
from ...air import Station, timing_master
from ...experiment.statistics import Sums, Tally
from ...model.counter import FrameCounter, Totals, seeded_payload
from ...model.description import Flow
from ...model.metrics import Counts
from .series import Series

YOUNG_ROUNDS = 16
"""A younger network that has not settled may only have lacked the time to."""

# With more wrong bits than this share, the decisions are guesses.
_GUESSWORK = 0.35
_TRIALS_AT_ONCE = 10_000


def send_test_bits(top: Any, station: Station, flow: Flow, seed: int) -> None:
    payload = seeded_payload(station.network, flow, seed)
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
        self.lanes = station.lanes
        self._receiver = station.receiver
        self._is_from_master = flow.source == timing_master(station.network)
        payload, decided = seeded_payload(station.network, flow, seed), (station.node, "decided")
        top.msg_connect(*decided, payload, "request")
        self._counter = FrameCounter(
            top, station.network, flow, (payload, "payload"), decided, has_totals=True
        )
        self.frame_bits, self._units = self._counter.frame_bits, self._counter.units

        self._run = 0
        """Which of the master's runs the latest round belongs to."""
        self._next_round: int | None = None
        self._errors = dict.fromkeys(self._units, 0)
        self._all = self._earlier_runs = self._counted = Series()
        # The counted rounds and those after them, which count once the source is heard again. It is
        # None until the source has been heard in this run.
        self._pending: Series | None = None
        self._is_settled = False

    @property
    def _trusted(self) -> Series:
        """A run of the master that ends before it could settle adds nothing."""
        is_young = self._counted.rounds - self._earlier_runs.rounds < YOUNG_ROUNDS
        return self._earlier_runs if is_young and not self._is_settled else self._counted

    @property
    def lost_rounds(self) -> int:
        """Those in the tally that were skipped or guessed."""
        return self._trusted.lost_rounds

    @property
    def is_too_short(self) -> bool:
        """Whether the nodes may have been seeking each other in all rounds so far."""
        return not self._trusted.rounds and self._all.rounds < 2 * YOUNG_ROUNDS

    def _add(self, wrong: Mapping[int, Counts], rounds: int, are_lost: bool) -> None:
        """Add rounds that each have these wrong units in their lanes, by the unit's size."""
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
        added = Tally(trials, metrics=sums), rounds, are_lost
        self._all = self._all.plus(*added)
        self._pending = self._pending and self._pending.plus(*added)
        for unit in self._units:
            self._errors[unit] += rounds * int(wrong[unit].sum())

    def _add_skipped(self, rounds: int) -> None:
        all_wrong = {unit: np.full(self.lanes, self.flow.bits // unit) for unit in self._units}
        at_once = _TRIALS_AT_ONCE // self.lanes
        for first in range(0, rounds, at_once):
            self._add(all_wrong, min(rounds - first, at_once), are_lost=True)

    def _run_of(self, number: int, runs: Sequence[master_run]) -> master_run:
        """A round that does not carry on the present run belongs to a later one."""
        while self._run + 1 < len(runs) and not (
            (self._next_round or runs[self._run].first_round)
            <= number
            <= runs[self._run].last_round
        ):
            self._run += 1
            self._counted = self._earlier_runs = self._trusted
            self._next_round, self._pending, self._is_settled = None, None, False
        return runs[self._run]

    def _take(self, number: int, wrong: Mapping[int, Counts], run: master_run) -> None:
        if not self._is_settled and run.settled_round is not None and number > run.settled_round:
            # Take back the rounds in which the nodes were still finding each other.
            self._counted = self._pending = self._earlier_runs
            self._is_settled = True
        if self._next_round is not None:
            self._add_skipped(number - self._next_round)
        self._next_round = number + 1

        # Few bits may be guessed right, as when the source has stopped, so a payload must come.
        is_guessed = wrong[1].mean() > _GUESSWORK * self.flow.bits
        has_carried = _has_reached(run.heard_round, number) and not is_guessed
        was_sent = has_carried or (self._is_from_master and _has_reached(run.master_round, number))
        if was_sent and self._pending:
            self._counted = self._pending
        self._add(wrong, 1, are_lost=not has_carried)
        if was_sent and not self._pending:
            self._pending = self._counted

    def _catch_up(self) -> None:
        rounds, runs = self._counter.take(self.lanes), self._receiver.status().runs
        for number, wrong in rounds:
            self._take(number, wrong, self._run_of(number, runs))

    def totals(self) -> Totals:
        """Return those of all rounds so far, also of the ones that do not count."""
        self._catch_up()
        bits = self._all.tally.trials * self.flow.bits
        return Totals.of(bits, self._errors[1], self._errors[self.frame_bits], self.frame_bits)

    def counts(self) -> tuple[int, int, int]:
        """Return the bits so far, the wrong ones, and those that came in faultless frames."""
        totals = self.totals()
        return totals.bits, totals.wrong_bits, totals.good_bits

    def series(self) -> Series:
        """Return the rounds that count.

        After each start of the master, the rounds until the network has settled are left out. So
        are the guesses after the source has stopped, and the last round in which it sent, which
        may be incomplete. If that leaves none, all count.
        """
        self._catch_up()
        return self._trusted if self._trusted.rounds else self._all

    def tally(self) -> tuple[Tally, int]:
        """Return the sums of the rounds that count, and how many were left out."""
        counted = self.series()
        return counted.tally, self._all.rounds - counted.rounds


def _has_reached(latest: int | None, number: int) -> bool:
    return latest is not None and number <= latest
