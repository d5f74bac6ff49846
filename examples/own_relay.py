# SPDX-License-Identifier: GPL-3.0-or-later
"""Relays for two-hop: `cooprelay simulate two-hop --set nodes.relay=own_relay.py:Threshold`."""

import numpy as np
from gnuradio.cooprelay import Burst, Heard, PythonNode, Reading, kernels


class Relay(PythonNode):
    """two-hop's own relay. It makes the same errors, trial for trial."""

    def prepare(self) -> None:
        self.qam = kernels.Qam(self.config.bits_per_symbol)

    def receive(self, heard: Heard) -> None:
        self.bits = self.qam.demap(*heard.matched("source")) < 0

    def transmit(self, slot: int) -> np.ndarray | Burst:
        return self.qam.map(self.bits)


class Threshold(Relay):
    """Stays silent in the trials whose first hop is weak."""

    metrics = (Reading("forwarded", "Share of frames forwarded"),)

    def __init__(self, threshold_db: float = 5.0) -> None:
        self.threshold = 10 ** (threshold_db / 10)

    def receive(self, heard: Heard) -> None:
        super().receive(heard)
        self.is_sure = heard["source"].snr > self.threshold
        self.report("forwarded", self.is_sure)

    def transmit(self, slot: int) -> Burst:
        return Burst(self.qam.map(self.bits), active=self.is_sure)
