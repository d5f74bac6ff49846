# SPDX-License-Identifier: GPL-3.0-or-later
"""The air between stations, simulated: their radios' clocks, faults and noise, and the links."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import gnuradio.blocks as stock
import gnuradio.filter as gr_filter
import numpy as np

from .._native import blocks
from ..air import timing_master
from ..air.front_end import FrontEnd
from ..air.oscillator import MODEL_ADVANCE, Oscillator, stock_seed
from ..air.station import Antennas
from ..base.listener import Port
from ..model.configs import link_config
from ..model.network import Network
from .waveform_settings import WaveformSettings


def air_paths(network: Network, paths: Iterable[Any] | None = None) -> list[blocks.air_path]:
    """Describe links as `block_fading` takes them, by default all those of the network."""
    return [
        blocks.air_path(
            link=link_config(network, getattr(each, "link", each)),
            delay=each.delay + 2 * MODEL_ADVANCE,  # which the two clocks take back
        )
        for each in (network.air_links if paths is None else paths)
    ]


class SimulatedAir:
    """Connects the antennas of all nodes. The waveform medium and GRC's Air Channel both use it.

    Round r has the link medium's fading for trial r - `warm_up`.
    """

    def __init__(
        self,
        top: Any,
        network: Network,
        settings: WaveformSettings,
        seed: int,
        antennas: Mapping[str, Antennas],
        rounds: range | None = None,
        warm_up: int = 0,
    ) -> None:
        self._top, self._network, self._settings = top, network, settings
        first = rounds.start if rounds else 0
        self._random = np.random.default_rng([seed, first])
        # Apart, so that a front end changes no other draw.
        self._phase_random = np.random.default_rng([seed, first, 1])
        self._noise_sources: list[tuple[str, blocks.clock_model]] = []
        self.oscillators = self._oscillators()
        config = settings.config(network, rounds)
        self._fading = blocks.block_fading(config, self._paths(network), seed, warm_up)

        sent = [port for name in network.names for port in self._sent(name, antennas[name])]
        for index, port in enumerate(sent):
            top.connect(port, (self._fading, index))
        arriving = ((self._fading, index) for index in itertools.count())
        self.received: dict[str, list[Port]] = {}
        """By node, what each of its antennas receives."""
        for name in network.names:
            self.received[name] = self._heard(name, [next(arriving) for _ in antennas[name].fed])
            for port, sinks in zip(self.received[name], antennas[name].fed, strict=True):
                for sink in sinks:
                    top.connect(port, sink)

    def set_network(self, network: Network) -> None:
        """Take the links and the noise of a network with the same nodes and slots."""
        self._fading.set_paths(self._paths(network))
        for name, clock in self._noise_sources:
            noise = network.noise[network.index(name)]
            clock.set_noise_voltage(self._settings.noise_voltage(noise))

    def _paths(self, network: Network) -> list[blocks.air_path]:
        return air_paths(network, self._settings.moving_links(network))

    def _oscillators(self) -> dict[str, Oscillator]:
        """Only differences matter, so the master's clock is the air's."""
        settings, ppm = self._settings, {}
        for name in self._network.names:
            drawn = self._random.uniform(-settings.ppm, settings.ppm) * (
                settings.timing == "beacon"
            )
            given = settings.faults_of(name).ppm
            ppm[name] = drawn if given is None else given
        reference = ppm[timing_master(self._network)]
        return {
            name: Oscillator(settings, ppm[name] - reference, settings.faults_of(name).offset_hz)
            for name in ppm
        }

    def _through(self, port: Port, *chain: Any) -> Port:
        self._top.connect(port, *chain)
        return chain[-1], 0

    def _front_end(self, name: str) -> tuple[FrontEnd, int]:
        """Return a node's faults, and a seed for one of its oscillators."""
        faults = self._settings.overlaid(self._settings.faults_of(name))
        return faults, stock_seed(self._phase_random)

    def _keep_pace(self, ports: Iterable[Port], ratio: float) -> list[Port]:
        """Silence needs no clock model, but must pass at the rate of the node's clock."""
        if ratio == 1:
            return list(ports)
        return [self._through(port, gr_filter.mmse_resampler_cc(0, ratio)) for port in ports]

    def _sent(self, name: str, antennas: Antennas) -> list[Port]:
        oscillator = self.oscillators[name]
        if not self._settings.ever_sends(self._network, name):
            return self._keep_pace(antennas.feeding, oscillator.epsilon)
        radio, seed = self._front_end(name)
        return [
            self._through(port, *radio.transmit_chain(seed), oscillator.transmit_clock())
            for port in antennas.feeding
        ]

    def _heard(self, name: str, arriving: list[Port]) -> list[Port]:
        oscillator, network = self.oscillators[name], self._network
        if not self._settings.ever_listens(network, name):
            return self._keep_pace(arriving, 1 / oscillator.epsilon)
        (radio, seed), dc, heard = self._front_end(name), self._settings.faults_of(name).dc, []
        for port in arriving:
            noise = network.noise[network.index(name)]
            clock = oscillator.receive_clock(noise, stock_seed(self._random))
            self._noise_sources.append((name, clock))
            offset = [stock.add_const_cc(dc)] if dc else []
            heard.append(self._through(port, clock, *radio.receive_chain(seed), *offset))
        return heard
