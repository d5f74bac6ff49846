# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated air on the canvas: each node's front end, and the channel between them all."""

from dataclasses import replace
from typing import Any

import gnuradio.blocks as stock
import numpy as np
from gnuradio import gr

from .._native import blocks
from ..air import NOTE_BYTES, Air, front_end, timing_master
from ..air.channels import Oscillator, air_paths, stock_seed
from ..base.errors import InputError
from ..base.parameters import Number, as_text, read_table
from ..media.waveform import WaveformMedium
from ..schemes.network import Network
from .antennas import Antennas, nodes_of
from .board import Board, Part
from .defaults import chosen_air
from .nodes import can_follow


class FrontEnd(Antennas):
    """A node's clock, noise and analogue faults, from the stock channel models.

    `faults` are the `image_db`, `phase_noise_deg`, `droop_db` and `compression_db` of docs/air.md.
    """

    stage = 1

    def __init__(self, top: Any, ppm: float = 0, node: str = "", **faults: float | None) -> None:
        super().__init__(top, "Front End", node)
        self.ppm: float = Number(-500, 500).read("ppm", ppm)
        self.faults = read_table(front_end.FrontEnd, faults)

    def finish(self) -> None:
        if not self.board.all(AirChannel):
            raise InputError("a Front End needs an Air Channel in its flowgraph")


class AirChannel(Part):
    """The network's links between all front ends, which need no wires to it.

    With `real_time`, the samples flow no faster than the air's `sample_rate`. Without an `air`,
    it takes the flowgraph's.
    """

    def __init__(
        self,
        top: Any,
        network: Network,
        air: Air | None = None,
        seed: int = 1,
        real_time: bool = True,
    ) -> None:
        self._board = Board.of(top, "an Air Channel")
        if self._board.all(AirChannel):
            raise InputError("a flowgraph has room for one Air Channel, but this has two")
        air = chosen_air(top, air, "Air Channel")
        WaveformMedium(**vars(air), ppm=0).check(network)
        self.network, self.air = network, air.settled(network)
        self._seed, self._real_time = seed, real_time
        self._fading: blocks.block_fading | None = None
        self._noise_sources: list[tuple[str, Any]] = []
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

    def _oscillators(self, ends: dict[str, FrontEnd]) -> dict[str, Oscillator]:
        master = timing_master(self.network)
        apart = {name: end.ppm - ends[master].ppm for name, end in ends.items()}
        for name in (name for name in apart if abs(apart[name]) > self.air.tolerance_ppm):
            raise InputError(
                f"{name}'s clock is {as_text(apart[name])} ppm from {master}'s, so it would never "
                f"find it: the Air's tolerance_ppm is {as_text(self.air.tolerance_ppm)}"
            )
        return {name: Oscillator(self.air, ppm) for name, ppm in apart.items()}

    def finish(self) -> None:
        network, connect, ends = self.network, self._board.top.connect, self._front_ends()
        stations = [station for end in ends.values() if (station := end.station())]
        # Acknowledgements need room. Only Stations take their Air from here, and so would know.
        if len(stations) == len(ends) and any(station.carries_data for station in stations):
            self.air = replace(self.air, note_bytes=self.air.note_bytes or NOTE_BYTES)
        oscillators, random = self._oscillators(ends), np.random.default_rng(self._seed)
        fading = blocks.block_fading(self.air.config(network), air_paths(network), self._seed)
        inputs = outputs = 0
        for member in network.nodes:
            end, clock = ends[member.name], oscillators[member.name]
            feeding, fed = end.wires(member)
            if station := end.station():
                station.open(self.air, is_simulated=True)
            sending, hearing = stock_seed(random), stock_seed(random)
            for source in feeding:
                chain = *end.faults.transmit_chain(sending), clock.transmitter()
                connect(source, *chain, (fading, inputs))
                inputs += 1
            for sinks in fed:
                model = clock.receiver(member.noise, stock_seed(random))
                self._noise_sources.append((member.name, model))
                chain = model, *end.faults.receive_chain(hearing), *self._pace(outputs)
                connect((fading, outputs), *chain)
                outputs += 1
                for sink in sinks:
                    connect(chain[-1], sink)
        self._fading = fading

    def _pace(self, stream: int) -> list[Any]:
        """All streams move together, so one throttle holds them all."""
        is_needed = self._real_time and stream == 0
        return [stock.throttle(gr.sizeof_gr_complex, self.air.sample_rate)] if is_needed else []

    def set_network(self, network: Network) -> None:
        if not can_follow(self.network, network):
            return
        self.network = network
        if self._fading:
            self._fading.set_paths(air_paths(network))
        for name, model in self._noise_sources:
            model.set_noise_voltage(self.air.noise_voltage(network.noise[network.index(name)]))
