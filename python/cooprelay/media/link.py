# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' model: fading and noise, perfect synchronisation, and a known channel."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._native import blocks
from ..base.errors import RunError
from ..base.notices import Notice, idle, tell_once
from ..base.parameters import Choice, Flag, parameter
from ..base.supervised import SupervisedTopBlock, run_to_end
from ..model.configs import link_network
from ..model.metrics import Outcomes
from ..model.network import Network
from . import floors
from .ledger import scored, with_error_rates
from .medium import ENERGY_DOC, Medium, check_run, require_clean
from .traffic import Traffic


@contextmanager
def _without_preemption() -> Iterator[None]:
    """On threads started here, a block finishes its slot before those that it wakes begin."""
    with ExitStack() as stack:
        with suppress(OSError):  # a sandbox may refuse
            if os.sched_getscheduler(0) == os.SCHED_OTHER:
                os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
                stack.callback(os.sched_setscheduler, 0, os.SCHED_OTHER, os.sched_param(0))
        yield


_FLOAT_DB = 140
"""The 24 bits of a sample hold it to about this many dB."""


class LinkFlowgraph:
    """A network's nodes around the `link` medium, with seeded payload and error counters.

    `replace` puts blocks or `PythonNode`s of your own in place of the nodes that it names. Connect
    anything else to `top`, `medium` and `nodes` before `run`, which raises any exception of a
    Python block. `quiet` leaves out the notices about settings. `between` has, by node, a block
    from `in` to `out` through which its receptions pass.
    `energy` adds the metrics of `link.energy`.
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
    ) -> None:
        check_run(seed, trials)
        network = (with_error_rates(network) if energy else network).replacing(replace)
        if not quiet:
            tell_once(LinkMedium("importance" if importance_sampling else "plain").notices(network))
        self._network, self._trials, self._counts_energy = network, trials, energy
        self.top = SupervisedTopBlock("cooprelay link")
        run = blocks.run_config(
            seed=seed,
            first_round=trials.start,
            rounds=len(trials),
            lanes=network.lanes,
            record=True,
            importance_sampling=importance_sampling,
            record_spending=energy,
        )
        self.medium = blocks.link_medium(link_network(network), run)
        self.nodes = {name: network.block(name) for name in network.names}
        for index, (name, block) in enumerate(self.nodes.items()):
            heard = self.medium, f"rx{index}"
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
        if self.traffic.rounds() != len(self._trials):
            raise RunError(f"only {self.traffic.rounds()} of {len(self._trials)} trials finished")
        outcomes = scored(
            self._network, self.traffic, self.costs, self._counts_energy, start=self._trials.start
        )
        weights = self.medium.weights()
        if len(weights):
            return {name: outcome._replace(weights=weights) for name, outcome in outcomes.items()}
        return outcomes

    def costs(self) -> blocks.ledger:
        """Return the ledger of the trials so far. It has their energy only with `energy`."""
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

    def _own_notices(self, network: Network) -> Iterable[Notice]:
        rounding = partial(floors.separation, what="the rounding of samples", ceiling_db=_FLOAT_DB)
        yield from floors.worst(floors.shortfalls(network, network.directed_links, rounding))
        yield from floors.of_unknown_taps(network, network.links)
        yield from floors.of_the_prefix(network)
        fading = [link for link in network.links if link.fades and link.fading != "symbol"]
        if all(link.measured for link in fading):
            reason = "measured draws are all as likely" if fading else "no fading draw lasts a slot"
            yield from idle(self, "sampling", because=reason, prefix="link.")

    def play(self, network: Network, seed: int, trials: range) -> dict[str, Outcomes]:
        tilted = self.sampling == "importance"
        return LinkFlowgraph(
            network, seed, trials, importance_sampling=tilted, quiet=True, energy=self.energy
        ).run()
