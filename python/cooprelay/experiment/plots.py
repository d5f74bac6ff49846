# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves with their 95% intervals. Names are drawn as they are, never as mathematics."""

import base64
import functools
import io
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..base.errors import InputError
from ..base.files import write_whole
from ..model.metrics import Metric
from .estimates import Estimates, Row
from .scenario import SNR_AXIS, THEORY_POINTS

FORMATS = ("png", "svg", "pdf")
# Okabe and Ito's colours, which stay apart for colour-blind readers, and four for crowded plots.
_COLOURS: tuple[str, ...] = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
)
_COLOURS += ("#882255", "#999933", "#888888", "#332288")
_MARKERS = "osD^P*Xph"
_PANELS_ACROSS = 3
_RUN_LINES = ("-", "--", "-.")
_THEORY = {"linestyle": ":", "linewidth": 1.6}
_BOUND = {"linestyle": "", "marker": "v", "markerfacecolor": "none"}
_DOUBTFUL = {"linestyle": "", "markerfacecolor": "white"}


class _ShownFigure(Figure):
    """A notebook shows it also where pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


@dataclass(frozen=True)
class Trace:
    """One curve, in the panel of each metric."""

    label: str
    name: str
    """Those of one name have the same colour and marker."""
    line: str
    axis: str
    """Its label. Curves share a panel only if they share that."""
    rows: Mapping[str, Sequence[Row]]
    """By metric."""
    theory: Callable[[float], Mapping[str, float]] | None = None


def curve_label(run: str, curve: str) -> str:
    return f"{run}: {curve}" if run else curve


def _draw_points(axes: Any, rows: Sequence[Row], **style: Any) -> None:
    values = np.array([row.value for row in rows])
    below = np.maximum(values - [row.ci_low for row in rows], 0)
    above = np.maximum([row.ci_high for row in rows] - values, 0)
    bars = np.nan_to_num([below, above], posinf=0)  # an interval without ends cannot be drawn
    axes.errorbar([row.x for row in rows], values, bars, capsize=2, **style)


def _draw_curve(
    axes: Any, rows: Sequence[Row], metric: Metric, style: dict[str, str]
) -> dict[str, dict[str, Any]]:
    """Return the legend's entries for the special points among these."""
    bounds = [row for row in rows if metric.is_error_rate and not row.value]
    trusted = [row for row in rows if row.is_trusted]
    doubtful = [row for row in rows if not row.is_trusted and row not in bounds]
    _draw_points(axes, trusted, markersize=4, linewidth=1.2, **style)
    _draw_points(axes, doubtful, markersize=5, linewidth=0.6, **style | _DOUBTFUL)
    axes.plot(
        [row.x for row in bounds], [row.ci_high for row in bounds], color=style["color"], **_BOUND
    )
    notes = (
        (doubtful, "too few errors", {"marker": "o", **_DOUBTFUL}),
        (bounds, "no errors: upper bound", _BOUND),
    )
    return {text: {"color": "grey", **look} for points, text, look in notes if points}


def _draw_theory(axes: Any, trace: Trace, metric: str, colour: str) -> bool:
    """Return whether the scheme has a theory for this curve."""
    rows = trace.rows[metric]
    if trace.theory is None or metric not in trace.theory(rows[0].x):
        return False
    snr_db = np.linspace(rows[0].x, rows[-1].x, THEORY_POINTS)
    values = [trace.theory(x).get(metric, np.nan) for x in snr_db]
    axes.plot(snr_db, values, color=colour, **_THEORY)
    return True


def traces_of(runs: Mapping[str, Estimates]) -> list[Trace]:
    """Curves of one name share a colour, and each run has its line."""
    return [
        Trace(
            curve_label(name, curve),
            curve,
            line,
            run.scenario.axis_label,
            {metric: run.curve(curve, metric) for metric in run.metrics},
            functools.cache(functools.partial(run.scenario.theory, curve))
            if run.scenario.axis == SNR_AXIS
            else None,
        )
        for (name, run), line in zip(runs.items(), itertools.cycle(_RUN_LINES))
        for curve in run.scenario.curves
    ]


