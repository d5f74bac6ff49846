# SPDX-License-Identifier: GPL-3.0-or-later
"""`NODE.channels`: one node's estimates, round by round. docs/channels.md defines the format."""

import dataclasses
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native.blocks import _sizes
from ..base.errors import InputError
from ..base.parameters import Integer, ListOf, Number, Text, parameter, read_table

FORMAT = 1
SUFFIX = ".channels"

_MARK = "cooprelay channels"
_MOST_NODES = _sizes.max_nodes
_LONGEST_HEADER = 1 << 16
_NAMES = ListOf(Text(), 2, _MOST_NODES)


@dataclasses.dataclass(frozen=True)
class Header:
    node: str = parameter(None, Text(), "Who listened")
    nodes: tuple[str, ...] = parameter(None, _NAMES, "All of its network, in a record's order")
    roles: tuple[str, ...] = parameter(None, _NAMES, "The same as source, destination and relayN")
    linked: tuple[str, ...] = parameter(None, ListOf(Text(), 0, _MOST_NODES), "Whom it must hear")
    transmit_antennas: tuple[int, ...] = parameter(
        None, ListOf(Integer(1, 4), 2, _MOST_NODES), "Of each node"
    )
    receive_antennas: int = parameter(None, Integer(1, 4), "Its own")
    taps: int = parameter(None, Integer(1, 128), "Of each estimate, a symbol apart")
    symbol_rate: float = parameter(None, Number(1, 1e10), "In Hz")
    noise: float = parameter(None, Number(1e-30, 1e30), "The destination's, at the run's SNR")

    def __post_init__(self) -> None:
        for key in (key for key, value in vars(self).items() if value is None):
            raise InputError(f"its header lacks {key}")
        counts = {len(set(self.nodes)), len(set(self.roles)), len(self.transmit_antennas)}
        if counts != {len(self.nodes)} or not {self.node, *self.linked} <= set(self.nodes):
            raise InputError("its header's lists of nodes do not agree")

    @property
    def record(self) -> np.dtype[Any]:
        senders = len(self.nodes)
        shape = senders, self.receive_antennas, max(self.transmit_antennas), self.taps
        return np.dtype(
            [
                ("round", "<u8"),
                ("time", "<f8"),
                ("noise", "<f4", (senders,)),
                ("gains", "<c8", shape),
            ]
        )

    def to_line(self) -> bytes:
        return json.dumps({_MARK: FORMAT, **vars(self)}).encode() + b"\n"


def _read_header(line: bytes) -> Header:
    try:
        fields = dict(json.loads(line.decode()))
        version = fields.pop(_MARK)
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("it is not as --save-channels wrote it; copy it as binary") from None
    if Integer(1, 10**6).read("its format", version) > FORMAT:
        raise InputError(f"its format is {version}, but this release reads up to {FORMAT}")
    if not line.endswith(b"}\n"):
        raise InputError("its line endings have been changed; copy it as binary")
    return read_table(Header, fields)


def is_saved_by_nodes(path: Path) -> bool:
    """Return whether it is such a file or a folder. So is, to be refused, what cannot be read."""
    try:
        with path.open("rb") as file:
            return path.suffix == SUFFIX or _MARK.encode() in file.read(2 * len(_MARK))
    except OSError:
        return True


def read_file(path: Path) -> tuple[Header, NDArray[Any]]:
    """Return the header and the whole records. A killed node may have left half of one."""
    try:
        with path.open("rb") as file:
            header = _read_header(file.readline(_LONGEST_HEADER))
            records = np.fromfile(file, header.record)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    is_sound = all(np.isfinite(records[key]).all() for key in ("time", "noise", "gains"))
    if not is_sound or (records["noise"] < 0).any() or (records["round"] >> 32).any():
        raise InputError(f"{path} is damaged: it holds values that no node saves")
    return header, records
