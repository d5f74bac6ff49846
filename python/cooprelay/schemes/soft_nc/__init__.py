# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-way relaying with spatially coupled LDPC codes and soft network coding."""

from ...model.scheme import Role, Scheme
from . import one_hop
from .network import USERS, build_network, tuned
from .parameters import Parameters
from .table import look_up_table

__all__ = ["SCHEME", "Parameters", "look_up_table", "one_hop"]

SCHEME = Scheme(
    name="soft-nc",
    title="Two-way relaying with SC-LDPC codes and soft network coding",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role(
            "user",
            "Sends each payload as one codeword, and decodes the other user's. `codeword` and "
            "`decided_codeword` give all the coded bits, and `llrs` the decoder's input.",
            nodes=USERS,
            takes_payload=True,
            outputs=("decided", "codeword", "decided_codeword", "llrs"),
        ),
        Role(
            "relay",
            "Hears both users, and broadcasts one burst that helps each. `symbols` shows it.",
            outputs=("symbols",),
        ),
    ),
    snr_label="Es/N0 of the direct and relay-to-user links (dB)",
    link_parameters=("relay_snr_db", "fading"),
    tuned=tuned,
)
