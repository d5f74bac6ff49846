# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' model: fading and noise, perfect synchronisation, and a known channel."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._native import blocks
from ..base.decibels import from_db
from ..base.errors import InputError, RunError
from ..base.listener import Port
from ..base.notices import Notice, idle, tell_once
from ..base.parameters import Choice, Flag, Number, optional, parameter
from ..base.supervised import SupervisedTopBlock, run_to_end
from ..model.configs import link_config, link_network
from ..model.metrics import Outcomes
from ..model.network import Network
from ..model.python.driver import NodeBlock
from ..model.trials import Trials
from . import floors
from .ledger import scored, with_error_rates
from .medium import ENERGY_DOC, Medium, check_run, require_clean
from .traffic import Traffic
from .true_snrs import channel_outcomes


@contextmanager
def _without_preemption() -> Iterator[None]:
    """On threads started here, a block finishes its slot before those that it wakes begin."""
    with ExitStack() as stack:
        with suppress(OSError):  # a sandbox may refuse
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
                stack.callback(os.sched_setscheduler, 0, os.SCHED_OTHER, os.sched_param(0))
        yield


def _lanes(network: Network) -> int:
    return max(min(network.lanes, _MOST_ROUNDS_AT_ONCE // network.rounds), 1)


def _medium_config(network: Network, signalling_snr_db: float | None) -> blocks.network_config:
    config = link_network(network)
    if signalling_snr_db is not None:
        # As on the air, an acknowledgement travels back over a link with the same statistics.
        known = network.heard | {(k.sender, k.receiver) for k in network.directed_links}
        back = [k for k in network.air_links if (k.sender, k.receiver) not in known]
        config.links = [*config.links, *(link_config(network, link) for link in back)]
        config.signalling_snr = from_db(signalling_snr_db)
    return config


def importance_weights(
    config: blocks.network_config, seed: int, trials: range
) -> NDArray[np.float64]:
    """Return the weights that the medium will give these trials, by making its draws in advance."""
    return blocks._propagation(config, seed, True).round_weights(trials.start, len(trials))


_MOST_ROUNDS_AT_ONCE = 1 << 20
"""Of all lanes. Each is kept until its trial is scored."""
_FLOAT_DB = 140
"""The 24 bits of a sample hold it to about this many dB."""


class LinkFlowgraph:
    """A network's nodes around the `link` medium, with seeded payload and error counters.

    `replace` puts blocks or `PythonNode`s of your own in place of the nodes that it names. Connect
    anything else to `top`, `medium` and `nodes` before `run`, which raises any exception of a
    Python block. `quiet` leaves out the notices about settings. `between` has, by node, a block
    from `in` to `out` through which its receptions pass.
    `energy` and `signalling_snr_db` are the settings of `link` with those names.
    """

    def __init__(
        self,
        network: Network,
        seed: int,
        trials: range,
        replace: Mapping[str, Any] | None = None,
        importance_sampling: bool = False,
        *,
        quiet: bool = False,
        between: Mapping[str, Any] | None = None,
        energy: bool = False,
        signalling_snr_db: float | None = None,
    ) -> None:
        check_run(seed, trials)
        settings = LinkMedium("importance" if importance_sampling else "plain")
        settings.check(network)
        network = (with_error_rates(network) if energy else network).replacing(replace)
        if not quiet:
            tell_once(settings.notices(network))
        self._network, self._trials, self._counts_energy = network, trials, energy
        self._seed, self._is_tilted = seed, importance_sampling
        self.top = SupervisedTopBlock("cooprelay link")
        run = blocks.run_config(
            seed=seed,
            first_round=trials.start,
            rounds=len(trials),
            lanes=_lanes(network),
            record=True,
            importance_sampling=importance_sampling,
            record_spending=energy,
        )
        config = _medium_config(network, signalling_snr_db)
        self.medium = blocks.link_medium(config, run)
        self.nodes = {name: network.block(name) for name in network.names}
        self.heard: dict[str, Port] = {}
        for index, (name, block) in enumerate(self.nodes.items()):
            if importance_sampling and isinstance(block, NodeBlock):
                block.take_weights_from(partial(importance_weights, config, seed))
            self.heard[name] = heard = self.medium, f"rx{index}"
            if passage := (between or {}).get(name):
                self.top.msg_connect(*heard, passage, "in")
                heard = passage, "out"
            self.top.msg_connect(*heard, block, "rx")
            self.top.msg_connect(block, "tx", self.medium, f"tx{index}")
        self.traffic = Traffic(self.top, network, self.nodes, seed)
        self.traffic.expect(len(trials))

    def run(self) -> dict[str, Outcomes]:
        """Play the trials, and return each metric's outcomes by its name.

        Their `errors` are [trial], the wrong units in each. Under importance sampling, so are
        their `weights`.
        """
        if self._trials:
            with _without_preemption():
                run_to_end(self.top)
        require_clean((self.medium, *self.nodes.values(), *self.traffic.blocks))
        network = self._network
        if (finished := self.traffic.rounds() // network.rounds) != len(self._trials):
            raise RunError(f"only {finished} of {len(self._trials)} trials finished")
        trials, _ = self.numbering()
        outcomes = scored(
            network, self.traffic, self.costs, self._counts_energy, trials, network.rounds == 1
        )
        if len(weights := self.medium.weights()):
            outcomes = {name: each._replace(weights=weights) for name, each in outcomes.items()}
        return outcomes | channel_outcomes(network, self._seed, self._trials, self._is_tilted)

    def numbering(self) -> tuple[Trials, int]:
        """Return the trials as the messages number them, and the place of the first one."""
        network = self._network
        return Trials(self._trials, _lanes(network), network.rounds, network.warm_up), 0

    def costs(self) -> blocks.ledger:
        """Return the ledger of the rounds so far. It has their energy only with `energy`."""
        return self.medium.costs()


@dataclass(frozen=True)
class LinkMedium(Medium):
    name = "link"
    where = "link"
    sampling: str = parameter(
        "plain",
        Choice("plain", "importance"),
        "importance draws deep fades more often, with weights",
    )
    energy: bool = parameter(False, Flag(), ENERGY_DOC)
    _: KW_ONLY
    signalling_snr_db: float | None = parameter(
        None,
        optional(Number(-100, 200)),
        "Below this SNR, what is sent in a signalling slot is lost; with null it never is",
    )

    def settings(self) -> dict[str, Any]:
        """A scenario that loses no signalling keeps the text, and so the folder, that it had."""
        return {key: value for key, value in super().settings().items() if value is not None}

    def check(self, network: Network) -> None:
        if self.is_tilted and network.rounds > 1:
            raise InputError(
                f"sampling is importance, but must be plain for trials of {network.rounds} rounds: "
                "each round depends on all earlier draws, whose joint weight is too uneven to use"
            )
        if self.energy:
            with_error_rates(network)

    def keeps_links(self) -> bool:
        return self.signalling_snr_db is None

    def batch(self, network: Network) -> int:
        if network.rounds == 1:
            return network.batch
        return _lanes(network) * max(network.batch // (_lanes(network) * network.rounds), 1)

    def _own_notices(self, network: Network) -> Iterable[Notice]:
        if network.needs_nodes:
            rounding = partial(
                floors.separation, what="the rounding of samples", ceiling_db=_FLOAT_DB
            )
            yield from floors.worst(floors.shortfalls(network, network.directed_links, rounding))
            yield from floors.of_unknown_taps(network, network.links)
            yield from floors.of_the_prefix(network)
        if not network.needs_nodes or all(slot.length for slot in network.slots):
            reason = "the network has no signalling slot"
            yield from idle(self, "signalling_snr_db", because=reason, prefix="link.")
        fading = [link for link in network.links if link.fades and link.fading != "symbol"]
        if all(link.measured for link in fading):
            reason = "measured draws are all as likely" if fading else "no fading draw lasts a slot"
            yield from idle(self, "sampling", because=reason, prefix="link.")

    @property
    def is_tilted(self) -> bool:
        return self.sampling == "importance"

    def flowgraph(self, network: Network, seed: int, trials: range) -> LinkFlowgraph:
        return LinkFlowgraph(
            network,
            seed,
            trials,
            importance_sampling=self.is_tilted,
            quiet=True,
            energy=self.energy,
            signalling_snr_db=self.signalling_snr_db,
        )

    def play(self, network: Network, seed: int, trials: range) -> dict[str, Outcomes]:
        if network.needs_nodes:
            return super().play(network, seed, trials)
        check_run(seed, trials)
        self.check(network)
        return channel_outcomes(network, seed, trials, self.is_tilted)
