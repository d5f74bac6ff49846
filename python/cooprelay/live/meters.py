# SPDX-License-Identifier: GPL-3.0-or-later
"""Running counts of a flow, for a display, from whichever block knows them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._native.blocks import error_counter, packet_receiver, packet_sender
from ..schemes.network import Flow, Network
from .scoreboard import Scoreboard


class Counts(NamedTuple):
    """Since the flowgraph's start. What a meter cannot know is 0."""

    bits: int = 0
    wrong_bits: int = 0
    frames: int = 0
    wrong_frames: int = 0
    good_bits: int = 0
    """Those in whole frames, or in delivered packets."""


Meter = Callable[[], Counts]


def _of_frames(bits: int, wrong_bits: int, good_bits: int, frame_bits: int) -> Counts:
    return Counts(bits, wrong_bits, bits // frame_bits, (bits - good_bits) // frame_bits, good_bits)


def truth_meter(top: Any, network: Network, flow: Flow, source: Any, destination: Any) -> Meter:
    """Compare what a source has taken with what a destination in the same flowgraph decides."""
    frame_bits = network.frame_bits(flow)
    counter = error_counter(flow.bits, [1, frame_bits])
    top.msg_connect(source, "accepted", counter, "sent")
    top.msg_connect(destination, "decided", counter, "decided")

    def counts() -> Counts:
        (wrong, spoilt), bits = counter.errors(), counter.rounds() * flow.bits
        return _of_frames(bits, wrong, bits - spoilt * frame_bits, frame_bits)

    return counts


def scoreboard_meter(board: Scoreboard) -> Meter:
    return lambda: _of_frames(*board.counts(), board.frame_bits)


def packet_meter(block: packet_sender | packet_receiver) -> Meter:
    """A receiver's frames are its packets. A sender knows only what was acknowledged."""

    def counts() -> Counts:
        status = block.status()
        good, bad = (getattr(status, name, 0) for name in ("good_packets", "bad_packets"))
        return Counts(frames=good + bad, wrong_frames=bad, good_bits=8 * status.delivered_bytes)

    return counts
