# SPDX-License-Identifier: GPL-3.0-or-later
"""The monitor's panels. Each draws itself from a `Watch` by `show_state`."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Any

import gnuradio.fft as fft
import gnuradio.qtgui as qtgui
import numpy as np
import pmt
from gnuradio import gr
from PyQt5 import Qt, sip

# isort: split
import pyqtgraph  # takes the Qt that has been imported

from ..base.listener import Port
from .watch import Watch

HISTORY_SECONDS = 60
_BLUE, _ORANGE, _GREEN = "#0072B2", "#D55E00", "#009E73"
_LIMIT = 2
_HOLD_SECONDS = 5


class Constellation:
    """GNU Radio's own sink, fed with what the watch has picked."""

    def __init__(self, top: Any) -> None:
        self._sink = qtgui.const_sink_c(1024, "Symbols", 0, None)
        self._sink.set_x_axis(-_LIMIT, _LIMIT)
        self._sink.set_y_axis(-_LIMIT, _LIMIT)
        self._sink.set_line_alpha(0, 0.4)
        self._sink.set_update_time(0.05)
        self._sink.disable_legend()
        self.widget = sip.wrapinstance(self._sink.qwidget(), Qt.QWidget)
        self._feeder = gr.basic_block("cooprelay_symbols", None, None)
        self._feeder.message_port_register_out(pmt.intern("out"))
        top.msg_connect(self._feeder, "out", self._sink, "in")
        self._title = ""

    def show_state(self, watch: Watch, _seconds: float) -> None:
        if not self._title:
            self._title = watch.shown
            self._sink.set_title(self._title)
        if watch.symbols is not None:
            values = watch.symbols.tolist() or [
                10 * _LIMIT
            ]  # it keeps its points until others come
            points = pmt.init_c32vector(len(values), values)
            self._feeder.message_port_pub(pmt.intern("out"), pmt.cons(pmt.make_dict(), points))


class Spectrum:
    """GNU Radio's own sink on a radio's streams. Bursts are brief, so it also holds the maximum."""

    def __init__(self, top: Any, streams: Sequence[Port], rate: float) -> None:
        self._sink = qtgui.freq_sink_c(
            512, fft.window.WIN_BLACKMAN_hARRIS, 0, rate, "Spectrum", len(streams), None
        )
        self._sink.set_y_axis(-130, 0)
        self._sink.set_y_label("Level", "dBFS")
        self._sink.set_fft_window_normalized(True)
        self._sink.set_update_time(0.02)
        self._sink.enable_max_hold(True)
        self._sink.disable_legend()
        self.widget = sip.wrapinstance(self._sink.qwidget(), Qt.QWidget)
        self._cleared_at = 0.0
        for antenna, stream in enumerate(streams):
            top.connect(stream, (self._sink, antenna))

    def show_state(self, _watch: Watch, seconds: float) -> None:
        if seconds > self._cleared_at + _HOLD_SECONDS:
            self._cleared_at = seconds
            self._sink.clear_max_hold()


class _Plot:
    def __init__(self, title: str, across: str) -> None:
        self.widget = pyqtgraph.PlotWidget(background="w")
        self.plot = self.widget.getPlotItem()
        self.plot.setTitle(title, color="k")
        self.plot.setLabel("bottom", across)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.setPen("k")
            axis.setTextPen("k")
            axis.enableAutoSIPrefix(False)


class _History(_Plot):
    """Values over the last minute. NaN leaves a gap, as after a change."""

    def __init__(self, title: str, *colours: str) -> None:
        super().__init__(title, "Time (s)")
        self.plot.showGrid(y=True, alpha=0.15)
        # Without antialias, pyqtgraph 0.13.1 fails on a wide line that has only lone points.
        look = {"connect": "finite", "antialias": True}
        self.lines = [
            self.plot.plot(pen=pyqtgraph.mkPen(colour, width=2), **look) for colour in colours
        ]
        self._rows: deque[tuple[float, ...]] = deque()

    def add(self, seconds: float, *values: float) -> Any:
        """Return all values in view."""
        self._rows.append((seconds, *values))
        while self._rows[0][0] < seconds - HISTORY_SECONDS:
            self._rows.popleft()
        times, *columns = np.array(self._rows).T
        for line, column in zip(self.lines, columns, strict=True):
            line.setData(*((times, column) if np.isfinite(column).any() else ([], [])))
        self.plot.setXRange(times[0], max(seconds, times[0] + 10), padding=0.01)
        return np.concatenate(columns)


class ErrorRates(_History):
    """It draws the logarithms, as pyqtgraph's own axis would label a decade with all its ticks."""

    def __init__(self) -> None:
        names = f'<b style="color:{_BLUE}">BER</b> and <b style="color:{_ORANGE}">FER</b>'
        self._title = f"{names} since the last change"
        super().__init__(self._title, _BLUE, _ORANGE, _ORANGE)
        self.lines[-1].setPen(pyqtgraph.mkPen(_ORANGE, width=2, style=Qt.Qt.DashLine))

    def show_state(self, watch: Watch, seconds: float) -> None:
        # After n frames without an error, the FER is below 3/n with a confidence of 95%.
        bound = min(3 / watch.counts.frames, 1) if watch.fer == 0 else math.nan
        is_bound = not math.isnan(bound)
        title = f"No errors: the FER is below {bound:.1g} (dashed)" if is_bound else self._title
        self.plot.setTitle(title, color="k")
        rates = (math.log10(x) if x > 0 else math.nan for x in (watch.ber, watch.fer, bound))
        lowest = math.floor(np.nanmin([*self.add(seconds, *rates), -3]))
        decades = [(power, f"1e{power}" if power else "1") for power in range(lowest, 1)]
        self.plot.getAxis("left").setTicks([decades])
        self.plot.setYRange(lowest, 0, padding=0.04)


class Goodput(_History):
    def __init__(self) -> None:
        super().__init__("Goodput", _GREEN)

    def show_state(self, watch: Watch, seconds: float) -> None:
        self.plot.setLabel("left", watch.goodput_unit)
        highest = np.nanmax([*self.add(seconds, watch.present_goodput), 1])
        self.plot.setYRange(0, 1.1 * highest, padding=0)


class Slots(_Plot):
    def __init__(self) -> None:
        super().__init__("Who sent in which slot", "Slot; darker is more often")
        self.plot.invertY()
        shades = np.linspace([255, 255, 255], [0, 114, 178], 256).astype(np.uint8)
        self._image = pyqtgraph.ImageItem()
        self._image.setLookupTable(shades)
        self.plot.addItem(self._image)

    def show_state(self, watch: Watch, _seconds: float) -> None:
        shares = watch.activity()
        self._image.setImage(shares.T, levels=(0, 1))
        every = -(-shares.shape[1] // 11)
        slots = [(slot + 0.5, str(slot)) for slot in range(0, shares.shape[1], every)]
        self.plot.getAxis("bottom").setTicks([slots])
        names = [(row + 0.5, name) for row, name in enumerate(watch.network.names)]
        self.plot.getAxis("left").setTicks([names])
