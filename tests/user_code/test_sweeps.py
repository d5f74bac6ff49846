# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' files and objects in sweeps, and their results without them."""

import math
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main

from ..helpers import ROOT, assert_agrees, command, stored_batches

SCENARIOS = ["mine/own_scheme.py", "mine/own_scheme.yaml", "mine/threshold.yaml"]
TRAP = "\nimport pathlib; pathlib.Path(__file__).with_name('ran').touch()\n"


def sweep(scenario, out=None, trials=2000, workers=1, **changes):
    changes = {"snr_db": [10, 20]} | changes
    return cooprelay.simulate(scenario, trials=trials, workers=workers, out=out, **changes)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_the_example_is_a_whole_scheme_in_under_80_lines():
    assert len((ROOT / "examples/own_scheme.py").read_text().splitlines()) < 80


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_one_and_two_workers_give_the_same_results(project, scenario):
    for workers in (1, 2):
        words = "--snr", "10,20", "--trials", 110_000, "--workers", workers, "--out", workers
        done = command("simulate", scenario, "--set", "symbols=16", *words)
        assert done.returncode == 0, done.stderr
    one, two = ((project.parent / name / "results.csv").read_text() for name in "12")
    assert one == two
    assert ",forwarded," in one


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_a_threshold_relay_meets_its_theory(project, sampling):
    results = sweep("mine/threshold.yaml", trials=40_000, sampling=sampling, snr_db=10)
    threshold, mean = 10**0.3, 10

    def flipped(least):
        """E[Q(√γ); γ > least] in Rayleigh fading, for QPSK's bits."""
        share = math.sqrt(mean / (mean + 2))
        at_edge = math.exp(-least / mean) * math.erfc(math.sqrt(least / 2))
        return (at_edge - share * math.erfc(math.sqrt(least / 2) / share)) / 2

    forwarded, first, second = math.exp(-threshold / mean), flipped(threshold), flipped(0)
    wrong = (1 - forwarded) / 2 + first * (1 - second) + (forwarded - first) * second
    assert_agrees(results.curve(metric="forwarded")[0], forwarded)
    assert_agrees(results.curve(metric="ber")[0], wrong)


def test_curves_change_the_common_nodes_and_repeat_from_the_saved_scenario(project):
    with (project / "threshold.yaml").open("a") as file:
        file.write(
            "curves:\n  common: {}\n  stock: {nodes: {relay: stock}}\n"
            "  higher: {nodes: {relay: {params: {threshold_db: 9.5}}}}\n"
            "  copy: {nodes: {relay: own_relay.py:Relay}}\n"
        )
    results = sweep("mine/threshold.yaml", "out", snr_db=10)
    shares = [results.curve(curve, "forwarded") for curve in results.scenario.curves]
    assert [len(rows) for rows in shares] == [1, 0, 1, 0]
    assert_agrees(shares[0][0], math.exp(-(10**-0.7)))
    assert_agrees(shares[2][0], math.exp(-(10**-0.05)))
    assert results.curve("copy")[0].errors == results.curve("stock")[0].errors
    # two-hop's theory holds for its own relay alone.
    assert [bool(results.scenario.theory(c, 10)) for c in results.scenario.curves] == [0, 1, 0, 0]
    assert cooprelay.simulate("out/scenario.yaml", workers=1).to_csv() == results.to_csv()


def test_a_node_that_only_some_networks_have_leaves_the_others_alone(project):
    (project / "mute.py").write_text(
        "import math\nfrom gnuradio import cooprelay\nclass Mute(cooprelay.PythonNode):\n"
        "    def __init__(self, limit=math.inf, rule=max): pass\n"
    )
    muted = {"nodes": {"relay2": "mine/mute.py:Mute"}, "snr_db": 10}
    curves = {"none": {"protocol": "direct"}, "one": {}, "two": {"relays": 2}}
    results = sweep({"scheme": "classic", "curves": curves}, "out", **muted)
    # The same fading, and in the relay's slot other noise.
    assert results.curve("two")[0].errors == pytest.approx(results.curve("one")[0].errors, 0.01)
    assert [bool(results.scenario.theory(curve, 10)) for curve in curves] == [True, True, False]
    assert cooprelay.simulate("out/scenario.yaml", workers=1).rows == results.rows
    swept = sweep({"scheme": "classic", "sweep": {"relays": [1, 2, 3]}}, **muted).curve()
    assert swept[1].errors == pytest.approx(swept[0].errors, 0.01)
    assert swept[2].errors < 0.8 * swept[0].errors


def test_a_nodes_parameter_can_be_set_and_swept(project, capsys):
    words = "simulate", "two-hop", "--snr", "10", "--trials", "5000", "--workers", "1"
    own = "--set", "nodes.relay=mine/own_relay.py:Threshold"
    assert main([*words, *own, "--set", "relay.threshold_db=10", "--out", "a"]) == 0
    assert_agrees(cooprelay.Results.load("a").curve(metric="forwarded")[0], math.exp(-1))
    sweep("mine/threshold.yaml", "b", snr_db=10, sweep={"relay.threshold_db": "0:5:10"})
    rows = cooprelay.Results.load("b").curve(metric="forwarded")
    assert [row.x for row in rows] == [0, 5, 10]
    for row in rows:
        assert_agrees(row, math.exp(-(10 ** (row.x / 10 - 1))))


