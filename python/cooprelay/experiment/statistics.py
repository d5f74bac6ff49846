# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates and their uncertainty. Errors cluster by fading draw, so the unit is always a draw."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..model.metrics import Metric, Outcomes
from . import pairing
from .provenance import Code

TAIL = 0.025  # each side of a 95% interval
# This many equal failures give a standard error of 20%. Fewer say too little of their own spread.
MIN_EFFECTIVE_SAMPLES = 25
# √25 covers any one failure in an estimate that has just become trusted. Beyond 50, the factor only
# counts the many failures of negligible weight that a deep tilt makes.
_TAIL_FACTORS = (5, 50)
_LARGEST = ("heaviest", "frames", "highest")
_NO_EXTREMES = math.inf, -math.inf
_SURE_OF_THE_SIGN = 6  # so many positive draws rule out a negative median


def _dot(xs: Any, ys: Any) -> float:
    """Unlike np.dot, it needs neither copies in double precision nor the threads of BLAS."""
    return float(np.einsum("i,i", xs, ys, dtype=np.float64))


def _extremes(xs: Any, ys: Any) -> tuple[float, float]:
    values = xs if (ys == 1).all() else xs[ys != 0] / ys[ys != 0]
    return (float(values.min()), float(values.max())) if len(values) else _NO_EXTREMES


