# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of turbo-combining. The defaults are the paper's."""

import math
from dataclasses import dataclass

from ...base.errors import InputError
from ...base.parameters import (
    Choice,
    Either,
    Flag,
    Integer,
    ListOf,
    Number,
    Octal,
    as_text,
    octal,
    optional,
    parameter,
)
from ...model.description import BITS_PER_SYMBOL

MAX_RELAYS = 8
_MAX_TAPS = 64
_ANTENNAS = Integer(1, 4)
_ITERATIONS = Integer(1, 100)
_POSITION = Number(0.01, 0.99)


@dataclass(frozen=True)
class Parameters:
    relays: tuple[str, ...] = parameter(
        ("df", "af"),
        ListOf(Choice("df", "af", "hybrid"), 0, MAX_RELAYS),
        "The relays in slot order; df is silent unless it decoded, and hybrid then amplifies",
    )
    tx_antennas: int = parameter(
        2, _ANTENNAS, "Antennas of the source, one stream on each", "Transmit antennas"
    )
    rx_antennas: int = parameter(1, _ANTENNAS, "Antennas of the destination", "Receive antennas")
    relay_antennas: int | None = parameter(
        None, optional(_ANTENNAS), "Antennas of each relay; null is as many as the source has"
    )
    combiner: str = parameter(
        "virtual-antenna",
        Choice("virtual-antenna", "llr", "llr-all"),
        "Equalise all slots jointly; or add LLRs, equalising the newest slot or all of them",
    )
    whitening: str = parameter(
        "spatial", Choice("spatial", "per-bin"), "Of an AF relay's noise: the paper's, or exact"
    )
    modulation: str = parameter("qpsk", Choice("qpsk", "16qam"), "Gray constellation")
    relay_positions: float | tuple[float, ...] = parameter(
        0.5,
        Either(_POSITION, ListOf(_POSITION, 1, MAX_RELAYS)),
        "Distance from the source on the line to the destination at 1; for all relays, or each",
        "Relay position",
    )
    path_loss_exponent: float = parameter(
        3.0, Number(0, 6), "κ: a link of length l has the mean energy l^-κ"
    )
    taps: int | tuple[float, ...] = parameter(
        3,
        Either(Integer(1, _MAX_TAPS), ListOf(Number(0, 1e9), 1, _MAX_TAPS)),
        "Rayleigh taps of every link: how many of equal power, or their relative powers",
    )
    cp: int = parameter(3, Integer(0, 1024), "Cyclic prefix, in symbols", "Cyclic prefix (symbols)")
    signalled_taps: int | None = parameter(
        None,
        optional(Integer(1, _MAX_TAPS)),
        "Taps of its first hop that an AF relay tells the destination; null is as many as it has",
    )
    decoder: str = parameter(
        "max-log", Choice("max-log", "log-map"), "The BCJR decoder: the paper's, or the exact one"
    )
    iterations: int = parameter(3, _ITERATIONS, "Turbo iterations of the destination, per slot")
    relay_iterations: int = parameter(3, _ITERATIONS, "Turbo iterations of a decoding relay")
    early_stop: bool = parameter(
        True, Flag(), "Check the CRC after every iteration, not only after the last"
    )
    ep_steps: int = parameter(
        0,
        Integer(0, 20),
        "Ours: steps of expectation propagation in each iteration; 3 do well",
        "Steps of expectation propagation",
    )
    crc: str = parameter(
        "crc-32", Choice("crc-32", "crc-16"), "The check among the information bits"
    )
    coded_bits: int = parameter(
        2048, Integer(128, 65_536), "Bits in a codeword with its tail; rounded up to whole symbols"
    )
    polynomials: tuple[int, ...] = parameter(
        (35, 23), ListOf(Octal(9), 2, 4), "Generators of the convolutional code of rate 1/n"
    )
    interleaver: str = parameter(
        "semi-random", Choice("semi-random", "random"), "S-random with S = √N/2, or uniform"
    )
    interleaver_seed: int = parameter(1, Integer(0, 2**31 - 1), "Picks the interleaver")

    def __post_init__(self) -> None:
        taps = [octal(digits) for digits in self.polynomials]
        if max(taps) < 2 or not any(polynomial & 1 for polynomial in taps):
            raise InputError(
                f"polynomials is {as_text(self.polynomials)}, but must span 2 to 9 taps and use "
                'the last of them, as ["35", "23"] and ["5", "7"] do'
            )
        if self.info_bits <= self.crc_bits:
            raise InputError(
                f"coded_bits is {self.coded_bits}, but must leave room for payload: this code "
                f"makes {self.info_bits} information bits of it, and the CRC takes {self.crc_bits}"
            )
        if self.relay_antennas is not None and self.relay_antennas < self.tx_antennas:
            raise InputError(
                f"relay_antennas is {self.relay_antennas}, but must be at least tx_antennas, "
                f"which is {self.tx_antennas}"
            )
        if len(self.positions) != len(self.relays):
            raise InputError(
                f"relay_positions is {as_text(self.relay_positions)}, but must be one number, "
                f"or a list of one for each of the {len(self.relays)} relays"
            )
        if isinstance(self.taps, tuple) and not any(self.taps):
            raise InputError(f"taps is {as_text(self.taps)}, but some power must be above 0")
        spans = {"cp": self.cp, "taps": len(self.profile), "signalled_taps": self.signalled_taps}
        for name, symbols in spans.items():
            if (symbols or 0) > self.block_length:
                raise InputError(
                    f"{name} is {as_text(getattr(self, name))}, but must fit in a block, which has "
                    f"{self.block_length} symbols with coded_bits {self.coded_bits}"
                )

    @property
    def positions(self) -> tuple[float, ...]:
        """Each relay's distance from the source."""
        given = self.relay_positions
        return given if isinstance(given, tuple) else (given,) * len(self.relays)

    @property
    def first_hop_gains(self) -> tuple[float, ...]:
        return tuple(at**-self.path_loss_exponent for at in self.positions)

    @property
    def profile(self) -> tuple[float, ...]:
        """The taps' powers, which add up to 1."""
        powers = self.taps if isinstance(self.taps, tuple) else (1.0,) * self.taps
        return tuple(power / sum(powers) for power in powers)

    @property
    def crc_bits(self) -> int:
        return int(self.crc.removeprefix("crc-"))

    @property
    def info_bits(self) -> int:
        """Payload and CRC."""
        tail = octal(max(self.polynomials)).bit_length() - 1
        return self.block_length * self.bits_per_use // len(self.polynomials) - tail

    @property
    def bits_per_use(self) -> int:
        """Coded bits in one channel use, over all antennas."""
        return self.tx_antennas * BITS_PER_SYMBOL[self.modulation]

    @property
    def block_length(self) -> int:
        """T: the fewest channel uses that hold `coded_bits` in whole steps of the code."""
        unit = math.lcm(self.bits_per_use, len(self.polynomials))
        return math.ceil(self.coded_bits / unit) * unit // self.bits_per_use
