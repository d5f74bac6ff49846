# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that a site describes are those that the receivers meet."""

import math

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import schemes
from scipy import stats

from ..helpers import Probe, assert_agrees
from . import integrals
from .integrals import GEOMETRY, LAWS

every_law = pytest.mark.parametrize("law", LAWS)
both_samplings = pytest.mark.parametrize("sampling", ["plain", "importance"])


def ber(scheme, snr_db, trials, channel, geometry=GEOMETRY, **keys):
    scenario = {"scheme": scheme, "snr_db": snr_db, "geometry": geometry, **keys}
    results = cooprelay.simulate(scenario, channels={"all": channel}, trials=trials, workers=1)
    return results.curve(metric="ber")[0]


def known_channels(channel, trials=20_000, **keys):
    """Return what two-hop's relay is told, [trial][subcarrier], and what it hears."""
    network = cooprelay.network("two-hop", 200, symbols=128, channels={"all": channel}, **keys)
    flowgraph = cooprelay.LinkFlowgraph(network, 5, range(trials))
    heard = Probe(flowgraph.top, flowgraph.medium, f"rx{network.index('relay')}")
    sent = Probe(flowgraph.top, flowgraph.nodes["source"], "tx")
    flowgraph.run()
    slots = [(meta, data) for meta, data in heard.pdus() if meta["slot"] == 0]
    told = [meta["senders"][0]["channel"].reshape(meta["lanes"], -1) for meta, _ in slots]
    symbols = np.concatenate([data for meta, data in sent.pdus() if meta["slot"] == 0])
    true = np.concatenate([data for _, data in slots]) / symbols
    return np.concatenate(told), true.reshape(trials, 128)


def k_factor_of(powers):
    """By the moments: the line of sight's power is √(2·E[p]² - E[p²])."""
    direct = math.sqrt(max(2 * powers.mean() ** 2 - (powers**2).mean(), 0))
    return direct / (powers.mean() - direct)


@every_law
@both_samplings
def test_two_hop_agrees_with_integration(law, sampling):
    snr_db = 5 if law == "none" else 10
    row = ber("two-hop", snr_db, 200_000, LAWS[law][0], sampling=sampling, params={"symbols": 16})
    assert_agrees(row, integrals.two_hop(law, snr_db), slack=0.002)
    assert row.stderr < 0.03 * row.value


@every_law
@both_samplings
@pytest.mark.parametrize("protocol", ["af", "selective-df"])
def test_classic_agrees_with_integration(protocol, law, sampling):
    params = {"protocol": protocol, "payload_bits": 64}
    row = ber("classic", 3, 60_000, LAWS[law][0], sampling=sampling, params=params)
    assert_agrees(row, integrals.classic(protocol, law, 3, 64 + 32), slack=0.005)
    assert row.stderr < 0.03 * row.value


@pytest.mark.parametrize(("law", "snr_db"), [("rician", 45), ("nakagami-2.5", 30)])
def test_importance_sampling_stays_unbiased_far_down(law, snr_db):
    row = ber("two-hop", snr_db, 200_000, LAWS[law][0], sampling="importance")
    assert row.value < 1e-6
    assert_agrees(row, integrals.two_hop(law, snr_db), slack=0.01)


@pytest.mark.parametrize("law", ["rician", "nakagami-0.6", "none"])
def test_the_waveform_has_the_same_law(law):
    row = ber("two-hop", 4, 3000, LAWS[law][0], medium="waveform")
    assert integrals.two_hop(law, 4.2) - 3 * row.stderr < row.value
    assert row.value < integrals.two_hop(law, 3.5) + 3 * row.stderr
    assert row.stderr < 0.07 * row.value


@pytest.mark.parametrize("law", ["rician", "none"])
def test_the_stock_fading_models_have_the_same_law(law):
    keys = {"medium": "waveform", "waveform": {"doppler_hz": 10}}
    row = ber("two-hop", 2, 3000, LAWS[law][0], **keys)
    assert integrals.two_hop(law, 3) < row.value < integrals.two_hop(law, 1)


@pytest.mark.parametrize(
    "channel",
    [{"k_factor_db": -60}, {"k_factor_db": 40}, {"m": 0.5}, {"m": 1000}, {"k_factor_db": 3}],
    ids=str,
)
def test_the_draws_have_the_laws_distribution_also_at_the_limits(channel):
    k, m = 10 ** (channel.get("k_factor_db", 0) / 10), channel.get("m")
    power = stats.gamma(m, scale=1 / m) if m else stats.ncx2(2, 2 * k, scale=1 / (2 + 2 * k))
    told, true = known_channels(channel, 5000)
    np.testing.assert_allclose(told[:, 0], true[:, 0], rtol=1e-4)
    assert stats.kstest(np.abs(told[:, 0]) ** 2, power.cdf).pvalue > 0.001
    assert abs(np.mean(told / np.abs(told))) < 0.05


