# SPDX-License-Identifier: GPL-3.0-or-later
"""What a Front End and a USRP Radio share: finding, from the wires, the node that they serve."""

from collections.abc import Sequence
from typing import Any

from .._native import blocks
from ..air import Air
from ..air.station import Antennas
from ..base.errors import InputError
from ..base.listener import Port
from ..base.notices import tell_once, without_effect
from ..model.description import Node
from ..model.network import Network
from .board import Board, Outline
from .defaults import chosen_air
from .station import StationBlock


def air_receiver(
    top: Any, network: Network, air: Air | None, node: str, rounds: int = 0
) -> blocks.air_receiver:
    """Return an `air_receiver` whose node the flowgraph's other blocks know."""
    config = chosen_air(top, air, "Air Receiver").config(network, range(rounds))
    made = blocks.air_receiver(config, network.index(node))
    Board.of(top).assign(made, "Air Receiver of", node)
    return made


def air_transmitter(
    top: Any, network: Network, air: Air | None, node: str, continuous: bool = False
) -> blocks.air_transmitter:
    """Return an `air_transmitter` whose node the flowgraph's other blocks know."""
    config = chosen_air(top, air, "Air Transmitter").config(network)
    made = blocks.air_transmitter(config, network.index(node), continuous)
    Board.of(top).assign(made, "Air Transmitter of", node)
    return made


class StationEnd(Outline):
    """What a station's streams end in. It serves the node that its outputs lead to."""

    def __init__(self, top: Any, title: str, node: str) -> None:
        self.board, self._title, self._node = Board.of(top, f"a {title}"), title, node
        self.board.add(self)

    def __str__(self) -> str:
        return self.board.described(self, self._title)

    def station(self) -> StationBlock | None:
        reached = (role.block for role in self.board.reached(self))
        return next((each for each in reached if isinstance(each, StationBlock)), None)

    def node_name(self) -> str:
        served = next(self.board.reached(self), None)
        if served and self._node not in ("", served.node):
            reason = f"it is wired to {self.board.described(served.block)}"
            tell_once([without_effect(f"the Node {self._node} in {self}", reason)])
        if not (served or self._node):
            raise InputError(f"{self} is wired to no Station, so it needs a node's name")
        return served.node if served else self._node

    def crossing(self) -> str:
        """Say which blocks of different nodes it joins, if it does."""
        served = next(self.board.reached(self), None)
        senders = list(self.board.reached(self, upstream=True))
        if not (served and senders) or any(each.node == served.node for each in senders):
            return ""
        sender, receiver = (self.board.described(each.block) for each in (senders[0], served))
        return f"{self} takes tx from {sender}, but gives rx to {receiver}"

    def wires(self, member: Node) -> Antennas:
        feeding = {sink[1]: source for source, sink in self.board.streams if sink[0] is self}
        fed: dict[int, list[Port]] = {}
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
        return Antennas([feeding[n] for n in sorted(feeding)], [fed[n] for n in sorted(fed)])


def nodes_of(ends: Sequence[StationEnd]) -> list[str]:
    """Return the node that each serves. Raise InputError for crossed wires and doubled nodes."""
    if crossed := [text for end in ends if (text := end.crossing())]:
        raise InputError(
            f"the wires are crossed: {'; '.join(crossed)}. Wire each node's tx back to the block "
            "that gives it rx"
        )
    names = [end.node_name() for end in ends]
    for name in (name for name in names if names.count(name) > 1):
        doubles = [end for end, its in zip(ends, names, strict=True) if its == name]
        copies = (end.board.described(end.station() or end, end._title) for end in doubles)
        raise InputError(
            f"{name} is there {len(doubles)} times. Choose another node in each copy: "
            + ", ".join(copies)
        )
    return names
