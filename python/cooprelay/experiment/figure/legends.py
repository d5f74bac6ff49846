# SPDX-License-Identifier: GPL-3.0-or-later
"""A figure's legend, at a place where it hides no data."""

import functools
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from .options import Markup
from .styles import Look
from .text import as_markup, write

Entry = tuple[str, Look]

_NAME, _NOTE = "cooprelay name", "cooprelay note"
"""They mark the lines that stand for an entry in a user's own axes."""
_MARGIN_INCHES = 0.05


def _made(
    owner: Any, handles: Sequence[Any], names: Sequence[str], inches: float, **how: Any
) -> Legend:
    # The texts are set afterwards, because Matplotlib drops one that begins with an underscore.
    legend = owner.legend(handles, ["?"] * len(names), **how)
    room = inches - (legend.handlelength + 2) * legend.prop.get_size_in_points() / 72
    for text, name in zip(legend.get_texts(), names, strict=True):
        write(text, name, room)
    return legend


def _of(owner: Any, entries: Sequence[Entry], inches: float, **how: Any) -> Legend:
    handles = [Line2D([], [], **look) for _, look in entries]
    return _made(owner, handles, [name for name, _ in entries], inches, **how)


def put_below(figure: Figure, entries: Sequence[Entry]) -> None:
    """Make the figure higher by a legend of as many columns as fit."""
    width, height = figure.get_size_inches()
    how = {"loc": "lower center", "frameon": False, "borderaxespad": 0.2, "columnspacing": 1.2}
    legend = _of(figure, entries, width, **how)
    most = min(int(1.5 * width * figure.dpi / legend.get_window_extent().width), len(entries))
    for columns in range(most, 0, -1):
        legend.remove()
        legend = _of(figure, entries, width, ncol=columns, **how)
        if legend.get_window_extent().width / figure.dpi <= width - 2 * _MARGIN_INCHES:
            break
    more = legend.get_window_extent().height / figure.dpi + _MARGIN_INCHES
    figure.set_size_inches(width, height + more)
    figure.get_layout_engine().set(rect=(0, more / (height + more), 1, height / (height + more)))


def _hides_data(legend: Legend) -> bool:
    axes, box = legend.axes, legend.get_window_extent()
    if not all(axes.bbox.contains(*corner) for corner in box.corners()):
        return True
    paths = [line.get_transform().transform_path(line.get_path()) for line in axes.lines]
    return any(len(p.vertices) and p.intersects_bbox(box.padded(2), filled=False) for p in paths)


def put_inside(axes: Any, entries: Sequence[Entry], place: str | None) -> bool:
    """Return whether it stands there. Without a `place`, it does so only if it hides nothing."""
    legend = _of(axes, entries, 0.8 * axes.figure.get_figwidth(), loc=place or "best")
    legend.set_in_layout(False)
    if place is None:
        axes.figure.draw_without_rendering()
        if _hides_data(legend):
            legend.remove()
            return False
    return True


def curves_in(axes: Any) -> int:
    """Return how many curves earlier calls have drawn into a user's axes."""
    return sum(line.get_gid() == _NAME for line in axes.lines)


def add_to(axes: Any, curves: Sequence[Entry], notes: Sequence[Entry], place: str | None) -> None:
    """Add entries to a user's axes, as lines without points, which their own `legend()` finds."""
    held = {line.get_label() for line in axes.lines}
    for mark, entries in ((_NAME, curves), (_NOTE, [x for x in notes if x[0] not in held])):
        for name, look in entries:
            label = as_markup(name)
            axes.plot([], [], label=" " * label.startswith("_") + label, gid=mark, **look)
    if place != "none" and (curves or notes):
        pairs = zip(*axes.get_legend_handles_labels(), strict=True)
        ordered = sorted(pairs, key=lambda x: isinstance(x[0], Line2D) and x[0].get_gid() == _NOTE)
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2)}
        handles, names = [each for each, _ in ordered], [Markup(name) for _, name in ordered]
        make = functools.partial(_made, axes, handles, names, axes.figure.get_figwidth())
        legend = make(**below) if place == "below" else make(loc=place)
        if place is None and axes.figure.get_layout_engine():  # which makes room below
            legend.set_in_layout(False)
            axes.figure.draw_without_rendering()
            if _hides_data(legend):
                make(**below, ncol=2)