@dataclass(frozen=True)
class Sums:
    """All that an estimate of Σx/Σy needs to know of its trials. x and y are sums over a draw."""

    trials: int = 0
    errors: int = 0
    failures: int = 0
    """Trials with any error."""
    x: float = 0.0
    y: float = 0.0
    xx: float = 0.0
    xy: float = 0.0
    yy: float = 0.0
    heaviest: float = 0.0
    """The largest importance weight, or 0 under plain sampling."""
    frames: int = 1
    """The parts of a draw that can fail on their own."""
    dependent: int = 0
    """Trials that share their fading with an earlier one."""
    lowest: float = math.inf
    highest: float = -math.inf
    """Of the draws' own values x/y. They are not kept for a plain error rate."""
    groups: str = field(default="", repr=False)
    """For `pairing`. Only simulated draws can be shared, so a radio's sums have none."""

    @classmethod
    def of(
        cls, outcomes: Outcomes, frames: int = 1, per_draw: int = 1, first: int | None = None
    ) -> "Sums":
        """Sum trials of `frames` frames each, of which `per_draw` in a row share their fading.

        `first` is the number of the first, if they are seeded.
        """
        trials, (errors, xs, ys, weights) = len(outcomes.errors), outcomes
        counts = int(errors.sum(dtype=np.int64)), np.count_nonzero(errors)
        heaviest = 0.0 if weights is None else float(weights.max())
        has_extremes = not isinstance(ys, int)
        if per_draw > 1:
            starts, frames = np.arange(0, trials, per_draw), 1
            if weights is not None:
                xs, ys, weights = xs * weights, ys if isinstance(ys, int) else ys * weights, None
            xs, ys = (np.add.reduceat(np.full(trials, part, float), starts) for part in (xs, ys))
        if isinstance(ys, int):  # known exactly, so not estimated by weights
            # Most draws are free of errors, so only the others are converted and multiplied.
            scoring = np.flatnonzero(xs != 0)
            x = xs[scoring].astype(np.float64) * (1 if weights is None else weights[scoring])
            y, xy, yy = ys * trials, ys * x.sum(), float(ys * ys * trials)
        else:
            x, each = (a if weights is None else a * weights for a in (xs, ys))
            y, xy, yy = each.sum(dtype=np.float64), _dot(x, each), _dot(each, each)
        moments = float(x.sum(dtype=np.float64)), float(y), _dot(x, x), float(xy), yy
        extremes = _extremes(xs, ys) if has_extremes else _NO_EXTREMES
        dependent, groups = trials - len(xs), ""
        if first is not None:
            if weights is not None:
                xs, ys = xs * weights, ys if isinstance(ys, int) else each
            groups = pairing.grouped(first // per_draw, xs, ys)
        return cls(trials, *counts, *moments, heaviest, frames, dependent, *extremes, groups)

    def __add__(self, other: "Sums") -> "Sums":
        sums = {name: value + getattr(other, name) for name, value in vars(self).items()}
        sums |= {name: max(getattr(self, name), getattr(other, name)) for name in _LARGEST}
        if self.trials and other.trials:
            sums["groups"] = pairing.added(self.groups, other.groups)
        return Sums(**sums | {"lowest": min(self.lowest, other.lowest)})

    def correlated(self, length: float) -> "Sums":
        """Return these sums as if every `length` draws in a row were one."""
        draws = max(round(self.draws / length), min(self.draws, 2))
        factor = self.draws / max(draws, 1)
        squares = {name: factor * getattr(self, name) for name in ("xx", "xy", "yy")}
        return replace(self, **squares, dependent=self.trials - draws)

    @property
    def draws(self) -> int:
        return self.trials - self.dependent

    @property
    def value(self) -> float:
        return self.x / self.y if self.y else 0.0

    @property
    def stderr(self) -> float:
        """By the delta method; for a constant y, the usual standard error of a mean."""
        if self.draws < 2 or not self.y:
            return 0.0
        residual = self.xx - 2 * self.value * self.xy + self.value**2 * self.yy
        if residual <= 1e-12 * self.xx:  # equal draws, but for rounding
            return 0.0
        return math.sqrt(residual * self.draws / (self.draws - 1)) / self.y

    @property
    def effective_samples(self) -> float:
        """Kish's effective sample size: how many equal contributions the estimate is worth."""
        return self.x**2 / self.xx if self.xx else 0.0

    @property
    def _large_failure(self) -> float:
        """The value of a draw that fails badly: in plain sampling, one that loses a whole frame."""
        if not self.heaviest:
            return 1 / self.frames
        # Weights shrink just those losses, so their size must come from the failures seen. Were
        # these log-normal, Σx³/Σx² would exceed Σx²/Σx by the factor failures/ESS.
        least, most = _TAIL_FACTORS
        factor = min(max(self.failures / self.effective_samples, least), most)
        return min(factor * self.xx / self.x * self.draws / self.y, self.heaviest)

    def _from(self, origin: float) -> "Sums":
        """Return the sums of the values less `origin`."""
        xx = self.xx - 2 * origin * self.xy + origin**2 * self.yy
        return replace(self, x=self.x - origin * self.y, xx=xx, xy=self.xy - origin * self.yy)

    @property
    def evidence(self) -> float:
        """The errors so far, as a share of those that an estimate needs to be trusted.

        It needs enough failures, and more errors than one large failure would add.
        """
        if self.lowest < 0:  # the mean may be near 0, so the draws are measured from each extreme
            sizes = (self._from(end).effective_samples for end in (self.lowest, self.highest))
            return (min(sizes) if self.stderr else self.draws) / MIN_EFFECTIVE_SAMPLES
        if not self.x:  # no errors, or a throughput of 0
            return min(self.failures, self.draws) / MIN_EFFECTIVE_SAMPLES
        enough = self.effective_samples / MIN_EFFECTIVE_SAMPLES
        return round(min(enough, self.value * self.draws / self._large_failure), 9)

    @property
    def is_trusted(self) -> bool:
        return self.evidence >= 1

    def precision_share(self, rel_error: float) -> float:
        """Return the trials so far as a share of those that this relative error takes."""
        return (rel_error * self.value / self.stderr) ** 2 if self.stderr else math.inf

    def _quantile(self, extra: float, worst: float, level: float) -> float:
        """Of the mean of the draws and one extra value, under uniformly random weights.

        A beta distribution on [0, worst] with its mean and variance stands in for it.
        """
        from scipy.special import betaincinv  # workers never need SciPy

        count = self.draws
        mean = (count * self.value + extra) / (count + 1) / worst
        scatter = self.stderr**2 * count * (count - 1)
        scatter += (extra - self.value) ** 2 * count / (count + 1)
        variance = scatter / ((count + 1) * (count + 2)) / worst**2
        if not (variance and 0 < mean < 1):
            return mean * worst
        size = max(mean * (1 - mean) / variance - 1, 1)
        return float(betaincinv(mean * size, (1 - mean) * size, level)) * worst

    def _open_interval(self) -> tuple[float, float]:
        """Return the interval of values that have no known bound.

        It is Student's, but reaches further on the side of a long tail: there it allows for one
        more draw, twice as far from the mean as any so far.
        """
        from scipy.special import stdtrit

        if self.draws < 2:
            return -math.inf, math.inf
        margin = float(stdtrit(self.draws - 1, 1 - TAIL)) * self.stderr
        low, high = self.value - margin, self.value + margin
        if self.stderr and self.lowest < self.highest:
            reach = 2 * max(self.heaviest, 1)
            least, most = (
                self.value + reach * (x - self.value) for x in (self.lowest, self.highest)
            )
            shifted, span = self._from(least), most - least
            low = min(low, least + shifted._quantile(0, span, TAIL))
            high = max(high, least + shifted._quantile(span, span, 1 - TAIL))
        is_positive = self.lowest >= 0 and self.draws >= _SURE_OF_THE_SIGN
        return max(low, 0) if is_positive else low, high

    def interval(self, metric: Metric) -> tuple[float, float]:
        """Return a 95% confidence interval.

        A few failures say nothing of how large the next may be. So the upper end allows for one
        more draw that fails badly, and the lower end for one more of value 0. For errors of one
        size, that is Clopper and Pearson's interval.
        """
        ceiling = metric.ceiling
        if math.isinf(ceiling):
            is_share = metric.may_be_a_share and self.lowest >= 0 and self.highest <= 1
            if self.xx and not is_share:
                return self._open_interval()
            ceiling = 1
        worst = ceiling * max(self.heaviest, 1)
        low = self._quantile(0, worst, TAIL)
        unseen = self._large_failure if self.is_trusted and metric.is_error_rate else worst
        high = self._quantile(max(unseen, self.value), worst, 1 - TAIL)
        return min(low, self.value, ceiling), min(max(high, self.value), ceiling)


@dataclass(frozen=True)
class Tally:
    """The sums of some trials of one point, for each metric."""

    trials: int = 0
    seconds: float = 0.0
    metrics: Mapping[str, Sums] = field(default_factory=dict)
    made_by: frozenset[Code] = frozenset()

    def __add__(self, other: "Tally") -> "Tally":
        metrics = dict(self.metrics)
        for name, sums in other.metrics.items():
            metrics[name] = metrics.get(name, Sums()) + sums
        seconds, made_by = self.seconds + other.seconds, self.made_by | other.made_by
        return Tally(self.trials + other.trials, seconds, metrics, made_by)
