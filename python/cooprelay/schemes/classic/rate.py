# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate that an ideal code reaches in each trial, with the relay that is best for it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .nodes import two_hop_snr
from .parameters import Parameters


def _capacity(snr: NDArray[Any]) -> NDArray[Any]:
    """Return log2(1 + SNR), as the mean over a trial's symbols if they differ."""
    rate: NDArray[Any] = np.log2(1 + snr).reshape(len(snr), -1).mean(axis=1)
    return rate


def ergodic_rate(params: Parameters, snr: Mapping[str, NDArray[Any]]) -> NDArray[Any]:
    """Return bits per channel use. Relaying takes two slots, which halves them."""
    direct = snr["source>destination"]
    alone = _capacity(direct)
    rates = [alone] if params.protocol in ("direct", "selective-df") else []
    for name in params.relay_names:
        first, second = snr[f"source>{name}"], snr[f"{name}>destination"]
        if params.protocol == "af":
            rates.append(_capacity(direct + two_hop_snr(first, second)))
        else:
            rates.append(np.minimum(_capacity(first), _capacity(direct + second)))
    best: NDArray[Any] = np.max(rates, axis=0) / (2 if params.relay_names else 1)
    return np.maximum(best, alone) if params.incremental else best
