# SPDX-License-Identifier: GPL-3.0-or-later
"""Nothing is cut to fit: no byte to a bit, complex value to a real one, or batch to a frame."""

import numpy as np
import pytest
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import kernels

from .helpers import Probe, feed, pdu, post, post_done

SIZE = 24
CONVOLUTIONAL = cooprelay.convolutional_code(info_bits=SIZE)
TRELLIS = cooprelay.trellis_code(info_bits=SIZE)
CONCATENATED = cooprelay.concatenated_code(info_bits=SIZE)
LDPC = cooprelay.ldpc.block_code(11, 3, 5)
TURBO = cooprelay.network("turbo-combining", 10).config

KERNELS = {
    "convolutional": kernels.ConvolutionalEncoder(CONVOLUTIONAL).encode,
    "trellis": kernels.TrellisEncoder(TRELLIS).encode,
    "concatenated": kernels.ConcatenatedEncoder(CONCATENATED).encode,
    "ldpc": LDPC.encode,
    "qam": kernels.Qam(4).map,
    "rotated qam": lambda bits: kernels.RotatedQam(2).interleave(bits, cooprelay.ciod_half.odd),
    "append_crc": kernels.append_crc,
    "crc_passes": kernels.crc_passes,
    "puncturing": lambda bits: cooprelay.trellis_code(polynomials="4", puncturing=bits).puncturing,
}

STAGES = {
    "convolutional": (lambda: cooprelay.convolutional_encoder(CONVOLUTIONAL), SIZE),
    "trellis": (lambda: cooprelay.trellis_encoder(TRELLIS), SIZE),
    "concatenated": (lambda: cooprelay.concatenated_encoder(CONCATENATED), SIZE),
    "ldpc": (lambda: cooprelay.ldpc_encoder(LDPC), SIZE),
    "mapper": (lambda: cooprelay.mapper(2), SIZE),
    "crc_appender": (lambda: cooprelay.crc_appender(SIZE), SIZE),
    "crc_checker": (lambda: cooprelay.crc_checker(SIZE - 16), SIZE),
    "ciod": (
        lambda: cooprelay.ciod_interleaver(cooprelay.ciod_config(), cooprelay.ciod_half.odd),
        SIZE,
    ),
    "turbo-combining": (lambda: cooprelay.turbo_combining_encoder(TURBO), TURBO.payload_bits),
}


def ones_ending_in(value, size=SIZE, dtype=np.uint8):
    return np.array([1] * (size - 1) + [value], dtype)


@pytest.mark.parametrize("name", KERNELS)
def test_a_kernel_refuses_what_is_not_a_bit_and_says_what_to_do(name):
    for value, dtype, message in [
        (2, np.uint8, "has 2 at index 23. Unpack"),
        (255, np.uint8, "has 255 at index 23.*unpackbits"),
        (-1, np.int8, "has -1 at index 23.*x < 0"),
        (256, np.int64, "has 256 at"),
        (2**32 + 1, np.int64, "has 4294967297 at"),
        (0.5, np.float32, "has 0.5 at index 23. Decide"),
        (1 + 1e-12, np.float64, "has 1.000000000001 at"),
        (np.nan, np.float64, "has nan at"),
        (257, object, "has 257 at"),
        (1 + 1j, np.complex64, "complex"),
    ]:
        with pytest.raises(ValueError, match=message):
            KERNELS[name](ones_ending_in(value, dtype=dtype))
    for text in ("01" * 12, b"01" * 12, ["0", "1"] * 12, None):
        with pytest.raises(TypeError, match="numbers"):
            KERNELS[name](text)


@pytest.mark.filterwarnings("ignore::gnuradio.cooprelay.PolynomialWarning")
@pytest.mark.parametrize("name", KERNELS)
def test_a_kernel_takes_bits_of_any_type_and_layout(name, rng):
    bits = rng.integers(0, 2, SIZE, np.uint8)
    every_other = np.stack([bits, bits + 7], axis=1)[:, 0]
    forms = [bits.astype(dtype) for dtype in (bool, ">i4", float, complex, object)]
    for form in [*forms, bits.tolist(), every_other]:
        assert np.array_equal(KERNELS[name](form), KERNELS[name](bits))


