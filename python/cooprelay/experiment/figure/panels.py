# SPDX-License-Identifier: GPL-3.0-or-later
"""One panel of a figure: curves with their 95% intervals and their theory, or a map."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogFormatterSciNotation, MaxNLocator

from ...model.metrics import Metric
from ..estimates import Row
from .options import Options
from .styles import BOUND, DOUBTFUL, THEORY, Look
from .text import write
from .traces import Trace

Notes = dict[str, Look]
"""The legend's entries that explain a kind of point or line."""

_MOST_MARKERS = 25
"""On a curve in print. More would hide its dashes."""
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


def _draw_points(axes: Any, rows: Sequence[Row], every: int = 1, **look: Any) -> None:
    values = np.array([row.value for row in rows])
    below = np.maximum(values - [row.ci_low for row in rows], 0)
    above = np.maximum([row.ci_high for row in rows] - values, 0)
    bars = np.nan_to_num([below, above], posinf=0)  # an interval without ends cannot be drawn
    axes.errorbar([row.x for row in rows], values, bars, markevery=every, errorevery=every, **look)


def _draw_measured(axes: Any, line: Line, look: Look, is_for_print: bool) -> Notes:
    is_bound = [line.metric.is_error_rate and not row.value for row in line.rows]
    bounds = [row for row, flag in zip(line.rows, is_bound, strict=True) if flag]
    rest = [row for row, flag in zip(line.rows, is_bound, strict=True) if not flag]
    doubtful = [row for row in rest if not row.is_trusted]
    every = math.ceil(2 * len(rest) / _MOST_MARKERS) if len(rest) > _MOST_MARKERS else 1
    width, size = mpl.rcParams["lines.linewidth"], mpl.rcParams["lines.markersize"]
    _draw_points(
        axes, [row for row in rest if row.is_trusted], every if is_for_print else 1, **look
    )
    _draw_points(axes, doubtful, markersize=size + 1, linewidth=width / 2, **look | DOUBTFUL)
    axes.plot([x.x for x in bounds], [x.ci_high for x in bounds], color=look["color"], **BOUND)
    notes = (
        (doubtful, "too few errors", {"marker": "o", **DOUBTFUL}),
        (bounds, "no errors: upper bound", BOUND),
    )
    return {text: {"color": _NEUTRAL, **kind} for points, text, kind in notes if points}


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
        look, theory = looks[line.label], theory_of(line)
        measured = look | {"linestyle": ""} if is_textbook else look
        notes |= _draw_measured(axes, line, measured, options.is_for_print)
        if is_textbook:
            axes.plot(list(theory), list(theory.values()), **look | {"marker": ""})
            notes["theory"] = {"color": _NEUTRAL}
            notes["simulation"] = {"color": _NEUTRAL, "linestyle": "", "marker": "o"}
        elif theory:
            dotted = THEORY | {"linewidth": 4 / 3 * mpl.rcParams["lines.linewidth"]}
            dotted |= {"marker": "_"} if len(theory) == 1 else {}
            axes.plot(list(theory), list(theory.values()), color=look["color"], **dotted)
            notes["theory"] = {"color": _NEUTRAL, **dotted}
    if all(line.metric.is_error_rate for line in lines):
        axes.set_yscale("log")
    _tick_whole_numbers(axes.xaxis, [row.x for line in lines for row in line.rows])
    if mpl.rcParams["axes.grid"]:
        axes.grid(which="minor", axis="y", alpha=0.3 * mpl.rcParams["grid.alpha"])
    return notes


def _tick_whole_numbers(axis: Any, values: Sequence[float]) -> None:
    if all(isinstance(value, int) for value in values):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def draw_map(rows: Sequence[Row], y: str, metric: Metric, axes: Any, inches: float) -> Notes:
    """Colour each point's cell by its value. A colour bar of this length says how."""
    xs, ys = sorted({row.x for row in rows}), sorted({row.place[y] for row in rows})
    values, doubtful = np.full((len(ys), len(xs)), np.nan), []
    blank = [row for row in rows if metric.is_error_rate and not row.value]
    for row in (row for row in rows if row.value or not metric.is_error_rate):
        values[np.searchsorted(ys, row.place[y]), np.searchsorted(xs, row.x)] = row.value
        doubtful += [] if row.is_trusted else [(row.x, row.place[y])]
    axes.grid(False)
    norm = LogNorm() if metric.is_error_rate and len(blank) < len(rows) else None
    # As one picture, because a PDF viewer shows seams between cells.
    cells = axes.pcolormesh(_edges(xs), _edges(ys), values, norm=norm, rasterized=True)
    with mpl.rc_context({"axes.grid": False}):
        bar = axes.figure.colorbar(cells, ax=axes)
    write(bar.ax.yaxis.label, metric.label, inches)
    if norm:  # within two decades, the powers of ten alone would give too few numbers
        bar.ax.yaxis.set_minor_formatter(LogFormatterSciNotation(minor_thresholds=(2, 0.4)))
    dot = {"linestyle": "", "marker": "o", "markerfacecolor": "white", "color": "black"}
    size = min(mpl.rcParams["lines.markersize"], 36 * inches / max(len(xs), len(ys)))
    axes.plot(*np.reshape(doubtful, (-1, 2)).T, markersize=size, markeredgewidth=size / 8, **dot)
    _tick_whole_numbers(axes.xaxis, xs)
    _tick_whole_numbers(axes.yaxis, ys)
    notes = (doubtful, "too few errors", dot), (blank, "blank: no errors", {"linestyle": ""})
    return {text: look for points, text, look in notes if points}


def _edges(centres: Sequence[float]) -> Any:
    """Cells meet halfway, and the outermost end at their points."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    return np.array([centres[0], *np.convolve(centres, [0.5, 0.5], "valid"), centres[-1]])


@dataclass(frozen=True)
class Panel:
    xlabel: str
    ylabel: str
    draw: Callable[[Any, float], Notes]
    """It gets the axes, and their height in inches."""
    title: str = ""
