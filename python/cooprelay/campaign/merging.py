# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins the folders of nodes that have followed a plan alone into one campaign's results."""

import json
import shutil
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from ..base import document
from ..base.errors import InputError, RunError
from ..base.notices import counted_as, tell
from ..base.text import lines_of
from ..experiment import store
from ..experiment.loading import read_scenario
from ..experiment.pool import Workers
from ..experiment.results import Results
from ..experiment.scenario import Scenario
from ..testbed.node.saving import LOG
from .book import Book, tally_of
from .measuring import Progress, conclude
from .player import CHANNELS, RECORDINGS, Entry

_LONGEST_LINE = 1 << 22
_KEYS = {"visit": str, "role": str, "curve": str, "place": dict, "differences": dict, "code": list}


def _entries(folder: Path) -> Iterator[Entry]:
    """Yield the lines that nodes wrote as they followed a plan. A power cut may damage one."""
    path = folder / LOG
    try:
        for number, line in enumerate(lines_of(path, _LONGEST_LINE), 1):
            try:
                if line.strip() and "code" in (entry := {**json.loads(line)}):
                    if not all(isinstance(entry[key], kind) for key, kind in _KEYS.items()):
                        raise TypeError
                    tally_of([entry])
                    yield entry | {"code": tuple((str(a), str(b)) for a, b in entry["code"])}
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
                tell(f"{path}:{number} is damaged, so its visit is left out")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def scenario_of(folders: Sequence[Path], named: Path | None) -> Scenario:
    """Read the nodes' scenario. Only one that the user has `named` may run code."""
    path = named or folders[0] / store.SCENARIO
    try:
        return read_scenario(str(path), document.load(path), may_run=bool(named))
    except InputError as error:
        if named or "never runs" not in str(error):
            raise
        raise InputError(
            f"{path} names Python files, which the simulation must run. If they are yours and are "
            f"on this host, add --scenario {path}"
        ) from None


def _fault(visit: dict[str, Entry], scenario: Scenario, book: Book) -> str:
    """Say why a visit cannot be counted, if it cannot."""
    first = next(iter(visit.values()))
    places = [place.without("snr_db") for place in scenario.places()]
    if first["curve"] not in scenario.curves or first["place"] not in places:
        return "they are not of this scenario"
    if any(
        (entry["curve"], entry["place"]) != (first["curve"], first["place"]) or entry["differences"]
        for entry in visit.values()
    ):
        return "the nodes had different options, or their clocks were apart"
    roles = scenario.point(*book.name_of(first["curve"], first["place"])).network().names
    absent = [role for role in roles if visit.get(role, {}).get("ended") != "done"]
    if absent:
        return f"{' and '.join(absent)} did not play all of them"
    return "they have other roles than this scenario" if len(visit) > len(roles) else ""


def merge(
    scenario: Scenario,
    folders: Sequence[Path],
    out: Path,
    workers: AbstractContextManager[Workers],
    progress: Progress,
) -> Results:
    """Add the visits that `out` does not hold yet. The nodes' folders are left as they are."""
    visits: dict[str, dict[str, Entry]] = {}
    for entry in (entry for folder in folders for entry in _entries(folder)):
        visits.setdefault(entry["visit"], {})[entry["role"]] = entry
    if not visits:
        raise InputError(f"{folders[0] / LOG} has no visit of 'cooprelay node --campaign'")
    with store.open_for_run(out, scenario) as saved:
        assert saved
        held = {entry["visit"] for entry in _entries(out)} if (out / LOG).exists() else set()
        book, faults = Book(out, saved, scenario, None), list[str]()
        for name in sorted(visits.keys() - held):
            entries = [*visits[name].values()]
            if fault := _fault(visits[name], scenario, book):
                faults.append(fault)
            else:
                book.count([entry | {"set_for": None} for entry in entries], entries[0]["code"])
                book.log(entries, "done")
        for fault in dict.fromkeys(faults):
            tell(f"left out: {counted_as(faults.count(fault), 'visit')}, because {fault}")
        for kept in (folder / kind for folder in folders for kind in (RECORDINGS, CHANNELS)):
            try:
                if kept.is_dir():
                    shutil.copytree(kept, out / kept.name, dirs_exist_ok=True)
            except OSError as error:
                raise RunError(f"cannot copy {kept} to {out}: {error}") from None
        results = conclude(book, scenario, workers, progress)
    if not results.rows:
        raise InputError("no visit could be counted. Give the folders of all the nodes")
    return results
