# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one node of a testbed on its USRP: measure error rates, or send or receive a file."""

import argparse
import json
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, Any

from ..air import Station
from ..base.errors import InputError, RunError
from ..base.parameters import Integer, optional
from ..experiment import measured, store
from ..experiment.scenario import Scenario
from ..live.jobs import Job, Measuring, Receiving, Sending
from ..live.monitor import Monitor
from ..live.scoreboard import Scoreboard, send_test_bits
from ..media.uhd import UhdFlowgraph
from ..schemes.network import Network
from ..transfer.files import FileReceiver, FileSender, Output, open_input
from ..transfer.packets import attach_receiver, attach_sender
from . import on_air, options
from .simulate import print_results

NAME = "node"
LOG = "nodes.jsonl"

_LIVE_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--role", metavar="NAME", required=True, help="which node this is")
    parser.add_argument("--testbed", metavar="FILE|virtual", required=True, help="the radios")
    on_air.add_snr_argument(parser)
    on_air.add_record_argument(parser)
    parser.add_argument("--send", metavar="FILE", type=Path, help="in place of test bits")
    parser.add_argument("--receive", metavar="FILE", type=Path, help="what another node sends")
    parser.add_argument(
        "--rounds", metavar="N", help="stop after so many, or when the network falls silent"
    )
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")


def _check_role(args: argparse.Namespace, network: Network) -> None:
    network.index(args.role)
    for option, end in (("send", "source"), ("receive", "destination")):
        allowed = [getattr(flow, end) for flow in network.flows]
        if getattr(args, option) is not None and args.role not in allowed:
            raise InputError(
                f"--role is {args.role}, but with --{option} it must be {' or '.join(allowed)}"
            )


def _attach_jobs(
    top: Any, station: Station, seed: int, file: IO[bytes] | None, output: Output | None
) -> list[Job]:
    jobs: list[Job] = []
    seconds = station.air.round_seconds(station.network)
    for flow in station.network.flows:
        if flow.source == station.name and not (file or output):
            send_test_bits(top, station, flow, seed)
        elif flow.source == station.name:
            packets = attach_sender(top, station, flow)
            jobs += [Sending(FileSender(file, packets), seconds)] if file else []
        elif flow.destination == station.name and output:
            receiver = FileReceiver(top, output, attach_receiver(top, station, flow))
            jobs.append(Receiving(receiver, seconds))
        elif flow.destination == station.name and not file:
            jobs.append(Measuring(Scoreboard(top, station, flow, seed), seconds))
    return jobs


def _play(flowgraph: UhdFlowgraph, monitor: Monitor, jobs: list[Job], rounds: int | None) -> None:
    shown_at = time.monotonic()
    with on_air.running(flowgraph) as ticks:
        for _ in ticks:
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
                print(monitor.line([job.live() for job in jobs]), file=sys.stderr, flush=True)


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
    scenario, point = on_air.one_point(args, "uhd")
    _check_role(args, point.network())
    testbed = on_air.open_testbed(args.testbed, point)
    started = time.strftime("%Y%m%d-%H%M%S")
    with ExitStack() as stack:
        file = args.send and stack.enter_context(open_input(args.send))
        output = args.receive and stack.enter_context(closing(Output(args.receive)))
        recorder = on_air.recorder(args, point, [args.role])
        flowgraph = UhdFlowgraph(point.network(), testbed, [args.role], recorder, quiet=True)
        monitor = Monitor(flowgraph, args.role)
        jobs = _attach_jobs(flowgraph.top, flowgraph.stations[args.role], point.seed, file, output)
        boards = [job.scoreboard for job in jobs if isinstance(job, Measuring)]
        folder = args.out or (
            Path("results", f"{scenario.name}-{args.role}-{started}") if boards else None
        )
        saved = stack.enter_context(store.open_for_run(folder if boards else None, scenario))
        log = folder and stack.enter_context(_open_log(folder))
        try:
            _play(flowgraph, monitor, jobs, rounds)
        finally:
            monitor.update()
            finished = max(monitor.status.rounds - 1, 0)  # the last was only begun
            print(f"{args.role}: stopped after {finished} rounds.")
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
