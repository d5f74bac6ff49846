# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement's rounds in the order of time, which shows how slowly the channel fades.

A sweep draws each trial's channel anew. On radios, one fade can last for many rounds, whose errors
then come together, and a standard error that takes them as independent is far too small.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...experiment.statistics import TAIL, Sums, Tally

# When there are more batches than this, they are joined in pairs, so the memory stays bounded.
_MOST_BATCHES = 2048


def long_run_variance(values: NDArray[np.float64], is_alone: bool = True) -> float:
    """Estimate n times the variance of the mean of n correlated values.

    That is the sum of their autocovariance over all lags. As in Geyer's initial positive sequence,
    the sum ends at the first pair of lags whose total is not positive. A sum over L lags has only
    about n/L degrees of freedom, so it is widened as Student's t widens a 95% interval. That is not
    needed unless it `is_alone`: the estimates of a campaign's visits are averaged.
    """
    from scipy.special import ndtri, stdtrit  # it is slow to import, and relays never need it

    count = len(values)
    spectrum = np.abs(np.fft.rfft(values - values.mean(), 2 * count)) ** 2
    covariance = np.fft.irfft(spectrum)[:count] / count
    pairs = covariance[: count // 2 * 2].reshape(-1, 2).sum(axis=1)
    kept = max(int(np.argmax(np.append(pairs, 0) <= 0)), 1)
    widening = stdtrit(max(count / (4 * kept - 1), 1), 1 - TAIL) / ndtri(1 - TAIL)
    return float((2 * pairs[:kept].sum() - covariance[0]) * (widening**2 if is_alone else 1))


@dataclass(frozen=True)
class Series:
    """Rounds so far. It is never changed, so an earlier one stands for the rounds until then."""

    tally: Tally = field(default_factory=Tally)
    """It takes every round as an independent draw."""
    rounds: int = 0
    lost_rounds: int = 0
    _batch_rounds: int = 1
    _marks: tuple[tuple[tuple[float, float], ...], ...] = ()
    """Each metric's Σx and Σy at the end of every batch."""

    def plus(self, tally: Tally, rounds: int, are_lost: bool) -> "Series":
        """Return it with some more rounds, which all had the same errors."""
        total, count, batch = self.tally + tally, self.rounds + rounds, self._batch_rounds
        marks = self._marks
        while count // batch > _MOST_BATCHES:
            batch, marks = 2 * batch, marks[1::2]
        marks += tuple(
            tuple(
                (sums.x - later * tally.metrics[name].x, sums.y - later * tally.metrics[name].y)
                for name, sums in total.metrics.items()
            )
            for end in range(batch * (len(marks) + 1), count + 1, batch)
            for later in [(count - end) / rounds]
        )
        return Series(total, count, self.lost_rounds + rounds * are_lost, batch, marks)

    def rounds_per_draw(self, is_alone: bool = True) -> float:
        """Return how many rounds in a row tell as much as one independent draw: 1 or more."""
        if len(self._marks) < 2:
            return 1.0
        batches = np.diff(self._marks, axis=0, prepend=0).transpose(1, 2, 0)
        ratios = [
            long_run_variance(xs - sums.value * ys, is_alone) / self._batch_rounds / variance
            for (xs, ys), sums in zip(batches, self.tally.metrics.values(), strict=True)
            if (variance := _variance_of_a_round(sums))
        ]
        return min(max([1.0, *ratios]), self.rounds / 2)

    def allowing_for_fading(self, is_alone: bool = True) -> Tally:
        """Return the tally, with the standard errors and intervals of its correlated rounds."""
        length = self.rounds_per_draw(is_alone)
        metrics = {name: sums.correlated(length) for name, sums in self.tally.metrics.items()}
        return replace(self.tally, metrics=metrics)


def _variance_of_a_round(sums: Sums) -> float:
    return (sums.stderr * sums.y) ** 2 / sums.draws
