# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that a crash or a full disk cannot corrupt."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO

from .errors import RunError
from .notices import Notice, tell_once

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
"""The errors of a full disk, a quota that is used up, and a limit on a file's size."""

_OPEN_FILES = "/proc/self/fd"
_RESERVE_BYTES = 1 << 23


class Draft:
    """A new `file` that takes a path's place and mode in one step, when it is published.

    Until then it has no name, so that a killed process leaves nothing behind. On a file system
    that cannot do this, such as NFS, it has a hidden name.
    """

    def __init__(self, path: Path, mode: int = 0o666) -> None:
        self._path = path
        self._hidden = path.with_name(f".cooprelay-{secrets.token_hex(8)}.partial")
        try:
            Path(_OPEN_FILES).stat()  # publish needs it
            made = os.open(path.parent, os.O_TMPFILE | os.O_RDWR, mode)
        except OSError:
            made = os.open(self._hidden, os.O_CREAT | os.O_EXCL | os.O_RDWR, mode)
        self.file: IO[bytes] = os.fdopen(made, "w+b")

    def publish(self) -> None:
        self.file.flush()
        number = self.file.fileno()
        os.fsync(number)  # or a power cut could leave the new name on an empty file
        if not self._hidden.exists():
            # Only with a src_dir_fd, which an absolute path ignores, does Python follow the link.
            os.link(f"{_OPEN_FILES}/{number}", self._hidden, src_dir_fd=number)
        if self._path.exists():
            shutil.copymode(self._path, self._hidden)
        self._hidden.replace(self._path)

    def close(self) -> None:
        """Discard whatever has not been published."""
        with suppress(OSError):
            self.file.close()
        with suppress(OSError):
            self._hidden.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Yield a new file, which takes the path's place and mode unless an exception is raised."""
    with closing(Draft(path)) as draft:
        yield draft.file
        draft.publish()


@contextmanager
def writing_whole(path: Path) -> Iterator[IO[bytes]]:
    """Do as `replacing` does, and tell the user of a file that cannot be written."""
    try:
        with replacing(path) as file:
            yield file
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror}") from None


def write_whole(path: Path, data: bytes) -> None:
    with writing_whole(path) as file:
        file.write(data)


def require_room(folder: Path, size: int = 0) -> None:
    """Raise the OSError of a full disk if so many bytes would leave too little for results."""
    disk = shutil.disk_usage(folder)
    if disk.total and disk.free - size < min(_RESERVE_BYTES, disk.total // 8):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


class GrowingFile:
    """A new file to which a run adds records. A full disk ends the file, but not the run.

    The file then holds whole records only, and `close` raises the OSError.
    """

    def __init__(self, path: Path) -> None:
        require_room(path.parent)
        self.path, self.size = path, 0
        self.fault: OSError | None = None
        self._file = path.open("xb", buffering=0)  # a run may be killed

    def add(self, records: bytes) -> bool:
        """Return whether they were written."""
        if self.fault:
            return False
        try:
            require_room(self.path.parent, len(records))
            left = memoryview(records)
            while left:
                left = left[self._file.write(left) :]
        except OSError as error:
            self.fault = error
            with suppress(OSError):
                self._file.truncate(self.size)
            text = f"the files in {self.path.parent} end here ({error.strerror}); the run goes on"
            tell_once([Notice("", text, is_idle=False)])
            return False
        self.size += len(records)
        return True

    def close(self) -> None:
        self._file.close()
        if self.fault:
            raise self.fault
