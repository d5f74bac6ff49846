# SPDX-License-Identifier: GPL-3.0-or-later
"""Leads the nodes through a campaign's points in turns, and starts them again if one is lost."""

import base64
import itertools
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from ..base.errors import InputError, RunError
from ..base.files import writing_whole
from ..base.notices import counted_as, tell
from ..experiment.folders import make_folder
from ..experiment.provenance import Code
from ..experiment.stopping import Stop
from ..testbed.node.scoreboard import SETTLING_ROUNDS, YOUNG_ROUNDS
from .book import Book, tally_of
from .crew import Crew, NodeLostError
from .links import Snrs, snrs_in
from .parcel import Parcel
from .plan import Staging, Visit
from .player import CHANNELS, RECORDINGS, Entry

_LEAST_TURNS = 4
_SOUNDING_ROUNDS = 48
_POLL_SECONDS, _SAVE_SECONDS = 0.1, 1
# Seconds before each new start. Together they outlast a node that lost its connection while idle.
_PAUSES = 0, 2, 5, 10
_EMPTY_VISITS = 3


class Conductor:
    """A visit lasts `dwell` seconds of air time, or less if the point needs few trials."""

    def __init__(
        self, parcel: Parcel, book: Book, code: Code, stop: Stop, dwell: float, sounds: bool
    ) -> None:
        self._parcel, self._packed, self._plan = parcel, parcel.packed(), parcel.plan
        self._book, self._code, self._stop, self._dwell, self._sounds = (
            book,
            code,
            stop,
            dwell,
            sounds,
        )
        self._names = [book.name_of(each.curve, each.place) for each in self._plan.points]
        self._crew: Crew | None = None
        self._have_played: set[str] = set()
        self._failures = self._empty_visits = 0
        self._visit_names = (f"{time.strftime('%Y%m%d-%H%M%S')}-{n}" for n in itertools.count(1))
        self._ended_at: float | None = None
        self._report: Callable[[float], None] = lambda _share: None

    def open_points(self) -> list[int]:
        return [n for n, name in enumerate(self._names) if self._book.progress(name) < 1]

    def _outlook(self) -> str:
        seconds, numbers = 0.0, self.open_points()
        for number in numbers:
            staging, counted = self._plan.unsounded(number), self._book.total(self._names[number])
            needed = (self._stop.limit - counted.trials) / staging.lanes * staging.round_seconds
            seconds += min(needed, (self._stop.max_seconds or math.inf) - counted.seconds)
        time_ahead = f"{math.ceil(seconds)} s" if seconds < 120 else f"{round(seconds / 60)} min"
        return (
            f"All nodes have started. To measure: {counted_as(len(numbers), 'point')}, with "
            f"{'at most ' * bool(self._stop.rel_error)}{time_ahead} of counted air time."
        )

    def run(self, report: Callable[[float], None], say: Callable[[str], None]) -> None:
        """`report` is told the progress from 0 to 1, and `say` what lies ahead."""
        self._report = report
        try:
            if self.open_points():
                self._persisting(lambda _crew: say(self._outlook()))
            while numbers := self.open_points():
                visits = {n: self._book.visits(self._names[n]) for n in numbers}
                turn = min(visits.values())
                # Every other turn goes backwards, so that a steady drift cancels.
                for number in (n for n in numbers[:: -1 if turn % 2 else 1] if visits[n] == turn):
                    self._persisting(partial(self._visit, number=number))
            if self._parcel.keeps:
                self._persisting(self._gather)
        finally:
            self._dismiss()

    def _dismiss(self) -> None:
        crew, self._crew, self._ended_at = self._crew, None, None
        if crew:
            crew.close()

    def _persisting(self, work: Callable[[Crew], None]) -> None:
        """A node that has never played is not started again: its fault is in the set-up."""
        while True:
            is_new = self._crew is None
            try:
                if not self._crew:
                    testbed = self._plan.testbed
                    radios = {
                        role: testbed.radio(role) if testbed else None
                        for role in self._plan.roles()
                    }
                    self._crew = Crew(radios, self._packed, self._parcel.folder)
                work(self._crew)
                self._failures = 0
                return
            except NodeLostError as error:
                self._dismiss()
                is_new_role = error.role not in self._have_played
                # The radio of a node that was lost may still seem to be in use.
                if error.is_input and (is_new_role or not is_new):
                    raise InputError(str(error)) from None
                # A mistake in the user's code would only come again.
                is_repeated = self._failures > 0 and "Traceback" in str(error)
                if not self._have_played or is_repeated or self._failures == len(_PAUSES):
                    raise RunError(str(error)) from None
                reason = str(error).splitlines()
                text = " ".join(dict.fromkeys([reason[0], reason[-1]]))
                tell(f"{text}. All nodes have stopped sending, and are started again")
                time.sleep(_PAUSES[self._failures])
                self._failures += 1

    def _visit(self, crew: Crew, number: int) -> None:
        name = self._names[number]
        if self._book.progress(name) == 1:  # it got there before a node was lost
            return
        sounded = self._book.sounded(name) or (self._sound(crew, number) if self._sounds else {})
        counted = self._book.total(name).trials
        visit = Visit(next(self._visit_names), number, counted, 1, sounded or None)
        staging, limit = self._plan.staging(visit), self._stop.limit
        seconds = min(self._dwell, (self._stop.max_seconds or math.inf) / _LEAST_TURNS)
        usual = min(seconds / staging.round_seconds, limit / staging.lanes / _LEAST_TURNS)
        rounds = min(max(usual, YOUNG_ROUNDS), (limit - counted) / staging.lanes)
        entries = self._play(crew, visit._replace(rounds=math.ceil(rounds)), staging)
        self._empty_visits = 0 if tally_of(entries).trials else self._empty_visits + 1
        if self._empty_visits == _EMPTY_VISITS:
            advice = " ".join(text for entry in entries for text in entry["advice"])
            raise RunError(
                f"no round could be counted at {self._plan.points[number].label}. {advice}"
            )

    def _sound(self, crew: Crew, number: int) -> Snrs:
        """Return each link's SNR, or nothing if some node took no part."""
        visit = Visit(next(self._visit_names), number, -1)
        entries = self._play(crew, visit, self._plan.staging(visit))
        snrs = snrs_in(tally_of(entries), digits=0)
        try:
            _, network, testbed = self._plan.staging(visit._replace(rounds=1, sounded=snrs))
            testbed.air.check(network)
        except InputError:
            return {}
        return snrs if all(entry["rounds"] > _SOUNDING_ROUNDS / 2 for entry in entries) else {}

    def _play(self, crew: Crew, visit: Visit, staging: Staging) -> list[Entry]:
        """Return the nodes' last reports. One counts only once all nodes have answered again."""
        roles, master = staging.network.names, staging.master
        crew.ask(roles, "prepare", visit=visit)
        crew.ask([role for role in roles if role != master], "start")
        crew.ask([master], "start")
        self._have_played.update(roles)
        change = {"change_seconds": self._ended_at and round(time.monotonic() - self._ended_at, 3)}
        confirmed: list[Entry] = []
        latest: dict[str, Entry] = {}
        saved_at, ending = time.monotonic(), "failed"
        try:
            while not (latest and _is_over(visit, latest, master)):
                time.sleep(_POLL_SECONDS)
                sent = latest[master]["rounds"] if latest else 0
                is_complete = sent > visit.rounds + SETTLING_ROUNDS + YOUNG_ROUNDS
                answers = crew.ask(roles, "report", is_complete=is_complete)
                _require_agreement(answers)
                confirmed = [*latest.values()]
                latest = {role: entry | change | {"role": role} for role, entry in answers.items()}
                if is_complete:
                    break
                if time.monotonic() > saved_at + _SAVE_SECONDS:
                    saved_at = time.monotonic()
                    self._keep(confirmed, None)
            self._ended_at = time.monotonic()
            crew.ask(roles, "stop")
            confirmed, ending = [*latest.values()], "done"
        except KeyboardInterrupt:
            ending = "stopped"
            raise
        finally:
            if ending != "done":
                crew.silence()  # first, because the disk may be slow
            self._keep(confirmed, ending)
        return confirmed

    def _keep(self, entries: list[Entry], ending: str | None) -> None:
        if entries and self._book.count(entries, self._code):
            self._failures = 0
        self._book.log(entries, ending)
        self._report(sum(map(self._book.progress, self._names)) / len(self._names))

    def _gather(self, crew: Crew) -> None:
        """A file leaves its host only once it is whole here."""
        for role, names in crew.ask(crew.remote_roles, "files").items():
            for name in names:
                parts = PurePosixPath(name).parts
                if parts[0] not in (RECORDINGS, CHANNELS) or ".." in parts:
                    continue
                path = Path(self._parcel.folder, *parts)
                make_folder(path.parent)
                with writing_whole(path) as file:
                    while chunk := crew.ask([role], "read", name=name, offset=file.tell())[role]:
                        file.write(base64.b64decode(chunk))
                crew.ask([role], "remove", name=name)


def _is_over(visit: Visit, entries: dict[str, Entry], master: str) -> bool:
    if not visit.rounds:
        return bool(entries[master]["rounds"] > _SOUNDING_ROUNDS)
    return all(entry["counted_rounds"] in (None, visit.rounds) for entry in entries.values())


def _require_agreement(entries: dict[str, Entry]) -> None:
    for role, entry in entries.items():
        for other, parts in entry["differences"].items():
            raise RunError(
                f"{role} hears a {other} that differs in its {' and '.join(parts)}. End any other "
                "node on this frequency, and install the same schemes on every host"
            )
