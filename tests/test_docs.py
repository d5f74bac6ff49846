# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's commands and code run, and its links lead somewhere.

`sh` and `python` blocks run in order, with few trials. A block that begins `# NAME.yaml` or
`# NAME.py` is saved under that name. What cannot run here, such as a real radio's command, is
fenced `console` or `py`.
"""

import dataclasses
import re
import shlex
import shutil

import pytest
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base.parameters import parameters_of
from gnuradio.cooprelay.cli import main, parse_arguments
from gnuradio.cooprelay.experiment import comparison, simulation
from gnuradio.cooprelay.experiment.stopping import Stop
from gnuradio.cooprelay.experiment.workers import open_workers

from .helpers import ROOT, command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
DEVELOPER_COMMANDS = {"test", "lint", "sanitize", "bench", "generate"}

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def fenced(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands_in(text):
    for line in text.replace("\\\n", " ").splitlines():
        words = (
            shlex.split(line.removeprefix("$ "), comments=True)
            if re.match(r"(\$ )?(\./run|cooprelay) ", line)
            else []
        )
        if words and words[1] not in DEVELOPER_COMMANDS:
            yield [word for word in words[1:] if word != "&"]


def run_briefly(words):
    args = parse_arguments(words)
    assert getattr(args, "testbed", None) in (None, "virtual"), "only virtual radios may be opened"
    if words[0] in ("simulate", "compare", "reproduce"):
        assert main([*words, "--trials", "2", "--workers", "1"]) == 0
    else:
        done = command(*words)
        assert done.returncode == 0, done.stderr


@every_page
def test_the_commands_and_code_run(page, tmp_path, monkeypatch):
    def run_few(scenario, folder, _workers, **options):
        return run_scenario(
            dataclasses.replace(scenario, stop=Stop(trials=200)), folder, open_workers(1), **options
        )

    run_scenario = simulation.run_scenario
    monkeypatch.setattr(simulation, "run_scenario", run_few)
    monkeypatch.setattr(comparison, "DEFAULT_BATCHES", 1)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "LICENSE").write_bytes((ROOT / "LICENSE").read_bytes()[:3000])
    shutil.copytree(ROOT / "examples", "examples")
    names = {}
    for language, text in fenced(page):
        if name := re.match(r"# (\S+\.(yaml|py))\n", text):
            (tmp_path / name[1]).write_text(text)
        elif language == "python":
            exec(text, names)
        for words in commands_in(text):
            if language == "sh":
                run_briefly(words)
            else:
                assert parse_arguments(words).run


def test_the_tutorials_steps_give_what_it_describes(tmp_path, monkeypatch, capsys):
    """Its commands as they stand, with all their trials."""
    monkeypatch.chdir(tmp_path)
    printed = {}
    for language, text in fenced(ROOT / "docs/tutorial.md"):
        if text.startswith("# cap.yaml"):
            (tmp_path / "cap.yaml").write_text(text)
        for words in commands_in(text) if language == "sh" else ():
            if words[0] == "plot" or "cap.yaml" in words:
                assert main([*words, *["--workers", "1"] * (words[0] == "simulate")]) == 0
                printed[words[-1]] = capsys.readouterr().out

    def figures(output, curve):
        [line] = [line for line in printed[output].splitlines() if line.startswith(curve)]
        return [float(number) for number in re.findall(r"(\S+) ±", line)]

    assert figures("rare.pdf", "as published")[-1] == pytest.approx(0, abs=0.25)
    assert figures("rare.pdf", "capped")[-1] == pytest.approx(2, abs=0.25)
    for curve in ("air: as published", "air: capped"):
        _, gap, _ = figures("air.png", curve)
        assert 0 < gap < 0.5


@every_page
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]


@pytest.mark.parametrize("name", [name for name in schemes.NAMES if name != "two-hop"])
def test_a_schemes_page_has_all_its_parameters(name):
    text = (ROOT / f"docs/schemes/{name}.md").read_text()
    assert [
        key for key in parameters_of(schemes.scheme(name).parameters) if f"`{key}`" not in text
    ] == []
