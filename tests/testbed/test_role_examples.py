# SPDX-License-Identifier: GPL-3.0-or-later
"""The released flowgraphs for each role still form a network; so does the blocked testbed."""

import re
import subprocess
import sys

import pytest
import yaml
from gnuradio.cooprelay.cli import main

from ..helpers import ROOT, grc_environment

ROLES = [
    ROOT / f"tests/data/format-1/examples/dd_ofdm_{role}.grc"
    for role in ("source", "relay", "destination")
]

# Runs flowgraphs, given as MODULE DEVICE pairs, and prints the error rates once all have locked.
DRIVE = """
import importlib, sys, time

pairs = zip(sys.argv[1::2], sys.argv[2::2])
tops = [getattr(importlib.import_module(name), name)(device=device) for name, device in pairs]
counters = [top.counter for top in tops if hasattr(top, "counter")]
for top in tops:
    top.start()
for _ in ("locking", "counting"):
    for counter in counters:
        counter.reset()
    while min(counter.rounds() for counter in counters) < 4:
        time.sleep(0.02)
print("rates", *(counter.rates()[0] for counter in counters))
print("bursts", *(top.transmitter.status().bursts for top in tops if top.name().count("relay")))
for top in tops:
    top.stop()
for top in tops:
    top.wait()
"""


def run(folder, *words):
    options = {"cwd": folder, "env": grc_environment(folder), "timeout": 280}
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roles")
    run(folder, "grcc", "--output", folder, *ROLES)
    return folder


def test_the_roles_form_a_network(air, compiled):
    pairs = []
    for path in ROLES:
        blocks = {block["name"]: block for block in yaml.safe_load(path.read_text())["blocks"]}
        device = blocks["device"]["parameters"]["value"]
        assert device.startswith("type=cooprelay,")
        for name in ("usrp_source", "usrp_sink"):
            assert blocks[name]["parameters"]["dev_addr"] == "device"
        pairs += [path.stem, f"{device},air={air},speed=1000,step=0.005,patience=250"]
    output = run(compiled, sys.executable, "-c", DRIVE, *pairs)
    assert max(map(float, re.search("rates (.+)", output)[1].split())) < 0.01
    assert min(map(int, re.search("bursts (.+)", output)[1].split())) > 0


def test_the_virtual_testbed_file_carries_a_file_round_its_wall(air, tmp_path):
    text = (ROOT / "examples/testbeds/virtual-blocked.yaml").read_text()
    assert text.count("device: ") == text.count("device: type=cooprelay,air=blocked") == 3
    (tmp_path / "t.yaml").write_text(text.replace("air=blocked", f"air={air},patience=250"))
    (tmp_path / "in").write_bytes(b"round the wall" * 200)
    words = tmp_path / "in", tmp_path / "out", "--testbed", tmp_path / "t.yaml"
    assert main(["transfer", "dd-ofdm", *map(str, words)]) == 0
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()
