# SPDX-License-Identifier: GPL-3.0-or-later
"""Running counts of a flow, for a display, from whichever block knows them."""

from collections.abc import Callable

from ..._native.blocks import packet_receiver, packet_sender
from ...model.counter import Totals

Meter = Callable[[], Totals]


def packet_meter(block: packet_sender | packet_receiver) -> Meter:
    """A receiver's frames are its packets. A sender knows only what was acknowledged."""

    def counts() -> Totals:
        status = block.status()
        good, bad = (getattr(status, name, 0) for name in ("good_packets", "bad_packets"))
        return Totals(frames=good + bad, wrong_frames=bad, good_bits=8 * status.delivered_bytes)

    return counts
