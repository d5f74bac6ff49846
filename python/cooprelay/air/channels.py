# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies between the stations of the waveform medium: clocks, paths, noise and DC."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import Any

import gnuradio.blocks as stock
import gnuradio.channels as channels
import numpy as np

from .._native import blocks
from ..base.errors import InputError
from ..base.parameters import Integer, ListOf, Number, optional, parameter
from ..schemes.network import Link, Network, from_db
from ..schemes.wiring import link_config
from . import SAMPLES_PER_SYMBOL, Air
from .front_end import FrontEnd

Port = tuple[Any, int]

MODEL_ADVANCE = 3
"""Samples by which a stock channel model makes its signal early. An `Oscillator` does the same."""
# The stock resampler's ratio is a float. On this grid a ratio and its inverse are both exact.
_CLOCK_STEP = 2.0**-23
_SINUSOIDS = 8
_STEADY = 1e12
"""A K-factor that leaves only the line of sight, whose phase turns."""


@dataclasses.dataclass(frozen=True)
class _Offsets:
    ppm: float | None = parameter(
        None, optional(Number(-500, 500)), "Error of its carrier and sample clock; null draws it"
    )
    offset_hz: float = parameter(0.0, Number(-1e8, 1e8), "A further error of its carrier alone")
    dc: float = parameter(0.0, Number(-1, 1), "DC offset of its receiver, of full scale")


@dataclasses.dataclass(frozen=True)
class NodeFaults(FrontEnd, _Offsets):
    """How one node's radio is off. A fault of `FrontEnd` that is null is the medium's."""


@dataclasses.dataclass(frozen=True)
class LinkChanges:
    """How one link differs from the scheme's."""

    gain_db: float = parameter(0.0, Number(-300, 100), "Added to its mean gain; -200 blocks it")
    delay: int = parameter(0, Integer(0, 1000), "In samples")
    taps: tuple[float, ...] | None = parameter(
        None,
        optional(ListOf(Number(0, 1e9), 1, 32)),
        "Relative powers of paths a symbol (two samples) apart",
    )

    def __post_init__(self) -> None:
        if self.taps is not None and not any(self.taps):
            raise InputError("taps are all 0, but one must be above; gain_db blocks a link")


@dataclasses.dataclass(frozen=True)
class Path:
    link: Link
    delay: int


def _ends(network: Network, name: str) -> tuple[str, str]:
    sender, arrow, receiver = (part.strip() for part in name.partition(">"))
    if not arrow or sender == receiver:
        raise InputError(f"the link {name!r} must name two nodes, as in 'source>destination'")
    network.index(sender)
    network.index(receiver)
    return sender, receiver


def paths_of(network: Network, changes: Mapping[str, LinkChanges]) -> list[Path]:
    """Return the scheme's links with these changes, and a way back beside each.

    The papers have no link against the flow of data, but acknowledgements and notes need one. It
    has the same statistics and changes unless it is given its own.
    """
    changed = {_ends(network, name): change for name, change in changes.items()}
    links = {(link.sender, link.receiver): link for link in network.links}
    for sender, receiver in changed:
        if (receiver, sender) not in links:
            links.setdefault((sender, receiver), Link(sender, receiver))
    for (sender, receiver), link in list(links.items()):
        links.setdefault((receiver, sender), link.backwards())

    paths = []
    for ends, link in links.items():
        change = changed.get(ends) or changed.get(ends[::-1]) or LinkChanges()
        profile = change.taps or link.taps
        gain = from_db(change.gain_db) * (link.gain / sum(profile) if change.taps else 1)
        taps = tuple(gain * power for power in profile)
        if not link.is_loop:
            paths.append(Path(dataclasses.replace(link, taps=taps), change.delay))
    return paths


def air_paths(network: Network, paths: list[Path] | None = None) -> list[blocks.air_path]:
    """Describe paths as `block_fading` takes them, between two models of a clock."""
    return [
        blocks.air_path(
            link=link_config(network, path.link),
            delay=path.delay + 2 * MODEL_ADVANCE,
        )
        for path in (paths_of(network, {}) if paths is None else paths)
    ]


