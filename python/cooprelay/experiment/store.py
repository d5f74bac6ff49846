# SPDX-License-Identifier: GPL-3.0-or-later
"""Finished batches in SQLite, so that a sweep can carry on after any interruption."""

import functools
import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..base import document
from ..base.errors import InputError, RunError
from ..base.files import write_whole
from ..base.notices import tell
from ..base.parameters import as_text
from .axis import SNR_AXIS, Place, Where
from .folders import only_writer
from .loading import SCENARIO_FILE, read_scenario
from .outline import Outlined, read_outline, write_outline
from .provenance import UNRECORDED, Code, differences
from .scenario import Scenario
from .statistics import Sums, Tally

FORMAT = 5
DATABASE = "sweep.sqlite"
SCENARIO = SCENARIO_FILE
TABLE = "results.csv"
THEORY = "theory.csv"
FIGURE = "curves.png"

_BATCHES = """CREATE TABLE batches (
    curve TEXT, value REAL, first INTEGER, trials INTEGER, code TEXT, tally TEXT NOT NULL,
    PRIMARY KEY (curve, value, first, trials, code));"""
# From each older format to this one. A new file has format 0.
_UPGRADES = {
    0: f"""
        CREATE TABLE scenario (yaml TEXT NOT NULL, code TEXT, outline TEXT);
        {_BATCHES}
        CREATE TABLE points (
            curve TEXT, value REAL, tally TEXT NOT NULL, PRIMARY KEY (curve, value));""",
    1: f"""
        ALTER TABLE scenario ADD COLUMN code TEXT;
        ALTER TABLE scenario ADD COLUMN outline TEXT;
        ALTER TABLE batches RENAME TO unrecorded;
        {_BATCHES}
        INSERT INTO batches SELECT curve, value, first, trials, '[]', tally FROM unrecorded;
        DROP TABLE unrecorded;""",
    2: "ALTER TABLE scenario ADD COLUMN outline TEXT;",
    3: "",  # its sums lack the extremes, which only values without a bound need
    4: "",  # its sums lack the groups, so its gaps are not paired
}
_FORGET = "DELETE FROM points WHERE curve = ? AND value = ?"
# Before format 5, a `value` was one number also if a parameter was swept.
_INTO_PLACES = "UPDATE batches SET value = place(value); UPDATE points SET value = place(value);"

PointName = tuple[str, Where]
"""A curve, and where a point lies on it."""


def _column(scenario: Scenario, at: Where) -> float | str:
    """Return a point's `value`: its SNR, or if any key is swept, its whole place as JSON."""
    place = {key: float(value) for key, value in scenario.place(at).items()}
    return json.dumps(place, sort_keys=True) if scenario.sweep else place[SNR_AXIS]


def _place_in(scenario: Scenario, column: float | str) -> Where:
    if not isinstance(column, str):
        return column
    held, place = json.loads(column), Place()
    for key, values in scenario.sweep.items():
        is_whole = all(isinstance(value, int) for value in values) and held[key].is_integer()
        place[key] = int(held[key]) if is_whole else held[key]
    return scenario.shortened(place.moved(SNR_AXIS, held[SNR_AXIS]))


def tally_as_json(tally: Tally) -> dict[str, Any]:
    """Sums that are at their default are left out. Some are infinite, which JSON cannot say."""
    usual = vars(Sums())
    metrics = {
        name: {key: value for key, value in vars(sums).items() if value != usual[key]}
        for name, sums in tally.metrics.items()
    }
    return vars(tally) | {"metrics": metrics, "made_by": sorted(tally.made_by)}


def tally_from_json(fields: Mapping[str, Any]) -> Tally:
    metrics = {name: Sums(**sums) for name, sums in fields["metrics"].items()}
    made_by = frozenset(map(_as_code, fields.get("made_by", [UNRECORDED])))
    return Tally(fields["trials"], fields["seconds"], metrics, made_by)


def _as_code(parts: Iterable[tuple[str, str]]) -> Code:
    return tuple((part, digest) for part, digest in parts)


def _encode(tally: Tally) -> str:
    return json.dumps(tally_as_json(tally), default=int)  # NumPy's counts


def _decode(text: str) -> Tally:
    return tally_from_json(json.loads(text))


