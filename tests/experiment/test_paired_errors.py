# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment import analysis
from gnuradio.cooprelay.experiment.analysis import Estimate
from gnuradio.cooprelay.experiment.statistics import Sums

SCENARIO = {"scheme": "two-hop", "snr_db": [10, 20], "params": {"symbols": 16}}
CURVES = {"a": {}, "same": {}, "stronger": {"first_hop_db": 1}}


def simulate(trials=2000, **keys):
    return cooprelay.simulate(SCENARIO, trials=trials, workers=1, **{"curves": CURVES} | keys)


def gap(one, other):
    return analysis.gain_db(one, other, 3e-2)


@pytest.mark.parametrize(
    "keys", [{}, {"sampling": "importance"}, {"medium": "waveform", "trials": 1500}], ids=str
)
def test_identical_curves_have_no_gap_and_no_doubt(keys, tmp_path):
    simulate(out=tmp_path, **keys)
    results = cooprelay.Results.load(tmp_path)
    assert str(gap(results.curve("a"), results.curve("same"))) == "0.00 ± 0.00"


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_the_paired_error_is_that_of_the_trials_differences(sampling):
    results = simulate(20_000, sampling=sampling, snr_db=10)
    one, other = (Estimate.of(results.curve(name)[0]) for name in ("a", "stronger"))
    keys = {"snr_db": 10, "trials": 20_000, "curves": CURVES, "sampling": sampling, "only": "ber"}
    a, b = (cooprelay.dataset(SCENARIO, curve=name, **keys) for name in ("a", "stronger"))
    exact = np.std(a["weight"] * a["ber"] - b["weight"] * b["ber"]) / np.sqrt(20_000)
    assert (one - other).stderr == pytest.approx(exact, rel=0.3)
    assert exact < one.stderr / 2


@pytest.mark.parametrize("trials", [(3000, 3000), (3000, 5000)], ids=str)
def test_the_stated_error_of_a_gap_is_its_spread_over_seeds(trials):
    runs = [({"a": {}}, trials[0]), ({"b": CURVES["stronger"]}, trials[1])]
    gaps = [
        gap(*(simulate(count, curves=curves, seed=seed).curve() for curves, count in runs))
        for seed in range(80)
    ]
    stated = np.sqrt(np.mean([each.stderr**2 for each in gaps]))
    assert stated == pytest.approx(np.std([each.value for each in gaps]), rel=0.25)


def test_runs_of_different_seeds_are_independent():
    one, other = (simulate(seed=seed).curve() for seed in (1, 2))
    errors = (analysis.crossing(rows, 3e-2).stderr for rows in (one, other))
    assert gap(one, other).stderr == pytest.approx(np.hypot(*errors))


def test_the_groups_do_not_depend_on_the_batches(rng):
    errors = rng.integers(0, 5, 1000)

    def sums(start, stop):
        return Sums.of(cooprelay.Outcomes(errors[start:stop], errors[start:stop], 8), first=start)

    assert Sums() + sums(0, 37) + sums(37, 700) + sums(700, 1000) == sums(0, 1000)
    unseeded = Sums.of(cooprelay.Outcomes(errors, errors, 8))
    assert not (sums(0, 1000) + unseeded).groups
