# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure a scenario's curves on a testbed, and draw them beside their simulation."""

import argparse
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..base.notices import tell
from ..campaign.measuring import DWELL, USUAL_DWELL, Campaign
from ..campaign.player import CHANNELS, RECORDINGS
from ..campaign.reading import Task, read_campaign
from ..experiment import store
from ..experiment.analysis import gap_order
from ..experiment.figure.traces import Selection
from ..experiment.loading import change
from ..experiment.results import Results
from . import console, on_air, options
from .simulate import print_results, resumable

NAME = "measure"


def add_plan_arguments(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="step through a radio setting or a parameter, as in tx_gain=30:5:55 or "
        "relay.tx_gain=20,30",
    )
    parser.add_argument("--trials", metavar="N", help="count this many per point")
    options.add_curve_argument(parser, "measure only these; * stands for any text")
    parser.add_argument(
        "--dwell",
        metavar="SECONDS",
        help=f"the time for one visit to a point (default: {USUAL_DWELL:g})",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--testbed", metavar="FILE|virtual", required=True, help="the radios")
    add_plan_arguments(parser)
    on_air.add_snr_argument(parser)
    parser.add_argument(
        "--no-sounding",
        action="store_true",
        help="leave the nodes set for the scenario's links, and not for the measured ones",
    )
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")
    parser.add_argument("--record", action="store_true", help="keep what is received, as SigMF")
    parser.add_argument("--save-channels", action="store_true", help="keep the channel estimates")
    parser.add_argument(
        "--reuse",
        action="store_true",
        help="count stored visits also if the code or the testbed has changed since",
    )
    options.add_worker_arguments(parser)


def read_plan(args: argparse.Namespace) -> Task:
    name, given = options.scenario_document(args)
    for text in (text for text in args.sweep if "=" not in text):
        raise InputError(f"--sweep is {text!r}, but must be KEY=VALUES, such as tx_gain=30:5:55")
    keys = [text.partition("=")[0].strip() for text in args.sweep]
    for key in (key for key in keys if keys.count(key) > 1):
        raise InputError(f"--sweep gives {key} twice. List its values once, as in {key}=12,18")
    options.apply_assignments(given, [f"sweep.{text.strip()}" for text in args.sweep], "--sweep")
    if args.trials is not None:
        change(given, "stop.trials", args.trials, "--trials")
    return read_campaign(name, given, args.testbed, args.snr, args.curve)


def print_gaps(shown: Selection, target: float | None = None) -> None:
    """Print how far each measured curve lies from its simulation."""
    rates = sorted(shown.metrics, key=gap_order)
    lines = []
    for trace in shown.traces:
        if trace.is_along_power and any(x.simulated for rows in trace.rows.values() for x in rows):
            gap = next(filter(None, (trace.gap(metric, target) for metric in rates)), None)
            cells = [f"{gap.metric} {gap.target:g}", str(gap.decibels)] if gap else ["-", "-"]
            lines.append([trace.label, *cells])
    if lines:
        print()
        console.print_table(["curve", "at", "gap to the simulation, dB"], lines, text_columns=2)
        print("This gap is the dB that the radios need more than a simulation of their links.")
    if any("-" in line[1:] for line in lines):
        print("- is not measured: it takes two points with enough errors, and different rates.")


def print_outcome(results: Results, folder: Path) -> None:
    print_results(results)
    print_gaps(Selection.of({"": results}, None, None))
    print(f"Wrote {folder / store.TABLE} and {folder / store.FIGURE}")


def run(args: argparse.Namespace) -> int:
    dwell = USUAL_DWELL if args.dwell is None else DWELL.read("--dwell", args.dwell)
    keeps = [RECORDINGS] * args.record + [CHANNELS] * args.save_channels
    campaign = Campaign(read_plan(args), dwell, not args.no_sounding, keeps, args.reuse)
    folder = args.out or campaign.default_folder()

    def progress(stage: str) -> AbstractContextManager[Any]:
        return resumable(stage, folder)

    results = campaign.run(folder, options.workers(args), progress, console.print_progress)
    print_outcome(results, folder)
    if any(row.marks for row in results.rows):
        tell(f"'cooprelay drop {folder} --at KEY=VALUE' lets you measure a marked point again")
    return 0
