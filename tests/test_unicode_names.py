# SPDX-License-Identifier: GPL-3.0-or-later
"""Names in any script, from the scenario to the files that a run writes."""

import csv
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.loading import load_scenario

from .helpers import ROOT

CURVES = [
    "直接\N{IDEOGRAPHIC SPACE}のみ",
    "می\N{ZERO WIDTH NON-JOINER}فرستد",
    "3\N{NARROW NO-BREAK SPACE}dB",
    "שלום\N{RIGHT-TO-LEFT MARK}",
    "👩\N{ZERO WIDTH JOINER}🔬",
]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_curves_keep_their_names_in_the_result_folder(tmp_path):
    scenario = {"scheme": "two-hop", "snr_db": 5, "curves": {name: {} for name in CURVES}}
    cooprelay.simulate(scenario, trials=2, workers=1, out=tmp_path)
    with (tmp_path / "results.csv").open(encoding="utf-8") as table:
        assert {row["curve"] for row in csv.DictReader(table)} == set(CURVES)
    assert list(load_scenario(tmp_path / "scenario.yaml").curves) == CURVES


@pytest.mark.parametrize(
    "name",
    ["a\nb", "\x1b[2J", "a\x85", "a\u2028b", "a\u202eb", "\ud800", "\u200b", "\u3000"],
    ids=ascii,
)
def test_a_name_that_shows_nothing_or_upsets_its_line_is_refused(name):
    with pytest.raises(cooprelay.InputError, match="printable"):
        load_scenario({"scheme": "two-hop", "snr_db": 5, "curves": {name: {}}})


def test_a_node_with_a_hindi_name_is_placed_recorded_and_replayed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "examples/own_scheme.py").read_text()
    Path("योजना.py").write_text(text.replace('"relay"', '"रिले"'), encoding="utf-8")
    site = {"channels": {"source>रिले": {"gain_db": 10}}}
    site["geometry"] = {"exponent": 2, "positions": {"रिले": [0.5, 0]}}
    network = load_scenario("योजना.py", **site).point("own-scheme", 30).network()
    assert {link.name: link.gain for link in network.links}["source>रिले"] == pytest.approx(40)
    assert main(["transfer", "योजना.py", "/dev/null", "प्रति", "--record", "टेप"]) == 0
    assert main(["replay", "टेप", "--scenario", "योजना.py", "--role", "रिले"]) == 0
    assert "टेप/रिले.sigmf-meta: own-scheme at रिले" in capsys.readouterr().out
