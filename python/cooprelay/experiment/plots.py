# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as a figure. Names are drawn as they are, never as mathematics."""

import base64
import functools
import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from ..base.errors import InputError
from ..base.files import write_whole
from ..base.notices import tell
from ..base.parameters import as_text
from ..model.metrics import Metric
from . import analysis
from .axis import SNR_AXIS
from .figure import legends, panels, styles
from .figure.options import Options
from .figure.page import compose
from .figure.page import render as render
from .figure.panels import Line, Panel
from .figure.traces import (
    Names,
    Runs,
    Selection,
    Trace,
    along_one_axis,
    quantities_of,
    setting_in_words,
    traces_of,
)
from .figure.traces import curve_label as curve_label

FORMATS = ("png", "svg", "pdf")

_USUAL = Options()
_MOST_PANELS = 24
_FAMILY, _ASKED_FAMILY = 12, 100
"""The most lines that one curve of a grid makes: by default, and if the user has chosen `x`."""


def draw(
    runs: Runs,
    metrics: Sequence[str] = (),
    traces: Sequence[Trace] = (),
    *,
    metric: Names = None,
    x: str | None = None,
    y: str | None = None,
    curves: Names = None,
    **options: Any,
) -> Figure:
    """Draw the curves of some runs, or only these `traces` of them.

    Each of the `metrics` gets a panel, whereas those in `metric` share one. `Results.plot`
    describes the other arguments.
    """
    chosen = Options.read(options)
    if not any(run.rows for run in runs.values()):
        raise InputError("there are no results to draw")
    runs, y = _in_two_dimensions(runs, x, y)
    shown = Selection.among(
        traces or traces_of(runs), quantities_of(runs), metric or metrics, curves
    )
    drawn, title = metrics_to_draw(shown, chosen), _title_of(runs)
    if y is not None:
        return _draw_maps(runs, shown.traces, drawn, y, title, chosen)
    return draw_traces(shown.traces, drawn, title, chosen, is_one_panel=bool(metric))


