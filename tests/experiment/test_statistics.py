# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment.statistics import Sums, Tally
from gnuradio.cooprelay.experiment.stopping import Stop
from gnuradio.cooprelay.model.metrics import Outcomes, Throughput, bit_error_rate
from gnuradio.cooprelay.schemes import two_hop
from scipy import stats

BER = bit_error_rate()
BITS = 1000
TRUE_BER = 0.02 * 0.5 / 3


def bursty(rng, trials):
    """Like fading: most trials are clean, and the others lose any number of bits."""
    errors = (rng.random(trials) < 0.02) * rng.binomial(BITS, 0.5 * rng.random(trials) ** 2)
    return Outcomes(errors, errors, BITS)


def test_the_standard_error_is_taken_across_trials(rng):
    outcomes = bursty(rng, 5000)
    sums = Sums.of(outcomes)
    assert sums.value == pytest.approx(np.mean(outcomes.errors) / BITS)
    assert sums.stderr == pytest.approx(stats.sem(outcomes.errors / BITS))


def test_batches_add_up_to_the_whole(rng):
    errors = bursty(rng, 1000).errors
    whole, first, second = (
        Sums.of(Outcomes(part, part, BITS)) for part in (errors, errors[:300], errors[300:])
    )
    assert first + second == whole


@pytest.mark.parametrize("failures", [0, 1, 7, 500, 1000])
def test_frame_errors_get_the_exact_binomial_interval(failures):
    errors = (np.arange(1000) < failures).astype(np.uint32)
    exact = stats.binomtest(failures, 1000).proportion_ci()
    assert Sums.of(Outcomes(errors, errors, 1)).interval(BER) == pytest.approx(
        tuple(exact), rel=0.01
    )


def coverage(runs, metric, truth):
    return np.mean([low <= truth <= high for low, high in (sums.interval(metric) for sums in runs)])


@pytest.mark.parametrize("trials", [1000, 10_000])
def test_intervals_cover_the_truth_under_bursty_errors(rng, trials):
    runs = (Sums.of(bursty(rng, trials)) for _ in range(500))
    assert 0.90 <= coverage(runs, BER, TRUE_BER) <= 0.99


# The wrong bits of a failed trial, and their chances.
FAILURES = {
    "all alike": ([300], [1]),
    "over decades": ([1, 3, 10, 30, 100, 500], [0.5, 0.25, 0.12, 0.07, 0.04, 0.02]),
    "rarely a wreck": ([1, 500], [0.99, 0.01]),
    "rarely a lost round": ([2, BITS], [0.97, 0.03]),
}


@pytest.mark.parametrize("kind", FAILURES)
@pytest.mark.parametrize("expected_failures", [0.1, 1, 2, 4, 10, 30, 100, 300, 1000])
def test_intervals_cover_the_truth_at_any_number_of_failures(rng, kind, expected_failures):
    (sizes, chances), trials = FAILURES[kind], 2000
    chances = np.multiply(chances, expected_failures / trials)

    def run():
        errors = np.repeat([*sizes, 0], rng.multinomial(trials, [*chances, 1 - chances.sum()]))
        return Sums.of(Outcomes(errors, errors, BITS))

    assert coverage((run() for _ in range(500)), BER, np.dot(sizes, chances) / BITS) >= 0.90


@pytest.mark.parametrize(
    ("failures", "wrong_bits", "frames", "is_trusted"),
    [(24, 100, 1, False), (25, 100, 1, True), (99, 10, 1, False), (99, 10, 2, True)],
)
def test_trust_takes_25_failures_and_a_frame_of_errors(failures, wrong_bits, frames, is_trusted):
    errors = wrong_bits * (np.arange(5000) < failures)
    sums = Sums.of(Outcomes(errors, errors, BITS), frames)
    assert sums.is_trusted == is_trusted
    assert (Stop(rel_error=0.5).progress(Tally(5000, 0, {"ber": sums})) == 1) == is_trusted


