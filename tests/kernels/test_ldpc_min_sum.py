# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels, ldpc

from ..reference import ldpc as reference
from .test_ldpc_decoder import PAPER, Frames, decoder

MIN_SUM = {"rule": cooprelay.ldpc_rule.min_sum}
SMALL = {
    "staircase": (ldpc.repeat_accumulate_code(60), -1),
    "chain with empty rows": (ldpc.coupled_code(7, 5, 3, (5, 4, 2)), -2),
    "heavy rows": (ldpc.block_code(19, 3, 19), 2),
    "shorter than a tile": (ldpc.block_code(3, 2, 3), -3),
}


@pytest.mark.parametrize("early_stop", [True, False])
@pytest.mark.parametrize(("code", "snr_db"), SMALL.values(), ids=SMALL)
def test_it_is_the_manuals_rule_in_any_lane(simd_target, code, snr_db, early_stop, rng):
    """The reference keeps every message, and takes no frame's place from another."""
    llrs = Frames(code, 150, rng).llrs(snr_db) * rng.choice([1, 1, 4], (150, 1)).astype("f4")
    matrix = ldpc.parity_check_matrix(code)
    steps = list(reference.min_sum(matrix, llrs, 7))
    holds = np.array([reference.holds(matrix, each) for each in steps])
    taken = np.where(holds.any(axis=0) & early_stop, holds.argmax(axis=0), 6)
    expected, valid = np.array(steps)[taken, range(150)], holds[taken, range(150)]
    assert len(set(taken)) > 2 or not early_stop

    subject = decoder(code, iterations=7, early_stop=early_stop, **MIN_SUM)
    assert np.array_equal(subject.iterations(llrs)[:, 0], taken + 1)
    assert np.array_equal(subject.valid(llrs)[:, 0], valid)
    soft = np.where(valid[:, None] & early_stop, 32 * np.sign(expected), expected)
    np.testing.assert_allclose(subject.posteriors(llrs), soft, rtol=1e-6)
    assert np.array_equal(subject.decode(llrs[5]), expected[5, code.info_positions] < 0)


@pytest.mark.parametrize(
    ("make", "snr_db", "count"),
    [
        (lambda rng: ldpc.repeat_accumulate_code(288), -1.1, 3000),
        (lambda rng: ldpc.code_from_matrix(reference.regular_matrix(1008, rng)), -1.0, 2000),
        (lambda rng: ldpc.code_from_matrix(reference.regular_matrix(8000, rng)), -1.3, 320),
    ],
)
def test_it_loses_fewer_frames_than_scaled_min_sum_in_floating_point(make, snr_db, count, rng):
    code = make(rng)
    frames = Frames(code, count, rng)
    llrs = frames.llrs(snr_db)
    *_, scaled = reference.scaled_min_sum(ldpc.parity_check_matrix(code), llrs, 10)
    ours = decoder(code, iterations=10, early_stop=False, **MIN_SUM).posteriors(llrs)
    lost, lost_by_scaled = (
        np.any((each < 0) != frames.codewords, axis=1).sum() for each in (ours, scaled)
    )
    assert 5 < lost < lost_by_scaled


@pytest.mark.parametrize("code", [PAPER, ldpc.repeat_accumulate_code(1200)], ids=str)
def test_saturation_does_no_harm(code, rng):
    frames = Frames(code, 70, rng)
    endless = decoder(code, iterations=200, early_stop=False, **MIN_SUM)
    for snr_db in (1, 6, 40):
        assert np.array_equal(endless.codewords(frames.llrs(snr_db)), frames.codewords)


def test_one_check_overrules_a_wrong_and_sure_bit():
    code = ldpc.code_from_matrix([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]])
    assert not decoder(code, **MIN_SUM).codewords([50, 50, 50, -1e9]).any()


def test_nan_is_an_erasure_and_infinity_is_sure(simd_target, rng):
    frames = Frames(PAPER, 3, rng)
    llrs = np.inf * frames.llrs(30)
    llrs[1] = llrs[:, 4::5] = np.nan
    subject = decoder(PAPER, **MIN_SUM)
    assert np.array_equal(subject.decode(llrs)[::2], frames.info[::2])
    assert subject.valid(llrs).ravel().tolist() == [1, 0, 1]


def test_without_iterations_it_only_checks(rng):
    frames = Frames(PAPER, 100, rng)
    llrs = np.concatenate([frames.llrs(20), frames.llrs(0)])
    subject = decoder(PAPER, iterations=0, **MIN_SUM)
    assert np.array_equal(subject.codewords(llrs), np.rint(6 * llrs) < 0)
    assert subject.valid(llrs).ravel().tolist() == [1] * 100 + [0] * 100
    assert subject.decode(llrs[:0]).shape == (0, PAPER.info_bits)


def test_a_window_is_refused():
    with pytest.raises(ValueError, match="window needs the sum-product"):
        kernels.LdpcDecoder(PAPER, cooprelay.ldpc_decoding(window=3, **MIN_SUM))
