# SPDX-License-Identifier: GPL-3.0-or-later
"""Between codes and their parity-check matrices."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._native.blocks import ldpc_code
from ..base.errors import InputError

Layers = list[list[tuple[int, int]]]
"""Each row of blocks, as the column and the shift of its circulants."""


def check_size(rows: int, columns: int) -> None:
    """Refuse a matrix that is too large to find an encoder for."""
    if max(rows, columns) > ldpc_code.max_side:
        raise InputError(
            f"the parity-check matrix would have {rows} rows and {columns} columns, but the limits "
            f"are {ldpc_code.max_side} of each"
        )


def make_code(
    layers: Layers,
    columns: int,
    lifting: int,
    position: tuple[int, int] = (0, 0),
    punctured: Sequence[int] = (),
) -> ldpc_code:
    """Like `ldpc_code`, but what it refuses is an InputError."""
    try:
        return ldpc_code(layers, columns, lifting, position, list(punctured))
    except ValueError as error:
        raise InputError(str(error)) from None


def _lifted(rows: list[list[int]], lifting: int) -> Layers | None:
    """Return the rows as circulants of this size, if that is what they are."""
    layers = []
    for first in range(0, len(rows), lifting):
        layer = [divmod(column, lifting) for column in rows[first]]
        if len(dict(layer)) < len(layer):
            return None
        for step in range(1, lifting):
            turned = [block * lifting + (shift + step) % lifting for block, shift in layer]
            if rows[first + step] != turned:
                return None
        layers.append(layer)
    return layers


def code_from_rows(rows: list[list[int]], columns: int) -> ldpc_code:
    """Make a code from each check's rising bit numbers. Any circulants are found, for speed."""
    common = math.gcd(len(rows), columns)
    for lifting in range(common, 1, -1):
        if common % lifting == 0 and (layers := _lifted(rows, lifting)):
            return make_code(layers, columns // lifting, lifting)
    return make_code([[(column, 0) for column in row] for row in rows], columns, 1)


def code_from_matrix(matrix: Any) -> ldpc_code:
    """Make the code of a dense or sparse parity-check matrix of zeros and ones, of any rank."""
    from scipy import sparse  # slow to import, and a sweep's workers never need it

    ones = sparse.csr_matrix(matrix, copy=True)
    ones.sum_duplicates()
    ones.eliminate_zeros()
    check_size(*ones.shape)
    if np.any(ones.data != 1):
        raise InputError("a parity-check matrix must hold only zeros and ones")
    rows = np.split(ones.indices, ones.indptr[1:-1])
    return code_from_rows([row.tolist() for row in rows], ones.shape[1])


def parity_check_matrix(code: ldpc_code) -> Any:
    """Return H as a SciPy sparse matrix, with any zero and dependent rows and punctured columns."""
    from scipy import sparse

    layers, size = code.layers, code.lifting
    blocks = [(row, *block) for row, layer in enumerate(layers) for block in layer]
    row, column, shift = np.array(blocks, dtype=int).reshape(-1, 3).T[:, :, None]
    step = np.arange(size)
    rows, columns = (row * size + step).ravel(), (column * size + (shift + step) % size).ravel()
    return sparse.csr_matrix(
        (np.ones(rows.size, int), (rows, columns)), shape=(len(layers) * size, code.columns)
    )
