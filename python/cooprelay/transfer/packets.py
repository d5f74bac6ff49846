# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet blocks on a station's ports. Acknowledgements travel as the air interface's notes."""

from collections.abc import Collection
from typing import Any

import pmt

from .._native.blocks import (
    _sizes,
    air_receiver_status,
    packet_bytes_per_round,
    packet_receiver,
    packet_sender,
)
from ..air import Air, Station
from ..base.errors import InputError
from ..model.description import Flow
from ..model.network import Network

FAREWELL_ROUNDS = 3
"""Rounds for which a sender stays after its last acknowledgement, to show that it has it."""
# Rounds without a packet after which a receiver that has all its data stops acknowledging.
_LINGER_ROUNDS = 100


def chosen_flows(network: Network, node: str, names: Collection[str]) -> tuple[Flow | None, ...]:
    """Return the flow that a node sends on, and the one that it receives on, or None for each.

    Of several, that is the one in `names`, or else the first.
    """
    named = [network.flow(name) for name in names]
    for flow in (flow for flow in named if node not in (flow.source, flow.destination)):
        raise InputError(
            f"the flow {flow.key} goes from {flow.source} to {flow.destination}, so {node} is "
            "neither of its ends"
        )
    chosen = []
    for flows in (network.flows_from(node), network.flows_to(node)):
        if len(wanted := [flow for flow in flows if flow in named]) > 1:
            keys = " and ".join(flow.key for flow in wanted)
            raise InputError(f"{node} can carry data on one flow in each direction, not on {keys}")
        chosen.append(next(iter(wanted or flows), None))
    return tuple(chosen)


def can_carry_packets(network: Network, flow: Flow) -> bool:
    return network.rounds == 1 or flow.bits >= int(_sizes.smallest_packet_bits)


def packet_format(network: Network, air: Air, flow: Flow) -> dict[str, Any]:
    """Return the arguments on which a flow's two packet blocks must agree."""
    sizes = {"bits": flow.bits, "frame_bits": network.frame_bits(flow)}
    if not can_carry_packets(network, flow):
        raise InputError(
            f"the flow {flow.key} has frames of {flow.bits} bits that may be delivered late, so "
            f"each must hold a whole packet, which takes {_sizes.smallest_packet_bits} bits or more"
        )
    return sizes | {"lanes": air.config(network).lanes, "lanes_apart": network.rounds > 1}


def bytes_per_round(network: Network, air: Air, flow: Flow) -> float:
    """Return what a flow carries of a long PDU, when nothing is lost."""
    if not can_carry_packets(network, flow):
        return 0
    return packet_bytes_per_round(**packet_format(network, air, flow))


def pdu_of(data: bytes) -> Any:
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(data), list(data)))


def post_pdu(sender: packet_sender, data: bytes) -> None:
    sender._post(pmt.intern("in"), pdu_of(data))


def bytes_of(pdu: Any) -> bytes:
    return bytes(pmt.u8vector_elements(pmt.cdr(pdu)))


def attach_sender(top: Any, station: Station, flow: Flow) -> packet_sender:
    """Make a station send the PDUs that reach the returned block's port `in`."""
    peer = station.network.index(flow.destination)
    sender = packet_sender(peer=peer, **packet_format(station.network, station.air, flow))
    top.msg_connect(station.node, "request", sender, "request")
    top.msg_connect(sender, "payload", station.node, station.network.port("payload", flow))
    if station.node.has_msg_port(pmt.intern(port := station.network.port("declined", flow))):
        top.msg_connect(station.node, port, sender, "declined")
    top.msg_connect(station.receiver, "notes", sender, "ack")
    return sender


def attach_receiver(top: Any, station: Station, flow: Flow) -> packet_receiver:
    """Return the block whose port `out` gives the PDUs that a station receives."""
    receiver = packet_receiver(**packet_format(station.network, station.air, flow))
    top.msg_connect(station.node, station.network.port("decided", flow), receiver, "decided")
    top.msg_connect(station.transmitter, "note_request", receiver, "ack_request")
    top.msg_connect(receiver, "ack", station.transmitter, "note")
    return receiver


class Lingering:
    """The last acknowledgement may be lost, so a receiver stays until its sender needs no more."""

    def __init__(self, receiver: packet_receiver) -> None:
        self._receiver = receiver
        self._good_packets = self._heard_at = 0

    def is_released(self, status: air_receiver_status) -> bool:
        """Return whether the sender waits for nothing, or has gone. Call it now and then."""
        packets = self._receiver.status()
        if packets.good_packets > self._good_packets:
            self._good_packets, self._heard_at = packets.good_packets, status.rounds
        has_gone = not status.locked or status.rounds > self._heard_at + _LINGER_ROUNDS
        return packets.sender_is_idle or has_gone