class Store:
    """One scenario's batches, by whatever code, and the latest total of each point."""

    _scenario: Scenario
    """It names the points. `scenario` and `claim` set it."""

    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self._connection = connection
        self.name = name
        [self._format] = connection.execute("PRAGMA user_version").fetchone()
        if not 0 <= self._format <= FORMAT:
            raise InputError(
                f"{name} has format {self._format}, but this release reads up to {FORMAT}"
            )

    def upgrade(self) -> None:
        if self._format < FORMAT:
            steps = _UPGRADES[self._format]
            if (latest := self._latest) and latest.sweep:
                self._connection.create_function("place", 1, functools.partial(_column, latest))
                steps += _INTO_PLACES
            self._connection.executescript(
                f"BEGIN; {steps} PRAGMA user_version = {FORMAT}; COMMIT;"
            )
            self._format = FORMAT

    @functools.cached_property
    def _latest(self) -> Scenario | None:
        columns = "yaml, outline" if self._format >= 3 else "yaml, NULL"
        rows = self._connection.execute(f"SELECT {columns} FROM scenario") if self._format else ()
        for text, outline in rows:
            return read_outline(self.name, text, outline) if outline else self._read(text)
        return None

    def _read(self, text: str) -> Scenario:
        return read_scenario(self.name, document.parse(text, self.name), may_run=False)

    def scenario(self) -> Scenario | None:
        """Return the scenario of the latest run, without running any code that it names."""
        latest = self._latest
        if isinstance(latest, Outlined) and latest.can_be_read_again:
            with suppress(InputError):  # they have been moved
                latest = self._read(latest.text)
        if latest:
            self._scenario = latest
        return latest

    def _key(self, point: PointName) -> tuple[str, float | str]:
        return point[0], _column(self._scenario, point[1])

    def _has_batches_of(self, code: Code) -> bool:
        return self._format > 1 and any(_fits(tally, code) for tally in self.totals().values())

    def _has_counts(self) -> bool:
        either = "SELECT 1 FROM batches UNION ALL SELECT 1 FROM points"
        return self._connection.execute(either).fetchone() is not None

    def claim(self, scenario: Scenario) -> None:
        """Begin a run, unless the store holds the trials of a different scenario."""
        folder = Path(self.name)
        if (earlier := self._latest) and self._has_counts():
            self._scenario = earlier
            # A file is the same if it has stayed in its place, or has moved with the folder.
            pairs = list(zip(earlier.identities(folder), scenario.identities(folder), strict=True))
            theirs, ours = pairs[0]
            if self._format == 1:  # its batches count as other code's, and the tours were plain
                ours.pop("link.sampling", None)
            renewed = [key for key in ours if scenario.has_new_default(key, theirs.get(key))]
            if renewed and not self._has_batches_of(scenario.code()):  # so they are left out anyway
                ours = {key: value for key, value in ours.items() if key not in renewed}
            # A key that only one has follows from another that differs, such as the scheme.
            shared = [key for key in ours if key in theirs]
            if differing := [
                key for key in shared if all(as_text(a[key]) != as_text(b[key]) for a, b in pairs)
            ]:
                key, more = differing[0], len(differing) - 1
                raise InputError(
                    f"{self.name} holds a different scenario: {key} is {as_text(theirs[key])} "
                    f"there and {as_text(ours[key])} here{f' (and {more} more)' * (more > 0)}. "
                    "Choose another folder"
                )
        self.upgrade()
        self._scenario, outline = scenario, None
        if scenario.has_own_code or scenario.data_files:
            stored = self._connection.execute(
                "SELECT value FROM batches UNION SELECT value FROM points"
            )
            outline = write_outline(scenario, folder, (_place_in(scenario, x) for (x,) in stored))
        with self._connection:
            self._connection.execute("INSERT OR IGNORE INTO scenario (rowid, yaml) VALUES (1, '')")
            self._connection.execute(
                "UPDATE scenario SET yaml = ?, outline = ?", (scenario.to_yaml(), outline)
            )
        del self._latest

    def reopen(self, points: Iterable[PointName], only: Code | None) -> None:
        """Take back the totals of these points, and with `only`, all that other code made.

        Their batches stay, and `totals` adds up those of the wanted code until `set_totals`.
        """
        stale = [name for name, tally in self._finished().items() if not _fits(tally, only)]
        with self._connection:
            self._connection.execute("UPDATE scenario SET code = ?", (only and json.dumps(only),))
            self._connection.executemany(_FORGET, map(self._key, [*points, *stale]))

    def batches(self, point: PointName, trials: range) -> list[Tally]:
        """Return what each code made of these trials, the latest first."""
        rows = self._connection.execute(
            "SELECT tally FROM batches WHERE curve = ? AND value = ? AND first = ? AND trials = ? "
            "ORDER BY rowid DESC",
            (*self._key(point), trials.start, len(trials)),
        )
        return [_decode(tally) for (tally,) in rows]

    def add_batch(self, point: PointName, trials: range, tally: Tally) -> None:
        [code] = tally.made_by
        row = (*self._key(point), trials.start, len(trials), json.dumps(code), _encode(tally))
        with self._connection:
            self._connection.execute("INSERT OR IGNORE INTO batches VALUES (?, ?, ?, ?, ?, ?)", row)

    def replace_batch(self, point: PointName, first: int, tally: Tally) -> None:
        """Keep a batch that is still growing, in place of what it was."""
        [code] = tally.made_by
        with self._connection:
            self._connection.execute(
                "DELETE FROM batches WHERE curve = ? AND value = ? AND first = ? AND code = ?",
                (*self._key(point), first, json.dumps(code)),
            )
            self.add_batch(point, range(first, first + tally.trials), tally)

    def drop(self, points: Iterable[PointName]) -> None:
        """Remove all that any code has counted at these points."""
        keys = list(map(self._key, points))
        with self._connection:
            self._connection.executemany("DELETE FROM batches WHERE curve = ? AND value = ?", keys)
            self._connection.executemany(_FORGET, keys)

    def _finished(self) -> dict[PointName, Tally]:
        rows = self._connection.execute("SELECT curve, value, tally FROM points")
        return {(c, _place_in(self._scenario, x)): _decode(tally) for c, x, tally in rows}

    def open_batches(self) -> dict[PointName, list[Tally]]:
        """Return the batches of points without a total, as far as they follow on each other."""
        [code] = self._connection.execute("SELECT code FROM scenario").fetchone()
        only = _as_code(json.loads(code)) if code else None
        found: dict[PointName, list[Tally]] = {}
        ends: Counter[PointName] = Counter()
        for curve, value, first, text in self._connection.execute(
            "SELECT curve, value, first, tally FROM batches "
            "WHERE (curve, value) NOT IN (SELECT curve, value FROM points) "
            "ORDER BY first, trials DESC, rowid DESC"
        ):
            name = curve, _place_in(self._scenario, value)
            if first == ends[name] and _fits(tally := _decode(text), only):
                found.setdefault(name, []).append(tally)
                ends[name] += tally.trials
        return found

    def unfinished(self) -> dict[PointName, Tally]:
        return {name: sum(batches, Tally()) for name, batches in self.open_batches().items()}

    def totals(self) -> dict[PointName, Tally]:
        return self._finished() | self.unfinished()

    def set_totals(self, totals: dict[PointName, Tally]) -> None:
        """Replace these points' totals in one step. One without trials is removed."""
        with self._connection:
            self._connection.executemany(_FORGET, map(self._key, totals))
            rows = (
                (*self._key(at), _encode(tally)) for at, tally in totals.items() if tally.trials
            )
            self._connection.executemany("INSERT INTO points VALUES (?, ?, ?)", rows)


