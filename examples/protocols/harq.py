# SPDX-License-Identifier: GPL-3.0-or-later
"""Cooperative HARQ with Chase combining: the relay takes over the repeats once it has decoded."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from gnuradio import cooprelay as cr
from scipy.stats import gamma, poisson

QPSK = cr.kernels.Qam(2)


@dataclass(frozen=True)
class Parameters:
    transmissions: int = cr.parameter(3, cr.Integer(1, 16), "The most of one frame")
    rate: float = cr.parameter(1.0, cr.Number(0.01, 10), "Bits per symbol that an outage misses")
    symbols: int = cr.parameter(128, cr.Integer(32, 8192), "In each slot")


class Source(cr.PythonNode):
    """Even slots carry copies. In odd ones, a node that has decoded says so."""

    def open_round(self) -> None:
        self.is_done = np.zeros(self.lanes, bool)

    def receive(self, heard: cr.Heard) -> None:
        self.is_done |= heard["destination"].active | heard["relay"].active

    def transmit(self, slot: int) -> cr.Burst:
        return cr.Burst(QPSK.map(cr.kernels.append_crc(self.payload)), active=~self.is_done)


class Receiver(cr.PythonNode):
    """The relay and the destination both add up the copies until the CRC passes."""

    def open_round(self) -> None:
        self.llrs, self.has_decoded, self.is_done = 0, np.zeros(self.lanes, bool), False

    def receive(self, heard: cr.Heard) -> None:
        if heard.slot % 2:
            self.is_done |= heard["destination"].active
        else:
            self.llrs += QPSK.demap(*heard.matched()) * ~self.has_decoded[:, None]
            self.has_decoded = cr.kernels.crc_passes(self.llrs < 0)

    def transmit(self, slot: int) -> cr.Burst:
        if slot % 2:
            return cr.Burst(active=self.has_decoded)
        return cr.Burst(QPSK.map(self.llrs < 0), active=self.has_decoded & ~self.is_done)

    def close_round(self) -> np.ndarray:
        return self.llrs[:, :-16] < 0  # without the CRC


def network(params: Parameters, snr_db: float) -> cr.Network:
    size, bits, most = params.symbols, 2 * params.symbols - 16, params.transmissions
    ends = "source", "relay", "destination"

    def needed(snr: dict) -> np.ndarray:
        """Return the transmissions that an ideal code needs, or one more than allowed."""
        at_relay, at_end, count, threshold = 0, 0, 1, 2**params.rate - 1
        for slot in range(0, 2 * most, 2):
            direct, relayed = snr["source>destination", slot], snr["relay>destination", slot]
            at_end = at_end + np.where(at_relay >= threshold, relayed, direct)
            at_relay, count = at_relay + snr["source>relay", slot], count + (at_end < threshold)
        return count

    repeat = [cr.Slot(ends[1:], ends[:2], 0), cr.Slot(ends[:2], ends[1:], size, optional=True)]
    kinds = {"source": Source, "relay": Receiver, "destination": Receiver}
    return cr.Network(
        nodes=[cr.Node(name, kind, 10 ** (-snr_db / 10)) for name, kind in kinds.items()],
        links=[cr.Link(*pair, fading="slot") for pair in combinations(ends, 2)],
        slots=[cr.Slot("source", ends[1:], size), *repeat * (most - 1)],
        flows=[cr.Flow("source", "destination", bits)],
        metrics=[
            cr.outage_probability(lambda snr: needed(snr) > most),
            cr.ChannelMetric("mean_transmissions", "Copies", lambda snr: needed(snr).clip(1, most)),
            cr.frame_error_rate(),
            cr.Throughput("throughput", "Throughput (bit/s/Hz)", bits, rate=bits / size),
        ],
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    g, t = network.mean_snr, 2**params.rate - 1
    direct, relayed, mean = g["source>destination"], g["relay>destination"], t / g["source>relay"]

    def outage(total: int) -> float:
        """The relay decodes after k copies, where k - 1 has a Poisson distribution."""
        x = t * (np.arange(2000) + 0.5) / 2000
        chance = poisson.sf(total - 2, mean) * gamma.cdf(t, total, scale=direct)
        for k in range(1, total):
            below = gamma.pdf(x, k, scale=direct) * gamma.cdf(t - x, total - k, scale=relayed)
            chance += poisson.pmf(k - 1, mean) * t * below.mean()
        return chance

    *earlier, last = map(outage, range(1, params.transmissions + 1))
    return {"outage": last, "mean_transmissions": 1 + sum(earlier)}


SCHEME = cr.Scheme(
    "harq", "Cooperative HARQ", Parameters, network, snr_label="Es/N0 (dB)", network_theory=theory
)
