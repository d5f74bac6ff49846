# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface through which a sweep uses any medium."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from .._native.blocks import message_block
from ..base.errors import InputError, RunError
from ..base.notices import Notice, Where, holding
from ..base.parameters import Integer, read_table
from ..schemes.metrics import Metric, Outcomes
from ..schemes.network import Network


class Played(dict[str, Outcomes]):
    """Each metric's outcomes, from a medium on which nodes must first lock to a master.

    `unlocked` has, for each node, how many of the trials it missed because it had no lock.
    """

    def __init__(self, outcomes: Mapping[str, Outcomes], unlocked: Mapping[str, int]) -> None:
        super().__init__(outcomes)
        self.unlocked = unlocked


@dataclasses.dataclass(frozen=True)
class Medium(ABC):
    """A medium with its settings, which a scenario gives in a section of the medium's name."""

    name: ClassVar[str]
    where: ClassVar[Where] = "air"
    """Which of a network's notices hold on it."""
    settings_hint: ClassVar[str] = ""
    """Follows its name, if its settings are not in the scenario."""
    snr_label: ClassVar[str] = ""
    """What its results' SNR is, if not the scheme's."""

    @classmethod
    def from_settings(cls, settings: Mapping[str, object]) -> "Medium":
        return read_table(cls, settings)

    def settings(self) -> dict[str, Any]:
        """Return what `from_settings` reads back as an equal medium."""
        return dataclasses.asdict(self)

    def check(self, network: Network) -> None:  # noqa: B027 - most networks suit most media
        """Raise InputError if this medium cannot carry the network."""

    def check_sweep(self) -> None:  # noqa: B027 - only radios refuse
        """Raise InputError if no sweep can run on this medium."""

    def notices(self, network: Network) -> list[Notice]:
        """Return which settings do nothing or ruin the run: the network's, and this medium's."""
        return holding((*network.notices, *self._own_notices(network)), self.where)

    def _own_notices(self, network: Network) -> Iterable[Notice]:
        return ()

    def keeps_links(self) -> bool:
        """Return whether the links are just the network's, so that its theory holds."""
        return True

    def metrics(self, network: Network) -> tuple[Metric, ...]:
        """Return those that `play` gives."""
        return network.metrics

    def batch(self, network: Network) -> int:
        """Return the trials for one flowgraph run."""
        return network.batch

    def trials_per_draw(self, network: Network) -> int:
        """Return how many trials in a row share their fading, and so count as one in error bars."""
        return 1

    @abstractmethod
    def play(self, network: Network, seed: int, trials: range) -> dict[str, Outcomes]:
        """Run these trials in a flowgraph, and return each metric's outcomes."""


def run_to_end(top: Any) -> None:
    """Run a flowgraph until it ends by itself. Unlike `top.run()`, let Ctrl-C through."""
    top.handle_sigint = False
    top.start()
    try:
        top.wait()
    except KeyboardInterrupt:
        top.stop()
        top.wait()
        raise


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
