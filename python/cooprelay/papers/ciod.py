# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments and claims of the paper on successive relaying with coordinate interleaving."""

from ..experiment.results import Results
from ..schemes.ciod import symbol_error_probability
from ..schemes.ciod.parameters import BEST_K
from .claims import Claim, Experiment, Measure, Paper, behind, excess, gain, level, ratio, slope

_COMMON: dict[str, object] = {
    "scheme": "ciod",
    "sampling": "importance",
    "stop": {"rel_error": 0.02, "max_trials": 1_300_000},
}
_MODULATIONS = {"QPSK": "qpsk", "16-QAM": "16qam", "64-QAM": "64qam"}
_RELAYS = {f"{count} relays": {"relays": count} for count in (2, 3, 4)}


def _behind_theory(curve: str, extremes: bool = False) -> Measure:
    """The dB by which the simulation reaches SER 1e-4 after (11), or after (12)."""

    def line(results: Results, snr_db: float) -> float:
        return symbol_error_probability(results.scenario.curves[curve], snr_db, extremes)

    return behind(curve, line, 1e-4, "ser")


def _diversity_two(text: str, curve: str, from_db: float, metric: str) -> Claim:
    quantity = f"{metric.upper()} slope, {from_db:g} to {from_db + 10:g} dB"
    return Claim(text, quantity, slope(curve, from_db, from_db + 10, metric), 1.8, 2.2)


_TWO_RELAYS = Experiment(
    "Fig. 4: two relays, against the theory",
    _COMMON
    | {
        "snr_db": "10:5:55",
        "curves": {name: {"modulation": value} for name, value in _MODULATIONS.items()},
    },
    (
        *(
            Claim(
                f"Theory and simulation meet for {name}",
                "Gap at SER 1e-4, dB",
                _behind_theory(name),
                -0.25,
                0.25,
            )
            for name in _MODULATIONS
        ),
        *(_diversity_two(f"Diversity 2 with {name}", name, 45, "ser") for name in _MODULATIONS),
    ),
    metrics=("ser",),
)

_MORE_RELAYS = Experiment(
    "Figs. 5 to 7: up to four relays, against the theory and the classical CIOD",
    _COMMON
    | {
        "snr_db": "5:5:35",
        "curves": _RELAYS | {"classical CIOD": {"relay_decisions": "perfect"}},
    },
    (
        Claim(
            "Interference costs three relays about 0.6 dB against (7)",
            "Gap at SER 1e-4, dB",
            _behind_theory("3 relays"),
            0.3,
            0.9,
        ),
        Claim(
            "Interference costs four relays about 1.2 dB against (9)",
            "Gap at SER 1e-4, dB",
            _behind_theory("4 relays"),
            0.9,
            1.5,
        ),
        Claim(
            "The approximation (12) predicts four relays as well as (9) does",
            "Gap at SER 1e-4, dB",
            _behind_theory("4 relays", extremes=True),
            -1.2,
            1.2,
        ),
        *(
            _diversity_two(f"Diversity 2 with {name}", name, 25, "ber")
            for name in (*_RELAYS, "classical CIOD")
        ),
        Claim(
            "Errors at the relays keep the scheme behind the classical CIOD",
            "Gap of two relays at BER 1e-4, dB",
            gain("classical CIOD", over="2 relays", at=1e-4, metric="ber"),
            low=0,
        ),
        Claim(
            "Three relays come closer to the classical CIOD than two",
            "Gain over two at BER 1e-4, dB",
            gain("3 relays", over="2 relays", at=1e-4, metric="ber"),
            low=0,
        ),
        Claim(
            "Ours: at high SNR a fourth relay costs a little more than it brings",
            "SER of four relays over three, at 35 dB",
            ratio(level("4 relays", 35, "ser"), level("3 relays", 35, "ser")),
            1,
            1.5,
        ),
    ),
)

_ESTIMATED = {"2 relays": 1.3, "3 relays": 1.8}  # the paper's losses, dB

_ESTIMATION = Experiment(
    "Fig. 8: channels estimated from Np = 4 pilots",
    _COMMON
    | {
        "snr_db": "10:5:35",
        "curves": {
            name + suffix: _RELAYS[name] | estimation
            for name in _ESTIMATED
            for suffix, estimation in (("", {}), (", estimated", {"pilots": 4}))
        },
    },
    (
        *(
            Claim(
                f"Estimation costs {name} {loss} dB",
                "Gap at BER 1e-4, dB",
                gain(name, over=f"{name}, estimated", at=1e-4, metric="ber"),
                loss - 0.3,
                loss + 0.3,
            )
            for name, loss in _ESTIMATED.items()
        ),
        *(
            _diversity_two(f"Estimation leaves {name} diversity 2", f"{name}, estimated", 25, "ber")
            for name in _ESTIMATED
        ),
    ),
    metrics=("ber",),
)

