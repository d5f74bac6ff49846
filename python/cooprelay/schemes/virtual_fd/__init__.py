# SPDX-License-Identifier: GPL-3.0-or-later
"""Virtual full duplex: two relays take turns, and the destination weighs how wrong they are."""

from ...model.scheme import Role, Scheme
from .network import RELAYS, build_network
from .parameters import Parameters

__all__ = ["SCHEME", "Parameters"]

SCHEME = Scheme(
    name="virtual-fd",
    title="Virtual full-duplex relaying with reliability-aware iterative decoding",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role("source", "Sends one frame of the payload in every slot.", takes_payload=True),
        Role(
            "relay",
            "Decodes every second frame through the other relay's interference, and forwards it. "
            "Connect `payload` only if forwarding is threshold or perfect.",
            nodes=RELAYS,
            takes_payload=True,
        ),
        Role(
            "destination",
            "Detects and decodes a round's frames together. `pe` gives each frame's estimate of "
            "the share of the relay's coded bits that were wrong.",
            outputs=("decided", "pe"),
        ),
    ),
    snr_label="Es/N0 per antenna, source to destination (dB)",
    link_parameters=("location", "path_loss_exponent", "gain_sr_db", "gain_rd_db", "gain_rr_db"),
)
