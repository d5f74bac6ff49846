# SPDX-License-Identifier: GPL-3.0-or-later
"""Points that were measured on radios, in the folder and the form of a sweep's."""

import dataclasses
import sqlite3
from collections.abc import Collection
from pathlib import Path

from ..base.document import Section
from ..base.errors import RunError
from ..base.files import write_whole
from ..model.scheme import SNR_DB
from . import store
from .axis import SNR_AXIS, read_axis
from .on_radios import seldom_heard_mark
from .results import Results
from .scenario import Scenario
from .statistics import Tally

DEFAULT_SNR_DB = 30.0


def set_for_one_snr(given: Section, snr: object) -> float:
    """Give a scenario the one SNR that nodes on the air are set for, and return that."""
    if snr is not None:
        snr_db: float = SNR_DB.read("--snr", snr)
    else:
        with given.blame(SNR_AXIS):
            listed = read_axis(SNR_AXIS, given.get(SNR_AXIS, DEFAULT_SNR_DB), SNR_DB)
        snr_db = listed[0] if len(listed) == 1 else DEFAULT_SNR_DB
    given[SNR_AXIS] = snr_db
    return snr_db


class MeasuredPoint:
    """One run's point among those that its folder holds. Runs at several SNRs draw a curve."""

    def __init__(self, folder: Path, saved: store.Store, scenario: Scenario) -> None:
        self.folder, self._saved, self._scenario = folder, saved, scenario
        self._made_by = frozenset([scenario.code()])
        self._earlier = self._stored = self._totals = saved.totals()
        self._results = Results(scenario, {})

    def update(self, snr_db: float, tally: Tally, mark: str = "") -> Results:
        """Take all of the run so far, and return the folder's results with it. Nothing is saved.

        A point with a `mark`, which says why it is not the scheme's, goes into a curve of its own.
        """
        [curve] = self._scenario.curves
        name = f"{curve} ({mark})" if mark else curve, snr_db
        tally = dataclasses.replace(tally, made_by=self._made_by)
        self._totals = self._earlier | {name: self._earlier.get(name, Tally()) + tally}
        values = tuple(sorted({self._scenario.place(x)[SNR_AXIS] for _, x in self._totals}))
        self._scenario = dataclasses.replace(self._scenario, values=values)
        self._results = Results(self._scenario, self._totals)
        return self._results

    def save(self) -> None:
        """Replace what the run saved before, whose SNR or mark may have been another."""
        totals = dict.fromkeys(self._stored, Tally()) | self._totals
        changed = {name: tally for name, tally in totals.items() if tally != self._stored.get(name)}
        try:
            self._saved.set_totals(changed)
        except sqlite3.OperationalError as error:
            raise RunError(f"cannot write {self.folder / store.DATABASE}: {error}") from None
        self._stored = self._totals
        write_whole(self.folder / store.TABLE, self._results.to_csv().encode())
        store.write_scenario(self.folder, self._scenario)

    def finish(self) -> None:
        """Save it, with what takes too long while the radio runs."""
        self.save()
        self._saved.claim(self._scenario)
        self._results.note_mixture(str(self.folder))
        self._results.write(self.folder)


def add_point(
    folder: Path,
    saved: store.Store,
    scenario: Scenario,
    snr_db: float,
    tally: Tally,
    seldom_heard: Collection[str] = (),
) -> Results:
    """Add a finished measurement to what the folder holds."""
    point = MeasuredPoint(folder, saved, scenario)
    results = point.update(snr_db, tally, seldom_heard_mark(*seldom_heard))
    point.finish()
    return results
