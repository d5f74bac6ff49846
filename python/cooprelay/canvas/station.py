# SPDX-License-Identifier: GPL-3.0-or-later
"""A station as one block, and the blocks that stand between it and the air."""

from typing import Any

from gnuradio import gr

from .._native import blocks
from ..air import NOTE_BYTES, Air, Station
from ..base.errors import InputError
from ..base.parameters import Choice
from ..live.scoreboard import send_test_bits
from ..schemes.network import Network, Node
from ..schemes.wiring import link_network
from ..transfer.packets import attach_receiver, attach_sender
from .board import Board, End, Outline, Part
from .nodes import LiveNode

TRAFFIC = Choice("test bits", "packets", "bits")


def _streams(count: int) -> Any:
    return gr.io_signature(count, count, gr.sizeof_gr_complex)


class StationBlock(gr.hier_block2, Part):
    """Air receiver, node and air transmitter, with a stream for each antenna.

    Args:
        traffic: `test bits` are drawn from the seed, as by `cooprelay node`. `packets` has the
            ports `in` and `out` for PDUs of bytes, and `bits` the node's own three.
        air: Needed only if no `FrontEnd` or `Radio` is wired to it.
        rounds: End after so many; 0 is never.
    """

    stage = 2

    def __init__(
        self,
        top: Any,
        network: Network,
        name: str,
        traffic: str = "test bits",
        seed: int = 1,
        air: Air | None = None,
        rounds: int = 0,
    ) -> None:
        member = network.nodes[network.index(name)]
        super().__init__(
            f"station {name}", _streams(member.receive_antennas), _streams(member.transmit_antennas)
        )
        self.member, self.traffic, self.seed = member, TRAFFIC.read("traffic", traffic), seed
        self._air, self._rounds = air, range(rounds) if rounds else None
        board = Board.of(top, "a Station")
        self.node = LiveNode(top, network, name)
        self.station: Station | None = None
        """From the start on. Its `receiver` and `transmitter` have a `status()`."""
        self.sender: blocks.packet_sender | None = None
        self.receiver: blocks.packet_receiver | None = None
        self._loop: Any = None
        self._sent = [flow for flow in network.flows if flow.source == name]
        self._received = [flow for flow in network.flows if flow.destination == name]
        ports = {"packets": (["in"], [], ["out"]), "bits": (["payload"], ["request"], ["decided"])}
        inputs, asking, outputs = ports.get(self.traffic, ([], [], []))
        for port in inputs * len(self._sent):
            self.message_port_register_hier_in(port)
        for port in asking * len(self._sent) + outputs * len(self._received):
            self.message_port_register_hier_out(port)
        board.add(self)

    def _loop_channel(self) -> blocks.loop_channel:
        network = self.node.network
        return blocks.loop_channel(
            link_network(network), network.index(self.member.name), self.seed
        )

    def open(self, air: Air, is_simulated: bool) -> None:
        """Make the blocks inside. Only a simulated air needs zeros between bursts, and a loop."""
        network, name = self.node.network, self.member.name
        if self.traffic == "packets" and air.note_bytes < NOTE_BYTES:
            raise InputError(
                f"{name} carries packets, whose acknowledgements need an Air with a note_bytes of "
                f"{NOTE_BYTES} or more, not {air.note_bytes}"
            )
        if is_simulated and network.has_loop(name):
            self._loop = blocks._node_socket(self._loop_channel(), 0)
        inside = {"rounds": self._rounds, "block": self.node, "between": self._loop}
        self.station = Station(self, network, name, air, continuous=is_simulated, **inside)
        for antenna in range(self.member.receive_antennas):
            self.connect((self, antenna), (self.station.receiver, antenna))
        for antenna in range(self.member.transmit_antennas):
            self.connect((self.station.transmitter, antenna), (self, antenna))
        self._connect_traffic(self.station)

    def _connect_traffic(self, station: Station) -> None:
        for flow in self._sent:
            if self.traffic == "test bits":
                send_test_bits(self, station, flow, self.seed)
            elif self.traffic == "packets":
                self.sender = attach_sender(self, station, flow)
                self.msg_connect(self, "in", self.sender, "in")
            else:
                self.msg_connect(self, "payload", self.node, "payload")
                self.msg_connect(self.node, "request", self, "request")
        for flow in self._received:
            if self.traffic == "packets":
                self.receiver = attach_receiver(self, station, flow)
                self.msg_connect(self.receiver, "out", self, "out")
            elif self.traffic == "bits":
                self.msg_connect(self.node, "decided", self, "decided")

    def finish(self) -> None:
        if self.station is None and self._air is None:
            raise InputError(
                f"the Station {self.member.name} is wired to no Front End or USRP Radio. Wire one "
                "to it, or for a radio's own blocks give it an Air"
            )
        if self.station is None and self._air:
            self.open(self._air, is_simulated=False)

    def set_network(self, network: Network) -> None:
        self.node.set_network(network)
        if self._loop:
            self._loop.plug(self._loop_channel())


class Antennas(Outline):
    """What a station's streams end in. It serves the `StationBlock` that its outputs lead to."""

    def __init__(self, top: Any, title: str, node: str) -> None:
        self.board, self._title, self._node = Board.of(top, f"a {title}"), title, node
        self.board.add(self)

    def station(self) -> StationBlock | None:
        reached = self.board.downstream(self)
        return next((each for each in reached if isinstance(each, StationBlock)), None)

    def node_name(self) -> str:
        if station := self.station():
            return station.member.name
        if not self._node:
            raise InputError(f"a {self._title} is wired to no Station, so it needs a node's name")
        return self._node

    def wires(self, member: Node) -> tuple[list[End], list[list[End]]]:
        """Return what feeds each transmit antenna, and all that each receive antenna feeds."""
        feeding = {sink[1]: source for source, sink in self.board.streams if sink[0] is self}
        fed: dict[int, list[End]] = {}
        for source, sink in self.board.streams:
            if source[0] is self:
                fed.setdefault(source[1], []).append(sink)
        station = self.station()
        # One wire stands for all antennas, so that a copy serves any node.
        if list(fed.values()) == [[(station, 0)]]:
            fed = {each: [(station, each)] for each in range(member.receive_antennas)}
        if list(feeding.values()) == [(station, 0)]:
            feeding = {each: (station, each) for each in range(member.transmit_antennas)}
        if (len(fed), len(feeding)) != (member.receive_antennas, member.transmit_antennas):
            raise InputError(
                f"the {self._title} of {member.name} has {len(fed)} receive and {len(feeding)} "
                f"transmit antennas wired, but the node has {member.receive_antennas} and "
                f"{member.transmit_antennas}"
            )
        return [feeding[each] for each in sorted(feeding)], [fed[each] for each in sorted(fed)]
