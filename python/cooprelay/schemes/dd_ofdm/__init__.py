# SPDX-License-Identifier: GPL-3.0-or-later
"""Full-duplex amplify-and-forward relaying with delay diversity, over coded OFDM."""

from ...model.scheme import Role, Scheme
from .network import build_network, tuned
from .parameters import Parameters
from .power import power_allocation
from .theory import outage_probability, theory

__all__ = ["SCHEME", "Parameters", "outage_probability", "power_allocation"]

SCHEME = Scheme(
    name="dd-ofdm",
    title="Full-duplex relaying with delay-diversity OFDM",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role("source", "Sends each payload as one codeword of coded OFDM.", takes_payload=True),
        Role("relay", "Amplifies and forwards with a delay, while its own output leaks back."),
        Role(
            "destination",
            "Equalises the virtual multipath channel and decodes. `symbols` shows the result.",
            outputs=("decided", "symbols"),
        ),
    ),
    snr_label="SNR, P/σ² (dB)",
    theory=theory,
    link_parameters=("gain_sd", "gain_sr", "gain_rd", "two_path_profile"),
    tuned=tuned,
    former_values=(("assumes_direct", True),),
)
