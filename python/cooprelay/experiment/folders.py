# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a folder for results, and keeping a second run out of it."""

import errno
import fcntl
import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..base.errors import InputError, RunError
from ..base.files import NO_ROOM

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def mark_of(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:6]


def folder_for(parent: Path, name: str, mark: Callable[[Path | None], str]) -> Path:
    """Return `parent/NAME-MARK`, so that the same run finds its folder again.

    `mark` is of the run's settings, with their paths starting at the folder that it is given.
    Earlier releases left the paths absolute, and a folder that they have named is still found.
    """
    earlier = parent / f"{name}-{mark(None)}"
    with suppress(OSError):  # locking it will say why
        if earlier.is_dir():
            return earlier
    return parent / f"{name}-{mark(parent)}"


def _refusal(folder: Path, error: OSError) -> InputError | RunError:
    if isinstance(error, BlockingIOError):
        return InputError(f"another run is writing to {folder}")
    if error.errno in _NO_LOCKS:
        return InputError(
            f"the file system of {folder} cannot lock files ({error.strerror}), so two runs could "
            "spoil each other's results there. Nothing in it has been changed. Choose a folder on "
            "a local disk, and copy it there afterwards"
        )
    kind = RunError if error.errno in NO_ROOM else InputError
    return kind(f"cannot write to the folder {folder}: {error.strerror}")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _refusal(folder, error) from None


@contextmanager
def only_writer(folder: Path | None) -> Iterator[None]:
    """Make the folder and lock it. The lock ends with the process, however that ends."""
    with ExitStack() as stack:
        if folder is not None:
            make_folder(folder)
            try:
                lock = stack.enter_context((folder / ".lock").open("w"))
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                raise _refusal(folder, error) from None
        yield
