# SPDX-License-Identifier: GPL-3.0-or-later
"""Plain two-hop decode-and-forward: the smallest scheme, and the model for a new one."""

import math
from dataclasses import dataclass, replace

from .._native import blocks
from ..base.decibels import from_db, to_db
from ..base.parameters import Choice, Integer, Number, parameter
from ..channel.link import Link
from ..model.description import BITS_PER_SYMBOL, Flow, Node, Slot, numbered
from ..model.metrics import bit_error_rate, frame_error_rate
from ..model.network import Network
from ..model.scheme import Role, Scheme


@dataclass(frozen=True)
class Parameters:
    modulation: str = parameter("qpsk", Choice(*BITS_PER_SYMBOL), "Gray constellation")
    symbols: int = parameter(256, Integer(1, 8192), "Symbols in a slot, under one fading draw")
    first_hop_db: float = parameter(
        0.0, Number(-60, 60), "How much stronger the first hop is", "Gain of the first hop (dB)"
    )


def build_network(params: Parameters, snr_db: float) -> Network:
    bits_per_symbol, noise = BITS_PER_SYMBOL[params.modulation], from_db(-snr_db)
    config = blocks.two_hop_config(bits_per_symbol=bits_per_symbol, symbols=params.symbols)
    bits = bits_per_symbol * params.symbols
    lanes = min(32_768 // params.symbols, 4096)
    return Network(
        nodes=numbered(
            config,
            Node("source", lambda: blocks.two_hop_source(config), noise),
            Node("destination", lambda: blocks.two_hop_destination(config), noise),
            Node("relay", lambda: blocks.two_hop_relay(config), noise),
        ),
        links=(
            Link("source", "relay", (from_db(params.first_hop_db),)),
            Link("relay", "destination"),
        ),
        slots=(
            Slot(("source",), ("relay",), params.symbols),
            Slot(("relay",), ("destination",), params.symbols),
        ),
        flows=(Flow("source", "destination", bits),),
        metrics=(bit_error_rate(), frame_error_rate(bits)),
        config=config,
        lanes=lanes,
        batch=200 * lanes,
    )


def theory(params: Parameters, snr_db: float) -> dict[str, float]:
    """With BPSK or QPSK, a bit arrives wrong if exactly one of the two Rayleigh hops flips it."""
    if params.modulation not in ("bpsk", "qpsk"):
        return {}

    def flipped(hop_db: float) -> float:
        per_bit = from_db(hop_db) / BITS_PER_SYMBOL[params.modulation]
        return (1 - math.sqrt(per_bit / (1 + per_bit))) / 2

    first, second = flipped(snr_db + params.first_hop_db), flipped(snr_db)
    return {"ber": first * (1 - second) + second * (1 - first)}


def tuned(params: Parameters, placed: Network) -> Parameters:
    first, second = (link.gain for link in placed.links)
    return replace(params, first_hop_db=to_db(first / second))


SCHEME = Scheme(
    name="two-hop",
    title="Two-hop decode-and-forward, uncoded",
    parameters=Parameters,
    network=build_network,
    roles=(
        Role("source", "Sends each payload as uncoded symbols.", takes_payload=True),
        Role("relay", "Decides each symbol, and sends its decisions on."),
        Role("destination", "Decides each symbol that the relay sends.", outputs=("decided",)),
    ),
    snr_label="Es/N0 (dB)",
    theory=theory,
    link_parameters=("first_hop_db",),
    tuned=tuned,
)
