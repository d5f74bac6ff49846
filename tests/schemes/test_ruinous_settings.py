# SPDX-License-Identifier: GPL-3.0-or-later
"""A setting that a notice calls ruinous makes errors, and its harmless neighbour has neither."""

import pytest
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base.parameters import read_table
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium

OFDM = {"subcarriers": 64, "info_bits": 378, "interleaver": [8, 16], "modulation": "64qam"}
ONE_STREAM = {"tx_antennas": 1, "relays": [], "modulation": "16qam", "coded_bits": 512}
QAM = {"modulation": "16qam"}


def outcome(name, params, medium, trials):
    """Return whether any trial fails at 90 dB, and the settings that notices blame."""
    scheme = schemes.scheme(name)
    network = scheme.network(read_table(scheme.parameters, params), 90)
    blamed = [notice.setting for notice in medium.notices(network) if not notice.is_idle]
    return medium.play(network, 1, range(trials))["ber"].errors.any(), blamed


@pytest.mark.parametrize(
    ("name", "params", "setting", "harmless", "ruinous"),
    [
        ("dd-ofdm", OFDM | {"relay_delay": 16}, "cp", 40, 2),
        ("dd-ofdm", OFDM, "si_db", -40, 10),
        ("dd-ofdm", OFDM | {"topology": "two-path", "two_path_profile": [1] * 8}, "cp", 7, 0),
        ("dd-ofdm", OFDM | {"topology": "two-path"}, "two_path_profile", [0, 1], [0, 0]),
        ("ciod", {}, "rotation_deg", 26.565, 45),
        ("ciod", QAM, "rotation_deg", 30, 26.565),
        ("virtual-fd", {"relay_detector": "mmse", "pe": "none", "frames": 4}, "antennas", 2, 1),
        ("turbo-combining", ONE_STREAM | {"taps": 40}, "cp", 39, 0),
        ("turbo-combining", {"relays": [], "taps": 1}, "tx_antennas", 1, 2),
        ("turbo-combining", QAM | {"relays": ["df"]}, "tx_antennas", 2, 3),
        ("turbo-combining", QAM, "combiner", "virtual-antenna", "llr"),
    ],
    ids=str,
)
def test_a_parameter(name, params, setting, harmless, ruinous):
    assert outcome(name, params | {setting: harmless}, LinkMedium(), 64) == (False, [])
    assert outcome(name, params | {setting: ruinous}, LinkMedium(), 64) == (True, [setting])


def on_link(**change):
    return {"links": {"source>relay": change}}


def on_relay(**fault):
    return {"nodes": {"source": {"ppm": 0}, "relay": {"ppm": 0} | fault}}


SHARED = {"timing": "shared"}
FINDING = {"automatic_advance": True, "note_bytes": 16}


@pytest.mark.parametrize(
    ("name", "setting", "harmless", "ruinous"),
    [
        ("two-hop", "guard", on_link(taps=[1] * 9), on_link(taps=[1] * 20)),
        ("two-hop", "guard", on_link(taps=[1] * 20) | {"guard": 76}, on_link(taps=[1] * 20)),
        ("two-hop", "guard", on_link(delay=40), on_link(delay=40) | SHARED),
        ("dd-ofdm", "guard", on_link(delay=12), on_link(delay=24)),
        ("dd-ofdm", "guard", {"advance": 12}, {"advance": 24}),
        ("two-hop", "turnaround", on_link(delay=220), on_link(delay=300)),
        ("two-hop", "nodes.relay.ppm", on_relay(ppm=12), on_relay(ppm=15)),
        ("two-hop", "nodes.relay.offset_hz", on_relay(offset_hz=-28e3), on_relay(offset_hz=-4e4)),
        (
            "two-hop",
            "nodes.relay.offset_hz",
            on_relay(offset_hz=400) | SHARED,
            on_relay(offset_hz=1000) | SHARED,
        ),
        ("dd-ofdm", "doppler_hz", {"doppler_hz": 1}, {"doppler_hz": 200}),
        ("two-hop", "start_delay", SHARED | {"start_delay": 0.005}, SHARED | {"start_delay": 0.03}),
        ("two-hop", "warm_up", {"warm_up": 1}, {"warm_up": 0}),
        ("two-hop", "warm_up", FINDING | {"warm_up": 6}, FINDING),
        ("two-hop", "image_db", {"image_db": -30}, {"image_db": -10}),
        (
            "two-hop",
            "nodes.relay.phase_noise_deg",
            on_relay(phase_noise_deg=1),
            on_relay(phase_noise_deg=12),
        ),
    ],
    ids=str,
)
def test_a_waveform_setting(name, setting, harmless, ruinous):
    params = QAM | ({"info_bits": 2000} if name == "dd-ofdm" else {})
    good, bad = (WaveformMedium.from_settings({"warm_up": 2} | s) for s in (harmless, ruinous))
    assert outcome(name, params, good, 8) == (False, [])
    assert outcome(name, params, bad, 8) == (True, [f"waveform.{setting}"])


def test_an_amplitude_is_blamed_once_it_costs_snr():
    network, errors, blamed = schemes.network("two-hop", 15, **QAM), {}, {}
    for amplitude in (0.15, 0.3, 0.6):
        medium = WaveformMedium(amplitude=amplitude, warm_up=1)
        errors[amplitude] = medium.play(network, 1, range(12))["ber"].errors.sum()
        blamed[amplitude] = [notice.setting for notice in medium.notices(network)]
    assert errors[0.3] < 1.05 * errors[0.15] < 0.7 * errors[0.6]
    assert blamed == {0.15: [], 0.3: [], 0.6: ["waveform.amplitude"]}
