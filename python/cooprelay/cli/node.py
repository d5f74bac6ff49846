# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one node of a testbed on its USRP: measure error rates, or carry a file, UDP or IP."""

import argparse
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from ..base.errors import RunError
from ..base.notices import tell
from ..base.parameters import Integer, Number, optional
from ..experiment import store
from ..experiment.measured import MeasuredPoint
from ..testbed.flowgraph import UhdFlowgraph
from ..testbed.node.bulletin import Bulletins
from ..testbed.node.jobs import Job, Measuring, attach_jobs, latency_of
from ..testbed.node.limits import Ending, Limits
from ..testbed.node.monitor import Monitor
from ..testbed.node.saving import LOG as LOG
from ..testbed.node.saving import Measurement, NodeLog
from ..testbed.node.signature import sign
from ..transfer.files import Output, open_input
from . import cargo, follow, gains, on_air, options
from .console import Announce, json_lines, print_progress
from .simulate import print_results
from .window import Window, check_display

NAME = "node"

_LIVE_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--role", metavar="NAME", required=True, help="which node this is")
    parser.add_argument("--testbed", metavar="FILE|virtual", required=True, help="the radios")
    on_air.add_snr_argument(parser)
    on_air.add_record_argument(parser)
    gains.add_arguments(parser)
    parser.add_argument(
        "--commands",
        action="store_true",
        help="take lines such as 'tx 40' from standard input, also if that is no terminal",
    )
    cargo.add_arguments(parser)
    parser.add_argument(
        "--rounds", metavar="N", help="stop after so many, or when the network falls silent"
    )
    parser.add_argument("--duration", metavar="SECONDS", help="stop so long after the start")
    parser.add_argument(
        "--give-up",
        metavar="SECONDS",
        help="end with status 1 if no other node has been heard so long after the start",
    )
    parser.add_argument("--gui", action="store_true", help="show the monitor; closing it stops")
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")
    parser.add_argument(
        "--json",
        action="store_true",
        help="print a line of JSON when the node is ready, each second, and at its end",
    )
    follow.add_arguments(parser)


def _live_line(monitor: Monitor, jobs: list[Job]) -> str:
    texts = {job: job.live() for job in jobs}
    is_in_network = monitor.status.locked
    return monitor.line([texts[job] for job in jobs if is_in_network or job.counts_without_network])


def _read_limits(args: argparse.Namespace) -> Limits:
    seconds = optional(Number(1e-3, 1e9))
    return Limits(
        optional(Integer(1, 10**9)).read("--rounds", args.rounds),
        seconds.read("--duration", args.duration),
        seconds.read("--give-up", args.give_up),
    )


def _play(
    flowgraph: UhdFlowgraph,
    monitor: Monitor,
    jobs: list[Job],
    limits: Limits,
    window: Window | None,
    typed: gains.TypedGains,
    report: Callable[[str], None],
) -> Ending:
    shown_at, can_save = time.monotonic(), True
    [bulletins] = (Bulletins(station.receiver) for station in flowgraph.stations.values())
    for job in jobs:
        job.start()
    with on_air.running(flowgraph) as ticks:
        print_progress(monitor.first_line())
        report("ready")
        if typed.listens():
            print_progress(gains.HINT)
        for _ in ticks:
            typed.poll()
            if window and not window.is_open():
                break
            flowgraph.check_radios()
            monitor.update()
            finished = [job.is_done(monitor.status) for job in jobs]
            if ending := "done" if jobs and all(finished) else limits.reached(monitor):
                return ending
            if time.monotonic() >= shown_at + _LIVE_SECONDS:
                shown_at, line = time.monotonic(), _live_line(monitor, jobs)
                bulletins.update(latency_of(jobs))
                try:
                    report("status")
                except RunError as error:  # the counts are still in memory
                    if can_save:
                        tell(f"{error}. The node goes on, and saves as soon as it can")
                    can_save = False
                print_progress(line)
    return "stopped"


