# SPDX-License-Identifier: GPL-3.0-or-later
"""Ends a flowgraph of stations once its data are delivered.

The air never ends by itself. Stopping the flowgraph would lose what is still on its way to a sink,
so the stations' received streams are ended instead, and the end travels down from there.
"""

import threading
from collections.abc import Callable
from typing import Any

import gnuradio.blocks as stock
from gnuradio import gr

from .board import Board, Part
from .streams import Outlet

_LOOK_SECONDS = 0.05
_ENDLESS = 2**63 - 1


class Ending(Part):
    """The one of a board. Stations tell it what to wait for."""

    stage = 4

    def __init__(self, board: Board) -> None:
        self._board = board
        self.stations: list[Any] = []
        self.transfers: list[Callable[[], bool]] = []
        """Each says whether it is over. The flowgraph ends when all are."""
        self.outlets: list[Outlet] = []
        """It also ends when the sink of any of these has, as GNU Radio's flowgraphs do."""
        self._heads: list[Any] = []
        board.add(self)

    @classmethod
    def of(cls, board: Board) -> "Ending":
        made = board.all(cls)
        return made[0] if made else cls(board)

    def finish(self) -> None:
        """A stream ends with any of its readers, so the Head need not stand in the signal's way."""
        for station in self.stations if self.transfers or self.outlets else ():
            self._heads.append(stock.head(gr.sizeof_gr_complex, _ENDLESS))
            station.connect(station, self._heads[-1], stock.null_sink(gr.sizeof_gr_complex))

    def on_start(self) -> None:
        if self._heads:
            threading.Thread(target=self._await_end, daemon=True).start()

    def on_end(self) -> None:
        for head in self._heads:  # for another start
            head.set_length(_ENDLESS)

    def _await_end(self) -> None:
        while not self._board.has_stopped.wait(_LOOK_SECONDS):
            are_over = [is_over() for is_over in self.transfers]
            if is_delivered := bool(are_over) and all(are_over):
                self._board.remark = "All data have arrived, and the flowgraph has ended"
            if is_delivered or any(outlet.has_lost_its_sink for outlet in self.outlets):
                self._board.has_stopped.set()
                for head in self._heads:
                    head.set_length(0)
