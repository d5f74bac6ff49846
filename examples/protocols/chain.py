# SPDX-License-Identifier: GPL-3.0-or-later
"""A chain of relays that decode and forward. Only neighbours hear each other."""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from gnuradio import cooprelay as cr

BPSK = cr.kernels.Qam(1)


@dataclass(frozen=True)
class Parameters:
    hops: int = cr.parameter(3, cr.Integer(1, 63), "From the source to the destination")
    rate: float = cr.parameter(1.0, cr.Number(0.01, 10), "Bits per symbol that an outage misses")
    symbols: int = cr.parameter(256, cr.Integer(32, 8192), "In each slot")


class Source(cr.PythonNode):
    def transmit(self, slot: int) -> np.ndarray:
        return BPSK.map(self.payload)


class Relay(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        self.bits = BPSK.demap(*heard.matched()) < 0

    def transmit(self, slot: int) -> np.ndarray:
        return BPSK.map(self.bits)


class Destination(Relay):
    def close_round(self) -> np.ndarray:
        return self.bits


def network(params: Parameters, snr_db: float) -> cr.Network:
    relays = {f"relay{number}": Relay for number in range(1, params.hops)}
    kinds = {"source": Source, **relays, "destination": Destination}
    links = [cr.Link(sender, receiver) for sender, receiver in pairwise(kinds)]

    def is_out(snr: dict[str, np.ndarray]) -> np.ndarray:
        return reduce(np.minimum, (snr[link.name] for link in links)) < 2**params.rate - 1

    return cr.Network(
        nodes=[cr.Node(name, kind, 10 ** (-snr_db / 10)) for name, kind in kinds.items()],
        links=links,
        slots=[cr.Slot(link.sender, link.receiver, params.symbols) for link in links],
        flows=[cr.Flow("source", "destination", params.symbols)],
        metrics=[cr.outage_probability(is_out), cr.bit_error_rate()],
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    g = np.array(list(network.mean_snr.values()))
    return {
        "outage": 1 - np.exp(-(2**params.rate - 1) * np.sum(1 / g)),
        "ber": (1 - np.prod(np.sqrt(g / (1 + g)))) / 2,  # an odd number of hops flips the bit
    }


SCHEME = cr.Scheme(
    "chain",
    "Multi-hop relaying",
    Parameters,
    network,
    snr_label="Es/N0 (dB)",
    network_theory=theory,
)
