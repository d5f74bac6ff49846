# SPDX-License-Identifier: GPL-3.0-or-later
"""The monitor's drawing of the network: its nodes, and an arrow with the SNR of each link."""

import cmath
import math
from typing import Any

from PyQt5 import Qt

from ..model.network import Network
from .watch import Watch

_HEARD, _UNHEARD, _ELSEWHERE = Qt.QColor("#0072B2"), Qt.QColor("#999999"), Qt.QColor("#E6E6E6")
_HERE = Qt.QColor("#CFE6F5")
_ARROW, _APART = 9, 7  # pixels


def _places(network: Network) -> dict[str, complex]:
    """Put the nodes on the unit circle, with the first flow going from left to right."""
    flow = network.flows[0]
    others = [name for name in network.names if name not in (flow.source, flow.destination)]
    above, below = others[: math.ceil(len(others) / 2)], others[math.ceil(len(others) / 2) :]
    places = {flow.source: -1 + 0j, flow.destination: 1 + 0j}
    for arc, turn in ((above, 1j), (below, -1j)):
        for number, name in enumerate(arc, 1):
            places[name] = -cmath.exp(turn * math.pi * number / (len(arc) + 1))
    if above and not below:  # use the whole height
        places = {name: at + 1j * (at.imag + 1) for name, at in places.items()}
    return places


def _point(at: complex) -> Any:
    return Qt.QPointF(at.real, at.imag)


class NetworkPanel(Qt.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.widget = self
        self._watch: Watch | None = None
        self.labels: dict[tuple[str, str], str] = {}
        """What stands on each link. One that the scheme uses, but that nobody reports, has a ?."""

    def show_state(self, watch: Watch, _seconds: float) -> None:
        self._watch, network, levels = watch, watch.network, watch.snr_db()
        used = [ends for ends in sorted(network.heard) if network.gain(*ends, otherwise=0)]
        self.labels = {ends: "not heard" if watch.hears_of(ends[1]) else "?" for ends in used}
        self.labels |= {ends: f"{db:.0f} dB" for ends, db in levels.items()}
        self.update()

    def _box(self, painter: Any, at: complex, text: str, fill: Any, edge: Any) -> None:
        box = Qt.QRectF(self.fontMetrics().boundingRect(text)).adjusted(-5, -2, 5, 2)
        box.moveCenter(_point(at))
        painter.setPen(edge)
        painter.setBrush(fill)
        painter.drawRoundedRect(box, 5, 5)
        painter.setPen(Qt.Qt.black)
        painter.drawText(box, Qt.Qt.AlignCenter, text)

    def _arrow(self, painter: Any, start: complex, end: complex, is_heard: bool) -> None:
        colour, along = _HEARD if is_heard else _UNHEARD, (end - start) / abs(end - start)
        painter.setPen(Qt.QPen(colour, 2, Qt.Qt.SolidLine if is_heard else Qt.Qt.DashLine))
        painter.drawLine(_point(start), _point(end))
        painter.setPen(Qt.Qt.NoPen)
        painter.setBrush(colour)
        tip = start + 0.78 * (end - start)
        corners = tip, *(tip - _ARROW * along * (1.4 + side) for side in (0.6j, -0.6j))
        painter.drawPolygon(Qt.QPolygonF([*map(_point, corners)]))

    def paintEvent(self, _event: Any) -> None:  # noqa: N802 - Qt's name
        painter, line = Qt.QPainter(self), self.fontMetrics().height()
        painter.setRenderHint(Qt.QPainter.Antialiasing)
        painter.fillRect(self.rect(), Qt.Qt.white)
        painter.setPen(Qt.Qt.black)
        title = self.rect().adjusted(0, line // 3, 0, 0)
        painter.drawText(title, Qt.Qt.AlignHCenter, "The network, and each link's mean SNR")
        if not (watch := self._watch):
            return
        margin = max(map(self.fontMetrics().width, watch.network.names)) / 2 + 10
        across, down = self.width() / 2 - margin, self.height() / 2 - 2.2 * line
        centre = complex(self.width() / 2, self.height() / 2 + 0.7 * line)
        places = {
            name: centre + complex(across * at.real, down * at.imag)
            for name, at in _places(watch.network).items()
        }
        texts = []
        for (sender, receiver), label in self.labels.items():
            start, end = places[sender], places[receiver]
            is_two_way = (receiver, sender) in self.labels
            aside = 1j * _APART * (end - start) / abs(end - start) * is_two_way
            self._arrow(painter, start + aside, end + aside, label.endswith("dB"))
            # Off the middle, where the links across the circle meet.
            share = 0.36 if is_two_way or len(places) > 3 else 0.5
            texts.append((start + share * (end - start) + aside, label))
        for at, label in texts:
            self._box(painter, at, label, Qt.Qt.white, Qt.Qt.NoPen)
        for name, at in places.items():
            self._box(painter, at, name, _HERE if name in watch.local else _ELSEWHERE, Qt.Qt.black)
