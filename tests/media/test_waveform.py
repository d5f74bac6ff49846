# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole networks over the waveform medium."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.base.listener import Listener
from gnuradio.cooprelay.channel.link import Link
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium
from gnuradio.cooprelay.model.description import Slot

from benchmarks import air_loss

from ..air_helpers import Scripted, make_network, model_error
from ..helpers import Probe, from_pdu, pdu, post

NAMES = ("a", "b", "c")


def scripted(network, rounds, controls=None, **settings):
    nodes = {
        name: Scripted(network, name, (controls or {}).get(name, ())) for name in network.names
    }
    medium = WaveformMedium.from_settings({"warm_up": 0} | settings)
    return cooprelay.WaveformFlowgraph(
        network, 3, range(rounds), medium, replace=nodes, traffic=False
    )


def two_at_once(length=512, taps=(1.0,), fading="slot", **options):
    links = [Link(*ends, taps, fading) for ends in ("ab", "ac", "cb")]
    slots = [Slot(("a",), ("c",), length), Slot(("a", "c"), ("b",), length)]
    return make_network(NAMES, links, slots, **options)


def excess_error(flowgraph, network, skipped=4):
    """Return what b's last receptions leave unexplained, in units of the noise."""
    flowgraph.run()
    heard = flowgraph.nodes["b"].heard[skipped:]
    assert len(heard) >= 6
    assert all("active" in sender for metadata, _ in heard for sender in metadata["senders"])
    return np.mean([model_error(network, one) for one in heard]) / network.nodes[1].noise


def error_rate(network, trials, metric="fer", **settings):
    outcome = WaveformMedium.from_settings(settings).play(network, 1, range(trials))[metric]
    return outcome.numerator.sum() / (trials * outcome.denominator)


OPPOSITE_CLOCKS = {"a": {"ppm": 5}, "b": {"ppm": -5}, "c": {"ppm": -4}}


@pytest.mark.parametrize("antennas", [(1, 1), (2, 3), (4, 4)])
@pytest.mark.parametrize("blocks", [{}, {"dft_size": 243, "prefix": 13}], ids=["plain", "blocks"])
def test_two_senders_with_their_own_clocks_stay_separable(antennas, blocks):
    network = two_at_once(taps=(0.5, 0.3, 0.2), noise=0.01, antennas=antennas, **blocks)
    flowgraph = scripted(network, 12, nodes=OPPOSITE_CLOCKS)
    assert excess_error(flowgraph, network) < 1.08 + 0.03 * antennas[0]
    status = flowgraph.stations["b"].receiver.status()
    assert status.offset_hz == pytest.approx(24_000, abs=50)
    assert status.drift_ppm == pytest.approx(-10, abs=1)


ECHOES = (0.5, 0.3, 0.2)


@pytest.mark.parametrize(
    ("options", "ppm", "ceiling_db"),
    [
        ({}, 5, 90),
        ({"antennas": (2, 2)}, 25, 90),
        ({"length": 16384}, 5, 90),
        ({"length": 2 * 8208, "dft_size": 8192, "prefix": 16}, 5, 85),
        ({"taps": ECHOES}, 5, 80),
        ({"taps": ECHOES, "length": 16384}, 5, 65),
        ({"taps": ECHOES, "length": 8 * 1040, "dft_size": 1024, "prefix": 16}, 5, 47),
    ],
    ids=str,
)
def test_the_distortion_ceiling_is_the_manuals(options, ppm, ceiling_db):
    network = two_at_once(noise=1e-12, **options)
    clocks = {"a": {"ppm": ppm}, "b": {"ppm": -ppm}, "c": {"ppm": -0.8 * ppm}}
    flowgraph = scripted(network, 14, nodes=clocks, tolerance_ppm=2 * ppm + 2)
    flowgraph.run()
    heard = flowgraph.nodes["b"].heard[8:]
    assert len(heard) == 6
    shares = [model_error(network, one) / np.mean(np.abs(one[1]) ** 2) for one in heard]
    assert -10 * np.log10(np.mean(shares)) > ceiling_db


