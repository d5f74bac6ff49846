# SPDX-License-Identifier: GPL-3.0-or-later
"""Who is told of settings that do nothing or cause an error floor, and how often."""

import re

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base import notices
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.loading import load_scenario, shipped_scenarios
from gnuradio.cooprelay.papers import papers

from ..helpers import TINY, TINY_PARAMS, command, write_scenario

TWO_PATHS = {"scheme": "dd-ofdm", "snr_db": 10, "params": {"topology": "two-path"}}


@pytest.fixture
def told(caplog, tmp_path, monkeypatch):
    """Return the notes since the last call."""
    monkeypatch.chdir(tmp_path)
    notices.forget_told()

    def take():
        texts = [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]
        caplog.clear()
        return [text.removeprefix("note: ") for text in texts if text.startswith("note: ")]

    return take


def assert_begin(texts, *beginnings):
    assert len(texts) == len(beginnings), texts
    assert [text[: len(start)] for text, start in zip(texts, beginnings, strict=True)] == [
        *beginnings
    ]


def test_defaults_tours_and_papers_need_no_notice(told, tmp_path):
    experiments = [each.scenario for paper in papers().values() for each in paper.experiments]
    defaults = [
        {"scheme": name, "snr_db": 10, "medium": medium}
        for name in schemes.NAMES
        for medium in ("link", "waveform")
    ]
    for source in (*shipped_scenarios(), *experiments, *defaults):
        (tmp_path / "saved.yaml").write_text(load_scenario(source).to_yaml())
        load_scenario("saved.yaml")
        # Some of the papers' figures are there to show an error floor.
        is_paper = any(source is each for each in experiments)
        settings = "si_db|cp|rx_taps|relay_snr_db|combiner|alpha"
        studied = f"^({settings}) is .*, which can cause an error floor"
        assert [text for text in told() if not (is_paper and re.match(studied, text))] == [], source
    load_scenario("saved.yaml", medium="link")
    assert told() == []


def test_the_command_tells_once_whatever_its_curves_points_batches_and_workers(tmp_path):
    curves = {"one": {}, "other": {"decisions": "hard"}}
    path = write_scenario(tmp_path, curves=curves, params=TINY_PARAMS | {"topology": "two-path"})
    changes = "--set", "si_db=-3", "--set", "waveform.guard=64", "--snr", "0:30:5,10"
    done = command("simulate", path, *changes, "--trials", 5000, "--workers", 2, cwd=tmp_path)
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if "note" in line] == [
        "note: snr_db has 0:30:5, which is only 0: a range is start:step:stop, "
        "so up to 30 in steps of 5 is 0:5:30",
        "note: waveform.guard has no effect: the medium is link",
        "note: si_db has no effect: topology is two-path, which has no relay",
    ]


@pytest.mark.parametrize("medium", ["link", "waveform"])
def test_each_simulation_tells_but_opening_its_folder_does_not(told, medium):
    for _ in range(2):
        changes = {"params": {"equalizer": "mmse"}, "medium": medium}
        cooprelay.simulate(TINY, trials=2, workers=1, out="out", **changes)
        assert_begin(told(), "equalizer has no effect")
    cooprelay.Results.load("out")
    assert told() == []


def test_networks_and_flowgraphs_in_a_loop_tell_once(told):
    for snr_db in (10, 20):
        network = cooprelay.network("ciod", snr_db, pilots=2, rotation_deg=0)
        cooprelay.LinkFlowgraph(network, 1, range(1))
    assert_begin(told(), "rotation_deg is 0, which causes an error floor")
    for _ in range(2):
        cooprelay.WaveformFlowgraph(network, 1, range(1), cooprelay.WaveformMedium(amplitude=0.6))
    assert_begin(told(), "pilots has no effect", "waveform.amplitude is 0.6")


