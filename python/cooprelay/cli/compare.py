# SPDX-License-Identifier: GPL-3.0-or-later
"""Compare schemes at one site, over the energy that all their nodes spend on a bit."""

import argparse
from pathlib import Path

from ..base.document import Section, split_list
from ..base.errors import InputError
from ..experiment import ranking
from ..experiment.comparison import (
    DEFAULT_AXIS,
    DEFAULT_BATCHES,
    DEFAULT_TARGET,
    Plan,
    read_site_file,
    run_comparison,
)
from ..experiment.folders import folder_for
from ..experiment.loading import change
from . import options
from .simulate import add_reuse_argument, print_with_notes, resumable

NAME = "compare"

_SHARED = ("channels.", "geometry.", "stop.")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenarios",
        nargs="*",
        metavar="SCENARIO",
        help="a scheme's name, a FILE.py, or a YAML file with curves (default: all shipped)",
    )
    parser.add_argument(
        "--geometry", metavar="FILE", type=Path, help="YAML with geometry and any channels"
    )
    parser.add_argument(
        "--relay",
        metavar="X,Y",
        help="where the relays are, with the ends at 0,0 and 1,0 (default: 0.5,0)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of channels, geometry or stop (channels.all.k_factor_db=6)",
    )
    parser.add_argument(
        "--ebn0", metavar="DB", help=f"start:step:stop, or a list (default: {DEFAULT_AXIS})"
    )
    parser.add_argument(
        "--target",
        metavar="RATE",
        help=f"the bit error rate at which the table is read (default: {DEFAULT_TARGET:g})",
    )
    parser.add_argument(
        "--batches",
        metavar="N",
        help=f"the most for a point, each up to 0.4 s of work (default: {DEFAULT_BATCHES})",
    )
    parser.add_argument("--trials", metavar="N", help="run exactly this many per point")
    parser.add_argument("--sampling", metavar="plain|importance", help="default: plain")
    parser.add_argument("--seed", metavar="N", help="the seed of all random numbers")
    options.add_worker_arguments(parser)
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")
    add_reuse_argument(parser)


def _plan(args: argparse.Namespace) -> Plan:
    given = read_site_file(args.geometry) if args.geometry else Section()
    if args.relay is not None:
        change(given, "geometry.positions.relay", split_list(args.relay, "--relay"), "--relay")
    for assignment in args.set:
        if not assignment.lstrip().startswith(_SHARED):
            raise InputError(
                f"--set is {assignment!r}, but must begin with {', '.join(_SHARED)} "
                "A scheme's own parameters go in a scenario file"
            )
    options.apply_assignments(given, args.set)
    if args.ebn0 is not None:
        given.put("ebn0_db", args.ebn0.strip("[]").split(","), "--ebn0")
    if args.trials is not None:
        change(given, "stop.trials", args.trials, "--trials")
    for key in ("target", "batches", "sampling", "seed"):
        given.put(key, getattr(args, key), f"--{key}")
    return Plan.read(given)


def run(args: argparse.Namespace) -> int:
    plan, workers = _plan(args), options.workers(args)
    folder = args.out or folder_for(Path("results"), NAME, plan.digest)
    with resumable(NAME, folder) as report:
        comparison = run_comparison(args.scenarios, plan, folder, workers, report, args.reuse)
    print_with_notes(comparison.table())
    print(f"Wrote {folder / ranking.TABLE} and {folder / ranking.FIGURE}")
    return 0
