# SPDX-License-Identifier: GPL-3.0-or-later
"""What follows from the air's choices: testbeds agree, and what earlier releases stored opens."""

import shutil
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main, on_air
from gnuradio.cooprelay.experiment.loading import load_scenario

STORED = Path(__file__).parents[1] / "data" / "classic-taps"
"""Made when header_repeats was 4 by default, and classic's relays reported only a mean."""
TESTBED = "frequency: 2.4e9\nroles: {source: {device: 'type=cooprelay,serial=a', tx_gain: 0}}\n"


def point(snr_db):
    return load_scenario({"scheme": "soft-nc", "snr_db": snr_db}).point("soft-nc", snr_db)


def test_nodes_of_a_testbed_agree_and_are_told_of_weak_headers(tmp_path, caplog):
    (path := tmp_path / "lab.yaml").write_text(TESTBED)
    assert on_air.open_testbed(str(path), point(30)).air.header_repeats == 4
    assert not caplog.text
    assert on_air.open_testbed(str(path), point(-6)).air.header_repeats == 4
    assert "header_repeats is 4, which causes an error floor" in caplog.text
    path.write_text(TESTBED + "header_repeats: auto\n")
    with pytest.raises(cooprelay.InputError, match="would not agree"):
        on_air.open_testbed(str(path), point(30))


def test_the_virtual_radios_of_one_command_get_the_headers_that_they_need(caplog):
    air = on_air.open_testbed("virtual", point(-6), private=True).air
    assert air.settled(point(-6).network()).header_repeats > 4
    assert not caplog.text


def test_an_earlier_recording_of_classic_with_taps_replays(capsys):
    assert main(["replay", str(STORED / "recording")]) == 0
    assert "3 rounds decoded: ber 1.667e-01 (48 of 288)" in capsys.readouterr().out


def test_an_earlier_folder_takes_its_scenario_again(tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "results")
    scenario = {"scheme": "classic", "snr_db": 40, "medium": "waveform", "waveform": {"warm_up": 1}}
    scenario["params"] = {"protocol": "af", "direct_db": -60, "payload_bits": 96}
    scenario["channels"] = {"all": {"taps": [1, 1]}}
    assert cooprelay.simulate(scenario, trials=2, out=folder, workers=1).rows[0].trials == 2
    scenario["waveform"]["header_repeats"] = 8
    with pytest.raises(cooprelay.InputError, match="header_repeats is auto there and 8 here"):
        cooprelay.simulate(scenario, trials=2, out=folder, workers=1)


@pytest.mark.parametrize(
    ("waveform", "has_theory"),
    [
        ({"links": {"source>relay1": {"delay": 3}}}, True),
        ({"links": {"source>relay1": {"taps": [1, 1]}}}, False),
        ({"doppler_hz": 5}, False),
    ],
    ids=str,
)
def test_the_theory_is_withheld_if_the_medium_changes_the_links(waveform, has_theory):
    scenario = {"scheme": "classic", "snr_db": 9, "medium": "waveform", "waveform": waveform}
    assert bool(load_scenario(scenario).theory("classic", 9)) == has_theory


def test_the_theory_follows_a_gain_that_the_medium_changes():
    weaker = {"links": {"source>relay1": {"gain_db": -6}}}
    on_air = load_scenario(
        {"scheme": "classic", "snr_db": 9, "medium": "waveform", "waveform": weaker}
    )
    given = load_scenario({"scheme": "classic", "snr_db": 9, "params": {"source_relay_db": -6}})
    assert on_air.theory("classic", 9) == pytest.approx(given.theory("classic", 9))
