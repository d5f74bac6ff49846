# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that GNU Radio Companion's flowgraphs are made of. docs/companion.md describes them.

Each takes the flowgraph first, and follows a changed network by `set_network`. `monitor` and its Qt
are imported only by those who show one.
"""

from ..testbed.virtual import open_testbed
from .antennas import air_receiver, air_transmitter
from .channel import AirChannel, FrontEnd
from .controls import guard_controls, set_or_keep
from .defaults import chosen_air
from .nodes import LinkMedium, LiveNode
from .radio import Radio
from .station import StationBlock
from .streams import file_to_send

__all__ = [
    "AirChannel",
    "FrontEnd",
    "LinkMedium",
    "LiveNode",
    "Radio",
    "StationBlock",
    "air_receiver",
    "air_transmitter",
    "chosen_air",
    "file_to_send",
    "guard_controls",
    "open_testbed",
    "set_or_keep",
]
