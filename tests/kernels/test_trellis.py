# SPDX-License-Identifier: GPL-3.0-or-later
import warnings

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import bcjr_metric, kernels, trellis_code

from ..reference import trellis as reference
from ..reference import viterbi

SURE = 200  # beyond it, each arithmetic has its own LLR for a known bit
# The decoder must serve catastrophic codes too.
pytestmark = pytest.mark.filterwarnings("ignore:.*is catastrophic")

DOPED = {"polynomials": [3, 2], "feedback": 3, "puncturing": [1, 0, 0, 1]}
TWO_STATE = {
    "(3,2)": {"polynomials": [3, 2]},
    "(2,3) punctured": {"polynomials": [2, 3], "puncturing": [1, 1, 0]},
    "differential": {"polynomials": [3]},
    "accumulator": {"polynomials": [2], "feedback": 3},
    "systematic accumulator": {"polynomials": [3, 2], "feedback": 3},
    "doped accumulator": DOPED,
}
CODES = TWO_STATE | {
    "(35,23)": {"polynomials": [0o35, 0o23]},
    "(35,23) punctured": {"polynomials": [0o35, 0o23], "puncturing": [1, 1, 1, 0]},
    "(35,23) recursive": {"polynomials": [0o35, 0o23], "feedback": 0o31},
    "systematic (13,15)": {"polynomials": [0o13, 0o15], "feedback": 0o13},
    "rate 1/3": {"polynomials": [0o133, 0o171, 0o165]},
    "rate 1/4, missing taps": {"polynomials": [0o7, 0o6, 0o3, 0o1]},
    "8 states": {"polynomials": [0o15, 0o17]},
    "(31,27)": {"polynomials": [0o31, 0o27]},
    "32 states": {"polynomials": [0o53, 0o75]},
    "64 states": {"polynomials": [0o133, 0o171]},
    "64 states, no first tap": {"polynomials": [0o133, 0o71]},
    "16 states, one polynomial twice": {"polynomials": [0o35, 0o35]},
    "systematic (23,35)": {"polynomials": [0o23, 0o35], "feedback": 0o23},
    "systematic second": {"polynomials": [0o15, 0o13], "feedback": 0o13},
    "256 states": {"polynomials": [0o561, 0o753]},
}

every_metric = pytest.mark.parametrize("metric", bcjr_metric.__members__.values(), ids=str)
every_max_log = pytest.mark.parametrize(
    "metric", [bcjr_metric.max_log, bcjr_metric.max_log_int16], ids=str
)
either_end = pytest.mark.parametrize("terminated", [True, False])


def soft_inputs(code, frames, rng, size=3.0):
    """Return LLRs and priors that max_log_int16 need not round."""
    shapes = (frames, code.coded_bits), (frames, code.info_bits)
    return [np.round(rng.normal(0, 32 * size, shape)).astype(np.float32) / 32 for shape in shapes]


def codewords(code, frames, rng):
    """Return random bits, and their coded bits as ±1."""
    bits = rng.integers(0, 2, (frames, code.info_bits))
    return bits, 1.0 - 2.0 * kernels.TrellisEncoder(code).encode(bits)


def two_state(code, llrs, prior, order=()):
    groups = [kernels.OddsGroup(values) for values in (llrs, prior, llrs, prior)]
    kernels.TwoStateDecoder(code, order).decode(
        *groups[:2], coded_extrinsic=groups[2], info_extrinsic=groups[3]
    )
    return [group.llrs()[: len(llrs)] for group in groups[2:]]


def assert_close(results, expected, limit=SURE, tolerance=2e-4):
    for ours, theirs in zip(results, expected, strict=True):
        np.testing.assert_allclose(
            ours.clip(-limit, limit), theirs.clip(-limit, limit), rtol=0, atol=tolerance
        )


def soft(output):
    return output.coded_extrinsic, output.info_extrinsic


