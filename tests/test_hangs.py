# SPDX-License-Identifier: GPL-3.0-or-later
"""A Python node that never returns, and Ctrl-C."""

import os
import re
import runpy
import secrets
import signal
import threading
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.base import supervised
from gnuradio.cooprelay.cli import main

from .helpers import start_command, stored_batches, wait_until
from .testbed.network_of_processes import write_testbed

NODES = """\
import pathlib, threading, time
from gnuradio.cooprelay import PythonNode

class Looping(PythonNode):
    def __init__(self, after=0):
        self.after = after
    def open_round(self):
        if self.trials.start >= self.after:
            pathlib.Path("hanging").touch()
            self.hang()
    def receive(self, heard):
        pass
    def transmit(self, slot):
        return None
    def hang(self):
        while True: time.sleep(0.01)

class Stubborn(Looping):
    def hang(self):
        while True:
            try: time.sleep(0.01)
            except BaseException: pass

class Blocked(Looping):
    def hang(self):
        threading.Event().wait()

class Unprepared(Looping):
    def prepare(self):
        pathlib.Path("hanging").touch()
        self.hang()
"""
LOOPING = "--set", "nodes.relay=nodes.py:Looping"
SAID = r"relay is still in open_round, at \S*nodes.py:\d+, although the run has been stopped"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(supervised, "PATIENCE_SECONDS", 0.2)
    Path("nodes.py").write_text(NODES)


def interrupted(*words):
    """Run a command in this process, and press Ctrl-C once its node hangs."""

    def press():
        wait_until(Path("hanging").exists)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()
    return main(list(map(str, words)))


@pytest.mark.parametrize(
    "words",
    [
        ("transfer", "two-hop", "nodes.py", "copy", "--record", "tape"),
        ("check", "two-hop"),
        ("replay", "tape", "--role", "relay"),
    ],
    ids=lambda words: words[0],
)
def test_a_command_names_the_call_and_ends(words, caplog):
    if words[0] == "replay":
        assert main(["transfer", "two-hop", "/dev/null", "copy", "--record", "tape"]) == 0
    assert interrupted(*words, *LOOPING) == 1
    assert len(re.findall(SAID, caplog.text)) == 1


def test_a_node_on_a_radio_fails_and_still_writes_its_log(capsys):
    network = cooprelay.network("two-hop", 30)
    testbed = write_testbed(Path("t.yaml"), network, secrets.token_hex(6))
    words = "node", "two-hop", "--role", "source", "--testbed", testbed, "--out", "out"
    assert interrupted(*words, "--set", "nodes.source=nodes.py:Looping") == 1
    assert re.search("cooprelay: " + SAID.replace("relay", "source"), capsys.readouterr().err)
    assert Path("out/nodes.jsonl").read_text()


@pytest.mark.parametrize(("node", "workers"), [("Stubborn", 1), ("Blocked", 1), ("Blocked", 2)])
def test_a_sweep_keeps_its_results_though_the_call_cannot_be_ended(node, workers):
    batch = cooprelay.network("two-hop", 10).batch
    words = ["--set", f"nodes.relay=nodes.py:{node}", "--set", f"relay.after={batch}"]
    words += ["--trials", 10**9, "--workers", workers, "--out", "out"]
    Path("one.yaml").write_text("scheme: two-hop\nsnr_db: 10")
    sweep = start_command("simulate", "one.yaml", *words)
    wait_until(lambda: Path("hanging").exists() and stored_batches("out") == 1)
    os.killpg(sweep.pid, signal.SIGINT)
    errors = sweep.communicate()[1]
    assert (sweep.returncode, len(re.findall(SAID, errors))) == (1, 1), errors
    assert "Traceback" not in errors
    assert f",{batch}," in Path("out/results.csv").read_text()


@pytest.mark.parametrize("workers", [1, 2])
def test_a_node_that_hangs_before_its_flowgraph_starts_is_found_too(workers):
    words = "--set", "nodes.relay=nodes.py:Unprepared", "--workers", workers
    sweep = start_command("simulate", "two-hop", *words)
    wait_until(Path("hanging").exists)
    os.killpg(sweep.pid, signal.SIGINT)
    errors = sweep.communicate()[1]
    assert sweep.returncode == 1
    assert re.search(r"in prepare, at \S*nodes.py:\d+", errors), errors


def test_a_slow_call_does_not_fail_a_flowgraph_that_was_stopped(caplog):
    looping = runpy.run_path("nodes.py")["Looping"]
    network = cooprelay.network("two-hop", 30).replacing({"relay": looping})
    flowgraph = cooprelay.WaveformFlowgraph(network, 1, None, cooprelay.WaveformMedium())
    flowgraph.start()
    wait_until(Path("hanging").exists)
    flowgraph.stop()
    assert "nodes.py:16" in caplog.text
    wait_until(lambda: not supervised.is_any_left_running())
