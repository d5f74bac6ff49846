# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import ldpc
from gnuradio.cooprelay.experiment import analysis
from gnuradio.cooprelay.schemes import dd_ofdm
from scipy import optimize

from ..helpers import complex_normal, measure


def limit(snr_db, **params):
    return dd_ofdm.outage_probability(dd_ofdm.Parameters(code="ldpc", **params), snr_db)


def test_it_saves_what_the_report_claims_and_stays_behind_the_limit():
    def curve(code, snrs):
        scenario = {"scheme": "dd-ofdm", "snr_db": snrs, "params": {"code": code}}
        results = cooprelay.simulate(scenario, trials=2500, sampling="importance", workers=1)
        return results.curve(metric="fer")

    ours, published = curve("ldpc", [19, 22]), curve("convolutional", [25, 28])
    saved = analysis.gain_db(ours, published, 1e-2)
    assert saved.value - 3 * saved.stderr > 4.5
    for row in ours:
        assert limit(row.snr_db) < row.value < limit(row.snr_db - 2.5)


def qpsk_information(snrs):
    """Twice that of BPSK, by the trapezoid rule over the LLR's density."""
    grid, noise = np.geomspace(1e-4, 100, 400), np.linspace(-7, 7, 501)
    llrs = 2 * grid[:, None] + 2 * np.sqrt(grid[:, None]) * noise
    doubt = np.average(np.logaddexp(0, -llrs), axis=1, weights=np.exp(-(noise**2) / 2))
    return np.interp(snrs, grid, 2 - 2 * doubt / np.log(2))


@pytest.mark.parametrize(
    "params",
    [
        {},
        {"si_db": 0},
        {"si_db": 0, "loop_gain_cap": 0.6, "relay_delay": 3},
        {"topology": "no-direct"},
        {"topology": "half-duplex", "relay_snr_db": 5},
        {"topology": "two-path", "two_path_profile": (0.1, 0, 0.2, 0.05)},
        {"gain_sd": 3, "gain_rd": 0.1, "relay_snr_db": 30},
    ],
    ids=str,
)
def test_the_limit_agrees_with_plain_draws_of_the_channel(params, rng):
    given = dd_ofdm.Parameters(gamma=0.6, **params)
    noise, count = 0.1, 100_000
    z = np.exp(-2j * np.pi * given.relay_delay * np.arange(32) / 32)
    powers = given.gain_sd, given.gain_sr, given.gain_rd, 10 ** (given.si_db / 10)
    direct, first, second, leak = complex_normal(rng, 4, count, 1) * np.sqrt(powers)[:, None, None]
    has_loop, at_relay = given.topology != "half-duplex", given.relay_noise(10)
    gain = np.sqrt(0.4 / (0.6 * given.gain_sr + at_relay + has_loop * powers[3]))
    gain = np.minimum(gain, (given.loop_gain_cap or np.inf) / np.abs(leak))
    relay = second * gain * z / (1 - has_loop * gain * leak * z)
    all_noise = noise + at_relay * np.abs(relay) ** 2
    if given.topology == "two-path":
        taps = complex_normal(rng, count, 4) * np.sqrt(given.two_path_profile)
        snrs = np.abs(np.fft.fft(taps, 32)) ** 2 / noise
    elif given.topology == "half-duplex":
        snrs = 0.6 * (np.abs(direct) ** 2 / noise + np.abs(first * relay) ** 2 / all_noise)
    else:
        both = (given.topology == "full-duplex") * direct + first * relay
        snrs = 0.6 * np.abs(both) ** 2 / all_noise * (np.abs(gain * leak) < 1)
    drawn = np.mean(qpsk_information(snrs).mean(axis=1) < 8000 / 8192)
    assert limit(10, gamma=0.6, **params) == pytest.approx(drawn, abs=4 * (drawn / count) ** 0.5)


@pytest.mark.parametrize(("modulation", "needs_db"), [("qpsk", 0.19), ("16qam", 5.28)])
@pytest.mark.parametrize("snr_db", [0, 30, 80])
def test_on_one_tap_the_limit_is_rayleighs(modulation, needs_db, snr_db):
    """`needs_db` is the known Es/N0 at which bit-interleaved Gray QAM carries half its bits."""
    flat = {"topology": "two-path", "two_path_profile": (1, 0), "info_bits": 8184}
    expected = -np.expm1(-(10 ** ((needs_db - snr_db) / 10)))
    assert limit(snr_db, modulation=modulation, **flat) == pytest.approx(expected, rel=0.01)


