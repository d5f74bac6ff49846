# SPDX-License-Identifier: GPL-3.0-or-later
"""A relay without a battery: it forwards with the energy that it harvests from the source."""

from dataclasses import dataclass

import numpy as np
from gnuradio import cooprelay as cr
from scipy.integrate import trapezoid

QPSK = cr.kernels.Qam(2)
NOISE = cr.kernels.RandomStream(1)


@dataclass(frozen=True)
class Parameters:
    split: float = cr.parameter(
        0.5,
        cr.Number(0.01, 0.99),
        "The share of power that is harvested",
        "Share of the power harvested",
    )
    efficiency: float = cr.parameter(0.8, cr.Number(0.01, 1), "Of the harvester")
    rate: float = cr.parameter(1.0, cr.Number(0.01, 10), "Bits per symbol that an outage misses")
    symbols: int = cr.parameter(128, cr.Integer(32, 8192), "In each slot")


class Source(cr.PythonNode):
    def transmit(self, slot: int) -> np.ndarray:
        return QPSK.map(self.payload)


class Relay(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        (matched, snr), split = heard.matched("source"), self.config.split
        # The splitter weakens the signal, but not the noise of the receiver behind it.
        noise = NOISE.gaussian(snr.size, first=self.trials.start * self.config.symbols)
        rest = (1 - split) * matched + np.sqrt(split * (1 - split) * snr) * noise.reshape(snr.shape)
        self.bits = QPSK.demap(rest, (1 - split) * snr) < 0
        self.power = self.config.efficiency * split * heard["source"].snr * heard.noise

    def transmit(self, slot: int) -> np.ndarray:
        return np.sqrt(self.power)[:, None] * QPSK.map(self.bits)


class Destination(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        self.bits = QPSK.demap(*heard.matched("relay")) < 0

    def close_round(self) -> np.ndarray:
        return self.bits


def network(params: Parameters, snr_db: float) -> cr.Network:
    noise, size = 10 ** (-snr_db / 10), params.symbols

    def capacity(snr: dict[str, np.ndarray]) -> np.ndarray:
        """Return the bits per symbol that the weaker hop carries."""
        first = snr["source>relay"]
        second = params.efficiency * params.split * first * noise * snr["relay>destination"]
        return np.log2(1 + np.minimum((1 - params.split) * first, second))

    kinds = {"source": Source, "relay": Relay, "destination": Destination}
    return cr.Network(
        nodes=[cr.Node(name, kind, noise) for name, kind in kinds.items()],
        links=[cr.Link("source", "relay"), cr.Link("relay", "destination")],
        slots=[cr.Slot("source", "relay", size), cr.Slot("relay", "destination", size)],
        flows=[cr.Flow("source", "destination", 2 * size)],
        metrics=[
            cr.outage_probability(lambda snr: capacity(snr) < params.rate),
            cr.ChannelMetric("ergodic_rate", "Rate (bit/s/Hz)", lambda snr: capacity(snr) / 2),
            cr.bit_error_rate(),
        ],
        config=params,
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    first = (1 - params.split) * network.mean_snr["source>relay"]
    harvest = params.efficiency * params.split * network.gain("source", "relay")
    second = harvest * network.mean_snr["relay>destination"]

    def chance_above(snr: np.ndarray) -> np.ndarray:
        """Integrate over the first hop's fading x, from the least that lets the relay decode."""
        more = np.geomspace(1e-12, 50, 400)
        x = np.add.outer(snr / first, more)
        density = np.exp(-x - snr[..., None] / (second * x))
        return trapezoid(density * more, np.log(more))

    snrs = np.geomspace(1e-9, 50, 400) * first
    nats = trapezoid(chance_above(snrs) * snrs / (1 + snrs), np.log(snrs))
    outage = 1 - chance_above(np.array([2**params.rate - 1]))[0]
    return {"outage": outage, "ergodic_rate": nats / np.log(2) / 2}


SCHEME = cr.Scheme(
    "harvesting",
    "Power splitting",
    Parameters,
    network,
    snr_label="Es/N0 (dB)",
    network_theory=theory,
)