def test_a_sweep_carries_on_also_after_its_project_has_moved(project):
    first = sweep("mine/own_scheme.yaml", "mine/out")
    project.rename("moved")
    again = sweep("moved/own_scheme.yaml", "moved/out", snr_db=[10, 20, 30])
    assert again.reused_batches == 6
    assert again.curve()[:2] == first.curve()


def test_an_edit_is_noticed_and_acts_without_a_restart(project, caplog):
    curves = {"own": {}, "stock": {"nodes": {"relay": None}}}
    before = sweep("mine/threshold.yaml", "out", curves=curves)
    edit(project / "own_relay.py", "> self.threshold", "> 2 * self.threshold")
    after = sweep("mine/threshold.yaml", "out", curves=curves)
    assert "a change in own_relay.py as relay" in caplog.text
    assert after.reused_batches == 2  # the stock curve's
    assert after.curve("own", "forwarded")[0].value < before.curve("own", "forwarded")[0].value
    edit(project / "own_relay.py", "> 2 * self.threshold", "> self.threshold")
    assert sweep("mine/threshold.yaml", "out", curves=curves).to_csv() == before.to_csv()
    assert stored_batches("out") == 6


def test_files_beside_it_are_imported_travel_and_count_as_its_code(project, caplog):
    (project / "levels").mkdir()
    (project / "levels/__init__.py").write_text("from .scale import FACTOR\n")
    (project / "levels/scale.py").write_text("FACTOR = 1\n")
    (project / "helper.py").write_text(
        "def factor():\n    import levels\n    return levels.FACTOR\n"
    )
    edit(project / "own_scheme.py", "import numpy as np", "import helper\nimport numpy as np")
    edit(project / "own_scheme.py", "> self.threshold", "> helper.factor() * self.threshold")
    [share] = sweep("mine/own_scheme.py", "out", snr_db=10, workers=2).curve(metric="forwarded")
    assert_agrees(share, math.exp(-1))
    (project / "levels/scale.py").write_text("FACTOR = 2\n")
    [share] = sweep("mine/own_scheme.py", "out", snr_db=10).curve(metric="forwarded")
    assert_agrees(share, math.exp(-2))
    assert "a change in own_scheme.py" in caplog.text
    assert "helper" not in sys.modules


def test_files_of_one_name_in_two_folders_are_two_relays(project):
    shutil.copytree(project, "other")
    edit(project / "own_relay.py", "> self.threshold", "> 0")
    curves = {x: {"nodes": {"relay": f"{x}/own_relay.py:Threshold"}} for x in ("mine", "other")}
    results = sweep({"scheme": "two-hop", "curves": curves}, "out")
    assert [results.curve(x, "forwarded")[0].value == 1 for x in curves] == [True, False]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_results_open_without_the_file_and_never_run_it(project, scenario, capsys):
    for path in project.glob("*.py"):
        path.write_text(path.read_text() + TRAP)
    made = sweep(scenario, "out")
    (project / "ran").unlink()
    script = "from gnuradio import cooprelay; print(cooprelay.Results.load('out').to_csv(), end='')"
    opened = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert opened.stdout.decode() == made.to_csv()
    assert command("plot", "out").returncode == 0
    refused = command("simulate", "two-hop", "--out", "out")
    assert "holds a different scenario" in refused.stderr
    assert not (project / "ran").exists()

    shutil.rmtree(project)
    assert main(["plot", "out", "--out", "again.svg"]) == 0
    loaded = cooprelay.Results.load("out")
    assert loaded.rows == made.rows
    assert [axes.get_ylabel() for axes in loaded.plot().axes][-1] == "Share of frames forwarded"
    with pytest.raises(cooprelay.InputError, match="opened without the code"):
        loaded.scenario.point(next(iter(loaded.scenario.curves)), 10)


@pytest.mark.parametrize("scenario", SCENARIOS[1:])
@pytest.mark.parametrize(("outline", "message"), [(None, "never runs"), ("{}", "is damaged")])
def test_a_store_without_its_outline_is_refused_and_not_run(project, scenario, outline, message):
    sweep(scenario, "out", trials=10)
    for path in project.glob("*.py"):
        path.write_text(path.read_text() + TRAP)
    with closing(sqlite3.connect("out/sweep.sqlite")) as store, store:
        store.execute("UPDATE scenario SET outline = ?", (outline,))
    with pytest.raises(cooprelay.InputError, match=message):
        cooprelay.Results.load("out")
    assert not (project / "ran").exists()


