# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves the channel estimates that a node makes on the air, for sweeps to play."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import pmt

from .._native.blocks import _array_of
from ..air import SAMPLES_PER_SYMBOL, Station
from ..base.errors import InputError, RunError
from ..base.files import GrowingFile
from ..base.listener import Listener
from ..channel.files import SUFFIX, Header


def _header(station: Station) -> Header:
    network, name = station.network, station.name
    incoming = [link for link in network.directed_links if link.receiver == name]
    return Header(
        node=name,
        nodes=tuple(network.names),
        roles=tuple(each.role for each in network.terminals.values()),
        linked=tuple(link.sender for link in incoming if not link.is_loop),
        transmit_antennas=tuple(node.transmit_antennas for node in network.nodes),
        receive_antennas=network.nodes[network.index(name)].receive_antennas,
        taps=station.air.config(network).channel_taps(),
        symbol_rate=station.air.sample_rate / SAMPLES_PER_SYMBOL,
        noise=network.destination_noise,
    )


def channel_file(folder: Path, node: str) -> Path:
    """Return where a node's estimates go, unless earlier ones are there."""
    path = Path(folder, node + SUFFIX)
    if path.exists():
        raise InputError(f"{path} is an earlier measurement; remove it, or choose another folder")
    return path


class ChannelLog:
    """Writes a station's estimates of each round to `<node>.channels` in a folder.

    Make it before the flowgraph starts, and `close` it once that has stopped. The air must have
    notes, as it has on every testbed and in a transfer.
    """

    def __init__(self, top: Any, station: Station, folder: Path) -> None:
        if not station.air.note_bytes:
            raise InputError(
                "note_bytes is 0, but must be above to save channels: only the notes make a relay "
                "heard in rounds in which it forwards nothing"
            )
        header = _header(station)
        self.path, self.rounds = channel_file(folder, station.name), 0
        self._record = np.zeros((), header.record)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = GrowingFile(self.path)
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        self._file.add(header.to_line())
        self._listener = Listener(self._add)
        self._listener.listen_to(top, station.receiver, "channels")

    def _add(self, message: Any) -> None:
        for key, value in pmt.to_python(pmt.car(message)).items():
            self._record[key] = value
        self._record["time"] = time.time()
        self._record["gains"] = _array_of(pmt.cdr(message)).reshape(self._record["gains"].shape)
        self.rounds += self._file.add(self._record.tobytes())

    def close(self) -> None:
        """A file without a round is removed, so that it does not block the next try."""
        try:
            self._listener.drain()
            self._file.close()
        except OSError as error:
            kept = f". It holds the first {self.rounds} rounds" * (self.rounds > 0)
            raise RunError(f"cannot write {self.path}: {error.strerror}{kept}") from None
        finally:
            if not self.rounds:
                self.path.unlink(missing_ok=True)
