# SPDX-License-Identifier: GPL-3.0-or-later
"""Distributed space-time coding: two relays send the two halves of Alamouti's code at once."""

from dataclasses import dataclass

import numpy as np
from gnuradio import cooprelay as cr
from scipy.special import erfc, exprel

QPSK = cr.kernels.Qam(2)
RELAYS = ("relay1", "relay2")


@dataclass(frozen=True)
class Parameters:
    pairs: int = cr.parameter(64, cr.Integer(16, 4096), "Of symbols in each slot")


class Source(cr.PythonNode):
    def transmit(self, slot: int) -> np.ndarray:
        return QPSK.map(cr.kernels.append_crc(self.payload))


class Relay(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        self.bits = QPSK.demap(*heard.matched("source")) < 0

    def transmit(self, slot: int) -> cr.Burst:
        # Of each pair, relay1 sends (x1, -x2*) and relay2 sends (x2, x1*).
        pairs = QPSK.map(self.bits).reshape(self.lanes, -1, 2)
        x1, x2 = pairs[..., 0], pairs[..., 1]
        own = np.stack([x1, -x2.conj()] if self.name == "relay1" else [x2, x1.conj()], axis=-1)
        return cr.Burst(own.reshape(self.lanes, -1), active=cr.kernels.crc_passes(self.bits))


class Destination(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        y, h1, h2 = heard.samples, heard["relay1"].channel, heard["relay2"].channel
        x1 = h1[:, ::2].conj() * y[:, ::2] + h2[:, 1::2] * y[:, 1::2].conj()
        x2 = h2[:, ::2].conj() * y[:, ::2] - h1[:, 1::2] * y[:, 1::2].conj()
        matched = np.stack([x1, x2], axis=-1).reshape(self.lanes, -1) / heard.noise
        self.bits = QPSK.demap(matched, (abs(h1) ** 2 + abs(h2) ** 2) / heard.noise) < 0

    def close_round(self) -> np.ndarray:
        return self.bits[:, :-16]  # without the CRC


def network(params: Parameters, snr_db: float) -> cr.Network:
    kinds = {"source": Source, "relay1": Relay, "relay2": Relay, "destination": Destination}
    size = 2 * params.pairs
    return cr.Network(
        nodes=[cr.Node(name, kind, 10 ** (-snr_db / 10)) for name, kind in kinds.items()],
        links=[cr.Link(*ends) for x in RELAYS for ends in (("source", x), (x, "destination"))],
        slots=[cr.Slot("source", RELAYS, size), cr.Slot(RELAYS, "destination", size)],
        flows=[cr.Flow("source", "destination", 2 * size - 16)],
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    """Average the frame error rate in noise over the SNR, for each set of relays that decodes."""
    edges = np.geomspace(1e-4, 100, 2001)
    snr, g = np.sqrt(edges[1:] * edges[:-1]), network.mean_snr

    def fails(bits: int, chance_below: np.ndarray) -> float:
        in_noise = 1 - (1 - erfc(np.sqrt(edges / 2)) / 2) ** bits
        return float(chance_below @ -np.diff(in_noise))

    bits = 4 * params.pairs
    p1, p2 = (fails(bits, -np.expm1(-snr / g[f"source>{name}"])) for name in RELAYS)
    weak, strong = sorted(g[f"{name}>destination"] for name in RELAYS)
    of_sum = snr / strong * np.exp(-snr / strong) * exprel(snr / strong - snr / weak)
    both = fails(bits - 16, -np.expm1(-snr / strong) - of_sum)
    q1, q2 = (fails(bits - 16, -np.expm1(-snr / g[f"{name}>destination"])) for name in RELAYS)
    return {"fer": p1 * p2 + (1 - p1) * p2 * q1 + p1 * (1 - p2) * q2 + (1 - p1) * (1 - p2) * both}


SCHEME = cr.Scheme(
    "alamouti",
    "Distributed Alamouti",
    Parameters,
    network,
    snr_label="Es/N0 (dB)",
    network_theory=theory,
)
