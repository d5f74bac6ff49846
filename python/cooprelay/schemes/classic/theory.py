# SPDX-License-Identifier: GPL-3.0-or-later
"""Error and outage rates in Rayleigh fading. docs/schemes/classic.md has the equations."""

import functools
import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...base.decibels import from_db
from .frame import Frame
from .parameters import Parameters

Values = NDArray[np.float64]
Curve = Callable[[Values], Values]

# Tanh-sinh nodes on (0, 1). They crowd at both ends, where links of very unlike gains have theirs.
_STEPS = np.linspace(-2.6, 2.6, 53)
_NODES = (1 + np.tanh(np.pi / 2 * np.sinh(_STEPS))) / 2
_WEIGHTS = np.cosh(_STEPS) / np.cosh(np.pi / 2 * np.sinh(_STEPS)) ** 2
_WEIGHTS /= _WEIGHTS.sum()
# From where every decision is a guess to where 64QAM no longer errs, and the middles in between.
_EDGES = np.geomspace(1e-9, 4e3, 1201)
_SNRS = np.sqrt(_EDGES[1:] * _EDGES[:-1])


def _rayleigh(mean: float) -> Curve:
    """Return P(γ < t) of one link."""
    return lambda snr: -np.expm1(-snr / mean)


def _amplified(first: float, second: float) -> Curve:
    """Return P(γ1·γ2/(γ1 + γ2 + 1) < t)."""
    from scipy.special import k1  # workers never need SciPy

    def distribution(snr: Values) -> Values:
        x = np.clip(2 * np.sqrt(snr * (snr + 1) / (first * second)), 1e-150, 700)
        series = x**2 / 2 * (np.log(x / 2) + np.euler_gamma - 0.5)  # where x·K1(x) rounds to 1
        exponent = np.where(x < 1e-4, series, np.log(x * k1(x)))
        below: Values = -np.expm1(exponent - snr / first - snr / second)
        return below

    return distribution


def _with_direct(mean: float, relayed: Curve) -> Curve:
    """Return P(γ0 + γ < t), by integration over the quantiles of γ0."""

    def distribution(snr: Values) -> Values:
        below = _rayleigh(mean)(snr)
        direct = -mean * np.log1p(-np.multiply.outer(below, _NODES))
        left = relayed(np.maximum(snr[..., None] - direct, 0))
        return np.asarray(below * (left * _WEIGHTS).sum(axis=-1))

    return distribution