@pytest.mark.parametrize(
    ("scheme", "trials", "params"),
    [
        ("ciod", 100, {"modulation": "64qam", "symbols_per_slot": 256}),
        ("ciod", 8, {"modulation": "64qam", "symbols_per_slot": 8192, "relays": 3}),
        ("two-hop", 20, {"modulation": "64qam"}),
        ("dd-ofdm", 10, {"modulation": "64qam", "topology": "half-duplex"}),
        ("virtual-fd", 4, {"modulation": "16qam"}),
        ("turbo-combining", 10, {"modulation": "16qam"}),
        ("soft-nc", 10, {}),
    ],
    ids=str,
)
def test_opposite_clocks_leave_no_error_floor(scheme, trials, params):
    network = cooprelay.network(scheme, 100, **params)
    clocks = {name: {"ppm": -5 if index else 5} for index, name in enumerate(network.names)}
    assert error_rate(network, trials, "ber", nodes=clocks) == 0


def test_drift_is_learned_where_the_carrier_does_not_tell_it():
    network = two_at_once(length=8192, fading="none", noise=0.003)
    faults = {
        "a": {"ppm": 0},
        "b": {"ppm": 6, "offset_hz": -14_400},
        "c": {"ppm": 0, "offset_hz": 9000},
    }
    flowgraph = scripted(network, 16, nodes=faults)
    assert excess_error(flowgraph, network, skipped=10) < 1.15
    assert flowgraph.stations["b"].receiver.status().drift_ppm == pytest.approx(6, abs=0.3)


def test_combining_survives_skew_between_radios_that_share_a_time():
    network = two_at_once(noise=0.01)
    flowgraph = scripted(
        network, 8, timing="shared", links={"a>b": {"delay": 3}, "c>b": {"delay": 12}}
    )
    assert excess_error(flowgraph, network, skipped=0) < 1.1
    assert flowgraph.stations["b"].receiver.status().acquisitions == 0


def test_advance_makes_up_for_the_radios_own_delay():
    network = two_at_once(noise=0.01)
    links = {name: {"delay": 60} for name in ("a>b", "a>c", "c>b")}
    flowgraph = scripted(network, 12, links=links, advance=60, note_bytes=1)
    assert excess_error(flowgraph, network) < 1.1
    assert flowgraph.stations["a"].receiver.status().heard[2] >= 10  # the master hears them too


def test_doppler_comes_from_the_stock_fading_models():
    for taps in [(1.0,), (0.6, 0.4)]:
        network = two_at_once(length=128, taps=taps, noise=0.01)
        flowgraph = scripted(network, 24, doppler_hz=3)
        assert excess_error(flowgraph, network) < 1.6
        gains = [metadata["senders"][0]["channel"] for metadata, _ in flowgraph.nodes["b"].heard]
        powers = np.mean(np.abs(gains) ** 2, axis=1)
        assert 0.1 < powers.mean() < 4
        assert np.abs(np.diff(powers)).max() < 0.5 * np.ptp(powers)  # it moves, and smoothly


def test_signalling_is_exact_and_goes_in_turn_against_the_links():
    links = [Link(*ends, fading="none") for ends in ("ab", "ac", "cb")]
    network = make_network(NAMES, links, [Slot(NAMES, NAMES, 0, controls=2)])
    controls = {"a": [math.pi, 1e-30], "b": [-7.25], "c": []}
    flowgraph = scripted(network, 8, controls)
    flowgraph.run()
    for name, node in flowgraph.nodes.items():
        heard = {
            NAMES[sender["node"]]: list(sender.get("control", []))
            for sender in node.heard[-1][0]["senders"]
            if "active" in sender
        }
        assert heard == {
            other: list(np.float32(values)) for other, values in controls.items() if other != name
        }


