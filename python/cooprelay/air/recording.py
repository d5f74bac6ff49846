# SPDX-License-Identifier: GPL-3.0-or-later
"""What each node received, as SigMF. docs/recordings.md lists the fields of our extension."""

import dataclasses
import datetime
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import gnuradio.blocks as stock
import numpy as np
import pmt
from gnuradio import gr

from ..base.errors import InputError, RunError
from ..base.listener import Listener
from ..version import __version__
from . import Station
from .channels import Port

FORMAT = "1.0.0"
META, DATA, PAYLOAD = ".sigmf-meta", ".sigmf-data", ".payload"


def import_sigmf() -> Any:
    try:
        import sigmf
    except ImportError:
        raise InputError("recordings need the Python package sigmf: pip install sigmf") from None
    return sigmf


def payload_record(bits: int) -> np.dtype[Any]:
    """Return the layout of one round in a payload file."""
    return np.dtype([("round", "<u8"), ("bytes", "u1", (-(-bits // 8),))])


class _PayloadLog:
    """Keeps what a source sent. A replay scores by it, and a two-way user needs its own."""

    def __init__(self, top: Any, station: Station, path: Path) -> None:
        self._file = path.open("xb")
        self._listener = Listener(self._write)
        self._listener.listen_to(top, station.node, "accepted")

    def _write(self, message: Any) -> None:
        metadata, bits = pmt.to_python(pmt.car(message)), pmt.to_python(pmt.cdr(message))
        record = np.array((metadata["round"], np.packbits(bits)), payload_record(len(bits)))
        self._file.write(record.tobytes())

    def close(self) -> None:
        self._listener.drain()
        self._file.close()


class _StreamLog:
    """One node's samples, with a capture for each `rx_time` and an annotation for each burst."""

    def __init__(
        self, top: Any, station: Station, ports: Sequence[Port], base: Path, fields: dict[str, Any]
    ) -> None:
        self._station = station
        self._data, self._meta = base.with_suffix(DATA), base.with_suffix(META)
        self._fields = fields | {"core:num_channels": len(ports)}
        self._began = datetime.datetime.now(datetime.timezone.utc)
        self._annotations: list[dict[str, Any]] = []
        self._data.touch(exist_ok=False)

        self._sink = stock.file_sink(gr.sizeof_gr_complex * len(ports), str(self._data))
        merged = stock.streams_to_vector(gr.sizeof_gr_complex, len(ports))
        for antenna, port in enumerate(ports):
            top.connect(port, (merged, antenna))
        top.connect(merged, self._sink)
        self._times = stock.tag_debug(gr.sizeof_gr_complex, "", "rx_time")
        self._times.set_display(False)
        self._times.set_save_all(True)
        top.connect(ports[0], self._times)
        self._listener = Listener(self._annotate)
        self._listener.listen_to(top, station.receiver, "bursts")
        # A run that is killed still leaves a recording that can be read.
        self._meta.write_text(json.dumps(self._metadata(), indent=2))

    def _annotate(self, message: Any) -> None:
        burst = pmt.to_python(message)
        sender = self._station.network.names[burst["node"]]
        self._annotations.append(
            {
                "core:sample_start": burst["sample_start"],
                "core:sample_count": burst["sample_count"],
                "core:label": f"{sender} {burst['round']}.{burst['slot']}",
                "cooprelay:snr_db": round(burst["snr_db"], 2),
                "cooprelay:offset_hz": round(burst["offset_hz"], 1),
            }
        )

    def _metadata(self) -> dict[str, Any]:
        captures: dict[int, dict[str, Any]] = {
            0: {"core:datetime": self._began.strftime("%Y-%m-%dT%H:%M:%S.%fZ")}
        }
        for tag in self._times.current_tags():
            captures.setdefault(tag.offset, {})["cooprelay:rx_time"] = list(
                pmt.to_python(tag.value)
            )
        carrier = {"core:frequency": self._station.air.frequency}
        return {
            "global": self._fields,
            "captures": [
                {"core:sample_start": start} | carrier | capture
                for start, capture in sorted(captures.items())
            ],
            "annotations": sorted(self._annotations, key=lambda entry: entry["core:sample_start"]),
        }

    def close(self) -> None:
        self._listener.drain()
        self._sink.close()
        self._sink.do_update()  # close() only asks for it
        is_empty = self._data.stat().st_size == 0
        recording = import_sigmf().SigMFFile(self._metadata(), None if is_empty else self._data)
        recording.validate()
        self._meta.write_text(recording.dumps() + "\n")


class Recorder:
    """Writes `<node>.sigmf-meta` and `.sigmf-data`, and a source's `<node>.payload`, to a folder.

    `params` and `snr_db` are those from which the scheme's network was built.
    """

    def __init__(self, folder: Path, scheme: str, params: Any, snr_db: float) -> None:
        import_sigmf()
        self.folder = Path(folder)
        self._origin = {
            "cooprelay:scheme": scheme,
            "cooprelay:params": dataclasses.asdict(params),
            "cooprelay:snr_db": snr_db,
        }
        self._logs: list[_PayloadLog | _StreamLog] = []
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot record to {folder}: {error.strerror}") from None

    def tap(self, top: Any, station: Station, ports: Sequence[Port]) -> None:
        """Record a station's receive antennas, or with no `ports` only what it sends."""
        base = self.folder / station.name
        refuse_overwriting(self.folder, [station.name])
        try:
            if any(flow.source == station.name for flow in station.network.flows):
                self._logs.append(_PayloadLog(top, station, base.with_suffix(PAYLOAD)))
            if ports:
                self._logs.append(_StreamLog(top, station, ports, base, self._fields(station)))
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

    def close(self) -> None:
        """Finish the files, once the flowgraph has stopped."""
        try:
            while self._logs:
                self._logs.pop().close()
        except OSError as error:
            raise RunError(f"cannot record to {self.folder}: {error.strerror}") from None


def refuse_overwriting(folder: Path, nodes: Sequence[str]) -> None:
    """What came over the air may not come again."""
    for path in (folder / f"{name}{suffix}" for name in nodes for suffix in (META, DATA, PAYLOAD)):
        if path.exists():
            raise InputError(f"{path} is an earlier recording; remove it, or choose another folder")


class RecordedFlowgraph:
    """Starts and stops a flowgraph of stations, and closes its recording if it has one."""

    top: Any
    _recorder: Recorder | None

    def start(self) -> None:
        self.top.handle_sigint = False
        self.top.start()

    def stop(self) -> None:
        self.top.stop()
        try:
            self.top.wait()
        finally:
            if self._recorder:
                self._recorder.close()
