# SPDX-License-Identifier: GPL-3.0-or-later
"""Write the trials behind one point of a curve as arrays, with their weights."""

import argparse
import zipfile
from pathlib import Path

import numpy as np

from ..experiment.dataset import PointTrials, read_point
from . import console, options

NAME = "dataset"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_sweep_arguments(parser)
    parser.add_argument("--curve", metavar="NAME", help="default: the first")
    options.add_at_argument(parser, "the value of a swept key")
    parser.add_argument(
        "--only",
        action="append",
        metavar="NAME",
        help="keep just these arrays beside the weights and the metrics, such as heard/relay",
    )
    parser.add_argument(
        "--out", metavar="FILE", type=Path, default=Path("dataset.npz"), help="default: %(default)s"
    )


def _described(archive: zipfile.ZipFile, name: str) -> tuple[str, str, str]:
    with archive.open(name) as member:
        np.lib.format.read_magic(member)  # type: ignore[no-untyped-call, unused-ignore]
        shape, _, kind = np.lib.format.read_array_header_1_0(member)  # type: ignore[no-untyped-call, unused-ignore]
    return name.removesuffix(".npy"), str(kind), " × ".join(map(str, shape))


def run(args: argparse.Namespace) -> int:
    scenario, point = read_point(*options.sweep_document(args), args.curve, options.at_values(args))
    with console.progress(scenario.name) as report:
        PointTrials(scenario, point, args.only).write(args.out, report)
    with zipfile.ZipFile(args.out) as archive:
        lines = [_described(archive, name) for name in archive.namelist()]
    console.print_table(["array", "type", "shape"], lines, text_columns=3)
    print(f"Wrote {args.out}")
    return 0
