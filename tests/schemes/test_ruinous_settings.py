# SPDX-License-Identifier: GPL-3.0-or-later
"""A setting that a notice calls ruinous makes errors, and its harmless neighbour has neither."""

import pytest
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base.parameters import read_table
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium

OFDM = {"subcarriers": 64, "info_bits": 378, "interleaver": [8, 16], "modulation": "64qam"}
ONE_STREAM = {"tx_antennas": 1, "relays": [], "modulation": "16qam", "coded_bits": 512}
QAM = {"modulation": "16qam"}


def outcome(name, params, medium, trials, snr_db=90):
    """Return whether any trial fails at a very high SNR, and the settings that notices blame."""
    scheme = schemes.scheme(name)
    network = scheme.network(read_table(scheme.parameters, params), snr_db)
    blamed = [notice.setting for notice in medium.notices(network) if not notice.is_idle]
    return medium.play(network, 1, range(trials))["ber"].errors.any(), blamed


@pytest.mark.parametrize(
    ("name", "params", "setting", "harmless", "ruinous"),
    [
        ("dd-ofdm", OFDM | {"relay_delay": 16}, "cp", 40, 2),
        ("dd-ofdm", OFDM, "si_db", -40, 10),
        ("dd-ofdm", OFDM | {"topology": "two-path", "two_path_profile": [1] * 8}, "cp", 7, 0),
        ("dd-ofdm", OFDM | {"topology": "two-path"}, "two_path_profile", [0, 1], [0, 0]),
        ("dd-ofdm", OFDM | {"si_db": -12, "loop_gain_cap": 0.9}, "rx_taps", "all", 1),
        ("dd-ofdm", OFDM, "relay_snr_db", 80, 10),
        ("soft-nc", {"relay": "df", "p": 31}, "relay_snr_db", None, 1),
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
NO_TONE = {"phase_tone": False}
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
        ("dd-ofdm", "doppler_hz", {"doppler_hz": 0.2}, {"doppler_hz": 200}),
        ("two-hop", "image_db", {"image_db": -15}, {"image_db": -6}),
        (
            "two-hop",
            "nodes.relay.phase_noise_deg",
            on_relay(phase_noise_deg=1) | NO_TONE,
            on_relay(phase_noise_deg=12) | NO_TONE,
        ),
        (
            "two-hop",
            "nodes.relay.phase_noise_deg",
            on_relay(phase_noise_deg=10),
            on_relay(phase_noise_deg=25),
        ),
    ],
    ids=str,
)
def test_a_waveform_setting(name, setting, harmless, ruinous):
    params = QAM | ({"info_bits": 2000} if name == "dd-ofdm" else {})
    good, bad = (WaveformMedium.from_settings({"warm_up": 2} | s) for s in (harmless, ruinous))
    assert outcome(name, params, good, 8) == (False, [])
    assert outcome(name, params, bad, 8) == (True, [f"waveform.{setting}"])


@pytest.mark.parametrize(
    "settings", [{}, FINDING, SHARED | {"start_delay": 0.03}], ids=["lock", "advance", "delay"]
)
def test_a_warm_up_that_is_too_short_is_made_longer(settings):
    medium = WaveformMedium.from_settings({"warm_up": 0} | settings)
    assert outcome("two-hop", QAM, medium, 8) == (False, [])


@pytest.mark.parametrize(
    ("name", "params", "harmless", "harmful"),
    [
        ("ciod", {"modulation": "64qam", "symbols_per_slot": 64}, {}, {"image_db": -18}),
        ("ciod", {"modulation": "64qam", "rotation_deg": 9.75}, {}, {"compression_db": 3}),
        ("two-hop", {"modulation": "64qam"}, {"phase_noise_deg": 4}, {"phase_noise_deg": 10}),
    ],
    ids=str,
)
def test_distortion_is_blamed_by_what_the_scheme_needs(name, params, harmless, harmful):
    good, bad = (WaveformMedium.from_settings({"warm_up": 2} | s) for s in (harmless, harmful))
    assert outcome(name, params, good, 12) == (False, [])
    assert outcome(name, params, bad, 24) == (True, [f"waveform.{key}" for key in harmful])


@pytest.mark.parametrize(("gain_db", "blamed"), [(-30, []), (-120, ["waveform.nodes.relay.dc"])])
def test_a_dc_offset_is_blamed_only_beside_a_far_weaker_signal(gain_db, blamed):
    medium = WaveformMedium.from_settings(on_relay(dc=1, ppm=3) | on_link(gain_db=gain_db))
    assert outcome("two-hop", QAM, medium, 8, 200) == (bool(blamed), blamed)


def test_no_floor_is_told_of_at_an_snr_whose_noise_hides_it():
    medium = WaveformMedium(image_db=-30, phase_noise_deg=1.5, doppler_hz=1)
    told = {snr_db: medium.notices(schemes.network("ciod", snr_db)) for snr_db in (15, 40)}
    assert not told[15]
    assert told[40]


def test_a_relay_whose_payload_is_far_below_its_training_is_blamed():
    params = {"gain_rd": 1e9, "gain_sd": 1e-9, "gamma": 0.4, "info_bits": 2000, "si_db": -170}
    weakened = WaveformMedium.from_settings({"warm_up": 2} | on_link(gain_db=-120))
    assert outcome("dd-ofdm", params, WaveformMedium(warm_up=2), 8, 180) == (False, [])
    assert outcome("dd-ofdm", params, weakened, 8, 180) == (True, ["relay>destination"])


@pytest.mark.parametrize(
    ("name", "params", "setting", "harmless", "harmful"),
    [
        ("dd-ofdm", {"topology": "no-direct", "info_bits": 2000}, "signalled_taps", 4, 1),
        ("classic", {"protocol": "af", "direct_db": -60}, "reports", "subcarriers", "mean"),
    ],
    ids=str,
)
def test_taps_that_a_relay_does_not_describe_are_blamed(name, params, setting, harmless, harmful):
    first_hop = "source>relay1" if name == "classic" else "source>relay"
    medium = WaveformMedium.from_settings({"warm_up": 2, "links": {first_hop: {"taps": [1, 1, 1]}}})
    assert outcome(name, params | {setting: harmless}, medium, 6) == (False, [])
    assert outcome(name, params | {setting: harmful}, medium, 6)[1] == [setting]


def test_an_amplitude_is_blamed_once_it_costs_snr():
    network, errors, blamed = schemes.network("two-hop", 15, **QAM), {}, {}
    for amplitude in (0.15, 0.3, 0.6):
        medium = WaveformMedium(amplitude=amplitude, warm_up=1)
        errors[amplitude] = medium.play(network, 1, range(12))["ber"].errors.sum()
        blamed[amplitude] = [notice.setting for notice in medium.notices(network)]
    assert errors[0.3] < 1.05 * errors[0.15] < 0.7 * errors[0.6]
    assert blamed == {0.15: [], 0.3: [], 0.6: ["waveform.amplitude"]}
