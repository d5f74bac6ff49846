# SPDX-License-Identifier: GPL-3.0-or-later
"""Textbook LDPC decoders in double precision, and matrices over GF(2)."""

import numpy as np
from scipy import sparse


def _log_phi(sizes):
    """Return ln φ, where φ(x) = -ln tanh(x/2) is its own inverse, and 2·exp(-x) for large x."""
    middling = sizes.clip(1e-300, 40)
    return np.log(np.log1p(2 / np.expm1(middling))) - np.maximum(sizes - 40, 0)


def _from_log_phi(logs):
    middling = logs.clip(-40, 6.5)
    return np.log1p(2 / np.expm1(np.exp(middling))) + np.maximum(middling - logs, 0)


def _check_messages(incoming):
    """Return the box-plus of all others along axis 0, for sizes from 1e-280 to 1e30."""
    logs = _log_phi(np.abs(incoming))
    before, after = np.full((2, *logs.shape), -1e32)
    for i in range(1, len(logs)):
        before[i] = np.logaddexp(before[i - 1], logs[i - 1]) if i > 1 else logs[0]
        after[-i - 1] = np.logaddexp(after[-i], logs[-i]) if i > 1 else logs[-1]
    is_odd = np.logical_xor.reduce(incoming < 0) ^ (incoming < 0)
    is_erased = (incoming == 0).sum(axis=0) > (incoming == 0)
    return np.where(is_odd, -1, 1) * ~is_erased * _from_log_phi(np.logaddexp(before, after))


def posteriors(matrix, llrs, iterations=50):
    """Return each frame's LLRs once its checks hold, or after the last iteration."""
    checks, bits = matrix.nonzero()
    edges = np.arange(len(bits))
    weights = np.bincount(checks)[checks]
    by_weight = [edges[weights == weight].reshape(-1, weight).T for weight in np.unique(weights)]
    at_bit = sparse.csr_matrix((np.ones(len(bits)), (bits, edges)), (matrix.shape[1], len(bits)))
    channel = np.nan_to_num(np.array(llrs, float).T).clip(-1e30, 1e30)
    result, open_frames = channel.copy(), np.arange(channel.shape[1])
    messages = np.zeros((len(bits), len(open_frames)))
    for _ in range(iterations):
        incoming = result[:, open_frames][bits] - messages
        for rows in by_weight:
            messages[rows] = _check_messages(incoming[rows])
        latest = result[:, open_frames] = channel[:, open_frames] + at_bit @ messages
        fails = np.any(matrix @ (latest < 0) % 2, axis=0) | np.any(latest == 0, axis=0)
        open_frames, messages = open_frames[fails], messages[:, fails]
    return result.T


def rank(matrix):
    """Return the rank over GF(2), by elimination on Python's integers."""
    pivots = {}
    for ones in matrix.tolil().rows:
        row = sum(1 << column for column in ones)
        while row and row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


def information_positions(matrix):
    """Return the columns that depend on later ones."""
    pivots, found = {}, []
    for index, ones in reversed(list(enumerate(matrix.T.tolil().rows))):
        column = sum(1 << row for row in ones)
        while column and column.bit_length() in pivots:
            column ^= pivots[column.bit_length()]
        if column:
            pivots[column.bit_length()] = column
        else:
            found.append(index)
    return found[::-1]


def regular_matrix(columns, rng):
    """Return a random matrix of column weight 3 and row weight 6, but where two ones meet."""
    rows = rng.permutation(3 * columns) // 6
    return (sparse.csr_matrix((np.ones(3 * columns), (rows, np.arange(3 * columns) // 3))) > 0) * 1


def holds(matrix, llrs):
    return ~np.any(matrix @ (llrs.T < 0) % 2, axis=0) & ~np.any(matrix @ (llrs.T == 0), axis=0)


def _layered(matrix, values, iterations, correct, add):
    """Yield the posteriors after each pass of min-sum over the rows."""
    values = values.T.copy()
    rows = [ones for ones in matrix.tolil().rows if ones]
    messages = [0] * len(rows)
    for _ in range(iterations):
        for row, ones in enumerate(rows):
            incoming = add(values[ones], -messages[row])
            sizes = np.abs(incoming)
            least, second = np.sort([*sizes, np.full_like(sizes[0], 1e3)], axis=0)[:2]
            is_odd = np.logical_xor.reduce(incoming < 0) ^ (incoming < 0)
            messages[row] = np.where(is_odd, -1, 1) * correct(
                np.where(sizes == least, second, least)
            )
            values[ones] = add(incoming, messages[row], values[ones])
        yield values.T.copy()


def scaled_min_sum(matrix, llrs, iterations):
    """The usual normalised min-sum, with the factor 0.75."""
    return _layered(matrix, llrs, iterations, lambda size: 0.75 * size, lambda a, b, _=0: a + b)


def min_sum(matrix, llrs, iterations):
    """The rule in docs/ldpc.md, in steps of 1/6."""

    def correct(size):
        return (size - np.minimum(size // 4 + 1, 3)).clip(0, 63)

    def add(a, b, before=0):
        return np.where(np.abs(before) >= 127, before, (a + b).clip(-128, 127))

    steps = np.rint(np.float32(6) * llrs).clip(-60, 60)
    return (each / 6 for each in _layered(matrix, steps, iterations, correct, add))
