# SPDX-License-Identifier: GPL-3.0-or-later
"""The experiments and claims of the virtual-antenna combining paper."""

from .claims import Claim, Experiment, Paper, gain, level, slope

_RELAYS = {"DF": ["df"], "AF": ["af"], "DF and AF": ["df", "af"]}


def _curves(combiner: str, suffix: str, *names: str) -> dict[str, dict[str, object]]:
    return {name + suffix: {"relays": _RELAYS[name], "combiner": combiner} for name in names}


_BOTH_COMBINERS = _curves("virtual-antenna", "", *_RELAYS) | _curves("llr", ", LLR", *_RELAYS)
_SMALLER_GAP = (
    "An independent simulation finds the same smaller gap. The paper does not say which priors or "
    "LLR scale its baseline uses, and a weaker baseline would widen it."
)

_TWO_ANTENNAS = Experiment(
    "Fig. 2: two transmit antennas",
    {
        "scheme": "turbo-combining",
        "snr_db": "-6:1.5:7.5",
        "stop": {"rel_error": 0.07, "max_trials": 20_000},
        "curves": _BOTH_COMBINERS | _curves("llr-all", ", LLR of all slots anew", "DF", "AF"),
    },
    (
        Claim(
            "With a DF relay, virtual antennas gain 3 dB over LLR combining",
            "Gap at BLER 1e-2, dB",
            gain("DF", over="DF, LLR", at=1e-2, metric="fer"),
            2.5,
            3.5,
            reason=_SMALLER_GAP,
        ),
        Claim(
            "With an AF relay, they gain more than 4 dB",
            "Gap at BLER 1e-2, dB",
            gain("AF", over="AF, LLR", at=1e-2, metric="fer"),
            low=4,
            reason=_SMALLER_GAP,
        ),
        Claim(
            "With both relays, they gain 2 dB",
            "Gap at BLER 1e-2, dB",
            gain("DF and AF", over="DF and AF, LLR", at=1e-2, metric="fer"),
            1.5,
            2.5,
        ),
        *(
            Claim(
                f"Ours: with the {name} relay, they still gain if LLR combining equalises all "
                "slots in every iteration",
                "Gap at BLER 1e-2, dB",
                gain(name, over=f"{name}, LLR of all slots anew", at=1e-2, metric="fer"),
                low=1,
            )
            for name in ("DF", "AF")
        ),
    ),
    metrics=("fer",),
)

_THREE_ANTENNAS = Experiment(
    "Fig. 3: three transmit antennas",
    {
        "scheme": "turbo-combining",
        "snr_db": ["-6:1:4", 6, 8, 12, 16, 20],
        "stop": {"rel_error": 0.1, "max_trials": 16_000},
        "params": {"tx_antennas": 3},
        "curves": _BOTH_COMBINERS,
    },
    (
        *(
            Claim(
                f"LLR combining saturates with {name}",
                "BLER slope, 12 to 20 dB",
                slope(f"{name}, LLR", 12, 20, "fer"),
                high=0.5,
            )
            for name in _RELAYS
        ),
        Claim(
            "Virtual antennas do not saturate with one relay",
            "BLER slope of DF, 0 to 3 dB",
            slope("DF", 0, 3, "fer"),
            low=2,
        ),
        *(
            Claim(
                f"Two relays gain more than 6 dB over the {name} relay alone",
                "Gap at BLER 1e-2, dB",
                gain("DF and AF", over=name, at=1e-2, metric="fer"),
                low=6,
                reason="The paper does not say which single relay it compares with, nor at which "
                "BLER. The gap grows as the BLER falls.",
            )
            for name in ("DF", "AF")
        ),
    ),
    metrics=("fer",),
)

_THROUGHPUT = Experiment(
    "Fig. 4: throughput with three transmit antennas",
    {
        "scheme": "turbo-combining",
        "snr_db": ["-8:1:4", 6, 10],
        "stop": {"trials": 1000},
        "params": {"tx_antennas": 3},
        "curves": _curves("virtual-antenna", "", *_RELAYS) | _curves("llr", ", LLR", "DF and AF"),
    },
    (
        Claim(
            "Throughput levels at 1.5 bit/s/Hz, half the rate",
            "With both relays at 10 dB, bit/s/Hz",
            level("DF and AF", 10, "throughput"),
            1.45,
            1.55,
        ),
        *(
            Claim(
                f"Two relays gain more than 3 dB over the {name} relay alone",
                "Gap at 1 bit/s/Hz, dB",
                gain("DF and AF", over=name, at=1, metric="throughput"),
                low=3,
                reason="A packet that needs the second relay takes three slots, and so delivers "
                "just 1 bit/s/Hz. The paper does not say which single relay it compares with.",
            )
            for name in ("DF", "AF")
        ),
    ),
    metrics=("throughput",),
)

_WHITENING = Experiment(
    "Ours: the paper's whitening against exact whitening, with an AF relay",
    {
        "scheme": "turbo-combining",
        "snr_db": [-2, -1, 0, 1],
        "stop": {"trials": 8000},
        "params": {"relays": ["af"]},
        "curves": {"spatial": {}, "per bin": {"whitening": "per-bin"}},
    },
    (
        Claim(
            "Ours: ignoring the noise's colour in time costs little",
            "Gap at BLER 1e-1, dB",
            gain("per bin", over="spatial", at=1e-1, metric="fer"),
            high=0.25,
        ),
    ),
    metrics=("fer",),
)

_EP_SETTINGS: dict[str, dict[str, object]] = {
    "DF and AF": {},
    "DF alone": {"relays": ["df"]},
    "three antennas": {"tx_antennas": 3},
    "16-QAM": {"modulation": "16qam"},
}

_EXPECTATION_PROPAGATION = Experiment(
    "Ours: three steps of expectation propagation (EP) in the combiner",
    {
        "scheme": "turbo-combining",
        "snr_db": "-6:1:2",
        "stop": {"rel_error": 0.04, "max_trials": 24_000},
        "curves": {
            name + suffix: setting | change
            for name, setting in _EP_SETTINGS.items()
            for suffix, change in (("", {}), (", EP", {"ep_steps": 3}))
        },
    },
    tuple(
        Claim(
            f"Ours: EP gains 0.5 dB with {name}",
            "Gap at BLER 1e-2, dB",
            gain(f"{name}, EP", over=name, at=1e-2, metric="fer"),
            low=0.5,
            reason="Three virtual antennas leave two streams of QPSK little interference to "
            "cancel. The rest of the way to the outage limit is the convolutional code's.",
        )
        for name in _EP_SETTINGS
    ),
    metrics=("fer",),
)

PAPER = Paper(
    "H. Chafnaji, T. Ait-Idir, H. Yanikomeroglu and S. Saoudi, “Virtual Antenna Based Combining "
    "for Hybrid AF/DF Relaying Scheme over Multi-Antenna Broadband Channels”",
    (_TWO_ANTENNAS, _THREE_ANTENNAS, _THROUGHPUT, _WHITENING, _EXPECTATION_PROPAGATION),
)
