# SPDX-License-Identifier: GPL-3.0-or-later
"""A campaign's result folder: each visit is a batch of the store, and a line for each node."""

import dataclasses
import math
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from ..base.decibels import from_db
from ..base.notices import tell
from ..experiment import on_radios, store
from ..experiment.axis import SNR_AXIS, Place
from ..experiment.provenance import Code, differences
from ..experiment.results import Results
from ..experiment.scenario import Scenario
from ..experiment.statistics import Sums, Tally
from ..experiment.store import PointName
from ..testbed.node.saving import NodeLog
from .links import Snrs, with_axis
from .player import Entry

_BY_CHANCE = 0.2


def tally_of(entries: Collection[Entry]) -> Tally:
    """Join the nodes' reports of one visit. Its destinations have counted the same rounds."""
    tallies = [store.tally_from_json(entry["tally"]) for entry in entries]
    metrics = dict(sum(tallies, Tally()).metrics)
    for name, sums in metrics.items():
        parts = [x.metrics[name] for x in tallies if name in x.metrics and x.metrics[name].trials]
        if len(parts) > 1:  # their fading may be the same too
            trials, sums = max(part.trials for part in parts), sums.correlated(len(parts))
            metrics[name] = dataclasses.replace(sums, trials=trials, dependent=trials - sums.draws)
    longest = max(tallies, key=lambda tally: tally.trials)
    return Tally(longest.trials, longest.seconds, metrics)


def of_visits(parts: Sequence[Sums]) -> Sums:
    """Add them up. If they differ more than their own error bars allow, those are widened.

    That happens when a fade outlasts a visit, and so does not show within it.
    """
    from scipy.special import chdtri  # it is slow to import

    total, freedom = sum(parts, Sums()), len(parts) - 1
    if not (freedom and total.trials and total.stderr):
        return total
    scatter = sum((part.x - total.value * part.y) ** 2 for part in parts) / total.y**2
    chi_square = len(parts) * scatter / total.stderr**2
    is_notable = chi_square > chdtri(freedom, _BY_CHANCE)
    return total.correlated(chi_square / freedom) if is_notable else total


class Book:
    """Only visits by this `code` count, or with None those by any."""

    def __init__(
        self, folder: Path, saved: store.Store, scenario: Scenario, code: Code | None
    ) -> None:
        self._folder, self._saved, self._scenario = folder, saved, scenario
        self._earlier, self._logs = saved.totals(), dict[str, NodeLog]()
        made_by = [each for tally in self._earlier.values() for each in tally.made_by]
        if code and (change := differences([code, *made_by])):
            tell(
                f"{folder} holds visits from before {change}. They are kept, but left out of the "
                "results. --reuse, or reuse=True, counts them"
            )
        store.write_scenario(folder, scenario)
        saved.reopen(scenario.point_names(), code)
        self._visits = saved.open_batches()
        self._totals: dict[PointName, Tally] = {}
        self._growing: dict[PointName, str] = {}

    def name_of(self, curve: str, place: Mapping[str, float]) -> PointName:
        return curve, self._scenario.shortened(Place({**place, SNR_AXIS: self._scenario.snrs[0]}))

    def visits(self, name: PointName) -> int:
        return len(self._visits.get(name, ()))

    def total(self, name: PointName) -> Tally:
        if name not in self._totals and (visits := self._visits.get(name)):
            total = sum(visits, Tally())
            metrics = {
                key: of_visits([each.metrics[key] for each in visits if key in each.metrics])
                for key in total.metrics
            }
            self._totals[name] = self._placed(name, dataclasses.replace(total, metrics=metrics))
        return self._totals.get(name, Tally())

    def _placed(self, name: PointName, tally: Tally) -> Tally:
        return with_axis(tally, self._scenario.point(*name).network())

    def progress(self, name: PointName) -> float:
        return self._scenario.stop.progress(self.total(name))

    def sounded(self, name: PointName) -> Snrs:
        """Return what the nodes were set for at a point's earlier visits."""
        held = on_radios.under(on_radios.SOUNDED, self.total(name)).items()
        levels = {link: on_radios.snr_db(sums) for link, sums in held}
        return {link: None if math.isnan(db) else db for link, db in levels.items()}

    def count(self, entries: Collection[Entry], code: Code) -> int:
        """Keep a visit's counts so far, in place of its earlier ones, and return its trials."""
        first, tally = next(iter(entries)), tally_of(entries)
        name = self.name_of(first["curve"], first["place"])
        if not tally.trials:
            return 0
        sounded = {
            on_radios.SOUNDED + link: on_radios.share(0 if db is None else from_db(db), 1)
            for link, db in (first["set_for"] or {}).items()
        }
        tally = Tally(tally.trials, tally.seconds, {**tally.metrics, **sounded}, frozenset([code]))
        visits = self._visits.setdefault(name, [])
        if self._growing.get(name) == first["visit"]:
            visits.pop()
        visits.append(self._placed(name, tally))
        self._growing[name] = first["visit"]
        self._totals.pop(name, None)
        self._saved.replace_batch(name, sum(each.trials for each in visits[:-1]), visits[-1])
        return tally.trials

    def log(self, entries: Collection[Entry], ending: str | None) -> None:
        """Without an `ending`, the visit goes on."""
        for entry in entries:
            if (role := entry["role"]) not in self._logs:
                self._logs[role] = NodeLog(self._folder, role)
            self._logs[role].save(entry | {"ended": ending}, is_final=bool(ending))

    def unsimulated(self) -> dict[PointName, Tally]:
        """Return the totals that have no simulation yet, or have changed since theirs."""
        return {name: self.total(name) for name in self._visits if not self._simulation(name)}

    def _simulation(self, name: PointName) -> dict[str, Sums]:
        before, now = self._earlier.get(name, Tally()), self.total(name)
        is_same = on_radios.under(on_radios.LINK, before) == on_radios.under(on_radios.LINK, now)
        return on_radios.under(on_radios.SIMULATED, before) if is_same else {}

    def close(self, simulated: Mapping[PointName, Tally]) -> Results:
        """Write the totals with their simulations, the table and the figure."""
        totals = {}
        for name in self._visits:
            twin = simulated[name].metrics if name in simulated else self._simulation(name)
            metrics = {**self.total(name).metrics, **on_radios.prefixed(on_radios.SIMULATED, twin)}
            totals[name] = dataclasses.replace(self.total(name), metrics=metrics)
        self._saved.set_totals(totals)
        results = Results(self._scenario, self._saved.totals())
        results.note_mixture(str(self._folder))
        results.write(self._folder)
        return results