def test_decoders_refuse_complex_values_and_none():
    decode = kernels.ViterbiDecoder(CONVOLUTIONAL).decode
    llrs = np.full(CONVOLUTIONAL.coded_bits, 2 + 0j)
    assert not decode(llrs).any()
    with pytest.raises(ValueError, match="complex"):
        decode(llrs + 1j)
    with pytest.raises(TypeError, match="numbers"):
        decode([None] * len(llrs))


def test_batches_must_have_the_same_axes():
    bcjr = kernels.BcjrDecoder(TRELLIS, cooprelay.bcjr_metric.max_log)
    wide, tall = np.ones((2, 3)), np.ones((3, 2))
    for refused in (
        lambda: kernels.Qam(2).demap(wide, tall),
        lambda: kernels.soft_xor(wide, tall, cooprelay.soft_nc_rule.max),
        lambda: bcjr.decode(np.ones((2, 3, TRELLIS.coded_bits)), np.ones((3, 2, SIZE))),
    ):
        with pytest.raises(ValueError, match="same frames"):
            refused()
    assert kernels.Qam(2).demap(wide, wide.ravel()).shape == (2, 6)


def test_a_batch_is_not_taken_for_one_frame():
    sealed = kernels.append_crc(np.ones((2, 8)))
    assert kernels.crc_passes(sealed[:1])
    sealed[1, 0] = 0
    assert kernels.crc_passes(sealed).tolist() == [True, False]
    assert kernels.crc_passes(sealed[0]) is True
    with pytest.raises(ValueError, match="one list"):
        cooprelay.trellis_code(puncturing=[[1, 1], [1, 0]])


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_refuses_what_is_not_a_bit_and_goes_on(name):
    make, size = STAGES[name]
    block = make()
    answers = feed(block, [pdu(ones_ending_in(value, size)) for value in (2, 255, 1)])
    assert [len(data) > 0 for _, data in answers] == [False, False, True]
    assert block.rejected() == 2


@pytest.mark.parametrize("last", [1, 3])
def test_a_node_sends_no_payload_that_is_not_bits(last):
    source = cooprelay.two_hop_source(cooprelay.two_hop_config(bits_per_symbol=2, symbols=12))
    post(source, "payload", pdu(ones_ending_in(last)))
    opening = {"round": 0, "slot": -1, "lanes": 1, "antennas": 0, "length": 0, "noise": 1.0}
    [(_, samples)] = feed(source, [pdu(np.zeros(0, np.complex64), **opening)], "rx", "tx")
    assert (len(samples), source.rejected()) == ((12, 0) if last == 1 else (0, 1))


def test_the_error_counter_takes_a_round_of_other_values_as_lost():
    counter = cooprelay.error_counter(SIZE, [1])
    for port, last in [("sent", 1), ("sent", 0), ("decided", 255), ("decided", 0)]:
        post(counter, port, pdu(ones_ending_in(last)))
    top = gr.top_block()
    Probe(top, counter, "rates")
    top.start()
    post_done(counter)
    top.wait()
    assert (counter.rejected(), counter.rounds(), counter.lost_rounds()) == (1, 2, 1)
    assert counter.errors() == [SIZE]


def test_the_packet_receiver_refuses_packed_bytes():
    receiver = cooprelay.packet_receiver(1024, 1024)
    rounds = [pdu(ones_ending_in(last, 1024), round=0) for last in (128, 1)]
    feed(receiver, rounds, "decided")
    assert (receiver.rejected(), receiver.status().rounds) == (1, 1)


@pytest.mark.parametrize("kind", [np.uint8, bool])
def test_coded_bits_are_not_taken_for_llrs(kind):
    code = cooprelay.convolutional_code(info_bits=16)
    coded = kernels.ConvolutionalEncoder(code).encode(np.ones(16))
    with pytest.raises(ValueError, match=r"1 - 2.0 \* bits"):
        kernels.ViterbiDecoder(code).decode(coded.astype(kind))
    assert kernels.ViterbiDecoder(code).decode(1 - 2 * coded.astype(np.int8)).all()
