# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface through which a sweep uses any medium."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from .._native.blocks import message_block
from ..base.errors import InputError, RunError
from ..base.listener import Port
from ..base.notices import Notice, Where, holding
from ..base.parameters import Integer, read_table
from ..channel.link import Link
from ..channel.site import Site
from ..model.metrics import Metric, Outcomes
from ..model.network import Network
from ..model.trials import Trials
from .ledger import with_costs

ENERGY_DOC = "Also measure the energy and the channel uses that a payload bit takes"


class Flowgraph(Protocol):
    """What the flowgraphs of all simulated media offer."""

    top: Any
    nodes: dict[str, Any]
    heard: dict[str, Port]
    """By node, where its receptions come from."""

    @property
    def traffic(self) -> Any: ...

    def numbering(self) -> tuple[Trials, int]:
        """Return the trials as its messages number them, and the place of its own first one."""

    def run(self) -> dict[str, Outcomes]: ...


class Played(dict[str, Outcomes]):
    """Each metric's outcomes, from a medium on which nodes must first lock to a master.

    `unlocked` has, for each node, how many of the trials it missed because it had no lock.
    """

    def __init__(self, outcomes: Mapping[str, Outcomes], unlocked: Mapping[str, int]) -> None:
        super().__init__(outcomes)
        self.unlocked = unlocked


@dataclasses.dataclass(frozen=True)
class MediumSettings:
    """What a scenario gives in a section of the medium's name."""

    name: ClassVar[str]
    where: ClassVar[Where] = "air"
    """Which of a network's notices hold on it."""
    settings_hint: ClassVar[str] = ""
    """Follows its name, if its settings are not in the scenario."""
    snr_label: ClassVar[str] = ""
    """What its results' SNR is, if not the scheme's."""

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> Self:
        return read_table(cls, settings)

    def settings(self) -> dict[str, Any]:
        """Return what `from_settings` reads back as an equal medium."""
        return dataclasses.asdict(self)

    def check(self, network: Network) -> None:
        """Raise InputError if this medium cannot carry the network."""
        if self.where == "air" and not network.needs_nodes:
            raise InputError("the network has only channel metrics, so its medium must be link")

    def site(self) -> Site:
        """Return what its own settings say of the links."""
        return Site()

    def notices(self, network: Network) -> list[Notice]:
        """Return which settings of the network or the medium do nothing, or cause errors."""
        return holding((*network.notices, *self._own_notices(network)), self.where)

    def _own_notices(self, network: Network) -> Iterable[Notice]:
        return ()

    def keeps_links(self) -> bool:
        """Return whether the links are just the network's, so that its theory holds."""
        return True

    def metrics(self, network: Network) -> tuple[Metric, ...]:
        """Return those that it measures."""
        return network.metrics


@dataclasses.dataclass(frozen=True)
class UhdMedium(MediumSettings):
    """Names the results that were measured on radios. A testbed file holds its settings."""

    name = "uhd"
    settings_hint = ", whose settings are in the testbed"
    snr_label = "SNR measured at the destination (dB)"


@dataclasses.dataclass(frozen=True)
class Medium(MediumSettings, ABC):
    """A simulated medium, on which a sweep can play trials at any SNR."""

    energy = False
    """Each medium declares it as its last setting, with `ENERGY_DOC`."""

    def settings(self) -> dict[str, Any]:
        """Without `energy`, they are those of a scenario of format 1."""
        return {key: x for key, x in super().settings().items() if key != "energy" or x}

    def metrics(self, network: Network) -> tuple[Metric, ...]:
        return with_costs(network) if self.energy else network.metrics

    @property
    def is_tilted(self) -> bool:
        """Whether its trials have importance weights."""
        return False

    def batch(self, network: Network) -> int:
        """Return the trials for one flowgraph run."""
        return network.batch

    def trials_per_draw(self, network: Network) -> int:
        """Return how many trials in a row share their fading, and so count as one in error bars."""
        return trials_per_period(network, network.links, self.batch(network))

    def draws(self, network: Network, trials: range) -> tuple[Network, range, NDArray[np.int64]]:
        """Return the network and the trials that have the same fading on the link medium.

        The third value has, for each of these trials, its place among those.
        """
        return network, trials, np.arange(len(trials))

    @abstractmethod
    def flowgraph(self, network: Network, seed: int, trials: range) -> Flowgraph:
        """Return one that is ready to play these trials."""

    def play(self, network: Network, seed: int, trials: range) -> dict[str, Outcomes]:
        """Run these trials in a flowgraph, and return each metric's outcomes."""
        return self.flowgraph(network, seed, trials).run()


def simulated(medium: MediumSettings) -> Medium:
    """Return it, or raise InputError if no sweep can run on it."""
    if isinstance(medium, Medium):
        return medium
    raise InputError(
        f"medium is {medium.name}, but a sweep cannot set the SNR of radios; it must be link or "
        "waveform. 'cooprelay node' measures one point on a testbed, and 'measure' a whole curve"
    )


def trials_per_period(network: Network, links: Iterable[Link], most: int) -> int:
    """Return the trials in the slowest link's Doppler period. J0's first zero is at 0.38 of it."""
    slowest = min((link.doppler or 0 for link in links if link.moves and link.fades), default=1)
    return math.ceil(1 / max(slowest * network.rounds, 1 / most))


def check_run(seed: object, trials: object) -> None:
    """Raise InputError unless a flowgraph can play these trials under this seed."""
    Integer(0, 2**64 - 1).read("seed", seed)
    if not isinstance(trials, range) or trials.step != 1 or trials.start < 0:
        raise InputError(
            f"trials is {trials!r}, but must be a range without gaps, such as range(100)"
        )


def require_clean(used: Iterable[Any]) -> None:
    """Raise RunError if any of this module's blocks has rejected a message."""
    for block in used:
        if isinstance(block, message_block) and block.rejected():
            raise RunError(f"{block.name()} rejected {block.rejected()} messages; see the log")
