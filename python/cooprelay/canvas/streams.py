# SPDX-License-Identifier: GPL-3.0-or-later
"""Between a station's messages and the streams that stock sources and sinks have."""

import os
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import DTypeLike, NDArray

from .._native import blocks
from ..base.errors import InputError
from ..base.supervised import WORK_DONE
from ..transfer.packets import pdu_of

_IN, _OUT = pmt.intern("in"), pmt.intern("out")
_PDU_BYTES = 4096  # the destination gives out nothing of a PDU until it has all of it
# How far the inlet reads ahead of the acknowledgements: enough that the sender never runs dry.
_AHEAD_ROUNDS, _AHEAD_BYTES = 16, 1 << 16
_PAUSE_SECONDS = 0.02


def file_to_send(path: str, written: str) -> str:
    """Return the path for a stock File Source, whose bytes a File Sink is to put into `written`."""
    file = Path(path)
    if file.is_dir() or not os.access(file, os.R_OK):
        raise InputError(f"cannot read {path}. Choose another file to send")
    if file.is_file() and Path(written).exists() and file.samefile(written):
        raise InputError(f"{written} is the file to send. Choose another one to write")
    return os.devnull if file.is_file() and not file.stat().st_size else path


class Inlet(gr.sync_block):
    """Cuts a stream of bytes into PDUs, and reads it only as fast as `sender` delivers them."""

    def __init__(self) -> None:
        super().__init__("cooprelay_inlet", [np.uint8], None)
        self.message_port_register_out(_OUT)
        self.sender: blocks.packet_sender
        self._taken = 0

    def work(self, inputs: list[NDArray[np.uint8]], _outputs: Any) -> int:
        ahead = self._taken - self.sender.status().delivered_bytes
        if ahead > _AHEAD_BYTES + _AHEAD_ROUNDS * self.sender.bytes_per_round():
            time.sleep(_PAUSE_SECONDS)  # the scheduler calls again at once
            return 0
        packet = self.sender.packet_bytes()
        piece = inputs[0][: packet * max(_PDU_BYTES // packet, 1)]
        self.message_port_pub(_OUT, pdu_of(piece.tobytes()))
        self._taken += len(piece)
        return len(piece)


class Outlet(gr.sync_block):
    """Gives out as a stream what `values_of` makes of each message on `in`.

    Args:
        values_of: It returns None to end the stream.
        backlog: So many messages' values wait for a slow sink, and older ones are dropped.
    """

    def __init__(
        self, dtype: DTypeLike, values_of: Callable[[Any], Any], backlog: int | None = None
    ) -> None:
        super().__init__("cooprelay_outlet", None, [dtype])
        self._values_of = values_of
        self._waiting: deque[Any] = deque(maxlen=backlog)
        self.is_complete = False
        """Whether the stream's end has come."""
        self.has_lost_its_sink = False
        """Whether a block downstream has ended first, as a Head does."""
        self.message_port_register_in(_IN)
        self.set_msg_handler(_IN, self.handle)

    def start(self) -> bool:
        self.is_complete = self.has_lost_its_sink = False
        return True

    def handle(self, message: Any) -> None:
        self.has_lost_its_sink = blocks._has_lost_reader(self.gateway)
        values = None if self.is_complete else self._values_of(message)
        if values is None:
            self.is_complete = True
        elif len(values):
            self._waiting.append(values)

    def work(self, _inputs: Any, outputs: list[NDArray[Any]]) -> int:
        # The end of the block upstream can overtake its last messages.
        while self.finished() and (message := self.delete_head_nowait(_IN)) is not None:
            self.handle(message)
        room, made = len(outputs[0]), 0
        while self._waiting and made < room:
            values = self._waiting.popleft()
            count = min(len(values), room - made)
            outputs[0][made : made + count] = values[:count]
            made += count
            if count < len(values):
                self._waiting.appendleft(values[count:])
        return WORK_DONE if self.is_complete and not made else made


def byte_outlet() -> Outlet:
    """Return the other end of an `Inlet`. An empty PDU marks the end of its stream."""

    def bytes_or_end(pdu: Any) -> NDArray[np.uint8] | None:
        data: NDArray[np.uint8] = blocks._array_of(pmt.cdr(pdu))
        return data if len(data) else None

    return Outlet(np.uint8, bytes_or_end)
