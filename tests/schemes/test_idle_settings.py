# SPDX-License-Identifier: GPL-3.0-or-later
"""A setting changes what is sent or decided if and only if no notice says that it has no effect."""

import dataclasses
import functools
import json
import math
import tempfile

import numpy as np
import pytest
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base.parameters import parameters_of, read_table
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium

from ..helpers import Probe

CODE_FILE = "stands for the fixture's file"

# Small frames, and SNRs from where most fail to where most pass.
SMALL = {
    "dd-ofdm": ({"subcarriers": 64, "info_bits": 122, "interleaver": [8, 16]}, (10, 20)),
    "ciod": ({"symbols_per_slot": 64}, (5, 12)),
    "virtual-fd": ({"frames": 3, "frame_bits": 64}, (0, -4, 5)),
    "turbo-combining": ({"coded_bits": 256}, (-5, 0, 6, -12)),
    "soft-nc": ({"p": 11, "training_frames": 8}, (-3, 2)),
    "two-hop": ({}, (5,)),
    "classic": ({"payload_bits": 24}, (5, 12)),
}
OTHER_VALUES = {
    "dd-ofdm": {
        **{"topology": "no-direct", "modulation": "16qam", "si_db": -8, "gamma": 0.4, "cp": 2},
        **{"rx_taps": 1, "relay_snr_db": 3, "loop_gain_cap": 0.3, "decisions": "hard"},
        **{"equalizer": "mmse", "relay_delay": 5, "signalled_taps": 16, "polynomials": ["5", "7"]},
        **{"gain_sd": 0.6, "gain_sr": 0.3, "gain_rd": 0.3, "two_path_profile": [0.1, 0.2]},
        **{"code": "ldpc", "code_file": CODE_FILE, "iterations": 1, "assumes_direct": True},
    },
    "ciod": {
        **{"relays": 3, "modulation": "16qam", "relay_decisions": "perfect", "pilots": 1},
        **{"inter_relay_db": -9, "source_relay_db": -9, "relay_destination_db": -9},
        **{"rotation_deg": 20, "trust": "reported", "ranking": "both-hops", "k": 0.02},
    },
    "virtual-fd": {
        **{"location": "B", "forwarding": "crc", "pe": "em", "knows_silence": False},
        **{
            "relay_detector": "mmse",
            "antennas": 3,
            "modulation": "16qam",
            "polynomials": ["7", "5"],
        },
        **{"doping": 4, "interleaver_seed": 2, "outer_iterations": 1, "inner_iterations": 1},
        **{"relay_iterations": 1, "early_stop": False, "initial_pe": 0.45, "em_steps": 1},
        **{"threshold": 0.4, "path_loss_exponent": 1, "gain_sr_db": -4, "gain_rd_db": -4},
        **{"gain_rr_db": -12},
    },
    "turbo-combining": {
        **{"relays": ["af"], "tx_antennas": 1, "rx_antennas": 2, "relay_antennas": 3},
        **{"combiner": "llr", "whitening": "per-bin", "modulation": "16qam", "taps": 2, "cp": 8},
        **{"relay_positions": 0.8, "path_loss_exponent": 1, "signalled_taps": 1},
        **{"decoder": "log-map", "iterations": 1, "relay_iterations": 1, "early_stop": False},
        **{
            "ep_steps": 2,
            "crc": "crc-16",
            "polynomials": ["5", "7"],
            "interleaver": "random",
            "interleaver_seed": 2,
        },
    },
    "soft-nc": {
        **{"relay": "df", "rule": "product", "llr_model": "offline", "alpha": 20},
        **{"relay_snr_db": -5, "fading": "symbol", "code": "block", "gamma": 2, "kappa": 6},
        **{"coupling_length": 3, "cut": [3, 3, 3], "code_file": CODE_FILE, "iterations": 1},
        **{"window": 2, "cf_bits": 1, "training_seed": 2},
    },
    "two-hop": {"modulation": "bpsk", "symbols": 100, "first_hop_db": 10},
    "classic": {
        "protocol": "af",
        "relays": 3,
        "incremental": True,
        "modulation": "16qam",
        "code": "convolutional",
        "code_file": CODE_FILE,
        "source_relay_db": 6,
        "relay_destination_db": -6,
        "direct_db": -6,
        "outage_rate": 4,
        "reports": "subcarriers",
    },
}
ON_LINK = {
    "dd-ofdm": [
        {"si_db": -3},
        {"topology": "two-path"},
        {"si_db": -3, "code": "ldpc"},
        {"topology": "half-duplex", "decisions": "hard"},
        {"topology": "no-direct", "si_db": -3, "decisions": "hard", "modulation": "16qam"},
        {"topology": "no-direct", "si_db": -3, "gamma": 0.5},
        {"topology": "no-direct", "si_db": -3, "assumes_direct": True},
    ],
    "ciod": [
        {},
        {"relays": 4},
        {"relay_decisions": "perfect", "relays": 3, "pilots": 2},
        {"trust": "reported"},
        {"relay_decisions": "perfect", "trust": "reported", "relays": 3, "pilots": 2},
        {"relay_decisions": "perfect", "ranking": "both-hops"},
    ],
    "virtual-fd": [
        {},
        {"forwarding": "perfect", "pe": "none", "location": "B"},
        {"forwarding": "perfect", "location": "B", "gain_rd_db": 1},
        {"forwarding": "threshold", "pe": "em", "relay_detector": "ml"},
        {"forwarding": "crc", "relay_detector": "mmse", "location": "B", "gain_sr_db": 1},
        {"location": "B", "gain_sr_db": 1, "gain_rd_db": 1},
        {"path_loss_exponent": 0, "frames": 1},
    ],
    "turbo-combining": [
        {},
        {"relays": [], "rx_antennas": 2},
        {"relays": ["df"], "path_loss_exponent": 0},
        {"relays": ["af"], "iterations": 1, "signalled_taps": 5},
        {"relays": ["hybrid"], "taps": 1},
        {"taps": 1, "tx_antennas": 1},
    ],
    "soft-nc": [
        *({"relay": relay} for relay in ("soft", "sdf", "af", "cf", "adaptive", "none")),
        {"llr_model": "histogram", "code": "block"},
        {"fading": "awgn", "relay_snr_db": -3, "window": 6},
        {"relay": "df", "code_file": CODE_FILE},
    ],
    "two-hop": [{}],
    "classic": [
        {},
        {"protocol": "direct"},
        {"protocol": "af"},
        {"protocol": "df", "relays": 2},
        {"code": "ldpc"},
        {"code": "ldpc", "code_file": CODE_FILE},
    ],
}
# Nodes are the same on the air, so only what concerns channels, prefixes and signalling can differ.
ON_THE_AIR = [
    ("dd-ofdm", {"si_db": -3}, ("cp", "signalled_taps", "relay_delay")),
    ("dd-ofdm", {"topology": "two-path"}, ("cp", "signalled_taps", "two_path_profile")),
    ("dd-ofdm", {"topology": "half-duplex"}, ("cp", "signalled_taps")),
    ("ciod", {}, ("pilots", "inter_relay_db", "trust", "ranking")),
    ("virtual-fd", {"forwarding": "crc"}, ("knows_silence", "gain_rd_db")),
    ("turbo-combining", {"relays": ["af"]}, ("cp", "signalled_taps", "whitening")),
]
# It saves time, and changes a decision too rarely for a few trials to show.
MAY_SEEM_IDLE = {"early_stop"}
# A gain that cancels exactly still rounds differently, which can tip one marginal trial.
ROUNDING = 1


