# SPDX-License-Identifier: GPL-3.0-or-later
"""Error bars over rounds that follow each other in time."""

import numpy as np
import pytest
from gnuradio.cooprelay.experiment.statistics import Sums, Tally
from gnuradio.cooprelay.model.metrics import frame_error_rate
from gnuradio.cooprelay.testbed.node.series import Series, long_run_variance
from scipy.signal import lfilter

FER = frame_error_rate(1)


def series_of(failures):
    """Equal rounds in a row are added at once, as a scoreboard adds an outage."""
    series = Series()
    for stretch in np.split(failures.astype(int), np.flatnonzero(np.diff(failures)) + 1):
        sums = Sums.of(FER.outcomes(stretch, 1, 1))
        series = series.plus(Tally(len(stretch), metrics={"fer": sums}), len(stretch), False)
    return series


def clarke_fading(rng, rounds, doppler):
    angles, phases = rng.uniform(0, 2 * np.pi, (2, 32))
    turns = 2 * np.pi * doppler * np.cos(angles) * np.arange(rounds)[:, None] + phases
    return np.abs(np.exp(1j * turns).sum(axis=1)) ** 2 / 32


@pytest.mark.parametrize("pole", [0, 0.5, 0.9])
def test_the_long_run_variance_of_filtered_noise_is_the_filters_gain_at_dc(rng, pole):
    values = lfilter([1], [1, -pole], rng.standard_normal(2**21))
    assert long_run_variance(values) == pytest.approx(1 / (1 - pole) ** 2, rel=0.08)


def test_intervals_hold_the_outage_probability_of_slow_rayleigh_fading(rng):
    threshold, held = 0.25, []
    for _ in range(200):
        series = series_of(clarke_fading(rng, 600, doppler=0.02) < threshold)
        tallies = series.tally, series.allowing_for_fading()
        intervals = [tally.metrics["fer"].interval(FER) for tally in tallies]
        held.append([low <= 1 - np.exp(-threshold) <= high for low, high in intervals])
    as_independent, allowing = np.mean(held, axis=0)
    assert as_independent < 0.5
    assert allowing >= 0.9


def test_independent_rounds_keep_their_binomial_error_bar(rng):
    sums = series_of(rng.random(3000) < 0.2).allowing_for_fading().metrics["fer"]
    assert sums.stderr == pytest.approx(np.sqrt(0.2 * 0.8 / 3000), rel=0.1)


def test_a_long_run_is_kept_in_few_batches_and_gives_a_markov_chains_error_bar(rng):
    """Each state lasts 100 rounds on average, so the correlation at lag k is 0.98 ** k."""
    failures = np.repeat(np.arange(2000) % 2, rng.geometric(0.01, 2000))
    series = series_of(failures)
    sums = series.allowing_for_fading().metrics["fer"]
    assert len(series._marks) <= 2048
    assert (sums.trials, sums.errors) == (len(failures), failures.sum())
    assert sums.stderr == pytest.approx(np.sqrt(0.25 * 99 / len(failures)), rel=0.15)


@pytest.mark.parametrize("failures", [[1], [0, 1], [0, 0, 0], [1, 1, 1], [0, 1, 0]])
def test_the_shortest_runs_have_an_interval(failures):
    sums = series_of(np.array(failures)).allowing_for_fading().metrics["fer"]
    low, high = sums.interval(FER)
    assert 0 <= low <= sums.value == np.mean(failures) <= high <= 1


def test_adding_no_rounds_keeps_the_errors():
    tally = series_of(np.array([0, 1, 1])).tally
    assert tally + Tally() == Tally() + tally == tally