def _fits(tally: Tally, only: Code | None) -> bool:
    return only is None or not differences([only, *tally.made_by])


def write_scenario(folder: Path, scenario: Scenario) -> None:
    """Write scenario.yaml, and beside it the arrays that it names."""
    for array in scenario.arrays():
        if not (folder / array).exists():  # its name follows from its contents
            write_whole(folder / array, array.to_npy())
    write_whole(folder / SCENARIO, scenario.to_yaml(folder).encode())


@contextmanager
def open_for_run(folder: Path | None, scenario: Scenario) -> Iterator[Store | None]:
    """Lock a folder and yield its store; or yield None if there is no folder."""
    if folder is None:
        yield None
        return
    with suppress(OSError):  # locking it will say why
        taken = [name for name in (SCENARIO, TABLE, FIGURE) if (folder / name).exists()]
        if taken and not (folder / DATABASE).exists():
            raise InputError(f"{folder} has a {taken[0]} that would be lost. Choose another folder")
    with open_for_change(folder) as store:
        store.claim(scenario)
        yield store


@contextmanager
def open_for_change(folder: Path) -> Iterator[Store]:
    with only_writer(folder):
        try:
            with closing(sqlite3.connect(folder / DATABASE)) as connection:
                yield Store(connection, str(folder))
        except sqlite3.OperationalError as error:
            raise RunError(
                f"cannot write {folder / DATABASE}: {error}. The finished batches are kept; "
                "make room, and the same command carries on"
            ) from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{folder / DATABASE} is not a result store: {error}") from None


def read_store(folder: Path) -> tuple[Scenario, dict[PointName, Tally]]:
    """Return the scenario and the totals in a result folder."""
    path = folder / DATABASE
    if not path.is_file():
        inner = sorted(each.parent for each in folder.glob(f"*/{DATABASE}"))
        hint = f". Folders in it are, such as {inner[0]}" if inner else ""
        raise InputError(f"{folder} is not a result folder: it has no {DATABASE}{hint}")
    try:
        # On a copy, so that reading never changes the format of a folder.
        with closing(sqlite3.connect(path)) as file, closing(sqlite3.connect(":memory:")) as copy:
            file.backup(copy)
            store = Store(copy, str(folder))
            store.upgrade()
            scenario = store.scenario()
            totals = store.totals() if scenario else {}
            if scenario is None or not totals:
                raise InputError(f"{folder} holds no results yet")
            if store.unfinished():
                tell(f"the sweep in {folder} has not ended; these are its trials so far")
            return scenario, totals
    except sqlite3.Error as error:
        raise InputError(f"cannot read {path}: {error}") from None
