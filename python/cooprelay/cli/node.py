# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one node of a testbed on its USRP: measure error rates, or carry a file, UDP or IP."""

import argparse
import json
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, Any

from ..air import Station
from ..base.errors import InputError, RunError
from ..base.parameters import Integer, Number, optional
from ..experiment import measured, store
from ..experiment.scenario import Scenario
from ..live.datagrams import DatagramReceiver, DatagramSender, Inlet, Outlet, queue_bytes
from ..live.jobs import Delivering, Job, Measuring, Receiving, Sending, Taking
from ..live.monitor import Monitor
from ..live.scoreboard import Scoreboard, send_test_bits
from ..live.tun import Tun
from ..live.udp import LOOPBACK, UdpInlet, UdpOutlet
from ..media.uhd import UhdFlowgraph
from ..schemes.network import Network
from ..transfer.files import FileReceiver, FileSender, Output, open_input
from ..transfer.packets import attach_receiver, attach_sender
from . import on_air, options
from .simulate import print_results

NAME = "node"
LOG = "nodes.jsonl"

_LIVE_SECONDS = 1.0
_QUEUE_SECONDS = 2.0
# A node carries one of these: a file, UDP datagrams, or IP packets.
_CARGOES = (("--send", "--receive"), ("--udp-in", "--udp-out"), ("--tun",))
_ENDS = {
    "--send": "source",
    "--receive": "destination",
    "--udp-in": "source",
    "--udp-out": "destination",
}
_NEEDS = {"--tun-address": ("--tun",), "--queue": ("--udp-in", "--tun")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("--role", metavar="NAME", required=True, help="which node this is")
    parser.add_argument("--testbed", metavar="FILE|virtual", required=True, help="the radios")
    on_air.add_snr_argument(parser)
    on_air.add_record_argument(parser)
    parser.add_argument("--send", metavar="FILE", type=Path, help="in place of test bits")
    parser.add_argument("--receive", metavar="FILE", type=Path, help="what another node sends")
    parser.add_argument(
        "--udp-in",
        metavar="[HOST:]PORT",
        help=f"send the datagrams that arrive here (default host: {LOOPBACK})",
    )
    parser.add_argument(
        "--udp-out",
        metavar="[HOST:]PORT",
        help=f"deliver another node's datagrams there (default host: {LOOPBACK})",
    )
    parser.add_argument(
        "--tun", metavar="NAME", help="carry IP through this interface, in a two-way scheme"
    )
    parser.add_argument(
        "--tun-address", metavar="ADDRESS/PREFIX", help="the interface's, such as 10.0.0.1/24"
    )
    parser.add_argument(
        "--queue",
        metavar="SECONDS",
        help="drop datagrams that find this much waiting, at the link's rate "
        f"(default: {_QUEUE_SECONDS:g})",
    )
    parser.add_argument(
        "--rounds", metavar="N", help="stop after so many, or when the network falls silent"
    )
    parser.add_argument("--out", metavar="DIR", type=Path, help="default: a folder in ./results")


def _given(args: argparse.Namespace, *names: str) -> list[str]:
    """Return those of some options that were given, each with its value."""
    values = {name: getattr(args, name[2:].replace("-", "_")) for name in names}
    return [f"{name} {value}" for name, value in values.items() if value is not None]


def _check_combination(args: argparse.Namespace) -> None:
    cargoes = [given[0] for names in _CARGOES if (given := _given(args, *names))]
    if len(cargoes) > 1:
        raise InputError(
            f"{cargoes[0]} cannot go with {cargoes[1]}: a node carries either a file, "
            "or UDP datagrams, or an interface's IP packets"
        )
    for option, needed in _NEEDS.items():
        if (given := _given(args, option)) and not _given(args, *needed):
            raise InputError(f"{given[0]} needs {' or '.join(needed)}")


def _check_role(args: argparse.Namespace, network: Network) -> None:
    network.index(args.role)
    for option, end in _ENDS.items():
        allowed = [getattr(flow, end) for flow in network.flows]
        if _given(args, option) and args.role not in allowed:
            raise InputError(
                f"--role is {args.role}, but with {option} it must be {' or '.join(allowed)}"
            )
    if args.tun is None:
        return
    destinations = [flow.destination for flow in network.flows]
    both = [flow.source for flow in network.flows if flow.source in destinations]
    if not both:
        raise InputError(
            f"--tun is {args.tun!r}, but needs a scheme that carries data both ways, such as "
            "soft-nc. This one carries them one way: use --udp-in and --udp-out"
        )
    if args.role not in both:
        raise InputError(f"--role is {args.role}, but with --tun it must be {' or '.join(both)}")


def _open_ends(args: argparse.Namespace, stack: ExitStack) -> tuple[Inlet | None, Outlet | None]:
    if args.tun is not None:
        tun = stack.enter_context(closing(Tun(args.tun, args.tun_address)))
        return tun, tun
    inlet = outlet = None
    if args.udp_in is not None:
        inlet = stack.enter_context(closing(UdpInlet("--udp-in", args.udp_in)))
    if args.udp_out is not None:
        outlet = stack.enter_context(closing(UdpOutlet("--udp-out", args.udp_out)))
    return inlet, outlet


def _attach_datagrams(
    top: Any, station: Station, inlet: Inlet | None, outlet: Outlet | None, queue_seconds: float
) -> list[Job]:
    jobs: list[Job] = []
    seconds = station.air.round_seconds(station.network)
    for flow in station.network.flows:
        if flow.source == station.name:
            packets = attach_sender(top, station, flow)  # without an inlet, it sends idle ones
            limit = queue_bytes(station, flow, queue_seconds)
            jobs += [Taking(DatagramSender(inlet, packets, limit), seconds)] if inlet else []
        elif flow.destination == station.name and outlet:
            receiver = DatagramReceiver(top, outlet, attach_receiver(top, station, flow))
            jobs.append(Delivering(receiver, seconds))
    return jobs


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


def _live_line(monitor: Monitor, jobs: list[Job]) -> str:
    texts = {job: job.live() for job in jobs}
    line = monitor.line(list(texts.values()))
    if monitor.status.locked:
        return line
    return "; ".join([line, *(texts[job] for job in jobs if job.counts_without_network)])


def _play(flowgraph: UhdFlowgraph, monitor: Monitor, jobs: list[Job], rounds: int | None) -> None:
    shown_at = time.monotonic()
    for job in jobs:
        job.start()
    with on_air.running(flowgraph) as ticks:
        print(monitor.first_line(), file=sys.stderr, flush=True)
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
    queue = Number(0, 600).read("--queue", _QUEUE_SECONDS if args.queue is None else args.queue)
    _check_combination(args)
    scenario, point = on_air.one_point(args, "uhd")
    _check_role(args, point.network())
    testbed = on_air.open_testbed(args.testbed, point)
    started = time.strftime("%Y%m%d-%H%M%S")
    with ExitStack() as stack:
        file = args.send and stack.enter_context(open_input(args.send))
        output = args.receive and stack.enter_context(closing(Output(args.receive)))
        inlet, outlet = _open_ends(args, stack)
        recorder = on_air.recorder(args, point, [args.role])
        flowgraph = UhdFlowgraph(point.network(), testbed, [args.role], recorder, quiet=True)
        monitor = Monitor(flowgraph, args.role)
        station = flowgraph.stations[args.role]
        if inlet or outlet:
            jobs = _attach_datagrams(flowgraph.top, station, inlet, outlet, queue)
        else:
            jobs = _attach_jobs(flowgraph.top, station, point.seed, file, output)
        boards = [job.scoreboard for job in jobs if isinstance(job, Measuring)]
        folder = args.out or (
            Path("results", f"{scenario.name}-{args.role}-{started}") if boards else None
        )
        saved = stack.enter_context(store.open_for_run(folder if boards else None, scenario))
        log = folder and stack.enter_context(_open_log(folder))
        try:
            _play(flowgraph, monitor, jobs, rounds)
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
