# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays as a node's parameters, such as trained weights."""

import hashlib
import io
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError
from ..base.parameters import File, Plain

KEY = "array"
"""In a scenario, `{array: FILE.npy}` or `{array: [[1, 2], [3, 4]]}` stands for one."""


class HeldArray(str):
    """The name of an array's file, which follows from its contents, and the array's `values`.

    As text, it can be compared, shown and recorded like any other parameter.
    """

    values: NDArray[Any]

    @classmethod
    def of(cls, values: NDArray[Any]) -> "HeldArray":
        if values.dtype.kind not in "biufc":
            raise InputError(f"an array must hold numbers, but this one holds {values.dtype}")
        values = np.array(values, order="C")
        digest = hashlib.sha256(f"{values.dtype.str} {values.shape}".encode() + values.tobytes())
        held = cls(f"{KEY}-{digest.hexdigest()[:12]}.npy")
        held.values = values
        return held

    def to_npy(self) -> bytes:
        file = io.BytesIO()
        np.save(file, self.values)
        return file.getvalue()


def _is_array(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Mapping) and set(value) == {KEY}


def with_files_marked(value: object) -> object:
    """Where a parameter is annotated as an array, the name of a .npy file is enough."""
    if isinstance(value, list | tuple):
        return [with_files_marked(each) for each in value]
    return {KEY: value} if isinstance(value, str | Path) and str(value).endswith(".npy") else value


def has_arrays(value: object) -> bool:
    """Return whether a value as the user gave it is an array, or a list with any."""
    return any(map(has_arrays, value)) if isinstance(value, list | tuple) else _is_array(value)


def _read_npy(path: str) -> NDArray[Any]:
    try:
        return np.array(np.load(path, mmap_mode="r").view())  # a map checks the file's size
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except Exception:  # NumPy raises many kinds for a damaged header
        raise InputError(f"{path} must be a .npy file of numbers, as numpy.save writes") from None


def read_arrays(name: str, value: Any, folder: Path) -> Any:
    """Return such a value with each array held. A path starts at the folder."""
    if isinstance(value, list | tuple):
        return tuple(read_arrays(name, each, folder) for each in value)
    if not _is_array(value):
        return Plain().read(name, value)
    given = value[KEY] if isinstance(value, Mapping) else value
    try:
        if isinstance(given, str | Path):
            given = _read_npy(str(File().parse(given, folder)))
        elif not isinstance(given, np.ndarray):
            given = np.array(Plain().parse(given))
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f"{name} is {value!r:.80}, but its array must be a .npy file, or lists of numbers that "
            "are equally long"
        ) from None
    return HeldArray.of(given)


def with_arrays(value: Any, convert: Callable[[HeldArray], Any]) -> Any:
    """Return a checked value, or a mapping of such, with each array converted."""
    if isinstance(value, Mapping):
        return {key: with_arrays(each, convert) for key, each in value.items()}
    if isinstance(value, tuple) and any(arrays_in(value)):
        return tuple(with_arrays(each, convert) for each in value)
    return convert(value) if isinstance(value, HeldArray) else value


def arrays_in(value: Any) -> Iterator[HeldArray]:
    if isinstance(value, HeldArray):
        yield value
    elif isinstance(value, Mapping | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from arrays_in(each)
