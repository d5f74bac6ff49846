# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure a scenario's error rates, and draw its curves."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from ..experiment import store
from ..experiment.folders import folder_for
from ..experiment.pool import Workers
from ..experiment.recording import SweepRecording
from ..experiment.results import Results
from ..experiment.scenario import Scenario
from ..experiment.simulation import run_scenario
from ..experiment.tables import Table
from . import console, options

NAME = "simulate"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_sweep_arguments(parser)
    options.add_worker_arguments(parser)
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")
    add_reuse_argument(parser)
    parser.add_argument(
        "--record", metavar="DIR", type=Path, help="keep the samples of each point's first batch"
    )


def print_with_notes(table: Table) -> None:
    console.print_table(table.headers, table.lines)
    print(*table.notes, sep="\n")


def print_results(results: Results) -> None:
    print_with_notes(Table.of(results))


@contextmanager
def resumable(title: str, folder: Path) -> Iterator[Callable[[float], None]]:
    """Show a run's progress, and after Ctrl-C where it has been kept."""
    try:
        with console.progress(title) as report:
            yield report
    except KeyboardInterrupt:
        print(
            f"The finished batches are in {folder}; the same command carries on.", file=sys.stderr
        )
        raise


def add_reuse_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reuse", action="store_true", help="count stored batches also if other code made them"
    )


def print_reused(batches: int, folder: Path) -> None:
    if batches:
        print(f"Reused {batches} {'batch' if batches == 1 else 'batches'} from {folder}.")


def run_resumably(
    scenario: Scenario,
    out: Path | None,
    workers: AbstractContextManager[Workers],
    reuse: bool = False,
) -> tuple[Results, Path]:
    """Return the results and their folder, which by default follows from the scenario."""
    folder = out or folder_for(Path("results"), scenario.name, scenario.digest)
    with resumable(scenario.name, folder) as report:
        return run_scenario(scenario, folder, workers, report, reuse), folder


def run(args: argparse.Namespace) -> int:
    scenario = options.sweep_scenario(args)
    workers = options.workers(args)
    recording = SweepRecording(scenario, args.record) if args.record else None
    results, folder = run_resumably(scenario, args.out, workers, args.reuse)
    print_results(results)
    print_reused(results.reused_batches, folder)
    print(f"Wrote {folder / store.TABLE} and {folder / store.FIGURE}")
    if recording:
        recording.write()
        print(f"Recorded to {args.record}")
    return 0
