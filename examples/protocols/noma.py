# SPDX-License-Identifier: GPL-3.0-or-later
"""Cooperative NOMA: one signal serves two users, and the near one relays to the far one."""

from dataclasses import dataclass

import numpy as np
from gnuradio import cooprelay as cr

QPSK = cr.kernels.Qam(2)


@dataclass(frozen=True)
class Parameters:
    far_share: float = cr.parameter(
        0.8, cr.Number(0.51, 0.99), "Of the power, for the far user", "Power share of the far user"
    )
    rate: float = cr.parameter(1.0, cr.Number(0.01, 10), "Bits per symbol that an outage misses")
    symbols: int = cr.parameter(128, cr.Integer(32, 8192), "In each slot")


class Source(cr.PythonNode):
    def transmit(self, slot: int) -> np.ndarray:
        far = QPSK.map(cr.kernels.append_crc(self.payloads["far"]))
        near, share = QPSK.map(self.payloads["near"]), self.config.far_share
        return np.sqrt(share) * far + np.sqrt(1 - share) * near


class Near(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        matched, snr = heard.matched("source")
        far_bits = QPSK.demap(matched, snr) < 0
        self.far, self.has_decoded = QPSK.map(far_bits), cr.kernels.crc_passes(far_bits)
        cancelled = matched - snr * np.sqrt(self.config.far_share) * self.far
        self.bits = QPSK.demap(cancelled, snr) < 0

    def transmit(self, slot: int) -> cr.Burst:
        return cr.Burst(self.far, active=self.has_decoded)

    def close_round(self) -> np.ndarray:
        return self.bits


class Far(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        bits, share = QPSK.demap(*heard.matched()) < 0, self.config.far_share
        if heard.slot == 0:  # the near user's signal is interference
            snr = heard["source"].snr
            self.bits, self.sinr = bits, share * snr / ((1 - share) * snr + 1)
        else:
            self.bits = np.where((heard["near"].snr > self.sinr)[:, None], bits, self.bits)

    def close_round(self) -> np.ndarray:
        return self.bits[:, :-16]  # without the CRC


def thresholds(params: Parameters) -> tuple[float, float, float]:
    """Return the SNRs that decode a signal alone, the far user's of the two, and both."""
    alone, share = 2**params.rate - 1, params.far_share
    margin = share - (1 - share) * alone
    far = alone / margin if margin > 0 else np.inf
    return alone, far, max(far, alone / (1 - share))


def network(params: Parameters, snr_db: float) -> cr.Network:
    noise, size, (alone, far, both) = 10 ** (-snr_db / 10), params.symbols, thresholds(params)

    def far_outage(snr: dict[str, np.ndarray]) -> np.ndarray:
        return (snr["source>far"] < far) & ((snr["source>near"] < far) | (snr["near>far"] < alone))

    kinds = {"source": Source, "near": Near, "far": Far}
    return cr.Network(
        nodes=[cr.Node(name, kind, noise) for name, kind in kinds.items()],
        links=[cr.Link("source", "near"), cr.Link("source", "far"), cr.Link("near", "far")],
        slots=[cr.Slot("source", ["near", "far"], size), cr.Slot("near", "far", size)],
        flows=[
            cr.Flow("source", "near", 2 * size, name="near"),
            cr.Flow("source", "far", 2 * size - 16, name="far"),
        ],
        metrics=[
            cr.outage_probability(lambda snr: snr["source>near"] < both, "near"),
            cr.outage_probability(far_outage, "far"),
            cr.bit_error_rate(),
        ],
        config=params,
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    g, (alone, far, both) = network.mean_snr, thresholds(params)
    not_relayed = 1 - np.exp(-far / g["source>near"] - alone / g["near>far"])
    return {
        "outage.near": 1 - np.exp(-both / g["source>near"]),
        "outage.far": (1 - np.exp(-far / g["source>far"])) * not_relayed,
    }


SCHEME = cr.Scheme(
    "noma", "Cooperative NOMA", Parameters, network, snr_label="Es/N0 (dB)", network_theory=theory
)
