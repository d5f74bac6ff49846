# SPDX-License-Identifier: GPL-3.0-or-later
"""Overlay result folders, and give each curve's gap in dB and its diversity slope."""

import argparse
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.errors import InputError, unknown
from ..base.notices import tell
from ..base.parameters import Number
from ..experiment import analysis
from ..experiment.estimates import Row
from ..experiment.provenance import differences
from ..experiment.results import Results
from ..experiment.scenario import SNR_AXIS
from ..model.metrics import Metric
from . import console

if TYPE_CHECKING:
    from ..experiment.plots import Trace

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
        "--curve",
        action="append",
        default=[],
        metavar="NAME",
        help="draw only these, in this order; * stands for any text",
    )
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


def _selected(traces: Sequence["Trace"], patterns: Sequence[str]) -> list["Trace"]:
    """Return them in the order of the patterns. A curve's very name is no pattern."""
    names = {trace.label: (trace.label, trace.name) for trace in traces}
    chosen: dict[str, Trace] = {}
    for pattern in patterns:
        found = [trace for trace in traces if pattern in names[trace.label]] or [
            trace
            for trace in traces
            if any(fnmatchcase(name.lower(), pattern.lower()) for name in names[trace.label])
        ]
        if not found:
            raise unknown("curve", pattern, names)
        chosen |= {trace.label: trace for trace in found}
    return list(chosen.values())


def _final_slope(rows: Sequence[Row]) -> analysis.Estimate:
    places = [row.x for row in analysis.measured(rows)]
    start = min(places[-1] - SLOPE_SPAN_DB, places[-2]) if len(places) > 1 else 0
    return analysis.diversity(rows, start)


def _print_measures(curves: Mapping[str, Sequence[Row]], measured: Metric, target: float) -> None:
    metric, reading = measured.name, (target, measured.is_error_rate)
    crossings = {name: analysis.shown(analysis.crossing, curves[name], *reading) for name in curves}
    first = next((name for name in curves if crossings[name] != "-"), next(iter(curves)))
    lines = [
        (
            name,
            crossings[name],
            ""
            if name == first
            else analysis.shown(analysis.gain_db, curves[first], rows, *reading),
            analysis.shown(_final_slope, rows) if measured.is_error_rate else "",
        )
        for name, rows in curves.items()
    ]
    console.print_table(["curve", f"dB at {metric} {target:g}", "gap, dB", "slope"], lines)
    print(
        f"A gap is the dB that a curve needs more than {first!r}. Slopes are over the last "
        f"{SLOPE_SPAN_DB} dB with enough errors."
    )
    if any("-" in line[1:] for line in lines):
        print(analysis.NOT_MEASURED)


def run(args: argparse.Namespace) -> int:
    from ..experiment import plots  # Matplotlib is slow to import

    target = Number(1e-30, 1000).read("--target", args.target)
    runs = _load(args.folders)
    traces = plots.traces_of(runs)
    if args.curve:
        traces = _selected(traces, args.curve)
    metrics = {
        name: metric
        for run in runs.values()
        for name, metric in run.metrics.items()
        if any(trace.rows.get(name) for trace in traces)
    }
    if args.metric is not None and args.metric not in metrics:
        raise unknown("metric", args.metric, metrics)
    if args.metric and (lacking := [each for each in traces if not each.rows.get(args.metric)]):
        tell(f"these have no {args.metric}: {'; '.join(each.label for each in lacking)}")
        traces = [each for each in traces if each.rows.get(args.metric)]
    plots.save(plots.draw(runs, [args.metric] if args.metric else [], traces), args.out)

    is_over_snr = next(iter(runs.values())).scenario.axis == SNR_AXIS
    axes = list(dict.fromkeys(trace.axis for trace in traces)) if is_over_snr else []
    for axis in axes:
        alike = [trace for trace in traces if trace.axis == axis]
        held = [name for name in metrics if any(trace.rows.get(name) for trace in alike)]
        if (metric := args.metric or next(iter(held), None)) in held:
            curves = {trace.label: trace.rows[metric] for trace in alike if trace.rows.get(metric)}
            print(f"Over {axis}:\n" if len(axes) > 1 else "", end="")
            _print_measures(curves, metrics[metric], target)
    if len(axes) > 1:
        print(
            "These runs define their SNR differently, so they have panels of their own, and no gap "
            "between them. 'cooprelay compare' puts schemes on one axis."
        )
    print(f"Wrote {args.out}")
    return 0
