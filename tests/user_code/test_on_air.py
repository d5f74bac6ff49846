# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' schemes and nodes carry files, are recorded, and replay only when they are named."""

import json
import re
from pathlib import Path

import pytest
from gnuradio.cooprelay.cli import main

from ..helpers import command

every_scenario = pytest.mark.parametrize("scenario", ["mine/own_scheme.py", "mine/threshold.yaml"])
TRAP = "\nimport pathlib; pathlib.Path(__file__).with_name('ran').touch()\n"


@pytest.fixture
def data(project, rng):
    sent = rng.bytes(10_000)
    Path("in").write_bytes(sent)
    return sent


@pytest.mark.parametrize("scenario", ["mine/own_scheme.py", "mine/threshold.yaml", "classic"])
@pytest.mark.parametrize("where", [["--medium", "waveform"], ["--testbed", "virtual"]], ids=str)
def test_a_file_crosses(data, scenario, where):
    assert main(["transfer", scenario, "in", "out", *where]) == 0
    assert Path("out").read_bytes() == data


@every_scenario
def test_it_is_the_users_relay_that_goes_on_the_air(data, scenario, capsys):
    key = "threshold_db" if scenario.endswith(".py") else "nodes.relay.params.threshold_db"
    blocked = "--set", "waveform.links={source>destination: {gain_db: -200}}", "--give-up", "12"
    words = "transfer", scenario, "in", "out", *blocked
    assert main([*words, "--set", f"{key}=90"]) == 1
    assert "gave up" in capsys.readouterr().err
    assert main([*words, "--set", f"{key}=0"]) == 0


@pytest.mark.parametrize("where", [["--medium", "waveform"], ["--testbed", "virtual"]], ids=str)
def test_an_exception_ends_a_transfer(data, project, where):
    path = project / "own_relay.py"
    path.write_text(path.read_text().replace("self.report(", "1 / 0; self.report("))
    done = command("transfer", "mine/threshold.yaml", "in", "out", *where)
    assert done.returncode == 1
    assert done.stderr.count('  File "') == 1
    assert done.stderr.endswith("ZeroDivisionError: division by zero\n")
    assert not Path("out").exists()


@every_scenario
def test_a_recording_replays_only_with_the_code_that_is_named(data, project, scenario):
    assert main(["transfer", scenario, "in", "out", "--record", "tape"]) == 0
    assert str(project) not in Path("tape/relay.sigmf-meta").read_text()
    for path in project.glob("*.py"):
        path.write_text(path.read_text() + TRAP)
    for meta in Path("tape").glob("*.sigmf-meta"):  # also with a path that leads to the file
        meta.write_text(re.sub(r'"(own_\w+\.py)', rf'"{project}/\1', meta.read_text()))
    refused = command("replay", "tape", cwd=project.parent)
    assert refused.returncode == 2
    assert "never runs code by itself. Name the code with --scenario" in refused.stderr
    assert not (project / "ran").exists()

    named = command("replay", "tape", "--scenario", scenario, "--file", "again")
    assert named.returncode == 0, named.stderr
    assert "no effect" not in named.stderr
    assert Path("again").read_bytes() == data


def test_a_stock_nodes_recording_needs_no_code_and_takes_a_new_detector(data, project, capsys):
    assert main(["transfer", "mine/threshold.yaml", "in", "out", "--record", "tape"]) == 0
    recorded = json.loads(Path("tape/relay.sigmf-meta").read_text())["global"]["cooprelay:nodes"]
    assert recorded == {"relay": {"class": "own_relay.py:Threshold", "params": {"threshold_db": 3}}}
    (project / "own_relay.py").unlink()
    assert main(["replay", "tape", "--role", "destination", "--file", "again"]) == 0
    assert Path("again").read_bytes() == data

    stock = float(re.search(r"ber (\S+)", capsys.readouterr().out)[1])
    Path("inverse.py").write_text(
        "from gnuradio import cooprelay\nclass Inverse(cooprelay.PythonNode):\n"
        "    def receive(self, heard):\n"
        "        self.llrs = cooprelay.kernels.Qam(2).demap(*heard.matched())\n"
        "    def close_round(self):\n        return self.llrs >= 0\n"
    )
    own = "--set", "nodes.destination=inverse.py:Inverse"
    assert main(["replay", "tape", "--role", "destination", *own]) == 0
    inverse = float(re.search(r"ber (\S+)", capsys.readouterr().out)[1])
    assert inverse == pytest.approx(1 - stock, abs=1e-3)


def test_a_curves_node_replays_with_the_parameters_that_it_had(project):
    path = project / "own_relay.py"
    path.write_text(
        path.read_text().replace("self.threshold =", "print(threshold_db); self.threshold =")
    )
    (project / "curves.yaml").write_text(
        "scheme: two-hop\nsnr_db: 20\nmedium: waveform\ncurves:\n  one:\n"
        "    nodes: {relay: {class: own_relay.py:Threshold, params: {threshold_db: 1}}}\n"
    )
    change = "--set", "curves.one.nodes.relay.params.threshold_db=7.25"
    words = "--trials", "10", "--workers", "1", "--record", "tape"
    assert main(["simulate", "mine/curves.yaml", *words, *change]) == 0
    done = command("replay", "tape", "--role", "relay", "--scenario", "mine/curves.yaml")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("7.25\n")
