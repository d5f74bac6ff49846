# SPDX-License-Identifier: GPL-3.0-or-later
"""An irregular repeat-accumulate code of rate 1/2, in any length. A process builds each once."""

import functools

import numpy as np
from numpy.typing import NDArray

from .._native.blocks import ldpc_code
from ..base.parameters import Integer
from .matrix import Layers, make_code

BLOCK_ROWS = 12
MAX_INFO_BITS = ldpc_code.max_side // (2 * BLOCK_ROWS) * BLOCK_ROWS

_INFORMATION = (
    (0, 2, 4, 7, 8, 10),
    (1, 3, 5, 6, 9, 11),
    (0, 1, 4, 5, 9, 10),
    (2, 3, 6, 7, 8, 11),
    (1, 2, 5, 7, 9, 10),
    (0, 3, 8),
    (1, 4, 11),
    (2, 6, 9),
    (3, 7, 10),
    (0, 5, 8),
    (4, 6, 10),
    (3, 5, 11),
)
"""The rows of each information column's circulants. The heavy columns start the decoding."""


def _accumulator(lifting: int) -> Layers:
    """Return a staircase, and a column that closes it. All rows sum to one circulant of that."""
    first = len(_INFORMATION)
    layers: Layers = [[] for _ in range(BLOCK_ROWS)]
    for row, shift in ((0, 1), (BLOCK_ROWS // 2, 0), (BLOCK_ROWS - 1, 1)):
        layers[row].append((first, shift % lifting))
    for step in range(1, BLOCK_ROWS):
        layers[step - 1].append((first + step, 0))
        layers[step].append((first + step, 0))
    return layers


def _cycles(layers: Layers, row: int, column: int, lifting: int) -> list[NDArray[np.int64]]:
    """Count, for each shift of a new circulant, the cycles of length 8, 6 and 4 that it closes."""
    edges = [(r, c, shift) for r, layer in enumerate(layers) for c, shift in layer]
    rows, columns, shifts = np.array(edges).T
    other = ~np.eye(len(edges), dtype=bool)
    via_column, via_row = (((ends[:, None] == ends) & other) * 1.0 for ends in (columns, rows))
    places = np.arange(lifting)
    forth, back = (places - shifts[:, None]) % lifting, (places + shifts[:, None]) % lifting
    # [last edge][place in its circulant]: the walks from the row's first check that never turn back
    walks = ((rows == row)[:, None] & (places == shifts[:, None])) * 1.0
    counts = []
    for _ in range(3):
        walks = np.take_along_axis(via_column @ walks, back, axis=1)
        walks = np.take_along_axis(via_row @ walks, forth, axis=1)
        counts.append(walks[columns == column].sum(axis=0).astype(np.int64))
    return counts[::-1]


@functools.lru_cache(maxsize=32)
def _code(lifting: int) -> ldpc_code:
    layers = _accumulator(lifting)
    placed = 0
    for column, rows in reversed(list(enumerate(_INFORMATION))):
        for row in rows:
            # Ties go by a fixed scramble, and not by a generator that a library may change.
            placed += 1
            scramble = (np.arange(lifting) + 1000 * placed) ** 3 % 65_521
            best = np.lexsort([scramble, *_cycles(layers, row, column, lifting)])[0]
            layers[row].insert(0, (column, int(best)))
    return make_code(layers, 2 * BLOCK_ROWS, lifting)


def repeat_accumulate_code(info_bits: int) -> ldpc_code:
    """Return the rate-1/2 code of `info_bits`, rounded up to a multiple of 12.

    It has 12 × 24 circulants, and column weights 2, 3 and 6. Each shift in turn is the one that
    closes the fewest cycles of length 4, then 6, then 8.
    """
    return _code(-(-Integer(1, MAX_INFO_BITS).read("info_bits", info_bits) // BLOCK_ROWS))
