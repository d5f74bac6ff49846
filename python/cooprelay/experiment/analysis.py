# SPDX-License-Identifier: GPL-3.0-or-later
"""What researchers read off curves: gaps in dB and diversity slopes, with standard errors.

Nothing is read from a point that rests on too few errors.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..model.metrics import Metric
from . import pairing
from .rows import Row

NOT_MEASURED = "- is not measured: the points with enough errors do not reach that far."
GAP_METRIC, GAP_TARGET = "fer", 0.1
"""Where a campaign is compared with its simulation, if its curves allow that."""
Z95 = 1.96
"""The standard errors to either side of an estimate that make its 95% interval."""


class NotMeasuredError(ValueError):
    """The curve does not reach far enough to give the quantity."""


def _variance(parts: Mapping[int, pairing.Vector]) -> float:
    return sum(float(part @ part) for part in parts.values())


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error.

    Curves share their fading draws, so their errors partly cancel in a difference or a ratio.
    Arithmetic takes that into account, and gives the paired error.
    """

    value: float
    stderr: float
    shared: Mapping[int, pairing.Vector] = field(default_factory=dict, compare=False, repr=False)
    """The parts of the error that come from simulated draws, by their seed."""

    @classmethod
    def of(cls, row: Row) -> "Estimate":
        shared = {row.draws[0]: row.stderr * pairing.direction(row.draws[1])} if row.draws else {}
        return cls(row.value, row.stderr, shared)

    @classmethod
    def derived(cls, value: float, slopes: Iterable[tuple[float, "Estimate"]]) -> "Estimate":
        """Return a function of some estimates, from its slope by each (the delta method)."""
        shared: dict[int, pairing.Vector] = {}
        independent = 0.0
        for slope, each in slopes:
            independent += slope**2 * max(each.stderr**2 - _variance(each.shared), 0)
            for seed, part in each.shared.items():
                shared[seed] = slope * part + shared.get(seed, 0)
        return cls(value, math.sqrt(independent + _variance(shared)), shared)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self.derived(self.value - other.value, [(1, self), (-1, other)])

    def __truediv__(self, other: "Estimate") -> "Estimate":
        if other.value == 0:
            raise NotMeasuredError("the point to compare with has no errors")
        ratio = self.value / other.value
        return self.derived(ratio, [(1 / other.value, self), (-ratio / other.value, other)])

    def __str__(self) -> str:
        if self.value and not 0.01 <= abs(self.value) < 1000 and self.stderr < 0.01:
            return f"{self.value:.2e} ± {self.stderr:.0e}"
        digits = 3 if 0.0005 < self.stderr < 0.005 else 2  # a paired error is often that small
        return f"{self.value:.{digits}f} ± {self.stderr:.{digits}f}"


def shown(measure: Callable[..., Estimate], *arguments: Any) -> str:
    """Return a quantity as a table's cell."""
    try:
        return str(measure(*arguments))
    except NotMeasuredError:
        return "-"


def _one_curve(rows: Sequence[Row]) -> Sequence[Row]:
    if len({row.x for row in rows}) < len({(row.x, row.place) for row in rows}):
        raise InputError("these rows are several curves of a grid. Choose one with results.at(...)")
    return rows


def measured(rows: Sequence[Row]) -> list[Row]:
    """Return the points that can stand on a logarithmic plot, and have enough errors."""
    return [row for row in _one_curve(rows) if row.value > 0 and row.is_trusted]


def value_at(rows: Sequence[Row], x: float) -> Estimate:
    """Return the curve's point at this place on the axis."""
    for row in _one_curve(rows):
        if math.isclose(row.x, x, abs_tol=1e-9):
            if not row.is_trusted:
                raise NotMeasuredError(f"the point at {x:g} has too few errors")
            return Estimate.of(row)
    raise NotMeasuredError(f"there is no point at {x:g}")


def crossing(rows: Sequence[Row], target: float, is_logarithmic: bool = True) -> Estimate:
    """Return where the curve first passes a value, by a straight line between two points.

    The line is straight on a logarithmic plot, as suits an error rate, or else on a linear one.
    """
    if not target > 0:
        raise InputError(f"target is {target}, but must be above 0")

    def height(row: Row) -> tuple[float, float]:
        """Return that above the target, and its slope by the row's value."""
        if is_logarithmic:
            return math.log(row.value / target), 1 / row.value
        return row.value - target, 1

    for left, right in itertools.pairwise(measured(rows)):
        (above, left_slope), (below, right_slope) = height(left), height(right)
        if above * below <= 0 and above != below:
            per_unit = (right.x - left.x) / (above - below)
            share = above / (above - below)
            slopes = per_unit * (1 - share) * left_slope, per_unit * share * right_slope
            ends = map(Estimate.of, (left, right))
            return Estimate.derived(left.x + per_unit * above, zip(slopes, ends, strict=True))
    raise NotMeasuredError(f"the curve does not cross {target:g} between points with enough errors")


def gain_db(
    rows: Sequence[Row], baseline: Sequence[Row], target: float, is_logarithmic: bool = True
) -> Estimate:
    """Return how many dB before the baseline a curve reaches a value."""
    return crossing(baseline, target, is_logarithmic) - crossing(rows, target, is_logarithmic)


@dataclass(frozen=True)
class Gap:
    """The dB that radios need more than their simulation, to reach an error rate."""

    metric: str
    target: float
    decibels: Estimate

    def in_brief(self) -> str:
        return f"gap {self.decibels.value:+.1f} dB at {self.metric.upper()} {self.target:g}"


def gap_order(metric: Metric) -> bool:
    """Sort metrics by this to try first the one at which a campaign is usually compared."""
    return metric.name != GAP_METRIC


def gap_to_simulation(rows: Sequence[Row], target: float | None = None) -> Gap | None:
    """Return that of a campaign's curve, if it and its simulation both reach the target.

    By default that is 0.1, or else the middle of the error rates that both span.
    """
    if len({row.x for row in rows}) < len(rows):  # two gains have given the same SNR
        return None
    twins = [row.simulated for row in rows if row.simulated]
    spans = [[row.value for row in measured(each)] for each in (rows, twins)]
    if not all(spans):
        return None
    middle = math.sqrt(max(map(min, spans)) * min(map(max, spans)))
    for each in (
        [target] if target else [GAP_TARGET, float(f"{middle:.1g}"), float(f"{middle:.2g}")]
    ):
        with suppress(NotMeasuredError):
            return Gap(rows[0].metric, each, gain_db(twins, rows, each))
    return None


def diversity(rows: Sequence[Row], from_db: float = -math.inf, to_db: float = math.inf) -> Estimate:
    """Return the decades that an error rate falls per 10 dB, by weighted least squares."""
    used = [row for row in measured(rows) if from_db <= row.x <= to_db and row.stderr > 0]
    if len(used) < 2:
        raise NotMeasuredError("a slope needs two points with enough errors")
    if len({row.snr_db for row in used}) == 1:
        raise NotMeasuredError("a slope needs several SNRs, but these points have one")
    decades = np.array([row.x / 10 for row in used])
    levels = np.log10([row.value for row in used])
    weights = np.array([row.value * math.log(10) / row.stderr for row in used]) ** 2
    offsets = decades - np.average(decades, weights=weights)
    by_level = -weights * offsets / np.sum(weights * offsets**2)
    slopes = by_level / [row.value * math.log(10) for row in used]
    terms = zip(slopes.tolist(), map(Estimate.of, used), strict=True)
    return Estimate.derived(float(by_level @ levels), terms)
