# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node tells the other nodes' monitors, as docs/air.md defines it under "Bulletins"."""

import math
import struct
from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...base.decibels import to_db

_LINKS = 6
_LAYOUT = struct.Struct(f">H{2 * _LINKS}B")
_LATENCY_STEP, _LOWEST_DB = 0.01, -20
_AVERAGED_UPDATES = 5


class Bulletin(NamedTuple):
    snr_db: Mapping[int, float]
    """By the sender's number."""
    latency: float = math.nan
    """Seconds until a datagram that the node sends is acknowledged."""

    def packed(self) -> list[int]:
        steps = (
            0 if math.isnan(self.latency) else min(math.ceil(self.latency / _LATENCY_STEP), 0xFFFF)
        )
        strongest = sorted(self.snr_db.items(), key=lambda link: -link[1])[:_LINKS]
        links = [(n + 1, min(max(round(2 * (db - _LOWEST_DB)), 0), 255)) for n, db in strongest]
        links += [(0, 0)] * (_LINKS - len(links))
        return list(_LAYOUT.pack(steps, *(byte for link in links for byte in link)))

    @classmethod
    def unpacked(cls, data: list[int]) -> "Bulletin":
        steps, *links = _LAYOUT.unpack(bytes(data))
        pairs = zip(links[::2], links[1::2], strict=True)
        snr_db = {number - 1: level / 2 + _LOWEST_DB for number, level in pairs if number}
        return cls(snr_db, steps * _LATENCY_STEP or math.nan)


def bulletins_in(status: Any) -> dict[int, Bulletin]:
    """Return those that an air receiver has heard lately, by their nodes' numbers."""
    return {n: Bulletin.unpacked(data) for n, data in enumerate(status.bulletins) if data}


class Bulletins:
    """Keeps an air receiver's own bulletin up to date. Call `update` about once a second."""

    def __init__(self, receiver: Any) -> None:
        self._receiver = receiver
        self._history: deque[Any] = deque([0], maxlen=_AVERAGED_UPDATES + 1)

    def update(self, latency: float) -> None:
        status = self._receiver.status()
        self._history.append(np.array([status.heard, status.snr_sums]))
        counts, sums = self._history[-1] - self._history[0]
        snr_db = {int(n): to_db(sums[n] / counts[n]) for n in np.flatnonzero(counts)}
        self._receiver.set_bulletin(Bulletin(snr_db, latency).packed())
