# SPDX-License-Identifier: GPL-3.0-or-later
"""Fading that moves: its correlation, its laws, and the same on every medium."""

import secrets

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import Flow, Link, Network, Node, PythonNode, Slot
from gnuradio.cooprelay.channel.site import read_site
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.testbed.virtual import virtual_testbed
from scipy import special, stats

from ..helpers import assert_agrees, wait_until

LAWS = {
    "rayleigh": ({}, stats.expon()),
    "rician": ({"k_factor_db": 6}, stats.ncx2(2, 2 * 10**0.6, scale=0.5 / (1 + 10**0.6))),
    "nakagami": ({"m": 2.5}, stats.gamma(2.5, scale=1 / 2.5)),
    "worse than rayleigh": ({"m": 0.6}, stats.gamma(0.6, scale=1 / 0.6)),
}


def echo_network(seen, channel, length=1, snr_db=60):
    """Two nodes on one reciprocal link, which keep the gains that they are told."""

    class End(PythonNode):
        def transmit(self, slot):
            return np.ones((self.lanes, length), np.complex64)

        def receive(self, heard):
            other = heard["b" if self.name == "a" else "a"]
            if other.active.all():
                seen.setdefault(self.name, {}).update(zip(self.trials, other.channel, strict=True))

        def close_round(self):
            return np.zeros((self.lanes, 1), bool)

    nodes = [Node(name, End, 10 ** (-snr_db / 10)) for name in "ab"]
    slots = [Slot("a", "b", length), Slot("b", "a", length)]
    network = Network(nodes, [Link("a", "b", reciprocal=True)], slots, [Flow("a", "b", 1)])
    return network.at(read_site({"channels": {"all": channel}}))


def gains_on_link(trials, length=1, **channel):
    seen = {}
    cooprelay.LinkFlowgraph(echo_network(seen, channel, length), 1, trials).run()
    return [np.array(list(seen[name].values())) for name in "ba"]


def correlation(values, lags):
    products = [np.mean(values[lag:] * values[: len(values) - lag].conj()) for lag in lags]
    return np.real(products) / np.mean(np.abs(values) ** 2)


@pytest.mark.parametrize("law", LAWS)
def test_draws_have_their_law_and_the_correlation_of_jakes(law):
    channel, power = LAWS[law]
    there, back = gains_on_link(range(200_000), doppler=0.2, **channel)
    np.testing.assert_array_equal(there, back)
    assert stats.kstest(np.abs(there[:, 0]) ** 2, power.cdf).statistic < 0.01
    lags = np.arange(30)
    wanted = special.j0(2 * np.pi * 0.2 * lags)
    np.testing.assert_allclose(correlation(there[:, 0], lags), wanted, atol=0.04)


def test_a_draw_depends_on_its_trial_alone_and_stands_still_at_0():
    whole, part = (gains_on_link(x, doppler=0.03)[0] for x in (range(3000), range(1234, 3000)))
    np.testing.assert_array_equal(whole[1234:], part)
    still = gains_on_link(range(100), doppler=0)[0]
    np.testing.assert_allclose(still, np.broadcast_to(still[0], still.shape), rtol=1e-5)


def test_slots_and_symbols_are_drawn_at_their_own_times():
    there, back = gains_on_link(range(20_000), 4, doppler=0.4, redraw="symbol")
    in_order, lags = np.hstack([there, back]).ravel(), np.arange(20)
    wanted = special.j0(2 * np.pi * 0.4 * lags / 8)
    np.testing.assert_allclose(correlation(in_order, lags), wanted, atol=0.04)
    there, back = gains_on_link(range(20_000), 4, doppler=0.4, redraw="slot")
    assert np.mean(there * back.conj()).real == pytest.approx(special.j0(0.4 * np.pi), abs=0.04)


@pytest.mark.parametrize("law", LAWS)
def test_the_waveform_medium_moves_through_the_link_mediums_draws_both_ways(law):
    channel, seen = LAWS[law][0] | {"doppler": 0.02}, {}
    medium = cooprelay.WaveformMedium(warm_up=2)
    cooprelay.WaveformFlowgraph(echo_network(seen, channel, 64), 1, range(100), medium).run()
    wanted = np.abs(gains_on_link(range(100), **channel)[0][:, 0])
    for name in "ab":
        measured = [np.abs(seen[name][trial + 2]).mean() for trial in range(100)]
        np.testing.assert_allclose(measured, wanted, atol=0.1)


def test_virtual_radios_have_the_same_doppler_shift_both_ways():
    seen = {}
    network = echo_network(seen, {"doppler": 0.05}, 64, snr_db=30)
    testbed = virtual_testbed(network, 1, secrets.token_hex(6), speed=1000)
    flowgraph = cooprelay.UhdFlowgraph(network, testbed, network.names)
    payload = cooprelay.random_payload(1, 1)
    flowgraph.top.msg_connect(flowgraph.nodes["a"], "request", payload, "request")
    flowgraph.top.msg_connect(payload, "payload", flowgraph.nodes["a"], "payload")
    flowgraph.start()
    try:
        # The first round depends on the clock, so it takes many Doppler periods to average.
        wait_until(lambda: min(len(seen.get(name, ())) for name in "ab") > 2000)
    finally:
        flowgraph.stop()
    rounds = sorted(seen["a"].keys() & seen["b"].keys())[20:]
    there, back = (np.array([np.abs(seen[x][n]).mean() ** 2 for n in rounds]) for x in "ba")
    assert np.corrcoef(there, back)[0, 1] > 0.9
    wanted = special.j0(2 * np.pi * 0.05 * np.arange(9)) ** 2  # that of a Rayleigh link's power
    np.testing.assert_allclose(correlation(there - there.mean(), range(9)), wanted, atol=0.25)


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_the_error_rate_stays_the_theorys_and_its_error_bar_allows_for_slow_fading(sampling):
    scenario = {"scheme": "two-hop", "snr_db": 15, "params": {"symbols": 8}, "sampling": sampling}
    rows = {}
    for doppler in (None, 0.01):
        channels = {"all": {"doppler": doppler}} if doppler else {}
        results = cooprelay.simulate(scenario, channels=channels, trials=100_000, workers=1)
        [rows[doppler]] = results.curve(metric="ber")
        assert_agrees(rows[doppler], results.scenario.theory("two-hop", 15)["ber"])
    assert rows[0.01].stderr > (2 if sampling == "plain" else 1) * rows[None].stderr


@pytest.mark.parametrize(
    ("channel", "waveform", "idle"),
    [
        ({"doppler": 0.01}, {"doppler_hz": 1}, "doppler"),
        ({"redraw": "slot"}, {"doppler_hz": 1}, "redraw"),
        ({"redraw": "slot", "doppler": 0.001}, {}, "redraw"),
        ({"delay": 3}, None, "delay"),
    ],
)
def test_a_setting_that_another_overrules_is_told(channel, waveform, idle, caplog):
    on_air = {} if waveform is None else {"medium": "waveform", "waveform": waveform}
    load_scenario({"scheme": "two-hop", "snr_db": 10, "channels": {"all": channel}} | on_air)
    [record] = caplog.records
    assert f"channels.all.{idle} has no effect" in record.message
