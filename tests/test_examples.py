# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example is tidy, and headless and released ones run. tests/canvas works the others."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from .canvas.flowgraphs import HERE, XVFB, environment
from .helpers import ROOT

CURRENT = sorted(ROOT.glob("examples/*.grc"))
RELEASED = ROOT / "tests/data/format-1/examples"
HEADLESS = [
    *ROOT.glob("examples/*_stages.grc"),
    RELEASED / "ciod_air.grc",
    RELEASED / "soft_nc_stages.grc",
]

# Runs the released live example. Its slider reaches the blocks, though it has no monitor.
DRIVE_GUI = """
import importlib, sys
from gate import Rounds
from PyQt5 import Qt
from gnuradio import cooprelay

application, network = Qt.QApplication([]), Rounds()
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
        network.play()
top.stop()
top.wait()
assert not any(block.rejected() for block in own)
print(f"{counters[0].rounds()} rounds: BER {counters[0].rates()[0]:e}")
"""


def run(folder, *words):
    paths = f"{HERE}:{environment()['PYTHONPATH']}"
    options = {"cwd": folder, "env": environment(PYTHONPATH=paths), "stdin": subprocess.DEVNULL}
    done = subprocess.run(words, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """By the examples' folder, that of their programs. Released ones have the same names."""
    folders = {}
    for paths in (CURRENT, sorted(RELEASED.glob("*.grc"))):
        folder = folders[paths[0].parent] = tmp_path_factory.mktemp("compiled")
        said = run(folder, "grcc", "--output", folder, *paths)
        assert "error" not in said.lower()
        assert "Warning" not in said or paths is not CURRENT
    return folders


@pytest.mark.parametrize("name", ["file_transfer", "stock_channel"])
def test_a_file_example_as_it_stands_copies_its_file(compiled, name):
    folder = compiled[ROOT / "examples"]
    (folder / "received.txt").unlink(missing_ok=True)
    assert run(folder, sys.executable, f"{name}.py") == ""
    original = Path("/usr/share/common-licenses/GPL-3")
    assert (folder / "received.txt").read_bytes() == original.read_bytes()


def test_the_stock_models_cost_packets_on_links_that_are_steady_without_them(compiled):
    script = (
        "import stock_channel; top = stock_channel.stock_channel(); top.run();"
        "print(top.destination.receiver.status().bad_packets)"
    )
    lost = int(run(compiled[ROOT / "examples"], sys.executable, "-c", script))
    assert lost > 0


@pytest.mark.parametrize(
    "path",
    [*sorted(HEADLESS), RELEASED / "dd_ofdm_live.grc"],
    ids=lambda path: "released-" * (path.parent == RELEASED) + path.stem,
)
def test_example_compiles_and_runs(path, compiled):
    folder = compiled[path.parent]
    if path not in HEADLESS:
        output = run(folder, sys.executable, "-c", DRIVE_GUI, path.stem)
        assert int(re.search(r"before 40 dB: (\d+)%", output)[1]) > 20
    else:
        output = run(folder, sys.executable, f"{path.stem}.py")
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
        *XVFB,
        sys.executable,
        "-m",
        "tools.grc_pictures",
        tmp_path,
        *paths,
    ]
    done = subprocess.run(
        line, cwd=ROOT, env=environment(), capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(list(tmp_path.glob("*.png"))) == len(paths)
