# SPDX-License-Identifier: GPL-3.0-or-later
"""Which lines some results make, for a figure or a table. It needs no Matplotlib."""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from ...base.errors import InputError, unknown
from ...base.notices import tell
from ...base.parameters import as_text
from ...model.metrics import Metric
from ..axis import SNR_AXIS, Place
from ..estimates import Estimates, Row

Names = str | Sequence[str] | None
Runs = Mapping[str, Estimates]
"""By a name that goes in front of their curves' names. A single run has none."""

_RUN_LINES = ("-", "--", "-.")


@dataclass(frozen=True)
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
    if run.picks:  # the chosen value is known only at the points
        return {row.x: run.theory(row) for row in points}
    line = run.scenario.theory_line(points[0].curve, run.axis, [row.place for row in points])
    return {x: forms.get(metric) for x, forms in line.items()}


def _family(run: Estimates, curve: str) -> dict[Place, dict[str, list[Row]]]:
    """Return a curve's rows by the values of the keys that are not the axis, and by metric."""
    keys, members = [key for key in run.varying if key != run.axis], {}  # type: ignore[var-annotated]
    for metric in run.quantities:
        for row in run.curve(curve, metric):
            member = members.setdefault(Place({key: row.place[key] for key in keys}), {})
            member.setdefault(metric, []).append(row)
    return members


def traces_of(runs: Runs) -> list[Trace]:
    """Return one for each curve, and in a grid for each value of the keys that are not the axis."""
    traces = []
    for (name, run), line in zip(runs.items(), itertools.cycle(_RUN_LINES)):
        axis = run.scenario.label_of(run.axis)
        for curve in run.scenario.curves:
            for place, rows in _family(run, curve).items():
                words = [setting_in_words(run, *setting) for setting in place.items()]
                is_named = len(run.scenario.curves) > 1 or not words
                label = curve_label(name, ", ".join([curve] * is_named + words))
                theory = functools.partial(_theory, run, rows)
                traces.append(Trace(label, curve, line, axis, rows, theory))
    return traces


def selected(traces: Sequence[Trace], patterns: Names) -> list[Trace]:
    """Return them in the order of the patterns. A curve's very name is no pattern."""
    names = {trace.label: (trace.label, trace.name) for trace in traces}
    chosen: dict[str, Trace] = {}
    for pattern in [patterns] if isinstance(patterns, str) else patterns or ():
        found = [trace for trace in traces if pattern in names[trace.label]] or [
            trace
            for trace in traces
            if any(fnmatchcase(name.lower(), pattern.lower()) for name in names[trace.label])
        ]
        if not found:
            raise unknown("curve", pattern, names)
        chosen |= {trace.label: trace for trace in found}
    return list(chosen.values() or traces)


def along_one_axis(runs: Runs, x: str | None) -> dict[str, Estimates]:
    """Return the runs with `x` as their axis, or with the one that they share."""
    if x is not None:
        return {name: run.along(x) for name, run in runs.items()}
    if len(axes := {run.axis for run in runs.values()}) > 1:
        raise InputError(f"the runs sweep different axes: {', '.join(sorted(axes))}")
    return dict(runs)


def metrics_of(runs: Runs, traces: Sequence[Trace], names: Names) -> list[Metric]:
    """Return the named ones, or by default all that these traces have."""
    known = {
        name: metric
        for run in runs.values()
        for name, metric in run.quantities.items()
        if any(trace.rows.get(name) for trace in traces)
    }
    return named_metrics(known, traces, names)


def named_metrics(
    known: Mapping[str, Metric], traces: Sequence[Trace], names: Names
) -> list[Metric]:
    wanted = as_list(names)
    for name in (name for name in wanted if name not in known):
        raise unknown("metric", name, known)
    if wanted and (lacking := [x.label for x in traces if not any(map(x.rows.get, wanted))]):
        tell(f"these have no {' or '.join(wanted)}: {'; '.join(lacking)}")
    return [known[name] for name in wanted or known]
