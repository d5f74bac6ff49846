# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of virtual-fd. The defaults are the paper's."""

from dataclasses import dataclass

from ...base.errors import InputError
from ...base.parameters import (
    Choice,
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

_GAIN_DB = optional(Number(-90, 90))
_ITERATIONS = Integer(1, 100)


@dataclass(frozen=True)
class Parameters:
    location: str = parameter(
        "A",
        Choice("A", "B"),
        "A: all links equally long. B: the relays 1/2 from the source and 3/4 from the destination",
    )
    forwarding: str = parameter(
        "always",
        Choice("always", "crc", "threshold", "perfect"),
        "When a relay sends; threshold and perfect are bounds that know the payload",
    )
    pe: str = parameter(
        "paper",
        Choice("paper", "none", "em"),
        "How the destination estimates a relay's errors: by (16), not at all, or by EM",
    )
    knows_silence: bool = parameter(
        True, Flag(), "Whether the destination knows that a relay kept quiet"
    )
    relay_detector: str = parameter(
        "qr", Choice("qr", "mmse", "ml"), "How a relay rejects the other; ml is joint MAP"
    )
    antennas: int = parameter(2, Integer(1, 4), "Receive antennas of relays and destination")
    modulation: str = parameter("qpsk", Choice("qpsk", "16qam"), "Gray constellation")
    frames: int = parameter(20, Integer(1, 256), "Frames in a round, which takes one slot more")
    frame_bits: int = parameter(
        512, Integer(24, 16_384), "Information bits in a frame, with its 16-bit CRC"
    )
    polynomials: tuple[int, int] = parameter(
        (3, 2), ListOf(Octal(7), 2, 2), "Generators of the outer code"
    )
    doping: int = parameter(
        2, Integer(1, 1024), "One coded bit in this many is the accumulator's state"
    )
    interleaver_seed: int = parameter(1, Integer(0, 2**31 - 1), "Picks the random interleaver")
    outer_iterations: int = parameter(5, _ITERATIONS, "Between detector and decoder")
    inner_iterations: int = parameter(4, _ITERATIONS, "Of the decoder, in each outer iteration")
    relay_iterations: int = parameter(8, _ITERATIONS, "Of a relay's decoder")
    early_stop: bool = parameter(
        True, Flag(), "Whether a frame that passes its CRC with no bit in doubt is final"
    )
    initial_pe: float | None = parameter(
        None,
        optional(Number(0, 0.5)),
        "Where pe starts; null is 0.25 for paper and 0.02 for em",
        "Initial error probability",
    )
    em_steps: int = parameter(4, _ITERATIONS, "Steps of EM in each outer iteration", "Steps of EM")
    threshold: float = parameter(
        0.15, Number(0.0001, 1), "The share of wrong bits that silences a threshold relay"
    )
    path_loss_exponent: float = parameter(3.52, Number(0, 10), "Turns the location into gains")
    gain_sr_db: float | None = parameter(
        None,
        _GAIN_DB,
        "Source to relay, over the direct link; null follows the location",
        "Gain from source to relay (dB)",
    )
    gain_rd_db: float | None = parameter(
        None,
        _GAIN_DB,
        "Relay to destination, over the direct link; null follows the location",
        "Gain from relay to destination (dB)",
    )
    gain_rr_db: float | None = parameter(
        None,
        _GAIN_DB,
        "Relay to relay, over the direct link; null is as source to relay",
        "Gain between relays (dB)",
    )

    def __post_init__(self) -> None:
        if self.antennas == 1 and self.relay_detector == "qr":
            raise InputError(
                "antennas is 1, but must be from 2 to 4 with relay_detector qr, "
                "which spends one on the other relay"
            )
        if self.modulation == "16qam" and self.frame_bits % 2:
            raise InputError(f"frame_bits is {self.frame_bits}, but must be even with 16qam")
        first, second = (octal(digits) for digits in self.polynomials)
        if first == second or not (first | second) & 1:
            raise InputError(
                f"polynomials is {as_text(self.polynomials)}, but they must differ, and one must "
                "be odd, as in [3, 2] and [7, 5]"
            )
