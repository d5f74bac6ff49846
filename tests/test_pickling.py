# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes and configurations come back from a pickle as they were, also in another process."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels, ldpc, schemes

CODES = {
    "convolutional": lambda: cooprelay.convolutional_code(
        polynomials=["65", "57"], info_bits=30, padding_bits=2
    ),
    "trellis": lambda: cooprelay.trellis_code(
        polynomials=["13", "15"],
        feedback="13",
        info_bits=30,
        terminated=False,
        puncturing=[1, 1, 1, 0],
    ),
    "concatenated": lambda: cooprelay.concatenated_code(info_bits=30, doping=3, interleaver_seed=9),
    "block": lambda: ldpc.block_code(7, 3, 5),
    "coupled": lambda: ldpc.coupled_code(7, 5, 3, (5, 4, 2)),
}


def codeword(code):
    bits = kernels.RandomStream(1).bits(code.info_bits)
    if isinstance(code, cooprelay.ldpc_code):
        return code.encode(bits).tolist(), code.position
    is_trellis = isinstance(code, cooprelay.trellis_code)
    encoder = kernels.TrellisEncoder if is_trellis else kernels.ConcatenatedEncoder
    return encoder(code).encode(bits).tolist()


@pytest.mark.parametrize("name", CODES)
@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
@pytest.mark.filterwarnings("error")
def test_a_code_encodes_as_before(name, protocol):
    code = CODES[name]()
    for again in (pickle.loads(pickle.dumps(code, protocol)), copy.deepcopy(code)):
        assert type(again) is type(code)
        assert codeword(again) == codeword(code)


def test_codes_reach_a_process_that_has_imported_nothing():
    codes = [make() for make in CODES.values()]
    script = "import pickle, sys; print([c.coded_bits for c in pickle.load(sys.stdin.buffer)])"
    line = [sys.executable, "-c", script]
    done = subprocess.run(line, input=pickle.dumps(codes), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str([code.coded_bits for code in codes])


@pytest.mark.parametrize("name", schemes.NAMES)
def test_a_schemes_configuration_keeps_every_field(name):
    params = {"soft-nc": {"p": 11}, "classic": {"code": "ldpc"}}.get(name, {})
    config = cooprelay.network(name, 7, **params).config
    once = pickle.loads(pickle.dumps(config))
    plain = [key for key in dir(config) if isinstance(getattr(config, key), int | float | list)]
    assert len(plain) > 1
    assert [getattr(once, key) for key in plain] == [getattr(config, key) for key in plain]


def test_kernels_without_working_memory_are_pickled_too():
    qam, order = pickle.loads(pickle.dumps((kernels.Qam(4), kernels.Interleaver.random(9, 3))))
    np.testing.assert_array_equal(qam.map([0, 1, 1, 0]), kernels.Qam(4).map([0, 1, 1, 0]))
    np.testing.assert_array_equal(order.inverse, kernels.Interleaver.random(9, 3).inverse)
