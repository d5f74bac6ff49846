# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes and a link medium that follow their network while the flowgraph runs."""

import re
import weakref
from collections.abc import Callable
from typing import Any

import pmt

from .._native import blocks
from ..base.errors import InputError
from ..base.notices import tell_once, without_effect
from ..model.configs import link_network
from ..model.network import Network
from ..model.python.driver import NodeBlock
from .board import Board, Part


def _shape(network: Network) -> tuple[Any, ...]:
    nodes = [(each.name, each.transmit_antennas, each.receive_antennas) for each in network.nodes]
    links = [
        (each.name, len(each.taps), each.fading, each.correlation, each.knowledge_error)
        for each in network.links
    ]
    schedule = network.slots, network.flows, network.rounds
    return nodes, links, schedule, network.dft_size, network.prefix


def can_follow(running: Network, changed: Network) -> bool:
    """Return whether running blocks can take the changed network, and else tell the user."""
    if not (is_alike := _shape(running) == _shape(changed)):
        reason = "it changes the nodes, links, slots or frames, which takes a new start"
        tell_once([without_effect("the new setting", reason)])
    return is_alike


class LiveNode(blocks._node_socket, Part):
    """A network's node. After `set_network`, a new one plays from the next round on."""

    def __init__(self, top: Any, network: Network, name: str) -> None:
        self.network, self.node_name = network, name
        self._report: Callable[[BaseException], bool] = lambda _error: False
        super().__init__(self._made(), len(network.slots))
        self._board = Board.of(top)
        self._board.add(self)
        self._board.assign(self, "node", name)

    def has_port(self, port: str) -> bool:
        return bool(self.has_msg_port(pmt.intern(port)))

    def check_message_port(self, port: str) -> None:
        if not self.has_port(port):
            raise InputError(
                f"{self._board.described(self)} has no port {port} in this network. Choose "
                "another Node in it, or remove the wire"
            )

    def _made(self) -> Any:
        block = self.network.block(self.node_name)
        if isinstance(block, NodeBlock):
            fail = weakref.WeakMethod(self._fail)  # the socket holds the node
            block.report_failure_to(lambda error: bool((method := fail()) and method(error)))
        elif not isinstance(block, blocks.message_block):
            raise InputError(f"in GRC, the node {self.node_name} must be a cooprelay.PythonNode")
        return block

    def _fail(self, error: BaseException) -> bool:
        is_reported = self._report(error)
        self._board.fail(f"{self.node_name} has failed, and the console says where: {error}")
        self._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
        return is_reported

    def report_failure_to(self, handle: Callable[[BaseException], bool]) -> None:
        self._report = handle

    def set_network(self, network: Network) -> None:
        if can_follow(self.network, network):
            self.network = network
            self.plug(self._made())


class LinkMedium(blocks.link_medium, Part):
    """The `link_medium` block, which knows whose each port is."""

    def __init__(self, top: Any, network: Network, run: blocks.run_config) -> None:
        super().__init__(link_network(network), run)
        self.network, self._board = network, Board.of(top)
        self._board.add(self)

    def set_network(self, network: Network) -> None:  # type: ignore[override]
        if can_follow(self.network, network):
            self.network = network
            super().set_network(link_network(network))

    def finish(self) -> None:
        wired: dict[str, LiveNode] = {}
        for wire in self._board.messages:
            for (medium, port), (node, _) in (wire, wire[::-1]):
                if medium is self and isinstance(node, LiveNode):
                    wired[str(port)] = node
        for port, node in wired.items():
            owner = self.network.names[int(re.sub(r"\D", "", port))]
            if node.node_name != owner:
                twins = {id(each) for each in wired.values() if each.node_name == node.node_name}
                raise InputError(
                    f"{port} of the Link Medium is {owner}'s, but it is wired to {node.node_name}"
                    + f": {node.node_name} is there twice" * (len(twins) > 1)
                    + f". Rewire {self._board.described(node)}, or choose another Node in it"
                )
