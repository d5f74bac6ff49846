# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of soft-nc. The defaults are the paper's."""

from dataclasses import dataclass

from ...base.errors import InputError
from ...base.parameters import (
    Choice,
    Either,
    File,
    Integer,
    ListOf,
    Number,
    as_text,
    optional,
    parameter,
)
from ...ldpc.array import COUPLING_LENGTH, CUT, PRIME, WEIGHT

_SNR = Number(-100, 200)


@dataclass(frozen=True)
class Parameters:
    relay: str = parameter(
        "soft",
        Choice("soft", "df", "sdf", "af", "cf", "adaptive", "none"),
        "Soft XOR, hard XOR, XOR only if both decode, amplify, quantise, by what decoded, or none",
    )
    rule: str = parameter("max", Choice("max", "product"), "The soft XOR: the paper's (9), or (8)")
    llr_model: str = parameter(
        "table",
        Choice("table", "offline", "histogram"),
        "Gaussian by the look-up table (24), Gaussian for the mean SNR, or the trained mixture",
    )
    alpha: float = parameter(
        2.0,
        Number(0, 1000),
        "Variance correction (25) of the Gaussian models",
        "Variance correction",
    )
    relay_snr_db: float | tuple[float, float] | None = parameter(
        1.0,
        optional(Either(_SNR, ListOf(_SNR, 2, 2))),
        "Mean Es/N0 from the users to the relay, or a pair for A and B; null follows the sweep",
        "SNR at the relay (dB)",
    )
    fading: str = parameter(
        "block", Choice("block", "symbol", "awgn"), "A Rayleigh draw per slot, per symbol, or none"
    )
    code: str = parameter(
        "coupled",
        Choice("coupled", "block"),
        "The spatially coupled array code, or one block of it",
    )
    p: int = parameter(97, PRIME, "Size of the circulants, an odd prime", "Circulant size")
    gamma: int = parameter(
        3, WEIGHT, "Rows of circulants in a block: the column weight", "Column weight"
    )
    kappa: int = parameter(
        5, WEIGHT, "Columns of circulants in a block: the row weight", "Row weight"
    )
    coupling_length: int = parameter(5, COUPLING_LENGTH, "Blocks in the terminated chain, L")
    cut: tuple[int, ...] = parameter(
        (5, 4, 2), CUT, "Cutting vector δ: the circulants that each row keeps at its position"
    )
    code_file: str | None = parameter(
        None, File(), "An alist or qc parity-check matrix, in place of the array code"
    )
    iterations: int = parameter(
        25, Integer(1, 10_000), "Most layered iterations; each is worth about two flooding ones"
    )
    window: int | None = parameter(
        None,
        optional(Integer(2, 10_000)),
        "Positions in a sliding window; null decodes all at once",
    )
    cf_bits: int = parameter(2, Integer(1, 4), "Bits of the cf relay's quantiser", "Quantiser bits")
    training_frames: int = parameter(128, Integer(1, 100_000), "Frames per knot of the table")
    training_seed: int = parameter(1, Integer(0, 2**63 - 1), "Seed of the table's training frames")

    def __post_init__(self) -> None:
        is_coupled = self.code == "coupled" and self.code_file is None
        if is_coupled and len(self.cut) != self.gamma:
            raise InputError(
                f"cut is {as_text(self.cut)}, but must have gamma = {self.gamma} entries"
            )
        if self.window is not None and not is_coupled:
            raise InputError(
                f"window is {self.window}, but must be null: only the coupled array code has "
                "positions to slide over"
            )
