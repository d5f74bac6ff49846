# SPDX-License-Identifier: GPL-3.0-or-later
"""What the monitor shows, gathered from running nodes. It knows no Qt."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pmt
from numpy.typing import NDArray

from .._native import blocks
from ..base.listener import Port
from ..model.counter import Totals
from ..model.network import Network
from ..model.python.signals import Heard
from ..testbed.node.bulletin import Bulletin, bulletins_in
from ..testbed.node.meters import Meter

_POINTS = 2048
"""Of the constellation."""
_SLOT_MEMORY, _SNR_MEMORY = 8, 200  # receptions that a mean remembers
# Looks with new frames until the rounds that were under way at a change have been counted.
_SETTLING_LOOKS = 2
# Looks in which a node hears its rounds, until what no longer comes in them is forgotten.
_STALE_LOOKS = 15
_PRESENT_SECONDS, _PRESENT_ROUNDS = 3, 4


@dataclass(frozen=True)
class Watched:
    node: Any
    heard: Port
    """Where its receptions can be read."""


class _Progress(NamedTuple):
    mark: int
    at: float
    spent: float
    good_bits: int


class _Mean:
    """Of all values so far, and later of the latest `memory`."""

    def __init__(self, memory: int) -> None:
        self.value, self._count, self._memory = 0.0, 0, memory
        self.age = 0
        """Its owner's to raise; a new value resets it."""

    def add(self, value: float) -> None:
        self.age, self._count = 0, min(self._count + 1, self._memory)
        self.value += (value - self.value) / self._count


def senders_in(heard: Heard) -> dict[str, float]:
    """Return the SNR, as a ratio, of each node that sent samples. One that is off has none."""
    senders = (heard.network.names[number] for number in heard.known if heard.samples.size)
    active = {name: heard[name].snr[heard[name].active] for name in senders}
    return {name: float(snrs.mean()) for name, snrs in active.items() if snrs.any()}


def equalised(heard: Heard) -> NDArray[np.complex64]:
    """Return a slot's symbols divided by the channel, if just one antenna sent, and else none."""
    network, (antennas, lanes, _) = heard.network, heard.native.shape
    names = list(senders_in(heard))
    if len(names) != 1 or network.nodes[network.index(names[0])].transmit_antennas > 1:
        return np.empty(0, np.complex64)
    channel = heard[names[0]].channel.reshape(antennas, lanes, 1, -1)
    received: NDArray[Any]
    if size := network.dft_size:
        whole = heard.samples.reshape(antennas, lanes, -1, network.prefix + size)
        received = np.fft.fft(whole[..., network.prefix :], norm="ortho")
    else:
        received = heard.samples.reshape(antennas, lanes, 1, -1)
    power = np.square(np.abs(channel)).sum(axis=0) + 1e-30
    symbols: NDArray[Any] = (channel.conj() * received).sum(axis=0) / power
    return symbols[heard[names[0]].active].ravel().astype(np.complex64)


