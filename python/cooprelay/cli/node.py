# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one node of a testbed on its USRP: measure error rates, or carry a file, UDP or IP."""

import argparse
import json
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO

from ..base.errors import InputError, RunError
from ..base.parameters import Integer, optional
from ..experiment import measured, store
from ..experiment.scenario import Scenario
from ..live.jobs import Job, Measuring
from ..live.monitor import Monitor
from ..live.scoreboard import Scoreboard
from ..media.uhd import UhdFlowgraph
from ..transfer.files import Output, open_input
from . import cargo, on_air, options
from .simulate import print_results
from .window import Window, check_display

NAME = "node"
LOG = "nodes.jsonl"

_LIVE_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--role", metavar="NAME", required=True, help="which node this is")
    parser.add_argument("--testbed", metavar="FILE|virtual", required=True, help="the radios")
    on_air.add_snr_argument(parser)
    on_air.add_record_argument(parser)
    cargo.add_arguments(parser)
    parser.add_argument(
        "--rounds", metavar="N", help="stop after so many, or when the network falls silent"
    )
    parser.add_argument("--gui", action="store_true", help="show the monitor; closing it stops")
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")


def _live_line(monitor: Monitor, jobs: list[Job]) -> str:
    texts = {job: job.live() for job in jobs}
    line = monitor.line(list(texts.values()))
    if monitor.status.locked:
        return line
    return "; ".join([line, *(texts[job] for job in jobs if job.counts_without_network)])


def _play(
    flowgraph: UhdFlowgraph,
    monitor: Monitor,
    jobs: list[Job],
    rounds: int | None,
    window: Window | None,
) -> None:
    shown_at = time.monotonic()
    for job in jobs:
        job.start()
    with on_air.running(flowgraph) as ticks:
        print(monitor.first_line(), file=sys.stderr, flush=True)
        for _ in ticks:
            if window and not window.is_open():
                return
            flowgraph.check_radios()
            monitor.update()
            status = monitor.status
            finished = [job.is_done(status) for job in jobs]
            has_fallen_silent = status.rounds > 0 and not status.locked
            if (jobs and all(finished)) or (
                rounds and (status.rounds > rounds or has_fallen_silent)
            ):
                return
            if time.monotonic() >= shown_at + _LIVE_SECONDS:
                shown_at = time.monotonic()
                print(_live_line(monitor, jobs), file=sys.stderr, flush=True)


def _save_point(
    folder: Path, saved: store.Store, scenario: Scenario, monitor: Monitor, board: Scoreboard
) -> None:
    tally, left_out = board.tally()
    levels = monitor.mean_snr_db()
    if not (tally.trials and levels):
        raise RunError("no round of the network was heard, so there is nothing to save")
    snr_db = levels.get(board.flow.source, max(levels.values()))
    absent = list(monitor.seldom_heard())
    print_results(measured.add_point(folder, saved, scenario, snr_db, tally, absent))
    if board.lanes > 1:
        rounds = tally.trials // board.lanes
        print(f"This run's {tally.trials} trials came in {rounds} rounds, each of them one draw.")
    if absent:
        print("This run did not measure the whole scheme, so it is marked and kept apart.")
    if board.lost_rounds:
        print(f"{board.lost_rounds} rounds in the middle carried nothing, and count as errors.")
    if left_out:
        print(f"{left_out} rounds at the start and the end are not counted.")
    print(f"Wrote {folder / store.TABLE} and {folder / store.FIGURE}")


def _open_log(folder: Path) -> IO[str]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return (folder / LOG).open("a", encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write to the folder {folder}: {error.strerror}") from None


def run(args: argparse.Namespace) -> int:
    rounds = optional(Integer(1, 10**9)).read("--rounds", args.rounds)
    queue = cargo.queue_seconds(args)
    cargo.check_options(args)
    scenario, point = on_air.one_point(args, "uhd")
    cargo.check_role(args, point.network())
    testbed = on_air.open_testbed(args.testbed, point)
    if args.gui:
        check_display()
    started = time.strftime("%Y%m%d-%H%M%S")
    with ExitStack() as stack:
        file = args.send and stack.enter_context(open_input(args.send))
        output = args.receive and stack.enter_context(closing(Output(args.receive)))
        inlet, outlet = cargo.open_ends(args, stack)
        recorder = on_air.recorder(args, point, [args.role])
        flowgraph = UhdFlowgraph(point.network(), testbed, [args.role], recorder, quiet=True)
        stack.enter_context(on_air.saving_channels(args, flowgraph))
        monitor = Monitor(flowgraph, args.role)
        station = flowgraph.stations[args.role]
        if inlet or outlet:
            jobs = cargo.attach_datagrams(flowgraph.top, station, inlet, outlet, queue)
        else:
            jobs = cargo.attach_jobs(flowgraph.top, station, point.seed, file, output)
        window = Window(flowgraph.top, station, jobs, scenario.scheme.name) if args.gui else None
        boards = [job.scoreboard for job in jobs if isinstance(job, Measuring)]
        folder = args.out or (
            Path("results", f"{scenario.name}-{args.role}-{started}") if boards else None
        )
        saved = stack.enter_context(store.open_for_run(folder if boards else None, scenario))
        log = folder and stack.enter_context(_open_log(folder))
        try:
            _play(flowgraph, monitor, jobs, rounds, window)
        finally:
            for job in jobs:
                job.stop()
            monitor.update()
            finished = max(monitor.status.rounds - 1, 0)  # the last was only begun
            print(f"{args.role}: stopped after {finished} rounds.")
            for line in [line for job in jobs for line in job.last_lines()]:
                print(line)
            for line in monitor.explanations():
                print(line)
            if log:
                entry = {"started": started, "testbed": testbed.name, **monitor.summary()}
                entry |= {key: count for job in jobs for key, count in job.summary().items()}
                print(json.dumps(entry), file=log, flush=True)
            has_failed = sys.exc_info()[0] is not None  # its message must not be replaced
            has_counted = boards and boards[0].tally()[0].trials and monitor.mean_snr_db()
            if folder and saved and (has_counted or not has_failed):
                _save_point(folder, saved, scenario, monitor, boards[0])
        for job in jobs:
            job.conclude()
    return 0
