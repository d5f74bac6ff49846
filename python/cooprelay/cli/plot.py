# SPDX-License-Identifier: GPL-3.0-or-later
"""Overlay result folders, and give each curve's gap in dB and its diversity slope."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from ..base.errors import InputError, unknown
from ..base.notices import tell
from ..base.parameters import Number
from ..experiment import analysis
from ..experiment.estimates import Row
from ..experiment.provenance import differences
from ..experiment.results import Results
from ..experiment.scenario import SNR_AXIS
from ..schemes.metrics import Metric
from . import console

NAME = "plot"
SLOPE_SPAN_DB = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders", nargs="+", metavar="DIR", type=Path, help="written by simulate or node"
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        default=Path("overlay.png"),
        help=".png, .svg or .pdf (default: %(default)s)",
    )
    parser.add_argument("--metric", metavar="NAME", help="default: draw all, and measure the first")
    parser.add_argument(
        "--target",
        metavar="RATE",
        default="1e-2",
        help="where gaps are read (default: %(default)s)",
    )


def _load(folders: Sequence[Path]) -> dict[str, Results]:
    """Name each run by its folder; by the whole path if that is not enough, and a lone one not."""
    names = [folder.resolve().name for folder in folders]
    if len(set(names)) < len(names):
        names = [str(folder) for folder in folders]
    runs = dict(zip(names if len(names) > 1 else [""], map(Results.load, folders), strict=True))
    if len(axes := {run.scenario.axis for run in runs.values()}) > 1:
        raise InputError(f"the runs sweep different axes: {', '.join(sorted(axes))}")
    change = differences(code for run in runs.values() for code in run.made_by)
    if change and len(runs) > 1:
        tell(f"different code made these runs ({change})")
    return runs


def _shown(measure: Callable[[], analysis.Estimate]) -> str:
    try:
        return str(measure())
    except analysis.NotMeasuredError:
        return "-"


def _final_slope(rows: Sequence[Row]) -> analysis.Estimate:
    places = [row.x for row in analysis.measured(rows)]
    start = min(places[-1] - SLOPE_SPAN_DB, places[-2]) if len(places) > 1 else 0
    return analysis.diversity(rows, start)


def _print_measures(curves: Mapping[str, Sequence[Row]], measured: Metric, target: float) -> None:
    metric = measured.name
    crossings = {name: _shown(partial(analysis.crossing, curves[name], target)) for name in curves}
    first = next((name for name in curves if crossings[name] != "-"), next(iter(curves)))
    lines = [
        (
            name,
            crossings[name],
            "" if name == first else _shown(partial(analysis.gain_db, curves[first], rows, target)),
            _shown(partial(_final_slope, rows)) if measured.is_error_rate else "",
        )
        for name, rows in curves.items()
    ]
    console.print_table(["curve", f"dB at {metric} {target:g}", "gap, dB", "slope"], lines)
    print(
        f"A gap is the dB that a curve needs more than {first!r}. Slopes are over the last "
        f"{SLOPE_SPAN_DB} dB with enough errors."
    )
    if any("-" in line[1:] for line in lines):
        print("- is not measured: the points with enough errors do not reach that far.")


def run(args: argparse.Namespace) -> int:
    from ..experiment import plots  # Matplotlib is slow to import

    target = Number(1e-30, 1000).read("--target", args.target)
    runs = _load(args.folders)
    metrics = {name: metric for run in runs.values() for name, metric in run.metrics.items()}
    if args.metric is not None and args.metric not in metrics:
        raise unknown("metric", args.metric, metrics)
    plots.save(plots.draw(runs, [args.metric] if args.metric else []), args.out)

    metric = args.metric or next(iter(metrics))
    curves = {
        plots.curve_label(name, curve): rows
        for name, results in runs.items()
        for curve in results.scenario.curves
        if metric in results.metrics
        and results.scenario.axis == SNR_AXIS
        and (rows := results.curve(curve, metric))
    }
    if curves:
        _print_measures(curves, metrics[metric], target)
    print(f"Wrote {args.out}")
    return 0
