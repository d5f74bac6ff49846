# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs, edited as on the canvas, compiled and run."""

import copy
import functools
import itertools
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import canvas
from gnuradio.grc.core import Messages
from gnuradio.grc.core.platform import Platform

from ..helpers import ROOT, grc_environment

HERE = Path(__file__).parent
XVFB = "xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24"


def environment(**changes):
    """All of GRC's tools share one home, and so read the block definitions only once."""
    home = Path(os.environ["XDG_CACHE_HOME"], "home")
    home.mkdir(exist_ok=True)
    return grc_environment(home) | changes


@functools.cache
def platform():
    """What grcc builds at each of its starts."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("HOME", "GRC_BLOCKS_PATH"):
            patch.setenv(name, environment()[name])
        # Earlier releases of GRC fix their cache's place when they are imported.
        cache = os.path.expandvars("$HOME/.cache/grc_gnuradio/cache_v2.json")
        patch.setattr("gnuradio.grc.core.Constants.CACHE_FILE", cache, raising=False)
        version = {"version": gr.version(), "version_parts": ("3", "10", "0")}
        made = Platform(name="tests", prefs=gr.prefs(), **version)
        made.build_library()
    return made


class Example:
    """One of examples/, or with `empty` a canvas without blocks and without a window."""

    def __init__(self, name, folder, empty=False):
        self.name, self.folder = name, folder
        path = ROOT / f"examples/{'file_transfer' if empty else name}.grc"
        self.document = yaml.safe_load(path.read_text())
        if empty:
            self.document |= {"blocks": [], "connections": []}
            self.document["options"]["parameters"]["id"] = name

    def block(self, name):
        return next(block for block in self.document["blocks"] if block["name"] == name)

    def set(self, name, **fields):
        self.block(name)["parameters"] |= {key: str(value) for key, value in fields.items()}

    def drop(self, kind, name=None, **fields):
        """Add a block, by default with the ID that GRC gives it. Return that."""
        name = name or f"{kind}_{sum(each['id'] == kind for each in self.document['blocks'])}"
        states = {"coordinate": [8, 8], "rotation": 0, "state": "enabled"}
        self.document["blocks"].append(
            {"name": name, "id": kind, "parameters": {}, "states": states}
        )
        self.set(name, **fields)
        return name

    def remove(self, *names):
        self.document["blocks"] = [b for b in self.document["blocks"] if b["name"] not in names]
        wires = self.document["connections"]
        wires[:] = [wire for wire in wires if not {wire[0], wire[2]} & set(names)]

    def wire(self, *ends):
        """Each end is `block` or `block.port`, and feeds the next."""
        ports = [[*end.split("."), "0"][:2] for end in ends]
        self.document["connections"] += [a + b for a, b in itertools.pairwise(ports)]

    def copy(self, *names):
        """Copy and paste these blocks, with the wires among them. The copies' names end in _0."""
        self.document["blocks"] += [
            copy.deepcopy(self.block(n)) | {"name": f"{n}_0"} for n in names
        ]
        self.document["connections"] += [
            [f"{source}_0", out, f"{sink}_0", into]
            for source, out, sink, into in self.document["connections"]
            if source in names and sink in names
        ]

    def run(self, *words, **changes):
        changes["PYTHONPATH"] = f"{self.folder}:{HERE}:{environment()['PYTHONPATH']}"
        options = {"cwd": self.folder, "env": environment(**changes), "stdin": subprocess.DEVNULL}
        return subprocess.run(words, capture_output=True, text=True, check=False, **options)

    def compile(self):
        """As grcc does, but without a new process."""
        path, said = self.folder / f"{self.name}.grc", []
        path.write_text(yaml.safe_dump(self.document))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Messages, "MESSENGERS_LIST", [said.append])
            _, made = platform().load_and_generate_flow_graph(str(path), str(self.folder))
        assert made, "".join(said)
        assert "Warning" not in "".join(said)

    def execute(self, *arguments):
        """Compile it, and run it as GRC's Execute does."""
        self.compile()
        return self.run(sys.executable, f"{self.name}.py", *arguments)

    def script(self, text):
        """Compile it, and return what a script that imports it prints."""
        self.compile()
        done = self.run(sys.executable, "-c", text)
        assert done.returncode == 0, done.stdout + done.stderr
        self.output = done.stdout + done.stderr
        return done.stdout

    def driving(self, steps, **arguments):
        driver = HERE / "driver.py"
        return sys.executable, driver, self.name, json.dumps(arguments), json.dumps(steps)

    def attempt(self, *steps, on_x11=False):
        self.compile()
        if on_x11:
            return self.run(*XVFB, *self.driving(steps), QT_QPA_PLATFORM="xcb")
        return self.run(*self.driving(steps))

    def drive(self, *steps, **options):
        """Return what the monitor shows after each step, which is (controls, frames)."""
        done = self.attempt(*steps, **options)
        self.output = done.stdout + done.stderr
        assert done.returncode == 0, self.output
        assert not any(word in self.output for word in ("Traceback", "rejected")), self.output
        return all_shown(done.stdout)

    def refusal(self, *arguments):
        """Return the one line with which it refuses to start."""
        done = self.execute(*arguments)
        assert done.returncode == 2, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        [line] = [line for line in done.stderr.splitlines() if line.startswith("cooprelay: ")]
        return line.removeprefix("cooprelay: ")


def all_shown(text):
    """A stock block's buffered output may end in the middle of a line, just before one of these."""
    return [json.loads(each) for each in re.findall(r"shown (\{.*)", text)]


def on_the_air(network, air=None, ppm=0, faults=None, **options):
    """Return a top block with its `stations`, each of which takes the options."""
    top = gr.top_block()
    top.channel = canvas.AirChannel(top, network, air or cooprelay.Air(), real_time=False)
    top.stations = {}
    for index, name in enumerate(network.names):
        station = top.stations[name] = canvas.StationBlock(top, network, name, **options)
        top.connect(station, canvas.FrontEnd(top, ppm * index, **faults or {}), station)
    return top
