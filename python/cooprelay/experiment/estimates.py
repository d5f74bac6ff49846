# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's sums as rows of estimates, and the parts of them that a user picks out."""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Self

from ..base.errors import InputError, unknown
from ..base.notices import tell
from ..base.parameters import Number, as_text
from ..model.metrics import Metric, Reading
from . import locks, on_radios
from .axis import SNR_AXIS, Place, lines_along, read_axis
from .best import Pick, wants_lowest
from .rows import Row as Row
from .scenario import Scenario, key_of
from .statistics import Sums, Tally
from .store import PointName

_MOST_NAMED = 3


def _moved(row: Row, x: float) -> Row:
    return (
        row
        if row.x == x
        else replace(row, x=x, simulated=row.simulated and _moved(row.simulated, x))
    )


class Estimates:
    """The rows of results.csv: by curve, then by a grid's other keys, and then along the axis."""

    axis: str
    """The key of the rows' `x`: the SNR if that varies, and else the first swept key that does."""
    varying: list[str]
    """The keys that have several values, the axis first."""

    def __init__(self, scenario: Scenario, totals: Mapping[PointName, Tally]) -> None:
        # A marked measurement stands apart, under a name of its own.
        if marked := sorted({curve for curve, _ in totals} - set(scenario.curves)):
            curves = {**scenario.curves, **dict.fromkeys(marked, scenario.params)}
            scenario = replace(scenario, curves=curves)
        if any(on_radios.AT_DESTINATION in tally.metrics for tally in totals.values()):
            # A campaign may have measured only some of its scenario's curves.
            begun = {curve for curve, _ in totals}
            curves = {name: params for name, params in scenario.curves.items() if name in begun}
            scenario = replace(scenario, curves=curves)
        self.scenario = scenario
        self.metrics: dict[str, Metric] = {}
        self.rows: list[Row] = []
        self.unlocked: dict[PointName, dict[str, int]] = {}
        """At each point where nodes had no lock in many trials, those trials by node."""
        self.picks: dict[str, dict[tuple[str, Place], Pick]] = {}
        """By each key over which `best` has chosen, its choice at each curve and place."""
        self.link_snr_db: dict[PointName, dict[str, float]] = {}
        """At each point of a campaign, the mean SNR that was measured on each link."""
        order = list(scenario.curves)
        for curve, at in sorted(
            totals, key=lambda name: (order.index(name[0]), *scenario.place(name[1]).values())
        ):
            self._add_point(curve, scenario.place(at), totals[curve, at])
        self._hold(self.rows)

    def _add_point(self, curve: str, place: Place, tally: Tally) -> None:
        where = curve, place[self.scenario.axis], place[SNR_AXIS]
        metrics, seed = self.scenario.metrics(curve, place), key_of(self.scenario.seed, where[2])
        is_biased = locks.biases(tally, metrics)
        if unlocked := locks.missed_trials(tally, is_biased):
            self.unlocked[curve, self.scenario.shortened(place)] = unlocked
        if measured := tally.metrics.get(on_radios.AT_DESTINATION):
            where = curve, where[1], on_radios.snr_db(measured)
            links = on_radios.under(on_radios.LINK, tally).items()
            snrs = {name: on_radios.snr_db(sums) for name, sums in links}
            self.link_snr_db[curve, self.scenario.shortened(place)] = snrs

        def row_of(metric: Metric, sums: Sums | None) -> Row | None:
            # A mean over nothing, such as the delay where no frame has arrived, is not measured.
            if not (sums and sums.y):
                return None
            # Weights can lift a rate that is near its ceiling above it.
            estimate = min(sums.value, metric.ceiling), sums.stderr, *sums.interval(metric)
            counts = sums.errors, sums.trials, sums.effective_samples if sums.heaviest else None
            is_trusted = sums.is_trusted and not is_biased
            draws = (seed, sums.groups) if sums.groups else None
            return Row(
                *where, metric.name, *estimate, *counts, is_trusted, place=place, draws=draws
            )

        marks, simulated = (
            tuple(on_radios.marks(tally)),
            on_radios.under(on_radios.SIMULATED, tally),
        )
        for metric in metrics:
            self.metrics.setdefault(metric.name, metric)
            if row := row_of(metric, tally.metrics.get(metric.name)):
                twin = row_of(metric, simulated.get(metric.name))
                self.rows.append(
                    replace(row, marks=marks, simulated=twin) if marks or twin else row
                )

    @property
    def is_campaign(self) -> bool:
        """Whether its SNRs were measured, and are not those of its places."""
        return bool(self.link_snr_db)

    def _free_keys(self) -> list[str]:
        return [key for key in (SNR_AXIS, *self.scenario.sweep) if key not in self.picks]

    def _hold(self, rows: list[Row], axis: str | None = None) -> None:
        free = self._free_keys()
        varying = [key for key in free if len({row.place[key] for row in rows}) > 1]
        usual = [key for key in (self.scenario.axis, *free) if key in free]
        self.axis = axis = axis or [*varying, *usual, self.scenario.axis][0]
        if self.is_campaign and axis == SNR_AXIS and varying:
            # The measured SNR takes the place of the key that moved it.
            stepped = min(varying, key=lambda key: not key.endswith("tx_gain"))
            varying = [SNR_AXIS if key == stepped else key for key in varying]
            rows = [row for row in rows if not math.isnan(row.snr_db)]  # NaN cannot be sorted
        others = [key for key in varying if key != axis]
        self.varying = [axis] * (axis in varying) + others
        order = {curve: number for number, curve in enumerate(self.scenario.curves)}
        self.rows = sorted(
            (_moved(row, row.snr_db if axis == SNR_AXIS else row.place[axis]) for row in rows),
            key=lambda row: (order[row.curve], *(row.place[key] for key in others), row.x),
        )
        measured, points = {row.metric for row in rows}, {(row.curve, row.place) for row in rows}
        self.metrics = {name: each for name, each in self.metrics.items() if name in measured}
        self.picks = {
            key: {point: pick for point, pick in picks.items() if point in points}
            for key, picks in self.picks.items()
        }

    def _with(self, rows: Iterable[Row], axis: str | None = None) -> Self:
        part = copy.copy(self)
        part._hold(list(rows), axis)
        return part

    def _require_key(self, key: object) -> None:
        if key not in (keys := self._free_keys()):
            raise unknown("swept key", str(key), keys)

    def values_of(self, key: str) -> list[float]:
        """Return those of a swept key or of `snr_db` at which there are results."""
        return sorted({row.place[key] for row in self.rows})

    def along(self, key: str) -> Self:
        """Return the same results with this key as their axis, and so as each row's `x`."""
        self._require_key(key)
        return self._with(self.rows, key)

    def at(self, values: Mapping[str, object] | None = None, /, **more: object) -> Self:
        """Return the part of a grid at one value of some keys, or at a list of values.

        A key with dots goes into the mapping: `at({"geometry.exponent": 3}, snr_db=[10, 20])`.
        """
        rows = self.rows
        for key, given in {**(values or {}), **more}.items():
            self._require_key(key)
            held, wanted = self.values_of(key), set()
            for number in read_axis(key, given, Number()):
                if not (near := {x for x in held if math.isclose(x, number, abs_tol=1e-15)}):
                    raise InputError(
                        f"{key} is {as_text(number)}, but its points are {as_text(held):.200}"
                    )
                wanted |= near
            if not (rows := [row for row in rows if row.place[key] in wanted]):
                raise InputError(
                    f"{key} {as_text(given)} was not simulated with those other values"
                )
        return self._with(rows)

    def is_baseline(self, curve: str, key: str) -> bool:
        """Return whether a key does nothing to a curve: its values all gave the same results."""
        rows = [row for row in self.rows if row.curve == curve]
        outcomes = {(row.place.without(key), row.metric, row.value, row.stderr) for row in rows}
        points = {(row.place.without(key), row.metric) for row in rows}
        return len(outcomes) == len(points) < len(rows) and any(row.stderr for row in rows)

    def best(self, metric: str, over: str, *, lowest: bool | None = None) -> Self:
        """Return the results at the best value of a swept key, for each curve and other point.

        An error rate, a delay and an energy are best where they are `lowest`, and any other metric
        where it is highest. A note says where several values cannot be told apart.
        """
        self._require_key(over)
        if metric not in self.metrics:
            raise unknown("metric", metric, self.metrics)
        is_lowest = wants_lowest(self.metrics[metric]) if lowest is None else lowest
        found = {}
        for curve in self.scenario.curves:
            is_idle = self.is_baseline(curve, over)
            for line in lines_along(over, self.curve(curve, metric), self._free_place).values():
                pick = Pick.among(sorted(line, key=lambda row: row.place[over]), over, is_lowest)
                found[curve, pick.row.place] = replace(pick, is_idle=is_idle)
        chosen = copy.copy(self)
        chosen.picks = {**self.picks, over: found}
        chosen._hold([row for row in self.rows if (row.curve, row.place) in found])
        chosen._tell_doubts([pick for pick in found.values() if not pick.is_idle])
        return chosen

    def _free_place(self, row: Row) -> Place:
        return row.place.without(*self.picks)

    def _tell_doubts(self, picks: list[Pick]) -> None:
        tied = [pick for pick in picks if pick.ties]
        for pick in tied[:_MOST_NAMED]:
            where = self.scenario.label(pick.row.curve, self._free_place(pick.row))
            tell(
                f"{where}: the {pick.row.metric} at {pick.key} {as_text(pick.value)} cannot be "
                f"told apart from that at {as_text(pick.ties).strip('[]'):.200}"
            )
        if len(tied) > _MOST_NAMED:
            tell(f"that is so at {len(tied)} of {len(picks)} points. More trials may settle them")
        if at_an_end := [pick for pick in picks if pick.is_at_an_end]:
            tell(
                f"at {len(at_an_end)} of {len(picks)} points, the best {picks[0].key} is the first "
                "or the last that was tried, so a better one may lie beyond"
            )

    @property
    def quantities(self) -> dict[str, Metric]:
        """What can be drawn: each key that `best` has chosen, and the metrics."""
        label_of = self.scenario.label_of
        return {key: Reading(key, label_of(key)) for key in self.picks} | self.metrics

    def theory(self, row: Row) -> float | None:
        """Return the closed form of a row's metric at its point, if there is one."""
        if self.is_campaign:  # the radios' links are not those of its places
            return None
        if row.metric not in self.picks:
            return self.scenario.theory(row.curve, row.place).get(row.metric)
        pick = self.picks[row.metric][row.curve, row.place]
        exact = {each.place[pick.key]: self.theory(each) for each in pick.candidates}
        known = {value: form for value, form in exact.items() if form is not None}
        return (min if pick.is_lowest else max)(known, key=known.__getitem__) if known else None

    def point_of(self, row: Row) -> PointName:
        return row.curve, self.scenario.shortened(row.place)

    def fixed_values(self) -> Place:
        """Return those of the swept keys and of the SNR that are the same in all rows."""
        keys = self._free_keys()[self.is_campaign :]
        same = [key for key in keys if key != self.axis and len(self.values_of(key)) == 1]
        return Place({key: x for key, x in self.rows[0].place.items() if key in same})

    def lock_reports(self) -> list[str]:
        """Return a sentence for each point at which a node missed trials for want of a lock."""
        trials = {self.point_of(row): row.trials for row in self.rows}
        return [
            f"{self.scenario.label(*point)}: {locks.describe(missed, trials[point])}"
            for point, missed in self.unlocked.items()
            if point in trials
        ]

    def curve(self, name: str | None = None, metric: str | None = None) -> list[Row]:
        """Return one curve's rows for one metric; by default, the first of each.

        After `best`, the chosen key serves as a metric too.
        """
        for what, given, known in (
            ("curve", name, self.scenario.curves),
            ("metric", metric, self.quantities),
        ):
            if given is not None and given not in known:
                raise unknown(what, given, known)
        wanted = name or next(iter(self.scenario.curves)), metric or next(iter(self.metrics), "")
        if metric in self.picks:
            firsts = {row.place: row for row in self.rows if row.curve == wanted[0]}
            picks = self.picks[metric]
            made = (picks[wanted[0], at] for at in firsts)
            return [replace(x.as_row(), x=firsts[x.row.place].x) for x in made if not x.is_idle]
        return [row for row in self.rows if (row.curve, row.metric) == wanted]
