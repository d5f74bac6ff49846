# SPDX-License-Identifier: GPL-3.0-or-later
"""One node's samples as a SigMF recording, written as they come so that memory stays level."""

import datetime
import errno
import hashlib
import heapq
import itertools
import json
import math
import os
import shutil
import tempfile
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import IO, Any

import gnuradio.blocks as stock
import numpy as np
import pmt
from gnuradio import gr

from ..air import Station
from ..base.files import GrowingFile, replacing
from ..base.listener import Listener, Port

META, DATA = ".sigmf-meta", ".sigmf-data"
LONGEST_GAP = 30
"""Seconds. The air receiver takes a longer step, or one back, for a device whose time was set."""

# Samples that may wait for the interpreter without holding up a radio.
_SLACK = 1 << 19
# Samples wait in memory while the disk stalls, up to so many seconds of them or so many bytes.
_BACKLOG_SECONDS, _BACKLOG_BYTES = 4, 1 << 29
# Bursts are reported in order, but for the few slots by which a new lock can reach back.
_UNSORTED_BURSTS = 256
_CATCH_UP_SECONDS = 2
_END = b'\n],\n"annotations": []}\n'


def sha512_of(file: IO[bytes]) -> str:
    digest = hashlib.sha512()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()


def _head(fields: dict[str, Any]) -> bytes:
    return f'{{"global": {json.dumps(fields, indent=2, sort_keys=True)},\n"captures": ['.encode()


def _item(entry: dict[str, Any], is_first: bool) -> bytes:
    return f"{'' if is_first else ','}\n  {json.dumps(entry)}".encode()


