# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release stored in which dd-ofdm's no-direct split its power by (28), with 4 taps."""

import shutil
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.recording.recorded import Recording

STORED = Path(__file__).parents[1] / "data" / "no-direct"


def test_its_recording_is_decoded_with_the_split_that_was_sent(capsys):
    assert main(["replay", str(STORED / "recording")]) == 0
    assert "ber 0.000e+00 (0 of 174)" in capsys.readouterr().out
    config = Recording(STORED / "recording/destination.sigmf-meta").network.config
    assert config.source_power == pytest.approx(cooprelay.power_allocation(1e-4))


def test_its_recording_on_radios_gives_its_file_without_a_lead_in_or_a_phase_tone(tmp_path):
    """16QAM with lanes, over virtual B210s."""
    stored = STORED.with_name("on-radios")
    assert main(["replay", str(stored), "--file", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out").read_bytes() == (stored / "carried.txt").read_bytes()


def test_its_results_open_and_their_folder_goes_on_with_the_new_defaults(tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "results")
    assert cooprelay.Results.load(folder).curve(metric="ber")[0].trials == 3
    given = {"params": {"signalled_taps": "auto"}, "trials": 5, "workers": 1, "out": folder}
    results = cooprelay.simulate(folder / "scenario.yaml", **given)
    assert results.curve(metric="ber")[0].trials == 5
