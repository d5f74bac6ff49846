# SPDX-License-Identifier: GPL-3.0-or-later
"""When a point has had enough trials."""

from dataclasses import dataclass

from ..base.errors import InputError
from ..base.parameters import Integer, Number, optional, parameter
from .statistics import Tally

_TRIALS = optional(Integer(1, 10**12))
DEFAULT_MAX_TRIALS = 1_000_000


@dataclass(frozen=True)
class Stop:
    trials: int | None = parameter(None, _TRIALS, "Run exactly this many trials")
    rel_error: float | None = parameter(
        None, optional(Number(0.001, 0.5)), "Stop when every standard error is this share or less"
    )
    max_trials: int | None = parameter(None, _TRIALS, "Give up on rel_error after this many")
    max_seconds: float | None = parameter(
        None, optional(Number(0.001, 1e9)), "Give up on a point after this much worker time"
    )

    def __post_init__(self) -> None:
        if self.trials and (self.rel_error or self.max_trials):
            raise InputError("stop takes either trials, or rel_error with max_trials; not both")

    @property
    def limit(self) -> int:
        return (
            self.trials or self.max_trials or (10**12 if self.max_seconds else DEFAULT_MAX_TRIALS)
        )

    def progress(self, tally: Tally) -> float:
        """Return how far a point has come. It is done at 1."""
        shares = [tally.trials / self.limit]
        if self.max_seconds:
            shares.append(tally.seconds / self.max_seconds)
        if self.rel_error and tally.trials:
            shares.append(
                min(
                    min(sums.evidence, sums.precision_share(self.rel_error))
                    for name, sums in tally.metrics.items()
                    if " " not in name  # which marks a count that travels with the metrics
                )
            )
        return min(max(shares), 1.0)


DEFAULT_STOP = Stop(rel_error=0.1, max_trials=100_000)