def draw(
    runs: Mapping[str, Estimates], metrics: Sequence[str] = (), traces: Sequence[Trace] = ()
) -> Figure:
    """Draw all curves of some runs, or only these `traces` of them."""
    known = {name: metric for run in runs.values() for name, metric in run.metrics.items()}
    scenarios = [run.scenario for run in runs.values()]
    titles = {
        each.scheme.title + ("" if each.snr_db is None else f", at {each.snr_db:g} dB")
        for each in scenarios
    }
    shown = [known[name] for name in metrics or known]
    return draw_traces(traces or traces_of(runs), shown, titles.pop() if len(titles) == 1 else "")


def draw_traces(traces: Sequence[Trace], metrics: Sequence[Metric], title: str) -> Figure:
    """Draw a panel per metric, for each definition of the axis."""
    panels = [
        (axis, metric, drawn)
        for axis in dict.fromkeys(trace.axis for trace in traces)
        for metric in metrics
        if (drawn := [each for each in traces if each.axis == axis and each.rows.get(metric.name)])
    ]
    if not panels:
        raise InputError("there are no results to draw")
    names = dict.fromkeys(trace.name for trace in traces)
    looks = dict(
        zip(names, zip(itertools.cycle(_COLOURS), itertools.cycle(_MARKERS)), strict=False)
    )

    figure = _ShownFigure(layout="constrained")
    legend: dict[str, dict[str, Any]] = {}
    notes: dict[str, dict[str, Any]] = {}
    panel_rows = -(-len(panels) // _PANELS_ACROSS)
    across = -(-len(panels) // panel_rows)
    for place, (axis, metric, drawn) in enumerate(panels, 1):
        axes = figure.add_subplot(panel_rows, across, place)
        for trace in drawn:
            colour, marker = looks[trace.name]
            legend[trace.label] = style = {
                "color": colour,
                "marker": marker,
                "linestyle": trace.line,
            }
            notes |= _draw_curve(axes, trace.rows[metric.name], metric, style)
            if _draw_theory(axes, trace, metric.name, colour):
                notes["theory"] = {"color": "grey", **_THEORY}
        axes.set_yscale("log" if metric.is_error_rate else "linear")
        axes.set_xlabel(axis, parse_math=False)
        axes.set_ylabel(metric.label, parse_math=False)
        axes.grid(which="major", alpha=0.4)
        axes.grid(which="minor", alpha=0.12)
    _finish(figure, across, panel_rows, legend | notes)
    if title:
        figure.suptitle(title, parse_math=False)
    return figure


def _finish(
    figure: Figure, across: int, down: int, entries: Mapping[str, Mapping[str, Any]]
) -> None:
    """Size the figure, and put one legend under the panels, where it hides no data."""
    width = max(5.0 * across, 7.0)
    columns = max(1, min(int(width / (0.9 + 0.075 * max(map(len, entries)))), len(entries)))
    legend_height = 0.15 + 0.22 * -(-len(entries) // columns)
    height = 0.4 + 4.0 * down + legend_height
    figure.set_size_inches(width, height)
    figure.get_layout_engine().set(rect=(0, legend_height / height, 1, 1 - legend_height / height))
    handles = [Line2D([], [], markersize=5, **style) for style in entries.values()]
    # Set afterwards, because Matplotlib drops a label that begins with an underscore.
    legend = figure.legend(
        handles, ["?"] * len(handles), loc="lower center", ncol=columns, frameon=False
    )
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, parse_math=False)


def render(figure: Figure, file_format: str) -> bytes:
    data = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "cooprelay"}):
        figure.savefig(data, format=file_format, dpi=130)
    return data.getvalue()


def to_html(figure: Figure) -> str:
    picture = base64.b64encode(render(figure, "png")).decode()
    return f'<img alt="The curves" style="max-width:100%" src="data:image/png;base64,{picture}">'


def save(figure: Figure, path: Path) -> None:
    file_format = path.suffix.lower().lstrip(".")
    if file_format not in FORMATS:
        raise InputError(f"the figure is {path}, but must end in .{', .'.join(FORMATS)}")
    write_whole(path, render(figure, file_format))
