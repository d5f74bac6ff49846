# SPDX-License-Identifier: GPL-3.0-or-later
"""One panel of a figure: curves with their 95% intervals and their theory, or a map."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import LogFormatterSciNotation, MaxNLocator

from ...model.metrics import Metric
from ..estimates import Row
from .options import Options
from .styles import BOUND, DOUBTFUL, MARKED, SIMULATION, THEORY, Look
from .text import write
from .traces import Trace

Notes = dict[str, Look]
"""The legend's entries that explain a kind of point or line."""

_MOST_MARKERS = 25
"""On a curve in print. More would hide its dashes."""
_FEW_CELLS = 7
"""Along one side of a map, so that each can have its number."""
_NEUTRAL = "0.4"


@dataclass(frozen=True)
class Line:
    """One metric of one trace."""

    label: str
    metric: Metric
    trace: Trace

    @property
    def rows(self) -> Sequence[Row]:
        return self.trace.rows[self.metric.name]


def _draw_points(
    axes: Any, rows: Sequence[Row], options: Options, every: int = 1, **look: Any
) -> None:
    values = np.array([row.value for row in rows])
    below = np.maximum(values - [row.ci_low for row in rows], 0)
    above = np.maximum([row.ci_high for row in rows] - values, 0)
    bars = np.nan_to_num([below, above], posinf=0)  # an interval without ends cannot be drawn
    shown = None if "intervals" in options.hide else bars
    axes.errorbar([row.x for row in rows], values, shown, markevery=every, errorevery=every, **look)


def _draw_measured(axes: Any, line: Line, look: Look, options: Options) -> Notes:
    is_bound = [line.metric.is_error_rate and not row.value for row in line.rows]
    bounds = [row for row, flag in zip(line.rows, is_bound, strict=True) if flag]
    rest = [row for row, flag in zip(line.rows, is_bound, strict=True) if not flag]
    doubtful = [row for row in rest if not row.is_trusted]
    is_dense = options.is_for_print and len(rest) > _MOST_MARKERS
    every = math.ceil(2 * len(rest) / _MOST_MARKERS) if is_dense else 1
    width, size = mpl.rcParams["lines.linewidth"], mpl.rcParams["lines.markersize"]
    _draw_points(axes, [row for row in rest if row.is_trusted], options, every, **look)
    hollow = look | DOUBTFUL | {"markersize": size + 1, "linewidth": width / 2}
    _draw_points(axes, doubtful, options, **hollow)
    axes.plot([x.x for x in bounds], [x.ci_high for x in bounds], color=look["color"], **BOUND)
    ring, marked = MARKED | {"markersize": 2.5 * size}, [row for row in line.rows if row.marks]
    for row in marked:
        axes.plot(row.x, row.ci_high if row in bounds else row.value, color=look["color"], **ring)
    notes = (
        (doubtful, "too few errors", {"marker": "o", **DOUBTFUL}),
        (bounds, "no errors: upper bound", BOUND),
        *(([row], mark, ring) for row in marked for mark in row.marks),
    )
    return {text: {"color": _NEUTRAL, **kind} for points, text, kind in notes if points}


def _draw_simulation(axes: Any, line: Line, look: Look) -> Notes:
    """Draw a campaign's twin. An error rate of 0 has no place on its logarithmic axis."""
    twins = [row.simulated for row in line.rows if row.simulated]
    if not (twins := [row for row in twins if row.value or not line.metric.is_error_rate]):
        return {}
    axes.plot([x.x for x in twins], [x.value for x in twins], color=look["color"], **SIMULATION)
    return {"simulation at the measured SNRs": {"color": _NEUTRAL, **SIMULATION}}


def theory_of(line: Line) -> dict[float, float]:
    """Return it with a gap wherever it does not hold, or nothing if it holds nowhere."""
    forms = line.trace.theory(line.metric.name)
    if all(form is None for form in forms.values()):
        return {}
    return {x: math.nan if form is None else form for x, form in forms.items()}


def suits_markers_alone(line: Line) -> bool:
    """Return whether its theory can take the place of the line that joins its points."""
    theory = theory_of(line)
    return (
        1 < len(line.rows) <= _MOST_MARKERS
        and bool(theory)
        and not any(np.isnan([*theory.values()]))
    )


