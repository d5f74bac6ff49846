# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as PDUs: its size, its pieces, and its SHA-256. The first byte of a PDU says which."""

import hashlib
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import IO, Any

from .._native.blocks import packet_receiver, packet_sender
from ..base.errors import InputError, RunError
from ..base.files import NO_ROOM, Draft
from ..base.listener import Listener
from .packets import bytes_of, post_pdu

_SIZE, _PIECE, _DIGEST = b"S", b"P", b"D"
_LEAST_PIECE, _MOST_PIECE = 2048, 1 << 17
# What may be unacknowledged: enough rounds to fill the window behind a packet that is lost
# repeatedly, within bounds in bytes.
_ROUNDS_AHEAD = 32
_LEAST_AHEAD, _MOST_AHEAD = 1 << 18, 1 << 24


def _scratch() -> Draft:
    """Return a temporary file that only this user can read. It is never published."""
    return Draft(Path(tempfile.gettempdir(), "scratch"), mode=0o600)


@contextmanager
def open_input(path: Path) -> Iterator[IO[bytes]]:
    """Yield a file that can be read again. A pipe is read to its end first."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with file:
        details = os.fstat(file.fileno())
        if stat.S_ISREG(details.st_mode) and details.st_size:
            yield file
            return
        if stat.S_ISCHR(details.st_mode) and not file.isatty() and file.peek(1):
            raise InputError(f"{path} is a device that may never end; give a file or a pipe")
        with ExitStack() as stack:
            try:
                copy = stack.enter_context(closing(_scratch())).file
                shutil.copyfileobj(file, copy)
                copy.flush()
            except OSError as error:
                place = tempfile.gettempdir()
                raise RunError(f"cannot copy {path} to {place}: {error.strerror}") from None
            yield copy


class FileSender:
    """Keeps a packet sender supplied, without holding the file in memory."""

    def __init__(self, file: IO[bytes], packets: packet_sender) -> None:
        self.packets = packets
        self.size = file.seek(0, os.SEEK_END)
        self._file = file
        # Posting a PDU costs the same whatever its size, so with lanes a piece is about a round.
        round_bytes = int(packets.bytes_per_round()) if packets.lanes() else 0
        self._piece_bytes = min(max(round_bytes, _LEAST_PIECE), _MOST_PIECE)
        self._bytes_ahead = min(max(_ROUNDS_AHEAD * round_bytes, _LEAST_AHEAD), _MOST_AHEAD)
        self._posted = 0
        self._receivers = 1
        self._begin()
        self.feed()

    def _begin(self) -> None:
        self._posted_before = self._posted
        self._pdus: Iterator[bytes] | None = self._read()

    def _read(self) -> Iterator[bytes]:
        # A piece fills whole packets, as without lanes each PDU begins a new one.
        capacity = self.packets.packet_bytes()
        piece_bytes = max(1, self._piece_bytes // capacity) * capacity - len(_PIECE)
        digest = hashlib.sha256()
        self._file.seek(0)
        yield _SIZE + self.size.to_bytes(8, "big")
        for start in range(0, self.size, piece_bytes):
            wanted = min(piece_bytes, self.size - start)
            piece = self._file.read(wanted)
            if len(piece) < wanted:
                raise RunError("the input became shorter while it was being sent")
            digest.update(piece)
            yield _PIECE + piece
        yield _DIGEST + digest.digest()

    def feed(self) -> None:
        """Call this often. A receiver that was restarted gets the file from its beginning."""
        status = self.packets.status()
        if status.receivers > self._receivers:
            self._receivers = status.receivers
            self._begin()
        while self._pdus and self._posted - status.delivered_bytes < self._bytes_ahead:
            data = next(self._pdus, None)
            if data is None:
                self._pdus = None
                return
            post_pdu(self.packets, data)
            self._posted += len(data)

    @property
    def is_acknowledged(self) -> bool:
        status = self.packets.status()
        is_current = status.receivers == self._receivers
        return self._pdus is None and is_current and status.delivered_bytes == self._posted

    @property
    def share(self) -> float:
        """Roughly how much of the file was acknowledged, from 0 to 1."""
        delivered = self.packets.status().delivered_bytes - self._posted_before
        return min(max(delivered, 0) / (self.size + 1), 1)


_STREAMS = {"/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}


class Output:
    """Collects a file without a name, and gives it the name only when it is whole."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            if path.is_dir():
                raise InputError(f"{path} is a folder, but must be the name of a file")
            # /dev/stdout may lead to a plain file, which is the shell's and not ours to replace.
            self._stream = _STREAMS.get(str(path))
            self.is_device = self._stream is not None or (path.exists() and not path.is_file())
            if path.exists() and not os.access(path, os.W_OK):
                raise InputError(f"cannot write {path}: Permission denied")
            self._draft = _scratch() if self.is_device else Draft(Path(os.path.realpath(path)))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        self.file = self._draft.file

    @contextmanager
    def _writing(self, place: object) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(f"cannot write {place}: {error.strerror}") from None

    @property
    def _place(self) -> object:
        return f"a temporary file in {tempfile.gettempdir()}" if self.is_device else self.path

    def begin(self, size: int) -> None:
        """Start again, and take the whole file's room now, so that it cannot run out halfway."""
        with self._writing(f"{size} bytes to {self._place}"):
            self.file.seek(0)
            self.file.truncate()
            try:
                os.posix_fallocate(self.file.fileno(), 0, min(size, 2**63 - 1))
            except OSError as error:  # not for an empty file, and not on every file system
                if error.errno in NO_ROOM:
                    self.file.truncate()
                    raise

    def write(self, data: bytes) -> None:
        with self._writing(self._place):
            self.file.write(data)

    def _open_device(self) -> IO[bytes]:
        if self._stream is not None:
            return os.fdopen(os.dup(self._stream), "wb")
        return self.path.open("wb")

    def publish(self) -> None:
        with self._writing(self.path):
            if not self.is_device:
                self._draft.publish()
                return
            self.file.seek(0)
            with self._open_device() as device:
                shutil.copyfileobj(self.file, device)

    def close(self) -> None:
        self._draft.close()


