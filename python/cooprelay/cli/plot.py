# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw result folders for the screen or a paper, and give each curve's gap and slope."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..base.document import split_list
from ..base.errors import InputError
from ..base.files import write_whole
from ..base.notices import tell
from ..experiment import analysis
from ..experiment.estimates import Row
from ..experiment.exports import to_wide_table
from ..experiment.figure import traces
from ..experiment.figure.options import LEGENDS, STYLES, TARGET, Options
from ..experiment.loading import MAX_CURVES, load_scenario
from ..experiment.on_radios import SOUNDING, TESTBED
from ..experiment.provenance import differences
from ..experiment.results import Results
from ..experiment.workers import open_workers
from ..model.metrics import Metric
from . import console, options
from .measure import print_gaps
from .simulate import print_results, run_resumably

NAME = "plot"
SLOPE_SPAN_DB = 10
DEFAULT_TARGET = "1e-2"

_LOOKS = {
    "style": ("|".join(STYLES), "ieee is one column wide, in 8-point type, and legible in grey"),
    "title": ("TEXT", "in this and the next two, $...$ is mathematics"),
    "xlabel": ("TEXT", None),
    "ylabel": ("TEXT", None),
    "xlim": ("LOW,HIGH", "leave one out to have it chosen"),
    "ylim": ("LOW,HIGH", None),
    "clim": ("LOW,HIGH", "the ends of a map's colours"),
    "xscale": ("linear|log", None),
    "yscale": ("linear|log", None),
    "legend": ("PLACE", ", ".join(LEGENDS[:5]) + " and so on"),
    "hide": ("theory,intervals,simulation", "leave any of these out"),
    "size": ("WIDTH,HEIGHT", "in inches"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="+",
        metavar="DIR",
        type=Path,
        help="written by simulate, measure or node; or a YAML scenario, which is simulated first",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        help=".png, .svg or .pdf (default: overlay.png, or with --table none)",
    )
    parser.add_argument(
        "--table", metavar="FILE", type=Path, help="write the numbers, for pgfplots"
    )
    parser.add_argument(
        "--metric",
        action="append",
        default=[],
        metavar="NAME",
        help="several share a panel (default: draw all, and measure the first)",
    )
    options.add_curve_argument(parser, "draw only these, in this order; * stands for any text")
    parser.add_argument(
        "--target",
        metavar="RATE",
        help=f"where gaps are read (default: {DEFAULT_TARGET} for an error rate, "
        f"or {analysis.GAP_TARGET} in a campaign)",
    )
    grid = parser.add_argument_group("grids")
    grid.add_argument("--x", metavar="KEY", help="the swept key along the axis, or snr_db")
    grid.add_argument("--y", metavar="KEY", help="a second swept key, for a map")
    options.add_at_argument(grid, "draw only this value of a swept key, or a list of values")
    grid.add_argument("--best", metavar="METRIC", help="draw where this is best along --over")
    grid.add_argument("--over", metavar="KEY", help="the swept key whose best value is picked")
    grid.add_argument("--pick", choices=("lowest", "highest"), help="default: as suits the metric")
    looks = parser.add_argument_group("looks")
    for name, (form, text) in _LOOKS.items():
        looks.add_argument(f"--{name}", metavar=form, help=text)
    looks.add_argument(
        "--label",
        action="append",
        metavar="TEXT",
        help="for the legend; one for each curve, in order",
    )


def _opened(path: Path) -> Results:
    if path.suffix.lower() not in (".yaml", ".yml") or path.is_dir():
        return Results.load(path)
    results, folder = run_resumably(load_scenario(path), None, open_workers())
    print(f"The results of {path} are in {folder}")
    return results


def _load(folders: Sequence[Path]) -> dict[str, Results]:
    """Name each run by its folder; by the whole path if that is not enough, and a lone one not."""
    names = [x.stem if x.is_file() else x.resolve().name for x in folders]
    if len(set(names)) < len(names):
        names = [str(folder) for folder in folders]
    runs = dict(zip(names if len(names) > 1 else [""], map(_opened, folders), strict=True))
    codes = (code for run in runs.values() for code in run.made_by)
    of_labs = SOUNDING, TESTBED  # which a figure may well compare
    change = differences(tuple(x for x in code if not x[0].startswith(of_labs)) for code in codes)
    if change and len(runs) > 1:
        tell(f"different code made these runs ({change})")
    return runs


def _narrowed(runs: Mapping[str, Results], args: argparse.Namespace) -> dict[str, Results]:
    """Apply --at and --best. A run that lacks a key stays as it is, if another has that key."""

    def applies(key: str, run: Results) -> bool:
        return key in run.scenario.sweep or not any(key in x.scenario.sweep for x in runs.values())

    at = options.at_lists(args)
    narrowed, lowest = {}, args.pick and args.pick == "lowest"
    for name, run in runs.items():
        narrowed[name] = run.at({key: at[key] for key in at if applies(key, run)})
        if args.best and applies(args.over, run):
            narrowed[name] = narrowed[name].best(args.best, args.over, lowest=lowest)
    return narrowed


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


def _print_gaps(shown: Sequence[traces.Trace], metrics: Sequence[Metric], target: float) -> None:
    """Measure the first metric that each definition of the SNR has."""
    axes = list(dict.fromkeys(trace.axis for trace in shown))
    for axis in axes:
        alike = [trace for trace in shown if trace.axis == axis]
        for metric in [m for m in metrics if any(x.rows.get(m.name) for x in alike)][:1]:
            print(f"Over {axis}:\n" if len(axes) > 1 else "", end="")
            curves = {x.label: x.rows[metric.name] for x in alike if x.rows.get(metric.name)}
            _print_measures(curves, metric, target)
    if len(axes) > 1:
        print(
            "These runs define their SNR differently, so they have panels of their own, and no gap "
            "between them. 'cooprelay compare' puts schemes on one axis."
        )


def run(args: argparse.Namespace) -> int:
    from ..experiment import plots  # Matplotlib is slow to import

    given = TARGET.read("--target", args.target)
    looks = {name: getattr(args, name) for name in _LOOKS} | {"labels": args.label, "target": given}
    for name in (
        name for name in ("xlim", "ylim", "clim", "hide", "size") if looks[name] is not None
    ):
        looks[name] = split_list(looks[name], f"--{name}")
    Options.read(looks)  # before a scenario has taken its time
    if (args.best is None) != (args.over is None) or (args.pick and args.best is None):
        raise InputError("--best METRIC and --over KEY go together, and --pick needs both")
    runs = _narrowed(_load(args.folders), args)
    named = traces.as_list(",".join(args.metric) or None)
    if out := args.out or (None if args.table else Path("overlay.png")):
        figure = plots.draw(runs, metric=named, x=args.x, y=args.y, curves=args.curve, **looks)
        plots.save(figure, out)

    along = traces.along_one_axis(runs, args.x)
    if args.best:
        for each in runs.values():
            print_results(each)
    elif args.y is None and all(x.is_along_power for x in traces.traces_of(along)):
        shown = traces.Selection.of(along, named, args.curve)
        measured = [each for each in shown.metrics if each.is_error_rate or args.target]
        if measured and len(shown.traces) <= MAX_CURVES:
            is_campaign = any(each.is_campaign for each in runs.values())
            usual = analysis.GAP_TARGET if is_campaign else float(DEFAULT_TARGET)
            if is_campaign and not named:
                measured.sort(key=analysis.gap_order)
            _print_gaps(shown.traces, measured, given or usual)
            print_gaps(shown, given)
    if args.table:
        write_whole(args.table, to_wide_table(runs, named, args.x, args.curve).encode())
    print(f"Wrote {' and '.join(str(path) for path in (out, args.table) if path)}")
    return 0
