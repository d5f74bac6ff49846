# SPDX-License-Identifier: GPL-3.0-or-later
"""Which lines some results make, for a figure or a table. It needs no Matplotlib."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from ...base.errors import InputError, unknown
from ...base.parameters import as_text
from ...model.metrics import Metric
from ..analysis import Gap, gap_to_simulation
from ..axis import SNR_AXIS, Place
from ..estimates import Estimates, Row

Names = str | Sequence[str] | None
Runs = Mapping[str, Estimates]
"""By a name that goes in front of their curves' names. A single run has none."""

_RUN_LINES = ("-", "--", "-.")


@dataclass(frozen=True, eq=False)
class Trace:
    """One curve, in the panel of each metric."""

    label: str
    name: str
    """Its curve's name in the scenario."""
    line: str
    axis: str
    """Its label. Curves share a panel only if they share that."""
    rows: Mapping[str, Sequence[Row]]
    """By metric."""
    theory: Callable[[str], Mapping[float, float | None]] = lambda _metric: {}
    """A metric's closed form along the axis: at the rows, and perhaps between them."""
    run: str = ""
    is_along_power: bool = False
    """Whether its axis is a transmit gain or an SNR, along which a gap is in dB."""

    def gap(self, metric: Metric, target: float | None = None) -> Gap | None:
        """Return how far a campaign's curve lies from its simulation."""
        has_one = self.is_along_power and metric.is_error_rate
        return gap_to_simulation(self.rows.get(metric.name, ()), target) if has_one else None


def as_list(names: Names) -> list[str]:
    """Read one name, several with commas between them, or a list."""
    given = [] if names is None else names.split(",") if isinstance(names, str) else names
    return list(dict.fromkeys(str(name).strip() for name in given))


def curve_label(run: str, curve: str) -> str:
    return f"{run}: {curve}" if run else curve


def setting_in_words(run: Estimates, key: str, value: float) -> str:
    """Return words such as "SNR = 10 dB"."""
    label = "SNR (dB)" if key == SNR_AXIS else run.scenario.label_of(key)
    name, _, unit = label.removesuffix(")").partition(" (")
    return f"{name} = {as_text(value)} {unit}".rstrip()


def _theory(
    run: Estimates, rows: Mapping[str, Sequence[Row]], metric: str
) -> dict[float, float | None]:
    points = rows[metric]
    if run.picks or run.is_campaign:  # nothing is known between the points
        return {row.x: run.theory(row) for row in points}
    line = run.scenario.theory_line(points[0].curve, run.axis, [row.place for row in points])
    return {x: forms.get(metric) for x, forms in line.items()}


def _family(run: Estimates, curve: str) -> dict[Place, dict[str, list[Row]]]:
    """Return a curve's rows by the values of the keys that are not the axis, and by metric."""
    keys = [key for key in run.varying if key != run.axis]
    idle = [key for key in keys if len(run.scenario.curves) > 1 and run.is_baseline(curve, key)]
    members: dict[Place, dict[str, list[Row]]] = {}
    for metric in run.quantities:
        # A point that was not heard has no place on the SNR axis.
        placed = [row for row in run.curve(curve, metric) if not math.isnan(row.x)]
        for row in {x.place.without(*idle): x for x in placed}.values():
            place = Place({key: row.place[key] for key in keys if key not in idle})
            members.setdefault(place, {}).setdefault(metric, []).append(row)
    return members


def traces_of(runs: Runs) -> list[Trace]:
    """Return one for each curve, and in a grid for each value of the keys that are not the axis."""
    traces = []
    for (name, run), line in zip(runs.items(), itertools.cycle(_RUN_LINES)):
        axis = run.scenario.label_of(run.axis)
        is_along_power = run.axis == SNR_AXIS or run.axis.endswith("tx_gain")
        for curve in run.scenario.curves:
            for place, rows in _family(run, curve).items():
                words = [setting_in_words(run, *setting) for setting in place.items()]
                is_named = len(run.scenario.curves) > 1 or not words
                label = curve_label(name, ", ".join([curve] * is_named + words))
                theory = functools.partial(_theory, run, rows)
                traces.append(Trace(label, curve, line, axis, rows, theory, name, is_along_power))
    return traces


def chosen_curves(
    curves: Iterable[str], patterns: Names, aliases: Mapping[str, str] = {}
) -> list[str]:
    """Return them in the order of the patterns, or all. A curve's very name is no pattern."""
    names = {curve: (curve, aliases.get(curve, curve)) for curve in curves}
    chosen: list[str] = []
    for pattern in [patterns] if isinstance(patterns, str) else patterns or ():
        found = [curve for curve in names if pattern in names[curve]] or [
            curve
            for curve in names
            if any(fnmatchcase(name.lower(), pattern.lower()) for name in names[curve])
        ]
        if not found:
            raise unknown("curve", pattern, names)
        chosen += found
    return list(dict.fromkeys(chosen or names))


def _selected(traces: Sequence[Trace], patterns: Names) -> list[Trace]:
    labelled, names = ({x.label: x for x in traces}, {x.label: x.name for x in traces})
    return (
        [labelled[label] for label in chosen_curves(labelled, patterns, names)]
        if patterns
        else [*traces]
    )


def along_one_axis(runs: Runs, x: str | None) -> dict[str, Estimates]:
    """Return the runs with `x` as their axis, or with the one that they share."""
    if x is not None:
        return {name: run.along(x) for name, run in runs.items()}
    if len(axes := {run.axis for run in runs.values()}) > 1:
        raise InputError(
            f"the runs sweep different axes: {', '.join(sorted(axes))}. If all have one of them, "
            "choose it by --x"
        )
    return dict(runs)


@dataclass(frozen=True)
class Selection:
    """What a figure or a table shows."""

    traces: list[Trace]
    metrics: list[Metric]
    is_named: bool
    """Whether the user has named the metrics."""
    lacking: list[str]
    """The curves that are left out, because they have none of those."""

    @classmethod
    def among(
        cls, traces: Sequence[Trace], metrics: Iterable[Metric], names: Names, curves: Names
    ) -> "Selection":
        traces, wanted = _selected(traces, curves), as_list(names)
        known = {m.name: m for m in metrics if any(trace.rows.get(m.name) for trace in traces)}
        for name in (name for name in wanted if name not in known):
            raise unknown("metric", name, known)
        kept = [trace for trace in traces if any(map(trace.rows.get, wanted or known))]
        lacking = [trace.label for trace in traces if trace not in kept]
        return cls(kept, [known[name] for name in wanted or known], bool(wanted), lacking)

    @classmethod
    def of(cls, runs: Runs, metric: Names, curves: Names) -> "Selection":
        return cls.among(traces_of(runs), quantities_of(runs), metric, curves)


def quantities_of(runs: Runs) -> list[Metric]:
    return [metric for run in runs.values() for metric in run.quantities.values()]