def test_the_limit_agrees_with_an_independent_one_and_has_diversity_two():
    at = optimize.brentq(lambda snr_db: limit(snr_db, info_bits=8184) - 1e-2, 10, 30)
    assert at == pytest.approx(19.8, abs=0.1)
    assert 1.85 < np.log10(limit(60) / limit(70)) < 2


def test_only_the_ldpc_code_gets_the_line(tmp_path):
    curves = {"published": {}, "ours": {"code": "ldpc"}}
    scenario = {"scheme": "dd-ofdm", "snr_db": [10, 12], "curves": curves}
    results = cooprelay.simulate(scenario, trials=4, workers=1)
    assert results.scenario.theory("published", 11) == {}
    assert results.scenario.theory("ours", 11) == {"fer": limit(11)}


@pytest.fixture
def punctured_file(tmp_path):
    layers = ldpc.repeat_accumulate_code(480).layers
    shifts = [[dict(layer).get(column, -1) for column in range(24)] for layer in layers]
    lines = [[24, 12, 40], *shifts, [1] * 11 + [0] + [1] * 12]
    (tmp_path / "code.qc").write_text("\n".join(" ".join(map(str, line)) for line in lines))
    return str(tmp_path / "code.qc")


@pytest.mark.parametrize(
    ("params", "coded_bits"),
    [
        ({"info_bits": 1}, 2048),
        ({"info_bits": 100_000, "modulation": "64qam"}, 202_752),
        ({"topology": "half-duplex", "modulation": "16qam", "decisions": "hard"}, 16_384),
        ({"code_file": True}, 16_384),
        ({"code_file": True, "info_bits": 5}, 2048),
    ],
    ids=str,
)
def test_any_trial_fits_and_decodes(params, coded_bits, punctured_file):
    params = (
        params | {"code": "ldpc"} | ({"code_file": punctured_file} if "code_file" in params else {})
    )
    assert cooprelay.network("dd-ofdm", 60, **params).config.coded_bits == coded_bits
    assert measure("dd-ofdm", 60, 9, **params).errors == 0
    assert measure("dd-ofdm", -30, 20, **params).errors > 0


def test_the_padding_and_the_repetition_help(punctured_file):
    def fer(**params):
        shared = {"code": "ldpc", "code_file": punctured_file, "subcarriers": 64}
        return measure("dd-ofdm", 10, 2000, "fer", **shared | params).value

    plain = fer(info_bits=480, interleaver=[8, 16])
    assert fer(info_bits=100, interleaver=[8, 16]) < 0.7 * plain
    assert fer(info_bits=480, interleaver=[32, 64]) < 0.7 * plain


def test_a_poor_fit_gets_a_notice(punctured_file):
    def notes(info_bits):
        params = {"code": "ldpc", "code_file": punctured_file, "info_bits": info_bits}
        return [notice.text for notice in cooprelay.network("dd-ofdm", 9, **params).notices]

    assert notes(8000) == []
    [note] = notes(481)
    assert "(920, 480) code of code_file poorly" in note
    assert note.endswith("from 0.52 to 0.23")


@pytest.mark.parametrize(("modulation", "snr_db"), [("qpsk", 4), ("16qam", 10.5)])
@pytest.mark.parametrize("equalizer", ["zf", "mmse"])
def test_hard_decisions_are_corrected_too(modulation, snr_db, equalizer):
    """Here 5 to 6% of them are wrong. A code of rate 1/2 could take 11% at best."""
    params = {"code": "ldpc", "decisions": "hard", "modulation": modulation, "equalizer": equalizer}
    params |= {"topology": "two-path", "two_path_profile": [1, 0]}
    scenario = {"scheme": "dd-ofdm", "snr_db": [snr_db - 3, snr_db, 90], "params": params}
    scenario |= {"channels": {"all": {"fading": "none"}}}
    rows = cooprelay.simulate(scenario, trials=12, workers=1).curve(metric="fer")
    assert [row.errors for row in rows] == [12, 0, 0]
