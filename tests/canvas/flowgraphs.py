# SPDX-License-Identifier: GPL-3.0-or-later
"""Examples, edited as on the canvas, compiled and run."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import yaml

from ..helpers import ROOT, grc_environment

DRIVER = Path(__file__).with_name("driver.py")
XVFB = "xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1080x24"


class Example:
    def __init__(self, name, folder):
        self.name, self.folder = name, folder
        self.document = yaml.safe_load((ROOT / f"examples/{name}.grc").read_text())

    def block(self, name):
        return next(block for block in self.document["blocks"] if block["name"] == name)

    def set(self, name, **fields):
        self.block(name)["parameters"] |= {key: str(value) for key, value in fields.items()}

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
        options = {"cwd": self.folder, "env": grc_environment(self.folder) | changes}
        return subprocess.run(words, capture_output=True, text=True, check=False, **options)

    def compile(self):
        path = self.folder / f"{self.name}.grc"
        path.write_text(yaml.safe_dump(self.document))
        done = self.run("grcc", "--output", self.folder, path)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "Warning" not in done.stdout + done.stderr

    def driving(self, steps, **arguments):
        return sys.executable, DRIVER, self.name, json.dumps(arguments), json.dumps(steps)

    def attempt(self, *steps):
        self.compile()
        on_a_screen = {"QT_QPA_PLATFORM": "xcb", "PYTHONPATH": f"{self.folder}"}
        return self.run(*XVFB, *self.driving(steps), **on_a_screen)

    def drive(self, *steps):
        """Return what the monitor shows after each step, which is (controls, frames)."""
        done = self.attempt(*steps)
        self.output = done.stdout + done.stderr
        assert done.returncode == 0, self.output
        assert not any(word in self.output for word in ("Traceback", "rejected")), self.output
        return all_shown(done.stdout)


def all_shown(text):
    return [json.loads(line[6:]) for line in text.splitlines() if line.startswith("shown ")]