# The line of sight over all other paths, from the tables of TR 38.901.
@pytest.mark.parametrize(
    ("profile", "k_factor_db"),
    [("tdl-a", None), ("tdl-b", None), ("tdl-c", None), ("tdl-d", 8.98), ("tdl-e", 9.26)],
)
@pytest.mark.parametrize(("spread", "rate"), [(300e-9, 5e5), (100e-9, 25e6)])
def test_tdl_draws_have_the_stated_delay_spread_and_k_factor(profile, k_factor_db, spread, rate):
    _, true = known_channels({"profile": profile, "delay_spread": spread, "symbol_rate": rate})
    powers = (np.abs(np.fft.ifft(true)) ** 2).mean(axis=0)[:64]
    delays = np.arange(64) / rate
    assert powers.sum() == pytest.approx(1, rel=0.02)
    mean = np.average(delays, weights=powers)
    assert np.average((delays - mean) ** 2, weights=powers) ** 0.5 == pytest.approx(
        spread, rel=0.02
    )
    k_factor = k_factor_of(np.abs(true[:, ::16]) ** 2)
    if k_factor_db:
        assert 10 * math.log10(k_factor) == pytest.approx(k_factor_db, abs=0.15)
    else:
        assert k_factor < 0.25


def test_the_first_tap_of_tdl_e_has_the_tables_k_factor():
    _, true = known_channels({"profile": "tdl-e", "delay_spread": 5e-6})
    first = np.abs(np.fft.ifft(true)[:, 0]) ** 2
    assert 10 * math.log10(k_factor_of(first)) == pytest.approx(22, abs=0.15)


def test_a_k_factor_beside_a_profile_keeps_the_delay_spread():
    _, true = known_channels({"profile": "tdl-d", "delay_spread": 2e-6, "k_factor_db": 2})
    powers, delays = (np.abs(np.fft.ifft(true)) ** 2).mean(axis=0)[:64], np.arange(64)
    assert np.cov(delays, aweights=powers, ddof=0) == pytest.approx(1, rel=0.04)
    assert 10 * math.log10(k_factor_of(np.abs(true) ** 2)) == pytest.approx(2, abs=0.2)


def test_taps_are_relative_and_gain_db_adds():
    _, true = known_channels({"taps": [6, 0, 2], "gain_db": 3}, first_hop_db=7)
    powers = (np.abs(np.fft.ifft(true)) ** 2).mean(axis=0)
    assert powers[:4] == pytest.approx([7.5, 0, 2.5, 0], rel=0.03, abs=1e-6)


@pytest.mark.parametrize("taps", [[1], [2, 1]])
def test_stale_and_noisy_knowledge_has_the_stated_moments(taps):
    told, true = known_channels({"taps": taps, "correlation": 0.9, "estimation_error_db": -10})
    assert np.mean(told * true.conj()).real == pytest.approx(0.9, abs=0.02)
    assert np.mean(np.abs(told) ** 2) == pytest.approx(1.1, abs=0.025)


@pytest.mark.parametrize("medium", ["link", "waveform"])
def test_stale_knowledge_leaves_the_closed_forms_floor(medium):
    """BPSK decided by a channel of correlation μ with the reception errs with (1 - μ)/2."""
    row = ber(
        "two-hop",
        30,
        4000,
        {"correlation": 0.9, "estimation_error_db": -10},
        geometry=None,
        medium=medium,
        params={"modulation": "bpsk"},
    )
    hop = (1 - 0.9 / math.sqrt(1.1 * 1.001)) / 2
    assert_agrees(row, 2 * hop * (1 - hop))


@pytest.mark.parametrize("name", schemes.NAMES)
def test_every_scheme_meets_a_site_alike_on_the_link_and_on_the_waveform(name):
    snr_db = {"virtual-fd": -4, "turbo-combining": -5, "soft-nc": -4}.get(name, 3)
    params = {"ciod": {"symbols_per_slot": 128}, "virtual-fd": {"frames": 2}}.get(name, {})
    channel = {"k_factor_db": 0, "taps": [3, 1], "estimation_error_db": -25}

    def at(snr_db, medium):
        return ber(name, snr_db, 250, channel, params=params, medium=medium).value

    assert 0 < at(snr_db + 0.5, "link") < at(snr_db, "waveform") < at(snr_db - 1.2, "link")
