# SPDX-License-Identifier: GPL-3.0-or-later
"""Carry a file through a scheme, with all its nodes on this machine."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from .._native.blocks import _sizes
from ..air.hops import timing_master
from ..base.errors import InputError
from ..base.parameters import Choice, Integer, optional
from ..experiment.scenario import Point
from ..media.waveform import WaveformFlowgraph, WaveformMedium
from ..model.description import Flow
from ..testbed.budget import as_rate
from ..testbed.flowgraph import UhdFlowgraph
from ..testbed.node.monitor import Monitor
from ..transfer.files import FileReceiver, FileSender, Output, open_input
from ..transfer.packets import attach_receiver, attach_sender
from . import console, gains, on_air, options

NAME = "transfer"

_GIVE_UP_ROUNDS = 300
_TOO_POOR = ". The links are too weak or too distorted for this scheme and modulation"
_NO_LOCK = ". The sender has never received the time of {}, which it must follow"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario_arguments(parser)
    parser.add_argument("input", metavar="IN", type=Path, help="the file to send")
    parser.add_argument("output", metavar="OUT", type=Path, help="written once whole and verified")
    parser.add_argument(
        "--medium", metavar="waveform|uhd", help="default: uhd with --testbed, else waveform"
    )
    parser.add_argument("--flow", metavar="NAME", help="which one carries it (default: the first)")
    on_air.add_snr_argument(parser)
    on_air.add_record_argument(parser)
    parser.add_argument("--testbed", metavar="FILE|virtual", help="the radios, all on this host")
    gains.add_arguments(parser)
    parser.add_argument(
        "--give-up",
        metavar="ROUNDS",
        help=f"after so many rounds without progress (default: {_GIVE_UP_ROUNDS})",
    )


def _medium(args: argparse.Namespace) -> str:
    usual = "waveform" if args.testbed is None else "uhd"
    medium: str = Choice("waveform", "uhd").read("--medium", args.medium or usual)
    if medium != usual:
        raise InputError(
            "--medium uhd needs --testbed FILE or --testbed virtual; there is no default radio"
            if medium == "uhd"
            else "--testbed is given, so --medium must be uhd"
        )
    if medium == "waveform" and (args.tx_gain or args.rx_gain):
        raise InputError("--tx-gain and --rx-gain are those of radios, and so need --testbed")
    return medium


def _flowgraph(args: argparse.Namespace, point: Point) -> WaveformFlowgraph | UhdFlowgraph:
    network = point.network()
    recorder = on_air.recorder(args, point, network.names)
    if isinstance(point.medium, WaveformMedium):
        return WaveformFlowgraph(
            network, point.key, None, point.medium, recorder=recorder, traffic=False, quiet=True
        )
    testbed = on_air.open_testbed(args.testbed, point, private=True, opens_all=True)
    testbed = gains.applied(testbed, args, network.names, network.names)
    return UhdFlowgraph(network, testbed, network.names, recorder, quiet=True)


def _carry(
    ticks: Iterator[None], flowgraph: Any, sender: FileSender, receiver: FileReceiver, give_up: int
) -> str:
    """Return why the transfer ended, should the file not be whole."""
    delivered = moved_at = 0
    # Only the master's rounds are sure to go on. Another source has none while it has no lock.
    master = timing_master(next(iter(flowgraph.stations.values())).network)
    with console.progress(NAME) as report:
        for _ in ticks:
            sent = sender.packets.status()
            now = flowgraph.stations[master].receiver.status().rounds
            if receiver.is_verified or receiver.fault:
                return "finished"
            sender.feed()
            report(receiver.received / (sender.size + 1))
            if isinstance(flowgraph, UhdFlowgraph):
                flowgraph.check_radios()
            if sent.delivered_bytes > delivered or sender.is_acknowledged:
                delivered, moved_at = sent.delivered_bytes, now
            elif now - moved_at >= give_up:
                heard = receiver.packets.status()
                cause = _TOO_POOR if heard.bad_packets and not heard.good_packets else ""
                return (
                    f"gave up after {give_up} rounds without progress: of "
                    f"{heard.good_packets + heard.bad_packets} packets heard, {heard.good_packets} "
                    f"were intact, and {sent.acknowledgements} acknowledgements came back"
                    + (cause if sent.rounds else _NO_LOCK.format(master))
                )
    return "interrupted"


def _effort(flowgraph: Any, sender: FileSender, flow: Flow, elapsed: float) -> str:
    sent, station = sender.packets.status(), flowgraph.stations[flow.source]
    seconds = sent.busy_rounds * station.air.round_seconds(station.network)
    by_clock = f"; {elapsed:.2f} s by the clock" if isinstance(flowgraph, UhdFlowgraph) else ""
    return (
        f"{sent.busy_rounds} rounds, {seconds:.2f} s on the air, "
        f"{as_rate(8 * sender.size, seconds)}; "
        f"{sent.retransmissions} of {sent.packets} packets sent again{by_clock}."
    )


def run(args: argparse.Namespace) -> int:
    give_up = optional(Integer(1, 10**9)).read("--give-up", args.give_up)
    _, point = on_air.one_point(args, _medium(args))
    network = point.network()
    flow = network.flows[0] if args.flow is None else network.flow(args.flow)
    with open_input(args.input) as file, closing(Output(args.output)) as output:
        flowgraph = _flowgraph(args, point)
        top, stations = flowgraph.top, flowgraph.stations
        sender = FileSender(file, attach_sender(top, stations[flow.source], flow))
        receiver = FileReceiver(top, output, attach_receiver(top, stations[flow.destination], flow))
        for idle in (each for each in network.flows if each != flow):
            attach_sender(top, stations[idle.source], idle)
        round_bits = flow.bits * stations[flow.source].lanes
        give_up = give_up or _GIVE_UP_ROUNDS * max(1, _sizes.smallest_packet_bits // round_bits)
        started, elapsed = time.monotonic(), 0.0
        try:
            with on_air.saving_channels(args, flowgraph), on_air.running(flowgraph) as ticks:
                reason = _carry(ticks, flowgraph, sender, receiver, give_up)
                elapsed = time.monotonic() - started
            if isinstance(flowgraph, UhdFlowgraph):
                for role in stations:
                    for line in Monitor(flowgraph, role).explanations():
                        print(line, file=sys.stderr)
        finally:
            if receiver.is_verified:  # also if a recording has failed
                output.publish()
                print(
                    f"Wrote {args.output}: {sender.size} bytes, SHA-256 verified. "
                    + _effort(flowgraph, sender, flow, elapsed),
                    file=sys.stderr if output.is_device else sys.stdout,
                )
        if not receiver.is_verified:
            raise receiver.failure(reason, sender.size)
    return 0
