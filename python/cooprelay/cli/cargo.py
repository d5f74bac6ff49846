# SPDX-License-Identifier: GPL-3.0-or-later
"""What `node` carries: test bits, a file, UDP datagrams or IP packets."""

import argparse
from collections.abc import Collection
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ..air import Station
from ..base.errors import InputError
from ..base.parameters import Number
from ..model.network import Network
from ..testbed.node.jobs import Job, data_flows
from ..testbed.node.streaming import Delivering, Taking
from ..transfer.datagrams import DatagramReceiver, DatagramSender, Inlet, Outlet, queue_bytes
from ..transfer.packets import attach_receiver, attach_sender, chosen_flows
from ..transfer.tun import Tun
from ..transfer.udp import LOOPBACK, UdpInlet, UdpOutlet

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
    parser.add_argument("--send", metavar="FILE", type=Path, help="in place of test bits")
    parser.add_argument("--receive", metavar="FILE", type=Path, help="what another node sends")
    parser.add_argument(
        "--flow",
        metavar="NAME",
        action="append",
        default=[],
        help="the flow to carry or to measure, where this node has several (default: the first)",
    )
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


def queue_seconds(args: argparse.Namespace) -> float:
    seconds: float = Number(0, 600).read(
        "--queue", _QUEUE_SECONDS if args.queue is None else args.queue
    )
    return seconds


def _given(args: argparse.Namespace, *names: str) -> list[str]:
    """Return those of some options that were given, each with its value."""
    values = {name: getattr(args, name[2:].replace("-", "_")) for name in names}
    return [f"{name} {value}" for name, value in values.items() if value is not None]


def check_options(args: argparse.Namespace) -> None:
    cargoes = [given[0] for names in _CARGOES if (given := _given(args, *names))]
    if len(cargoes) > 1:
        raise InputError(
            f"{cargoes[0]} cannot go with {cargoes[1]}: a node carries either a file, "
            "or UDP datagrams, or an interface's IP packets"
        )
    for option, needed in _NEEDS.items():
        if (given := _given(args, option)) and not _given(args, *needed):
            raise InputError(f"{given[0]} needs {' or '.join(needed)}")


def check_role(args: argparse.Namespace, network: Network) -> None:
    network.index(args.role)
    chosen_flows(network, args.role, args.flow)
    for option, end in _ENDS.items():
        allowed = dict.fromkeys(getattr(flow, end) for flow in network.flows)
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


def open_ends(args: argparse.Namespace, stack: ExitStack) -> tuple[Inlet | None, Outlet | None]:
    if args.tun is not None:
        tun = stack.enter_context(closing(Tun(args.tun, args.tun_address)))
        return tun, tun
    inlet = outlet = None
    if args.udp_in is not None:
        inlet = stack.enter_context(closing(UdpInlet("--udp-in", args.udp_in)))
    if args.udp_out is not None:
        outlet = stack.enter_context(closing(UdpOutlet("--udp-out", args.udp_out)))
    return inlet, outlet


def attach_datagrams(
    top: Any,
    station: Station,
    inlet: Inlet | None,
    outlet: Outlet | None,
    queue_seconds: float,
    flows: Collection[str] = (),
    seed: int = 1,
) -> list[Job]:
    jobs: list[Job] = []
    seconds = station.air.round_seconds(station.network)
    sent, received = data_flows(top, station, flows, seed)
    if sent:
        packets = attach_sender(top, station, sent)  # without an inlet, it sends idle ones
        limit = queue_bytes(station, sent, queue_seconds)
        jobs += [Taking(DatagramSender(inlet, packets, limit), seconds)] if inlet else []
    if received and outlet:
        receiver = DatagramReceiver(top, outlet, attach_receiver(top, station, received))
        jobs.append(Delivering(receiver, seconds))
    return jobs
