# SPDX-License-Identifier: GPL-3.0-or-later
"""Result folders that are moved, that are in use, or whose disk lets them down."""

import errno
import fcntl
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment import workers
from gnuradio.cooprelay.experiment.loading import load_scenario

from ..helpers import ROOT

MATRIX, OTHER_MATRIX = "4 2 5\n0 1 -1 3\n2 -1 4 0\n", "4 2 7\n0 1 5 3\n2 6 4 0\n"
SCENARIOS = {
    "scheme": "scheme: own_scheme.py",
    "node": "scheme: two-hop\ncurves: {mine: {nodes: {relay: own_relay.py:Threshold}}}",
    "measured": "scheme: two-hop\nchannels: {all: {measured: lab}}",
    "matrix": "scheme: soft-nc\nparams: {relay: none, code_file: codes/h.qc}",
}
BRIEFLY = "--trials", "20", "--workers", "1"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """Work in a folder that has a scenario for each kind of file. Figures are left out."""
    folder = tmp_path / "project"
    shutil.copytree(ROOT / "tests/data/channels-1", folder / "lab")
    for name in ("own_scheme.py", "own_relay.py"):
        shutil.copy(ROOT / "examples" / name, folder)
    (folder / "codes").mkdir()
    (folder / "codes/h.qc").write_text(MATRIX)
    for name, text in SCENARIOS.items():
        (folder / f"{name}.yaml").write_text(f"{text}\nsnr_db: 5\n")
    monkeypatch.chdir(folder)
    for kind in (cooprelay.Results, cooprelay.Comparison):
        monkeypatch.setattr(kind, "plot", lambda *_: None)
    return folder


def simulate(scenario, out, **options):
    return cooprelay.simulate(scenario, out=out, **{"trials": 20, "workers": 1} | options)


def move(project):
    (project.parent / "deeper").mkdir()
    os.chdir(project.rename(project.parent / "deeper/moved"))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_folder_that_moves_with_its_files_opens_runs_and_resumes(project, name, caplog):
    before = load_scenario(f"{name}.yaml")
    portable = before.identity(), before.code()
    first = simulate(f"{name}.yaml", "runs/first")
    assert str(project) not in Path("runs/first/scenario.yaml").read_text()
    move(project)
    caplog.clear()
    assert cooprelay.Results.load("runs/first").rows == first.rows
    assert simulate("runs/first/scenario.yaml", None).rows == first.rows
    for scenario in ("runs/first/scenario.yaml", f"{name}.yaml"):
        again = simulate(scenario, "runs/first")
        assert (again.reused_batches, again.rows) == (1, first.rows)
    assert "other code" not in caplog.text
    after = load_scenario(f"{name}.yaml")
    assert (after.identity(), after.code()) == portable


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_folder_that_moves_alone_resumes(name):
    simulate(f"{name}.yaml", "out")
    Path("kept").mkdir()
    Path("out").rename("kept/out")
    assert simulate(f"{name}.yaml", "kept/out").reused_batches == 1
    assert simulate("kept/out/scenario.yaml", "kept/out").reused_batches == 1


def test_a_folder_behind_a_link_finds_its_files(project):
    (project.parent / "scratch/disk").mkdir(parents=True)
    Path("results").symlink_to(project.parent / "scratch/disk")
    simulate("node.yaml", "results/a")
    assert simulate("results/a/scenario.yaml", "results/a").reused_batches == 1


@pytest.mark.parametrize(
    "words",
    [
        ("simulate", "matrix.yaml"),
        ("compare", "node.yaml", "--ebn0", "10", "--set", "channels.all.measured=lab"),
    ],
    ids=lambda words: words[0],
)
def test_the_same_command_finds_its_folder_after_a_move(project, words, monkeypatch):
    assert main([*words, *BRIEFLY]) == 0
    folders = sorted(Path("results").rglob("*"))
    move(project)
    monkeypatch.setattr(workers, "run_batch", None)
    assert main([*words, *BRIEFLY]) == 0
    assert sorted(Path("results").rglob("*")) == folders