def _in_two_dimensions(runs: Runs, x: str | None, y: str | None) -> tuple[Runs, str | None]:
    """Return the runs along their axis, and the key up the side if they are to make a map."""
    if y is not None and x is None:  # the axis may be taken
        x = next((key for run in runs.values() for key in run.varying if key != y), None)
    largest, runs = _FAMILY if x is None else _ASKED_FAMILY, along_one_axis(runs, x)
    for run in runs.values() if y is None else ():
        others = [key for key in run.varying if key != run.axis]
        if math.prod(len(run.values_of(key)) for key in others) > largest:
            y = others[0]
    if y is None:
        return runs, None
    flat = {}
    for name, run in runs.items():
        if run.along(y).axis == run.axis:
            raise InputError(f"a map needs two swept keys, but x and y are both {y}")
        rest = {key: run.values_of(key) for key in run.varying if key not in (run.axis, y)}
        middle = {key: values[len(values) // 2] for key, values in rest.items()}
        for key, value in middle.items():
            tell(f"the map shows {key} {as_text(value)}. --at, or results.at, chooses another")
        flat[name] = run.at(middle).along(run.axis)
    return flat, y


def _title_of(runs: Runs) -> str:
    """Return the scheme's, with the values that stay the same, if all runs agree on it."""
    titles = set()
    for run in (run for run in runs.values() if run.rows):
        words = [
            f"at {value:g} dB" if key == SNR_AXIS else setting_in_words(run, key, value)
            for key, value in run.fixed_values().items()
        ]
        titles.add(", ".join([run.scenario.scheme.title, *words]))
    return titles.pop() if len(titles) == 1 else ""


def metrics_to_draw(shown: Selection, options: Options) -> Sequence[Metric]:
    """Unless some are named, a column of print and a user's axes show only the first."""
    if shown.lacking:
        names = " or ".join(metric.name for metric in shown.metrics)
        tell(f"these have no {names}: {'; '.join(shown.lacking)}")
    has_one_panel = (options.is_for_print or options.ax) and not shown.is_named
    return shown.metrics[:1] if has_one_panel else shown.metrics


def _draw_maps(
    runs: Runs,
    traces: Sequence[Trace],
    metrics: Sequence[Metric],
    y: str,
    title: str,
    options: Options,
) -> Figure:
    wanted = {(trace.run, trace.name) for trace in traces}
    found = [
        (run, curve_label(name, curve), metric, rows)
        for name, run in runs.items()
        for curve in run.scenario.curves
        for metric in (each for each in metrics if each.name in run.quantities)
        if (name, curve) in wanted and (rows := run.curve(curve, metric.name))
    ]
    scales = {
        each.name: panels.colour_scale(
            each, [r for *_, m, rows in found if m is each for r in rows], options
        )
        for each in metrics
    }
    maps = [
        Panel(
            run.scenario.label_of(run.axis),
            run.scenario.label_of(y),
            functools.partial(panels.draw_map, rows, y, metric, scales[metric.name], options),
            label * (len(runs) * len(run.scenario.curves) > 1),
        )
        for run, label, metric, rows in found
    ]
    if len(maps) > _MOST_PANELS:
        tell(f"the figure has the first {_MOST_PANELS} of {len(maps)} maps; choose some curves")
    with mpl.rc_context(styles.settings_for(options)):
        return compose(maps[:_MOST_PANELS], [], title, options, is_of_maps=True)


def _shared_label(metrics: Sequence[Metric]) -> tuple[str, dict[str, str]]:
    """Return the label of their axis, and by metric the words that tell it from the others."""
    parts = {each.name: each.label.removesuffix(")").partition(" (") for each in metrics}
    if len(metrics) == 1:
        return metrics[0].label, {metrics[0].name: ""}
    if len(stems := {stem for stem, _, _ in parts.values()}) == 1:
        ends = {name: end or "all" for name, (_, _, end) in parts.items()}
        if len(set(ends.values())) == len(ends):
            return stems.pop(), ends
    labels = {each.name: each.label for each in metrics}
    are_rates = all(each.is_error_rate for each in metrics)
    return "Probability" if are_rates else "; ".join(labels.values()), labels


def draw_traces(
    traces: Sequence[Trace],
    metrics: Sequence[Metric],
    title: str,
    options: Options = _USUAL,
    is_one_panel: bool = False,
) -> Figure:
    """Draw a panel for each metric, or one for all, and that for each definition of the axis."""
    found: list[tuple[str, str, list[Line]]] = []
    for axis in dict.fromkeys(trace.axis for trace in traces):
        for group in [metrics] if is_one_panel else [[each] for each in metrics]:
            label, ends = _shared_label(group)
            is_alone = len(traces) == 1 and len(group) > 1
            lines = [
                Line(", ".join(filter(None, ["" if is_alone else x.label, ends[m.name]])), m, x)
                for x in traces
                for m in group
                if x.axis == axis and x.rows.get(m.name)
            ]
            found += [(axis, label, lines)] if lines else []
    if not found:
        raise InputError("there are no results to draw")
    order = {trace.label: number for number, trace in enumerate(traces)}
    every = sorted((x for *_, lines in found for x in lines), key=lambda x: order[x.trace.label])
    dashes = {line.label: line.trace.line for line in every}
    names = options.renamed(list(dashes))
    if not options.labels and "simulation" not in options.hide:
        for line in sorted(every, key=lambda x: analysis.gap_order(x.metric)):
            if names[line.label] == line.label and (
                gap := line.trace.gap(line.metric, options.target)
            ):
                names[line.label] += f" ({gap.in_brief()})"
    has_theory = options.is_for_print and "theory" not in options.hide
    is_textbook = has_theory and all(map(panels.suits_markers_alone, every))
    with mpl.rc_context(styles.settings_for(options)):
        first = legends.curves_in(options.ax) if options.ax else 0
        looks = {
            label: styles.look_of(number, line, options.is_for_print)
            for number, (label, line) in enumerate(dashes.items(), first)
        }
        if len(traces) < len(looks) and 1 < len(traces) <= styles.FEWEST_COLOURS:
            for line in every:  # a curve's metrics share its colour
                own = styles.look_of(first + order[line.trace.label], "-", options.is_for_print)
                looks[line.label]["color"] = own["color"]
        drawing = functools.partial(panels.draw_lines, looks, options, is_textbook)
        made = [
            Panel(axis, label, functools.partial(drawing, lines)) for axis, label, lines in found
        ]
        return compose(made, [(names[label], looks[label]) for label in looks], title, options)


def to_html(figure: Figure) -> str:
    picture = base64.b64encode(render(figure, "png")).decode()
    return f'<img alt="The curves" style="max-width:100%" src="data:image/png;base64,{picture}">'


def save(figure: Figure, path: str | PathLike[str] | None) -> Figure:
    """Write it to any path that is given, and return it."""
    if path is not None:
        file_format = Path(path).suffix.lower().lstrip(".")
        if file_format not in FORMATS:
            raise InputError(f"the figure is {path}, but must end in .{', .'.join(FORMATS)}")
        write_whole(Path(path), render(figure, file_format))
    return figure
