# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's demo: ffmpeg's video goes round a wall, and the destination's monitor shows how."""

import json
import shlex
import signal
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from ..helpers import ROOT, wait_until
from ..test_docs import fenced
from ..testbed.namespaces import Namespace
from .flowgraphs import environment

FRAMES = 40
RAW = "-frames:v", str(FRAMES), "-pix_fmt", "gray", "-f", "rawvideo"
# The command, with what its window shows written to a file at each look.
WATCHED = """
import json, os, sys
from gnuradio.cooprelay.canvas.monitor import MonitorWindow
from gnuradio.cooprelay.cli import main

def look(window, look=MonitorWindow._look):
    look(window)
    picture = window.network.grab().toImage()
    shown = {
        "headline": window.headline.text(),
        "links": {">".join(ends): text for ends, text in window.network.labels.items()},
        "goodput": window.watch.present_goodput,
        "mean": window.watch.goodput,
        "errors_drawn": any(line.yData is not None for line in window.errors.lines),
        "arrow": any(picture.pixelColor(x, 150).name() == "#0072b2" for x in range(300)),
    }
    with open("shown.new", "w") as file:
        json.dump(shown, file)
    os.replace("shown.new", "shown.json")

MonitorWindow._look = look
sys.exit(main(sys.argv[1:]))
"""


def test_video_goes_round_the_wall_and_stops_without_the_relay(tmp_path):
    [recipe] = [text for _, text in fenced(ROOT / "docs/live-traffic.md") if "ffmpeg" in text]
    lines = recipe.replace("\\\n", " ").replace("examples/", f"{ROOT}/examples/").splitlines()
    destination, relay, source, player, camera = (shlex.split(line)[1:] for line in lines)
    command = sys.executable, "-m", "gnuradio.cooprelay"

    def shown():
        assert window.poll() is None
        path = tmp_path / "shown.json"
        return json.loads(path.read_text()) if path.exists() else {"headline": "", "links": {}}

    with closing(Namespace()) as namespace, (tmp_path / "said.txt").open("w") as said:
        namespace.ip("link set lo up")
        options = {
            "cwd": tmp_path,
            "env": environment(),
            "stdin": subprocess.DEVNULL,
            "stderr": said,
        }
        window = namespace.start(sys.executable, "-c", WATCHED, *destination[1:], **options)
        relaying = namespace.start(*command, *relay[1:], **options)
        # On a busy host the virtual air is slower than the camera.
        namespace.start(*command, *source[1:], "--queue", 600, **options)
        viewer = namespace.start("ffmpeg", *player[3:], *RAW, "seen.raw", **options)
        wait_until(lambda: shown()["links"].get("source>relay", "").endswith("dB"))
        namespace.start(*camera, **options)
        assert viewer.wait() == 0
        wait_until(lambda: "until acknowledged" in shown()["headline"] and shown()["goodput"] > 30)
        during = shown()
        relaying.send_signal(signal.SIGINT)
        wait_until(lambda: shown()["goodput"] == 0)
        assert shown()["mean"] > 5
        wait_until(lambda: shown()["links"]["relay>destination"] == "not heard")
        namespace.start(*command, *relay[1:], **options)
        wait_until(lambda: shown()["goodput"] > 30)

    picture = camera[camera.index("-f") :][:4]
    sent = subprocess.run(["ffmpeg", *picture, *RAW, "-"], capture_output=True, check=True).stdout
    sent, seen = np.frombuffer(sent, np.uint8), np.fromfile(tmp_path / "seen.raw", np.uint8)
    assert np.abs(sent.astype(int) - seen).reshape(FRAMES, -1).mean(axis=1).max() < 4
    assert during["links"]["source>destination"] == "not heard"
    # The file's path of -20 dB, its gain of 10 dB and its echo, at an amplitude of 0.15.
    assert float(during["links"]["source>relay"][:-3]) == pytest.approx(37, abs=3)
    assert during["links"]["relay>destination"].endswith("dB")
    assert during["errors_drawn"] and during["arrow"]