def test_a_common_parameter_need_only_act_on_some_curve(told):
    curves = {"relay": {}, "none": {"topology": "two-path"}}
    load_scenario(TINY, curves=curves, params={"si_db": -9})
    load_scenario(TINY, curves=curves, snr_db=10, sweep={"si_db": [-40, -9]})
    assert told() == []
    load_scenario(TINY, curves=curves | {"own": {"topology": "two-path", "si_db": -9}})
    assert told() == ["si_db has no effect: topology is two-path, which has no relay (curves: own)"]
    load_scenario(TINY, curves=curves | {"relay": {"si_db": -20}}, params={"si_db": -9})
    assert_begin(told(), "these curves keep their own si_db: relay", "si_db has no effect")


def test_a_sweep_is_judged_over_all_its_points(told):
    load_scenario(TWO_PATHS, sweep={"si_db": [-40, -30, -20]})
    assert_begin(told(), "si_db has no effect")
    load_scenario(TINY, snr_db=10, params={"relay_delay": 3}, sweep={"cp": "0:1:4"})
    assert_begin(told(), "cp is 0, which causes an error floor")
    load_scenario(TINY, snr_db=10, params={"loop_gain_cap": 0.9}, sweep={"si_db": [-40, -2]})
    assert told() == []


def test_an_overruled_change_is_told(told):
    load_scenario("ciod", params={"symbols_per_slot": 8})
    assert told() == ["symbols_per_slot has no effect: every curve keeps its own"]
    load_scenario("ciod", params={"symbols_per_slot": 1})
    assert told() == []
    swept = TINY | {"snr_db": 10, "sweep": {"gamma": [0.2, 0.4]}}
    load_scenario(swept, params={"gamma": 0.7})
    assert told() == ["gamma has no effect: the sweep sets it"]
    load_scenario(swept, curves={"mine": {"gamma": 0.7}})
    assert told() == ["gamma of the curve mine has no effect: the sweep sets it"]


def test_the_settings_of_another_medium_are_told(told):
    load_scenario(TINY, waveform={"ppm": 5, "nodes": {"relay": {"dc": 0.1}}})
    assert told() == ["waveform.nodes has no effect: the medium is link"]
    load_scenario(TINY, medium="waveform", link={"sampling": "importance"})
    assert told() == ["link.sampling has no effect: the medium is waveform"]


@pytest.mark.parametrize(
    ("given", "points", "meant"),
    [
        ("0:30:5", 1, "0:5:30"),
        ("0:30:4", 1, "0:4:30"),
        ("-10:10:2", 2, "-10:2:10"),
        ("0:5:30", 7, None),
        ("0:4:30", 8, None),
        ("30:-10:5", 3, None),
        ("5:1:5", 1, None),
        ("-8:2:0", 5, None),
    ],
)
def test_a_range_in_the_other_order_keeps_its_meaning_and_is_told(told, given, points, meant):
    assert len(load_scenario(TINY, snr_db=given).values) == points
    assert [text.split()[-1] for text in told()] == ([meant] if meant else [])


def test_a_range_that_only_the_other_order_explains_is_refused_with_the_cure():
    with pytest.raises(cooprelay.InputError, match="is 10:5:30"):
        load_scenario(TINY, snr_db="10:30:5")


def test_transfer_tells_once_and_knows_that_its_source_listens(told, tmp_path):
    (tmp_path / "in").write_bytes(b"some bytes")
    assert main(["transfer", "ciod", "in", "out"]) == 0
    assert told() == []
    changes = "pilots=4", "waveform.warm_up=0", "stop.trials=5", "waveform.nodes.source.dc=0.01"
    assert main(["transfer", "ciod", "in", "out2", *(f"--set={each}" for each in changes)]) == 0
    assert_begin(told(), "waveform.warm_up has no", "stop has no effect", "pilots has no effect")


def test_node_tells_what_radios_ignore_and_what_their_guard_cannot_hold(told):
    changes = "--set", "waveform.ppm=5", "--set", "cp=20", "--set", "taps=20"
    where = "--role", "source", "--testbed", "virtual", "--send", "missing"
    assert main(["node", "turbo-combining", *changes, *where]) == 2
    assert_begin(
        told(),
        "waveform.ppm has no effect: the medium is uhd, whose settings are in the testbed",
        "cp has no effect",
        "guard is 32, which causes an error floor",
    )
