# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of a SigMF recording and their times, by its core fields alone.

The sigmf package knows the sample types. It does not read the samples here, because it takes the
header bytes of all but the first capture for samples.
"""

import calendar
import copy
import itertools
import re
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.text import read_text
from .recorder import import_sigmf
from .sigmf_fields import read_metadata
from .sigmf_files import Stored
from .stream_log import DATA, LONGEST_GAP, sha512_of

Samples = NDArray[np.complex64]
Capture = dict[str, Any]

_MAX_META_BYTES = 1 << 28
_CHUNK_BYTES = 1 << 19
_DATETIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(?:\.(\d{1,30}))?(?:Z|\+00:00)?")
# Samples of error in a gap's length that the receiver follows: half of the shortest guard.
_TRACKED_SAMPLES = 4


def _dated(capture: Capture) -> tuple[Fraction, Fraction] | None:
    """Return the capture's seconds since 1970, and the worth of their last digit."""
    try:
        whole, digits = _DATETIME.fullmatch(capture["core:datetime"]).groups("")  # type: ignore[union-attr]
        seconds = calendar.timegm(datetime.fromisoformat(whole).timetuple())
    except (KeyError, AttributeError, TypeError, ValueError):  # a replay can do without
        return None
    return seconds + Fraction(f"0.{digits}0"), Fraction(1, 10 ** len(digits))


def _gaps_by_index(captures: dict[int, Capture], rate: float) -> Iterator[tuple[int, Fraction]]:
    lost = 0
    for start, capture in captures.items():
        before, lost = lost, capture.get("core:global_index", start + lost) - start
        if start > 0 and lost != before:
            yield start, (lost - before) / Fraction(rate)


def _gaps_by_date(captures: dict[int, Capture], rate: float) -> Iterator[tuple[int, Fraction]]:
    dates = [(start, *date) for start, each in captures.items() if (date := _dated(each))]
    steps = {
        start: seconds - earlier - (start - before) / Fraction(rate)
        for (before, earlier, _), (start, seconds, _) in itertools.pairwise(dates)
    }
    # Writers drop trailing zeros, so the finest date counts. And no stream gains samples: a
    # small step back shows by how much a host's clock scatters.
    finest = min((digit for *_, digit in dates), default=Fraction(0))
    error = max([finest, *(-2 * step for step in steps.values() if -1 < step < -finest)])
    for start, step in steps.items():
        if abs(step) > max(error, 1 / Fraction(rate)):
            yield start, step if error * rate <= _TRACKED_SAMPLES else Fraction(-1)


class Dataset:
    """A recording of any tool, checked. The samples may be of any complex SigMF type."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(cast(Path, Stored(path)), _MAX_META_BYTES)  # it only opens and names it
        try:
            self.fields, self._listed = read_metadata(text)
            self._read_layout(self._listed)
            self._open_data()
            self._check_hash()
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _read_layout(self, captures: list[Capture]) -> None:
        datatype = self.fields["core:datatype"]
        self._part = import_sigmf().sigmffile.dtype_info(datatype)["component_dtype"]
        self.channels: int = self.fields.get("core:num_channels", 1)
        self._sample_bytes: int = 2 * self._part.itemsize * self.channels
        # Writers differ on whether a capture's start counts from core:offset.
        offset = self.fields.get("core:offset", 0)
        if captures and captures[0]["core:sample_start"] < offset:
            offset = 0
        self._captures: dict[int, Capture] = {}
        self._first_bytes = {0: 0}  # of each run of samples between headers, by its first sample
        headers = 0
        for capture in captures:
            start = capture["core:sample_start"] - offset
            self._captures[start] = self._captures.get(start, {}) | capture
            if added := capture.get("core:header_bytes", 0):
                headers += added
                self._first_bytes[start] = headers + start * self._sample_bytes
        self.device_times = {
            start: capture["cooprelay:rx_time"]
            for start, capture in self._captures.items()
            if "cooprelay:rx_time" in capture
        }

    def _open_data(self) -> None:
        name = self.fields.get("core:dataset", self.path.with_suffix(DATA).name)
        if name != Path(name).name or name == ".." or "\0" in name:
            raise InputError(f"core:dataset is {name!r}, but must be a file's name with no folder")
        self.data = Stored(self.path.with_name(name))
        try:
            end = self.data.size() - self.fields.get("core:trailing_bytes", 0)
            self._count = 0
            for start, stop, first_byte in self._runs(2**63):
                if first_byte <= end:  # a file that was cut short ends within any of them
                    self._count = min(start + (end - first_byte) // self._sample_bytes, stop)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
        if self._count == 0:
            raise InputError(f"{name} holds no samples")

    def _check_hash(self) -> None:
        name, expected = self.data.path.name, self.fields.get("core:sha512")
        try:
            with self.data.open() as file:
                is_changed = expected and expected.lower() != sha512_of(file)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
        if is_changed:
            raise InputError(
                f"the hash of {name} is not core:sha512; remove that if you changed the samples"
            )

    def beginning_as(self, datatype: str, samples: int) -> "Dataset":
        """Return at most so many first samples, as they would be with another `core:datatype`."""
        other = copy.copy(self)
        other.fields = self.fields | {"core:datatype": datatype}
        other._read_layout(self._listed)
        other._open_data()
        other._count = min(other._count, samples)
        return other

    def __len__(self) -> int:
        return self._count

    @property
    def frequency(self) -> float | None:
        """The first that a capture gives. Tools that do not know it write 0."""
        return next(filter(None, (c.get("core:frequency") for c in self._captures.values())), None)

    def _runs(self, end: int) -> Iterator[tuple[int, int, int]]:
        for start, stop in itertools.pairwise([*self._first_bytes, end]):
            yield start, min(stop, end), self._first_bytes[start]

    def chunks(self, first: int, end: int) -> Iterator[Samples]:
        """Yield the samples from `first` up to `end` as [sample][channel]. Full scale is 1."""
        most = max(_CHUNK_BYTES // self._sample_bytes, 1)
        with self.data.open() as file:
            for start, stop, first_byte in self._runs(end):
                for at in range(max(start, first), stop, most):
                    file.seek(first_byte + (at - start) * self._sample_bytes)
                    size = min(most, stop - at) * self._sample_bytes
                    if len(data := file.read(size)) < size:
                        raise ValueError(f"{self.data.path.name} has become shorter")
                    yield self._converted(data)

    def _converted(self, data: bytes) -> Samples:
        with np.errstate(all="ignore"):  # the bytes of another type may be any number, or none
            parts = np.frombuffer(data, self._part).astype(np.float32)
        if self._part.kind != "f":
            parts /= 2.0 ** (8 * self._part.itemsize - 1)
            parts -= self._part.kind == "u"
        return parts.view(np.complex64).reshape(-1, self.channels)

    def times(self, rate: float) -> dict[int, tuple[float, float]]:
        """Return the `rx_time` of some samples: the device's, or else one that tells each gap."""
        if self.device_times:
            return self.device_times
        is_indexed = any("core:global_index" in capture for capture in self._captures.values())
        times, lost = {}, Fraction(0)
        for start, gap in (_gaps_by_index if is_indexed else _gaps_by_date)(self._captures, rate):
            # One of unknown length goes as too long, after which the receiver searches anew.
            lost += gap if 0 < gap < LONGEST_GAP else 2 * LONGEST_GAP
            whole, fraction = divmod(start / Fraction(rate) + lost, 1)
            times[start] = float(whole), float(fraction)
        return times
