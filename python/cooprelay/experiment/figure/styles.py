# SPDX-License-Identifier: GPL-3.0-or-later
"""Matplotlib's settings for each style, and a look for each curve that no other has."""

import math
from typing import Any

import matplotlib as mpl

from .options import Options

Look = dict[str, Any]

# Okabe and Ito's colours, which stay apart for colour-blind readers, and four for crowded plots.
_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#888888", "#332288"),
)
_DARK_COLOURS = "#000000", "#0072B2", "#D55E00", "#007A59", "#882255", "#332288", "#77771F"
FEWEST_COLOURS = len(_DARK_COLOURS)
_MARKERS = "os^DP*Xph"
_FILLS = ("full", "left", "bottom", "right", "top")
# None is dotted, as the theory is.
_DASHES = ("-", "--", "-.", (0, (9, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))

THEORY: Look = {"linestyle": ":", "marker": ""}
SIMULATION: Look = {"linestyle": ":", "marker": "x"}
MARKED: Look = {"linestyle": "", "marker": "o", "markerfacecolor": "none"}
BOUND: Look = {"linestyle": "", "marker": "v", "markerfacecolor": "none"}
DOUBTFUL: Look = {"linestyle": "", "markerfacecolor": "white", "fillstyle": "full"}

COLUMN_INCHES = 3.5
EMBEDDING = {"pdf.fonttype": 42, "ps.fonttype": 42}  # TrueType, in place of Type 3
_SCREEN = EMBEDDING | {
    "axes.grid": True,
    "axes.prop_cycle": mpl.cycler(color=_COLOURS),
    "errorbar.capsize": 2,
    "grid.alpha": 0.4,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "savefig.dpi": 130,
    "svg.hashsalt": "cooprelay",
}
_PRINT = _SCREEN | {
    "axes.linewidth": 0.6,
    "axes.prop_cycle": mpl.cycler(color=_DARK_COLOURS),  # so that none fades in grey
    "errorbar.capsize": 1.2,
    "font.family": ["STIXGeneral"],  # like Times, and part of every Matplotlib
    "grid.linewidth": 0.4,
    "legend.borderpad": 0.3,
    "legend.fancybox": False,
    "legend.framealpha": 1,
    "legend.handlelength": 3.2,
    "legend.labelspacing": 0.25,
    "lines.linewidth": 0.9,
    "lines.markeredgewidth": 0.6,
    "mathtext.fontset": "stix",
    "patch.linewidth": 0.4,
    "savefig.dpi": 600,
    "xtick.direction": "in",
    "ytick.direction": "in",
}
_TEXTS = ("font.", "axes.label", "axes.title", "figure.title", "xtick.label", "ytick.label")
_DEMANDED = {
    **EMBEDDING,
    **dict.fromkeys([*(f"{each}size" for each in _TEXTS), "legend.fontsize"], 8),
    "savefig.bbox": None,
}
"""What a publisher asks for, and so holds whatever the user's settings are."""
SETTINGS = tuple(_PRINT | _DEMANDED)


def is_users_own(setting: str) -> bool:
    return bool(mpl.rcParams[setting] != mpl.rcParamsDefault[setting])


def settings_for(options: Options) -> dict[str, Any]:
    """Return the rcParams to draw with. Those that the user has changed stay."""
    usual = _PRINT if options.is_for_print else _SCREEN
    kept = {key: value for key, value in usual.items() if not is_users_own(key)}
    for family in ("serif", "sans-serif"):  # choosing the fonts of a family chooses that family
        if "font.family" in kept and is_users_own(f"font.{family}"):
            kept["font.family"] = [family]
    return kept | (_DEMANDED if options.is_for_print else {})


def restyle(axes: Any) -> None:
    """Give a user's axes the fonts of the present settings, which they were made without."""
    size, family = mpl.rcParams["font.size"], mpl.rcParams["font.family"]
    axes.tick_params(which="both", labelsize=size)
    axes.grid(True, alpha=mpl.rcParams["grid.alpha"], linewidth=mpl.rcParams["grid.linewidth"])
    ticks = [*axes.get_xticklabels(which="both"), *axes.get_yticklabels(which="both")]
    for text in (axes.xaxis.label, axes.yaxis.label, axes.title, *ticks):
        text.set(fontsize=size, fontfamily=family)
        text.set_math_fontfamily(mpl.rcParams["mathtext.fontset"])


def look_of(number: int, line: str, is_for_print: bool) -> Look:
    """In print, the markers and dashes alone tell the curves apart."""
    colours = mpl.rcParams["axes.prop_cycle"].by_key().get("color", _COLOURS)
    partners = len(_DASHES if is_for_print else colours)
    # Once the pairs would repeat, the markers move on by one.
    marker = number + number // math.lcm(partners, len(_MARKERS))
    return {
        "color": colours[number % len(colours)],
        "marker": _MARKERS[marker % len(_MARKERS)],
        "linestyle": _DASHES[number % partners] if is_for_print else line,
        "fillstyle": _FILLS[number // (partners * len(_MARKERS)) % len(_FILLS)],
    }
