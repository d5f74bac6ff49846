# SPDX-License-Identifier: GPL-3.0-or-later
"""The BCJR decoders against IT++'s `SISO::nsc`."""

import ctypes
from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio.cooprelay import bcjr_metric, kernels, trellis_code
from numpy.typing import NDArray
from peers import itpp_siso

from .harness import Figure, Work, rate, rates, ratio, yardstick

SIXTEEN_STATES = trellis_code(polynomials=[0o35, 0o23], info_bits=1020)
TWO_STATES = trellis_code(polynomials=[3, 2], info_bits=512, terminated=False)
DOPED_ACCUMULATOR = trellis_code(
    polynomials=[3, 2], feedback=3, info_bits=1024, terminated=False, puncturing=[1, 0, 0, 1]
)
OTHER_TRELLISES = (
    (["5", "7"], "0", False),
    (["15", "17"], "0", False),
    (["13", "15"], "13", True),
    (["31", "27"], "0", False),
    (["53", "75"], "0", False),
    (["133", "171"], "0", False),
    (["133", "171"], "0", True),
    (["133", "171", "165"], "0", False),
)
INT16, LOG_MAP = bcjr_metric.max_log_int16, bcjr_metric.log_map


def _frames(code: trellis_code, count: int = 16) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """Return bits and the true LLRs of their coded bits, sent as ±1 in noise of variance 2/3."""
    rng = np.random.default_rng(1)
    bits = rng.integers(0, 2, (count, code.info_bits), dtype=np.uint8)
    sent = 1.0 - 2.0 * kernels.TrellisEncoder(code).encode(bits)
    return bits, (3 * rng.normal(sent, np.sqrt(2 / 3))).astype(np.float32)


def _ours(
    code: trellis_code, metric: bcjr_metric, frames: int = 16, has_priors: bool = False
) -> Work:
    """Extrinsic LLRs of the coded bits and decisions, as a turbo equaliser needs them."""
    prior = np.zeros((frames, code.info_bits), np.float32) if has_priors else None
    decode, llrs = kernels.BcjrDecoder(code, metric).decode, _frames(code, frames)[1]
    return partial(decode, llrs, prior, info_extrinsic=False), frames * code.info_bits


def _peer(code: trellis_code, is_exact: bool = False) -> Work:
    decoder = itpp_siso.Decoder(code.polynomials, code.memory + 1, is_exact)
    return partial(decoder.decode, -_frames(code)[1][0]), code.info_bits


def _sixteen_states() -> Iterator[Figure]:
    code, llrs = SIXTEEN_STATES, _frames(SIXTEEN_STATES)[1]
    peer = _peer(code)
    for metric in bcjr_metric.max_log, INT16:
        for frames, name, at_least in (16, "16 frames", 100), (1, "one frame", 10):
            ours = _ours(code, metric, frames)
            yield ratio(f"{metric.name} BCJR (35,23), {name}", ours, peer, "IT++", at_least)
    yield ratio("max_log_int16 BCJR (35,23), 16 frames", _ours(code, INT16), yardstick(), "Y")
    extrinsic = kernels.BcjrDecoder(code, bcjr_metric.max_log).decode(llrs[0]).coded_extrinsic
    gap = np.abs(extrinsic + peer[0]()).max()
    yield Figure("max_log BCJR, largest gap to IT++", float(gap), "LLR", at_most=1e-3)
    yield Figure("max_log_int16 BCJR, extra bit errors", _rounding_loss(), "%", at_most=2)


def _rounding_loss() -> float:
    """Compare with floating point on the same noise."""
    bits, llrs = _frames(SIXTEEN_STATES, 1000)
    rounded, exact = (
        np.sum(kernels.BcjrDecoder(SIXTEEN_STATES, metric).decode(llrs).bits != bits)
        for metric in (bcjr_metric.max_log_int16, bcjr_metric.max_log)
    )
    return float(100 * (rounded / exact - 1))


def _log_map() -> Figure:
    code = trellis_code(polynomials=["15", "17"], info_bits=1020)
    return ratio("log_map BCJR (15,17), 16 frames", _ours(code, LOG_MAP), _peer(code, True), "IT++")


def _other_trellises() -> Iterator[Figure]:
    """Against (35,23), for each branch and output. Below 16 states, the transposes weigh more."""
    for polynomials, feedback, has_priors in OTHER_TRELLISES:
        code = trellis_code(polynomials=polynomials, feedback=feedback, info_bits=1020)
        ours, published, unit = rates(
            _ours(code, INT16, has_priors=has_priors), _ours(SIXTEEN_STATES, INT16), yardstick()
        )
        size = max(2**code.memory / 16, 1) * len(polynomials) / 2
        name = f"max_log_int16 BCJR ({','.join(polynomials)})" + ", priors" * has_priors
        detail = f"{2**code.memory} states, {ours / unit:.3g} Y"
        yield Figure(name, size * ours / published, "× (35,23)", 0.5, detail=detail)


def _two_states() -> Figure:
    """One iteration between the accumulator and the outer code."""
    size = DOPED_ACCUMULATOR.info_bits
    order = kernels.Interleaver.random(size, 1).order.tolist()
    inner = kernels.TwoStateDecoder(DOPED_ACCUMULATOR, order)
    outer = kernels.TwoStateDecoder(TWO_STATES)
    channel = kernels.OddsGroup(_frames(DOPED_ACCUMULATOR)[1])
    inward, outward = (kernels.OddsGroup(np.zeros(size)) for _ in range(2))

    def iterate() -> None:
        inner.decode(channel, inward, info_extrinsic=outward)
        outer.decode(outward, coded_extrinsic=inward)

    steps = rate(iterate, 16 * (size + TWO_STATES.info_bits))
    return Figure("two-state MAP, 16 frames", steps / 1e6, "million steps/s")


def figures() -> Iterator[Figure]:
    # On one core IT++'s OpenMP threads would spin, and flatter us fortyfold.
    ctypes.CDLL(itpp_siso.__file__).omp_set_num_threads(1)
    yield from _sixteen_states()
    yield from _other_trellises()
    yield _log_map()
    yield _two_states()
