# SPDX-License-Identifier: GPL-3.0-or-later
"""Running counts of a flow, for a display, from whichever block knows them."""

from collections.abc import Callable

from ..._native.blocks import packet_receiver, packet_sender
from ...model.counter import Totals

Meter = Callable[[], Totals]


def packet_meter(block: packet_sender | packet_receiver) -> Meter:
    """A receiver's frames are its packets. A sender counts one that it must repeat as wrong."""

    def counts() -> Totals:
        status = block.status()
        is_sender = isinstance(block, packet_sender)
        names = ("packets", "retransmissions") if is_sender else ("good_packets", "bad_packets")
        good, bad = (getattr(status, name) for name in names)
        return Totals(frames=good + bad, wrong_frames=bad, good_bits=8 * status.delivered_bytes)

    return counts
