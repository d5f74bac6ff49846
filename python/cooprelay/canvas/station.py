# SPDX-License-Identifier: GPL-3.0-or-later
"""A station as one block, with the ports of its traffic and of its measurements."""

from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .._native import blocks
from ..air import NOTE_BYTES, Air, Station
from ..base.errors import InputError
from ..base.listener import Port
from ..base.notices import tell
from ..base.parameters import Choice
from ..model.configs import link_network
from ..model.counter import FrameCounter, redrawn
from ..model.description import Flow
from ..model.network import Network
from ..testbed.node.meters import Meter, packet_meter
from ..testbed.node.scoreboard import Scoreboard, send_test_bits
from ..testbed.node.signature import can_state_traffic, differing_parts, sign_traffic
from ..transfer.packets import (
    FAREWELL_ROUNDS,
    Lingering,
    attach_receiver,
    attach_sender,
    chosen_flows,
)
from .board import Board, Part
from .ending import Ending
from .nodes import LiveNode
from .readings import RateReader, snr_outlet, symbols_outlet
from .streams import Inlet, Outlet, byte_outlet
from .watch import Rates

TRAFFIC = Choice("test bits", "byte stream", "packets", "bits")

# By traffic: a source's message inputs and outputs, and a destination's outputs.
_MESSAGE_PORTS = {
    "byte stream": (["in"], [], ["out"]),
    "packets": (["in"], [], ["out"]),
    "bits": (["payload"], ["request"], ["decided"]),
}


def _streams(count: int) -> Any:
    return gr.io_signature(count, count, gr.sizeof_gr_complex)


