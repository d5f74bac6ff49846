# SPDX-License-Identifier: GPL-3.0-or-later
"""The Viterbi decoder against GNU Radio's, and against floating point."""

from collections.abc import Iterator

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels
from numpy.typing import NDArray

from tests.reference import viterbi as floating_point

from .harness import Figure, ratio, yardstick

CODE = cooprelay.convolutional_code(info_bits=8000)


def _frames(count: int, ebn0_db: float) -> tuple[NDArray[np.uint8], NDArray[np.float64]]:
    rng = np.random.default_rng(1)
    bits = rng.integers(0, 2, (count, CODE.info_bits), dtype=np.uint8)
    sent = 1.0 - 2.0 * kernels.ConvolutionalEncoder(CODE).encode(bits)
    return bits, sent + rng.normal(0, 10 ** (-ebn0_db / 20), sent.shape)


def _loss_db() -> float:
    """Turn the ratio of the error rates on the same noise into dB, by the curve's own slope."""
    decoder = kernels.ViterbiDecoder(CODE)
    bits, llrs = _frames(200, 2.0)
    exact = np.mean(floating_point.decode(llrs, (0o133, 0o171)) != bits)
    ours = np.mean(decoder.decode(llrs) != bits)
    step_db = 0.2
    further = np.mean(decoder.decode(_frames(200, 2.0 + step_db)[1]) != bits)
    return float(step_db * np.log(ours / exact) / np.log(ours / further))


def figures() -> Iterator[Figure]:
    decoder = kernels.ViterbiDecoder(CODE)
    llrs = _frames(16, 3.0)[1].astype(np.float32)
    batched = lambda: decoder.decode(llrs), len(llrs) * CODE.info_bits
    single = lambda: decoder.decode(llrs[0]), CODE.info_bits
    yield ratio("Viterbi, 16 frames", batched, yardstick(), "cc_decoder", 2.5)
    yield ratio("Viterbi, one frame", single, yardstick(), "cc_decoder", 1.5)
    yield Figure("Viterbi, loss to floating point", _loss_db(), "dB", at_most=0.05)
