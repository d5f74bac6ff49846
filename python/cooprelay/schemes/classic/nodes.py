# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes of classic. γ0, γ1 and γ2 are the SNRs of the direct link and of a relay's two hops.

Slot 0 is the source's. In slot 1 every relay sends one symbol, from which the destination measures
γ2, and reports √γ1 and whether it could forward. If there is a choice, the destination then names a
relay in a signalling slot. The last slot is that relay's.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._native import blocks
from ..metrics import Reading
from ..python.node import PythonNode
from ..python.signals import Bits, Burst, Flags, Heard, Samples
from .frame import CRC_BITS, Frame, Modem

SOURCE_SLOT, REPORT_SLOT = 0, 1
OUTAGE = Reading("outage", "Outage probability", error_rate=True)
_TINY = np.float32(1e-30)  # a silent lane then gives 0 and not NaN


class _Node(PythonNode):
    config: Frame

    def prepare(self) -> None:
        self.params, self.modem = self.config.params, Modem(self.config)
        self._checker = self.stage(blocks.crc_checker(self.config.payload_bits, CRC_BITS))

    def passes_crc(self, bits: Bits) -> Flags:
        passed: Flags = self._checker(bits).active
        return passed


class Source(_Node):
    def prepare(self) -> None:
        super().prepare()
        self._append_crc = self.stage(blocks.crc_appender(self.config.payload_bits, CRC_BITS))

    def transmit(self, slot: int) -> Samples:
        return self.modem.modulate(self._append_crc(self.payload))


class Relay(_Node):
    forwards: Flags
    """[lane]: whether it has something to forward, and after an order whether it is to."""

    def receive(self, heard: Heard) -> None:
        if heard.slot != SOURCE_SLOT:
            called = heard["destination"].controls[:, 0]
            self.forwards = self.forwards & (called == self.params.relay_names.index(self.name) + 1)
            return
        matched, snr = heard.matched("source")
        self.first_hop, self.forwards = heard["source"].snr, heard["source"].active
        if self.params.protocol == "af":
            # Unit power, with the first hop's phase taken out: √(γ1/(1 + γ1))·x, and noise.
            self.symbols = matched * (1 / (np.sqrt(snr) * np.sqrt(1 + snr) + _TINY))
            return
        bits = self.modem.decode(matched, snr)
        self.symbols = self.modem.modulate(bits)
        if self.params.protocol == "selective-df":
            self.forwards = self.forwards & self.passes_crc(bits)

    def transmit(self, slot: int) -> Burst:
        if slot == REPORT_SLOT:
            report = np.column_stack([np.sqrt(self.first_hop), self.forwards])
            return Burst(np.ones((self.lanes, 1)), controls=report)
        return Burst(self.symbols, active=self.forwards)


def _two_hop_snr(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    snr: NDArray[Any] = first * second / (first + second + 1)
    return snr


class Destination(_Node):
    metrics = (OUTAGE,)

    def receive(self, heard: Heard) -> None:
        if heard.slot == SOURCE_SLOT:
            self.matched, self.snr = heard.matched("source")
            self.direct = heard["source"].snr
        elif heard.slot == REPORT_SLOT:
            self._choose(heard)
        else:
            self._combine(heard)

    def _choose(self, heard: Heard) -> None:
        """The hops' SNRs are [relay][lane]."""
        relays = [heard[name] for name in self.params.relay_names]
        roots, is_able = np.transpose([relay.controls for relay in relays], (2, 0, 1))
        self.first = np.square(roots, dtype=float)
        self.second = np.array([relay.snr for relay in relays], float)
        merits = (is_able > 0) * self._merits()
        self.best, self.is_wanted = merits.argmax(axis=0), merits.max(axis=0) > 0

    def _merits(self) -> NDArray[Any]:
        if self.params.protocol == "af":
            return _two_hop_snr(self.first, self.second)
        return np.minimum(self.first, self.second) if self.params.protocol == "df" else self.second

    def transmit(self, slot: int) -> Burst:
        is_wanted = self.is_wanted
        if self.params.incremental:
            is_wanted = is_wanted & ~self.passes_crc(self.modem.decode(self.matched, self.snr))
        return Burst(active=is_wanted, controls=self.best + 1)

    def _combine(self, heard: Heard) -> None:
        matched, snr = heard.matched()
        if self.params.protocol == "af":
            is_sending = [heard[name].active for name in self.params.relay_names]
            first = (self.first * is_sending).sum(axis=0)[:, None]
            # The relay's noise has the share 1/(1 + γ1) of its power.
            noise, signal = (np.float32(share) for share in (1 / (1 + first), first / (1 + first)))
            whitening = 1 / (1 + snr * noise)
            matched, snr = matched * (np.sqrt(signal) * whitening), snr * signal * whitening
        self.matched += matched
        self.snr += snr

    def _supported_snr(self) -> NDArray[Any]:
        """Return the SNR at whose capacity an ideal code would still get through."""
        direct, protocol = self.direct, self.params.protocol
        if protocol == "direct":
            return direct
        if protocol == "df":
            best = self.best, np.arange(self.lanes)
            relayed: NDArray[Any] = np.minimum(self.first[best], direct + self.second[best])
            return np.maximum(relayed, direct) if self.params.incremental else relayed
        is_able = protocol == "af" or self.first >= self.config.outage_snr
        combined: NDArray[Any] = direct + (is_able * self._merits()).max(axis=0)
        return combined

    def close_round(self) -> Bits:
        self.report("outage", self._supported_snr() < self.config.outage_snr)
        return self.modem.decode(self.matched, self.snr)[:, : self.config.payload_bits]