_OURS = {"trust": "reported", "ranking": "both-hops"}
_OUR_SNRS = _COMMON | {"snr_db": "17:3:35"}


def _saves(
    text: str, curve: str, over: str, low: float, reason: str = "", decades: int = 5
) -> Claim:
    saved = gain(curve, over=over, at=10**-decades, metric="ser")
    return Claim(f"Ours: {text}", f"Gap at SER 1e-{decades}, dB", saved, low=low, reason=reason)


_TRUST = Experiment(
    "Ours: reported trust, and ranking by both hops",
    _OUR_SNRS
    | {
        "curves": {
            name + suffix: _RELAYS[name] | change
            for name in ("3 relays", "4 relays")
            for suffix, change in (
                ("", {}),
                (", trust alone", {"trust": "reported"}),
                (", ranking alone", {"ranking": "both-hops"}),
                (", both", _OURS),
            )
        }
    },
    (
        _saves("together they save three relays 2.5 dB", "3 relays, both", "3 relays", 2.5),
        _saves("together they save four relays 4.5 dB", "4 relays, both", "4 relays", 4.5),
        *(
            _saves(f"{change} alone helps {name}", f"{name}, {change} alone", name, 0)
            for name in ("3 relays", "4 relays")
            for change in ("trust", "ranking")
        ),
    ),
    metrics=("ser",),
)

_LARGER = {"16-QAM": 5, "64-QAM": 3}
"""The decades of SER at which to compare. 64-QAM has too few errors to tell at 1e-5."""
_TRUST_WITH_QAM = Experiment(
    "Ours: the same with four relays and larger constellations",
    _COMMON
    | {
        "snr_db": "28:4:52",
        "params": {"relays": 4},
        "curves": {
            name + suffix: {"modulation": _MODULATIONS[name]} | change
            for name in _LARGER
            for suffix, change in (("", {}), (", both", _OURS))
        },
    },
    tuple(
        _saves(
            f"together they save {name} 0.5 dB",
            f"{name}, both",
            name,
            0.5,
            "One coordinate tells so many points apart so poorly that R1's errors dominate, as "
            "with two relays.",
            decades,
        )
        for name, decades in _LARGER.items()
    ),
    metrics=("ser",),
)

_MOVING_TWO = Experiment(
    "Ours: what moves two relays",
    _OUR_SNRS
    | {
        "curves": {
            "as published": {},
            "trust and both hops": _OURS,
            "rotated by 28°": {"rotation_deg": 28},
        }
    },
    (
        _saves(
            "trust and ranking save two relays 0.5 dB",
            "trust and both hops",
            "as published",
            0.5,
            "R1's errors from one coordinate dominate. R2 has heard the same coordinate, and "
            "worse, so doubting R1 leaves nobody to believe.",
        ),
        _saves(
            "a rotation that spaces one coordinate more evenly saves them 0.5 dB",
            "rotated by 28°",
            "as published",
            0.5,
        ),
    ),
    metrics=("ser",),
)


def _best_k(name: str, snr_db: float, values: list[float]) -> Experiment:
    best, curves = BEST_K[_MODULATIONS[name]], ("3 relays", "4 relays")
    return Experiment(
        f"Ours: k for {name}, at {snr_db:g} dB",
        _COMMON
        | {
            "snr_db": snr_db,
            "params": _OURS | {"modulation": _MODULATIONS[name]},
            "sweep": {"k": values},
            "curves": {curve: _RELAYS[curve] for curve in curves},
        },
        tuple(
            Claim(
                f"Ours: k = {best:g} is nearly the best for {name} and {curve}",
                "SER over the lowest",
                excess(curve, best, "ser"),
                high=1.1,
            )
            for curve in curves
        ),
        metrics=("ser",),
    )


_BEST_K = (
    _best_k("QPSK", 22, [0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 1]),
    _best_k("16-QAM", 32, [0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5]),
    _best_k("64-QAM", 41, [0.006, 0.012, 0.025, 0.05, 0.1, 0.2]),
)

PAPER = Paper(
    "The paper on N-relay successive relaying with coordinate interleaved orthogonal designs. It "
    "does not specify its rivals [8], [9] and [11], so the comparisons with them are left out.",
    (_TWO_RELAYS, _MORE_RELAYS, _ESTIMATION, _TRUST, _TRUST_WITH_QAM, _MOVING_TWO, *_BEST_K),
)
