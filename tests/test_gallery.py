# SPDX-License-Identifier: GPL-3.0-or-later
"""The seven protocols of examples/protocols, against their exact values and on every medium."""

import math
import re

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium

from .manual import GALLERY, assert_meets, rows_of

NAMES = ("noma", "harvesting", "two_way", "chain", "alamouti", "harq", "buffered")
NOMA = ("source>near", "source>far", "near>far")
CHAIN = ("source>relay1", "relay1>relay2", "relay2>destination")
TRIANGLE = ("source>destination", "source>relay", "relay>destination")


def gains(names, *ratios):
    return {n: {"gain_db": 10 * math.log10(x)} for n, x in zip(names, ratios, strict=True)}


# The values were worked out apart from the examples' own theory.
@pytest.mark.parametrize(
    ("name", "snr", "params", "channels", "exact"),
    [
        ("noma", 1, {}, gains(NOMA, 20, 5, 10), {"outage.near": 0.2212, "outage.far": 0.04748}),
        ("noma", 30, {"far_share": 0.9, "rate": 1.5}, gains(NOMA, 2, 0.3, 1), {}),
        ("harvesting", 100, {"rate": 2}, {}, {"outage": 0.1999, "ergodic_rate": 1.905}),
        ("harvesting", 50, {"split": 0.7, "efficiency": 0.5}, gains(TRIANGLE[1:], 2, 0.5), {}),
        (
            "two_way",
            100,
            {"rate": 2},
            {"user_b>relay": {"gain_db": -3.0103}},
            {"outage.at_a": 0.1586},
        ),
        ("two_way", 30, {"rate": 0.5}, {"user_a>relay": {"gain_db": -5}}, {}),
        ("chain", 1, {}, gains(CHAIN, 10, 20, 40), {"outage": 0.1605, "ber": 0.0405}),
        ("chain", 200, {"hops": 8, "rate": 2, "symbols": 32}, {}, {}),
        ("alamouti", 30, {}, {}, {}),
        ("alamouti", 20, {"pairs": 16}, gains(("source>relay1", "relay2>destination"), 4, 0.5), {}),
        (
            "harq",
            1,
            {"rate": 2},
            gains(TRIANGLE, 1, 4, 2),
            {"outage": 0.3766, "mean_transmissions": 2.658},
        ),
        ("harq", 0.5, {"transmissions": 4, "symbols": 32}, gains(TRIANGLE, 1, 1, 3), {}),
        ("buffered", 5, {"rate": 2, "symbols": 32}, {}, {"outage": 0.0830, "delay": 8.72}),
        ("buffered", 1, {"relays": 3, "buffer": 2, "symbols": 32}, {}, {}),
    ],
)
def test_it_meets_its_exact_values(name, snr, params, channels, exact):
    snr_db, trials = 10 * math.log10(snr), 200 if name == "buffered" else 30_000
    results = cooprelay.simulate(
        GALLERY / f"{name}.py",
        snr_db=snr_db,
        trials=trials,
        workers=1,
        params=params,
        channels=channels,
    )
    theory = results.scenario.theory(results.rows[0].curve, snr_db)
    assert theory
    assert {key: theory[key] for key in exact} == pytest.approx(exact, rel=1e-3)
    for metric, value in theory.items():
        assert_meets(results.curve(metric=metric)[0], value)


def test_alamouti_has_diversity_2():
    low, high = (
        rows_of(GALLERY / "alamouti.py", snr_db, 30_000, link={"sampling": "importance"})["fer"]
        for snr_db in (30, 50)
    )
    assert math.log10(low.value / high.value) / 2 == pytest.approx(2, abs=0.05)


def test_the_xor_relay_errs_as_its_map_rule_and_the_way_back_do():
    """A separate model of one symbol: the XOR by MAP, then BPSK over the same gain."""
    rng, count, noise = np.random.default_rng(1), 400_000, 0.1
    a, b, n, m = (rng.normal(size=(count, 2)) @ [1, 1j] / math.sqrt(2) for _ in range(4))
    y = a + b + math.sqrt(noise) * n
    like = {
        s: np.exp(-(abs(y - s[0] * a - s[1] * b) ** 2) / noise)
        for s in [(1, 1), (-1, -1), (1, -1), (-1, 1)]
    }
    wrong = like[1, -1] + like[-1, 1] > like[1, 1] + like[-1, -1]
    exact = np.mean(wrong ^ (abs(a) + math.sqrt(noise) * m.real < 0))
    rows = rows_of(GALLERY / "two_way.py", 10, 20_000, params={"relay": "xor"})
    assert_meets(rows["ber.at_a"], exact)


@pytest.mark.parametrize("name", NAMES)
def test_it_is_fit_for_the_air(name):
    assert [each.text for each in cooprelay.check(GALLERY / f"{name}.py") if not each.holds] == []


@pytest.mark.parametrize(
    ("name", "snr_db", "metric", "params"),
    [
        ("noma", 15, "ber.near", {}),
        ("noma", 15, "ber.far", {}),
        ("harvesting", 18, "ber", {}),
        ("two_way", 15, "ber", {}),
        ("two_way", 15, "ber", {"relay": "xor"}),
        ("chain", 12, "ber", {}),
        ("alamouti", 15, "fer", {}),
        ("harq", 8, "fer", {}),
        ("buffered", 9, "fer", {"buffer": 2}),
    ],
)
def test_the_air_costs_it_less_than_1_db(name, snr_db, metric, params):
    def rate(medium, at_db):
        network = cooprelay.network(GALLERY / f"{name}.py", at_db, **params)
        outcome = medium.play(network, 1, range(900 // network.rounds))[metric]
        return (
            outcome.numerator.sum()
            / np.broadcast_to(outcome.denominator, len(outcome.errors)).sum()
        )

    on_air = rate(WaveformMedium(), snr_db)
    assert rate(LinkMedium(), snr_db + 1) < on_air < rate(LinkMedium(), snr_db - 1)


@pytest.mark.parametrize("name", NAMES)
def test_it_is_short_uses_only_the_public_api_and_its_scenario_draws(name, tmp_path):
    text = (GALLERY / f"{name}.py").read_text()
    assert len(text.splitlines()) <= 112
    assert "gnuradio.cooprelay" not in text
    assert set(re.findall(r"\bcr\.(\w+)", text)) <= set(cooprelay.__all__)
    results = cooprelay.simulate(GALLERY / f"{name}.yaml", trials=2, workers=1, out=tmp_path)
    assert len({row.curve for row in results.rows}) > 1
    assert (tmp_path / "curves.png").stat().st_size


@pytest.mark.parametrize(
    ("channels", "is_drawn"),
    [
        ({"all": {"gain_db": 3, "doppler": 0.1}}, True),
        ({"all": {"k_factor_db": 3}}, False),
        ({"all": {"taps": [1, 1]}}, False),
        ({"all": {"correlation": 0.9}}, False),
    ],
)
def test_theory_of_a_network_is_drawn_only_where_the_gains_alone_differ(channels, is_drawn):
    run = cooprelay.simulate(GALLERY / "chain.py", snr_db=9, trials=2, workers=1, channels=channels)
    assert bool(run.scenario.theory("chain", 9)) == is_drawn
