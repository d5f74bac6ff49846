# SPDX-License-Identifier: GPL-3.0-or-later
"""Intervals of values that have no bound, or are below 0."""

import math

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import PythonNode, Reading
from gnuradio.cooprelay.experiment.statistics import Sums

FREE = Reading("x", "X", node="relay")
LAWS = {
    "normal about 0": (lambda rng, n: 5 * rng.standard_normal(n), 0),
    "normal far from 0": (lambda rng, n: rng.normal(-1000, 1, n), -1000),
    "exponential": (lambda rng, n: rng.exponential(30, n), 30),
    "log-normal": (lambda rng, n: 9 * rng.lognormal(size=n), 9 * math.exp(0.5)),
    "a long tail below": (lambda rng, n: 3 - rng.lognormal(size=n), 3 - math.exp(0.5)),
}


@pytest.mark.parametrize("count", [10, 100, 1000])
@pytest.mark.parametrize("law", LAWS)
def test_the_interval_holds_the_mean_and_is_not_needlessly_wide(rng, law, count):
    draw, mean = LAWS[law]
    runs = [
        sum((Sums.of(FREE.of(draw(rng, count // 2))) for _ in "ab"), Sums()) for _ in range(500)
    ]
    low, high = np.transpose([sums.interval(FREE) for sums in runs])
    assert np.mean((low <= mean) & (mean <= high)) >= 0.9
    if count == 1000:
        assert np.median((high - low) / [sums.stderr for sums in runs]) < 1.3 * 2 * 1.96
        assert np.mean([sums.is_trusted for sums in runs]) > 0.95


def test_values_from_0_to_1_keep_the_interval_of_a_share():
    bounded = Reading("x", "X", node="relay", most=1)
    for values in (np.zeros(40), np.ones(40), np.linspace(0, 1, 40)):
        assert Sums.of(FREE.of(values)).interval(FREE) == Sums.of(bounded.of(values)).interval(
            bounded
        )


class InDecibels(PythonNode):
    metrics = (Reading("level", "Level (dB)"),)

    def receive(self, heard):
        self.report("level", 10 * np.log10(heard["source"].snr))

    def transmit(self, slot):
        return None


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_a_reading_in_db_is_measured_stored_and_drawn(tmp_path, sampling):
    scenario = {"scheme": "two-hop", "snr_db": [-5, 30], "nodes": {"relay": InDecibels}}
    results = cooprelay.simulate(
        scenario, trials=4000, workers=1, out=tmp_path, link={"sampling": sampling}
    )
    for row in results.curve(metric="level"):
        exact = row.snr_db - 10 * np.euler_gamma / math.log(10)
        assert row.is_trusted
        assert abs(row.value - exact) < row.ci_high - row.ci_low < 1.5
    assert cooprelay.Results.load(tmp_path).rows == results.rows


def test_one_draw_gives_no_interval_and_still_a_figure(tmp_path):
    scenario = {"scheme": "two-hop", "snr_db": 30, "nodes": {"relay": InDecibels}}
    [row] = cooprelay.simulate(scenario, trials=1, workers=1, out=tmp_path).curve(metric="level")
    assert (row.ci_low, row.ci_high, row.is_trusted) == (-math.inf, math.inf, False)
    assert (tmp_path / "curves.png").exists()
