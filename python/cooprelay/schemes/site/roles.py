# SPDX-License-Identifier: GPL-3.0-or-later
"""Names for nodes that hold in every scheme, so that one site serves them all."""

from ..network import Network, relay_names


def numbered_roles(network: Network) -> dict[str, str]:
    """Return by node: source, destination, or relay1 and on. The first flow names the ends."""
    flow = network.flows[0]
    relays = [name for name in network.names if name not in (flow.source, flow.destination)]
    roles = dict(zip(relays, relay_names(len(relays)), strict=True))
    return roles | {flow.source: "source", flow.destination: "destination"}


def names_of(network: Network, node: str) -> list[str]:
    """Return what a site may call a node, with the name that wins last."""
    role = numbered_roles(network)[node]
    kind, others = role.rstrip("0123456789"), set(network.names) - {node}
    # `relay` is every relay, unless it is another one by name.
    return [name for name in dict.fromkeys([kind, role, node]) if name not in others]
