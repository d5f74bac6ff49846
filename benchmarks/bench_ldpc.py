# SPDX-License-Identifier: GPL-3.0-or-later
"""Both LDPC rules for 10 fixed iterations: sum-product against IT++'s, and min-sum in Y."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels, ldpc
from gnuradio.cooprelay.ldpc.matrix import code_from_rows
from numpy.typing import NDArray
from peers import itpp_ldpc

from .harness import Figure, in_new_process, peak_memory, rates, ratio, yardstick

ITERATIONS = 10
FRAMES = 32
MIN_SUM_FRAMES = 64
LONGEST = 64_800


def _peer(code: cooprelay.ldpc_code) -> itpp_ldpc.Decoder:
    """IT++ refuses checks on fewer than two bits, so it gets the matrix without them."""
    matrix = ldpc.parity_check_matrix(code)
    kept = matrix[matrix.getnnz(axis=1) >= 2]
    return itpp_ldpc.Decoder(*kept.shape, *kept.nonzero(), ITERATIONS)


def _llrs(code: cooprelay.ldpc_code, snr_db: float, frames: int) -> NDArray[np.float32]:
    """All bits are 0, in BPSK at this Es/N0."""
    snr = 10 ** (snr_db / 10)
    shape = frames, code.coded_bits
    return np.random.default_rng(1).normal(4 * snr, np.sqrt(8 * snr), shape).astype(np.float32)


def _random_rows(columns: int, uneven: float = 0) -> list[list[int]]:
    """Return checks of weight 6 on bits of weight 3. `uneven` of the ones go to any other check."""
    rng = np.random.default_rng(1)
    checks = rng.permutation(3 * columns) // 6
    strays = rng.random(len(checks)) < uneven
    checks[strays] = rng.integers(columns // 2, size=strays.sum())
    rows: list[set[int]] = [set() for _ in range(columns // 2)]
    for one, check in enumerate(checks):
        rows[check].add(one // 3)
    return [sorted(row) for row in rows]


def _sum_product() -> Iterator[Figure]:
    code = ldpc.coupled_code(97, 5, 5, (5, 4, 2))
    llrs = _llrs(code, -1.5, FRAMES)  # some frames fail
    peer = _peer(code)
    peer.load(llrs[0])
    if peer.decode() > np.count_nonzero(llrs[0] < 0) / 4:
        raise RuntimeError("IT++ does not decode, so its speed would mean nothing")
    theirs = peer.decode, code.info_bits

    fixed = cooprelay.ldpc_decoding(iterations=ITERATIONS, early_stop=False)
    decoder = kernels.LdpcDecoder(code, fixed)
    batched = lambda: decoder.decode(llrs), FRAMES * code.info_bits
    single = lambda: decoder.decode(llrs[0]), code.info_bits
    yield ratio(f"LDPC, {FRAMES} frames", batched, theirs, "IT++", 200)
    yield ratio("LDPC, one frame", single, theirs, "IT++", 40)


def _both_rules(
    name: str, code: cooprelay.ldpc_code, snr_db: float, at_least: float
) -> Iterator[Figure]:
    llrs = _llrs(code, snr_db, MIN_SUM_FRAMES * (250_000 // code.coded_bits))
    for rule, target in (
        (cooprelay.ldpc_rule.min_sum, at_least),
        (cooprelay.ldpc_rule.sum_product, None),
    ):
        fixed = cooprelay.ldpc_decoding(iterations=ITERATIONS, early_stop=False, rule=rule)
        decode = kernels.LdpcDecoder(code, fixed).decode
        batch = partial(decode, llrs[:MIN_SUM_FRAMES]), MIN_SUM_FRAMES * code.info_bits
        speed, unit = rates(batch, yardstick())
        lost = f"FER {decode(llrs).any(axis=1).mean():.4f} in {len(llrs)} frames at {snr_db} dB"
        yield Figure(f"LDPC {rule.name}, {name}", speed / unit, "× Y", target, detail=lost)


def _load_longest() -> tuple[float, float]:
    """Return the CPU seconds and the MB that it takes to find the encoder."""
    rows = _random_rows(LONGEST)
    memory, started = peak_memory(), time.process_time()
    code_from_rows(rows, LONGEST)
    return time.process_time() - started, peak_memory() - memory


def figures() -> Iterator[Figure]:
    yield from _sum_product()
    yield from _both_rules("regular, N = 8000", code_from_rows(_random_rows(8000), 8000), -1.2, 1.5)
    yield from _both_rules("circulants, N = 576", ldpc.repeat_accumulate_code(288), -0.8, 2.2)
    uneven = code_from_rows(_random_rows(1008, 0.02), 1008)
    yield from _both_rules("uneven rows, N = 1008", uneven, -0.8, 2.2)
    seconds, memory = in_new_process(_load_longest)
    name = f"LDPC, loading a random code of N = {LONGEST}"
    yield Figure(name, memory, "MB", at_most=100, detail=f"in {seconds:.1f} s")