@pytest.mark.parametrize("blocked", [{}, {"a>b": {"gain_db": -200}}], ids=["direct", "relayed"])
def test_a_note_arrives_within_its_round(blocked):
    flowgraph = scripted(two_at_once(fading="none"), 8, note_bytes=4, links=blocked)
    transmitter, notes = flowgraph.stations["b"].transmitter, []
    answer = Listener(
        lambda request: post(
            transmitter, "note", pdu(np.uint8([pmt.to_python(request)["round"], 9]))
        )
    )
    answer.listen_to(flowgraph.top, transmitter, "note_request")
    keep = Listener(lambda message: notes.append(from_pdu(message)))
    keep.listen_to(flowgraph.top, flowgraph.stations["a"].receiver, "notes")
    flowgraph.run()
    keep.drain()
    assert [(metadata["node"], metadata["round"], list(data)) for metadata, data in notes[-6:]] == [
        (1, number, [number, 9, 0, 0]) for number in range(2, 8)
    ]


@pytest.mark.parametrize(
    ("scheme", "snr_db", "trials"),
    [
        ("dd-ofdm", 20.5, 166),
        ("ciod", 16.5, 333),
        ("virtual-fd", 4.5, 25),
        ("turbo-combining", -5.3, 133),
        ("soft-nc", 5.5, 166),
    ],
)
def test_each_scheme_is_within_a_decibel_and_a_half_of_the_link_medium(scheme, snr_db, trials):
    [case] = [case for case in air_loss.CASES if case.scheme == scheme]
    on_air = case.rates(WaveformMedium(), snr_db, trials).mean()
    assert 0.5 * case.rates(LinkMedium(), snr_db, trials).mean() < on_air
    assert on_air < case.rates(LinkMedium(), snr_db - 1.5, trials).mean()


def test_the_benchmark_finds_a_loss_that_is_put_in():
    case = air_loss.Case("dd-ofdm", "ber", (0, 0), {"topology": "two-path", "info_bits": 1000})
    weaker = WaveformMedium.from_settings({"links": {"source>destination": {"gain_db": -3}}})
    plain, lossy = (case.loss(medium, 0.05, 300) for medium in (WaveformMedium(), weaker))
    assert 0 < lossy.stderr < 0.2
    assert lossy.db - plain.db == pytest.approx(3, abs=3 * math.hypot(plain.stderr, lossy.stderr))


def test_the_longest_frame_survives_opposite_clocks():
    network = cooprelay.network("dd-ofdm", 40, info_bits=100_000, subcarriers=8192)
    clocks = {"source": {"ppm": 5}, "destination": {"ppm": -5}, "relay": {"ppm": -5, "dc": 0.05}}
    assert error_rate(network, 3, nodes=clocks, warm_up=1) == 0


def test_the_loop_runs_away_in_the_same_trials_as_on_the_link_medium():
    network = cooprelay.network("dd-ofdm", 35, si_db=6, gamma=0.3, gain_sd=1e-6)
    on_link, on_air = (
        medium.play(network, 1, range(40))["fer"].errors
        for medium in (LinkMedium(), WaveformMedium())
    )
    assert on_link.sum() >= 5
    assert np.sum(on_link != on_air) <= 2


def test_dd_ofdms_relay_signals_an_estimate_of_its_loop():
    network, rounds = cooprelay.network("dd-ofdm", 20, si_db=-10, info_bits=500), 100
    signalled = []
    for make in (cooprelay.LinkFlowgraph, cooprelay.WaveformFlowgraph):
        flowgraph = make(network, 1, range(rounds))
        probe = Probe(flowgraph.top, flowgraph.nodes["relay"], "tx")
        flowgraph.run()
        controls = np.hstack(
            [
                sent["control"].reshape(-1, sent["lanes"])
                for sent, _ in probe.pdus()
                if "control" in sent
            ]
        )[:, -rounds:]
        signalled.append(controls[2] + 1j * controls[3])
    true, estimated = signalled  # β·Δh, where β differs a little with the measured noise
    share, noise = network.config.source_power, network.noise[2]
    gain = math.sqrt((1 - share) / (0.8 * share + noise + 0.1))
    error = np.mean(np.abs(estimated - true) ** 2) / gain**2
    assert error == pytest.approx(noise / 256, rel=0.3)