@pytest.mark.parametrize("errors", [[0], [1], [BITS], [0, 0], [BITS, BITS], [0, BITS], [7] * 50])
@pytest.mark.parametrize("weight", [None, 0.01, 4])
def test_the_smallest_samples_give_an_interval_around_their_value(errors, weight):
    errors = np.array(errors)
    sums = Sums.of(Outcomes(errors, errors, BITS, weight and np.full(len(errors), weight)))
    low, high = sums.interval(BER)
    assert 0 <= low <= min(sums.value, 1) <= high <= 1
    assert low < high


@pytest.mark.parametrize("rel_error", [0.1, 0.3])
def test_intervals_cover_the_truth_when_stopping_on_relative_error(rng, rel_error):
    def run():
        tally = Tally()
        while Stop(rel_error=rel_error).progress(tally) < 1:
            tally += Tally(500, 0, {"ber": Sums.of(bursty(rng, 500))})
        assert tally.metrics["ber"].stderr <= rel_error * tally.metrics["ber"].value
        return tally.metrics["ber"]

    assert 0.90 <= coverage((run() for _ in range(400)), BER, TRUE_BER) <= 0.99


def test_throughput_is_a_ratio_of_means_with_honest_intervals(rng):
    metric = Throughput("throughput", "Throughput", 100, rate=2.0)

    def run():
        slots = rng.integers(1, 4, 400)
        return Sums.of(metric.outcomes((slots == 3) * (rng.random(400) < 0.6), 1, slots))

    assert 0.90 <= coverage((run() for _ in range(500)), metric, 2.0 * 0.8 / 2) <= 0.99


def test_a_point_without_errors_runs_to_its_limit_or_its_time():
    clean = {"ber": Sums(trials=500, y=500.0)}
    assert Stop(rel_error=0.1, max_trials=1000).progress(Tally(500, 1, clean)) == 0.5
    assert Stop(rel_error=0.1, max_seconds=2).progress(Tally(500, 2.5, clean)) == 1


@pytest.mark.parametrize("sampling", ["plain", "importance"])
@pytest.mark.parametrize("trials", [10, 100, 1000, 10_000])
def test_simulated_intervals_cover_the_closed_form(sampling, trials):
    """At 35 dB, one trial in 200 fails, by anything from one bit to half of them."""
    network = cooprelay.network("two-hop", snr_db=35, symbols=64)
    truth = two_hop.theory(two_hop.Parameters(), 35)["ber"]
    errors, _, bits, weights = cooprelay.LinkFlowgraph(
        network, 1, range(100 * trials), importance_sampling=sampling == "importance"
    ).run()["ber"]
    runs = (
        Sums.of(
            Outcomes(
                errors[part], errors[part], bits, weights[part] if weights is not None else None
            )
        )
        for part in np.arange(100 * trials).reshape(100, -1)
    )
    assert coverage(runs, BER, truth) >= 0.90


def test_trials_under_one_slow_fade_count_as_one_draw():
    """At 1 Hz a run's 60 trials see one channel, and all agree on a rate far from the mean."""
    scenario = {
        "scheme": "two-hop",
        "snr_db": 10,
        "params": {"symbols": 128},
        "medium": "waveform",
        "waveform": {"doppler_hz": 1},
    }
    truth = two_hop.theory(two_hop.Parameters(), 10)["ber"]
    rows = [
        cooprelay.simulate(scenario, trials=60, seed=n, workers=1).curve()[0] for n in range(10)
    ]
    assert np.std([row.value for row in rows]) > truth / 3
    assert all(row.ci_low <= truth <= row.ci_high and not row.is_trusted for row in rows)


def test_a_draw_of_several_trials_has_the_spread_of_their_sum(rng):
    errors = np.repeat(bursty(rng, 500).errors, 7)
    alone, together = (Sums.of(Outcomes(errors[::n], errors[::n], BITS), 1, 7 // n) for n in (7, 1))
    assert (together.trials, together.draws) == (3500, 500)
    assert together.interval(BER) == pytest.approx(alone.interval(BER))
