# SPDX-License-Identifier: GPL-3.0-or-later
"""What researchers read off curves: gaps in dB and diversity slopes, with standard errors.

Nothing is read from a point that rests on too few errors.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.errors import InputError
from .estimates import Row

NOT_MEASURED = "- is not measured: the points with enough errors do not reach that far."


class NotMeasuredError(ValueError):
    """The curve does not reach far enough to give the quantity."""


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error.

    Arithmetic takes the operands as independent. Curves share their fading draws, so the errors of
    their differences and ratios come out on the safe side.
    """

    value: float
    stderr: float

    def __sub__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, math.hypot(self.stderr, other.stderr))

    def __truediv__(self, other: "Estimate") -> "Estimate":
        if other.value == 0:
            raise NotMeasuredError("the point to compare with has no errors")
        ratio = self.value / other.value
        return Estimate(ratio, math.hypot(self.stderr, ratio * other.stderr) / abs(other.value))

    def __str__(self) -> str:
        if self.value and not 0.01 <= abs(self.value) < 1000 and self.stderr < 0.01:
            return f"{self.value:.2e} ± {self.stderr:.0e}"
        return f"{self.value:.2f} ± {self.stderr:.2f}"


def shown(measure: Callable[..., Estimate], *arguments: Any) -> str:
    """Return a quantity as a table's cell."""
    try:
        return str(measure(*arguments))
    except NotMeasuredError:
        return "-"


def measured(rows: Sequence[Row]) -> list[Row]:
    """Return the points that can stand on a logarithmic plot, and have enough errors."""
    return [row for row in rows if row.value > 0 and row.is_trusted]


def value_at(rows: Sequence[Row], x: float) -> Estimate:
    """Return the curve's point at this place on the axis."""
    for row in rows:
        if math.isclose(row.x, x, abs_tol=1e-9):
            if not row.is_trusted:
                raise NotMeasuredError(f"the point at {x:g} has too few errors")
            return Estimate(row.value, row.stderr)
    raise NotMeasuredError(f"there is no point at {x:g}")


def crossing(rows: Sequence[Row], target: float, is_logarithmic: bool = True) -> Estimate:
    """Return where the curve first passes a value, by a straight line between two points.

    The line is straight on a logarithmic plot, as suits an error rate, or else on a linear one.
    """
    if not target > 0:
        raise InputError(f"target is {target}, but must be above 0")

    def height(row: Row) -> tuple[float, float]:
        if is_logarithmic:
            return math.log(row.value / target), row.stderr / row.value
        return row.value - target, row.stderr

    for left, right in itertools.pairwise(measured(rows)):
        (above, left_error), (below, right_error) = height(left), height(right)
        if above * below <= 0 and above != below:
            per_unit = (right.x - left.x) / (above - below)
            share = above / (above - below)
            spread = math.hypot((1 - share) * left_error, share * right_error)
            return Estimate(left.x + per_unit * above, abs(per_unit) * spread)
    raise NotMeasuredError(f"the curve does not cross {target:g} between points with enough errors")


def gain_db(
    rows: Sequence[Row], baseline: Sequence[Row], target: float, is_logarithmic: bool = True
) -> Estimate:
    """Return how many dB before the baseline a curve reaches a value."""
    return crossing(baseline, target, is_logarithmic) - crossing(rows, target, is_logarithmic)


def diversity(rows: Sequence[Row], from_db: float = -math.inf, to_db: float = math.inf) -> Estimate:
    """Return the decades that an error rate falls per 10 dB, by weighted least squares."""
    used = [row for row in measured(rows) if from_db <= row.x <= to_db and row.stderr > 0]
    if len(used) < 2:
        raise NotMeasuredError("a slope needs two points with enough errors")
    decades = np.array([row.x / 10 for row in used])
    levels = np.log10([row.value for row in used])
    weights = np.array([row.value * math.log(10) / row.stderr for row in used]) ** 2
    offsets = decades - np.average(decades, weights=weights)
    information = float(np.sum(weights * offsets**2))
    return Estimate(-float(np.sum(weights * offsets * levels)) / information, information**-0.5)
