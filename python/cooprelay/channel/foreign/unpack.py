# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that writes one array of a NumPy, MATLAB or HDF5 file to its standard output.

The libraries that read these formats can crash or hang on a damaged file, or fill all memory. So
they run here, in a process of their own with limits. It imports nothing of this package.

Its arguments are the file and any variable. It writes a line of JSON, and then the array's values.
"""

import json
import math
import re
import resource
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

MOST_VALUES = 1 << 28
_BEST_COMPRESSION = 1100  # zlib reaches 1032 on a file of zeros
_SPARE_BYTES = 1 << 28
_VALUES_AT_ONCE = 1 << 20
_PARTS = (("real", "imag"), ("re", "im"), ("r", "i"))

Named = Iterator[tuple[str, Any]]


class RefusalError(Exception):
    """The file is sound, but cannot be used."""


def seconds_for(size: int) -> int:
    """Return the processor time that a file of so many bytes may take."""
    return 10 + size // 1_000_000


def _set_limits(size: int) -> None:
    """Call it after the imports, whose memory does not count."""
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    room = _SPARE_BYTES + min(_BEST_COMPRESSION * size, 48 * MOST_VALUES) + size
    limits = {
        resource.RLIMIT_AS: in_use + room,
        resource.RLIMIT_CPU: seconds_for(size),
        resource.RLIMIT_CORE: 0,
    }
    for kind, limit in limits.items():
        soft, hard = resource.getrlimit(kind)
        resource.setrlimit(
            kind, (limit if soft == resource.RLIM_INFINITY else min(soft, limit), hard)
        )


def _of_numpy(path: Path, wanted: str) -> Named:
    _set_limits(path.stat().st_size)
    with path.open("rb") as file:
        if file.read(1) == b"\x80":
            raise RefusalError("it is a pickle, which could run code. Save it with numpy.save")
    try:
        held = np.load(path, mmap_mode="r", allow_pickle=False)
    except ValueError as error:
        if "Python objects" not in str(error):
            raise
        raise RefusalError(
            "it holds Python objects, which are never unpickled. Save an array of numbers"
        ) from None
    if isinstance(held, np.ndarray):
        yield "", held
        return
    for name in [wanted] if wanted in held.files else held.files:
        try:
            yield name, held[name]
        except ValueError as error:
            if "Object arrays" not in str(error):
                raise


def _with_fields(name: str, value: Any) -> Named:
    """Yield an array, or the arrays in a MATLAB struct."""
    fields = getattr(value, "dtype", np.dtype(object)).names
    if fields and value.size == 1:
        for field in fields:
            yield from _with_fields(f"{name}.{field}", value[field].flat[0])
    else:
        yield name, value


def _of_matlab(path: Path, wanted: str) -> Named:
    from scipy.io import loadmat

    _set_limits(path.stat().st_size)
    only = loadmat(str(path), variable_names=[wanted.partition(".")[0]]) if wanted else {}
    has_it = any(not name.startswith("__") for name in only)
    for name, value in (only if has_it else loadmat(str(path))).items():
        if not name.startswith("__"):
            yield from _with_fields(name, value)


def _of_hdf5(path: Path, _wanted: str) -> Named:
    try:
        import h5py
    except ImportError:
        raise RefusalError(
            "reading it needs the Python package h5py (Debian: python3-h5py)"
        ) from None

    _set_limits(path.stat().st_size)
    file, names = h5py.File(path, "r"), list[str]()
    file.visit(names.append)  # it follows no link to another file
    for name in (name for name in names if not name.startswith("#")):
        item = file[name]
        is_here = isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)
        if is_here and item.attrs.get("MATLAB_class") not in (b"char", b"logical"):
            yield name.replace("/", "."), item


class _Joined:
    """Two real arrays that are the parts of a complex one."""

    dtype = np.dtype(complex)

    def __init__(self, real: Any, imaginary: Any) -> None:
        self._parts, self.shape, self.size = (real, imaginary), real.shape, real.size
        self.attrs = getattr(real, "attrs", {})

    def __getitem__(self, rows: slice) -> Any:
        return self._parts[0][rows] + 1j * self._parts[1][rows]


def _with_parts_joined(arrays: dict[str, Any]) -> dict[str, Any]:
    """Make one array H of H_real and H_imag, or of H.re and H.im."""
    parts: dict[str, dict[str, str]] = {}
    for name, array in arrays.items():
        found = re.fullmatch(r"(?:(.*)[._])?(re|im)(?:al|ag)?(?:_(.*))?", name, re.IGNORECASE)
        if found and (facts := _described(array)) and not facts[1]:
            parts.setdefault((found[1] or "") + (found[3] or ""), {})[found[2].lower()] = name
    for stem, names in parts.items():
        if len(names) == 2 and arrays[names["re"]].shape == arrays[names["im"]].shape:
            arrays.setdefault(stem, _Joined(arrays.pop(names["re"]), arrays.pop(names["im"])))
    return arrays


def _parts_of(dtype: np.dtype[Any]) -> tuple[str, ...]:
    """Return the fields of a record that stands for a complex number, the real one first."""
    fields = {name.lower(): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    pairs = (pair for pair in _PARTS if set(pair) == set(fields))
    return tuple(fields[name] for name in next(pairs, ()))


def _described(array: Any) -> tuple[list[int], bool] | None:
    """Return the shape and whether it is complex, if it is an array of several numbers."""
    is_array = isinstance(array, np.ndarray) or hasattr(array, "attrs")
    if not (is_array and array.shape and array.size > 1):
        return None
    is_complex = array.dtype.kind == "c" or bool(_parts_of(array.dtype))
    return (list(array.shape), is_complex) if is_complex or array.dtype.kind in "iuf" else None


def _chosen(found: dict[str, Any], wanted: str) -> str | None:
    """Without a name, it is the only array, or the only complex one."""
    if wanted and "" not in found:
        return wanted if wanted in found else None
    candidates = [name for name, (_, is_complex) in found.items() if is_complex] or list(found)
    return candidates[0] if len(candidates) == 1 else None


def _write_values(array: Any, is_complex: bool) -> None:
    rows = max(_VALUES_AT_ONCE * array.shape[0] // array.size, 1)
    for first in range(0, array.shape[0], rows):
        part = np.asarray(array[first : first + rows])
        if fields := _parts_of(part.dtype):
            part = part[fields[0]] + 1j * part[fields[1]]
        values = np.ascontiguousarray(part, np.complex64 if is_complex else np.float32)
        sys.stdout.buffer.write(values.data)


def _answer(**fields: object) -> None:
    print(json.dumps(fields), flush=True)


def unpack(kind: str, path: Path, wanted: str) -> None:
    reader = {"NumPy": _of_numpy, "MATLAB": _of_matlab, "HDF5": _of_hdf5}[kind]
    wanted = wanted.strip("/").replace("/", ".")
    arrays = _with_parts_joined(dict(reader(path, wanted)))
    found = {name: facts for name in arrays if (facts := _described(arrays[name]))}
    # MATLAB writes its axes to HDF5 in reverse.
    backwards = [name for name in found if "MATLAB_class" in getattr(arrays[name], "attrs", ())]
    if (name := _chosen(found, wanted)) is not None:
        size = math.prod(found[name][0])
        if size > _BEST_COMPRESSION * path.stat().st_size:
            raise ValueError("the array is larger than the file can hold")
        if size > MOST_VALUES:
            raise RefusalError(f"it has {size} values, but the limit is {MOST_VALUES}")
    _answer(found=found, backwards=backwards, chosen=name)
    if name is not None:
        _write_values(arrays[name], found[name][1])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    try:
        unpack(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
    except RefusalError as refusal:
        _answer(refusal=str(refusal))
