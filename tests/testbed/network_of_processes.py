# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes as processes of their own on virtual radios, whose clock the test can stop."""

import json
import math
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import yaml
from gnuradio import cooprelay, gr
from gnuradio.cooprelay.testbed.driver import load_uhd
from gnuradio.cooprelay.testbed.virtual import virtual_testbed

from ..helpers import wait_until

PACE = "speed=1000,step=0.002,patience=250"


def write_testbed(path, network, air, devices=None, **shared):
    """Write the built-in virtual testbed as a file. `devices` adds arguments by role."""
    built_in = virtual_testbed(network, seed=1, air=air)
    roles = {}
    for role, radio in built_in.radios.items():
        added = f"{PACE},{(devices or {}).get(role, '')}"
        arguments = radio.arguments | dict(part.split("=") for part in added.split(",") if part)
        roles[role] = {"device": ",".join(f"{key}={value}" for key, value in arguments.items())}
    defaults = {"tx_gain": 0, "rx_gain": 0} | shared.pop("defaults", {})
    settings = {
        "frequency": 2.4e9,
        "turnaround": 0.005,
        "start_delay": 0.01,
        **shared,
    }
    path.write_text(yaml.safe_dump(settings | {"defaults": defaults, "roles": roles}))
    return path


def without_direct_link(network):
    one, other = network.flows[0].source, network.flows[0].destination
    return {one: f"path_db.{other}=off", other: f"path_db.{one}=off"}


class Timekeeper(gr.sync_block):
    """A radio that stops reading, for which the air then waits."""

    def __init__(self, air, pace=PACE):
        super().__init__("timekeeper", [np.complex64], None)
        uhd = load_uhd(with_virtual=True)
        device = f"type=cooprelay,air={air},serial=timekeeper,path_db=off,{pace}"
        self._radio = uhd.usrp_source(device, uhd.stream_args("fc32", channels=[0]))
        self._limit, self._moved = 0, threading.Condition()
        self._top = gr.top_block()
        self._top.connect(self._radio, self)
        self._top.start()

    def work(self, inputs, _outputs):
        with self._moved:
            self._moved.wait_for(lambda: self.nitems_read(0) < self._limit)
        return len(inputs[0])

    def _allow(self, samples):
        with self._moved:
            self._limit += samples
            self._moved.notify()

    def run_for(self, seconds):
        self._allow(seconds * self._radio.get_samp_rate())
        wait_until(lambda: self.nitems_read(0) >= self._limit)

    def leave(self):
        """Let the air run freely."""
        self._top.stop()
        self._allow(math.inf)
        self._top.wait()


class Processes:
    def __init__(self, folder, air, scheme="dd-ofdm"):
        self.folder, self.air, self.scheme = folder, air, scheme
        self.network = cooprelay.network(scheme, snr_db=30)
        self.clock = Timekeeper(air)
        self.running, self._all = {}, []
        self.wrappers = {}
        """By role, the words of a command through which the node is started."""

    def set_up(self, devices=None, **shared):
        write_testbed(self.folder / "testbed.yaml", self.network, self.air, devices, **shared)

    def start(self, **words_by_role):
        """Start nodes, and wait until their radios run. The air stands still meanwhile."""
        self._launch(words_by_role)
        for role in words_by_role:
            wait_until(lambda role=role: self._has_spoken(role))

    def start_on_pulses(self, **words_by_role):
        """Start nodes that set their time at a PPS. The air moves only as they keep looking."""
        self._launch(words_by_role)
        while waiting := [role for role in words_by_role if not self._has_spoken(role)]:
            self.clock.run_for(0.25)
            for role, naps in [(role, self._naps(role)) for role in waiting]:
                while not self._has_spoken(role) and self._naps(role) < naps + 4:
                    time.sleep(0.01)

    def _naps(self, role):
        status = Path(f"/proc/{self.running[role].pid}/status").read_text()
        return int(re.search(r"^voluntary_ctxt_switches:\s+(\d+)", status, re.MULTILINE)[1])

    def _launch(self, words_by_role):
        for role, words in words_by_role.items():
            line = [sys.executable, "-m", "gnuradio.cooprelay", "node", self.scheme, "--role", role]
            line += ["--testbed", "testbed.yaml", "--out", role, *words]
            line[:0] = self.wrappers.get(role, [])
            with (self.folder / f"{role}.txt").open("w") as log:
                process = subprocess.Popen(line, cwd=self.folder, stdout=log, stderr=log)
            self.running[role] = process
            self._all.append(process)

    def _has_spoken(self, role):
        runs = self.running[role].poll() is None
        has_spoken = self.output(role).count(f"{role}: ") > 1  # beyond what to expect
        assert runs or has_spoken, self.output(role)
        return has_spoken

    def output(self, role):
        return (self.folder / f"{role}.txt").read_text()

    def finish(self, role, signal=None, status=0):
        """Wait for a node's end, and return its line of the log."""
        if signal:
            self.running[role].send_signal(signal)
        assert self.running[role].wait() == status, self.output(role)
        return json.loads((self.folder / role / "nodes.jsonl").read_text().splitlines()[-1])

    def close(self):
        for process in self._all:
            process.kill()
            process.wait()
        self.clock.leave()
