# SPDX-License-Identifier: GPL-3.0-or-later
"""One role's radio as the stock UHD blocks, set up and checked before anything is sent."""

import dataclasses
import gc
import math
import re
import socket
import time
import traceback
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .._native import blocks
from ..air import LENGTH_TAG
from ..base.errors import InputError, RunError
from ..base.parameters import Choice, as_text
from ..model.description import Node
from .driver import load_uhd
from .gain import Gain, require_within
from .host import Host
from .packets import packet_samples, receive_arguments, usb_frames
from .radio_settings import GAIN_KEYS
from .settings import Testbed
from .shared_time import align_boards

_LOCK_SECONDS = 3
# A radio has failed after so many checks in a row at which its clock ran, but no sample came.
_SILENT_LOOKS = 30
# gr-uhd starts a stream of several channels 0.1 s ahead, so samples can follow a stop that late.
_STRAGGLER_SECONDS = 0.15
# More than the samples that can wait for the host.
_TIME_JUMP_SECONDS = 0.5
# What UHD's exceptions become in Python, and how those begin that come from the cable.
_THROWN = RuntimeError, ValueError, LookupError
_CABLE_FAULT = re.compile("IOError|OSError|USBError")
# The models that honour underflow_policy. RFNoC radios ignore it.
_DROP_WHOLE_BURSTS = "B2", "N2", "USRP2", "virtual"
_opened: "weakref.WeakSet[Usrp]" = weakref.WeakSet()


