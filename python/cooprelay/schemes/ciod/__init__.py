# SPDX-License-Identifier: GPL-3.0-or-later
"""Successive decode-and-forward relaying with a coordinate interleaved orthogonal design."""

from ...model.description import relay_names
from ...model.scheme import Role, Scheme
from .network import build_network, tuned
from .parameters import MAX_RELAYS, Parameters
from .theory import pair_error_probabilities, symbol_error_probability, theory

__all__ = ["SCHEME", "Parameters", "pair_error_probabilities", "symbol_error_probability"]

SCHEME = Scheme(
    name="ciod",
    title="Successive relaying with coordinate interleaving",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role("source", "Sends the odd half of each pair of rotated symbols.", takes_payload=True),
        Role(
            "relay",
            "Reports its gain, and plays the role that its rank gives it in each round. "
            "Only perfect relays take `payload`.",
            nodes=relay_names(MAX_RELAYS),
            takes_payload=True,
        ),
        Role(
            "destination",
            "Detects each symbol on its own from two relays. `symbols` shows the rotated "
            "constellation, and `ranks` each relay's rank from 0.",
            outputs=("decided", "symbols", "ranks"),
        ),
    ),
    snr_label="Eb/N0 of one node's symbols (dB)",
    theory=theory,
    link_parameters=("inter_relay_db", "source_relay_db", "relay_destination_db"),
    tuned=tuned,
)
