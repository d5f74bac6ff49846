# SPDX-License-Identifier: GPL-3.0-or-later
"""An array from a NumPy, MATLAB or HDF5 file, which `unpack` reads in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from . import unpack
from .layout import Found, listed

_KINDS = {".npy": "NumPy", ".npz": "NumPy", ".mat": "MATLAB", ".h5": "HDF5", ".hdf5": "HDF5"}
SUFFIXES = tuple(_KINDS)
_HDF5 = b"\x89HDF\r\n\x1a\n"
_MARKS = {b"\x93NUMPY": "NumPy", b"MATLAB": "MATLAB"}


def container_kind(path: Path) -> str | None:
    """The contents decide, because MATLAB's format 7.3 is HDF5 behind a header of 512 bytes."""
    with path.open("rb") as file:
        start = file.read(512 + len(_HDF5))
    if _HDF5 in (start[: len(_HDF5)], start[512:]):
        return "HDF5"
    marked = (kind for mark, kind in _MARKS.items() if start.startswith(mark))
    return next(marked, _KINDS.get(path.suffix.lower()))


def _as_stored(answer: dict[str, Any]) -> dict[str, str]:
    """Describe each variable as the user's own tool shows it."""
    return {
        name: Found.describe(shape[:: -1 if name in answer["backwards"] else 1], is_complex)
        for name, (shape, is_complex) in answer["found"].items()
    }


def _refusal(answer: dict[str, Any], variable: str | None) -> InputError:
    if "refusal" in answer:
        return InputError(answer["refusal"])
    held = listed(_as_stored(answer))
    if not answer["found"]:
        return InputError(f"it holds {held}. Stack any cells or lists into one, and save that")
    if variable:
        return InputError(f"variable is {variable!r:.80}, but the file holds {held}")
    return InputError(f"it holds {held}. Say which is the channel with variable")


def read_container(path: Path, kind: str, variable: str | None) -> Found:
    command = [sys.executable, unpack.__file__, kind, str(path), (variable or "").replace("\0", "")]
    quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    lean = os.environ | {"OPENBLAS_NUM_THREADS": "1", "HDF5_USE_FILE_LOCKING": "FALSE"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=lean, **quiet) as reader:  # type: ignore[call-overload]
        if (line := reader.stdout.readline()).endswith(b"}\n"):
            answer = json.loads(line)
            if (name := answer.get("chosen")) is None:
                raise _refusal(answer, variable)
            shape, is_complex = answer["found"][name]
            values = np.empty(shape, np.complex64 if is_complex else np.float32)
            if reader.stdout.readinto(values.data.cast("B")) == values.nbytes:
                in_order = values.T if name in answer["backwards"] else values
                return Found(in_order, name, _as_stored(answer))
    hint = ". From Octave, write it with save -v7" * (kind == "MATLAB")
    raise InputError(f"it is damaged, or no {kind} file{hint}")
