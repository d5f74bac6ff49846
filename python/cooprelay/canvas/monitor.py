# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of a running network, for flowgraphs and for `cooprelay node --gui`."""

import math
import time
from collections.abc import Callable
from typing import Any

from PyQt5 import Qt

from ..air.settings import LATENCY_ROUNDS
from ..base.errors import InputError
from ..model.network import Network
from . import panels
from .board import Board, Part
from .network_panel import NetworkPanel
from .nodes import LiveNode, can_follow
from .station import StationBlock, flow_meter
from .watch import Watch, Watched

_LOOK_MILLISECONDS = 200
_SIZE = 1150, 640
_COLUMNS = 6
"""So that one, two or three panels can share a row."""


def _headline(watch: Watch, round_seconds: float) -> str:
    counts, parts = watch.counts, []
    if counts.bits:
        parts += [f"BER {watch.ber:.2e}" if counts.wrong_bits else "no wrong bit"]
    if counts.frames:
        unit = "frames" if counts.bits else "packets"
        parts += [f"FER {watch.fer:.2e}"] * bool(counts.wrong_frames)
        parts += [f"{counts.wrong_frames} of {counts.frames} {unit} wrong"]
    if not math.isnan(watch.present_goodput) and (counts.frames or counts.good_bits):
        parts += [f"goodput {watch.present_goodput:.4g} {watch.goodput_unit}"]
    if not parts and watch.has_meters:
        return "Nothing has arrived yet"
    parts = parts or ["Error rates and goodput are shown where the destination is"]
    if not math.isnan(latency := watch.latency()):
        parts += [f"latency {latency:.2f} s, until acknowledged"]
    elif not math.isnan(round_seconds):
        parts += [f"latency {LATENCY_ROUNDS * round_seconds:.2g} s, without losses"]
    return "      ".join(parts)


class MonitorWindow(Qt.QWidget):
    """Make it before the flowgraph starts, and give it a `Watch` by `follow`."""

    def __init__(self, top: Any, spectrum: panels.Spectrum | None = None) -> None:
        super().__init__()
        self.headline = Qt.QLabel()
        self.headline.setTextFormat(Qt.Qt.PlainText)
        self.headline.setWordWrap(True)
        self.headline.setStyleSheet("font-size: 13pt")
        self.remark = Qt.QLabel()
        self.remark.setTextFormat(Qt.Qt.PlainText)
        self.remark.setWordWrap(True)
        self.remark.hide()
        self.errors, self.goodput = panels.ErrorRates(), panels.Goodput()
        self.symbols, self.network = panels.Constellation(top), NetworkPanel()
        self._panels: list[Any] = [self.network, self.goodput, self.errors, self.symbols]
        self._panels += [panels.Slots(), *filter(None, [spectrum])]
        for panel in self._panels:
            panel.widget.setMinimumSize(300, 240)
            panel.widget.setSizePolicy(Qt.QSizePolicy.Ignored, Qt.QSizePolicy.Ignored)
        grid = Qt.QGridLayout(self)
        grid.addWidget(self.headline, 0, 0, 1, _COLUMNS)
        grid.addWidget(self.remark, 3, 0, 1, _COLUMNS)
        for row in (1, 2):
            grid.setRowStretch(row, 1)
        for column in range(_COLUMNS):
            grid.setColumnStretch(column, 1)
        self.setSizePolicy(Qt.QSizePolicy.Expanding, Qt.QSizePolicy.Expanding)
        self._timer = Qt.QTimer(self)
        self._timer.timeout.connect(self._look)

    def sizeHint(self) -> Any:  # noqa: N802 - Qt's name
        return Qt.QSize(*_SIZE)

    def follow(
        self,
        watch: Watch,
        failure: Callable[[], str] = str,
        remark: Callable[[], str] = str,
        round_seconds: float = math.nan,
    ) -> None:
        """Once `failure` has a text, that is shown, and the panels stand still.

        A text of `remark` is shown below the panels. On the air, give the `round_seconds`.
        """
        self.watch, self._failure, self._started = watch, failure, time.monotonic()
        self._remark, self._round_seconds = remark, round_seconds
        # A relay counts nothing, and a source may never listen. Their panels would stay blank.
        listens = any(watch.shown == receiver for _, receiver in watch.network.heard)
        blank = [self.goodput, self.errors] * (not watch.has_meters) + [self.symbols] * (
            not listens
        )
        self._panels = [panel for panel in self._panels if panel not in blank]
        half = len(self._panels) // 2
        for row, shown in enumerate((self._panels[:half], self._panels[half:]), 1):
            for number, panel in enumerate(shown):
                span = _COLUMNS // len(shown)
                self.layout().addWidget(panel.widget, row, number * span, 1, span)
        self._timer.start(_LOOK_MILLISECONDS)

    def _look(self) -> None:
        if failure := self._failure():
            self.headline.setText(failure)
            self.headline.setStyleSheet("font-size: 13pt; color: #B00020")
            self._timer.stop()
            return
        self.remark.setText(self._remark())
        self.remark.setVisible(bool(self.remark.text()))
        self.watch.look()
        self.headline.setText(_headline(self.watch, self._round_seconds))
        for panel in self._panels:
            panel.show_state(self.watch, time.monotonic() - self._started)


class Monitor(Part):
    """Shows the nodes and stations of a flowgraph, without wires. Its `window` is the widget."""

    stage = 3

    def __init__(self, top: Any, network: Network) -> None:
        self._board, self._network = Board.of(top, "a Monitor"), network
        self.window = MonitorWindow(top)
        if isinstance(top, Qt.QWidget):  # GRC's window scrolls, and so ignores what it holds
            wanted = self.window.sizeHint().grownBy(Qt.QMargins(20, 100, 20, 20))
            top.resize(top.size().expandedTo(wanted).boundedTo(top.screen().availableSize()))
        self.watch: Watch | None = None
        self._board.add(self)

    def finish(self) -> None:
        network = self._network
        nodes = {n.node_name: n for n in self._board.all(LiveNode) if n.network is network}
        stations = self._board.all(StationBlock)
        if not nodes:
            raise InputError("the Monitor finds no node or Station of its network in the flowgraph")
        # The constellation is the first node's: a destination's, or one that listens at all.
        listeners = {name for slot in network.slots for name in slot.receivers}
        ends = [flow.destination for flow in network.flows]
        order = sorted(nodes, key=lambda name: (name not in ends, name not in listeners))
        watched = {name: Watched(nodes[name], (nodes[name], "heard")) for name in order}
        clock = next((each.station for each in stations if each.station), None)
        meters = [
            meter for flow in network.flows if (meter := flow_meter(self._board, network, flow))
        ]
        status = clock.receiver.status if clock else None
        self.watch = Watch(self._board.top, network, watched, meters, status)
        seconds = clock.air.round_seconds(clock.network) if clock else math.nan
        board = self._board
        self.window.follow(self.watch, lambda: board.failure, lambda: board.remark, seconds)

    def set_network(self, network: Network) -> None:
        if can_follow(self._network, network):
            self._network = network
            if self.watch:
                self.watch.restart(network)