def test_dd_ofdms_relay_describes_a_first_hop_with_echoes():
    links = {"source>relay": {"taps": [1, 0, 1, 1]}}
    rates = [
        error_rate(
            cooprelay.network("dd-ofdm", 35, topology="no-direct", signalled_taps=taps),
            12,
            links=links,
        )
        for taps in (1, 3)
    ]
    assert rates[0] > 0.5
    assert rates[1] < 0.2


def test_a_seed_repeats_whatever_the_slicing():
    def errors(largest_slice):
        flowgraph = cooprelay.WaveformFlowgraph(cooprelay.network("two-hop", 10), 5, range(7, 27))
        flowgraph.top.run(largest_slice)
        return flowgraph.traffic.outcomes(np.ones(20), range(15, 35))["ber"].errors

    assert errors(100_000).any()
    np.testing.assert_array_equal(errors(100_000), errors(333))


@pytest.mark.parametrize("trials", [0, 1, 30])
def test_any_number_of_trials_is_delivered_and_the_run_ends(trials):
    outcomes = WaveformMedium().play(cooprelay.network("two-hop", 70), 1, range(trials))
    assert outcomes["fer"].errors.tolist() == [0] * trials


def test_rounds_that_nobody_hears_are_lost_frames():
    assert error_rate(cooprelay.network("two-hop", -30), 5) == 1


def test_the_settings_survive_a_saved_scenario(tmp_path):
    settings = {
        "ppm": 2,
        "nodes": {"relay": {"dc": 0.1}},
        "links": {"source>relay": {"taps": [2, 1]}},
    }
    scenario = load_scenario(
        {"scheme": "dd-ofdm", "snr_db": 9, "medium": "waveform", "waveform": settings}
    )
    (tmp_path / "saved.yaml").write_text(scenario.to_yaml())
    assert load_scenario(tmp_path / "saved.yaml").medium == scenario.medium != WaveformMedium()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"scheme": "ciod", "params": {"relay_decisions": "perfect"}}, "only on the link medium"),
        ({"scheme": "virtual-fd", "params": {"forwarding": "threshold"}}, "only on the link"),
        ({"scheme": "soft-nc", "params": {"fading": "symbol"}}, "anew for each symbol"),
        ({"waveform": {"nodes": {"rely": {"ppm": 1}}}}, "Did you mean 'relay'"),
        ({"waveform": {"nodes": {"relay": {"ppm": "x"}}}}, "nodes, relay: ppm is 'x'"),
        ({"waveform": {"nodes": {"relay": 3}}}, "each with any of ppm, offset_hz, dc"),
        ({"waveform": {"links": {"source-relay": {}}}}, "must be like source>relay"),
        ({"waveform": {"links": {"source>relay": {"taps": [0]}}}}, "taps are all 0"),
        ({"waveform": {"turnaround": 1e-5}}, "at least 0.000105 seconds"),
        ({"waveform": {"guard": 30}}, "multiple of 4"),
        ({"waveform": {"sample_rate": 1e5, "turnaround": 0.01}}, "at most 5.21"),
        ({"waveform": {"ppm": 20}}, "tolerance_ppm"),
    ],
)
def test_what_cannot_work_is_refused(changes, message):
    with pytest.raises(cooprelay.InputError, match=message):
        load_scenario({"scheme": "dd-ofdm", "snr_db": 9, "medium": "waveform"} | changes)
