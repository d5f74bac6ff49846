# SPDX-License-Identifier: GPL-3.0-or-later
"""A mistake in a user's scheme, or in naming it, is bad input that says its cure."""

import dataclasses

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.base import document
from gnuradio.cooprelay.base.parameters import read_table
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.loading import load_scenario


def refusal(capsys, *words):
    assert main(["simulate", *words, "--trials", "10", "--workers", "1"]) == 2
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SCHEME =", "scheme =", "must define SCHEME"),
        ("SCHEME = ", "SCHEME = 3, ", "gives a tuple, but must give a Scheme"),
        ("class Source(PythonNode):", "class Source(PythonNode)", "SyntaxError: expected ':'"),
        ("import numpy", "import nompy", "No module named 'nompy'"),
        ('"own-scheme"', '"../up"', "must be like my-df"),
        ("@dataclass(frozen=True)\n", "", "must be a class with @dataclass"),
        ("    symbols: int", "    snr_db: float = 1\n    symbols: int", "snr_db is a key of"),
        ("    threshold_db: float =", "    n: int\n    threshold_db: float =", "n needs a default"),
        ("    symbols: int =", "    symbols = 8\n    other: int =", "as in `symbols: float"),
        ("        flows=", "dft_size=64, prefix=16, flows=", "slot 0 must be whole blocks"),
        ("parameter(128,", "parameter(0,", "the default of symbols is 0"),
        ("    return Network(", "    Network(", "gave None, but must return a Network"),
        ("noise = 10", "noise = undefined * 10", "NameError: name 'undefined'"),
        ('"source", Source,', '"source", Source(),', "must be given a class or a function"),
        ('"source", Source, noise', '"source", Source, 0', "noise is 0, but must be a variance"),
        ('Node("relay"', 'Node("a/b"', "its name must be like relay_1"),
        ('Node("relay"', 'Node("source"', "the node source comes twice"),
        ('senders=["relay"]', 'senders=["rely"]', "slot 1 names an unknown node 'rely'. Did you"),
        ('Link("source", "relay"),', "", "relay listens in slot 0, but has no Link"),
        ('Link("source", "relay")', 'Link("source", "relay", -3)', "must be powers, not in dB"),
        (
            'Link("source", "relay")',
            'Link("source", "relay", [1] * 129)',
            "has 129 taps, but blocks",
        ),
        ('Link("source", "relay")', 'Link("source", "relay", fading="rice")', "unknown fading"),
        ('Link("source", "relay")', '("source", "relay")', "links must be a list of one Link"),
        ('"], length=params.symbols),\n        ]', '"], length=2.5),\n]', "slot 1 is 2.5, but"),
        ("bits=2 *", "bits=2.0 *", "number of bits is 256.0"),
        ("        flows=", "metrics=[cooprelay.frame_error_rate(7)], flows=", "must divide 256"),
        ('Reading("forwarded"', 'Reading("tx"', "a metric cannot be called 'tx'"),
        ("partial(Relay, params.threshold_db)", "lambda: Relay(1)", "through a lambda"),
        ("Parameters, network)", "Parameters, network)\ncooprelay.simulate(SCHEME)", "__main__"),
        ("Parameters, network)", "Parameters, network, theory=lambda *_: 1)", "numbers by metric"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_in_a_scheme_is_named(project, capsys, old, new, message):
    path = project / "own_scheme.py"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    said = refusal(capsys, str(path))
    assert message in said
    assert "gnuradio/cooprelay/" not in said or "theory" in new


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("{relay: own_relay.py}", "must be like my_relay.py:Threshold"),
        ("{relay: lost.py:Relay}", "cannot read"),
        ("{relay: own_relay.py:Treshold}", "Did you mean 'Threshold'?"),
        ("{relay: own_relay.py:np}", "is a module, but must be a class"),
        ("{rely: own_relay.py:Relay}", "unknown node to replace 'rely'. Did you mean 'relay'?"),
        ("{relay: {params: {threshold_db: 1}}}", "needs a class"),
        ("{relay: {class: own_relay.py:Threshold, threshold_db: 1}}", "Allowed: class, params"),
        ("{relay: {class: own_relay.py:Threshold, params: {db: 1}}}", "unknown parameter 'db'"),
        ("{relay: {class: own_relay.py:Relay, params: {db: 1}}}", "Allowed: none"),
        ("{relay: {class: own_relay.py:Threshold, params: {threshold_db: x}}}", "be a number"),
        ("{relay: own_scheme.py:Relay}", "needs threshold_db"),
        ("{relay: [own_relay.py:Relay]}", "must be like"),
        ("own_relay.py:Relay", "nodes must hold 'name: value' pairs"),
    ],
)
@pytest.mark.parametrize("place", ["nodes: {}", "curves: {{one: {{nodes: {}}}}}"])
def test_a_mistake_in_nodes_is_named_with_its_line(project, capsys, place, nodes, message):
    (project / "bad.yaml").write_text(f"scheme: two-hop\nsnr_db: 10\n{place.format(nodes)}\n")
    said = refusal(capsys, "mine/bad.yaml")
    assert said.startswith("cooprelay: mine/bad.yaml:3: ")
    assert message in said
    assert len(said.splitlines()) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'heard["source"]',
            'heard["src"]',
            "receive, as relay in slot 0, has failed: unknown node",
        ),
        ("transmit(self, slot: int) -> Burst", "transmit(self)", "the arguments (self, slot)"),
    ],
)
def test_a_mistake_in_a_hook_is_told_with_its_place(project, capsys, old, new, message):
    path = project / "own_relay.py"
    path.write_text(path.read_text().replace(old, new))
    assert main(["simulate", "mine/threshold.yaml", "--workers", "1"]) == 1
    [said] = capsys.readouterr().err.splitlines()
    assert said.startswith(f"cooprelay: {path}:")
    assert message in said


