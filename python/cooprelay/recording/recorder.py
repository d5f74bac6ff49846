# SPDX-License-Identifier: GPL-3.0-or-later
"""What each node received, as SigMF. docs/cooprelay.sigmf-ext.md defines our fields."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pmt

from ..air import Station
from ..base.errors import InputError, RunError
from ..base.files import GrowingFile, require_room
from ..base.listener import Listener, Port
from ..model.description import Flow
from ..model.network import Network
from ..version import __version__
from .stream_log import DATA as DATA
from .stream_log import META as META
from .stream_log import StreamLog

FORMAT = "1.7.0"
PAYLOAD = ".payload"


def import_sigmf() -> Any:
    try:
        import sigmf
    except ImportError:
        raise InputError("recordings need the Python package sigmf: pip install sigmf") from None
    return sigmf


def payload_record(bits: int) -> np.dtype[Any]:
    """Return the layout of one trial in a payload file."""
    return np.dtype([("round", "<u8"), ("bytes", "u1", (-(-bits // 8),))])


def payload_name(network: Network, flow: Flow) -> str:
    """Return NODE.payload, or for a source of several flows NODE.payload0 and on."""
    return f"{flow.source}.{network.port('payload', flow)}"


class _PayloadLog:
    """Keeps what a source sent. A replay scores by it, and a two-way user needs its own."""

    def __init__(self, top: Any, station: Station, flow: Flow, folder: Path) -> None:
        self._file = GrowingFile(folder / payload_name(station.network, flow))
        self._listener = Listener(self._write)
        self._listener.listen_to(top, station.node, station.network.port("accepted", flow))

    def _write(self, message: Any) -> None:
        metadata, bits = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
        lanes = bits.reshape(metadata["lanes"], -1)
        records = np.empty(len(lanes), payload_record(lanes.shape[1]))
        records["round"] = metadata["round"] + np.arange(len(lanes))
        records["bytes"] = np.packbits(lanes, axis=1)
        self._file.add(records.tobytes())

    def close(self) -> None:
        self._listener.drain()
        self._file.close()


class Recorder:
    """Writes `<node>.sigmf-meta` and `.sigmf-data`, and a source's `<node>.payload`, to a folder.

    `params` and `snr_db` are those from which the scheme's network was built, and `nodes` has
    the class and the parameters of any that were replaced. `site` has any `channels` and
    `geometry`.
    """

    def __init__(
        self,
        folder: Path,
        scheme: str,
        params: Any,
        snr_db: float,
        nodes: Mapping[str, Any] | None = None,
        site: Mapping[str, Any] | None = None,
    ) -> None:
        import_sigmf()
        self.folder = Path(folder)
        self._origin = {
            "cooprelay:scheme": scheme,
            "cooprelay:params": dataclasses.asdict(params),
            "cooprelay:snr_db": snr_db,
            "cooprelay:nodes": dict(nodes or {}),
            "cooprelay:site": dict(site or {}),
        }
        self._logs: list[_PayloadLog | StreamLog] = []
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            require_room(self.folder)
        except OSError as error:
            raise InputError(f"cannot record to {folder}: {error.strerror}") from None

    def tap(
        self, top: Any, station: Station, ports: Sequence[Port], radio: dict[str, Any] | None = None
    ) -> None:
        """Record a station's receive antennas, or with no `ports` only what it sends.

        `radio` describes its USRP, and is read again when the recording is closed.
        """
        fields = self._fields(station)
        if radio:
            hardware = f"USRP {radio['model']}, serial {' and '.join(radio['serials'])}"
            fields |= {"core:hw": hardware, "cooprelay:radio": radio}
        base = self.folder / station.name
        refuse_overwriting(self.folder, [station.name])
        try:
            for flow in station.network.flows_from(station.name):
                self._logs.append(_PayloadLog(top, station, flow, self.folder))
            if ports:
                self._logs.append(StreamLog(top, station, ports, base, fields))
        except OSError as error:
            raise InputError(f"cannot record to {self.folder}: {error.strerror}") from None

    def _fields(self, station: Station) -> dict[str, Any]:
        rounds = station.rounds
        return self._origin | {
            "core:datatype": "cf32_le",
            "core:sample_rate": station.air.sample_rate,
            "core:version": "1.2.0",
            "core:description": f"{self._origin['cooprelay:scheme']}, as {station.name} heard it",
            "core:recorder": f"gr-cooprelay {__version__}",
            "core:extensions": [{"name": "cooprelay", "version": FORMAT, "optional": True}],
            "cooprelay:node": station.name,
            "cooprelay:air": dataclasses.asdict(station.air),
            "cooprelay:rounds": [rounds.start, rounds.stop] if rounds else None,
        }

    def catch_up(self) -> None:
        """Wait until the samples received so far are written, before the flowgraph stops."""
        for log in self._logs:
            if isinstance(log, StreamLog):
                log.catch_up()

    def close(self) -> None:
        """Finish the files, once the flowgraph has stopped."""
        logs, self._logs = self._logs, []
        try:
            with ExitStack() as closing:  # all of them, though one fails
                for log in logs:
                    closing.callback(log.close)
        except OSError as error:
            raise RunError(
                f"cannot record to {self.folder}: {error.strerror}. "
                "What was recorded until then can be replayed"
            ) from None


def refuse_overwriting(folder: Path, nodes: Sequence[str]) -> None:
    """Raise InputError if a recording exists. A measurement on the air cannot be repeated."""
    suffixes = META, DATA, PAYLOAD, f"{PAYLOAD}0"
    for path in (folder / f"{name}{suffix}" for name in nodes for suffix in suffixes):
        if path.exists():
            raise InputError(f"{path} is an earlier recording; remove it, or choose another folder")


class RecordedFlowgraph:
    """Starts and stops a flowgraph of stations, and closes its recording if it has one."""

    top: Any
    _recorder: Recorder | None

    def start(self) -> None:
        self.top.handle_sigint = False
        self.top.start()

    def stop(self, once_silent: Callable[[], object] = lambda: None) -> None:
        """`once_silent` is called when it sends no more, before the wait for its blocks."""
        if self._recorder:
            self._recorder.catch_up()
        self.top.stop()
        once_silent()
        try:
            self.top.wait()
        finally:
            if self._recorder:
                self._recorder.close()
