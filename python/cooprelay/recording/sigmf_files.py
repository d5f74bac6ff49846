# SPDX-License-Identifier: GPL-3.0-or-later
"""Where recordings lie. A path may lead through an archive as through a folder.

Nothing is extracted: a member is read as a stream, and only if it is a plain file. The sigmf
package would give one recording per archive, and hold a compressed one in memory.
"""

import errno
import functools
import lzma
import os
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..base.errors import InputError
from .stream_log import DATA, META

ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")

_LONGEST_PATH = 4096  # as on Linux; pathlib takes quadratic time over a path's folders
# zipfile raises RuntimeError for a password or a method that it lacks.
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError, RuntimeError)


def _is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVES) and path.is_file()


@contextmanager
def _opened(archive: Path) -> Iterator[tarfile.TarFile | zipfile.ZipFile]:
    """Any damage becomes an OSError with a reason, as that of a plain file is."""
    try:
        is_zip = archive.suffix.lower() == ".zip"
        with zipfile.ZipFile(archive) if is_zip else tarfile.open(archive) as opened:
            yield opened
    except (OSError, *_DAMAGE) as error:
        if getattr(error, "strerror", None):
            raise
        reason = str(error).partition("\n")[0].rstrip(":")
        raise OSError(errno.EIO, f"the archive is damaged or is none ({reason})") from None


@functools.lru_cache(maxsize=16)
def _index(archive: Path, _version: object) -> dict[Path, Any]:
    """Cached, because a compressed tar file must be read to its end for this."""
    with _opened(archive) as opened:
        found: dict[str, Any]
        if isinstance(opened, zipfile.ZipFile):
            found = {each.filename: each for each in opened.infolist() if not each.is_dir()}
        else:
            found = {each.name: each for each in opened if each.isfile()}
    return {
        archive / posixpath.normpath(f"/{name}").lstrip("/"): member
        for name, member in found.items()
        if len(name) <= _LONGEST_PATH
    }


def _members(archive: Path) -> dict[Path, Any]:
    try:
        status = archive.stat()
        return _index(archive, (status.st_ino, status.st_size, status.st_mtime_ns))
    except OSError as error:
        raise InputError(f"cannot read {archive}: {error.strerror}") from None


@dataclass(frozen=True)
class Stored:
    """A file on the disk or in an archive."""

    path: Path

    def __str__(self) -> str:
        return str(self.path)

    @functools.cached_property
    def archive(self) -> Path | None:
        return next((folder for folder in self.path.parents if _is_archive(folder)), None)

    def exists(self) -> bool:
        return self.path in _members(self.archive) if self.archive else self.path.exists()

    def _member(self, archive: Path) -> Any:
        if not self.exists():
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        return _members(archive)[self.path]

    def size(self) -> int:
        if not self.archive:
            return self.path.stat().st_size
        member = self._member(self.archive)
        return int(member.file_size if isinstance(member, zipfile.ZipInfo) else member.size)

    @contextmanager
    def open(self, _mode: str = "rb") -> Iterator[IO[bytes]]:
        if not self.archive:
            with self.path.open("rb") as plain:
                yield plain
            return
        member = self._member(self.archive)
        with _opened(self.archive) as opened:
            read = opened.open if isinstance(opened, zipfile.ZipFile) else opened.extractfile
            file = read(member)
            assert file
            with file:
                yield file

    def beside(self, name: str) -> "Stored":
        """Return the file in this one's folder, else in those around it up to the archive's own."""
        folders = list(self.path.parents)
        folders = folders[: folders.index(self.archive) + 2 if self.archive else 1]
        places = [Stored(folder / name) for folder in folders]
        return next(filter(Stored.exists, places), places[0])


def _is_metadata(path: Path) -> bool:
    return path.suffix == META and not path.name.startswith("._")  # macOS adds those


def _files_under(path: Path, archive: Path | None) -> Iterator[Path]:
    if archive:
        yield from (each for each in _members(archive) if path in each.parents)
        return
    for each in path.rglob("*"):
        is_archive = _is_archive(each) and not each.name.startswith("._")
        yield from _members(each) if is_archive else [each]


def find_recordings(path: Path) -> list[Path]:
    """Return the metadata files that a folder, archive, base name or data file stands for."""
    try:
        archive = path if _is_archive(path) else Stored(path).archive
        if archive or path.is_dir():
            if found := sorted(filter(_is_metadata, _files_under(path, archive))):
                return found
            if archive in (None, path):
                raise InputError(f"{path} holds no recording: no file's name ends in {META}")
        if path.suffix in (META, DATA):
            return [path.with_suffix(META)]
        for meta in (path.with_name(path.name + META), path.with_suffix(META)):
            if Stored(meta).exists() and (meta.stem == path.name or Stored(path).exists()):
                return [meta]
        Stored(path).size()  # raises if there is no such file
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    raise InputError(
        f"{path} is no recording; give a folder, or a file that ends in "
        f"{', '.join((META, *ARCHIVES))}"
    )
