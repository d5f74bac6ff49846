# SPDX-License-Identifier: GPL-3.0-or-later
"""The jobs of an end node that carries datagrams."""

from typing import Any

from ...transfer.datagrams import DatagramReceiver, DatagramSender
from .jobs import Job
from .meters import packet_meter


class _Streaming(Job):
    """Carries datagrams until the node is stopped. Its goodput is by the air's rounds."""

    def __init__(self, round_seconds: float) -> None:
        super().__init__(round_seconds)
        self._rounds = 0
        self._shown_at = (0, 0)
        self._shown = self._goodput(0, 0)

    def is_done(self, status: Any) -> bool:
        self._rounds = status.rounds
        return False

    def _recent_goodput(self, carried_bytes: int) -> str:
        rounds_then, bytes_then = self._shown_at
        if self._rounds > rounds_then:  # a round may outlast a line
            self._shown = self._goodput(
                8 * (carried_bytes - bytes_then), self._rounds - rounds_then
            )
            self._shown_at = self._rounds, carried_bytes
        return self._shown

    def _mean_bits_per_second(self, carried_bytes: int) -> int:
        return round(8 * carried_bytes / (max(self._rounds, 1) * self._round_seconds))


class Taking(_Streaming):
    counts_without_network = True

    def __init__(self, sender: DatagramSender, round_seconds: float) -> None:
        super().__init__(round_seconds)
        self._sender, self.meter = sender, packet_meter(sender.packets)

    def start(self) -> None:
        self._sender.start()

    def stop(self) -> None:
        self._sender.stop()

    def is_done(self, status: Any) -> bool:
        self._sender.raise_failure()
        return super().is_done(status)

    def latency(self) -> float:
        return self._sender.latency()

    def live(self) -> str:
        now = self._sender.counts()
        text = f"datagrams taken {now.taken}, dropped {now.dropped}"
        if not self._sender.packets.status().acknowledgements:
            return f"{text}, no acknowledgement yet"
        goodput = self._recent_goodput(now.acknowledged_bytes)
        return f"{text}, acknowledged {now.acknowledged}, {goodput}" + (
            f", latency {self.latency():.2f} s" * (now.taken > 0)
        )

    def last_lines(self) -> list[str]:
        now = self._sender.counts()
        lines = [
            f"{self._sender.inlet.name}: datagrams taken {now.taken}, dropped {now.dropped}, "
            f"acknowledged {now.acknowledged}, "
            f"{self._goodput(8 * now.acknowledged_bytes, self._rounds)}."
        ]
        if now.dropped:
            lines.append(
                "The dropped ones came faster than the link carried them. "
                "Send more slowly, or raise --queue if they come in bursts or the link was away."
            )
        return lines

    def summary(self) -> dict[str, int]:
        now = self._sender.counts()
        return {
            "datagrams_taken": now.taken,
            "datagrams_dropped": now.dropped,
            "datagrams_acknowledged": now.acknowledged,
            "bytes_acknowledged": now.acknowledged_bytes,
            "acknowledged_bits_per_second": self._mean_bits_per_second(now.acknowledged_bytes),
            "retransmissions": self._sender.packets.status().retransmissions,
        }


class Delivering(_Streaming):
    def __init__(self, receiver: DatagramReceiver, round_seconds: float) -> None:
        super().__init__(round_seconds)
        self._receiver, self.meter = receiver, packet_meter(receiver.packets)

    def stop(self) -> None:
        self._receiver.drain()

    def _tally(self) -> str:
        text = f"datagrams delivered {self._receiver.delivered}"
        if self._receiver.undeliverable:
            text += f", undeliverable {self._receiver.undeliverable}"
            text += f" ({self._receiver.last_obstacle})"
        return text

    def live(self) -> str:
        now = self._receiver.packets.status()
        good, bad = self._since_last(now.good_packets, now.bad_packets)
        return (
            f"{self._tally()}, {self._recent_goodput(self._receiver.delivered_bytes)}; "
            f"packet error rate {bad / max(good + bad, 1):.2f}"
        )

    def last_lines(self) -> list[str]:
        goodput = self._goodput(8 * self._receiver.delivered_bytes, self._rounds)
        return [f"{self._receiver.outlet.name}: {self._tally()}, {goodput}."]

    def summary(self) -> dict[str, int]:
        status, carried = self._receiver.packets.status(), self._receiver.delivered_bytes
        return {
            "datagrams_delivered": self._receiver.delivered,
            "datagrams_undeliverable": self._receiver.undeliverable,
            "bytes_delivered": carried,
            "delivered_bits_per_second": self._mean_bits_per_second(carried),
            "good_packets": status.good_packets,
            "bad_packets": status.bad_packets,
        }
