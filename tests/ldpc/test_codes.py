# SPDX-License-Identifier: GPL-3.0-or-later
import json
import pickle
import zlib

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import InputError, ldpc
from scipy import sparse

from ..reference.ldpc import information_positions, rank, regular_matrix


def sigma_blocks(powers, p):
    """Write out a matrix as the paper prints it, with None for a block of zeros."""
    sigma = np.roll(np.eye(p, dtype=int), 1, axis=0)
    assert sigma[1, 0] == sigma[0, p - 1] == 1  # (4)
    return np.block(
        [
            [0 * sigma if n is None else np.linalg.matrix_power(sigma, n) for n in row]
            for row in powers
        ]
    )


def test_the_papers_example_1():
    no = None
    whole = sigma_blocks([[0, 0, 0, 0, 0], [0, 1, 2, 3, 4], [0, 2, 4, 6, 8]], 5)
    lower = sigma_blocks([[0, no, no, no, no], [0, 1, 2, no, no], [0, 2, 4, 6, no]], 5)
    upper = sigma_blocks([[no, 0, 0, 0, 0], [no, no, no, 3, 4], [no, no, no, no, 8]], 5)
    zero = 0 * whole
    chain = np.block(
        [[lower, zero, zero], [upper, lower, zero], [zero, upper, lower], [zero, zero, upper]]
    )
    assert np.array_equal(ldpc.parity_check_matrix(ldpc.block_code(5, 3, 5)).toarray(), whole)
    coupled = ldpc.coupled_code(5, 5, 3, (1, 3, 4))
    assert np.array_equal(ldpc.parity_check_matrix(coupled).toarray(), chain)


@pytest.mark.parametrize(
    ("make", "arguments", "sizes"),
    [
        (ldpc.coupled_code, (97, 5, 5, (5, 4, 2)), (2425, 1647, 778)),
        (ldpc.coupled_code, (97, 5, 25, (5, 4, 2)), (12125, 7467, 4658)),
        (ldpc.block_code, (37, 3, 5), (185, 109, 76)),
    ],
)
def test_length_rank_and_dimension(make, arguments, sizes):
    code = make(*arguments)
    assert (code.coded_bits, code.rank, code.info_bits) == sizes
    assert rank(ldpc.parity_check_matrix(code)) == code.rank


def assert_encodes(code, matrix, rng):
    info = rng.integers(0, 2, (20, code.info_bits), dtype=np.uint8)
    codewords = code.encode(info)
    assert not np.any(matrix @ codewords.T % 2)
    assert np.array_equal(codewords[:, code.info_positions], info)


@pytest.mark.parametrize(
    "arguments",
    [
        (97, 5, 5, (5, 4, 2)),
        (97, 5, 25, (5, 4, 2)),
        (7, 7, 4, (0, 7, 3)),
        (13, 11, 1, (2, 4, 6, 9)),
        (3, 3, 9, (1,)),
    ],
)
def test_codewords_are_systematic_and_satisfy_every_check(arguments, rng):
    code = ldpc.coupled_code(*arguments)
    assert_encodes(code, ldpc.parity_check_matrix(code), rng)


