# SPDX-License-Identifier: GPL-3.0-or-later
"""Text that is given to a parameter of the user's arrives as that text."""

from pathlib import Path

import pytest
from gnuradio.cooprelay.cli import options, parse_arguments
from gnuradio.cooprelay.experiment.loading import load_scenario

RELAY = """
from gnuradio import cooprelay

class Relay(cooprelay.PythonNode):
    def __init__(self, pattern=None, label: str | None = None):
        self.given = pattern, label
"""
TEXTS = ["0110", "089", "1e3", "2.50", "no", "none", "null", "", " ", "~", "text"]


@pytest.fixture(autouse=True)
def relay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("relay.py").write_text(RELAY)


def arrived(scenario, value=10):
    [curve] = scenario.curves
    return repr(scenario.point(curve, value).network().block("relay").python_node.given)


def with_params(params, **changes):
    nodes = {"relay": {"class": "relay.py:Relay", "params": params}}
    return load_scenario({"scheme": "two-hop", "snr_db": 10, "nodes": nodes}, **changes)


@pytest.mark.parametrize("text", TEXTS)
def test_text_from_python_stays_text_also_in_the_saved_scenario(text):
    scenario = with_params({"pattern": [text, 3], "label": text})
    Path("saved.yaml").write_text(scenario.to_yaml())
    assert arrived(scenario) == arrived(load_scenario("saved.yaml")) == repr(((text, 3), text))
    assert arrived(with_params({"pattern": text})) == repr((text, None))


@pytest.mark.parametrize(
    ("typed", "pattern", "label"),
    [("'0110'", "0110", "0110"), ("0110", 110, "0110"), ("null", None, None), ("a", "a", "a")],
)
def test_quotes_make_text_in_a_file_and_in_a_command(typed, pattern, label):
    start = "scheme: two-hop\nsnr_db: 10\nnodes:\n  relay:\n    class: relay.py:Relay\n"
    Path("whole.yaml").write_text(f"{start}    params: {{pattern: {typed}, label: {typed}}}\n")
    Path("bare.yaml").write_text(start)
    changes = "--set", f"relay.pattern={typed}", "--set", f"relay.label={typed}"
    commanded = options.sweep_scenario(parse_arguments(["simulate", "bare.yaml", *changes]))
    assert arrived(load_scenario("whole.yaml")) == arrived(commanded) == repr((pattern, label))
    assert commanded.to_yaml() == load_scenario("whole.yaml").to_yaml()


def test_a_parameter_without_a_kind_can_be_swept():
    assert with_params({}, sweep={"relay.pattern": "1:0.5:2"}).values == (1, 1.5, 2)
