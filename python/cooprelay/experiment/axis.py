# SPDX-License-Identifier: GPL-3.0-or-later
"""The values along a sweep's axes, and a point's place among them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import TypeVar

from ..base.errors import InputError
from ..base.parameters import Kind, Unquoted, as_text, to_decimal

SNR_AXIS = "snr_db"
MAX_POINTS = 1000
"""Along one axis."""
MAX_GRID = 100_000
"""Of all curves together."""
_MAX_WITH_REPEATS = 20 * MAX_POINTS


class Place(dict[str, float]):
    """A point's value of each swept key, and of `snr_db`. It is never changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def without(self, *keys: str) -> "Place":
        return Place({key: value for key, value in self.items() if key not in keys})

    def moved(self, key: str, value: float) -> "Place":
        return Place({**self, key: value})


Where = float | Place
"""A place, or only its value on the scenario's axis if that says all."""

T = TypeVar("T")


def point_label(curve: str, values: Mapping[str, float]) -> str:
    """Return words such as "AF, tx_gain 30"."""
    return ", ".join([curve, *(f"{key} {as_text(value)}" for key, value in values.items())])


def lines_along(
    key: str, items: Iterable[T], place_of: Callable[[T], Place]
) -> dict[Place, list[T]]:
    """Group the items whose places differ only in one key, by the rest of their place."""
    lines: dict[Place, list[T]] = {}
    for item in items:
        lines.setdefault(place_of(item).without(key), []).append(item)
    return lines


def _items(given: object) -> list[object]:
    is_list = hasattr(given, "__iter__") and not isinstance(given, str | dict)
    return list(given) if is_list else [given]  # type: ignore[call-overload]


def _lands(start: Decimal, step: Decimal, stop: Decimal) -> bool:
    return step != 0 and (steps := (stop - start) / step) > 0 and steps == steps.to_integral()


def _swapped(start: Decimal, step: Decimal, stop: Decimal) -> str:
    return (
        f"a range is start:step:stop, so up to {step} in steps of {stop} is {start}:{stop}:{step}"
    )


def misread_ranges(name: str, given: object) -> Iterator[str]:
    """Describe each range of a valid axis that was probably meant as start:stop:step."""
    for item in (item for item in _items(given) if isinstance(item, str) and ":" in item):
        start, step, stop = (to_decimal(part) for part in item.split(":"))
        points = _expand(name, item)
        is_lone = len(points) == 1 and stop != 0 and (step - start) / stop >= 1
        if is_lone or (_lands(start, stop, step) and not _lands(start, step, stop)):
            made = f"only {start}" if len(points) == 1 else f"{len(points)} points"
            yield f"{name} has {item.strip()}, which is {made}: {_swapped(start, step, stop)}"


def _expand(name: str, item: object) -> list[object]:
    if not isinstance(item, str) or ":" not in item:
        return [item]
    try:
        start, step, stop = (to_decimal(part) for part in item.split(":"))
    except ValueError:
        raise InputError(f"{name} has {item!r:.80}, but a range must be start:step:stop") from None
    if step == 0 or (stop - start) / step < 0:
        hint = f": {_swapped(start, step, stop)}" if _lands(start, stop, step) else ""
        raise InputError(f"{name} has {item!r}, whose step never leads from start to stop{hint}")
    if (stop - start) / step >= MAX_POINTS:
        raise InputError(
            f"{name} has {item!r}, which is more than the limit of {MAX_POINTS} points"
        )
    return [start + index * step for index in range(int((stop - start) / step) + 1)]


def read_axis(name: str, given: object, kind: Kind) -> tuple[float, ...]:
    """Read a number, a range start:step:stop with both ends, or a list of those. Sort them."""
    if isinstance(given, str) and "," in given:
        hint = "write a decimal point" if re.search(r"\d,\d", given) else "drop the comma"
        raise InputError(f"{name} is {given!r:.80}: {hint}, or put a list in brackets")
    values: set[float] = set()
    written = 0  # ranges may overlap, but not without end
    for item in _items(given):
        for value in _expand(name, item):
            written += 1
            is_nested = isinstance(value, list | dict)
            values.add(kind.read(name, value if is_nested else Unquoted(value)))
        if written > _MAX_WITH_REPEATS:
            break
    if not 1 <= len(values) <= MAX_POINTS or written > _MAX_WITH_REPEATS:
        raise InputError(f"{name} must have 1 to {MAX_POINTS} points")
    if not all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        raise InputError(f"{name} can be swept over numbers only; use curves for other values")
    return tuple(sorted(values))