def run(args: argparse.Namespace) -> int:
    limits = _read_limits(args)
    with json_lines(args.json) as announce:
        if follow.is_asked_for(args):
            return follow.run(args, limits.duration, announce)
        return _run_once(args, limits, announce)


def _run_once(args: argparse.Namespace, limits: Limits, announce: Announce) -> int:
    queue = cargo.queue_seconds(args)
    cargo.check_options(args)
    scenario, point = on_air.one_point(args, "uhd")
    cargo.check_role(args, point.network())
    testbed = on_air.open_testbed(args.testbed, point)
    testbed = gains.applied(testbed, args, [args.role], point.network().names)
    if args.gui:
        check_display()
    started = time.strftime("%Y%m%d-%H%M%S")
    with ExitStack() as stack:
        file = args.send and stack.enter_context(open_input(args.send))
        output = args.receive and stack.enter_context(closing(Output(args.receive)))
        inlet, outlet = cargo.open_ends(args, stack)
        recorder = on_air.recorder(args, point, [args.role])
        signature = sign(point, args.role, any([file, output, inlet, outlet]))
        flowgraph = UhdFlowgraph(
            point.network(), testbed, [args.role], recorder, quiet=True, signature=signature
        )
        stack.enter_context(on_air.saving_channels(args, flowgraph))
        monitor = Monitor(flowgraph, args.role)
        station = flowgraph.stations[args.role]
        if inlet or outlet:
            jobs = cargo.attach_datagrams(
                flowgraph.top, station, inlet, outlet, queue, args.flow, point.seed
            )
        else:
            jobs = attach_jobs(flowgraph.top, station, point.seed, file, output, args.flow)
        window = Window(flowgraph, args.role, jobs, scenario.scheme.name) if args.gui else None
        typed = gains.TypedGains(flowgraph.usrps[args.role], args.commands)
        boards = [job.scoreboard for job in jobs if isinstance(job, Measuring)]
        folder = args.out or (
            Path("results", f"{scenario.name}-{args.role}-{started}") if boards else None
        )
        saved = stack.enter_context(store.open_for_run(folder if boards else None, scenario))
        measurement = None
        if folder and saved:
            measurement = Measurement(MeasuredPoint(folder, saved, scenario), monitor, *boards)
        log = NodeLog(folder, args.role) if folder else None

        def report(event: str, ending: Ending | None = None) -> None:
            entry = {"started": started, "testbed": testbed.name, **monitor.summary()}
            entry |= {key: count for job in jobs for key, count in job.summary().items()}
            announce(event, entry | {"ended": ending})
            if event == "ready":
                return
            if measurement:
                measurement.save(is_final=bool(ending))
            if log:
                log.save(entry | {"ended": ending}, is_final=bool(ending))

        ending: Ending = "failed"
        try:
            ending = _play(flowgraph, monitor, jobs, limits, window, typed, report)
        finally:
            for job in jobs:
                job.stop()
            monitor.update()
            try:
                report("end", ending)  # first, since the terminal may have gone
            finally:
                print(f"{args.role}: {limits.describe_end(monitor, ending)}")
                _print_outcome(monitor, jobs, measurement)
            if folder and measurement and measurement.results:
                print(f"Wrote {folder / store.TABLE} and {folder / store.FIGURE}")
        if ending == "gave up":
            raise RunError(f"{args.role} heard no other node in {limits.give_up:g} s, and gave up")
        if measurement and not measurement.results:
            raise RunError("no round of the network was heard, so there is nothing to save")
        for job in jobs:
            job.conclude()
    return 0


def _print_outcome(monitor: Monitor, jobs: list[Job], measurement: Measurement | None) -> None:
    for line in [*(line for job in jobs for line in job.last_lines()), *monitor.explanations()]:
        print(line)
    if measurement and measurement.results:
        print_results(measurement.results)
        for line in measurement.remarks():
            print(line)