@either_end
@pytest.mark.parametrize("name", CODES)
def test_the_encoder_is_a_shift_register(name, terminated, rng):
    code = trellis_code(**CODES[name], info_bits=75, terminated=terminated)
    bits = rng.integers(0, 2, (3, 75))
    assert np.array_equal(kernels.TrellisEncoder(code).encode(bits), reference.encode(code, bits))


def test_the_doped_accumulator_sends_its_input_and_its_state_in_turn(rng):
    bits = rng.integers(0, 2, 40)
    encoder = kernels.TrellisEncoder(trellis_code(**DOPED, info_bits=40, terminated=False))
    assert np.array_equal(
        encoder.encode(bits), np.where(np.arange(40) % 2, bits.cumsum() % 2, bits)
    )


@every_metric
@either_end
@pytest.mark.parametrize("name", CODES)
def test_bcjr_equals_brute_force(name, terminated, metric, simd_target, rng):
    code = trellis_code(**CODES[name], info_bits=7, terminated=terminated)
    llrs, prior = soft_inputs(code, 19, rng)
    decoder = kernels.BcjrDecoder(code, metric)
    for given, known in (prior, prior), (None, 0 * prior):
        expected = reference.extrinsic(code, llrs, known, metric == bcjr_metric.log_map)
        output = decoder.decode(llrs, given)
        assert_close(soft(output), expected)
        assert np.array_equal(output.bits, output.info_extrinsic + known < 0)