class Rates:
    """Error rates and goodput since the last restart, as of the latest `count`.

    Args:
        air_status: Of an air receiver, if the nodes are on the air.
    """

    def __init__(
        self,
        network: Network,
        meters: Sequence[Meter],
        air_status: Callable[[], blocks.air_receiver_status] | None = None,
    ) -> None:
        self.network, self._meters, self._air_status = network, meters, air_status
        self.counts = Totals()
        """Since the last restart."""
        self.seconds = 0.0
        # On the air, the first rounds pass while the nodes find each other.
        self._settling, self._has_settled = _SETTLING_LOOKS if air_status else 0, False
        self._zero, self._zero_seconds = Totals(), 0.0
        self.status: blocks.air_receiver_status | None = None
        self._recent: deque[_Progress] = deque()

    def restart(self, network: Network) -> None:
        self.network, self._settling, self.counts = network, _SETTLING_LOOKS, Totals()

    def count(self) -> bool:
        """Read the meters. Return False while they still count rounds from before a restart."""
        total = Totals(*map(sum, zip(Totals(), *(meter() for meter in self._meters), strict=True)))
        status = self.status = self._air_status() if self._air_status else None
        seconds = status.seconds if status else 0.0
        if status and status.settled_round is not None and not self._has_settled:
            self._has_settled = True
            self.restart(self.network)
        if is_settling := self._settling > 0:
            self._settling -= total != self._zero or not self._meters
            self._zero, self._zero_seconds = total, seconds
        self.counts = Totals(*(now - zero for now, zero in zip(total, self._zero, strict=True)))
        self.seconds = seconds - self._zero_seconds
        self._note_progress(is_settling)
        return not is_settling

    def _note_progress(self, is_settling: bool) -> None:
        """Bits come round by round, so only whole rounds give a steady rate."""
        if is_settling or (self.status and not self.status.locked):
            self._recent.clear()
        mark, now = self.status.rounds if self.status else self.counts.bits, time.monotonic()
        if not self._recent or mark != self._recent[-1].mark:
            self._recent.append(_Progress(mark, now, self._spent, self.counts.good_bits))
        while len(self._recent) > _PRESENT_ROUNDS and self._recent[1].at < now - _PRESENT_SECONDS:
            self._recent.popleft()

    @property
    def has_meters(self) -> bool:
        return bool(self._meters)

    @property
    def ber(self) -> float:
        """NaN if it is not known."""
        return self.counts.wrong_bits / self.counts.bits if self.counts.bits else math.nan

    @property
    def fer(self) -> float:
        return self.counts.wrong_frames / self.counts.frames if self.counts.frames else math.nan

    @property
    def goodput_unit(self) -> str:
        return "kbit/s" if self._air_status else "bit per trial"

    @property
    def _spent(self) -> float:
        """Milliseconds of the air, or else trials."""
        return (
            1e3 * self.seconds if self._air_status else self.counts.bits / self.network.payload_bits
        )

    @property
    def goodput(self) -> float:
        return self.counts.good_bits / self._spent if self._spent and self._meters else math.nan

    @property
    def present_goodput(self) -> float:
        """That of the last seconds."""
        if len(self._recent) < 2 or not self._meters:
            return 0.0 if self._meters and self._spent else math.nan
        first, last = self._recent[0], self._recent[-1]
        return (last.good_bits - first.good_bits) / (last.spent - first.spent)


