# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel metrics on three links, against the same formulas in plain NumPy with its own draws."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from gnuradio import cooprelay

from .harness import Figure, ratio

SNR_DB, TRIALS = 10, 1 << 22
LINKS = ("source>relay", "relay>destination", "source>destination")
_AT_ONCE = 1 << 15  # NumPy is fastest on arrays that stay in the cache


def _supported(snr: Any) -> Any:
    first, second, direct = (snr[name] for name in LINKS)
    return np.minimum(first, direct + second)


FORMULAS: dict[str, Callable[[Any], Any]] = {
    "outage": lambda snr: _supported(snr) < 3,
    "rate": lambda snr: np.log2(1 + _supported(snr)) / 2,
}


@dataclass(frozen=True)
class _Parameters:
    formula: str = "outage"


def _network(params: _Parameters, snr_db: float) -> cooprelay.Network:
    name, noise = params.formula, 10 ** (-snr_db / 10)
    return cooprelay.Network(
        nodes=tuple(cooprelay.Node(x, noise=noise) for x in ("source", "relay", "destination")),
        links=tuple(cooprelay.Link(*link.partition(">")[::2]) for link in LINKS),
        metrics=(cooprelay.ChannelMetric(name, name, FORMULAS[name], error_rate=name == "outage"),),
    )


def _in_numpy(formula: Callable[[Any], Any]) -> float:
    random, total = np.random.default_rng(1), 0.0
    for _ in range(TRIALS // _AT_ONCE):
        snr = {name: random.exponential(10 ** (SNR_DB / 10), _AT_ONCE) for name in LINKS}
        total += formula(snr).sum()
    return total / TRIALS


def figures() -> Iterator[Figure]:
    scheme = cooprelay.Scheme("three-links", "Three links", _Parameters, _network)
    for name, formula in FORMULAS.items():
        scenario = {"scheme": scheme, "snr_db": SNR_DB, "params": {"formula": name}}
        ours = partial(cooprelay.simulate, scenario, trials=TRIALS, workers=1)
        peer = partial(_in_numpy, formula)
        yield ratio(f"{name} on three links", (ours, TRIALS), (peer, TRIALS), "NumPy", 0.5)
