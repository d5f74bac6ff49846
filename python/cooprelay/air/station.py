# SPDX-License-Identifier: GPL-3.0-or-later
"""One node between its air receiver and transmitter."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._native import blocks
from ..base.listener import Port
from ..model.network import Network
from .settings import Air


class Antennas(NamedTuple):
    """The streams of one node, which a simulated air or a radio is connected to."""

    feeding: Sequence[Port]
    """What feeds each transmit antenna."""
    fed: Sequence[Sequence[Port]]
    """All that each receive antenna feeds."""


class Station:
    """One node on the air: air receiver, node block and air transmitter, connected.

    Connect a stream to each input of `receiver` and from each output of `transmitter`. Every node
    needs both, because the received stream is its only clock. Each round has `lanes` trials, and
    the node numbers it by the first of them.

    Args:
        rounds: End after these. By default it runs until the flowgraph stops.
        block: Your own block or `PythonNode`, in place of the scheme's node.
        continuous: Fill the time between bursts with zeros, for channel models.
        between: A block from `in` to `out`, through which the node's receptions pass.
        signature: 15 bytes that say what this node runs. The other nodes' receivers report them.
    """

    def __init__(
        self,
        top: Any,
        network: Network,
        name: str,
        air: Air,
        *,
        rounds: range | None = None,
        block: Any = None,
        continuous: bool = False,
        between: Any = None,
        signature: bytes = b"",
    ) -> None:
        air.check(network)
        air = air.settled(network)
        self.name, self.network, self.air, self.rounds = name, network, air, rounds
        config, index = air.config(network, rounds), network.index(name)
        self.signature, config.signature = signature, list(signature)
        self.lanes = max(config.lanes, 1)
        self.node = network.replacing(block and {name: block}).block(name)
        self.receiver = blocks.air_receiver(config, index)
        self.transmitter = blocks.air_transmitter(config, index, continuous, rounds is not None)
        member = network.nodes[index]
        self.antennas = Antennas(
            [(self.transmitter, each) for each in range(member.transmit_antennas)],
            [[(self.receiver, each)] for each in range(member.receive_antennas)],
        )
        if between is None:
            top.msg_connect(self.receiver, "rx", self.node, "rx")
        else:
            top.msg_connect(self.receiver, "rx", between, "in")
            top.msg_connect(between, "out", self.node, "rx")
        top.msg_connect(self.receiver, "timing", self.transmitter, "timing")
        top.msg_connect(self.node, "tx", self.transmitter, "tx")
