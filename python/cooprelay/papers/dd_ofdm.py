# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments and claims of the delay-diversity OFDM paper."""

from .claims import Claim, Experiment, Paper, behind_theory, excess, gain, level, ratio, slope

_COMMON: dict[str, object] = {"scheme": "dd-ofdm", "sampling": "importance"}

_BASELINES = Experiment(
    "Fig. 4: the scheme against its baselines",
    _COMMON
    | {
        "snr_db": "10:5:45",
        "stop": {"rel_error": 0.07, "max_trials": 12_000},
        "curves": {
            "SI -40 dB": {"rx_taps": 2},
            "SI -2 dB": {"si_db": -2, "rx_taps": 8},
            "SI -2 dB, loop gain capped": {"si_db": -2, "loop_gain_cap": 0.9},
            "no direct link": {"topology": "no-direct", "gamma": 0.5},
            "two paths": {"topology": "two-path"},
            "half duplex": {"topology": "half-duplex", "modulation": "16qam", "gamma": 0.5},
        },
    },
    (
        Claim(
            "Diversity 2 at SI -40 dB",
            "BER slope, 30 to 45 dB",
            slope("SI -40 dB", 30, 45),
            1.7,
            2.3,
        ),
        Claim(
            "Diversity 2 at SI -2 dB",
            "BER slope, 30 to 45 dB",
            slope("SI -2 dB", 30, 45),
            1.7,
            2.3,
            reason="The relay's loop runs away whenever |βΔh| ≥ 1, which the paper leaves out. "
            "The BER levels off at half the probability of that.",
        ),
        Claim(
            "Ours: a cap on the loop gain restores diversity 2 at SI -2 dB",
            "BER slope, 30 to 45 dB",
            slope("SI -2 dB, loop gain capped", 30, 45),
            1.7,
            2.3,
        ),
        Claim(
            "Without the direct link, diversity is 1",
            "BER slope, 30 to 45 dB",
            slope("no direct link", 30, 45),
            0.7,
            1.3,
        ),
        Claim(
            "Half duplex is 6 dB worse than full duplex at SI -2 dB",
            "Gap at BER 1e-2, dB",
            gain("SI -2 dB", over="half duplex", at=1e-2),
            5,
            7,
            reason="With maximum-ratio combining of its two slots, half duplex loses far less.",
        ),
    ),
    metrics=("ber",),
)

_FIXED_RELAY_SNR = Experiment(
    "Fig. 5: the relay's SNR fixed at 25 dB",
    _COMMON
    | {
        "snr_db": "10:10:60",
        "stop": {"rel_error": 0.07, "max_trials": 12_000},
        "params": {"relay_snr_db": 25},
        "curves": {
            "QPSK": {},
            "16-QAM": {"modulation": "16qam"},
            "64-QAM": {"modulation": "64qam"},
        },
    },
    tuple(
        Claim(f"{name} has an error floor", "BER slope, 50 to 60 dB", slope(name, 50, 60), high=0.5)
        for name in ("QPSK", "16-QAM", "64-QAM")
    ),
    metrics=("ber",),
)