class FileReceiver:
    """Puts a packet receiver's PDUs together, and verifies them."""

    def __init__(self, top: Any, output: Output, packets: packet_receiver) -> None:
        self.packets, self.output = packets, output
        self.size: int | None = None
        self.received = 0
        self.is_verified = False
        self.fault: str | None = None
        self._digest = hashlib.sha256()
        self._listener = Listener(self._handle)
        self._listener.listen_to(top, packets, "out")

    def drain(self) -> None:
        """Take in the last PDUs of a flowgraph that has ended by itself."""
        self._listener.drain()

    def _handle(self, message: Any) -> None:
        if self.is_verified or self.fault:
            return
        data = bytes_of(message)
        try:
            self._take(data[:1], data[1:])
        except RunError as error:
            self.fault = str(error)

    def _take(self, kind: bytes, body: bytes) -> None:
        if kind == _SIZE and len(body) == 8:
            self.size, self.received = int.from_bytes(body, "big"), 0
            self._digest = hashlib.sha256()
            self.output.begin(self.size)
        elif self.size is None:
            return  # the rest of what an earlier receiver began
        elif kind == _PIECE and self.received + len(body) <= self.size:
            self.output.write(body)
            self._digest.update(body)
            self.received += len(body)
        elif kind == _DIGEST and self.received == self.size and body == self._digest.digest():
            self.is_verified = True
        else:
            self.fault = "what arrived does not match the sender's size and SHA-256"

    def failure(self, reason: str, size: int | None = None) -> RunError:
        """Say why there is no file, and what is missing. `size` is the file's, if it is known."""
        size = self.size if size is None else size
        if size is not None and self.received < size:
            missing = f"Bytes {self.received} to {size - 1} of {size} are missing"
        elif self.size is None:
            missing = "Nothing arrived, not even the file's size"
        else:
            missing = "All bytes arrived, but not their checksum"
        cause = f"{self.fault}." if self.fault else f"{reason}. {missing}."
        return RunError(f"{cause} {self.output.path} was not written")