def _in_noise(frame: Frame, frame_bits: int) -> dict[str, Values]:
    """Return the uncoded error rates at each SNR of `_EDGES`, from those of one axis's levels."""
    from scipy.special import erfc

    axis_bits = max(frame.bits_per_symbol // 2, 1)
    levels = 2**axis_bits
    margin = np.sqrt(_EDGES if frame.bits_per_symbol == 1 else 1.5 * _EDGES / (levels**2 - 1))

    def distance(one: int, other: int) -> int:
        return (one ^ one >> 1 ^ other ^ other >> 1).bit_count()

    wrong_bits = np.zeros_like(margin)
    for sent, reached in itertools.permutations(range(levels), 2):
        before = reached - 1 if reached > sent else reached + 1
        change = distance(sent, reached) - distance(sent, before)
        wrong_bits += change * erfc((2 * abs(reached - sent) - 1) * margin) / 2
    wrong_level = (1 - 1 / levels) * erfc(margin)
    return {
        "ber": wrong_bits / (levels * axis_bits),
        "fer": -np.expm1(frame_bits / axis_bits * np.log1p(-wrong_level)),
    }


def _averaged(rates: Values, distribution: Values) -> float:
    """Return E[P(γ)] = -∫ F(γ) dP(γ), from P at the edges and F between them."""
    return float((distribution * -np.diff(rates)).sum())


def _both_copies_err(direct: float, second: float, is_flipped: bool) -> float:
    """Return the BER of two combined BPSK copies, the second of which may carry the wrong bit.

    Each adds U - V to the decision, for exponential U and V. The bit is wrong if the two U are
    used up before the two V, and an exponential that is left over is as new.
    """
    (u1, v1), (u2, v2) = (
        (root + mean, mean / (root + mean))
        for mean in (direct, second)
        for root in [math.sqrt(mean * (mean + 1))]
    )
    u2, v2 = (v2, u2) if is_flipped else (u2, v2)

    def first(u: float, v: float) -> float:
        return v / (u + v)

    after_u1 = first(u2, v1) + first(v1, u2) * first(u2, v2)
    return first(u1, v1) * after_u1 + first(v1, u1) * first(u1, v2) * first(u2, v2)


class _Theory:
    def __init__(self, params: Parameters, snr_db: float) -> None:
        self._params, self._frame = params, Frame(params)
        gains_db = params.direct_db, params.source_relay_db, params.relay_destination_db
        self._direct, self._first, self._second = (from_db(snr_db + gain) for gain in gains_db)

    def _combined(self, silence: float) -> Curve:
        """Return P(γ < t) after combining, if a decoding relay is silent with this probability."""
        protocol, relays = self._params.protocol, self._params.relays
        if protocol == "direct":
            return _rayleigh(self._direct)
        if protocol == "af":
            one = _amplified(self._first, self._second)
            return _with_direct(self._direct, lambda snr: one(snr) ** relays)
        hop = _rayleigh(self._second)
        return _with_direct(self._direct, lambda t: (silence + (1 - silence) * hop(t)) ** relays)

    def outage(self) -> dict[str, float]:
        threshold = np.array(self._frame.outage_snr)
        lost = float(_rayleigh(self._first)(threshold))
        if self._params.protocol != "df":
            return {"outage": float(self._combined(lost)(threshold))}
        if self._params.relays > 1:
            return {}
        alone = float(_rayleigh(self._direct)(threshold)) if self._params.incremental else 1
        return {"outage": lost * alone + (1 - lost) * float(self._combined(0)(threshold))}

    def ergodic_rate(self) -> dict[str, float]:
        """Return ∫ P(γ > t)/(1 + t) dt/ln 2 per slot, for the SNR γ that the rate follows from."""
        params, direct = self._params, _rayleigh(self._direct)
        is_decoding = params.protocol in ("df", "selective-df")
        if params.relay_names and (params.incremental or (is_decoding and params.relays > 1)):
            return {}
        logs = np.linspace(-30, 6, 721) + math.log(
            self._direct + self._second * bool(params.relay_names)
        )
        snrs = np.exp(logs)
        below = self._combined(0)(snrs)
        if is_decoding:
            undecoded = _rayleigh(self._first)(snrs)
            alone = direct(snrs) if params.protocol == "selective-df" else 1
            below = undecoded * alone + (1 - undecoded) * below
        nats = float(((1 - below) * snrs / (1 + snrs)).sum() * (logs[1] - logs[0]))
        return {"ergodic_rate": nats / math.log(2) / (2 if params.relay_names else 1)}

    def errors(self) -> dict[str, float]:
        params, frame, slots = self._params, self._frame, 1 + bool(self._params.relay_names)
        if (
            frame.code
            or (params.incremental and slots > 1)
            or frame.payload_bits % frame.bits_per_symbol
        ):
            return {}
        if params.protocol == "df":
            return self._fixed_df() if params.relays == 1 and frame.bits_per_symbol <= 2 else {}
        at_relay = _in_noise(frame, frame.checked_bits)["fer"]
        combined = self._combined(_averaged(at_relay, _rayleigh(self._first)(_SNRS)))(_SNRS)
        in_noise = _in_noise(frame, frame.payload_bits)
        rates = {name: _averaged(in_noise[name], combined) for name in in_noise}
        delivered = max(1 - rates["fer"], 0) * frame.payload_bits
        return rates | {"throughput": delivered / (slots * frame.symbols)}

    def _fixed_df(self) -> dict[str, float]:
        means = self._direct, self._first, self._second
        direct, first, second = (mean / self._frame.bits_per_symbol for mean in means)
        flipped = 1 / (2 * (1 + first + math.sqrt(first * (1 + first))))
        right, wrong = (_both_copies_err(direct, second, each) for each in (False, True))
        return {"ber": (1 - flipped) * right + flipped * wrong}


@functools.lru_cache(maxsize=1024)  # a figure asks once for each metric
def theory(params: Parameters, snr_db: float) -> dict[str, float]:
    known = _Theory(params, snr_db)
    return known.errors() | known.outage() | known.ergodic_rate()
