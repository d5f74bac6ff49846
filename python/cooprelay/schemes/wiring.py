# SPDX-License-Identifier: GPL-3.0-or-later
"""A network in the form that the blocks take."""

from typing import TYPE_CHECKING

from .._native import blocks

if TYPE_CHECKING:
    from .network import Network


def link_network(network: "Network") -> blocks.network_config:
    """Describe a network as the `link_medium` block takes it."""
    return blocks.network_config(
        nodes=[
            blocks.node_config(
                transmit_antennas=node.transmit_antennas,
                receive_antennas=node.receive_antennas,
                noise=node.noise,
            )
            for node in network.nodes
        ],
        links=[
            blocks.link_config(
                sender=network.index(sender),
                receiver=network.index(receiver),
                taps=link.taps,
                redraw=getattr(blocks.fading, link.fading),
                reciprocal=link.reciprocal,
                estimation_error=link.estimation_error,
            )
            for link in network.links
            for sender, receiver in [(link.sender, link.receiver)]
            + [(link.receiver, link.sender)] * link.reciprocal
        ],
        slots=[
            blocks.slot_config(
                senders=[network.index(name) for name in slot.senders],
                receivers=[network.index(name) for name in slot.receivers],
                length=slot.length,
                controls=slot.controls,
                shares_controls=slot.shares_controls,
            )
            for slot in network.slots
        ],
        dft_size=network.dft_size,
    )