class Watch(Rates):
    """Call `look` a few times a second. It reads only the latest round of each node.

    Args:
        nodes: Those in this flowgraph, by name. The constellation is the first one's.
        own_latency: Gives the seconds until a source here has its datagrams acknowledged, or NaN.
    """

    def __init__(
        self,
        top: Any,
        network: Network,
        nodes: Mapping[str, Watched],
        meters: Sequence[Meter],
        air_status: Callable[[], blocks.air_receiver_status] | None = None,
        own_latency: Callable[[], float] = lambda: math.nan,
    ) -> None:
        super().__init__(network, meters, air_status)
        self.local, self._own_latency = list(nodes), own_latency

        def recent(port: Port, count: int) -> blocks._recent_messages:
            kept = blocks._recent_messages(count)
            top.msg_connect(*port, kept, "in")
            return kept

        whole_round = len(network.slots) + 1
        self._heard = {name: recent(each.heard, whole_round) for name, each in nodes.items()}
        self._sent = {name: recent((each.node, "tx"), whole_round) for name, each in nodes.items()}
        self.shown, shown = next(iter(nodes.items()))
        has_symbols = shown.node.has_msg_port(pmt.intern("symbols"))
        self._symbols = recent((shown.node, "symbols"), 1) if has_symbols else None
        self.symbols: NDArray[np.complex64] | None = None
        """Those that came since the last look, if any did; empty if none has for long."""
        self._symbols_age = 0
        self._slots: dict[tuple[str, int], _Mean] = {}
        self._links: dict[tuple[str, str], _Mean] = {}

    def look(self) -> None:
        self.symbols = None
        for name, kept in self._sent.items():
            for message in kept.take():
                self._note_burst(name, pmt.car(message))
        for name, kept in self._heard.items():
            if messages := kept.take():
                self._grow_old(name)
            for message in messages:
                self._note_reception(Heard(blocks._reception(message), self.network, name))
        for message in self._symbols.take() if self._symbols else ():
            self.symbols = blocks._array_of(pmt.cdr(message))[:_POINTS].astype(np.complex64)
        if self.symbols is not None:
            self._symbols_age = 0
        elif self._symbols_age > _STALE_LOOKS:
            self.symbols = np.empty(0, np.complex64)
        if not self.count() or (self.status and not self.status.locked):
            self._slots.clear()
            self._links.clear()

    def _grow_old(self, listener: str) -> None:
        self._symbols_age += listener == self.shown
        for ends in [ends for ends in self._links if ends[1] == listener]:
            self._links[ends].age += 1
            if self._links[ends].age > _STALE_LOOKS:
                del self._links[ends]

    def _note_slot(self, name: str, slot: int, active: Any) -> None:
        self._slots.setdefault((name, slot), _Mean(_SLOT_MEMORY)).add(float(np.mean(active)))

    def _note_burst(self, name: str, metadata: Any) -> None:
        slot, active = (
            pmt.dict_ref(metadata, pmt.intern(k), pmt.PMT_F) for k in ("slot", "active")
        )
        if pmt.is_integer(slot):
            flags = blocks._array_of(active) != 0 if pmt.is_u8vector(active) else False
            self._note_slot(name, pmt.to_long(slot), flags)

    def _note_reception(self, heard: Heard) -> None:
        names = [self.network.names[number] for number in heard.known]
        for name in (name for name in names if name not in self._sent):
            self._note_slot(name, heard.slot, heard[name].active)
        for name, snr in senders_in(heard).items():
            self._links.setdefault((name, heard.listener), _Mean(_SNR_MEMORY)).add(snr)
        if heard.listener == self.shown and not self._symbols:  # its longest slot stands in
            symbols = equalised(heard)[:_POINTS]
            if len(symbols) >= (1 if self.symbols is None else len(self.symbols)):
                self.symbols = symbols

    def snr_db(self) -> dict[tuple[str, str], float]:
        """Return each link that any node has heard, for a sender of unit power."""
        levels = {ends: 10 * math.log10(mean.value) for ends, mean in self._links.items()}
        names, used = dict(enumerate(self.network.names)), self.network.heard
        for receiver, bulletin in self._bulletins().items():
            for sender, db in bulletin.snr_db.items():
                if (ends := (names.get(sender, ""), names[receiver])) in used:
                    levels.setdefault(ends, db)
        order = sorted(levels, key=lambda ends: [*map(self.network.index, ends)])
        return {ends: levels[ends] for ends in order}

    def _bulletins(self) -> dict[int, Bulletin]:
        return bulletins_in(self.status) if self.status and self.status.locked else {}

    def latency(self) -> float:
        """Return the seconds until a datagram is acknowledged, as its source has measured them."""
        told = (bulletin.latency for bulletin in self._bulletins().values())
        return next((x for x in (self._own_latency(), *told) if not math.isnan(x)), math.nan)

    def hears_of(self, node: str) -> bool:
        """Return whether it is known what a node hears."""
        return node in self.local or self.network.index(node) in self._bulletins()

    def activity(self) -> NDArray[np.float64]:
        """Return [node][slot]: the share of the latest trials in which it sent."""
        shares = np.zeros((len(self.network.nodes), len(self.network.slots)))
        for (name, slot), mean in self._slots.items():
            if slot < shares.shape[1]:
                shares[self.network.index(name), slot] = mean.value
        return shares
