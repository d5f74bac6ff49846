# SPDX-License-Identifier: GPL-3.0-or-later
"""Choices by name, and plain words for the arguments that a binding refuses."""

import re
import sys

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import kernels
from gnuradio.cooprelay._native import blocks
from gnuradio.cooprelay.base.arguments import fields_of

MEMBERS = {name: each for module in (blocks, kernels) for name, each in vars(module).items()}
CLASSES = [each for each in MEMBERS.values() if isinstance(each, type)]
CHOICES = [each for each in CLASSES if hasattr(each, "__members__")]
CONFIGURATIONS = [each for each in CLASSES if "**kwargs" in (each.__init__.__doc__ or "")]
PYBIND11 = re.compile(r"incompatible|Invoked with|Unable to cast|arg0|_native|cannot take")


@pytest.mark.parametrize("choice", CHOICES, ids=lambda each: each.__name__)
def test_every_choice_can_be_made_from_its_name(choice):
    for name, member in choice.__members__.items():
        assert choice(name) == choice(name.upper().replace("_", "-")) == member
    with pytest.raises(ValueError, match=", ".join(choice.__members__)):
        choice("another")


def test_a_name_serves_in_fields_lists_and_arguments():
    decoding = cooprelay.ldpc_decoding(rule="min_sum", iterations=7)
    assert (decoding.rule, decoding.iterations) == (cooprelay.ldpc_rule.min_sum, 7)
    decoding.rule = "sum-product"
    assert decoding.rule == cooprelay.ldpc_rule.sum_product

    first, *_, last = cooprelay.turbo_combining_relaying.__members__.values()
    assert cooprelay.turbo_combining_config(relays=[last.name, first]).relays == [last, first]

    llrs = [1.0, -0.5], [2.0, 0.25]
    by_rule = {}
    for name, rule in cooprelay.soft_nc_rule.__members__.items():
        by_rule[name] = kernels.soft_xor(*llrs, rule).tolist()
        assert kernels.soft_xor(*llrs, name).tolist() == by_rule[name]
        assert kernels.soft_xor(*llrs, rule=name).tolist() == by_rule[name]
    assert len(set(map(tuple, by_rule.values()))) == len(by_rule)


MISTAKES = [
    ("c.ldpc_decoding(rule='least')", ValueError, "rule is 'least', but must be one of sum_prod"),
    ("c.ldpc_decoding(rule=c.fading.slot)", TypeError, "must be one of sum_product, min_sum"),
    ("c.ldpc_decoding(iteration=5)", AttributeError, "Did you mean 'iterations'?"),
    ("c.ldpc_decoding(5)", TypeError, "too many positional arguments. It takes early_stop=,"),
    ("c.ldpc_decoding().window = 2.5", TypeError, "window is 2.5, but must be a whole number"),
    ("c.ldpc_decoding().early_stop = 'no'", TypeError, "must be True or False"),
    ("c.trellis_code(info_bits=-8)", ValueError, "info_bits is -8, but it must not be negative"),
    ("c.trellis_code(info_bits=2**70)", ValueError, f"info_bits is {2**70}, which is too large"),
    ("c.turbo_combining_config(relays=['x'])", ValueError, "relays[0] is 'x', but must be one of"),
    ("c.air_config(end_nodes=3)", TypeError, "end_nodes is 3, but must be a list"),
    ("c.ldpc_code([[(0, 0, 0)]], 2)", TypeError, "layers[0][0] is (0, 0, 0), but must be a list"),
    ("c.ldpc_encoder('code.alist')", TypeError, "must be an object of the class ldpc_code"),
    ("k.Qam()", TypeError, "Qam: missing a required argument: 'bits_per_symbol'"),
    ("k.Qam('qpsk')", TypeError, "Qam: bits_per_symbol is 'qpsk', but must be a whole number"),
    ("k.Qam(np.log2(4))", TypeError, "must be a whole number"),
    ("k.Qam(bit_per_symbol=2)", TypeError, "Did you mean 'bits_per_symbol'?"),
    ("k.Qam(2, bits_per_symbol=2)", TypeError, "multiple values for argument 'bits_per_symbol'"),
    ("k.Interleaver.block(4)", TypeError, "argument: 'columns'. It takes rows, columns"),
    ("k.Qam.map([0, 1])", TypeError, "Qam.map: missing a required argument"),
    ("k.RandomStream(1).bits(np.int64(-4))", ValueError, "RandomStream.bits: count is -4, but"),
    ("k.RandomStream(1).gaussian(4, np.ones(4))", TypeError, "must be a real number"),
    ("k.Interleaver(np.array([1.0, 0.0]))", TypeError, "order[0] is"),
]


@pytest.mark.parametrize(("line", "kind", "message"), MISTAKES, ids=[each[0] for each in MISTAKES])
def test_a_mistake_is_named_in_one_line(line, kind, message):
    with pytest.raises(kind, match=re.escape(message)) as caught:
        exec(line, {"c": cooprelay, "k": kernels, "np": np})
    assert "\n" not in str(caught.value)
    assert caught.traceback[-1].frame.code.raw.co_filename == "<string>"  # the user's own line


def refusal_of(function, *args, **keywords):
    try:
        function(*args, **keywords)
    except (TypeError, ValueError, AttributeError) as error:
        return str(error)
    return ""


def test_no_function_or_method_answers_with_its_signature():
    functions = [each for each in MEMBERS.values() if isinstance(each, type(len))]
    functions += [
        each if name == "__init__" else getattr(each, name)
        for each in CLASSES
        for name, member in vars(each).items()
        if hasattr(member, "__func__") and (name[0] != "_" or name == "__init__")
    ]
    assert len(functions) > 200
    for function in functions:
        said = [refusal_of(function, *[object()] * 12), refusal_of(function, no_such_name=1)]
        assert all(said), function
        said += [refusal_of(function, *[object()] * count) for count in range(1, 6)]
        assert not PYBIND11.search(" ".join(said)), function


@pytest.mark.parametrize("kind", CONFIGURATIONS, ids=lambda each: each.__name__)
def test_every_field_names_itself_when_it_refuses_a_value(kind):
    for field in fields_of(kind):
        for value in ("text", -1, 2**70, 0.5, 1j, [-1], [0.5], ["text"], {}, np.ones(3), None):
            said = refusal_of(setattr, kind(), field, value)
            assert not PYBIND11.search(said), (field, value)
        assert refusal_of(setattr, kind(), field, object())


def test_a_call_that_fits_runs_no_python():
    decoding, qam, calls = cooprelay.ldpc_decoding(), kernels.Qam(2), []
    bits = np.zeros(4, np.uint8)
    sys.setprofile(lambda frame, event, _: calls.append(frame) if event == "call" else None)
    try:
        decoding.rule = cooprelay.ldpc_rule.min_sum
        qam.map(bits)
    finally:
        sys.setprofile(None)
    assert not calls
