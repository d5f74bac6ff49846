# SPDX-License-Identifier: GPL-3.0-or-later
"""Batches that other code made are kept, and never counted in silence."""

import csv
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main

from ..helpers import BUILD, ROOT, command, stored_batches

RELEASED = ROOT / "tests/data/format-1"
# Two batches of 3200 trials.
TWO_HOP = "two-hop", "--set", "symbols=2048", "--snr", 10, "--trials", 6400, "--sampling", "plain"


class Installation:
    """A copy of the package, which a test may edit."""

    def __init__(self, folder):
        self.package, self.out = folder / "site/gnuradio/cooprelay", folder / "out"
        shutil.copytree(BUILD / "site", folder / "site", ignore=shutil.ignore_patterns("*.pyc"))
        self.environment = os.environ | {"PYTHONPATH": str(folder / "site")}

    def edit(self, name, old, new):
        text = (self.package / name).read_text()
        assert old in text
        (self.package / name).write_text(text.replace(old, new))

    def simulate(self, *words):
        """Return what the command said, and the errors of each point of the first curve."""
        done = command(
            "simulate", *TWO_HOP, "--workers", 1, "--out", self.out, *words, env=self.environment
        )
        assert done.returncode == 0, done.stderr
        rows = rows_of(self.out / "results.csv")
        return done.stderr + done.stdout, {
            row["snr_db"]: int(row["errors"])
            for row in rows
            if (row["curve"], row["metric"]) == ("equal hops", "ber")
        }


@pytest.fixture
def copy(tmp_path):
    return Installation(tmp_path)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


LOUDER_NOISE = "schemes/two_hop.py", "from_db(-snr_db)", "from_db(3 - snr_db)"


def test_after_an_edit_to_a_scheme_the_same_command_computes_anew(copy):
    said, before = copy.simulate()
    assert "Reused" not in said
    copy.edit("schemes/ciod/theory.py", "import", "import ")  # neither of these bears on two-hop
    copy.edit("experiment/figure/styles.py", '"savefig.dpi": 130', '"savefig.dpi": 50')
    said, again = copy.simulate()
    assert (again, "Reused 4 batches" in said, "other code" in said) == (before, True, False)

    copy.edit(*LOUDER_NOISE)
    said, after = copy.simulate()
    assert "other code made (a change in the scheme two-hop)" in said
    assert "Reused" not in said
    assert after["10"] > 1.5 * before["10"]
    assert stored_batches(copy.out) == 8

    copy.edit(LOUDER_NOISE[0], LOUDER_NOISE[2], LOUDER_NOISE[1])
    said, undone = copy.simulate()
    assert (undone, "Reused 4 batches" in said, "anew" in said) == (before, True, False)


def test_reuse_says_when_no_stored_batch_fits(copy):
    copy.simulate("--trials", 100)
    copy.edit(*LOUDER_NOISE)
    said, _ = copy.simulate("--trials", 200, "--reuse")
    assert "None of them is of the points and trials that are still needed" in said


def test_points_of_other_code_count_only_on_request_and_then_the_folder_says_so(copy):
    _, before = copy.simulate()
    copy.edit(*LOUDER_NOISE)
    _, after = copy.simulate("--snr", 20)
    assert list(after) == ["20"]
    assert "mixes" not in command("plot", copy.out, "--out", copy.out / "a.png").stderr

    said, both = copy.simulate("--snr", "10,20", "--reuse")
    assert both == before | after
    assert "Reused 8 batches" in said
    assert "4 batches are by other code (a change in the scheme two-hop)" in said
    assert "mixes" in command("plot", copy.out, "--out", copy.out / "a.png").stderr


def test_workers_that_load_an_edit_which_their_caller_has_not_are_refused(copy):
    script = f"""
from pathlib import Path
from gnuradio import cooprelay
cooprelay.network("two-hop", 10)
path = Path({str(copy.package / LOUDER_NOISE[0])!r})
path.write_text(path.read_text().replace(*{LOUDER_NOISE[1:]!r}))
cooprelay.simulate("two-hop", snr_db=10, trials=10, workers=2, out={str(copy.out)!r})
"""
    line = [sys.executable, "-c", script]
    done = subprocess.run(line, env=copy.environment, capture_output=True, text=True, check=False)
    assert "a worker runs other code than this process (a change in the scheme" in done.stderr
    assert stored_batches(copy.out) == 0