@every_max_log
def test_random_trellises_equal_brute_force(metric, rng):
    for _ in range(60):
        top = 2 ** int(rng.integers(1, 7))
        polynomials = [
            top + int(rng.integers(top)),
            *rng.integers(1, 2 * top, rng.integers(4)).tolist(),
        ]
        feedback = [0, polynomials[0], top + int(rng.integers(top))][rng.integers(3)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", cooprelay.PolynomialWarning)
            code = trellis_code(polynomials=polynomials, feedback=feedback, info_bits=8)
        llrs, prior = soft_inputs(code, 6, rng)
        for given, known in (prior, prior), (None, 0 * prior):
            output = kernels.BcjrDecoder(code, metric).decode(llrs, given)
            assert_close(soft(output), reference.extrinsic(code, llrs, known, False))


@every_metric
@pytest.mark.parametrize("info_bits", [1, 12, 13, 28, 29, 90])
def test_bcjr_equals_brute_force_across_checkpoints(info_bits, metric, simd_target, rng):
    """Pinning all but a few bits to 0 leaves a long frame with few codewords."""
    code = trellis_code(polynomials=[0o13, 0o15], feedback=0o13, info_bits=info_bits + 1)
    free = np.sort(rng.permutation(code.info_bits)[:6])
    llrs, _ = soft_inputs(code, 5, rng, size=1.0)
    prior = np.full((5, code.info_bits), np.inf)
    prior[:, free] = 0
    exact = metric == bcjr_metric.log_map
    coded, info = reference.extrinsic(code, llrs, np.zeros_like(prior), exact, free)
    output = kernels.BcjrDecoder(code, metric).decode(llrs, prior)
    assert_close(
        (output.coded_extrinsic, output.info_extrinsic[:, free]), (coded, info[:, free]), limit=20
    )


@every_max_log
@pytest.mark.parametrize("name", ["8 states", "(35,23)", "32 states", "64 states"])
def test_the_usual_codes_path_equals_the_general_one(name, metric, simd_target, rng):
    code = trellis_code(**CODES[name])
    decoder = kernels.BcjrDecoder(code, metric)
    llrs, prior = soft_inputs(code, 18, rng)
    assert_close(soft(decoder.decode(llrs)), soft(decoder.decode(llrs, 0 * prior)), tolerance=0)


@pytest.mark.parametrize("name", ["(35,23)", "rate 1/3"])
@pytest.mark.parametrize("noise", [0.3, 10, 100])
def test_int16_is_max_log_on_rounded_and_clipped_llrs(name, noise, simd_target, rng):
    code = trellis_code(**CODES[name], info_bits=400)
    _, sent = codewords(code, 5, rng)
    llrs = rng.normal(sent * noise, noise).astype(np.float32)
    ours = kernels.BcjrDecoder(code, bcjr_metric.max_log_int16).decode(llrs)
    rounded = np.round(32 * llrs.clip(-64, 64)) / 32
    assert_close(soft(ours), soft(kernels.BcjrDecoder(code, bcjr_metric.max_log).decode(rounded)))


def test_max_log_decides_as_viterbi_does_at_any_scale(rng):
    code = trellis_code(info_bits=500)
    _, sent = codewords(code, 4, rng)
    llrs = (sent + rng.normal(0, 1, sent.shape)).astype(np.float32)
    expected = viterbi.decode(llrs, (0o35, 0o23))
    decoder = kernels.BcjrDecoder(code, bcjr_metric.max_log)
    for scale in 2.0**-60, 1, 2.0**14:
        assert np.array_equal(decoder.decode(llrs * scale).bits, expected)


@every_metric
@pytest.mark.parametrize("name", ["(35,23)", "doped accumulator"])
def test_a_frame_does_not_depend_on_its_batch(name, metric, simd_target, rng):
    code = trellis_code(**CODES[name], info_bits=53)
    llrs, _ = soft_inputs(code, 41, rng)
    llrs[5], llrs[6] = np.nan, np.copysign(np.inf, llrs[6])
    decoder = kernels.BcjrDecoder(code, metric)
    whole = decoder.decode(llrs)
    for part in np.s_[7], np.s_[3:7], np.s_[4:9], np.s_[20:40], np.s_[::-1], np.s_[:0]:
        output = decoder.decode(llrs[part])
        assert_close(soft(output), [values[part] for values in soft(whole)], tolerance=0)
        assert np.array_equal(output.bits, whole.bits[part])


@pytest.mark.parametrize("wanted", ["coded_extrinsic", "info_extrinsic", "bits"])
def test_each_output_is_optional(wanted, rng):
    code = trellis_code(info_bits=30)
    inputs = soft_inputs(code, 20, rng)
    asked = {name: name == wanted for name in ("coded_extrinsic", "info_extrinsic", "bits")}
    decoder = kernels.BcjrDecoder(code, bcjr_metric.max_log)
    alone = decoder.decode(*inputs, **asked)
    assert {name: getattr(alone, name) is not None for name in asked} == asked
    assert np.array_equal(getattr(alone, wanted), getattr(decoder.decode(*inputs), wanted))


@every_metric
@pytest.mark.parametrize("size", [1e4, 3e38, np.inf])
def test_certain_and_missing_inputs(size, metric, simd_target, rng):
    code = trellis_code(info_bits=300)
    decoder = kernels.BcjrDecoder(code, metric)
    bits, sent = codewords(code, 6, rng)
    llrs = sent * size
    llrs[:, ::7] = np.nan
    output = decoder.decode(llrs, np.full(bits.shape, np.nan))
    assert np.array_equal(output.bits, bits)
    assert np.all(output.coded_extrinsic * sent >= 64)

    contradictory = decoder.decode(rng.choice([-size, size], sent.shape), size * (2.0 * bits - 1))
    assert all(np.all(np.abs(values) <= 1e6) for values in soft(contradictory))


@every_metric
def test_a_certain_input_leaves_its_own_extrinsic_value_exact(metric, rng):
    code = trellis_code(info_bits=100)
    llrs, _ = soft_inputs(code, 4, rng)
    decoder = kernels.BcjrDecoder(code, metric)
    before = decoder.decode(llrs).coded_extrinsic[:, 90]
    llrs[:, 90] = -np.inf
    assert_close([decoder.decode(llrs).coded_extrinsic[:, 90]], [before])


@either_end
@pytest.mark.parametrize("info_bits", [1, 7, 8])
@pytest.mark.parametrize("name", TWO_STATE)
def test_two_state_decoder_equals_brute_force(name, info_bits, terminated, simd_target, rng):
    code = trellis_code(**CODES[name], info_bits=info_bits, terminated=terminated)
    inputs = soft_inputs(code, 16, rng)
    assert_close(two_state(code, *inputs), reference.extrinsic(code, *inputs, True), limit=18)


@pytest.mark.parametrize("name", ["(3,2)", "doped accumulator"])
def test_two_state_decoder_equals_bcjr_through_an_interleaver(name, simd_target, rng):
    code = trellis_code(**CODES[name], info_bits=1001, terminated=False)
    llrs, prior = soft_inputs(code, 11, rng)
    order = rng.permutation(code.info_bits)
    coded, info = two_state(code, llrs, prior, order)
    expected = kernels.BcjrDecoder(code, bcjr_metric.log_map).decode(llrs, prior[:, order])
    assert_close((coded, info[:, order]), soft(expected), limit=18)
    assert np.array_equal(two_state(code, llrs[7:8], prior[7:8], order)[0][0], coded[7])


@pytest.mark.parametrize("name", ["(3,2)", "doped accumulator"])
def test_two_state_ports_are_optional(name, rng):
    code = trellis_code(**CODES[name], info_bits=33)
    llrs, prior = soft_inputs(code, 16, rng)
    expected = two_state(code, llrs, 0 * prior)
    for port, like, values in zip(
        ("coded_extrinsic", "info_extrinsic"), (llrs, prior), expected, strict=True
    ):
        output = kernels.OddsGroup(like)
        kernels.TwoStateDecoder(code).decode(kernels.OddsGroup(llrs), **{port: output})
        assert np.array_equal(output.llrs(), values)


@either_end
@pytest.mark.parametrize("name", TWO_STATE)
def test_two_state_decoder_survives_any_llrs(name, terminated, simd_target, rng):
    code = trellis_code(**CODES[name], info_bits=200, terminated=terminated)
    wild = [-np.inf, -1e30, -30, np.nan, 0, 30, 1e30, np.inf]
    inputs = [rng.choice(wild, values.shape) for values in soft_inputs(code, 16, rng)]
    assert all(np.all(np.abs(values) < 27.8) for values in two_state(code, *inputs))

    bits, sent = codewords(code, 16, rng)
    coded, _ = two_state(code, sent * np.inf, (1 - 2 * bits) * np.inf)
    assert np.all(coded * sent > 20)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"polynomials": []}, "1 to 4 polynomials"),
        ({"polynomials": [7] * 5}, "1 to 4 polynomials"),
        ({"polynomials": [7, 0]}, "none of them 0"),
        ({"polynomials": [1]}, "constraint length"),
        ({"polynomials": [0o1001]}, "constraint length"),
        ({"feedback": 7}, "feedback"),
        ({"info_bits": 0}, "information bits"),
        ({"info_bits": 2**40}, "information bits"),
        ({"puncturing": [0]}, "leave a bit"),
    ],
)
def test_bad_codes_are_refused(fields, message):
    code = trellis_code(**fields)
    with pytest.raises(ValueError, match=message):
        kernels.TrellisEncoder(code)
    with pytest.raises(ValueError, match=message):
        kernels.BcjrDecoder(code, bcjr_metric.max_log)


def test_bad_sizes_are_refused():
    code = trellis_code(polynomials=[3, 2], info_bits=4, terminated=False)
    decode = kernels.BcjrDecoder(code, bcjr_metric.max_log).decode
    group = kernels.OddsGroup(np.zeros(8))
    for refused, message in [
        (lambda: decode(np.zeros((8, 2))), "last axis"),
        (lambda: decode(np.zeros((2, 8)), np.zeros(4)), "each information bit"),
        (lambda: kernels.TrellisEncoder(code).encode(np.zeros(5)), "whole frames"),
        (lambda: kernels.OddsGroup(np.zeros((17, 8))), "up to 16"),
        (lambda: kernels.TwoStateDecoder(trellis_code()), "two-state"),
        (lambda: kernels.TwoStateDecoder(code, [1, 0]), "as long as"),
        (lambda: kernels.TwoStateDecoder(code).decode(group, group), "each information bit"),
        (lambda: kernels.TwoStateDecoder(code).decode(group, coded_extrinsic=group), "an input"),
    ]:
        with pytest.raises(ValueError, match=message):
            refused()