def draw_lines(
    looks: Mapping[str, Look],
    options: Options,
    is_textbook: bool,
    lines: Sequence[Line],
    axes: Any,
    _inches: float,
) -> Notes:
    """In a figure that `is_textbook`, the lines are theory and the markers are measured."""
    notes: Notes = {}
    for line in lines:
        look, theory = looks[line.label], {} if "theory" in options.hide else theory_of(line)
        measured = look | {"linestyle": ""} if is_textbook else look
        notes |= _draw_measured(axes, line, measured, options)
        notes |= {} if "simulation" in options.hide else _draw_simulation(axes, line, look)
        if is_textbook:
            axes.plot(list(theory), list(theory.values()), **look | {"marker": ""})
            notes["theory"] = {"color": _NEUTRAL}
            notes["simulation"] = {"color": _NEUTRAL, "linestyle": "", "marker": "o"}
        elif theory:
            dotted = THEORY | {"linewidth": 4 / 3 * mpl.rcParams["lines.linewidth"]}
            dotted |= {"marker": "_"} if len(theory) == 1 else {}
            axes.plot(list(theory), list(theory.values()), color=look["color"], **dotted)
            notes["theory"] = {"color": _NEUTRAL, **dotted}
    if any(line.metric.is_error_rate for line in lines):
        axes.set_yscale("log")
    _tick_whole_numbers(axes.xaxis, [row.x for line in lines for row in line.rows])
    if any(each.get_visible() for each in axes.get_ygridlines()):
        axes.grid(which="minor", axis="y", alpha=0.3 * mpl.rcParams["grid.alpha"])
    return notes


def _tick_whole_numbers(axis: Any, values: Sequence[float]) -> None:
    if all(float(value).is_integer() for value in values):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def number_the_ticks(axis: Any) -> None:
    """Give a logarithmic axis numbers between the powers of ten, if it has only one of those."""
    low, high = sorted(np.log10(axis.get_view_interval()))
    if math.floor(high) <= math.ceil(low):
        axis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))


def colour_scale(metric: Metric, rows: Sequence[Row], options: Options) -> Normalize:
    """Return one for all maps of a metric, so that their colours can be compared."""
    values = [row.value for row in rows if row.value or not metric.is_error_rate]
    is_log = metric.is_error_rate and bool(values)
    low, high = options.limits("clim", is_log)
    ends = (
        min(values, default=0) if low is None else low,
        max(values, default=1) if high is None else high,
    )
    return (LogNorm if is_log else Normalize)(*sorted(ends))


def draw_map(
    rows: Sequence[Row],
    y: str,
    metric: Metric,
    norm: Normalize,
    options: Options,
    axes: Any,
    inches: float,
) -> Notes:
    """Colour each point's cell by its value. A colour bar of this length says how."""
    xs, ys = sorted({row.x for row in rows}), sorted({row.place[y] for row in rows})
    values, doubtful = np.full((len(ys), len(xs)), np.nan), []
    blank = [row for row in rows if metric.is_error_rate and not row.value]
    for row in (row for row in rows if row.value or not metric.is_error_rate):
        values[np.searchsorted(ys, row.place[y]), np.searchsorted(xs, row.x)] = row.value
        doubtful += [] if row.is_trusted else [(row.x, row.place[y])]
    axes.grid(False)
    edges = _edges(xs, options.xscale), _edges(ys, options.yscale)
    # As one picture, because a PDF viewer shows seams between cells.
    cells = axes.pcolormesh(*edges, values, norm=norm, rasterized=True)
    with mpl.rc_context({"axes.grid": False}):
        bar = axes.figure.colorbar(cells, ax=axes)
    write(bar.ax.yaxis.label, metric.label, inches)
    if isinstance(norm, LogNorm):
        number_the_ticks(bar.ax.yaxis)
    dot = {"linestyle": "", "marker": "o", "markerfacecolor": "white", "color": "black"}
    size = min(mpl.rcParams["lines.markersize"], 36 * inches / max(len(xs), len(ys)))
    axes.plot(*np.reshape(doubtful, (-1, 2)).T, markersize=size, markeredgewidth=size / 8, **dot)
    for axis, centres in ((axes.xaxis, xs), (axes.yaxis, ys)):
        _tick_whole_numbers(axis, centres)
        if len(centres) <= _FEW_CELLS:
            axis.set_ticks(centres)
    notes = (doubtful, "too few errors", dot), (blank, "blank: no errors", {"linestyle": ""})
    return {text: look for points, text, look in notes if points}


def _edges(centres: Sequence[float], scale: str | None) -> Any:
    """Cells meet halfway between their points, as the axis shows them."""
    if scale == "log" and centres[0] > 0:
        return np.exp(_edges(np.log(centres).tolist(), None))
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    beyond = 2 * centres[0] - centres[1], *centres, 2 * centres[-1] - centres[-2]
    return np.convolve(beyond, [0.5, 0.5], "valid")


@dataclass(frozen=True)
class Panel:
    xlabel: str
    ylabel: str
    draw: Callable[[Any, float], Notes]
    """It gets the axes, and their height in inches."""
    title: str = ""
