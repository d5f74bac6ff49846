# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example is tidy, and headless and released ones run. tests/canvas works the others."""

import re
import subprocess
import sys

import pytest
import yaml

from .helpers import ROOT, grc_environment

CURRENT = sorted(ROOT.glob("examples/*.grc"))
RELEASED = ROOT / "tests/data/format-1/examples"
HEADLESS = [
    *ROOT.glob("examples/*_stages.grc"),
    RELEASED / "ciod_air.grc",
    RELEASED / "soft_nc_stages.grc",
]

# Runs the released live example. Its slider reaches the blocks, though it has no monitor.
DRIVE_GUI = """
import importlib, sys, time
from PyQt5 import Qt
from gnuradio import cooprelay

application = Qt.QApplication([])
top = getattr(importlib.import_module(sys.argv[1]), sys.argv[1])()
own = [block for block in vars(top).values() if isinstance(block, cooprelay.message_block)]
counters = [block for block in own if isinstance(block, cooprelay.error_counter)]
top.start()
top.show()
for snr_db, rounds in ((0, 10), (40, 5), (40, 20)):
    print(f"before {snr_db} dB: {counters[0].rates()[0]:.0%}")
    top.set_snr_db(snr_db)
    counters[0].reset()
    while counters[0].rounds() < rounds:
        application.processEvents()
        time.sleep(0.01)
top.stop()
top.wait()
assert not any(block.rejected() for block in own)
print(f"{counters[0].rounds()} rounds: BER {counters[0].rates()[0]:e}")
"""


@pytest.mark.parametrize(
    "path",
    [*sorted(HEADLESS), RELEASED / "dd_ofdm_live.grc"],
    ids=lambda path: "released-" * (path.parent == RELEASED) + path.stem,
)
def test_example_compiles_and_runs(path, tmp_path):
    def run(*words):
        environment = grc_environment(tmp_path)
        done = subprocess.run(
            words,
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
            timeout=240,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    assert "error" not in run("grcc", "--output", tmp_path, path).lower()
    if path not in HEADLESS:
        output = run(sys.executable, "-c", DRIVE_GUI, path.stem)
        assert int(re.search(r"before 40 dB: (\d+)%", output)[1]) > 20
    else:
        output = run(sys.executable, f"{path.stem}.py")
    assert "rejected" not in output
    rounds, error_rate = re.search(r"(\d+) rounds: [BS]ER (\S+?),?\s", output).groups()
    assert int(rounds) > 0
    assert float(error_rate) < 0.3  # guessing gives 0.5


@pytest.mark.parametrize("path", CURRENT, ids=lambda path: path.stem)
def test_an_example_says_what_to_try_and_one_on_the_air_is_small(path):
    blocks = yaml.safe_load(path.read_text())["blocks"]
    [note] = [block["parameters"] for block in blocks if block["id"] == "note"]
    assert len(note["comment"].splitlines()) > 1
    kinds = [block["id"] for block in blocks]
    assert "cooprelay_air_channel" not in kinds or len(["options", *kinds]) <= 20
    assert not path.stem.endswith("_air") or "channels_channel_model" in kinds


def test_every_example_opens_without_errors_fits_the_screen_and_hides_no_wire(tmp_path):
    paths = CURRENT
    line = [
        "xvfb-run",
        "--auto-servernum",
        sys.executable,
        "-m",
        "tools.grc_pictures",
        tmp_path,
        *paths,
    ]
    done = subprocess.run(
        line, cwd=ROOT, env=grc_environment(tmp_path), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(list(tmp_path.glob("*.png"))) == len(paths)
