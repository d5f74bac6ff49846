# SPDX-License-Identifier: GPL-3.0-or-later
"""What a user chooses about a figure's looks."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from ...base.errors import InputError, unknown
from ...base.parameters import Choice, ListOf, Number, as_text, optional

STYLES = ("screen", "ieee")
LEGENDS = (
    *("below", "none", "best", "upper left", "upper right", "lower left", "lower right"),
    *("center left", "center right", "lower center", "upper center", "center"),
)
TARGET = optional(Number(1e-30, 1000))
_LIMITS = optional(ListOf(optional(Number()), 2, 2))
_SCALE = Choice(None, "linear", "log")
_KINDS = {
    "style": Choice(*STYLES),
    "legend": optional(Choice(*LEGENDS)),
    "hide": ListOf(Choice("theory", "intervals", "simulation"), 0, 3),
    "target": TARGET,
    "size": optional(ListOf(Number(1, 50), 2, 2)),
    **{"xlim": _LIMITS, "ylim": _LIMITS, "clim": _LIMITS, "xscale": _SCALE, "yscale": _SCALE},
}


class Markup(str):
    """Text that the user gave for this figure, in which $...$ is mathematics."""

    __slots__ = ()


@dataclasses.dataclass(frozen=True)
class Options:
    """docs/figures.md describes each. With None, the style and the results decide."""

    style: str = STYLES[0]
    ax: Any = None
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: tuple[float | None, float | None] | None = None
    ylim: tuple[float | None, float | None] | None = None
    clim: tuple[float | None, float | None] | None = None
    xscale: str | None = None
    yscale: str | None = None
    legend: str | None = None
    labels: Sequence[str] | Mapping[str, str] | None = None
    hide: Sequence[str] = ()
    size: tuple[float, float] | None = None
    target: float | None = None

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> "Options":
        known, values = [field.name for field in dataclasses.fields(cls)], dict[str, Any]()
        for name, value in given.items():
            if name not in known:
                raise unknown("option of a figure", name, ["metric", "x", "y", "curves", *known])
            if name == "legend" and value in (False, True, "none"):
                values[name] = None if value is True else "none"
            elif value is not None and name in _KINDS:
                is_one = name == "hide" and isinstance(value, str)
                values[name] = _KINDS[name].read(name, [value] if is_one else value)
            elif value is not None:
                values[name] = Markup(value) if name in ("title", "xlabel", "ylabel") else value
        if "ax" in values and not hasattr(values["ax"], "errorbar"):
            raise InputError(
                f"ax is a {type(values['ax']).__name__}, but must be one Matplotlib Axes"
            )
        return cls(**values)

    def limits(self, name: str, is_log: bool) -> tuple[float | None, float | None]:
        """Return `xlim`, `ylim` or `clim`, if they fit an axis of this kind."""
        limits = getattr(self, name) or (None, None)
        given = [each for each in limits if each is not None]
        if len(set(given)) < len(given) or (is_log and min(given, default=1) <= 0):
            raise InputError(
                f"{name} is {as_text(limits)}, but must be two different numbers"
                + ", both above 0 on a logarithmic axis" * is_log
            )
        return limits

    @property
    def is_for_print(self) -> bool:
        return self.style == "ieee"

    def renamed(self, names: Sequence[str]) -> dict[str, str]:
        """Return what the legend calls each of these curves."""
        given = [self.labels] if isinstance(self.labels, str) else self.labels or {}
        if not isinstance(given, Mapping):
            if len(given) != len(names):
                raise InputError(
                    f"there are {len(given)} labels for {len(names)} curves: "
                    f"{'; '.join(names):.500}"
                )
            given = dict(zip(names, given, strict=True))
        for name in (name for name in given if name not in names):
            raise unknown("curve in labels", str(name), names)
        return {name: Markup(given[name]) if name in given else name for name in names}