def test_files_of_one_name_are_told_apart(caplog):
    Path("h.qc").write_text(OTHER_MATRIX)
    simulate("matrix.yaml", "one")
    with pytest.raises(cooprelay.InputError, match=r"code_file is \S+/codes/h.qc there"):
        simulate("matrix.yaml", "one", params={"code_file": "h.qc"})

    curves = {"a": {}, "b": {"code_file": "h.qc"}}
    simulate("matrix.yaml", "both", curves=curves)
    assert "code" not in caplog.text
    Path("h.qc").write_text(MATRIX)
    assert simulate("matrix.yaml", "both", curves=curves).reused_batches == 1
    assert "a change in project/h.qc" in caplog.text


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_released_folder_with_absolute_paths_opens_and_resumes(project, name, capsys):
    stored = ROOT / "tests/data/store-3"
    folder = Path("results", f"{name}-{load_scenario(f'{name}.yaml', 20).digest()}")
    folder.mkdir(parents=True)
    with closing(sqlite3.connect(folder / "sweep.sqlite")) as store:
        store.executescript((stored / f"{name}.sql").read_text().replace("/PROJECT", str(project)))
    opened = cooprelay.Results.load(folder).curve()
    assert [row.trials for row in opened] == [20]
    assert main(["simulate", f"{name}.yaml", *BRIEFLY, "--reuse"]) == 0
    assert f"Reused 1 batch from {folder}" in capsys.readouterr().out
    move(project)
    assert simulate(folder / "scenario.yaml", folder, reuse=True).curve() == opened


WRITERS = {
    "simulate": ("simulate", "node.yaml"),
    "compare": ("compare", "two-hop", "--ebn0", "10"),
    "reproduce": ("reproduce", "ciod"),
}


@pytest.mark.parametrize("first", WRITERS)
def test_no_command_writes_to_a_folder_in_use(first, monkeypatch, capsys):
    def meanwhile(*_batch):
        monkeypatch.setattr(workers, "run_batch", None)
        before = contents("out")
        for second in WRITERS.values():
            assert main([*second, *BRIEFLY, "--out", "out"]) == 2
            assert capsys.readouterr().err.endswith("cooprelay: another run is writing to out\n")
        assert contents("out") == before
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "run_batch", meanwhile)
    assert main([*WRITERS[first], *BRIEFLY, "--out", "out"]) == 1
    assert "cooprelay: interrupted in meanwhile, at " in capsys.readouterr().err
    with Path("out/.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # raises unless it has been let go


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_refused_and_left_as_it_is(number, monkeypatch, capsys):
    def flock(*_arguments):
        raise OSError(number, os.strerror(number))

    made = simulate("node.yaml", "out")
    before = contents("out")
    monkeypatch.setattr(fcntl, "flock", flock)
    for words in WRITERS.values():
        assert main([*words, *BRIEFLY, "--out", "out"]) == 2
        [line] = [x for x in capsys.readouterr().err.splitlines() if not x.startswith("note")]
        assert f"out cannot lock files ({os.strerror(number)})" in line
    assert contents("out") == before
    assert cooprelay.Results.load("out").rows == made.rows


# Gives the disk more room each time, so that one write after another is the first to fail.
GROWING_DISK = """
import contextlib, io, os, pathlib, shutil, subprocess, sys
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment import plots

plots.draw_traces = lambda *_, **__: None  # drawing takes longer than all the rest
plots.render = lambda *_: bytes(20_000)
print("mounted")
for words in sys.argv[1:]:
    pathlib.Path("disk/old.png").write_text("an earlier figure")
    for spare in range(0, 10**6, 12288):
        size = shutil.disk_usage("disk").used + spare
        subprocess.run(["mount", "-o", f"remount,size={size}", "disk"], check=True)
        with contextlib.redirect_stdout(io.StringIO()):
            if (status := main(words.split())) == 0:
                break
        print(words.split()[0], status, pathlib.Path("disk/old.png").read_text())
shutil.copytree("disk", "kept")
"""


def test_a_full_disk_gives_one_message_and_loses_nothing():
    lines = {
        "simulated": "simulate two-hop --snr 0:5:15 --trials 20 --workers 1 --out",
        "compared": "compare two-hop --ebn0 10 --trials 20 --workers 1 --out",
    }
    on_disk = [f"{line} disk/{name}" for name, line in lines.items()]
    on_disk.append("plot disk/simulated --out disk/old.png")
    Path("disk").mkdir()
    mounting = "unshare", "-rm", "sh", "-c", 'mount -t tmpfs none disk && exec "$@"', "-"
    words = [*mounting, sys.executable, "-c", GROWING_DISK, *on_disk]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if not done.stdout and "Traceback" not in done.stderr:
        pytest.skip(f"the kernel refuses a namespace: {done.stderr}")
    assert done.returncode == 0, done.stderr
    failures = done.stdout.splitlines()[1:]
    assert set(failures) == {f"{x} 1 an earlier figure" for x in ("simulate", "compare", "plot")}
    said = [line for line in done.stderr.splitlines() if not line.endswith("%")]
    assert len(said) == len(failures)
    for line in said:
        assert line.startswith("cooprelay: cannot write disk/")
        assert os.strerror(errno.ENOSPC) in line or "disk is full" in line
    assert not list(Path("kept").rglob("*.partial"))
    for (name, line), table in zip(lines.items(), ("results.csv", "comparison.csv"), strict=True):
        assert main([*line.split(), name]) == 0
        assert Path("kept", name, table).read_text() == Path(name, table).read_text()
