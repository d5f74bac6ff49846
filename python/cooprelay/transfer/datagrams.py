# SPDX-License-Identifier: GPL-3.0-or-later
"""Datagrams between the host and a flow. Each is one PDU, behind a byte that says its kind."""

import math
import select
import threading
import time
from collections import deque
from dataclasses import dataclass
from typing import Any, Protocol

from .._native.blocks import packet_receiver, packet_sender
from ..air import Station
from ..base.errors import RunError
from ..base.listener import Listener
from ..model.description import Flow
from .packets import bytes_of, bytes_per_round, post_pdu

LARGEST_DATAGRAM = 1 << 16

# Rounds for which what was sent stays queued, until its acknowledgement is back.
_ROUNDS_UNDER_WAY = 3
# What a datagram takes of the queue beside its bytes, so that empty ones fill it too.
_OVERHEAD_BYTES = 16
# Well below the packet sender's own limit, at which it would reject a PDU that was counted.
_LARGEST_QUEUE_BYTES = 1 << 24
_POLL_MILLISECONDS = 50


class End(Protocol):
    name: str
    """The option and its value, for messages."""
    kind: bytes


class Inlet(End, Protocol):
    def fileno(self) -> int: ...

    def read(self) -> bytes:
        """Return one datagram, or raise BlockingIOError."""

    def overruns(self) -> int:
        """Return how many datagrams the kernel has dropped before they could be read."""


class Outlet(End, Protocol):
    def write(self, datagram: bytes) -> None:
        """Hand over one datagram without waiting, or raise OSError."""


def queue_bytes(station: Station, flow: Flow, seconds: float) -> int:
    """Return what may wait at a source: what is under way, and `seconds` at the link's rate."""
    rounds = _ROUNDS_UNDER_WAY + seconds / station.air.round_seconds(station.network)
    return min(
        max(int(rounds * bytes_per_round(station.network, station.air, flow)), 1),
        _LARGEST_QUEUE_BYTES,
    )


@dataclass(frozen=True)
class Intake:
    taken: int
    dropped: int
    acknowledged: int
    acknowledged_bytes: int


class DatagramSender:
    """Reads an inlet on a thread of its own, and drops what finds `limit` bytes waiting.

    It keeps its own account of what waits, as the block's leaves out its message queue.
    """

    def __init__(self, inlet: Inlet, packets: packet_sender, limit: int) -> None:
        self.inlet, self.packets = inlet, packets
        self._limit = limit
        # Of each PDU that is not yet acknowledged, its size and when it was taken.
        self._waiting: deque[tuple[int, float]] = deque()
        self._latency = math.nan
        self._posted_bytes = self._settled_bytes = 0
        self._taken = self._dropped = 0
        self._lock = threading.Lock()
        self._failure: Exception | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._read, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def raise_failure(self) -> None:
        if isinstance(self._failure, OSError):
            raise RunError(f"{self.inlet.name} can no longer be read: {self._failure.strerror}")
        if self._failure:
            raise self._failure

    def counts(self) -> Intake:
        overruns = self.inlet.overruns()
        with self._lock:
            self._settle()
            done = self._taken - len(self._waiting)
            payload = self._settled_bytes - done * len(self.inlet.kind)
            return Intake(self._taken, self._dropped + overruns, done, payload)

    def latency(self) -> float:
        """Return the seconds that the latest datagrams took until they were acknowledged.

        If one has waited for longer by now, that counts. It is NaN until the first has been taken.
        """
        with self._lock:
            self._settle()
            waited = time.monotonic() - self._waiting[0][1] if self._waiting else math.nan
            return waited if math.isnan(self._latency) else max(self._latency, waited)

    def _read(self) -> None:
        arrivals = select.poll()
        arrivals.register(self.inlet, select.POLLIN)
        try:
            while not self._stopping.is_set():
                try:
                    self._offer(self.inlet.read())
                except BlockingIOError:
                    arrivals.poll(_POLL_MILLISECONDS)
                    self.latency()  # which notes the time of any acknowledgement
        except Exception as error:
            self._failure = error

    def _settle(self) -> None:
        """No PDU is empty, so the bytes that were acknowledged tell which PDUs were."""
        delivered = self.packets.status().delivered_bytes
        waits = []
        while self._waiting and self._settled_bytes + self._waiting[0][0] <= delivered:
            size, taken_at = self._waiting.popleft()
            self._settled_bytes += size
            waits.append(time.monotonic() - taken_at)
        self._latency = max(waits, default=self._latency)

    def _offer(self, datagram: bytes) -> None:
        with self._lock:
            self._settle()
            held = self._posted_bytes - self._settled_bytes + _OVERHEAD_BYTES * len(self._waiting)
            # Its own size is left out, or a slow link could never take a large datagram.
            if held >= self._limit:
                self._dropped += 1
                return
            data = self.inlet.kind + datagram
            self._waiting.append((len(data), time.monotonic()))
            self._posted_bytes += len(data)
            self._taken += 1
        post_pdu(self.packets, data)


class DatagramReceiver:
    """Writes a packet receiver's PDUs to an outlet. It never waits, so nothing piles up here."""

    def __init__(self, top: Any, outlet: Outlet, packets: packet_receiver) -> None:
        self.outlet, self.packets = outlet, packets
        self.delivered = self.delivered_bytes = self.undeliverable = 0
        self.last_obstacle: str | None = None
        self._listener = Listener(self._handle)
        self._listener.listen_to(top, packets, "out")

    def drain(self) -> None:
        """Deliver the last PDUs of a flowgraph that has stopped: they were acknowledged."""
        self._listener.drain()

    def _handle(self, message: Any) -> None:
        data = bytes_of(message)
        if not data.startswith(self.outlet.kind):
            self._give_up("the source sends another kind of data")
            return
        datagram = data.removeprefix(self.outlet.kind)
        try:
            self.outlet.write(datagram)
        except OSError as error:
            self._give_up(error.strerror)
        else:
            self.delivered += 1
            self.delivered_bytes += len(datagram)

    def _give_up(self, obstacle: str | None) -> None:
        self.last_obstacle = obstacle
        self.undeliverable += 1
