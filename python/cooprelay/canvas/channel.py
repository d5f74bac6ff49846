# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated air on the canvas: each node's front end, and the channel between them all."""

from dataclasses import replace
from typing import Any

import gnuradio.blocks as stock
from gnuradio import gr

from ..air import NOTE_BYTES, Air, timing_master
from ..air.front_end import NodeFaults
from ..air.station import Antennas
from ..base.errors import InputError
from ..base.notices import tell_once
from ..base.parameters import Number, as_text, read_table, read_value
from ..media.simulated_air import SimulatedAir
from ..media.waveform import WaveformMedium
from ..media.waveform_settings import WaveformSettings
from ..model.network import Network
from .antennas import StationEnd, nodes_of
from .board import Board, Part
from .defaults import chosen_air
from .nodes import can_follow


class FrontEnd(StationEnd):
    """A node's clock, noise and analogue faults.

    `faults` are the `image_db`, `phase_noise_deg`, `droop_db` and `compression_db` of docs/air.md.
    """

    stage = 1

    def __init__(self, top: Any, ppm: float = 0, node: str = "", **faults: float | None) -> None:
        super().__init__(top, "Front End", node)
        self.ppm: float = Number(-500, 500).read("ppm", ppm)
        self.faults = read_table(NodeFaults, {"ppm": self.ppm, **faults})

    def finish(self) -> None:
        if not self.board.all(AirChannel):
            raise InputError("a Front End needs an Air Channel in its flowgraph")


class AirChannel(Part):
    """The network's links between all front ends, which need no wires to it.

    With `real_time`, the samples flow no faster than the air's `sample_rate`. Without an `air`,
    it takes the flowgraph's. With `doppler_hz`, the links fade continuously.
    """

    def __init__(
        self,
        top: Any,
        network: Network,
        air: Air | None = None,
        seed: int = 1,
        real_time: bool = True,
        doppler_hz: float | None = None,
    ) -> None:
        self._board = Board.of(top, "an Air Channel")
        if self._board.all(AirChannel):
            raise InputError("a flowgraph has room for one Air Channel, but this has two")
        air = chosen_air(top, air, "Air Channel")
        self._doppler_hz = read_value(WaveformSettings, "doppler_hz", doppler_hz)
        medium = WaveformMedium(**vars(air), ppm=0, doppler_hz=self._doppler_hz)
        medium.check(network)
        if doppler_hz:
            notices = medium.notices(network)
            tell_once(each for each in notices if each.setting == "waveform.doppler_hz")
        self.network, self.air = network, air.settled(network)
        self._seed, self._real_time, self._note_bytes = seed, real_time, air.note_bytes
        self._simulated: SimulatedAir | None = None
        self._board.add(self)

    def _front_ends(self) -> dict[str, FrontEnd]:
        ends = self._board.all(FrontEnd)
        names = nodes_of(ends)
        for name in names:
            self.network.index(name)
        if missing := [name for name in self.network.names if name not in names]:
            raise InputError(
                f"the network has {' and '.join(missing)}, but the flowgraph has not. Copy a "
                "Station with its Front End, and choose that node in it"
            )
        return dict(zip(names, ends, strict=True))

    def _settings(self, ends: dict[str, FrontEnd]) -> WaveformSettings:
        master = timing_master(self.network)
        for name, end in ends.items():
            if abs(apart := end.ppm - ends[master].ppm) > self.air.tolerance_ppm:
                raise InputError(
                    f"{name}'s clock is {as_text(apart)} ppm from {master}'s, so it would never "
                    f"find it: the Air's tolerance_ppm is {as_text(self.air.tolerance_ppm)}"
                )
        nodes = tuple((name, end.faults) for name, end in ends.items())
        return WaveformSettings(**vars(self.air), ppm=0, doppler_hz=self._doppler_hz, nodes=nodes)

    def finish(self) -> None:
        network, top, ends = self.network, self._board.top, self._front_ends()
        stations = [station for end in ends.values() if (station := end.station())]
        # Acknowledgements need room. Only Stations take their Air from here, and so would know.
        if len(stations) == len(ends) and any(station.carries_data for station in stations):
            self.air = replace(self.air, note_bytes=self._note_bytes or NOTE_BYTES)
        settings = self._settings(ends)
        antennas = {node.name: ends[node.name].wires(node) for node in network.nodes}
        for station in stations:
            station.open(self.air, is_simulated=True)
        if self._real_time:  # all streams move together, so one throttle holds them all
            throttle = stock.throttle(gr.sizeof_gr_complex, self.air.sample_rate)
            feeding, (first, *others) = antennas[network.names[0]]
            antennas[network.names[0]] = Antennas(feeding, [[(throttle, 0)], *others])
            for sink in first:
                top.connect(throttle, sink)
        self._simulated = SimulatedAir(top, network, settings, self._seed, antennas)

    def set_network(self, network: Network) -> None:
        if can_follow(self.network, network):
            self.network = network
            if self._simulated:
                self._simulated.set_network(network)
