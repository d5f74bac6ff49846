# SPDX-License-Identifier: GPL-3.0-or-later
"""The best value of a swept key, and the other values that may be just as good."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..media.ledger import ENERGY
from ..model.metrics import Metric
from .analysis import Z95, Estimate
from .rows import Row


def wants_lowest(metric: Metric) -> bool:
    return metric.is_error_rate or metric.name.partition(".")[0] in ("delay", ENERGY)


def _are_tied(one: Row, other: Row) -> bool:
    """With too few errors a standard error says little, so the intervals must be apart."""
    if not (one.is_trusted and other.is_trusted):
        return one.ci_low <= other.ci_high and other.ci_low <= one.ci_high
    difference = Estimate.of(one) - Estimate.of(other)
    return abs(difference.value) <= Z95 * difference.stderr


@dataclass(frozen=True)
class Pick:
    """The best of the points that differ only in one key."""

    key: str
    row: Row
    ties: tuple[float, ...]
    """The key's other values whose metric cannot be told from the best at the 95% level."""
    candidates: Sequence[Row]
    is_lowest: bool
    is_idle: bool = False
    """Whether the key has no effect on this curve."""

    @classmethod
    def among(cls, candidates: Sequence[Row], key: str, is_lowest: bool) -> "Pick":
        least = (min if is_lowest else max)(row.value for row in candidates)
        # If several values have no errors at all, the middle one is the safest.
        equals = [row for row in candidates if row.value == least]
        best = equals[(len(equals) - 1) // 2]
        ties = (row.place[key] for row in candidates if row is not best and _are_tied(best, row))
        return cls(key, best, tuple(ties), candidates, is_lowest)

    @property
    def value(self) -> float:
        return self.row.place[self.key]

    @property
    def span(self) -> tuple[float, float]:
        """From the lowest to the highest value that may be the best."""
        return min([self.value, *self.ties]), max([self.value, *self.ties])

    @property
    def is_at_an_end(self) -> bool:
        return self.row is self.candidates[0] or self.row is self.candidates[-1]

    def as_row(self) -> Row:
        """Return it as if the key were a metric, with the span as its interval."""
        (low, high), row = self.span, replace(self.row, stderr=0.0, is_trusted=True, draws=None)
        row = replace(row, marks=(), simulated=None)
        return replace(row, metric=self.key, value=self.value, ci_low=low, ci_high=high)
