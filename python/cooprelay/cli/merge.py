# SPDX-License-Identifier: GPL-3.0-or-later
"""Join the folders of nodes that followed a campaign alone, and draw its figure."""

import argparse
from pathlib import Path

from ..campaign.merging import merge, scenario_of
from . import console, options
from .measure import print_outcome

NAME = "merge"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", type=Path, help="one for each node")
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="for the results")
    parser.add_argument(
        "--scenario",
        metavar="FILE",
        type=Path,
        help="a node's scenario.yaml, to allow the Python files that it names to run",
    )
    options.add_worker_arguments(parser)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_of(args.folders, args.scenario)
    results = merge(scenario, args.folders, args.out, options.workers(args), console.progress)
    print_outcome(results, args.out)
    return 0
