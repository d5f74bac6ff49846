# SPDX-License-Identifier: GPL-3.0-or-later
"""A node that follows a campaign's plan alone. The hosts' clocks say which point is due.

Visit n lasts from n·dwell to (n + 1)·dwell seconds of Unix time, so no starting signal is needed.
"""

import math
import time
from collections.abc import Callable, Iterator

from ..base.errors import InputError
from ..experiment.provenance import Code
from ..experiment.stopping import Stop
from ..testbed.node.saving import NodeLog
from ..testbed.node.scoreboard import YOUNG_ROUNDS
from .plan import Plan, Visit
from .player import Entry, Player, Playing

# The clocks may differ by the margin. The master starts so much later than the others, and the
# counts end so much before anybody stops sending. Then come the seconds for a change of point.
_MARGIN, _CHANGE = 0.5, 1.5
_UNCOUNTED = 2 * _MARGIN + _CHANGE
_USUAL_SETTLING_ROUNDS = 8


class Timetable:
    """Without a `dwell` it takes the `usual` seconds, or as many as the longest rounds need."""

    def __init__(self, plan: Plan, stop: Stop, dwell: float | None, usual: float) -> None:
        stagings = [plan.unsounded(n) for n in range(len(plan.points))]
        least = math.ceil(_UNCOUNTED + YOUNG_ROUNDS * max(x.round_seconds for x in stagings))
        if dwell is not None and dwell < least:
            raise InputError(
                f"--dwell is {dwell:g}, but these rounds need at least {least} seconds"
            )
        self.dwell = dwell or max(usual, 2 * least)
        self.roles = [staging.network.names for staging in stagings]
        self._rounds = [int((self.dwell - _UNCOUNTED) / x.round_seconds) for x in stagings]
        trials = min(
            (rounds - _USUAL_SETTLING_ROUNDS) * staging.lanes
            for rounds, staging in zip(self._rounds, stagings, strict=True)
        )
        needed = min(
            stop.limit / trials, (stop.max_seconds or math.inf) / (self.dwell - _UNCOUNTED)
        )
        # One turn more makes up for nodes that start a little apart.
        self.visits = (math.ceil(needed) + 1) * len(stagings)

    def visit(self, index: int) -> Visit:
        turn, step = divmod(index, len(self._rounds))
        number = len(self._rounds) - 1 - step if turn % 2 else step
        name = time.strftime("%Y%m%d-%H%M%SZ", time.gmtime(index * self.dwell))
        return Visit(name, number, index, self._rounds[number])


class Follower:
    """`tell` gets "ready" once the radio is open, "status" each second, and "visit" after each."""

    def __init__(
        self,
        player: Player,
        timetable: Timetable,
        log: NodeLog,
        code: Code,
        tell: Callable[[str, Entry], None],
    ) -> None:
        self._player, self._timetable, self._code, self._tell = player, timetable, code, tell
        self._log, self._shown_at = log, time.time()

    def _until(self, unix_time: float, ticks: Iterator[None]) -> None:
        """Keep watch until then. Raise KeyboardInterrupt if the ticks end first."""
        while time.time() < unix_time:
            if next(ticks, ...) is ...:
                raise KeyboardInterrupt
            playing = self._player.playing
            if playing := playing if playing and playing.has_started else None:
                playing.check()
            if time.time() > self._shown_at + 1:
                self._shown_at = time.time()
                entry = {"role": self._player.role, "visit": None}
                self._tell("status", self._entry(playing, None) if playing else entry)

    def _entry(self, playing: Playing, ending: str | None) -> Entry:
        return playing.entry() | {"code": self._code, "ended": ending}

    def run(self, ticks: Iterator[None], seconds: float = math.inf) -> None:
        player, table = self._player, self._timetable
        own = [number for number, roles in enumerate(table.roles) if player.role in roles]
        try:
            player.prepare(Visit("", own[0], 0))  # it opens the radio, and sends nothing
            first = math.ceil((time.time() + _CHANGE) / table.dwell)
            count = int(min(table.visits, (time.time() + seconds) / table.dwell - first))
            times = {"first_visit": first * table.dwell, "end": (first + count) * table.dwell}
            visits = count * len(own) // len(table.roles)
            self._tell("ready", {"role": player.role, "visits": visits, **times})
            for visit in map(table.visit, range(first, first + count)):
                if visit.number in own:
                    self._play(player.prepare(visit), visit.draw * table.dwell, ticks)
                    player.stop()
        finally:
            player.stop()

    def _play(self, playing: Playing, begins: float, ticks: Iterator[None]) -> None:
        starts, ends = (
            begins + _MARGIN * playing.is_master,
            begins + self._timetable.dwell - _CHANGE,
        )
        self._until(starts, ticks)
        ending = "late" if time.time() > starts + _MARGIN else "failed"
        try:
            if ending != "late":
                playing.start()
                self._until(ends - _MARGIN, ticks)
                ending = "done"
        except KeyboardInterrupt:
            ending = "stopped"
            raise
        finally:
            self._log.save(last := self._entry(playing, ending), is_final=True)
            self._tell("visit", last)
        self._until(ends, ticks)
