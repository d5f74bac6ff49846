# SPDX-License-Identifier: GPL-3.0-or-later
"""The one interface behind which every scheme stands."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..base.parameters import Number
from .network import Network

P = TypeVar("P")
SNR_DB = Number(-100, 200)


@dataclass(frozen=True)
class Role:
    """A kind of node block, as GRC offers it."""

    name: str
    doc: str
    nodes: tuple[str, ...] = ()
    """The node names to choose from, if there are more than the role's own."""
    takes_payload: bool = False
    """Whether it has `payload` and `request` ports, at least as a genie."""
    outputs: tuple[str, ...] = ()
    """Its output ports beside `tx` and `request`."""


@dataclass(frozen=True)
class Scheme(Generic[P]):
    """A way of relaying: its parameters, and the `Network` that they make at each SNR.

    `network(params, snr_db)` builds that. `roles` are its node blocks as GRC offers them, and
    `theory(params, snr_db)` gives any closed forms by metric name.
    """

    name: str
    title: str
    parameters: type[P]
    """A dataclass whose fields have defaults. `parameter` gives one limits and a description."""
    network: Callable[[P, float], Network]
    """Builds the network for an SNR in dB. It must be cheap: blocks are made later, on demand."""
    roles: tuple[Role, ...] = ()
    snr_label: str = "SNR (dB)"
    theory: Callable[[P, float], Mapping[str, float]] | None = None
    """Analytic values by metric name, for those that the parameters have one for."""
    link_parameters: tuple[str, ...] = ()
    """The parameters that only describe links. One that `channels` overrules gets a notice.

    Under a geometry, any of them that can be null is.
    """
    tuned: Callable[[P, Network], P] | None = None
    """Sets the scheme's parameters from a network's mean path gains, and returns them.

    The nodes are made from those. The theory is drawn if they give exactly the network's links.
    """
    former_values: tuple[tuple[str, Any], ...] = ()
    """For each parameter that a later release added, its value in older recordings."""
    network_theory: Callable[[P, Network], Mapping[str, float]] | None = None
    """Closed forms that hold for any mean gains of the links, in place of `theory`.

    It gets the network with the gains of `channels` and `geometry`: see `Network.mean_snr`.
    """