def _short_prefix(
    loop: str, cap: float | None, ratio_reason: str, prefix_reason: str
) -> Experiment:
    return Experiment(
        f"Fig. 6: J receiver taps and a prefix of J samples, at SI -2 dB, {loop}",
        _COMMON
        | {
            "snr_db": [10, 20, 30, 40],
            "stop": {"rel_error": 0.08, "max_trials": 80_000},
            "params": {"si_db": -2, "loop_gain_cap": cap},
            "curves": {
                "no SI": {"si_db": -200, "cp": 2, "loop_gain_cap": None},
                **{f"J = {taps}": {"rx_taps": taps, "cp": taps} for taps in (1, 2, 4)},
                "all taps, prefix 1": {"cp": 1},
                "all taps, prefix 16": {},
            },
        },
        (
            Claim(
                f"{loop.capitalize()}, J = 1 has an error floor",
                "BER slope, 30 to 40 dB",
                slope("J = 1", 30, 40),
                high=0.5,
            ),
            Claim(
                f"{loop.capitalize()}, J = 2 lowers the floor about tenfold",
                "BER of J = 1 over J = 2, at 40 dB",
                ratio(level("J = 1", 40), level("J = 2", 40)),
                5,
                20,
                ratio_reason,
            ),
            Claim(
                f"{loop.capitalize()}, J = 4 lowers the floor further",
                "BER of J = 2 over J = 4, at 40 dB",
                ratio(level("J = 2", 40), level("J = 4", 40)),
                low=1,
                reason=ratio_reason,
            ),
            Claim(
                f"{loop.capitalize()}, the prefix must be as long as the echoes",
                "BER with prefix 1 over that with 16, all taps, at 40 dB",
                ratio(level("all taps, prefix 1", 40), level("all taps, prefix 16", 40)),
                low=2,
                reason=prefix_reason,
            ),
        ),
        metrics=("ber",),
    )


_RUNAWAY = (
    "Runaway loops make a floor that neither J nor the prefix changes, and it hides theirs. The "
    "next figure removes it."
)
_SHORT_PREFIX = _short_prefix("as published", None, _RUNAWAY, _RUNAWAY)
_SHORT_PREFIX_CAPPED = _short_prefix(
    "with the loop gain capped at 0.9",
    0.9,
    "",
    "The floors come from the taps that the receiver ignores. An echo a few samples past the "
    "prefix spoils only a few of 1024.",
)

_ALLOCATION = Experiment(
    "Fig. 7: power allocation (28) against equal powers",
    _COMMON
    | {
        "snr_db": [15, 20, 25, 30],
        "stop": {"trials": 25_000},
        "curves": {"(28)": {}, "γ = 0.5": {"gamma": 0.5}},
    },
    tuple(
        Claim(
            f"(28) gains about 0.6 dB at {where} SNR",
            f"Gap at BER {ber:.0e}, dB",
            gain("(28)", over="γ = 0.5", at=ber),
            0.3,
            0.9,
            reason="(28) balances the mean taps, but rare errors come from fades of either hop, "
            "which a weak relay makes worse.",
        )
        for where, ber in (("medium", 1e-2), ("high", 1e-4))
    ),
    metrics=("ber",),
)


_SHARES = Experiment(
    "Fig. 7: the source's share γ, at 20 dB",
    _COMMON | {"snr_db": 20, "sweep": {"gamma": ["0.1:0.1:0.9", 0.83]}, "stop": {"trials": 10_000}},
    (
        Claim(
            "The γ of (28) is nearly the best",
            "BER at γ = 0.83 over the lowest",
            excess("dd-ofdm", 0.83),
            high=1.3,
        ),
    ),
    metrics=("ber",),
)

_LDPC = Experiment(
    "Ours: an LDPC code of the same rate, beside the outage limit",
    _COMMON
    | {
        "snr_db": "16:2:30",
        "stop": {"trials": 6400},
        "curves": {"convolutional, as published": {}, "LDPC": {"code": "ldpc"}},
    },
    (
        Claim(
            "Ours: the LDPC code saves 4.5 dB",
            "Gap at FER 1e-2, dB",
            gain("LDPC", over="convolutional, as published", at=1e-2, metric="fer"),
            low=4.5,
        ),
        Claim(
            "Ours: it is within 2.5 dB of the outage limit",
            "Gap at FER 1e-2, dB",
            behind_theory("LDPC", 1e-2, "fer"),
            0,
            2.5,
        ),
    ),
    metrics=("fer",),
)

PAPER = Paper(
    "Y. Jin, X.-G. Xia, Y. Chen and R. Li, “Full Duplex Delay Diversity Relay Transmission Using "
    "Bit-Interleaved Coded OFDM”",
    (
        _BASELINES,
        _FIXED_RELAY_SNR,
        _SHORT_PREFIX,
        _SHORT_PREFIX_CAPPED,
        _ALLOCATION,
        _SHARES,
        _LDPC,
    ),
)
