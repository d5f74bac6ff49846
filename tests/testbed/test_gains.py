# SPDX-License-Identifier: GPL-3.0-or-later
"""Bringing a node up: what it shows of its levels, its gains, and what it keeps of its radio."""

import json
import os
import pty
import re
import socket
import subprocess
import sys
from signal import SIGINT

import numpy as np
import pytest
import sigmf
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.usrp import Usrp

from ..air_helpers import Heard, pair
from ..helpers import complex_normal
from .bench import FLAWLESS, uhd

TWO_PATH = ["dd-ofdm", "--set", "topology=two-path", "--testbed", "lab.yaml"]
SOURCE = cooprelay.network("turbo-combining", snr_db=20).nodes[0]


@pytest.fixture
def start():
    started = []

    def start(role, *words, stdin=subprocess.PIPE):
        line = [sys.executable, "-m", "gnuradio.cooprelay", "node", *TWO_PATH, "--role", role]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        started.append(subprocess.Popen([*line, *words], stdin=stdin, **output))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def shown(process, pattern, holds=lambda *_numbers: True):
    """Read on until a line has the pattern, with numbers for which the condition holds."""
    for line in process.stdout:
        if (found := re.search(pattern, line)) and holds(*map(float, found.groups())):
            return line
    pytest.fail(f"the node ended without showing {pattern}")


def typed(process, text):
    print(text, file=process.stdin, flush=True)


def test_the_levels_are_those_of_the_samples(rng):
    samples = 1e-3 * complex_normal(rng, 300_000) + 0.05
    samples[:125_000] += 0.1 * complex_normal(rng, 125_000)
    samples[128_000:153_000:128] = 1j
    status = Heard(pair(), samples).status
    assert status.level == pytest.approx(np.var(samples[:250_000]), rel=0.02)
    assert status.noise_floor == pytest.approx(1e-6, rel=0.02)
    assert status.clipped_share == pytest.approx(0.1, abs=0.002)


def test_a_node_that_hears_no_network_shows_its_levels_and_follows_typed_gains(write, start):
    write(f"product=B210,{FLAWLESS},noise_db=-70", {"rx_gain": 0, "max_rx_gain": 68.6})
    node = start("destination", "--rx-gain", "20", "--commands")
    levels = r"listening for the network; level (\S+) dBFS, noise floor (\S+) dBFS"
    assert "clipping" not in shown(node, levels, lambda level, floor: level == floor == -50)
    typed(node, "rx +10")
    shown(node, "now tx_gain 0 dB, rx_gain 30 dB")
    shown(node, levels, lambda level, floor: level == floor == -40)
    typed(node, "rx 69\nlouder!\nRX_GAIN 68.6 dB")
    shown(node, "rx_gain is 69, but must be at most max_rx_gain, 68.6. It stays at .* 30 dB")
    shown(node, "'louder!' changes nothing")
    shown(node, "rx_gain 68 dB")  # the radio's own step would lead to 69
    shown(node, r"clipping (\S+)% of the time", lambda share: share > 99)


def test_a_gain_that_is_typed_into_a_terminal_reaches_the_air_and_is_kept(write, start, tmp_path):
    write("path_db=-50,noise_db=-70", {"rx_gain": 0}, turnaround=0.005)
    keyboard, terminal = pty.openpty()
    source = start("source", "--tx-gain", "10", "--out", "out", "--record", "kept", stdin=terminal)
    destination = start("destination", "--out", "out", "--commands")
    snr = r"SNR from source (\S+) dB"
    shown(source, "Type 'tx 40'")
    shown(destination, snr, lambda db: abs(db - 16.5) < 1)
    os.write(keyboard, b"tx 22\n")
    shown(destination, snr, lambda db: abs(db - 28.5) < 1)
    typed(destination, "rx 3")
    shown(destination, "rx_gain 3 dB")
    for node in (destination, source):
        node.send_signal(SIGINT)
        node.communicate()
    os.close(keyboard)
    os.close(terminal)

    lines = map(json.loads, (tmp_path / "out/nodes.jsonl").read_text().splitlines())
    radio = {line["role"]: line["radio"] for line in lines}["source"]
    recording = sigmf.sigmffile.fromfile(tmp_path / "kept/source.sigmf-meta")
    recording.validate()
    assert recording.get_global_field("cooprelay:radio") == radio
    [change] = radio.pop("gain_changes")
    assert change["tx_gain"] == [22]
    assert radio == {
        "model": "virtual",
        "serials": ["source"],
        "frequency": 2.4e9,
        "sample_rate": 1e6,
        "tx_gain": [10],
        "rx_gain": [0],
        "host": socket.gethostname(),
        "uhd_version": uhd.get_version_string(),
    }
    assert "not valid: gain changed" in (tmp_path / "out/results.csv").read_text()


def test_a_scripts_standard_input_is_left_alone(write, start):
    write("speed=1000")
    readable, writable = os.pipe()
    os.write(writable, b"tx 30\n")
    said, _ = start("source", "--rounds", "20", stdin=readable).communicate()
    assert ("tx_gain" in said, os.read(readable, 100)) == (False, b"tx 30\n")
    os.close(readable)
    os.close(writable)


def test_no_gain_passes_the_files_maximum(write):
    radio = {"tx_gain": [20, 38], "max_tx_gain": 40.1, "max_rx_gain": 12}
    usrp = Usrp(cooprelay.load_testbed(write("product=B210", radio)), SOURCE)
    assert usrp.gains("rx_gain") == [12, 12]  # in place of the middle of the range
    with pytest.raises(cooprelay.InputError, match="tx_gain is 41, but must be at most max_tx"):
        usrp.set_gain("tx_gain", 3, is_step=True)
    assert usrp.gains("tx_gain") == [20, 38]
    for bad in (float("nan"), -1):
        with pytest.raises(cooprelay.InputError, match="must be from 0 to 89.75"):
            usrp.set_gain("tx_gain", bad)
    usrp.set_gain("tx_gain", 40.1)
    assert usrp.gains("tx_gain") == [40, 40]


@pytest.mark.parametrize(
    ("radio", "words", "fault"),
    [
        ({"tx_gain": [1, 41]}, "", r"lab.yaml:\d+.*tx_gain is \[1, 41\], but must be at most max_"),
        ({}, "--tx-gain 41", "--tx-gain for source: tx_gain is 41, but must be at most max_tx"),
        ({}, "--tx-gain 3 --tx-gain source=41", "must be at most max_tx_gain, 40"),
        ({}, "--rx-gain 95", "--rx-gain for source: rx_gain is 95, but must be from 0 to 90"),
        ({}, "--rx-gain sorce=5", "the roles are source, destination"),
        ({}, "--tx-gain loud", "--tx-gain is 'loud', but must be a number"),
    ],
)
@pytest.mark.parametrize("command", ["node --role source", "sound", "transfer"])
def test_a_bad_gain_is_refused_by_every_command(write, capsys, command, radio, words, fault):
    write(radio=radio | {"max_tx_gain": 40})
    files = ["lab.yaml", "out"] * (command == "transfer")
    name, *role = command.split()
    assert main([name, TWO_PATH[0], *files, *TWO_PATH[1:], *role, *words.split()]) == 2
    assert re.search(fault, capsys.readouterr().err)
