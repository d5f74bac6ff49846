# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample streams through channel models: real acquisition, estimation and signalling."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import blocks
from ..air import Station
from ..base.errors import InputError, RunError
from ..base.listener import Port
from ..base.notices import Notice, tell_once
from ..base.parameters import Flag, parameter
from ..base.supervised import SupervisedTopBlock, run_to_end
from ..model.configs import link_network
from ..model.metrics import Outcomes
from ..model.network import Network
from ..model.trials import Trials
from ..recording.recorder import RecordedFlowgraph, Recorder
from .ledger import scored, with_error_rates
from .medium import ENERGY_DOC, Medium, Played, check_run, require_clean, trials_per_period
from .simulated_air import SimulatedAir
from .traffic import Traffic
from .true_snrs import channel_outcomes
from .waveform_notices import notices, rounds_to_start
from .waveform_settings import WaveformSettings

_SAMPLES_PER_BATCH = 5_000_000
_ROUNDS_PER_BATCH = (50, 1000)
_LAST_ROUND = 2**32


@dataclasses.dataclass(frozen=True)
class WaveformMedium(WaveformSettings, Medium):
    """The settings of `Air`, and of the simulated radios and links between the stations.

    A receiver hears y[n] = exp(j2πνn)·Σ (h ∗ x)((1 + ε)·n) + noise, where ν is its carrier's offset
    and ε its clock's. docs/air.md lists the settings.
    """

    name = "waveform"
    _: dataclasses.KW_ONLY
    energy: bool = parameter(False, Flag(), ENERGY_DOC)

    def settings(self) -> dict[str, Any]:
        settings = super().settings()
        return settings | {key: dict(settings[key]) for key in ("nodes", "links")}

    def check(self, network: Network) -> None:
        Medium.check(self, network)
        super().check(network)

    def _own_notices(self, network: Network) -> Iterator[Notice]:
        return notices(self, network)

    def keeps_links(self) -> bool:
        return self.doppler_hz is None

    def warm_up_rounds(self, network: Network) -> int:
        """Return `warm_up`, or more if the nodes need longer before they can play a trial."""
        return max(self.warm_up, rounds_to_start(self, network))

    def batch(self, network: Network) -> int:
        fewest, most = _ROUNDS_PER_BATCH
        rounds = min(max(_SAMPLES_PER_BATCH // self.config(network).round_samples(), fewest), most)
        return max(rounds // network.rounds, 1) * self.lanes_of(network)

    def trials_per_draw(self, network: Network) -> int:
        """The lanes of a round share their fading too."""
        links, lanes = self.moving_links(network), self.lanes_of(network)
        if all(link.fading == "none" for link in links):
            return 1
        return lanes * trials_per_period(network, links, self.batch(network) // lanes)

    def draws(self, network: Network, trials: range) -> tuple[Network, range, NDArray[np.int64]]:
        lanes = self.lanes_of(network)
        moving = dataclasses.replace(network, links=tuple(self.true_links(network)))
        groups = _groups_of(trials, lanes)
        return moving, groups, np.arange(trials.start, trials.stop) // lanes - groups.start

    def flowgraph(self, network: Network, seed: int, trials: range) -> "WaveformFlowgraph":
        return WaveformFlowgraph(network, seed, trials, self, quiet=True)


def _groups_of(trials: range, lanes: int) -> range:
    """Return the groups of trials, played side by side, that hold these trials."""
    return range(trials.start // lanes, -(-trials.stop // lanes))


def _picked(outcomes: Outcomes, places: Any) -> Outcomes:
    errors, numerator, units, _ = outcomes
    return Outcomes(
        errors[places], numerator[places], units if isinstance(units, int) else units[places]
    )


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
        network = (with_error_rates(network) if medium.energy else network).replacing(replace)
        if not quiet:
            tell_once(medium.notices(network))
        self._network, self._seed, self._trials, self._recorder = network, seed, trials, recorder
        self._air = medium.settled(network).air()
        each = network.rounds
        locking = medium.warm_up_rounds(network) if traffic else medium.warm_up
        # A trial begins at a multiple of its rounds, so the nodes lock in an earlier one.
        self._warm_up = -(-locking // each) * each
        self._lanes = lanes = self._air.lanes_of(network)
        self._groups = _groups_of(trials, lanes) if trials else range(0)
        self._rounds = None
        if trials is not None:
            first, end = (n * each + self._warm_up for n in (self._groups.start, self._groups.stop))
            self._rounds = range(first - locking, end)
        if self._rounds and self._rounds.stop > _LAST_ROUND:
            raise InputError(f"rounds on the air are numbered up to {_LAST_ROUND}")

        self.top = SupervisedTopBlock("cooprelay waveform")
        self.stations = {name: self._station(name) for name in network.names}
        self.nodes = {name: station.node for name, station in self.stations.items()}
        self.heard: dict[str, Port] = {
            name: (x.receiver, "rx") for name, x in self.stations.items()
        }
        antennas = {name: station.antennas for name, station in self.stations.items()}
        air = SimulatedAir(self.top, network, medium, seed, antennas, self._rounds, self._warm_up)
        self.oscillators = air.oscillators
        if recorder:
            for name, station in self.stations.items():
                listens = medium.ever_listens(network, name)
                recorder.tap(self.top, station, air.received[name] if listens else [])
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
        if not self.traffic:
            return {}
        network, (trials, first) = self._network, self.numbering()
        of_nodes = scored(network, self.traffic, self.costs, self._medium.energy, trials)
        moving, groups, places = self._medium.draws(network, self._trials)
        of_links = channel_outcomes(moving, self._seed, groups)
        outcomes = {name: _picked(each, places) for name, each in of_links.items()}
        own = slice(first, first + len(self._trials))
        of_nodes = {name: _picked(each, own) for name, each in of_nodes.items()}
        return Played(of_nodes | outcomes, self._unlocked())

    def numbering(self) -> tuple[Trials, int]:
        """Return the trials as the nodes number them, and the place of the first one.

        Long trials are scored with all their lanes, also those that were not asked for.
        """
        network, lanes, played = self._network, self._lanes, self._trials or range(0)
        first = 0
        if network.rounds > 1:
            first = played.start % lanes
            played = range(self._groups.start * lanes, self._groups.stop * lanes)
        later = self._warm_up // network.rounds * lanes
        numbered = range(played.start + later, played.stop + later)
        return Trials(numbered, lanes, network.rounds, network.warm_up), first

    def costs(self) -> blocks.ledger:
        """Return the ledger of the trials. Training, headers and acknowledgements are not in it."""
        trials = self.numbering()[0].numbers
        costs = blocks.ledger(link_network(self._network), trials.start, len(trials), True)
        for station in self.stations.values():
            costs.add(station.transmitter.costs())
        return costs

    def _unlocked(self) -> dict[str, int]:
        """Return how many of the trials each node has certainly missed."""
        trials, each = len(self._trials or ()), self._network.rounds
        return {
            name: max(trials - station.receiver.status().rounds // each * self._lanes, 0)
            for name, station in self.stations.items()
        }
