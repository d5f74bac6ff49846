# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs every point of a scenario until its stopping rule is met.

A point's batches are fixed ranges of trials. They are added up in order, and the rule is asked
after each, so neither the number of workers nor an interruption changes the result.
"""

import heapq
import itertools
from collections import Counter, deque
from collections.abc import Callable, Sequence

from ..base.errors import RunError
from ..base.notices import tell
from ..media.medium import simulated
from .pool import Workers
from .provenance import differences, notice_edits
from .scenario import Scenario
from .statistics import Tally
from .store import PointName, Store

# Sweeps may share their workers, and one that ends leaves batches under way that it did not need.
_tickets = itertools.count()


class _PointRun:
    def __init__(self, scenario: Scenario, name: PointName, number: int) -> None:
        self.name, self.number = name, number
        self.point = scenario.point(*name)
        self.total = Tally()
        self.progress = 0.0
        self.under_way = 0
        self._stop = scenario.stop
        self._size = simulated(scenario.medium).batch(self.point.network())
        self._next = 0
        self._early: dict[int, Tally] = {}

    @property
    def has_work(self) -> bool:
        return self.progress < 1 and self._next < self._stop.limit

    @property
    def is_speculative(self) -> bool:
        """Whether the batches under way may well finish the point."""
        return self._next > self.total.trials and (
            not self.progress or self._next * self.progress >= self.total.trials
        )

    @property
    def turn(self) -> tuple[bool, int, int]:
        """Of all points, the one with the lowest gets the next batch."""
        return self.is_speculative, self.under_way, self.number

    def next_batch(self) -> range:
        trials = range(self._next, min(self._next + self._size, self._stop.limit))
        self._next = trials.stop
        return trials

    def add(self, trials: range, tally: Tally) -> None:
        self._early[trials.start] = tally
        while self.progress < 1 and self.total.trials in self._early:
            self.total += self._early.pop(self.total.trials)
            self.progress = self._stop.progress(self.total)


class Sweep:
    """With `reuse`, stored batches count also if other code made them.

    It plays all points, or `only` those named.
    """

    def __init__(
        self,
        scenario: Scenario,
        store: Store | None,
        reuse: bool = False,
        only: Sequence[PointName] = (),
    ) -> None:
        notice_edits()
        self._store, self._reuse, self._code = store, reuse, scenario.code()
        self.reused: Counter[str] = Counter()
        """Batches from the store, by how their code differs from the present one."""
        names = only or scenario.point_names()
        change = self._difference(*store.totals().values()) if store else ""
        if store:
            store.reopen(names, None if reuse else self._code)
        self._runs = [_PointRun(scenario, name, number) for number, name in enumerate(names)]
        self._open, self._progress = len(names), 0.0
        self._batches: dict[int, tuple[_PointRun, range]] = {}
        self._turns: list[tuple[bool, int, int]] = []
        """A heap. An entry is outdated if its point's turn has changed since."""
        self._unsent = deque(batch for run in self._runs if (batch := self._next_unstored(run)))
        if store and change:
            fate = self._fate_of_other_batches()
            tell(f"{store.name} holds batches that other code made ({change}). {fate}")

    def _difference(self, *tallies: Tally) -> str:
        return differences([self._code, *(code for tally in tallies for code in tally.made_by)])

    def _fate_of_other_batches(self) -> str:
        if not self._reuse:
            anew = ", which are computed anew. --reuse, or reuse=True, counts them"
            return "They are kept, but left out of the results" + (anew if self._unsent else "")
        if any(self.reused):
            return "They count, as asked"
        return "None of them is of the points and trials that are still needed"

    def _next_unstored(self, run: _PointRun) -> tuple[_PointRun, range] | None:
        """Take in the point's stored batches, up to the first that must be played."""
        while run.has_work:
            trials = run.next_batch()
            stored = self._store.batches(run.name, trials) if self._store else []
            usable = [tally for tally in stored if not self._difference(tally)]
            if self._reuse:
                usable += stored
            if not usable:
                return run, trials
            self.reused[self._difference(usable[0])] += 1
            self._add(run, trials, usable[0])
        return None

    def _add(self, run: _PointRun, trials: range, tally: Tally) -> None:
        before = run.progress
        run.add(trials, tally)
        self._progress += run.progress - before
        self._open -= before < 1 == run.progress

    @property
    def progress(self) -> float:
        return self._progress / len(self._runs) if self._open else 1.0

    @property
    def is_done(self) -> bool:
        return not self._open

    def totals(self) -> dict[PointName, Tally]:
        return {run.name: run.total for run in self._runs if run.total.trials}

    def _next_batch(self) -> tuple[_PointRun, range] | None:
        if self._unsent:
            return self._unsent.popleft()
        while self._turns:
            turn = heapq.heappop(self._turns)
            run = self._runs[turn[-1]]
            if turn == run.turn and (batch := self._next_unstored(run)):
                return batch
        return None

    def run(self, workers: Workers, report: Callable[[float], None]) -> None:
        """Play the missing batches. `report` is told the progress, from 0 to 1."""
        while not self.is_done:
            while len(self._batches) < workers.capacity() and (batch := self._next_batch()):
                run, trials = batch
                ticket = next(_tickets)
                self._batches[ticket] = batch
                run.under_way += 1
                heapq.heappush(self._turns, run.turn)
                workers.submit(ticket, run.point, trials)
            if self._batches:
                self._collect(workers)
            report(self.progress)

    def _collect(self, workers: Workers) -> None:
        ticket, tally = workers.collect()
        if ticket not in self._batches:
            return
        run, trials = self._batches.pop(ticket)
        run.under_way -= 1
        if change := self._difference(tally):
            raise RunError(
                f"a worker runs other code than this process ({change}). After an edit, start "
                "again; on a cluster, install the same on every worker"
            )
        if self._store:
            self._store.add_batch(run.name, trials, tally)
        self._add(run, trials, tally)
        heapq.heappush(self._turns, run.turn)
