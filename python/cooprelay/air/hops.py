# SPDX-License-Identifier: GPL-3.0-or-later
"""How the master's time and the acknowledgements cross a network of several hops."""

from typing import NamedTuple

from ..base.errors import InputError
from ..model.network import Network
from ..model.routes import Route, routes_from

MAX_HOPS = 24
"""Each hop adds its own error to the time and the carrier that it passes on."""
FAINTEST = 0.01
"""The mean SNR below which a link counts as blocked."""
_FAR_BETTER = 10


def timing_master(network: Network) -> str:
    """Return the node whose clock and carrier all others follow."""
    return network.flows[0].source


def _routes(network: Network, origin: str, forwarding: set[str]) -> dict[str, Route]:
    """They follow from the gains and not from the SNR, for which each radio is set on its own."""
    links = (k for k in network.air_links if k.sender in forwarding or k.sender == origin)
    return routes_from(origin, {(link.sender, link.receiver): link.gain for link in links})


def self_starters(network: Network) -> set[str]:
    """Return the nodes, beside the master, that send without having received anything."""
    senders = {name for slot in network.slots for name in slot.senders}
    listeners = {name for slot in network.slots for name in slot.receivers}
    sources = {flow.source for flow in network.flows}
    return (sources | (senders - listeners)) - {timing_master(network)}


def _repeating_ends(network: Network) -> set[str]:
    """Return the end nodes without which a route is missing, or far weaker."""
    everybody = set(network.names)
    relays = everybody - set(network.ends)
    senders = relays | {name for slot in network.slots for name in slot.senders}
    needs = [(flow.destination, flow.source, relays) for flow in network.flows]
    needs += [(timing_master(network), name, senders) for name in self_starters(network)]
    repeating: set[str] = set()
    for origin, target, forwarding in needs:
        usual, best = (
            _routes(network, origin, each).get(target) for each in (forwarding, everybody)
        )
        if best and (not usual or usual.weakest * _FAR_BETTER < best.weakest):
            repeating |= set(best.via[1:]) - forwarding
    return repeating


class Forwarding(NamedTuple):
    """The fields of `air_config` with these names."""

    repeating_ends: list[int]
    hops: list[int]
    note_ranks: list[list[int]]


def forwarding_of(network: Network) -> Forwarding:
    names, repeating = network.names, _repeating_ends(network)
    from_master = _routes(network, timing_master(network), set(names))
    ranks = []
    for end in network.ends:
        routes = _routes(network, end, set(names) - set(network.ends) | repeating)
        # A node that hears the end itself has the lowest rank, so it passes on nothing older.
        order = {name: rank * (len(routes[name].via) > 1) for rank, name in enumerate(routes)}
        ranks.append([order.get(name, len(names)) for name in names])
    hops = [len(from_master[name].via) if name in from_master else 0 for name in names]
    return Forwarding(sorted(map(network.index, repeating)), hops, ranks)


def needs_beacons(network: Network) -> bool:
    """Return whether a node could wait in vain for a burst that gives it the master's time.

    A relay that has nothing to forward is silent, but with notes it sends in every round.
    """
    followers = set(network.names) if network.rounds > 1 else self_starters(network)
    master = timing_master(network)
    gains = {link.receiver: link.gain for link in network.air_links if link.sender == master}
    noise = dict(zip(network.names, network.noise, strict=True))
    return any(gains.get(name, 0) < FAINTEST * noise[name] for name in followers - {master})


def require_few_hops(network: Network) -> None:
    master = timing_master(network)
    links = {(link.sender, link.receiver): link.gain > 0 for link in network.air_links}
    name, route = list(routes_from(master, links).items())[-1]
    if len(route.via) > MAX_HOPS:
        raise InputError(
            f"{name} is {len(route.via)} hops from {master}, whose time it must follow, but the "
            f"limit on the air is {MAX_HOPS}. The link medium has none"
        )


def require_connected(network: Network) -> None:
    """A simulated air has no other links than the network's. A blocked one counts as a link."""
    if not network.flows:
        return
    master = timing_master(network)
    reached = routes_from(master, {(link.sender, link.receiver): 1 for link in network.air_links})
    active = {name for slot in network.slots for name in (*slot.senders, *slot.receivers)}
    for name in (name for name in network.names if name in active and name not in reached):
        raise InputError(
            f"no chain of links joins {name} to {master}, whose time it must follow on the air. "
            "Add a Link, or use timing: shared"
        )
