# SPDX-License-Identifier: GPL-3.0-or-later
"""The baselines of relaying papers, wholly in Python: direct, AF, DF and best-relay selection."""

from ...model.description import relay_names
from ...model.scheme import Role, Scheme
from .network import build_network, tuned
from .parameters import MAX_RELAYS, Parameters
from .theory import theory

SCHEME = Scheme(
    name="classic",
    title="Classic relaying with maximum-ratio combining",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role("source", "Sends each payload as one frame with a CRC.", takes_payload=True),
        Role(
            "relay",
            "Reports its first hop, and amplifies or decodes the frame if it is called on.",
            nodes=relay_names(MAX_RELAYS),
        ),
        Role(
            "destination",
            "Calls on the best relay, and combines its copy with the source's.",
            outputs=("decided", "outage"),
        ),
    ),
    snr_label="Es/N0 (dB)",
    theory=theory,
    link_parameters=("source_relay_db", "relay_destination_db", "direct_db"),
    tuned=tuned,
    former_values=(("reports", "mean"),),
)