class StationBlock(gr.hier_block2, Part):
    """Air receiver, node and air transmitter, with a stream for each antenna.

    The antennas' ports have numbers. The other streams have names, as in
    `top.connect((station, "snr"), sink)`: `symbols`, `snr`, `ber` and `fer`, and the traffic's.

    Args:
        traffic: `test bits` are drawn from the seed, as by `cooprelay node`. `byte stream` has the
            streams `bytes_in` and `bytes_out`, `packets` the ports `in` and `out` for PDUs of
            bytes, and `bits` the node's own three.
        air: Needed only if no `FrontEnd` or `Radio` is wired to it.
        rounds: It ends after so many; 0 is never.
        snr_from: The sender whose SNR `snr` gives. By default it is each round's strongest.
        flow: The flow that the ports serve, if the node has several. By default it is the first,
            and the others carry test bits.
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
        snr_from: str = "",
        flow: str = "",
    ) -> None:
        member = network.nodes[network.index(name)]
        super().__init__(
            f"station {name}", _streams(member.receive_antennas), _streams(member.transmit_antennas)
        )
        self.member, self.traffic, self.seed = member, TRAFFIC.read("traffic", traffic), seed
        self.carries_data = self.traffic in ("byte stream", "packets")
        self._air, self._rounds = air, range(rounds) if rounds else None
        self._snr_from = snr_from
        self._board = board = Board.of(top, "a Station")
        self.node = LiveNode(top, network, name)
        self.station: Station | None = None
        """From the start on. Its `receiver` and `transmitter` have a `status()`."""
        self.sender: blocks.packet_sender | None = None
        self.receiver: blocks.packet_receiver | None = None
        self._loop: Any = None
        chosen = chosen_flows(network, name, flow.replace(",", " ").split())
        self._sent, self._received = ([each] if each else [] for each in chosen)
        self._named: dict[str, Any] = {}
        """The blocks behind the named stream ports that are wired."""
        self._rate_readers: list[RateReader] = []
        inputs, asking, outputs = _MESSAGE_PORTS.get(self.traffic, ([], [], []))
        inputs = inputs * len(self._sent)
        outputs = asking * len(self._sent) + outputs * len(self._received)
        for port in inputs:
            self.message_port_register_hier_in(port)
        for port in outputs:
            self.message_port_register_hier_out(port)
        self._message_ports = inputs + outputs
        self._ending = Ending.of(board)
        self._ending.stations.append(self)
        board.add(self)
        board.assign(self, "Station", name)

    def __str__(self) -> str:
        return self._board.described(self)

    def _senders(self) -> list[str]:
        """Return the nodes that it listens to."""
        slots = [slot for slot in self.node.network.slots if self.member.name in slot.receivers]
        return sorted({name for slot in slots for name in slot.senders} - {self.member.name})

    def _no_port(self, port: str) -> InputError:
        ends = ["a source"] * bool(self._sent) + ["a destination"] * bool(self._received)
        return InputError(
            f"{self} has no port {port}: it is {' and '.join(ends) or 'a relay'}, and its traffic "
            f"is {self.traffic}. Choose another Node or Traffic in it, or remove the wire"
        )

    def check_message_port(self, port: str) -> None:
        if port not in self._message_ports:
            raise self._no_port(port)

    def stream_end(self, port: Any, is_output: bool) -> Port:
        if not isinstance(port, str):
            return self, port
        is_stream, decides = self.traffic == "byte stream", bool(self._received)
        offered = {
            "bytes_in": is_stream and self._sent,
            "bytes_out": is_stream and decides,
            "symbols": self._senders(),
            "snr": self._senders(),
            "ber": decides and not self.carries_data,
            "fer": decides,
        }
        if not offered.get(port) or is_output == (port == "bytes_in"):
            raise self._no_port(port)
        if port not in self._named:
            self._named[port] = self._outlet(port) if is_output else self._inlet()
        return self._named[port], 0

    def _inlet(self) -> Inlet:
        inlet = Inlet()
        self._board.top.msg_connect(inlet, "out", self, "in")
        return inlet

    def _outlet(self, port: str) -> Outlet:
        owner: Any = self.node
        if port == "bytes_out":
            owner, read, outlet = self, "out", byte_outlet()
        elif port == "symbols":
            read, outlet = symbols_outlet(self.node)
        elif port == "snr":
            if self._snr_from not in ("", *self._senders()):
                raise InputError(
                    f"{self} is to give the SNR from {self._snr_from}, but it listens only to "
                    + " and ".join(self._senders())
                )
            read, outlet = snr_outlet(self.node, self._snr_from)
        else:
            self._rate_readers.append(RateReader(self.node, port))
            read, outlet = "decided", self._rate_readers[-1].outlet
        self._board.top.msg_connect(owner, read, outlet, "in")
        self._ending.outlets.append(outlet)
        return outlet

    def _loop_channel(self) -> blocks.loop_channel:
        network = self.node.network
        return blocks.loop_channel(
            link_network(network), network.index(self.member.name), self.seed
        )

    def open(self, air: Air, is_simulated: bool) -> None:
        """Make the blocks inside. Only a simulated air needs zeros between bursts, and a loop."""
        network, name = self.node.network, self.member.name
        if self.carries_data and air.note_bytes < NOTE_BYTES:
            raise InputError(
                f"{name} carries packets, whose acknowledgements need an Air with a note_bytes of "
                f"{NOTE_BYTES} or more, not {air.note_bytes}"
            )
        if is_simulated and network.has_loop(name):
            self._loop = blocks._node_socket(self._loop_channel(), 0)
        inside = {"rounds": self._rounds, "block": self.node, "between": self._loop}
        knows_traffic = self.traffic != "bits" and can_state_traffic(network, name)
        can_sign = knows_traffic and air.note_bytes >= NOTE_BYTES
        signature = sign_traffic(self.seed, self.carries_data) if can_sign else b""
        self.station = Station(
            self, network, name, air, continuous=is_simulated, signature=signature, **inside
        )
        for antenna in range(self.member.receive_antennas):
            self.connect((self, antenna), (self.station.receiver, antenna))
        for antenna in range(self.member.transmit_antennas):
            self.connect((self.station.transmitter, antenna), (self, antenna))
        self._connect_traffic(self.station)

    def traffic_of(self, flow: Flow) -> str:
        return self.traffic if flow in (*self._sent, *self._received) else "test bits"

    def _connect_traffic(self, station: Station) -> None:
        network = station.network
        for flow in network.flows_from(station.name):
            if self.traffic_of(flow) == "test bits":
                send_test_bits(self, station, flow, self.seed)
            elif self.carries_data:
                self.sender = attach_sender(self, station, flow)
                self.sender.outlive_input(marks_end=self.traffic == "byte stream")
                self.msg_connect(self, "in", self.sender, "in")
                if inlet := self._named.get("bytes_in"):
                    inlet.sender = self.sender
            else:
                self.msg_connect(self, "payload", self.node, network.port("payload", flow))
                self.msg_connect(self.node, "request", self, "request")
        for flow in self._received:
            if self.carries_data:
                self.receiver = attach_receiver(self, station, flow)
                self.msg_connect(self.receiver, "out", self, "out")
            elif self.traffic == "bits":
                self.msg_connect(self.node, network.port("decided", flow), self, "decided")

    def finish(self) -> None:
        if self.station is None and self._air:
            self.open(self._air, is_simulated=False)
        if self.station is None:
            raise InputError(
                f"{self} is wired to no Front End or USRP Radio. Wire one to it, or for a radio's "
                "own blocks give it an Air"
            )
        here = _stations(self._board)
        for flow in (flow for flow in self._received if flow.source in here):
            peer = here[flow.source]
            kinds = {sent := peer.traffic_of(flow), self.traffic}
            if "test bits" in kinds and not kinds <= {"test bits", "bits"}:
                raise InputError(
                    f"{peer} sends {sent}, but {self} expects {self.traffic}. Choose the same "
                    f"Traffic{' and Flow' * (sent != peer.traffic)} in both"
                )
        wired = {str(port) for wire in self._board.messages for end, port in wire if end is self}
        status = self.station.receiver.status
        if self.sender and "in" in wired:
            stays = 0 if self._sent[0].destination in here else FAREWELL_ROUNDS
            self._ending.transfers.append(_sending(self.sender, stays))
        if self.receiver and "out" in wired and self._received[0].source not in here:
            outlet = self._named.get("bytes_out")
            self._ending.transfers.append(_receiving(self.receiver, outlet, status))
        for reader in self._rate_readers:
            meter = flow_meter(self._board, self.node.network, self._received[0])
            if not meter:
                raise InputError(
                    f"{self} cannot count errors: its traffic is bits, and their source is not in "
                    "this flowgraph. Choose test bits, or remove the wires from ber and fer"
                )
            reader.rates = Rates(self.node.network, [meter], status)

    def on_end(self) -> None:
        if station := self.station:
            for name, theirs in zip(
                station.network.names, station.receiver.status().signatures, strict=True
            ):
                for part in differing_parts(station.signature, bytes(theirs)):
                    tell(f"{name} differs from {self} in its {part}")
        if self.sender and (waiting := self.sender.status().waiting_bytes):
            tell(f"{self} has ended with {waiting} bytes that were not acknowledged")
        if self.sender and (dropped := self.sender.rejected()):
            tell(f"{self} has dropped {dropped} PDUs. For a large file, choose byte stream")

    def set_network(self, network: Network) -> None:
        self.node.set_network(network)
        if self._loop:
            self._loop.plug(self._loop_channel())


def _stations(board: Board) -> dict[str, StationBlock]:
    return {each.member.name: each for each in board.all(StationBlock)}


def _sending(sender: blocks.packet_sender, farewell_rounds: int) -> Callable[[], bool]:
    """Return a function that says whether a sender has nothing more to do."""
    busy_at = 0

    def is_over() -> bool:
        nonlocal busy_at
        status = sender.status()
        busy_at = busy_at if status.is_finished else status.rounds
        return status.is_finished and status.rounds >= busy_at + farewell_rounds

    return is_over


def _receiving(
    receiver: blocks.packet_receiver,
    outlet: Outlet | None,
    status: Callable[[], blocks.air_receiver_status],
) -> Callable[[], bool]:
    """Likewise for a receiver whose sender is elsewhere. Only a byte stream tells of its end."""
    lingering = Lingering(receiver)

    def is_over() -> bool:
        is_complete = bool(outlet and outlet.is_complete)  # first: a sender is idle before, too
        return lingering.is_released(status()) and is_complete

    return is_over


def flow_meter(board: Board, network: Network, flow: Flow) -> Meter | None:
    """Return a new count of a flow's errors, if the flowgraph has a block that can know them."""
    nodes = {each.node_name: each for each in board.all(LiveNode) if each.network is network}
    source, end = map(_stations(board).get, (flow.source, flow.destination))
    for packets, station in ((end and end.receiver, end), (source and source.sender, source)):
        if packets and station and station.traffic_of(flow) != "test bits":
            return packet_meter(packets)
    if flow.source in nodes and flow.destination in nodes:
        sent: Port | None = nodes[flow.source], network.port("accepted", flow)
        decided = nodes[flow.destination], network.port("decided", flow)
        if network.rounds > 1:  # late frames are drawn again, so they must be test bits
            inlet = nodes[flow.source], network.port("payload", flow)
            feeding = next((block for (block, _), sink in board.messages if sink == inlet), None)
            is_seeded = isinstance(feeding, blocks.random_payload)
            sent = redrawn(board.top, feeding.clone(), decided) if feeding and is_seeded else None
        if sent:
            return FrameCounter(
                board.top, network, flow, sent, decided, has_totals=True, record=False
            ).totals
    if end and end.station and end.traffic_of(flow) == "test bits":
        return Scoreboard(board.top, end.station, flow, end.seed).totals
    return None