def _comes_true(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def _reason(error: object) -> str:
    return " ".join(str(error).split())


def _fixed_when_open(testbed: Testbed, node: Node) -> tuple[object, ...]:
    """Return what the device arguments, the streamers and the radio's time depend on."""
    radio, air = testbed.radios[node.name], testbed.air
    untuned = dataclasses.replace(radio, tx_gain=0, rx_gain=0, lo_offset=0)
    return untuned, radio.channels_for(node), air.sample_rate, packet_samples(air), air.timing


class Usrp:
    """Opening one transmits nothing. UHD would quietly clip a setting; here that is an error.

    In a flowgraph, connect `guarded_source` and `guarded_sink`. They stand for `source` and `sink`,
    and keep what UHD throws for `raise_failure`. `description` is what results and recordings keep.
    """

    def __init__(self, testbed: Testbed, node: Node) -> None:
        testbed.check(node)
        self.node, self.role, self.settings = node, node.name, testbed.radios[node.name]
        self.channels = self.settings.channels_for(self.node)
        self.uhd = load_uhd(with_virtual=self.settings.is_virtual)
        self.is_lost = False
        self._testbed = testbed
        self._gains: dict[str, Gain] = {}
        try:
            with self.answering():
                self._set_up()
        except BaseException as error:
            self._let_go(error)
            raise

    def takes_over(self, testbed: Testbed, node: Node) -> bool:
        """Tune it for another flowgraph, or return False if it must be opened anew for that.

        Its last flowgraph must have stopped.
        """
        testbed.check(node)
        if self.is_lost or _fixed_when_open(testbed, node) != _fixed_when_open(
            self._testbed, self.node
        ):
            return False
        self._testbed, self.node, self.settings = testbed, node, testbed.radios[node.name]
        with self.answering():
            self._make_ready()
        return True

    def _set_up(self) -> None:
        self._open()
        self.model: str = self.source.get_usrp_info(0)["mboard_id"]
        for board in self.boards:
            self._set_references(board)
        if len(self.boards) > 1:  # before any stream, whose start is a time on the first board
            align_boards(self)
        self._make_streamers()
        self._make_ready()

    def _make_ready(self) -> None:
        stopped_at = time.monotonic()
        for block, prefix in ((self.source, "rx"), (self.sink, "tx")):
            self._set_direction(block, prefix)
        # Discard what was under way: its time would be taken for that of the next stream.
        time.sleep(max(stopped_at + _STRAGGLER_SECONDS - time.monotonic(), 0))
        self.source.stop()
        self.description = self._describe()
        self._samples, self._time_ahead, self._silent_at = 0, math.nan, set[float]()
        self.guarded_source = blocks._driver_guard(self.source)
        self.guarded_sink = blocks._driver_guard(self.sink)

    def _describe(self) -> dict[str, Any]:
        indices = range(len(self.channels))
        serials = (self.source.get_usrp_info(index)["mboard_serial"] for index in indices)
        return {
            "model": self.model,
            "serials": list(dict.fromkeys(serials)),
            "frequency": self.source.get_center_freq(0),
            "sample_rate": self.source.get_samp_rate(),
            **{key: self.gains(key) for key in GAIN_KEYS},
            "gain_changes": [],
            "host": socket.gethostname(),
            "uhd_version": self.uhd.get_version_string(),
        }

    def _let_go(self, error: BaseException | None) -> None:
        """Close the radio, which the exception would otherwise keep open as long as it lives."""
        self.source: Any = None
        self.sink: Any = None
        self._gains.clear()
        while error:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__

    @property
    def drops_whole_bursts(self) -> bool:
        """Otherwise it drops and reports a late burst packet by packet, and sends the rest."""
        return self.model.startswith(_DROP_WHOLE_BURSTS)

    def _lost(self, error: object) -> RunError:
        self.is_lost = True
        return RunError(f"{self.role}'s radio no longer answers: {_reason(error)}")

    @contextmanager
    def answering(self) -> Iterator[None]:
        """Turn whatever UHD throws into a RunError."""
        try:
            yield
        except (InputError, RunError):
            raise
        except _THROWN as error:
            raise self._lost(error) from None

    @contextmanager
    def _setting(self, key: str, value: object, but: str = "") -> Iterator[None]:
        """Turn what UHD throws into a message about one key, unless the radio has gone."""
        with self._testbed.blame(self.role, key):
            try:
                yield
            except InputError:
                raise
            except _THROWN as error:
                reason = _reason(error)
                if key != "device" and _CABLE_FAULT.search(reason):
                    raise
                if "No devices found" in reason:
                    reason = f"UHD finds no such radio. {self._why_not_found()}"
                text = f"{self.role}'s {key} is {as_text(value)}{but}: {reason}"
                raise InputError(text) from None

    def _why_not_found(self) -> str:
        return Host().hiding(self.settings) or (
            "Check its cable, power and address, and that it is not open in another process"
        )

    def _discover(self) -> str:
        """Return the device argument that names this host's only radio of the type."""
        found = [
            each.to_string() for each in self.uhd.find(self.uhd.device_addr(self.settings.device))
        ]
        # A radio with two network cables answers on each.
        serials = sorted({serial for x in found for serial in re.findall(r"\bserial=([^,]+)", x)})
        if not serials:
            raise LookupError("No devices found")
        if len(serials) > 1:
            raise LookupError(
                f"this host finds {len(serials)} such radios. Leave out discover, and add "
                + " or ".join(f"serial={serial}" for serial in serials)
            )
        return f"serial={serials[0]}"

    def _stream(self, arguments: str = "") -> Any:
        return self.uhd.stream_args("fc32", args=arguments, channels=list(self.channels))

    def _open(self) -> None:
        device = self.settings.device
        if any(usrp.is_lost for usrp in _opened):
            gc.collect()  # else UHD may hand out the dead one, which an old exception still holds
        _opened.add(self)
        with self._setting("device", device):
            if self.settings.discover:
                device += f",{self._discover()}"
            if self.settings.is_on_usb and "num_recv_frames" not in self.settings.arguments:
                device += f",num_recv_frames={usb_frames(self._testbed.air, len(self.channels))}"
            self.source = self.uhd.usrp_source(device, self._stream())
            dropping = self._stream("underflow_policy=next_burst")
            self.sink = self.uhd.usrp_sink(device, dropping, LENGTH_TAG)
        self.boards = range(self.source.get_num_mboards())
        for block in (self.source, self.sink):
            for board in self.boards if self.settings.subdev else ():
                with self._setting("subdev", self.settings.subdev):
                    block.set_subdev_spec(self.settings.subdev, board)
            with self._setting("channels", self.channels):
                count = sum(len(block.get_subdev_spec(board).split()) for board in self.boards)
                if max(self.channels) >= count:
                    raise InputError(
                        f"{self.role} would use the channels {as_text(self.channels)}, "
                        f"but its radio has {count}"
                    )

    def board_name(self, board: int) -> str:
        return f"{self.role}'s radio" if len(self.boards) == 1 else f"{self.role}'s board {board}"

    def source_of(self, key: str, board: int) -> str:
        """Return a board's `clock_source` or `time_source`."""
        sources = self.settings.sources(key)
        return sources[min(board, len(sources) - 1)]

    def _set_references(self, board: int) -> None:
        clock, pulses = (self.source_of(key, board) for key in ("clock_source", "time_source"))
        with self._setting("clock_source", clock):
            self._require_source("clock_source", clock, self.source.get_clock_sources(board))
            self.source.set_clock_source(clock, board)
        with self._setting("time_source", pulses):
            offered = self.source.get_time_sources(board)
            self._require_source("time_source", pulses, offered)
            has_no_own = pulses == "internal" and pulses not in offered  # as an N2xx
            self.source.set_time_source("none" if has_no_own else pulses, board)
        if clock != "internal":
            sensor = "mimo_locked" if clock == "mimo" else "ref_locked"
            self._await_lock(board, sensor, f"its {clock} 10 MHz. Check the cable and the level")
        if "gpsdo" in (clock, pulses):
            advice = "Check the antenna; a cold start takes minutes"
            self._await_lock(board, "gps_locked", f"GPS. {advice}")

    def _require_source(self, key: str, value: str, offered: list[str]) -> None:
        allowed = ["internal", *(name for name in ("external", "gpsdo", "mimo") if name in offered)]
        if value not in allowed:
            raise InputError(
                f"{key} is {value}, but must be one of {', '.join(allowed)} on {self.role}'s radio"
            )

    def _await_lock(self, board: int, sensor: str, what: str) -> None:
        if sensor in self.source.get_mboard_sensor_names(board) and not _comes_true(
            lambda: self.source.get_mboard_sensor(sensor, board).to_bool(), _LOCK_SECONDS
        ):
            raise RunError(f"{self.board_name(board)} does not lock to {what}")

    def _make_streamers(self) -> None:
        """Do now what gr-uhd leaves to a flowgraph's start, and keeps after its stop.

        It may fail, and it may change a B210's master clock, on which tuning and time depend.
        """
        air = self._testbed.air
        with self._setting("sample_rate", air.sample_rate):
            self.source.set_samp_rate(air.sample_rate)
            self.sink.set_samp_rate(air.sample_rate)
        self.source.set_stream_args(self._stream(receive_arguments(air, self.model[:2] == "B2")))
        but = f", but {self.settings.device} cannot stream {len(self.channels)} channels"
        with self._setting("channels", self.channels, but):
            self.source.start()
            self.source.stop()
            self.sink.start()  # with a length tag it sends nothing, whereas stop() would

    def _set_direction(self, block: Any, prefix: str) -> None:
        air = self._testbed.air
        if abs(block.get_samp_rate() / air.sample_rate - 1) > 1e-7:
            raise InputError(
                f"sample_rate is {as_text(air.sample_rate)}, but the nearest that {self.role}'s "
                f"radio has is {as_text(block.get_samp_rate())}"
            )
        key, antennas = f"{prefix}_gain", len(self.channels)
        antennas = self.node.transmit_antennas if block is self.sink else antennas
        self._gains[key] = Gain(block, key, antennas, self.role, self.settings)
        for index in range(len(self.channels)):
            self._tune(block, index)
            with self._setting(key, self.settings.per_channel(key, index)):
                self._gains[key].set_from_settings(index)
            self._set_antenna(block, f"{prefix}_antenna", index)

    def _tune(self, block: Any, index: int) -> None:
        frequency, offset = self._testbed.air.frequency, self.settings.lo_offset
        require_within("frequency", frequency, block.get_freq_range(index), self.role)
        block.set_center_freq(self.uhd.tune_request(frequency, offset), index)
        if abs((reached := block.get_center_freq(index)) / frequency - 1) > 1e-7:
            with self._testbed.blame(self.role, "lo_offset"):
                raise InputError(
                    f"lo_offset is {offset:g}, and {self.role}'s radio tunes to "
                    f"{reached / 1e6:.9g} MHz in place of {frequency / 1e6:.9g}. Its size "
                    f"must be below {block.get_clock_rate(0) / 2:g}, half the master clock rate"
                )
        if "lo_locked" in block.get_sensor_names(index) and not _comes_true(
            lambda: block.get_sensor("lo_locked", index).to_bool(), _LOCK_SECONDS
        ):
            raise RunError(
                f"{self.role}'s oscillator does not lock at {frequency / 1e6:g} MHz. Check the "
                "radio's power and reference, or try another frequency"
            )

    def gain_limits(self, key: str) -> tuple[float, float]:
        """Return the least and the most `tx_gain` or `rx_gain`, by the radio and the testbed."""
        with self.answering():
            return self._gains[key].limits()

    def gains(self, key: str) -> list[float]:
        """Return each antenna's `tx_gain` or `rx_gain`, as the radio has it."""
        with self.answering():
            return self._gains[Choice(*GAIN_KEYS).read("the gain's name", key)].values()

    def set_gain(self, key: str, gain: float, *, is_step: bool = False) -> None:
        """Change all antennas' `tx_gain` or `rx_gain`, also while they run.

        With `is_step` the gain is added to each. If any would be out of range, none is changed.
        """
        before = self.gains(key)
        with self.answering():
            self._gains[key].set([gain + each * is_step for each in before])
        if (after := self.gains(key)) != before:
            self.description["gain_changes"].append({"rx_time": self.seconds(), key: after})

    def _set_antenna(self, block: Any, key: str, index: int) -> None:
        antenna = self.settings.per_channel(key, index)
        if antenna is None:
            return
        with self._setting(key, antenna):
            if antenna not in (ports := block.get_antennas(index)):
                raise InputError(
                    f"{key} is {antenna!r}, but must be one of {', '.join(ports)} "
                    f"on {self.role}'s radio"
                )
            block.set_antenna(antenna, index)

    def seconds(self, board: int = 0) -> float:
        """Return the radio's time."""
        with self.answering():
            return float(self.source.get_time_now(board).get_real_secs())

    def raise_failure(self) -> None:
        """Raise RunError if UHD has thrown in a flowgraph."""
        for guard in (self.guarded_source, self.guarded_sink):
            if (failure := guard.failure()) is not None:
                raise self._lost(failure)

    def _follow_the_cable(self) -> None:
        """The radio at its other end may set the time, of which gr-uhd would tell nobody."""
        rate = self._testbed.air.sample_rate
        before, self._time_ahead = self._time_ahead, self.seconds() - self._samples / rate
        if not abs(self._time_ahead - before) < _TIME_JUMP_SECONDS:
            with self.answering():
                self.source.set_samp_rate(rate)  # it then tags the next sample with its time

    def check_stream(self) -> None:
        """Raise RunError if the running radio has gone. Call it about once a second."""
        self.raise_failure()
        if (samples := self.source.nitems_written(0)) != self._samples:
            self._samples, self._silent_at = samples, set()
            if self.source_of("time_source", 0) == "mimo":
                self._follow_the_cable()
            return
        self._silent_at.add(seconds := self.seconds())
        if len(self._silent_at) >= _SILENT_LOOKS and seconds > min(self._silent_at) + 1:
            raise RunError(f"{self.role}'s radio gives no samples. Check its cable")
