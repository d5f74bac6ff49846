# SPDX-License-Identifier: GPL-3.0-or-later
"""Turbo packet combining over virtual antennas, for hybrid AF/DF relaying with MIMO."""

from ...model.description import relay_names
from ...model.scheme import Role, Scheme
from .network import build_network, tuned
from .parameters import MAX_RELAYS, Parameters

__all__ = ["SCHEME", "Parameters"]

SCHEME = Scheme(
    name="turbo-combining",
    title="Virtual-antenna turbo combining for hybrid AF/DF MIMO relaying",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role("source", "Sends each payload as one space-time BICM block.", takes_payload=True),
        Role(
            "relay",
            "Decodes or amplifies, as the network's `relays` says, unless acknowledged before.",
            nodes=relay_names(MAX_RELAYS),
        ),
        Role(
            "destination",
            "Combines the slots so far, decodes, and acknowledges. `symbols` shows the result.",
            outputs=("decided", "symbols"),
        ),
    ),
    snr_label="Source-destination Eb/N0 per receive antenna (dB)",
    link_parameters=("relay_positions", "path_loss_exponent", "taps"),
    tuned=tuned,
)
