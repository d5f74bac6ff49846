# SPDX-License-Identifier: GPL-3.0-or-later
"""A .npz file whose arrays grow along their first axis, without being held in memory."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .files import writing_whole


def write_npz(path: Path, parts: Iterable[Mapping[str, NDArray[Any]]]) -> None:
    """Join each array's parts. The file takes the path's place only when it is whole."""
    with writing_whole(path) as file, ExitStack() as stack:
        # A zip file takes one member after the other, so each first grows in a file without a name.
        spools: dict[str, IO[bytes]] = {}
        headers, rows = dict[str, Any](), 0
        for part in parts:
            rows += len(next(iter(part.values())))
            for name in part:
                if name not in spools:
                    spools[name] = stack.enter_context(tempfile.TemporaryFile(dir=path.parent))
                spools[name].write(np.ascontiguousarray(part[name]).data)
                kind, shape = part[name].dtype.str, (rows, *part[name].shape[1:])
                headers[name] = {"descr": kind, "fortran_order": False, "shape": shape}
            del part  # before the next one is made
        with zipfile.ZipFile(file, "w") as archive:
            for name, spool in spools.items():
                with spool, archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array_header_1_0(member, headers[name])  # type: ignore[no-untyped-call, unused-ignore]
                    spool.seek(0)
                    shutil.copyfileobj(spool, member, 1 << 20)
