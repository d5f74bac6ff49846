# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes as the channel sees them. Their roles are the same in every scheme."""

from collections.abc import Mapping
from typing import NamedTuple


class Terminal(NamedTuple):
    role: str
    """source, destination, relay1 and on, or for the ends of further flows end1 and on."""
    noise: float
    transmit_antennas: int
    receive_antennas: int


Terminals = Mapping[str, Terminal]
"""By the node's name."""


def in_role(terminals: Terminals, role: str) -> str:
    return next(name for name, each in terminals.items() if each.role == role)


def names_of(terminals: Terminals, node: str) -> list[str]:
    """Return the names by which settings may call a node. The most exact one comes last."""
    role = terminals[node].role
    if role.startswith("end"):
        return [node]
    kind, others = role.rstrip("0123456789"), set(terminals) - {node}
    # `relay` is every relay, unless another node has that name.
    return [name for name in dict.fromkeys([kind, role, node]) if name not in others]


def all_names(terminals: Terminals) -> dict[str, None]:
    """Return the nodes' own names, and then the others by which settings may call them."""
    return dict.fromkeys(
        [*terminals, *(x for node in terminals for x in names_of(terminals, node))]
    )
