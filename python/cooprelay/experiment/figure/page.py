# SPDX-License-Identifier: GPL-3.0-or-later
"""Panels on a page: its size, and the labels, title and legend around them."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ...base.errors import InputError
from . import legends, panels, styles
from .options import Markup, Options
from .panels import Notes, Panel
from .text import as_markup, write

_PANELS_ACROSS = 3
_MARGINS_INCHES = 0.5
"""Of a panel, for its ticks and labels."""
_SHOWN_DPI = 180
"""For a narrow figure in a notebook, where that of print would fill the page."""


class _ShownFigure(Figure):
    """It is saved with its style's settings, and a notebook shows it also without pyplot."""

    settings: Mapping[str, Any]

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with mpl.rc_context(self.settings):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=_SHOWN_DPI if self.get_figwidth() < 5 else None)


def _new_figure(count: int, options: Options) -> list[Any]:
    """Return the axes of so many panels."""
    down = count if options.is_for_print else math.ceil(count / _PANELS_ACROSS)
    across = math.ceil(count / down)
    size = max(5.0 * across, 7.0), 0.4 + 4.0 * down
    if options.is_for_print:
        size = styles.COLUMN_INCHES, 0.3 + 2.3 * down
    elif styles.is_users_own("figure.figsize"):
        size = mpl.rcParams["figure.figsize"]
    figure = _ShownFigure(options.size or size, layout="constrained")
    figure.settings = {key: mpl.rcParams[key] for key in styles.SETTINGS}
    FigureCanvasAgg(figure)
    return [figure.add_subplot(down, across, place) for place in range(1, count + 1)]


def _as_printed(label: str) -> str:
    """A paper says in its text how it defines the SNR, and it sets Eb/N0 with subscripts."""
    label = re.sub(r" as .* defines it", "", label)
    typeset, count = re.subn(r"\bE([bs])/N0\b", r"$E_\1/N_0$", as_markup(label))
    return Markup(typeset) if count else label


def _set_ranges(axes: Any, options: Options) -> None:
    for name in "xy":
        if scale := getattr(options, f"{name}scale"):
            axes.set(**{f"{name}scale": scale})
        is_log = getattr(axes, f"get_{name}scale")() == "log"
        limits = options.limits(f"{name}lim", is_log)
        if any(each is not None for each in limits):
            axes.set(**{f"{name}lim": limits})
        if is_log:
            panels.number_the_ticks(getattr(axes, f"{name}axis"))


def _inches_of(axes: Any) -> Any:
    """Return the width and the height of its share of the figure."""
    grid = getattr(axes, "get_gridspec", lambda: None)()  # axes placed by hand have none
    down, across = grid.get_geometry() if grid else (1, 1)
    return axes.figure.bbox.size / axes.figure.dpi / (across, down)


def compose(
    made: Sequence[Panel],
    entries: Sequence[legends.Entry],
    title: str,
    options: Options,
    is_of_maps: bool = False,
) -> Figure:
    if options.ax and len(made) > 1:
        raise InputError(f"ax holds one panel, but this takes {len(made)}: choose fewer curves")
    every = [options.ax] if options.ax else _new_figure(len(made), options)
    figure, is_titled = every[0].figure, not (options.is_for_print or options.ax)
    has_one_axis = len({panel.xlabel for panel in made}) == 1
    notes: Notes = {}
    for axes, panel in zip(every, made, strict=True):
        width, height = (each - _MARGINS_INCHES for each in _inches_of(axes))
        notes |= panel.draw(axes, height)
        _set_ranges(axes, options)
        if options.ax and options.is_for_print:
            styles.restyle(axes)
        labels = panel.xlabel, panel.ylabel
        xlabel, ylabel = (
            map(_as_printed, labels) if options.is_for_print and has_one_axis else labels
        )
        write(axes.xaxis.label, xlabel if options.xlabel is None else options.xlabel, width)
        write(axes.yaxis.label, ylabel if options.ylabel is None else options.ylabel, height)
        if panel.title:
            write(axes.set_title("?"), panel.title, width)
    if title := title * is_titled if options.title is None else options.title:
        text = options.ax.set_title("?") if options.ax else figure.suptitle("?")
        write(text, title, width if options.ax else figure.get_figwidth())
    if options.ax:
        legends.add_to(options.ax, entries, list(notes.items()), options.legend)
        return figure
    is_obvious = (
        options.is_for_print and len(entries) == 1 and not (options.labels or options.legend)
    )
    _add_legend(every, [*entries[is_obvious:], *notes.items()], options, is_of_maps)
    return figure


def _add_legend(
    every: Sequence[Any], entries: Sequence[legends.Entry], options: Options, is_of_maps: bool
) -> None:
    """By default it stands below the panels, but in print within them if there is room."""
    place = options.legend
    may_fit = options.is_for_print and len(every) == 1 and not is_of_maps
    if place == "none" or not entries:
        return
    if place == "below" or not (
        (place or may_fit) and legends.put_inside(every[0], entries, place)
    ):
        legends.put_below(every[0].figure, entries)


def render(figure: Figure, file_format: str, dpi: float | None = None) -> bytes:
    data = io.BytesIO()
    with mpl.rc_context(styles.EMBEDDING):
        figure.savefig(data, format=file_format, dpi=dpi)
    return data.getvalue()
