# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme with all its parameters set, from which a medium makes the blocks."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gnuradio import gr

from .._native.blocks import node
from ..base.errors import InputError, unknown
from ..base.homes import home_of
from ..base.notices import Notice
from ..base.parameters import Number
from ..channel.resolver import Resolver
from ..channel.site import Site, SiteError
from .description import NetworkDescription
from .metrics import Metric, Reading
from .python.driver import NodeBlock
from .python.node import PythonNode


@dataclass(frozen=True)
class Network(NetworkDescription):
    """A scheme with all its parameters set, at one SNR. It is all that a medium sees of it.

    It has `nodes`, `links`, `slots` and `flows`. In each slot, a listener hears
    y = Σ h ∗ x + CN(0, its noise), summed over the senders to which it has a link.
    """

    def block(self, name: str) -> node:
        """Make a new GNU Radio block for the node of this name."""
        if (make := self.nodes[self.index(name)].make) is None:
            raise InputError(
                f"the node {name} has no class, so only a ChannelMetric can be measured"
            )
        with home_of(make):
            made: node | PythonNode = make()
        if isinstance(made, PythonNode):
            return NodeBlock(made, self, name)
        if not _is_block(made):
            raise InputError(
                f"the node {name} is a {type(made).__name__}, but must derive from "
                "cooprelay.PythonNode, or be a GNU Radio block with the ports rx and tx"
            )
        return made

    def replacing(self, nodes: Mapping[str, Any] | None) -> "Network":
        """Return the network with other nodes under these names, and with their `metrics`.

        Each is a block, a `PythonNode`, or a class or function that makes one.
        """
        members, metrics, notices = list(self.nodes), list(self.metrics), list(self.notices)
        for name, given in (nodes or {}).items():
            if name not in self.names:
                raise unknown("node to replace", str(name), self.names)
            is_made = isinstance(given, PythonNode) or _is_block(given) or not callable(given)
            make = functools.partial(_itself, given) if is_made else given
            members[self.index(name)] = replace(members[self.index(name)], make=make)
            metrics += _new_readings(given, name, metrics)
            if _never_sends(given) and any(name in slot.senders for slot in self.slots):
                text = f"{name} is always silent: its class has no method transmit(self, slot)"
                notices.append(Notice(f"nodes.{name}", text, is_idle=False))
        changes: dict[str, Any] = {"nodes": members, "metrics": metrics, "notices": notices}
        return replace(self, **changes) if nodes else self

    def changed(self, gains_db: Mapping[str, float], off: Iterable[str] = ()) -> "Network":
        """Return the network with dB added to some links, and with some relays switched off.

        A link is named as `source>relay`. The nodes are not told: they find what they receive.
        """
        off = [off] if isinstance(off, str) else list(off)
        ends = self.ends
        for name in (name for name in off if name not in self.names or name in ends):
            raise unknown(
                "relay to switch off", str(name), [n for n in self.names if n not in ends]
            )
        known = [link.name for link in self.directed_links]
        # Unlike an entry of `channels`, a name here leaves a link in the other direction alone.
        entries = {k.name: {"gain_db": 0.0} for k in self.links if not k.reciprocal}
        for name, decibels in gains_db.items():
            if name not in known:
                raise unknown("link", str(name), known)
            entries[name] = {"gain_db": Number(-200, 100).read(f"the gain of {name}", decibels)}
        for link in self.links:
            if not {link.sender, link.receiver}.isdisjoint(off):
                entries[link.name] = {"blocked": True}
        if not (gains_db or off):
            return self
        placed = self.at(Site({f"channels.{name}": entry for name, entry in entries.items()}))
        kept = replace(self, links=placed.links[: len(self.links)])
        return kept.replacing(dict.fromkeys(off, _SwitchedOff))

    def at(self, site: Site) -> "Network":
        """Apply channel settings to the links. The nodes keep their parameters."""
        try:
            resolver = Resolver(site, self.links, self.terminals, self.heard, self.dft_size)
        except InputError as error:
            raise SiteError(str(error)) from None
        notices, site = (*self.notices, *resolver.notices()), self.site.overlaid(site)
        return replace(self, links=resolver.links, notices=notices, is_at_site=True, site=site)


class _SwitchedOff(PythonNode):
    def transmit(self, slot: int) -> None:
        return None

    def close_round(self) -> None:
        for metric in self.network.metrics:
            if isinstance(metric, Reading) and metric.node == self.name:
                self.report(metric.port, [0] * self.lanes)


def _is_block(thing: object) -> bool:
    return isinstance(thing, gr.hier_block2) or (
        hasattr(thing, "to_basic_block") and not isinstance(thing, type)
    )


def _itself(thing: Any) -> Any:
    return thing


def _never_sends(maker: Any) -> bool:
    return getattr(getattr(maker, "func", maker), "transmit", None) is PythonNode.transmit


def _new_readings(maker: Any, name: str, known: Sequence[Metric]) -> list[Reading]:
    """Return those that a node's class lists, unless the network has them from this node."""
    listed = getattr(getattr(maker, "func", maker), "metrics", ())
    listed = (listed,) if isinstance(listed, Reading) else listed
    if not (isinstance(listed, tuple | list) and all(isinstance(one, Reading) for one in listed)):
        raise InputError(f"`metrics` of the node {name} must be a list of cooprelay.Reading")
    own = {each.port for each in known if isinstance(each, Reading) and each.node == name}
    taken = {each.name for each in known}  # as by another relay of the same class
    return [
        replace(each, node=name, name=f"{each.name}.{name}", label=f"{each.label} ({name})")
        if each.name in taken
        else replace(each, node=name)
        for each in listed
        if each.name not in own
    ]
