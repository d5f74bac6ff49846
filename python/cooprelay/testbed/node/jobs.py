# SPDX-License-Identifier: GPL-3.0-or-later
"""What an end node does on a testbed: measure, send a file, or receive one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import IO, Any

from ...air import Station
from ...base.errors import RunError
from ...transfer.files import FileReceiver, FileSender, Output
from ...transfer.packets import (
    FAREWELL_ROUNDS,
    Lingering,
    attach_receiver,
    attach_sender,
    chosen_flows,
)
from ..budget import as_rate
from .meters import Meter, packet_meter
from .scoreboard import Scoreboard, send_test_bits


class Job(ABC):
    """`status` is always the air receiver's."""

    counts_without_network = False
    """Whether `live` has news while the node still listens for the network."""
    meter: Meter

    def __init__(self, round_seconds: float) -> None:
        self._round_seconds = round_seconds
        self._counts: tuple[int, ...] | None = None

    def start(self) -> None:  # noqa: B027 - most jobs work only in is_done
        """Begin what runs beside the flowgraph."""

    def stop(self) -> None:  # noqa: B027
        """End it, once the flowgraph has stopped."""

    def is_done(self, status: Any) -> bool:
        """Do what is due. It is called many times a second."""
        return False

    @abstractmethod
    def live(self) -> str:
        """Describe the time since the last call."""

    def last_lines(self) -> list[str]:
        """Describe the whole run, however it ended."""
        return []

    def conclude(self) -> None:  # noqa: B027 - a measurement has no end to miss
        """Raise RunError if the job was left unfinished."""

    def latency(self) -> float:
        """Return the seconds until its data are acknowledged, or NaN if it does not know."""
        return math.nan

    def summary(self) -> dict[str, int]:
        """Return counts for the log."""
        return {}

    def _since_last(self, *counts: int) -> list[int]:
        before, self._counts = self._counts or (0,) * len(counts), counts
        return [now - then for now, then in zip(counts, before, strict=True)]

    def _goodput(self, bits: float, rounds: float) -> str:
        return f"goodput {as_rate(bits, rounds * self._round_seconds)}"


class Measuring(Job):
    def __init__(self, scoreboard: Scoreboard, round_seconds: float) -> None:
        super().__init__(round_seconds)
        self.scoreboard, self.meter = scoreboard, scoreboard.totals
        flow = scoreboard.flow
        self._which = f"{flow.key}: " * (len(scoreboard.network.flows_to(flow.destination)) > 1)

    def live(self) -> str:
        bits, wrong, good, rounds = self._since_last(
            *self.scoreboard.counts(), self.scoreboard.rounds
        )
        if not bits:
            return f"{self._which}BER unknown"
        return f"{self._which}BER {wrong / bits:.1e}; {self._goodput(good, rounds)}"

    def summary(self) -> dict[str, int]:
        counted = self.scoreboard.series()
        return {
            "counted_rounds": counted.rounds,
            "lost_rounds": self.scoreboard.lost_rounds,
            "independent_rounds": round(counted.rounds / counted.rounds_per_draw()),
        }


class Sending(Job):
    def __init__(self, sender: FileSender, round_seconds: float) -> None:
        super().__init__(round_seconds)
        self._sender, self.meter = sender, packet_meter(sender.packets)
        self._acknowledged_at: int | None = None

    def is_done(self, status: Any) -> bool:
        self._sender.feed()
        if not self._sender.is_acknowledged:
            self._acknowledged_at = None
            return False
        if self._acknowledged_at is None:
            self._acknowledged_at = status.rounds
        return not status.locked or status.rounds > self._acknowledged_at + FAREWELL_ROUNDS

    def live(self) -> str:
        now = self._sender.packets.status()
        rounds, delivered = self._since_last(now.rounds, now.delivered_bytes)
        if not now.acknowledgements:
            return "no acknowledgement yet"
        return (
            f"{self._sender.share:.0%} acknowledged; {now.retransmissions} packets sent again; "
            + self._goodput(8 * delivered, rounds)
        )

    def summary(self) -> dict[str, int]:
        status = self._sender.packets.status()
        return {key: getattr(status, key) for key in ("packets", "retransmissions", "busy_rounds")}

    def conclude(self) -> None:
        if not self._sender.is_acknowledged:
            raise RunError(f"only {int(100 * self._sender.share)}% of the file was acknowledged")
        print(f"All {self._sender.size} bytes were acknowledged.")


class Receiving(Job):
    def __init__(self, receiver: FileReceiver, round_seconds: float) -> None:
        super().__init__(round_seconds)
        self._receiver, self.meter = receiver, packet_meter(receiver.packets)
        self._is_published = False
        self._lingering = Lingering(receiver.packets)

    def _publish_once_whole(self) -> None:
        if self._receiver.is_verified and not self._is_published:
            self._receiver.output.publish()
            self._is_published = True

    def is_done(self, status: Any) -> bool:
        self._publish_once_whole()
        is_released = self._lingering.is_released(status) and self._is_published
        return is_released or self._receiver.fault is not None

    def live(self) -> str:
        now = self._receiver.packets.status()
        rounds, good, bad, delivered = self._since_last(
            now.rounds, now.good_packets, now.bad_packets, now.delivered_bytes
        )
        size = "?" if self._receiver.size is None else self._receiver.size
        return (
            f"{self._receiver.received} of {size} bytes; "
            f"packet error rate {bad / max(good + bad, 1):.2f}; "
            + self._goodput(8 * delivered, rounds)
        )

    def summary(self) -> dict[str, int]:
        status = self._receiver.packets.status()
        return {"good_packets": status.good_packets, "bad_packets": status.bad_packets}

    def conclude(self) -> None:
        self._publish_once_whole()
        if not self._is_published:
            raise self._receiver.failure("stopped")
        print(f"Wrote {self._receiver.output.path}: {self._receiver.size} bytes, SHA-256 verified.")


def latency_of(jobs: Collection[Job]) -> float:
    return next((x for job in jobs if not math.isnan(x := job.latency())), math.nan)


def data_flows(top: Any, station: Station, names: Collection[str], seed: int) -> tuple[Any, ...]:
    """Return the flows that are to carry data. The node sends test bits on its other ones."""
    sent, received = chosen_flows(station.network, station.name, names)
    for flow in station.network.flows_from(station.name):
        if flow != sent:
            send_test_bits(top, station, flow, seed)
    return sent, received


def attach_jobs(
    top: Any,
    station: Station,
    seed: int,
    file: IO[bytes] | None,
    output: Output | None,
    flows: Collection[str] = (),
) -> list[Job]:
    jobs: list[Job] = []
    seconds = station.air.round_seconds(station.network)
    sent, received = data_flows(top, station, flows, seed)
    if sent and (file or output):
        packets = attach_sender(top, station, sent)
        jobs += [Sending(FileSender(file, packets), seconds)] if file else []
    elif sent:
        send_test_bits(top, station, sent, seed)
    if received and output:
        receiver = FileReceiver(top, output, attach_receiver(top, station, received))
        jobs.append(Receiving(receiver, seconds))
    elif received and not file:
        arriving = station.network.flows_to(station.name)
        are_all_wanted = received.key not in flows and all(flow.name for flow in arriving)
        for flow in arriving if are_all_wanted else [received]:
            board = Scoreboard(top, station, flow, seed, has_readings=flow == received)
            jobs.append(Measuring(board, seconds))
    return jobs