@pytest.mark.parametrize("columns", [9, 63, 64, 65, 200])
def test_any_matrix_with_dependent_and_empty_rows_has_an_encoder(columns, rng):
    rows = (rng.random((columns // 2, columns)) < 0.2).astype(int)
    matrix = np.vstack([rows, rows[:1] ^ rows[1:2], rows[:1], 0 * rows[:1]])
    code = ldpc.code_from_matrix(matrix)
    assert np.array_equal(ldpc.parity_check_matrix(code).toarray(), matrix)
    assert code.rank == rank(ldpc.parity_check_matrix(code))
    assert_encodes(code, matrix, rng)


def test_circulants_are_found_in_a_plain_matrix():
    code = ldpc.coupled_code(11, 5, 3, (5, 4, 2))
    found = ldpc.code_from_matrix(ldpc.parity_check_matrix(code))
    assert (found.lifting, found.layers) == (11, code.layers)


@pytest.mark.parametrize(
    ("make", "arguments", "words"),
    [
        (ldpc.block_code, (91, 3, 5), "p is 91, but must be an odd prime"),
        (ldpc.block_code, (5, 3, 6), "kappa is 6, but must be at most p"),
        (ldpc.block_code, (5, 6, 5), "gamma is 6"),
        (ldpc.block_code, (5, 3, 1), "no information bits"),
        (ldpc.coupled_code, (97, 5, 5, (6, 4, 2)), r"cut is \[6, 4, 2\]"),
        (ldpc.coupled_code, (97, 5, 5, (-1, 4, 2)), "cut is"),
        (ldpc.coupled_code, (97, 5, 9999, (5, 4, 2)), "limits are 65536"),
        (ldpc.repeat_accumulate_code, (32_761,), "info_bits is 32761"),
        (ldpc.code_from_matrix, ([[1, 2, 0]],), "zeros and ones"),
    ],
)
def test_impossible_codes_are_refused(make, arguments, words):
    with pytest.raises(InputError, match=words):
        make(*arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        ([[(3, 0)]], 3, 5),
        ([[(0, 5)]], 3, 5),
        ([[(1, 0), (1, 1)]], 3, 5),
        ([[(0, 0)]], 3, 0),
        ([], 3, 5),
        ([[(0, 0)]], 2**63, 2),
        ([[(0, 0)]], 3, 5, (1, 2)),
        ([[(0, 0)]], 3, 5, (0, 1)),
        ([[(0, 0)]], 3, 5, (0, 0), [3]),
        ([[(0, 0)]], 3, 5, (0, 0), [1, 1]),
    ],
)
def test_malformed_layers_are_refused(arguments):
    with pytest.raises(ValueError, match="must|outside"):
        cooprelay.ldpc_code(*arguments)


@pytest.mark.parametrize("shape", [(40, 80), (70, 80), (90, 80), (10, 200), (300, 500)], ids=str)
@pytest.mark.parametrize("ones_in_a_row", [1.5, 3, 8])
def test_the_information_lies_as_early_as_the_matrix_allows(shape, ones_in_a_row, rng):
    for _ in range(10):
        matrix = (rng.random(shape) < ones_in_a_row / shape[1]).astype(int)
        matrix[:, rng.integers(shape[1])] = 0
        code = ldpc.code_from_matrix(matrix)
        assert list(code.info_positions) == information_positions(sparse.csr_matrix(matrix))
        assert_encodes(code, matrix, rng)


@pytest.mark.parametrize("is_reversed", [False, True])
def test_long_codes_of_any_rate_encode(is_reversed, rng):
    """A staircase of rate 1/4 has more than 2^31 entries. Reversed, its parity comes first."""
    rows = 48_600
    repeated = sparse.random(rows, 16_200, 2 / 16_200, random_state=rng, data_rvs=np.ones)
    matrix = sparse.hstack([repeated, sparse.eye(rows) + sparse.eye(rows, k=-1)]).tocsr()
    matrix = matrix[:, ::-1] if is_reversed else matrix
    code = ldpc.code_from_matrix(matrix)
    assert code.info_bits == 16_200
    assert_encodes(code, matrix, rng)


def test_a_long_random_code_encodes(rng):
    matrix = regular_matrix(64_800, rng)
    code = ldpc.code_from_matrix(matrix)
    assert 32_400 <= code.info_bits < 32_410
    assert_encodes(code, matrix, rng)


@pytest.mark.parametrize("info_bits", [1, 13, 288, 8000, 32_760])
def test_the_repeat_accumulate_code_has_rate_one_half(info_bits, rng):
    code = ldpc.repeat_accumulate_code(info_bits)
    assert 0 <= code.info_bits - info_bits < 12
    assert code.coded_bits == 2 * code.info_bits
    assert list(code.info_positions) == list(range(code.info_bits))
    matrix = ldpc.parity_check_matrix(code)
    assert_encodes(code, matrix, rng)
    shared = matrix @ matrix.T
    shared.setdiag(0)
    assert shared.max() == 1 or info_bits < 288  # no cycles of length 4


def test_the_repeat_accumulate_code_never_changes():
    """Both ends of a link, and a recording, rely on it."""
    layers = [ldpc.repeat_accumulate_code(bits).layers for bits in (288, 8000)]
    assert zlib.crc32(json.dumps(layers).encode()) == 0x487CD7A8


@pytest.mark.parametrize("rule", cooprelay.ldpc_rule.__members__.values(), ids=str)
@pytest.mark.parametrize("punctured", [[0], [3, 23]], ids=str)
def test_punctured_bits_are_not_sent_and_decode_as_erasures(punctured, rule, rng):
    whole = ldpc.repeat_accumulate_code(480)
    code = cooprelay.ldpc_code(whole.layers, 24, 40, punctured=punctured)
    is_sent = ~np.isin(np.arange(960) // 40, punctured)
    assert np.array_equal(code.sent_positions, np.flatnonzero(is_sent))
    assert (code.columns, code.coded_bits, code.rank) == (960, is_sent.sum(), 480)
    info = rng.integers(0, 2, (70, 480), dtype=np.uint8)
    assert np.array_equal(code.encode(info), whole.encode(info)[:, is_sent])

    llrs = (5 - 10.0 * whole.encode(info) + rng.normal(0, 10**0.5, (70, 960))) * is_sent
    decoding = cooprelay.ldpc_decoding(rule=rule, early_stop=False)
    ours, erased = (cooprelay.kernels.LdpcDecoder(each, decoding) for each in (code, whole))
    assert np.array_equal(ours.posteriors(llrs[:, is_sent]), erased.posteriors(llrs)[:, is_sent])
    assert np.array_equal(ours.decode(llrs[:, is_sent]), info)
    assert pickle.loads(pickle.dumps(code)).punctured == punctured