def test_a_theory_and_a_metric_class_of_ones_own_are_kept_with_the_results(project):
    edit(project / "own_scheme.py", "Parameters, network)", "Parameters, network, theory=theory)")
    edit(
        project / "own_scheme.py",
        "        flows=",
        "        metrics=[Few('few', 'Few', 1)],\n flows=",
    )
    edit(
        project / "own_scheme.py",
        "def network(",
        "def theory(params, snr_db):\n    return {'few': 10 ** (-snr_db / 10)}\n\n"
        "class Few(cooprelay.Metric):\n    def outcomes(self, errors, units, slots):\n"
        "        return cooprelay.Outcomes(errors > 3, errors > 3, 1)\n\ndef network(",
    )
    sweep("mine/own_scheme.py", "out", snr_db=[5, 10])
    made = sweep("mine/own_scheme.py", "out", snr_db=20, workers=2)
    network = cooprelay.network("mine/own_scheme.py", 20)
    point = made.scenario.point("own-scheme", 20)
    wrong = cooprelay.LinkFlowgraph(network, point.key, range(2000)).run()["few"].errors
    assert made.curve()[-1].errors == wrong.sum() > 0
    shutil.rmtree(project)
    lines = cooprelay.Results.load("out").plot().axes[0].lines
    [(snr_db, values)] = [line.get_data() for line in lines if line.get_linestyle() == ":"]
    assert (snr_db[0], snr_db[-1]) == (5, 20)
    assert values == pytest.approx(10 ** (-snr_db / 10))


NOTEBOOK = """
import sys
exec(open("mine/own_scheme.py").read().replace("> self.threshold", "> FACTOR * self.threshold"))
FACTOR = int(sys.argv[1])
results = cooprelay.simulate(SCHEME, snr_db=10, trials=4000, workers=int(sys.argv[2]), out="out")
nodes = {"relay": {"class": Relay, "params": {"threshold_db": 10}}}
two_hop = {"scheme": "two-hop", "snr_db": 10, "nodes": nodes}
again = cooprelay.simulate(two_hop, trials=4000, workers=int(sys.argv[2]))
print(results.reused_batches, *(r.curve(metric="forwarded")[0].value for r in (results, again)))
"""


def test_objects_of_a_script_go_to_workers_and_their_edits_are_noticed(project):
    def run(*words):
        line = [sys.executable, "-c", NOTEBOOK, *words]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return [float(word) for word in done.stdout.split()], done.stderr

    (reused, *shares), _ = run("1", "2")
    assert (reused, shares) == (0, pytest.approx([math.exp(-1)] * 2, abs=0.03))
    assert run("1", "1") == ([1, *shares], "")
    (reused, *shares), said = run("2", "1")
    assert (reused, shares) == (0, pytest.approx([math.exp(-2)] * 2, abs=0.03))
    assert "a change in the Python object own-scheme" in said
    assert "no file holds it" in command("simulate", "out/scenario.yaml").stderr


def test_an_imported_scheme_needs_no_module_on_the_workers(project):
    script = (
        "import sys; sys.path.append('mine'); import own_scheme; sys.path.pop()\n"
        "from gnuradio import cooprelay\n"
        "print(cooprelay.simulate(own_scheme.SCHEME, trials=500, workers=2).to_csv(), end='')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert done.stdout == sweep("mine/own_scheme.py", trials=500, snr_db="0:5:30").to_csv()


def test_an_installed_scheme_is_listed_and_runs_by_its_name(project):
    info = project / "mine-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[gnuradio.cooprelay.schemes]\nmy-df = own_scheme:SCHEME\nbroken = nowhere:SCHEME\n"
    )
    installed = {"env": os.environ | {"PYTHONPATH": str(project)}}
    listed = command("list", **installed).stdout
    assert "Threshold decode-and-forward" in listed
    assert "cannot be used: ModuleNotFoundError: No module named 'nowhere'" in listed
    words = "simulate", "my-df", "--snr", "10,20", "--trials", 2000, "--workers", 2, "--out", "out"
    assert command(*words, **installed).returncode == 0
    assert cooprelay.Results.load("out").rows == sweep("mine/own_scheme.py").rows
    edit(project / "own_scheme.py", "> self.threshold", "> 2 * self.threshold")
    assert "a change in my-df" in command(*words, **installed).stderr


def test_list_gives_the_parameters_of_a_file_and_of_a_class(project, capsys):
    assert (
        main(["list", "mine/own_scheme.py"]) == main(["list", "mine/own_relay.py:Threshold"]) == 0
    )
    printed = capsys.readouterr().out
    assert "symbols: 128\n    In each slot.\n    Must be a whole number from 1 to 8192." in printed
    assert "threshold_db: 5\n    Must be a number." in printed


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_ends_the_command_with_the_users_lines_alone(project, workers):
    edit(project / "own_relay.py", "self.report(", "1 / 0; self.report(")
    done = command("simulate", "mine/threshold.yaml", "--workers", workers)
    assert done.returncode == 1
    assert done.stderr.count('  File "') == 1
    assert f'File "{project}/own_relay.py", line ' in done.stderr
    assert "1 / 0; self.report(" in done.stderr
    assert done.stderr.endswith("ZeroDivisionError: division by zero\n")
