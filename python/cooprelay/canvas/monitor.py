# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of a running network, for flowgraphs and for `cooprelay node --gui`."""

import math
import time
from collections.abc import Callable
from typing import Any

from PyQt5 import Qt

from ..base.errors import InputError
from ..model.network import Network
from . import panels
from .board import Board, Part
from .nodes import LiveNode, can_follow
from .station import StationBlock, flow_meter
from .watch import Watch, Watched

_LOOK_MILLISECONDS = 200
_SIZE = 1150, 640


def _headline(watch: Watch) -> str:
    counts, parts = watch.counts, []
    if counts.bits:
        parts += [f"BER {watch.ber:.2e}" if counts.wrong_bits else "no wrong bit"]
    if counts.frames:
        unit = "frames" if counts.bits else "packets"
        parts += [f"FER {watch.fer:.2e}"] * bool(counts.wrong_frames)
        parts += [f"{counts.wrong_frames} of {counts.frames} {unit} wrong"]
    if not math.isnan(watch.goodput) and (counts.frames or counts.good_bits):
        parts += [f"goodput {watch.goodput:.4g} {watch.goodput_unit}"]
    if parts:
        return "      ".join(parts)
    if watch.has_meters:
        return "Nothing has arrived yet"
    return "Error rates and goodput are shown where the destination is"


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
        self._panels: list[Any] = [
            panels.Constellation(top),
            self.errors,
            panels.Links(),
            panels.Slots(),
            self.goodput,
        ]
        grid = Qt.QGridLayout(self)
        grid.addWidget(self.headline, 0, 0, 1, 3)
        grid.addWidget(self.remark, 3, 0, 1, 3)
        places = [(1, 0), (1, 2) if spectrum else (1, 1, 1, 2), (2, 0), (2, 1), (2, 2)]
        if spectrum:
            self._panels.append(spectrum)
            places.append((1, 1))
        for panel, place in zip(self._panels, places, strict=True):
            panel.widget.setMinimumSize(300, 240)
            panel.widget.setSizePolicy(Qt.QSizePolicy.Ignored, Qt.QSizePolicy.Ignored)
            grid.addWidget(panel.widget, *place)
        for row, stretch in ((1, 5), (2, 4)):
            grid.setRowStretch(row, stretch)
        for column in range(3):
            grid.setColumnStretch(column, 1)
        self.setSizePolicy(Qt.QSizePolicy.Expanding, Qt.QSizePolicy.Expanding)
        self._timer = Qt.QTimer(self)
        self._timer.timeout.connect(self._look)

    def sizeHint(self) -> Any:  # noqa: N802 - Qt's name
        return Qt.QSize(*_SIZE)

    def follow(
        self, watch: Watch, failure: Callable[[], str] = str, remark: Callable[[], str] = str
    ) -> None:
        """Once `failure` has a text, that is shown, and the panels stand still.

        A text of `remark` is shown below the panels.
        """
        self.watch, self._failure, self._started = watch, failure, time.monotonic()
        self._remark = remark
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
        self.headline.setText(_headline(self.watch))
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
        clock = next((each.station.receiver for each in stations if each.station), None)
        meters = [
            meter for flow in network.flows if (meter := flow_meter(self._board, network, flow))
        ]
        status = clock.status if clock else None
        self.watch = Watch(self._board.top, network, watched, meters, status)
        self.window.follow(self.watch, lambda: self._board.failure, lambda: self._board.remark)

    def set_network(self, network: Network) -> None:
        if can_follow(self._network, network):
            self._network = network
            if self.watch:
                self.watch.restart(network)
