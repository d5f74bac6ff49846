# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes of classic. γ0, γ1 and γ2 are the SNRs of the direct link and of a relay's two hops.

Slot 0 is the source's. In slot 1 every relay sends one symbol, from which the destination measures
γ2, and reports √γ1 and whether it could forward. If there is a choice, the destination then names a
relay in a signalling slot. The last slot is that relay's.

On a channel that is not flat, each symbol has its own SNRs. Slot 1 is then as long as a frame, so
that the destination measures γ2 for every symbol, and an AF relay reports √γ1 for each.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._native import blocks
from ...model.metrics import Reading
from ...model.python.node import PythonNode
from ...model.python.signals import Bits, Burst, Flags, Heard, Samples
from .frame import CRC_BITS, Frame, Modem

SOURCE_SLOT, REPORT_SLOT = 0, 1
OUTAGE = Reading("outage", "Outage probability", error_rate=True)
_TINY = np.float32(1e-30)  # a silent lane then gives 0 and not NaN


def _snrs(heard: Heard, name: str) -> NDArray[Any]:
    """Return a sender's SNR as [lane][symbol], or as [lane][1] if its channel is flat."""
    channel = heard[name].channel
    if channel.strides[-1] == 0:  # one gain stands for all symbols
        return heard[name].snr.astype(float)[:, None]
    snrs: NDArray[Any] = np.square(np.abs(channel), dtype=float) / heard.noise
    return snrs


def _effective(snrs: NDArray[Any]) -> NDArray[Any]:
    """Return the SNR of a flat channel that has the same mean of log(1 + SNR) as these symbols."""
    return snrs[..., 0] if snrs.shape[-1] == 1 else np.expm1(np.log1p(snrs).mean(axis=-1))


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
        self.forwards = heard["source"].active
        if self.params.protocol == "af":
            period = self.config.period
            self.first_hop = snr[:, :period] if period > 1 else heard["source"].snr
            # Unit power, with the first hop's phase taken out: √(γ1/(1 + γ1))·x, and noise.
            self.symbols = matched * (1 / (np.sqrt(snr) * np.sqrt(1 + snr) + _TINY))
            return
        self.first_hop = _effective(_snrs(heard, "source"))
        bits = self.modem.decode(matched, snr)
        self.symbols = self.modem.modulate(bits)
        if self.params.protocol == "selective-df":
            self.forwards = self.forwards & self.passes_crc(bits)

    def transmit(self, slot: int) -> Burst:
        if slot == REPORT_SLOT:
            report = np.column_stack([np.sqrt(self.first_hop), self.forwards])
            return Burst(
                np.eye(1, self.network.slots[slot].length).repeat(self.lanes, 0), None, report
            )
        return Burst(self.symbols, active=self.forwards)


def two_hop_snr(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    snr: NDArray[Any] = first * second / (first + second + 1)
    return snr


class Destination(_Node):
    metrics = (OUTAGE,)

    def receive(self, heard: Heard) -> None:
        if heard.slot == SOURCE_SLOT:
            self.matched, self.snr = heard.matched("source")
            self.direct = _snrs(heard, "source")
        elif heard.slot == REPORT_SLOT:
            self._choose(heard)
        else:
            self._combine(heard)

    def _choose(self, heard: Heard) -> None:
        """The hops' SNRs are [relay][lane][symbol], with one symbol if they are flat."""
        names = self.params.relay_names
        reports = np.array([heard[name].controls for name in names], float)
        self.first, is_able = np.square(reports[..., :-1]), reports[..., -1] > 0
        if self.first.shape[-1] > 1:
            self.first = self.first[..., np.arange(self.config.symbols) % self.config.period]
        self.second = np.array(np.broadcast_arrays(*(_snrs(heard, name) for name in names)))
        self.promised = _effective(self._copies())
        merits = is_able * self.promised
        if self.params.protocol == "df":
            merits = np.minimum(merits, self.first[..., 0])
        self.best, self.is_wanted = merits.argmax(axis=0), merits.max(axis=0) > 0

    def _copies(self) -> NDArray[Any]:
        """Return the SNR that each relay's copy adds to the direct one."""
        return two_hop_snr(self.first, self.second) if self.params.protocol == "af" else self.second

    def transmit(self, slot: int) -> Burst:
        is_wanted = self.is_wanted
        if self.params.incremental:
            is_wanted = is_wanted & ~self.passes_crc(self.modem.decode(self.matched, self.snr))
        return Burst(active=is_wanted, controls=self.best + 1)

    def _combine(self, heard: Heard) -> None:
        matched, snr = heard.matched()
        is_sending = np.array([heard[name].active for name in self.params.relay_names])[..., None]
        self._correct_second_hops(heard, is_sending)
        if self.params.protocol == "af":
            first = (self.first * is_sending).sum(axis=0)
            # The relay's noise has the share 1/(1 + γ1) of its power.
            noise, signal = (np.float32(share) for share in (1 / (1 + first), first / (1 + first)))
            whitening = 1 / (1 + snr * noise)
            matched, snr = matched * (np.sqrt(signal) * whitening), snr * signal * whitening
        self.matched += matched
        self.snr += snr

    def _correct_second_hops(self, heard: Heard, is_sending: Flags) -> None:
        """The relay that has sent may have met another channel than its report did."""
        met = np.broadcast_arrays(*(_snrs(heard, name) for name in self.params.relay_names))
        self.second = np.where(is_sending, met, self.second)

    def _supported_snr(self) -> NDArray[Any]:
        """Return the effective SNR at whose capacity an ideal code would still get through."""
        alone, protocol = _effective(self.direct), self.params.protocol
        if protocol == "direct":
            return alone
        best, lanes = self.best, np.arange(self.lanes)
        if protocol == "selective-df":  # by what an ideal code would decode, and not by the CRC
            is_able = self.first[..., 0] >= self.config.outage_snr
            best = (is_able * self.promised).argmax(axis=0)
        combined = _effective(self.direct + self._copies()[best, lanes])
        if protocol == "af":
            return combined
        if protocol == "selective-df":
            return np.where(is_able[best, lanes], combined, alone)
        relayed: NDArray[Any] = np.minimum(self.first[best, lanes, 0], combined)
        return np.maximum(relayed, alone) if self.params.incremental else relayed

    def close_round(self) -> Bits:
        self.report("outage", self._supported_snr() < self.config.outage_snr)
        return self.modem.decode(self.matched, self.snr)[:, : self.config.payload_bits]
