# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates on radios. Both ends draw a round's bits from the seed, so no truth need travel."""

import math
from collections.abc import Sequence
from typing import Any

from ..._native.blocks import master_run
from ...air import Station, timing_master
from ...experiment.statistics import Sums, Tally
from ...model.counter import Totals, seeded_payload
from ...model.description import Flow
from .rounds import Round, RoundReader
from .series import Series

YOUNG_ROUNDS = 16
"""A younger network that has not settled may only have lacked the time to."""
SETTLING_ROUNDS = 40
"""A network that has not settled after so many never counts as settled."""

# With more wrong bits than this share, the decisions are guesses.
_GUESSWORK = 0.35
_TRIALS_AT_ONCE = 10_000


def send_test_bits(top: Any, station: Station, flow: Flow, seed: int) -> None:
    payload = seeded_payload(station.network, flow, seed)
    top.msg_connect(station.node, "request", payload, "request")
    top.msg_connect(payload, "payload", station.node, station.network.port("payload", flow))


class Scoreboard:
    """Counts a destination's errors. A round that it skipped counts as all wrong.

    A round that its own host spoilt says nothing of the channel, and is only counted in
    `spoilt_rounds`.

    The lanes of a round count as one draw of the fading. It keeps only sums, as long as
    `counts` or `tally` is called now and then. With `has_readings` it measures the node's too.
    It counts no more rounds than `limit`.
    """

    def __init__(
        self, top: Any, station: Station, flow: Flow, seed: int, has_readings: bool = False
    ) -> None:
        self.flow, self.network = flow, station.network
        self._reader = RoundReader(top, station, flow, seed, has_readings)
        self.metrics = self._reader.metrics
        self.lanes = station.lanes
        self._receiver = station.receiver
        self._is_from_master = flow.source == timing_master(station.network)
        self.frame_bits = self._reader.counter.frame_bits
        self._run = 0
        """Which of the master's runs the latest round belongs to."""
        self._next_round: int | None = None
        self._errors = dict.fromkeys(self._reader.counter.units, 0)
        self._frames = 0
        self.spoilt_rounds = 0
        self._all = self._earlier_runs = self._counted = Series()
        # The counted rounds and those after them, which count once the source is heard again. It is
        # None until the source has been heard in this run.
        self._pending: Series | None = None
        self._is_settled = False
        self.limit = math.inf

    @property
    def _trusted(self) -> Series:
        """A run of the master that ends before it could settle adds nothing."""
        is_young = self._counted.rounds - self._earlier_runs.rounds < YOUNG_ROUNDS
        return self._earlier_runs if is_young and not self._is_settled else self._counted

    @property
    def rounds(self) -> int:
        """All so far, as of the latest count."""
        return self._all.rounds

    @property
    def lost_rounds(self) -> int:
        """Those in the tally that were skipped or guessed."""
        return self._trusted.lost_rounds

    @property
    def is_too_short(self) -> bool:
        """Whether the nodes may have been seeking each other in all rounds so far."""
        return not self._trusted.rounds and self._all.rounds < 2 * YOUNG_ROUNDS

    def _tally_of(self, played: Round, rounds: int) -> Tally:
        sums = {
            metric.name: Sums.of(self._reader.outcomes(metric, played, rounds), per_draw=self.lanes)
            for metric in self.metrics
        }
        return Tally(rounds * self.lanes, metrics=sums)

    def _add(self, played: Round, rounds: int, are_lost: bool) -> None:
        """Add so many rounds like this one."""
        added = self._tally_of(played, rounds)
        self._all = self._all.plus(added, rounds, are_lost)
        if self._pending and (room := int(min(rounds, self.limit - self._pending.rounds))):
            added = added if room == rounds else self._tally_of(played, room)
            self._pending = self._pending.plus(added, room, are_lost)
        self._frames += rounds * int(played.frames.sum())
        for unit, wrong in played.wrong.items():
            self._errors[unit] += rounds * int(wrong.sum())

    def _add_skipped(self, numbers: range, run: master_run) -> None:
        start = numbers.start
        for first, end in run.spoilt_rounds:
            if spoilt := range(max(first, start), min(end, numbers.stop)):
                self._add_lost(range(start, spoilt.start))
                self.spoilt_rounds, start = self.spoilt_rounds + len(spoilt), spoilt.stop
        self._add_lost(range(start, numbers.stop))

    def _add_lost(self, numbers: range) -> None:
        at_once = _TRIALS_AT_ONCE // self.lanes if self.network.rounds == 1 else 1
        for first in numbers[::at_once]:
            rounds = min(numbers.stop - first, at_once)
            self._add(self._reader.skipped(first), rounds, are_lost=True)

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

    def _take(self, played: Round, run: master_run) -> None:
        number = played.number
        if not self._is_settled and run.settled_round is not None and number > run.settled_round:
            # Take back the rounds in which the nodes were still finding each other.
            self._counted = self._pending = self._earlier_runs
            self._is_settled = True
        if self._next_round is not None:
            self._add_skipped(range(self._next_round, number), run)
        self._next_round = number + 1
        if any(first <= number < end for first, end in run.spoilt_rounds):
            self.spoilt_rounds += 1
            return

        # Few bits may be guessed right, as when the source has stopped, so a payload must come.
        is_guessed = played.wrong[1].mean() > _GUESSWORK * self.flow.bits
        has_carried = _has_reached(run.heard_round, number) and not is_guessed
        was_sent = has_carried or (self._is_from_master and _has_reached(run.master_round, number))
        if was_sent and self._pending:
            self._counted = self._pending
        self._add(played, 1, are_lost=not has_carried)
        if was_sent and not self._pending:
            self._pending = self._counted

    def _catch_up(self) -> None:
        rounds, runs = list(self._reader.rounds()), self._receiver.status().runs
        for played in rounds:
            self._take(played, self._run_of(played.number, runs))

    def totals(self) -> Totals:
        """Return those of all rounds so far, also of the ones that do not count."""
        self._catch_up()
        bits = self._frames * self.flow.bits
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

    def final_series(self) -> Series:
        """Return the rounds that will still count when the network has settled, if it ever does."""
        self._catch_up()
        return self._trusted if self._is_settled or self.rounds > SETTLING_ROUNDS else Series()

    def complete(self) -> None:
        """Reach the `limit`, given that the source has sent so many rounds: the rest were lost."""
        self._catch_up()
        self._pending = self._pending or self._counted
        missing = int(self.limit) - self._pending.rounds - self.spoilt_rounds
        self._add_lost(range(self.network.warm_up, self.network.warm_up + missing))
        self._counted, self._is_settled = self._pending, True

    def tally(self) -> tuple[Tally, int]:
        """Return the sums of the rounds that count, and how many were left out."""
        counted = self.series()
        return counted.tally, self._all.rounds - counted.rounds


def _has_reached(latest: int | None, number: int) -> bool:
    return latest is not None and number <= latest