class _Writer(gr.sync_block):
    """Writes samples, and calls a function with a capture for the first and for each `rx_time`.

    Only the first is dated by the host. The others follow by the count of samples, lost ones
    included, because a host's clock is too coarse and a simulated air does not keep to it.
    The stock file sink is of no use here: on a full disk it ends the whole stream. Another thread
    does the writing, so that a disk that stalls does not hold up a radio.
    """

    def __init__(
        self, file: GrowingFile, antennas: int, rate: float, write: Callable[[dict[str, Any]], None]
    ) -> None:
        super().__init__("cooprelay_recorder", [np.complex64] * antennas, None)
        self._file, self._rate, self._write = file, rate, write
        self.taken = 0
        self.written = 0
        """Samples of each antenna. They stop when the disk is full."""
        self._disk = ThreadPoolExecutor(1, "cooprelay recorder")
        self._backlog: deque[tuple[int, Future[None]]] = deque()  # each with its first sample
        self._most_waiting = min(_BACKLOG_SECONDS * rate, _BACKLOG_BYTES / 8 / antennas)
        self.is_running = False
        self._began = 0.0
        self._lost = 0
        self._anchor: tuple[int, int, float] | None = None  # the last tag's sample and time

    def start(self) -> bool:
        self._began = self._began or time.time()
        self.is_running = True
        return True

    def stop(self) -> bool:
        self.is_running = False
        return True

    def work(self, inputs: list[Any], _outputs: list[Any]) -> int:
        count = min(map(len, inputs))
        samples, captures = np.stack([each[:count] for each in inputs], axis=1).tobytes(), []
        tags = self.get_tags_in_window(0, 0, count, pmt.intern("rx_time"))
        times = {tag.offset: pmt.to_python(tag.value) for tag in tags}
        if self.nitems_read(0) == 0:
            self._began = max(self._began, time.time() - count / self._rate)
            times.setdefault(0, None)
        for start, device_time in sorted(times.items()):
            own = {}
            if isinstance(device_time, tuple) and len(device_time) == 2:
                self._count_losses(start, *device_time)
                own = {"cooprelay:rx_time": device_time}
            captures.append(self._place(start) | own)
        self._backlog.append((self.taken, self._disk.submit(self._store, samples, count, captures)))
        self.taken += count
        self._await_disk(self._most_waiting)
        return count

    def _store(self, samples: bytes, count: int, captures: list[dict[str, Any]]) -> None:
        if self._file.add(samples):
            self.written += count
            for capture in captures:
                self._write(capture)

    def _await_disk(self, most_waiting: float) -> None:
        backlog = self._backlog
        while backlog and (backlog[0][1].done() or self.taken - backlog[0][0] > most_waiting):
            backlog.popleft()[1].result()

    def finish(self) -> None:
        self._disk.shutdown()
        self._await_disk(0)

    def _seconds(self, start: int) -> float:
        return self._began + (start + self._lost) / self._rate

    def _count_losses(self, start: int, whole: int, fraction: float) -> None:
        if self._anchor:
            before, whole_before, fraction_before = self._anchor
            step = whole - whole_before + (fraction - fraction_before)
            step -= (start - before) / self._rate
            # A longer step is a loss only if the host has been away for as long.
            if 0 < step < LONGEST_GAP + max(time.time() - self._seconds(start), 0):
                self._lost += round(step * self._rate)
        self._anchor = start, whole, fraction

    def _place(self, start: int) -> dict[str, Any]:
        index = start + self._lost
        # Whole nanoseconds, since a double holds today's date to a quarter of a microsecond.
        since = round(self._began * 1e6) * 1000 + round(index / self._rate * 1e9)
        second = datetime.datetime.fromtimestamp(since // 10**9, datetime.timezone.utc)
        return {
            "core:sample_start": start,
            "core:global_index": index,
            "core:datetime": f"{second:%Y-%m-%dT%H:%M:%S}.{since % 10**9:09}Z",
        }


class StreamLog:
    """One node's samples, with a capture for each `rx_time` and an annotation for each burst.

    The metadata file is whole after each capture, so a killed run can be replayed. Annotations
    wait in a file without a name, and join it at the end.
    """

    def __init__(
        self, top: Any, station: Station, ports: Sequence[Port], base: Path, fields: dict[str, Any]
    ) -> None:
        self._station = station
        self._data, self._meta = GrowingFile(base.with_suffix(DATA)), base.with_suffix(META)
        self._fields = fields | {"core:num_channels": len(ports)}
        self._first_head = _head(self._fields)
        self._meta.write_bytes(self._first_head + _END)
        self._annotations = tempfile.TemporaryFile(dir=base.parent)  # noqa: SIM115 - see close()
        self._unsorted: list[tuple[int, int, dict[str, Any]]] = []
        self._arrivals = itertools.count()
        self._fault: OSError | None = None  # raised in a block, it would end the node's run

        self._writer = _Writer(self._data, len(ports), station.air.sample_rate, self._add_capture)
        self._slacks = [stock.copy(gr.sizeof_gr_complex) for _ in ports]
        for antenna, (port, slack) in enumerate(zip(ports, self._slacks, strict=True)):
            slack.set_min_output_buffer(0, _SLACK)  # without the port, it logs to standard output
            top.connect(port, slack, (self._writer, antenna))
        self._listener = Listener(self._annotate)
        self._listener.listen_to(top, station.receiver, "bursts")

    def _add_capture(self, capture: dict[str, Any]) -> None:
        capture["core:frequency"] = self._station.air.frequency
        try:
            with self._meta.open("r+b", buffering=0) as file:
                end = file.seek(-len(_END), os.SEEK_END)
                text = _item(capture, capture["core:sample_start"] == 0) + _END
                if file.write(text) < len(text):  # the disk is full: take it back
                    os.pwrite(file.fileno(), _END, end)
                    file.truncate(end + len(_END))
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        except OSError as error:
            self._fault = error

    def _annotate(self, message: Any) -> None:
        burst = pmt.to_python(message)
        sender = self._station.network.names[burst["node"]]
        entry = {
            "core:sample_start": burst["sample_start"],
            "core:sample_count": burst["sample_count"],
            "core:label": f"{sender} {burst['round']}.{burst['slot']}",
        }
        for key, digits in (("snr_db", 2), ("offset_hz", 1)):
            if math.isfinite(burst[key]):  # JSON has no other numbers
                entry[f"cooprelay:{key}"] = round(burst[key], digits)
        heapq.heappush(self._unsorted, (burst["sample_start"], next(self._arrivals), entry))
        self._spool(keep=_UNSORTED_BURSTS)

    def _spool(self, keep: int) -> None:
        while len(self._unsorted) > keep:
            *_, entry = heapq.heappop(self._unsorted)
            end = entry["core:sample_start"] + entry["core:sample_count"]
            if self._data.fault and end > self._writer.written:
                continue
            try:
                self._annotations.write(_item(entry, self._annotations.tell() == 0))
            except OSError as error:
                self._fault = error

    def catch_up(self) -> None:
        """A flowgraph that is stopped drops the samples that still wait for the interpreter."""
        if not self._writer.is_running:
            return
        received = max(self._slacks[0].nitems_written(0), self._station.receiver.nitems_read(0))
        deadline = time.monotonic() + _CATCH_UP_SECONDS
        while self._writer.taken < received and time.monotonic() < deadline:
            if not self._writer.is_running:
                return
            time.sleep(0.001)

    def close(self) -> None:
        with closing(self._data), self._annotations:
            self._writer.finish()
            self._listener.drain()
            self._spool(keep=0)
            if self._fault:
                raise self._fault
            with self._data.path.open("rb") as data:
                checksum = {"core:sha512": sha512_of(data)}
            with self._meta.open("rb") as so_far, replacing(self._meta) as whole:
                whole.write(_head(self._fields | checksum))
                so_far.seek(len(self._first_head))
                shutil.copyfileobj(so_far, whole)
                whole.seek(-len(b"]}\n"), os.SEEK_CUR)  # into the empty list of annotations
                self._annotations.seek(0)
                shutil.copyfileobj(self._annotations, whole)
                whole.write(b"\n]}\n")
