# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the papers' experiments, and report each claim beside what was measured."""

import argparse
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path

from ..base.errors import unknown
from ..base.files import write_whole
from ..experiment.folders import folder_for, make_folder, only_writer
from ..experiment.loading import load_scenario
from ..experiment.pool import Workers
from ..experiment.simulation import run_scenario
from ..papers import papers
from ..papers.claims import Experiment, Paper
from ..user_code import catalog
from . import console, options
from .simulate import add_reuse_argument, print_reused

NAME = "reproduce"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scheme", nargs="?", help="default: all")
    parser.add_argument("--trials", metavar="N", help="run this many per point, for a quick look")
    options.add_worker_arguments(parser)
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("results/papers"),
        help="default: %(default)s",
    )
    add_reuse_argument(parser)


def run(args: argparse.Namespace) -> int:
    chosen = papers()
    if args.scheme is not None:
        name = catalog.scheme(args.scheme).name
        if name not in chosen:
            raise unknown("scheme with a paper", name, chosen)
        chosen = {name: chosen[name]}
    with only_writer(args.out):
        _reproduce(chosen, args)
    return 0


def _reproduce(chosen: Mapping[str, Paper], args: argparse.Namespace) -> None:
    from ..papers import report  # Matplotlib is slow to import

    def carry_out(name: str, experiment: Experiment, workers: Workers) -> report.Finding:
        scenario = load_scenario(experiment.scenario, args.trials)
        with console.progress(name) as progress:
            folder = folder_for(args.out, name, scenario.digest)
            results = run_scenario(scenario, folder, nullcontext(workers), progress, args.reuse)
        return report.Finding(name, experiment, results)

    chapters = []
    with options.workers(args) as workers:
        for scheme, paper in chosen.items():
            numbered = enumerate(paper.experiments, start=1)
            findings = [
                carry_out(f"{scheme}-{number}", experiment, workers)
                for number, experiment in numbered
            ]
            chapters.append(report.Chapter(scheme, paper, findings))

    make_folder(args.out / "figures")
    verdicts = []
    for chapter in chapters:
        for finding in chapter.findings:
            write_whole(args.out / "figures" / f"{finding.name}.png", finding.figure)
            verdicts += [
                (chapter.scheme, cells[0], verdict.word, verdict.measured)
                for cells, verdict in finding.table()
            ]
    write_whole(args.out / "report.html", report.to_html(chapters).encode())
    write_whole(args.out / "report.md", report.to_markdown(chapters).encode())
    console.print_table(["scheme", "claim", "verdict", "measured"], verdicts, text_columns=3)
    findings = [finding for chapter in chapters for finding in chapter.findings]
    print_reused(sum(finding.results.reused_batches for finding in findings), args.out)
    print(f"Wrote {args.out / 'report.html'}")
