# SPDX-License-Identifier: GPL-3.0-or-later
"""Remove points from a result folder, so that the next run measures them again."""

import argparse
from pathlib import Path

from ..base.errors import InputError
from ..experiment import store
from ..experiment.figure.traces import chosen_curves
from ..experiment.results import Results
from . import options

NAME = "drop"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="written by measure or simulate")
    options.add_at_argument(parser, "the points at this value of a swept key, or at a list of them")
    options.add_curve_argument(parser, "the points of this curve; * stands for any text")


def run(args: argparse.Namespace) -> int:
    if not (args.at or args.curve):
        raise InputError("say which points to drop, by --at KEY=VALUE, --curve NAME or both")
    results = Results.load(args.folder)
    curves = chosen_curves(results.scenario.curves, args.curve)
    rows = results.at(options.at_lists(args)).rows
    points = dict.fromkeys(results.point_of(row) for row in rows if row.curve in curves)
    if not points:
        raise InputError(f"{args.folder} has no such point")
    with store.open_for_change(args.folder) as saved:
        saved.upgrade()
        scenario = saved.scenario() or results.scenario
        saved.drop(points)
        (args.folder / store.FIGURE).unlink(missing_ok=True)  # perhaps no point is left to draw
        Results(scenario, saved.totals()).write(args.folder)
    for point in points:
        print(f"Dropped {scenario.label(*point)}")
    return 0
