# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's sums as rows of estimates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..base.errors import unknown
from ..model.metrics import Metric
from . import locks
from .scenario import Scenario
from .statistics import Tally
from .store import PointName


@dataclass(frozen=True)
class Row:
    """One metric at one point: `value` = Σx/Σy over `trials`, such as wrong bits over all bits.

    `stderr` is taken across fading draws, and `ci_low` to `ci_high` is the 95% interval. `errors`
    counts the wrong units, without their weights.
    """

    curve: str
    x: float
    """The value on the swept axis."""
    snr_db: float
    metric: str
    value: float
    stderr: float
    ci_low: float
    ci_high: float
    errors: int
    trials: int
    effective_samples: float | None
    """Under importance sampling, how many equally weighted trials the estimate is worth."""
    is_trusted: bool = True
    """False if it rests on too few errors: the interval still holds, but `stderr` says little. Also
    false if many of the errors are of trials in which a source or a destination had no lock."""


class Estimates:
    """The rows of results.csv, in the order of the curves, then along the axis."""

    def __init__(self, scenario: Scenario, totals: Mapping[PointName, Tally]) -> None:
        # A marked measurement stands apart, under a name of its own.
        if marked := sorted({curve for curve, _ in totals} - set(scenario.curves)):
            curves = {**scenario.curves, **dict.fromkeys(marked, scenario.params)}
            scenario = replace(scenario, curves=curves)
        self.scenario = scenario
        self.metrics: dict[str, Metric] = {}
        self.rows: list[Row] = []
        self.unlocked: dict[PointName, dict[str, int]] = {}
        """At each point where nodes had no lock in many trials, those trials by node."""
        order = list(scenario.curves)
        for curve, x in sorted(totals, key=lambda name: (order.index(name[0]), name[1])):
            self._add_point(curve, x, totals[curve, x])
        measured = {row.metric for row in self.rows}
        self.metrics = {name: each for name, each in self.metrics.items() if name in measured}

    def _add_point(self, curve: str, x: float, tally: Tally) -> None:
        snr_db = self.scenario.snr_at(x)
        metrics = self.scenario.metrics(curve, x)
        is_biased = locks.biases(tally, metrics)
        if unlocked := locks.missed_trials(tally, is_biased):
            self.unlocked[curve, x] = unlocked
        for metric in metrics:
            self.metrics.setdefault(metric.name, metric)
            # A mean over nothing, such as the delay where no frame has arrived, is not measured.
            if (sums := tally.metrics.get(metric.name)) and sums.y:
                # Weights can lift a rate that is near its ceiling above it.
                estimate = min(sums.value, metric.ceiling), sums.stderr, *sums.interval(metric)
                counts = sums.errors, sums.trials, sums.effective_samples if sums.heaviest else None
                is_trusted = sums.is_trusted and not is_biased
                self.rows.append(Row(curve, x, snr_db, metric.name, *estimate, *counts, is_trusted))

    def lock_reports(self) -> list[str]:
        """Return a sentence for each point at which a node missed trials for want of a lock."""
        trials = {(row.curve, row.x): row.trials for row in self.rows}
        return [
            f"{self.scenario.label(*point)}: {locks.describe(missed, trials[point])}"
            for point, missed in self.unlocked.items()
        ]

    def curve(self, name: str | None = None, metric: str | None = None) -> list[Row]:
        """Return one curve's rows for one metric; by default, the first of each."""
        for what, given, known in (
            ("curve", name, self.scenario.curves),
            ("metric", metric, self.metrics),
        ):
            if given is not None and given not in known:
                raise unknown(what, given, known)
        wanted = name or next(iter(self.scenario.curves)), metric or next(iter(self.metrics), "")
        return [row for row in self.rows if (row.curve, row.metric) == wanted]