@dataclasses.dataclass(frozen=True)
class Oscillator:
    """A node's clock against the timing master's.

    The properties are settings of the stock channel models that `transmitter` and `receiver` make.
    `transmit_clock` and `receive_clock` make blocks that do the same with far less distortion.
    """

    air: Air
    ppm: float = 0.0
    offset_hz: float = 0.0

    @property
    def _error(self) -> float:
        return round(self.ppm * 1e-6 / _CLOCK_STEP) * _CLOCK_STEP

    @property
    def frequency_offset(self) -> float:
        """Its carrier, in cycles per sample of the master."""
        return (self._error * self.air.frequency + self.offset_hz) / self.air.sample_rate

    @property
    def epsilon(self) -> float:
        """Its samples per sample of the master. A receiver sees the inverse."""
        return 1 + self._error

    @property
    def received_offset(self) -> float:
        """The master's carrier, in cycles per sample of its own."""
        return -self.frequency_offset / self.epsilon

    def transmitter(self) -> Any:
        return channels.channel_model(0, self.frequency_offset, self.epsilon, [1], 1, True)

    def receiver(self, noise: float, seed: int) -> Any:
        voltage = self.air.noise_voltage(noise)
        return channels.channel_model(
            voltage, self.received_offset, 1 / self.epsilon, [1], seed, True
        )

    def transmit_clock(self) -> Any:
        # Mixed first, a follower's signal is on the master's carrier, where resampling is exact.
        return _clock(
            input_offset=-self.received_offset, delay=-MODEL_ADVANCE, epsilon=self.epsilon
        )

    def receive_clock(self, noise: float, seed: int) -> Any:
        return _clock(
            delay=-MODEL_ADVANCE,
            epsilon=1 / self.epsilon,
            output_offset=self.received_offset,
            noise_voltage=self.air.noise_voltage(noise),
            seed=seed,
        )


def _clock(**settings: Any) -> Any:
    return blocks.clock_model(blocks.clock_config(**settings))


def stock_seed(random: np.random.Generator) -> int:
    """Draw a seed for a stock block. With 0, it would take the time of day."""
    return int(random.integers(1, 2**31))


def moving_fading(
    top: Any,
    paths: list[Path],
    sent: Mapping[str, list[Port]],
    receive_antennas: Mapping[str, int],
    doppler: float,
    random: np.random.Generator,
) -> dict[str, list[Port]]:
    """Connect a stock fading model for each tap and pair of antennas.

    `doppler` is in cycles per sample.
    """

    def faders(path: Path) -> Iterator[list[Any]]:
        # The stock delays and filters lose their memory, and so their delay, in `unlock()`.
        for tap, power in enumerate(path.link.taps):
            chain = [_clock(delay=path.delay + 2 * MODEL_ADVANCE + SAMPLES_PER_SYMBOL * tap)]
            if path.link.fading != "none":
                k_factor = (path.link.k_factor * (tap == 0)) if path.link.fades else _STEADY
                seed = stock_seed(random)
                chain.append(
                    channels.fading_model(_SINUSOIDS, doppler, k_factor > 0, k_factor, seed)
                )
            yield [*chain, stock.multiply_const_cc(math.sqrt(power))]

    arriving: dict[str, list[Port]] = {}
    for name, antennas in receive_antennas.items():
        arriving[name] = [(stock.add_cc(), 0) for _ in range(antennas)]
        for adder, _ in arriving[name]:
            # A node's time must not run ahead of its own transmitter.
            top.connect(sent[name][0], stock.multiply_const_cc(0), (adder, 0))
            incoming = [
                (port, *chain)
                for path in paths
                if path.link.receiver == name
                for port in sent[path.link.sender]
                for chain in faders(path)
            ]
            for index, chain in enumerate(incoming, 1):
                top.connect(*chain, (adder, index))
    return arriving
