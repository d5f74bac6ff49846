# SPDX-License-Identifier: GPL-3.0-or-later
"""Two-way relaying in two slots: both users send at once, and the relay answers both."""

from dataclasses import dataclass

import numpy as np
from gnuradio import cooprelay as cr
from scipy.special import k1

BPSK = cr.kernels.Qam(1)
USERS = ("user_a", "user_b")


@dataclass(frozen=True)
class Parameters:
    relay: str = cr.parameter("analog", cr.Choice("analog", "xor"), "What the relay sends")
    rate: float = cr.parameter(1.0, cr.Number(0.01, 10), "Bits per symbol that an outage misses")
    symbols: int = cr.parameter(128, cr.Integer(32, 8192), "In each slot")


class User(cr.PythonNode):
    def transmit(self, slot: int) -> np.ndarray:
        return BPSK.map(self.payload)

    def receive(self, heard: cr.Heard) -> None:
        matched, snr = heard.matched("relay")
        if self.config.relay == "xor":
            self.bits = (matched.real < 0) ^ self.payload
            return
        a, b = np.hsplit(heard["relay"].controls[:, :2] + 1j * heard["relay"].controls[:, 2:], 2)
        own, other = (a, b) if self.name == "user_a" else (b, a)
        self.bits = ((matched - snr * own * BPSK.map(self.payload)) * other.conj()).real < 0

    def close_round(self) -> np.ndarray:
        return self.bits


class AnalogRelay(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        power = heard.noise * (heard["user_a"].snr + heard["user_b"].snr + 1)
        # On the air the phase drifts along the slot. Without user_a's, one number tells each gain.
        scale = np.exp(-1j * np.angle(heard["user_a"].channel)) / np.sqrt(power)[:, None]
        gains = np.column_stack([(scale * heard[name].channel).mean(axis=1) for name in USERS])
        self.burst = cr.Burst(scale * heard.samples, controls=np.hstack([gains.real, gains.imag]))

    def transmit(self, slot: int) -> cr.Burst:
        return self.burst


class XorRelay(cr.PythonNode):
    def receive(self, heard: cr.Heard) -> None:
        y, a, b = heard.samples, heard["user_a"].channel, heard["user_b"].channel
        same, opposite = (
            np.logaddexp(-(abs(y - h) ** 2) / heard.noise, -(abs(y + h) ** 2) / heard.noise)
            for h in (a + b, a - b)
        )
        self.bits = opposite > same

    def transmit(self, slot: int) -> np.ndarray:
        return BPSK.map(self.bits)


def network(params: Parameters, snr_db: float) -> cr.Network:
    noise, size, is_analog = 10 ** (-snr_db / 10), params.symbols, params.relay == "analog"

    def outage(user: str, other: str) -> cr.ChannelMetric:
        def is_out(snr: dict[str, np.ndarray]) -> np.ndarray:
            own, far = snr[f"{user}>relay"], snr[f"{other}>relay"]
            return own * far / (2 * own + far + 1) < 2**params.rate - 1

        return cr.outage_probability(is_out, f"at_{user[-1]}")

    kinds = {"user_a": User, "relay": AnalogRelay if is_analog else XorRelay, "user_b": User}
    answer = cr.Slot("relay", USERS, size, controls=4 * is_analog, shares_controls=True)
    return cr.Network(
        nodes=[cr.Node(name, kind, noise) for name, kind in kinds.items()],
        links=[cr.Link(name, "relay", reciprocal=True) for name in USERS],
        slots=[cr.Slot(USERS, "relay", size), answer],
        flows=[cr.Flow(*USERS, size, name="at_b"), cr.Flow(*USERS[::-1], size, name="at_a")],
        metrics=[cr.bit_error_rate(), *[outage(*USERS), outage(*USERS[::-1])] * is_analog],
        config=params,
    )


def theory(params: Parameters, network: cr.Network) -> dict[str, float]:
    a, b, t = network.mean_snr["user_a>relay"], network.mean_snr["user_b>relay"], 2**params.rate - 1
    u = 2 * np.sqrt(t * (2 * t + 1) / (a * b))
    return {
        "outage.at_a": 1 - u * k1(u) * np.exp(-t / a - 2 * t / b),
        "outage.at_b": 1 - u * k1(u) * np.exp(-t / b - 2 * t / a),
    }


SCHEME = cr.Scheme(
    "two-way",
    "Two-way relaying",
    Parameters,
    network,
    snr_label="Es/N0 (dB)",
    network_theory=theory,
)
