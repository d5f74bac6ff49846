# SPDX-License-Identifier: GPL-3.0-or-later
"""Functions of earlier releases on a link with its delay, which is now a field of `Link`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._native import blocks
from ..air import Air
from ..air.oscillator import stock_seed
from ..base.listener import Port
from ..channel.link import Link
from ..media.simulated_air import air_paths
from ..media.waveform_settings import LinkChanges, WaveformSettings
from ..model.description import Flow, Node, Slot
from ..model.network import Network


@dataclass(frozen=True)
class Path:
    link: Link
    delay: int


def paths_of(network: Network, changes: Mapping[str, LinkChanges]) -> list[Path]:
    placed = network.at(WaveformSettings(links=tuple(changes.items())).site())
    return [Path(link, link.delay) for link in placed.air_links]


def simulated_paths(
    medium: WaveformSettings, network: Network, changes: Mapping[str, LinkChanges]
) -> list[Path]:
    """Return the paths from a sender to a listener. It is the method `WaveformMedium.paths`."""
    links = replace(medium, links=tuple(changes.items())).links_of(network)
    return [Path(link, link.delay) for link in links]


def moving_fading(
    top: Any,
    paths: list[Path],
    sent: Mapping[str, list[Port]],
    receive_antennas: Mapping[str, int],
    doppler: float,
    random: np.random.Generator,
) -> dict[str, list[Port]]:
    """Connect fading with a Doppler shift in cycles per sample, and return what arrives."""
    nodes = tuple(Node(name, object, 1, len(sent[name]), receive_antennas[name]) for name in sent)
    first, last = nodes[0].name, nodes[-1].name
    network = Network(nodes, (), (Slot((first,), (last,), 1),), (Flow(first, last, 1),))
    config = Air(header_repeats=4).config(network)
    per_round = doppler * config.round_samples()
    links = [replace(path.link, doppler=per_round, delay=path.delay) for path in paths]
    fading = blocks.block_fading(config, air_paths(network, links), stock_seed(random))
    for index, port in enumerate(port for ports in sent.values() for port in ports):
        top.connect(port, (fading, index))
    outputs = iter(range(sum(receive_antennas.values())))
    return {name: [(fading, next(outputs)) for _ in range(receive_antennas[name])] for name in sent}