def test_the_librarys_digest_follows_every_edit_to_its_sources(tmp_path):
    def digest():
        options = f"-DROOT={tmp_path}", f"-DOUTPUT={tmp_path / 'digest.cc'}"
        subprocess.run(["cmake", *options, "-P", ROOT / "cmake/SourceDigest.cmake"], check=True)
        return (tmp_path / "digest.cc").read_text().split('"')[-2]

    for folder in ("lib", "include", "python/cooprelay/bindings"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    seen = [digest()]
    assert (
        seen[0]
        in dict(
            next(iter(cooprelay.simulate("two-hop", snr_db=5, trials=1, workers=1).made_by))
        ).values()
    )
    for name in ("lib/kernels/fec/viterbi.cc", "include/gnuradio/cooprelay/node.h"):
        with (tmp_path / name).open("a") as file:
            file.write("\n")
        seen.append(digest())
    assert len(set(seen)) == 3


def test_an_edit_to_a_code_file_renews_only_the_curves_that_use_it(tmp_path, caplog):
    def simulate(matrix):
        path.write_text(matrix)
        return cooprelay.simulate(scenario, trials=100, workers=1, out=tmp_path / "out")

    path = tmp_path / "code.qc"
    curves = {"file": {"code_file": str(path)}, "array": {"code": "block", "p": 7}}
    scenario = {"scheme": "soft-nc", "snr_db": 0, "params": {"relay": "none"}, "curves": curves}
    before = simulate("4 2 5\n0 1 -1 3\n2 -1 4 0\n")
    after = simulate("4 2 7\n0 1 5 3\n2 6 4 0\n")
    assert "a change in code.qc" in caplog.text
    assert after.reused_batches == 1
    assert after.curve("file") != before.curve("file")
    assert after.rows == cooprelay.simulate(scenario, trials=100, workers=1).rows


def released_folder(folder, name="sweep.sql"):
    folder.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / "sweep.sqlite")) as store:
        store.executescript((RELEASED / name).read_text())
    return folder


def estimates(text):
    """All but the intervals, which are worked out on opening."""
    return [cells[:5] + cells[7:] for cells in csv.reader(text.splitlines())]


def test_a_released_folder_opens_whole_and_is_left_as_it_was(tmp_path):
    before = (released_folder(tmp_path) / "sweep.sqlite").read_bytes()
    opened = cooprelay.Results.load(tmp_path).to_csv()
    assert estimates(opened) == estimates((RELEASED / "results.csv").read_text())
    assert (tmp_path / "sweep.sqlite").read_bytes() == before

    with closing(sqlite3.connect(tmp_path / "sweep.sqlite")) as store:
        store.execute("PRAGMA user_version = 99")
    with pytest.raises(cooprelay.InputError, match="has format 99"):
        cooprelay.Results.load(tmp_path)


def test_a_store_of_format_2_opens_and_carries_on(tmp_path):
    stored = RELEASED.parent / "store-2"
    opened = cooprelay.Results.load(released_folder(tmp_path, stored / "sweep.sql"))
    assert opened.to_csv() == (stored / "results.csv").read_text()
    (tmp_path / "s.yaml").write_text(opened.scenario.to_yaml())
    again = cooprelay.simulate(tmp_path / "s.yaml", out=tmp_path, workers=1, reuse=True)
    assert (again.reused_batches, again.rows) == (2, opened.rows)


def test_a_released_sweep_that_was_terminated_opens(tmp_path):
    results = cooprelay.Results.load(released_folder(tmp_path, "terminated.sql"))
    assert [(row.snr_db, row.trials) for row in results.curve()] == [(10, 28_800), (20, 3200)]


def test_a_released_folder_counts_as_other_code(tmp_path, caplog):
    folder = released_folder(tmp_path / "old")
    (tmp_path / "s.yaml").write_text(cooprelay.Results.load(folder).scenario.to_yaml())
    reused = cooprelay.simulate(tmp_path / "s.yaml", out=folder, workers=1, reuse=True)
    assert estimates(reused.to_csv()) == estimates((RELEASED / "results.csv").read_text())
    assert "4 batches are by other code (an earlier release)" in caplog.text

    anew = cooprelay.simulate(tmp_path / "s.yaml", out=folder, workers=1)
    assert "computed anew" in caplog.text
    assert (anew.reused_batches, stored_batches(folder)) == (0, 8)

    released_folder(tmp_path / "other")
    plotted = command("plot", folder, tmp_path / "other", "--out", tmp_path / "both.png")
    assert "different code made these runs (an earlier release)" in plotted.stderr


def test_a_released_folder_may_change_its_sampling_as_the_tours_did(tmp_path):
    folder = released_folder(tmp_path / "old", "terminated.sql")
    (tmp_path / "s.yaml").write_text(cooprelay.Results.load(folder).scenario.to_yaml())
    words = "--sampling", "importance", "--trials", "100", "--workers", "1", "--out", str(folder)
    assert main(["simulate", str(tmp_path / "s.yaml"), *words]) == 0
    assert [row.trials for row in cooprelay.Results.load(folder).curve()] == [100, 100]
    assert stored_batches(folder) == 12