@pytest.fixture(scope="module")
def code_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("codes") / "small.qc"
    path.write_text("5 3 17\n0 0 0 0 0\n0 1 2 3 4\n0 2 4 6 8\n")
    return str(path)


def build(name, snr_db, params):
    scheme = schemes.scheme(name)
    return scheme.network(read_table(scheme.parameters, params), snr_db)


def observe(network, medium):
    """Return what every node sends and decides in some seeded trials."""
    if isinstance(medium, LinkMedium):
        is_tilted = medium.sampling == "importance"
        one_message = dataclasses.replace(network, lanes=96)
        flowgraph = cooprelay.LinkFlowgraph(one_message, 1, range(96), None, is_tilted, quiet=True)
        probes = [Probe(flowgraph.top, node, "tx") for node in flowgraph.nodes.values()]
        outcomes = flowgraph.run()
        bursts = [burst for probe in probes for burst in probe.pdus() if len(burst[1])]
        sent = [data.reshape(at["antennas"], 96, -1).swapaxes(0, 1) for at, data in bursts]
    else:
        flowgraph = cooprelay.WaveformFlowgraph(network, 1, range(6), medium, quiet=True)
        with tempfile.TemporaryDirectory() as folder:
            for name, station in flowgraph.stations.items():
                sink = blocks.file_sink(gr.sizeof_gr_complex, f"{folder}/{name}")
                flowgraph.top.connect((station.transmitter, 0), sink)
            outcomes = flowgraph.run()
            # How much follows the last round depends on when the flowgraph ends.
            count = 4 * medium.config(network).round_samples()
            sent = [np.fromfile(f"{folder}/{name}", "c8", count) for name in network.names]
    return [*sent, *(outcome.errors for outcome in outcomes.values())]


@functools.lru_cache(maxsize=16)
def observed(name, snr_db, params, medium):
    return observe(build(name, snr_db, json.loads(params)), medium)