def test_what_runs_but_cannot_work_gets_a_notice(project, caplog):
    path = project / "own_scheme.py"
    text = path.read_text().replace("def transmit(self, slot: int) -> Burst", "def send(self)")
    text = text.replace('Link("source", "relay")', 'Link("source", "relay", [1] * 30)')
    path.write_text(text.replace("        flows=", "dft_size=112, prefix=16, flows="))
    load_scenario(path)
    assert "relay is always silent: its class has no method transmit" in caplog.text
    assert "prefix is 16, which causes an error floor: source>relay has" in caplog.text
    assert "up to the delay 29" in caplog.text


def test_a_node_in_place_of_a_scenario_or_of_its_class_gets_the_right_form(project, capsys):
    assert "two-hop --set nodes.relay=a.py:B" in refusal(capsys, "a.py:B")
    assert "Did you mean 'relay1'" in refusal(
        capsys, "classic", "--set", "nodes.relay_1=mine/own_relay.py:Relay"
    )
    with pytest.raises(cooprelay.InputError, match='not an object or a partial: {"class"'):
        cooprelay.simulate("two-hop", nodes={"relay": cooprelay.PythonNode()})


def test_undeclared_parameters_take_the_kind_of_their_annotation_or_default():
    class Plain:
        def __init__(self, a: int = 1, b=1, c=False, d="x", e=None, f=(), g: float | None = None):
            self.values = a, b, c, d, e, f, g

    given = document.parse("{a: 2, b: 2.5, c: yes, d: 007, e: 1e-3, f: [1, 1.0, z], g: null}", "")
    values = read_table(Plain, given).values
    assert repr(values) == repr((2, 2.5, True, "007", 0.001, (1, 1.0, "z"), None))
    with pytest.raises(cooprelay.InputError, match="a is '2.5', but must be a whole number$"):
        read_table(Plain, {"a": "2.5"})


def test_code_that_cannot_travel_says_so(project):
    decoder = cooprelay.kernels.ViterbiDecoder(cooprelay.convolutional_code())
    stock = cooprelay.schemes.scheme("two-hop")
    own = dataclasses.replace(stock, network=lambda *given: decoder and stock.network(*given))
    with pytest.raises(cooprelay.InputError, match=r"cannot be sent to workers.*prepare\(\)"):
        cooprelay.simulate(own, trials=10, workers=2)
    assert cooprelay.simulate(own, trials=10, workers=1).rows
