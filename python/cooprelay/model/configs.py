# SPDX-License-Identifier: GPL-3.0-or-later
"""A network in the form that the blocks take."""

from .._native import blocks
from ..channel.link import Link
from .description import NetworkDescription

_FROZEN = 1e-30
"""A Doppler shift that stands for 0, with which the kernel would draw independently."""


def link_config(network: NetworkDescription, link: Link) -> blocks.link_config:
    config = blocks.link_config(
        sender=network.index(link.sender),
        receiver=network.index(link.receiver),
        taps=link.taps,
        redraw=getattr(blocks.fading, link.fading),
        reciprocal=link.reciprocal,
        estimation_error=link.estimation_error,
        k_factor=link.k_factor,
        nakagami_m=link.nakagami_m,
        correlation=link.correlation,
        knowledge_error=link.knowledge_error,
        doppler=0 if link.doppler is None else max(link.doppler, _FROZEN),
    )
    if link.measured:
        config.measured, config.measured_offset = link.measured.native, link.measured_offset
    return config


def link_network(network: NetworkDescription) -> blocks.network_config:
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
        links=[link_config(network, link) for link in network.directed_links],
        slots=[
            blocks.slot_config(
                senders=[network.index(name) for name in slot.senders],
                receivers=[network.index(name) for name in slot.receivers],
                length=slot.length,
                controls=slot.controls,
                shares_controls=slot.shares_controls,
                simultaneous=slot.simultaneous,
                optional=slot.optional,
            )
            for slot in network.slots
        ],
        dft_size=network.dft_size,
        rounds=network.rounds,
    )
