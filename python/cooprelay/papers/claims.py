# SPDX-License-Identifier: GPL-3.0-or-later
"""A claim is a measured quantity and the range in which the paper would be right."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..experiment import analysis
from ..experiment.analysis import Z95, Estimate, NotMeasuredError
from ..experiment.results import Results

Measure = Callable[[Results], Estimate]


@dataclass(frozen=True)
class Verdict:
    word: str
    """holds, likely holds, likely fails, fails, or not measured."""
    measured: str
    reason: str = ""


@dataclass(frozen=True)
class Claim:
    text: str
    """What is claimed. Begin with "Ours:" if the claim is this project's and not the paper's."""
    quantity: str
    """What `measure` gives, with its unit."""
    measure: Measure
    low: float = -math.inf
    high: float = math.inf
    reason: str = ""
    """The known cause, shown only if the data go against the claim."""

    @property
    def accepted(self) -> str:
        if math.isinf(self.low) or math.isinf(self.high):
            return f"≤ {self.high:g}" if math.isinf(self.low) else f"≥ {self.low:g}"
        return f"{self.low:g} to {self.high:g}"

    def judge(self, results: Results) -> Verdict:
        """The verdict is only "likely" while the 95% interval spans an end of the range."""
        try:
            estimate = self.measure(results)
        except NotMeasuredError as gap:
            return Verdict("not measured", "", f"{gap}. {self.reason}".strip())
        is_sure = all(
            abs(estimate.value - end) >= Z95 * estimate.stderr for end in (self.low, self.high)
        )
        hedge = "" if is_sure else "likely "
        if self.low <= estimate.value <= self.high:
            return Verdict(hedge + "holds", str(estimate))
        return Verdict(hedge + "fails", str(estimate), self.reason or "The cause is not known.")


@dataclass(frozen=True)
class Experiment:
    title: str
    scenario: Mapping[str, Any]
    """With the keys of a scenario file."""
    claims: tuple[Claim, ...]
    metrics: tuple[str, ...] = ()
    """Those to draw; by default all."""


@dataclass(frozen=True)
class Paper:
    citation: str
    experiments: tuple[Experiment, ...]


def gain(curve: str, over: str, at: float, metric: str | None = None) -> Measure:
    """The dB by which a curve reaches the value `at` before another."""
    return lambda results: analysis.gain_db(
        results.curve(curve, metric), results.curve(over, metric), at
    )


def behind(curve: str, line: Callable[[Results, float], float], at: float, metric: str) -> Measure:
    """The dB by which a curve reaches the value `at` after an exact line, given by the SNR."""

    def measure(results: Results) -> Estimate:
        rows = results.curve(curve, metric)
        # On the same points, so that both are interpolated alike.
        exact = [replace(row, value=line(results, row.snr_db), stderr=0.0) for row in rows]
        return analysis.gain_db(exact, rows, at)

    return measure


def behind_theory(curve: str, at: float, metric: str) -> Measure:
    return behind(
        curve, lambda results, snr_db: results.scenario.theory(curve, snr_db)[metric], at, metric
    )


def slope(curve: str, from_db: float, to_db: float, metric: str | None = None) -> Measure:
    """The diversity order over a span of SNRs, which must have enough errors at both ends."""

    def measure(results: Results) -> Estimate:
        rows = results.curve(curve, metric)
        for end in (from_db, to_db):
            analysis.value_at(rows, end)
        return analysis.diversity(rows, from_db, to_db)

    return measure


def level(curve: str, x: float, metric: str | None = None) -> Measure:
    """A curve's value at one point."""
    return lambda results: analysis.value_at(results.curve(curve, metric), x)


def ratio(numerator: Measure, denominator: Measure) -> Measure:
    return lambda results: numerator(results) / denominator(results)


def excess(curve: str, x: float, metric: str | None = None) -> Measure:
    """A curve's value at one point, over its lowest."""

    def measure(results: Results) -> Estimate:
        best = min(results.curve(curve, metric), key=lambda row: row.value)
        return ratio(level(curve, x, metric), level(curve, best.x, metric))(results)

    return measure
