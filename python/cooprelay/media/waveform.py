# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample streams through channel models: real acquisition, estimation and signalling."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any

import gnuradio.blocks as stock
import gnuradio.filter as gr_filter
import numpy as np

from .._native import blocks
from ..air import Air, Station, timing_master
from ..air.channels import (
    LinkChanges,
    NodeFaults,
    Oscillator,
    Path,
    Port,
    air_paths,
    moving_fading,
    paths_of,
    stock_seed,
)
from ..air.front_end import FrontEnd
from ..air.recording import RecordedFlowgraph, Recorder
from ..base.errors import InputError, RunError
from ..base.notices import Notice, tell_once
from ..base.parameters import Integer, Number, TablesByName, as_text, optional, parameter
from ..base.supervised import SupervisedTopBlock
from ..schemes.metrics import Counts, Outcomes
from ..schemes.network import Link, Network
from ..schemes.wiring import link_network
from .medium import Medium, Played, check_run, require_clean, run_to_end
from .traffic import Traffic
from .waveform_notices import notices, rounds_to_start

_SAMPLES_PER_BATCH = 5_000_000
_ROUNDS_PER_BATCH = (50, 1000)
_LAST_ROUND = 2**32


@dataclasses.dataclass(frozen=True)
class WaveformMedium(Medium, FrontEnd, Air):
    """The settings of `Air`, and of the simulated radios and paths between the stations.

    A receiver hears y[n] = exp(j2πνn)·Σ (h ∗ x)((1 + ε)·n) + noise, where ν is its carrier's offset
    and ε its clock's. docs/air.md lists the settings.
    """

    name = "waveform"
    ppm: float = parameter(
        5.0, Number(0, 500), "Each node's clock is off by up to this, drawn for each run"
    )
    doppler_hz: float | None = parameter(
        None,
        optional(Number(0, 1e6)),
        "Fade continuously, through the stock fading models; null keeps the scheme's block fading",
    )
    warm_up: int = parameter(
        8, Integer(0, 10_000), "The fewest rounds before each run's trials, for the nodes to lock"
    )
    nodes: tuple[tuple[str, NodeFaults], ...] = parameter(
        (), TablesByName(NodeFaults), "Faults of single nodes"
    )
    links: tuple[tuple[str, LinkChanges], ...] = parameter(
        (), TablesByName(LinkChanges), "Changes to single links, named as 'source>relay'"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 2 * self.ppm > self.tolerance_ppm:
            raise InputError(
                f"ppm is {as_text(self.ppm)}, so two clocks may differ by twice that; "
                f"tolerance_ppm is {as_text(self.tolerance_ppm)}, but must be at least as much"
            )

    def air(self) -> Air:
        return Air(**{field.name: getattr(self, field.name) for field in dataclasses.fields(Air)})

    def settings(self) -> dict[str, Any]:
        settings = super().settings()
        return settings | {key: dict(settings[key]) for key in ("nodes", "links")}

    def check(self, network: Network) -> None:
        Air.check(self, network)
        if self.doppler_hz is None and any(link.fading == "symbol" for link in network.links):
            raise InputError(
                "no receiver can measure a channel that is drawn anew for each symbol; "
                "use the link medium, or set waveform.doppler_hz"
            )
        for link in network.links if self.doppler_hz is not None else ():
            if link.fades and link.nakagami_m != 1:
                raise InputError(
                    f"{link.name} has Nakagami fading, which the stock fading models of "
                    "waveform.doppler_hz lack; leave that out, or choose rayleigh or rician"
                )
        for name, _ in self.nodes:
            network.index(name)
        paths_of(network, dict(self.links))

    def _own_notices(self, network: Network) -> Iterator[Notice]:
        return notices(self, network)

    def ever_sends(self, network: Network, name: str) -> bool:
        return self.note_bytes > 0 or any(name in slot.senders for slot in network.slots)

    def ever_listens(self, network: Network, name: str) -> bool:
        return self.note_bytes > 0 or any(name in slot.receivers for slot in network.slots)

    def paths(self, network: Network, changes: Mapping[str, LinkChanges]) -> list[Path]:
        """Return the paths that are simulated: those from a sender to a listener."""
        return [
            path
            for path in paths_of(network, changes)
            if self.ever_sends(network, path.link.sender)
            and self.ever_listens(network, path.link.receiver)
        ]

    def links_of(self, network: Network) -> list[Link]:
        return [path.link for path in self.paths(network, dict(self.links))]

    def keeps_links(self) -> bool:
        is_changed = any(change.gain_db or change.taps for _, change in self.links)
        return self.doppler_hz is None and not is_changed

    def warm_up_rounds(self, network: Network) -> int:
        """Return `warm_up`, or more if the nodes need longer before they can play a trial."""
        return max(self.warm_up, rounds_to_start(self, network))

    def batch(self, network: Network) -> int:
        fewest, most = _ROUNDS_PER_BATCH
        rounds = min(max(_SAMPLES_PER_BATCH // self.config(network).round_samples(), fewest), most)
        return rounds * self.lanes_of(network)

    def trials_per_draw(self, network: Network) -> int:
        """Those of a round, or of the rounds in one Doppler period.

        The first zero of Jakes's correlation is at 0.38 of that period.
        """
        if all(link.fading == "none" for link in network.links):
            return 1
        lanes = self.lanes_of(network)
        if self.doppler_hz is None:
            return lanes
        cycles_per_round = self.doppler_hz * self.round_seconds(network)
        return lanes * math.ceil(1 / max(cycles_per_round, lanes / self.batch(network)))

    def play(self, network: Network, seed: int, trials: range) -> dict[str, Outcomes]:
        return WaveformFlowgraph(network, seed, trials, self, quiet=True).run()


class WaveformFlowgraph(RecordedFlowgraph):
    """A network's stations around channel models, with seeded payload and error counters.

    With K lanes, trial t is a lane of round t // K + `warm_up_rounds`, and has the fading of
    trial t // K on the link medium. With `trials` None it runs from `start` to `stop`.
    Without `traffic`, connect your own blocks to the ports of
    `nodes` and `stations`. `replace` puts blocks or `PythonNode`s in place of the nodes it names.
    `run` and `stop` raise any exception of a Python block. `quiet` leaves out the notices.
    """

    def __init__(
        self,
        network: Network,
        seed: int,
        trials: range | None,
        medium: WaveformMedium | None = None,
        *,
        replace: Mapping[str, Any] | None = None,
        recorder: Recorder | None = None,
        traffic: bool = True,
        quiet: bool = False,
    ) -> None:
        self._medium = medium = medium or WaveformMedium()
        medium.check(network)
        check_run(seed, range(0) if trials is None else trials)
        network = network.replacing(replace)
        if not quiet:
            tell_once(medium.notices(network))
        self._network, self._seed, self._trials, self._recorder = network, seed, trials, recorder
        self._air = medium.settled(network).air()
        self._warm_up = medium.warm_up_rounds(network) if traffic else medium.warm_up
        self._lanes = lanes = self._air.lanes_of(network)
        self._rounds = None
        if trials is not None:
            self._rounds = range(trials.start // lanes, -(-trials.stop // lanes) + self._warm_up)
        if self._rounds and self._rounds.stop > _LAST_ROUND:
            raise InputError(f"rounds on the air are numbered up to {_LAST_ROUND}")
        first = trials.start // lanes if trials else 0
        self._random = np.random.default_rng([seed, first])
        # Apart, so that a front end changes no other draw.
        self._phase_random = np.random.default_rng([seed, first, 1])

        self.top = SupervisedTopBlock("cooprelay waveform")
        self.stations = {name: self._station(name) for name in network.names}
        self.nodes = {name: station.node for name, station in self.stations.items()}
        self.oscillators = self._oscillators()
        self._receive(self._propagate(self._transmit()))
        self.traffic = Traffic(self.top, network, self.nodes, seed) if traffic else None

    def _station(self, name: str) -> Station:
        network, loop = self._network, None
        if network.has_loop(name):
            loop = blocks.loop_channel(
                link_network(network), network.index(name), self._seed, self._warm_up
            )
        return Station(
            self.top,
            network,
            name,
            self._air,
            rounds=self._rounds,
            continuous=True,
            between=loop,
        )

    def _faults(self, name: str) -> NodeFaults:
        return dict(self._medium.nodes).get(name, NodeFaults())

    def _oscillators(self) -> dict[str, Oscillator]:
        """Only differences matter, so the master's clock is the medium's."""
        medium, ppm = self._medium, {}
        for name in self.stations:
            drawn = self._random.uniform(-medium.ppm, medium.ppm) * (medium.timing == "beacon")
            given = self._faults(name).ppm
            ppm[name] = drawn if given is None else given
        reference = ppm[timing_master(self._network)]
        return {
            name: Oscillator(medium, ppm[name] - reference, self._faults(name).offset_hz)
            for name in self.stations
        }

    def _through(self, port: Port, *chain: Any) -> Port:
        self.top.connect(port, *chain)
        return chain[-1], 0

    def _front_end(self, name: str) -> tuple[FrontEnd, int]:
        """Return a node's faults, and a seed for one of its oscillators."""
        return self._medium.overlaid(self._faults(name)), stock_seed(self._phase_random)

    def _transmit(self) -> dict[str, list[Port]]:
        sent = {}
        for node in self._network.nodes:
            transmitter = self.stations[node.name].transmitter
            ports = [(transmitter, antenna) for antenna in range(node.transmit_antennas)]
            if self._medium.ever_sends(self._network, node.name):
                oscillator = self.oscillators[node.name]
                radio, seed = self._front_end(node.name)
                ports = [
                    self._through(port, *radio.transmit_chain(seed), oscillator.transmit_clock())
                    for port in ports
                ]
            else:
                ports = self._keep_pace(ports, self.oscillators[node.name].epsilon)
            sent[node.name] = ports
        return sent

    def _keep_pace(self, ports: list[Port], ratio: float) -> list[Port]:
        """Silence needs no channel model, but must pass at the rate of the node's clock."""
        if ratio == 1:
            return ports
        return [self._through(port, gr_filter.mmse_resampler_cc(0, ratio)) for port in ports]

    def _propagate(self, sent: Mapping[str, list[Port]]) -> dict[str, list[Port]]:
        medium, network = self._medium, self._network
        paths = medium.paths(network, dict(medium.links))
        antennas = {node.name: node.receive_antennas for node in network.nodes}
        if medium.doppler_hz is not None:
            doppler = medium.doppler_hz / medium.sample_rate
            # The end of the master's stream ends the others, so it must reach them all.
            master = timing_master(network)
            reached = {master, *(path.link.receiver for path in paths)}
            paths += [
                Path(Link(master, name, (0.0,), "none"), 0)
                for name in network.names
                if name not in reached
            ]
            return moving_fading(self.top, paths, sent, antennas, doppler, self._random)
        config = self._air.config(network, self._rounds)
        fading = blocks.block_fading(config, air_paths(network, paths), self._seed, self._warm_up)
        for index, port in enumerate(port for ports in sent.values() for port in ports):
            self.top.connect(port, (fading, index))
        outputs = iter(range(sum(antennas.values())))
        return {
            name: [(fading, next(outputs)) for _ in range(count)]
            for name, count in antennas.items()
        }

    def _receive(self, arriving: Mapping[str, list[Port]]) -> None:
        for node in self._network.nodes:
            station, ports = self.stations[node.name], arriving[node.name]
            oscillator = self.oscillators[node.name]
            listens = self._medium.ever_listens(self._network, node.name)
            if listens:
                radio, seed = self._front_end(node.name)
                ports = [
                    self._through(
                        port,
                        oscillator.receive_clock(node.noise, stock_seed(self._random)),
                        *radio.receive_chain(seed),
                    )
                    for port in ports
                ]
                if dc := self._faults(node.name).dc:
                    ports = [self._through(port, stock.add_const_cc(dc)) for port in ports]
            else:
                ports = self._keep_pace(ports, 1 / oscillator.epsilon)
            if self._recorder:
                self._recorder.tap(self.top, station, ports if listens else [])
            for antenna, port in enumerate(ports):
                self.top.connect(port, (station.receiver, antenna))

    def run(self) -> dict[str, Outcomes]:
        """Play the trials, and return each metric's outcomes: none without `traffic`."""
        if self._trials is None:
            raise RunError("a flowgraph without trials never ends; use start() and stop()")
        try:
            if self._trials:
                run_to_end(self.top)
        finally:
            if self._recorder:
                self._recorder.close()
        counted = self.traffic.blocks if self.traffic else []
        require_clean((*self.nodes.values(), *counted))
        for name, station in self.stations.items():
            if rejected := station.transmitter.status().rejected:
                raise RunError(f"{name}'s transmitter rejected {rejected} messages; see the log")
        warm_up = self._warm_up * self._lanes
        scored = range(self._trials.start + warm_up, self._trials.stop + warm_up)
        if not self.traffic:
            return {}
        return Played(self.traffic.outcomes(self._slots_used(scored), scored), self._unlocked())

    def _unlocked(self) -> dict[str, int]:
        """Return how many of the trials each node has certainly missed."""
        trials = len(self._trials or ())
        return {
            name: max(trials - station.receiver.status().rounds * self._lanes, 0)
            for name, station in self.stations.items()
        }

    def _slots_used(self, trials: range) -> Counts:
        used = [station.transmitter.used_slots() for station in self.stations.values()]
        places = np.unique(np.concatenate(used)).astype(np.int64) // len(self._network.slots)
        places = places[(places >= trials.start) & (places < trials.stop)] - trials.start
        return np.bincount(places, minlength=len(trials))