def differences(ones, others):
    """Return in how many trials, or samples on the air, two observations differ."""
    if [one.shape for one in ones] != [other.shape for other in others]:
        return math.inf
    return max(
        np.count_nonzero(~np.isclose(one, other, atol=1e-4).reshape(len(one), -1).all(axis=1))
        for one, other in zip(ones, others, strict=True)
    )


def is_called_idle(setting, network, medium):
    return any(each.is_idle and each.setting == setting for each in medium.notices(network))


def verdicts(name, context, medium, code_file=None, keys=None):
    """Yield each parameter, how many trials it changes, and whether a notice calls it idle."""
    small, snrs = SMALL[name]
    values = OTHER_VALUES[name] | small | context
    for key, value in ((key, values[key]) for key in keys or values):
        changed = small | context | {key: value}
        changed = {key: code_file if each == CODE_FILE else each for key, each in changed.items()}
        pair = changed, {other: each for other, each in changed.items() if other != key}
        try:
            networks = [build(name, snrs[0], params) for params in pair]
            for network in networks:
                medium.check(network)
        except cooprelay.InputError:
            continue
        if value != parameters_of(schemes.scheme(name).parameters)[key].default:
            most = 0
            for snr in snrs:
                if most <= ROUNDING:
                    both = (observed(name, snr, json.dumps(params), medium) for params in pair)
                    most = max(most, differences(*both))
            yield key, most, is_called_idle(key, networks[0], medium)


@pytest.mark.parametrize("name", schemes.NAMES)
def test_every_parameter_is_tried(name):
    assert {*OTHER_VALUES[name], *SMALL[name][0]} == {
        *parameters_of(schemes.scheme(name).parameters)
    }


def contradictions(found):
    return {
        key: "acts, but is called idle" if is_idle else "does nothing, in silence"
        for key, count, is_idle in found
        if (count > ROUNDING if is_idle else count == 0 and key not in MAY_SEEM_IDLE)
    }


@pytest.mark.parametrize(
    ("name", "context"), [(name, each) for name in ON_LINK for each in ON_LINK[name]], ids=str
)
def test_a_parameter_acts_or_is_called_idle(name, context, code_file):
    found = list(verdicts(name, context, LinkMedium(), code_file))
    assert len(found) > len(OTHER_VALUES[name]) / 2
    assert contradictions(found) == {}


@pytest.mark.parametrize(("name", "context", "keys"), ON_THE_AIR, ids=str)
def test_on_the_air_a_parameter_acts_or_is_called_idle(name, context, keys):
    found = list(verdicts(name, context, WaveformMedium(warm_up=1), keys=keys))
    assert len(found) == len(keys)
    assert contradictions(found) == {}


ALL_EXACT = {name: {"ppm": 0} for name in ("source", "relay", "destination")}
WEAKER = {"gain_db": -6}


@pytest.mark.parametrize(
    ("setting", "without", "change"),
    [
        ("ppm", {}, {"ppm": 1}),
        ("ppm", {"timing": "shared"}, {"ppm": 1}),
        ("ppm", {"nodes": ALL_EXACT}, {"ppm": 1}),
        ("ppm", {"nodes": {"relay": {"ppm": 0}}}, {"ppm": 1}),
        ("tolerance_ppm", {"timing": "shared"}, {"tolerance_ppm": 40}),
        ("tolerance_ppm", {"nodes": {"relay": {"ppm": 30}}}, {"tolerance_ppm": 40}),
        ("nodes.source.dc", {}, {"nodes": {"source": {"dc": 0.5}}}),
        ("links.source>relay", {}, {"links": {"source>relay": WEAKER}}),
        ("links.relay>source", {}, {"links": {"relay>source": WEAKER}}),
        (
            "links.relay>source",
            {"links": {"source>relay": WEAKER}},
            {"links": {"source>relay": WEAKER, "relay>source": {"gain_db": -20}}},
        ),
        ("doppler_hz", {}, {"doppler_hz": 5}),
    ],
    ids=str,
)
def test_a_waveform_setting_acts_or_is_called_idle(setting, without, change):
    network = build("two-hop", 8, {})
    before, after = (
        WaveformMedium.from_settings({"warm_up": 1} | without | each) for each in ({}, change)
    )
    acts = differences(observe(network, before), observe(network, after)) > 0
    assert acts != is_called_idle(f"waveform.{setting}", network, after)


@pytest.mark.parametrize("fading", ["block", "symbol", "awgn"])
def test_importance_sampling_acts_or_is_called_idle(fading):
    network = build("soft-nc", 3, {"relay": "af", "p": 11, "fading": fading})
    tilted = LinkMedium("importance")
    acts = differences(observe(network, LinkMedium()), observe(network, tilted)) > 0
    assert acts != is_called_idle("link.sampling", network, tilted)
