# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of dd-ofdm. The defaults are the paper's."""

from dataclasses import dataclass

from ..._native import blocks
from ...base.decibels import from_db
from ...base.errors import InputError
from ...base.parameters import (
    Choice,
    Either,
    File,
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

_GAIN = Number(1e-9, 1e9)


@dataclass(frozen=True)
class Parameters:
    topology: str = parameter(
        "full-duplex",
        Choice("full-duplex", "no-direct", "two-path", "half-duplex"),
        "The scheme, or a baseline: no direct link, no relay but two taps, or two slots with MRC",
    )
    modulation: str = parameter("qpsk", Choice("qpsk", "16qam", "64qam"), "Gray constellation")
    si_db: float = parameter(
        -40.0,
        Number(-200, 30),
        "Variance of the residual loop gain Δh",
        "Residual self-interference (dB)",
    )
    gamma: float | str = parameter(
        "auto",
        Either(Choice("auto"), Number(0.001, 0.999)),
        "The source's share of the power; auto is the paper's (28), or best for the two hops alone",
        "The source's share of the power",
    )
    cp: int = parameter(
        16, Integer(0, 8192), "Cyclic prefix, in samples", "Cyclic prefix (samples)"
    )
    rx_taps: int | str = parameter(
        "all",
        Either(Choice("all", "auto"), Integer(1, 8192)),
        "Relayed taps that the receiver models; auto keeps 99.9% of their energy",
        "Taps that the receiver models",
    )
    relay_snr_db: float | None = parameter(
        None,
        optional(Number(-100, 200)),
        "P/σ² at the relay; null follows the sweep",
        "SNR at the relay (dB)",
    )
    loop_gain_cap: float | None = parameter(
        None, optional(Number(0.001, 1)), "c in β ≤ c/|Δh|, which keeps the loop stable"
    )
    decisions: str = parameter("soft", Choice("soft", "hard"), "What the decoder is given")
    equalizer: str = parameter(
        "zf", Choice("zf", "mmse"), "Zero forcing or MMSE; soft decisions come out the same"
    )
    relay_delay: int = parameter(
        1, Integer(1, 8191), "The relay's delay τ, in samples", "Relay delay (samples)"
    )
    signalled_taps: int | str = parameter(
        "auto",
        Either(Choice("auto"), Integer(1, blocks.dd_ofdm_config.max_signalled_taps)),
        "Taps by which the relay describes a first hop that is not flat; auto follows that hop",
        was=4,
    )
    subcarriers: int = parameter(1024, Integer(8, 8192), "DFT size; all subcarriers carry data")
    info_bits: int = parameter(
        8000, Integer(1, 100_000), "Counted bits in a trial", "Information bits"
    )
    polynomials: tuple[int, int] = parameter(
        (133, 171), ListOf(Octal(9), 2, 2), "Generators of the convolutional code"
    )
    interleaver: tuple[int, int] = parameter(
        (32, 64), ListOf(Integer(1, 1024), 2, 2), "Rows and columns; written by rows"
    )
    gain_sd: float = parameter(
        0.2, _GAIN, "Mean power gain from source to destination", "Gain from source to destination"
    )
    gain_sr: float = parameter(
        0.8, _GAIN, "Mean power gain from source to relay", "Gain from source to relay"
    )
    gain_rd: float = parameter(
        1.0, _GAIN, "Mean power gain from relay to destination", "Gain from relay to destination"
    )
    two_path_profile: tuple[float, ...] = parameter(
        (0.8, 0.2), ListOf(Number(0, 1e9), 2, 8), "Tap powers of the two-path baseline"
    )
    code: str = parameter(
        "convolutional",
        Choice("convolutional", "ldpc"),
        "The paper's code, or (ours) an LDPC code of rate 1/2",
    )
    code_file: str | None = parameter(
        None, File(), "An alist or qc parity-check matrix for code: ldpc, in place of the built one"
    )
    iterations: int = parameter(25, Integer(1, 10_000), "Most iterations of the LDPC decoder")
    assumes_direct: bool = parameter(
        False, Flag(), "Without a direct link, gamma: auto still uses (28) with gain_sd"
    )

    @property
    def lacks_direct(self) -> bool:
        """Whether the destination hears only the relay, as it does behind a wall."""
        is_blocked = self.gain_sd < 1e-6 * min(self.gain_sr, self.gain_rd)
        return self.topology == "no-direct" or (is_blocked and self.topology != "two-path")

    def relay_noise(self, snr_db: float) -> float:
        return from_db(-(snr_db if self.relay_snr_db is None else self.relay_snr_db))

    def __post_init__(self) -> None:
        first, second = (octal(digits) for digits in self.polynomials)
        if first.bit_length() != second.bit_length() or not first & second & 1 or first < 4:
            raise InputError(
                f"polynomials is {as_text(self.polynomials)}, but both must have the first and the "
                'last of 3 to 9 taps, as ["133", "171"] and ["5", "7"] do'
            )
        for name, limit in (("cp", self.subcarriers), ("relay_delay", self.subcarriers - 1)):
            if getattr(self, name) > limit:
                raise InputError(
                    f"{name} is {getattr(self, name)}, but must be at most {limit} "
                    f"with {self.subcarriers} subcarriers"
                )
