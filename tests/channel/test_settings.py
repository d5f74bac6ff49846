# SPDX-License-Identifier: GPL-3.0-or-later
"""`channels` and `geometry` in scenarios: what wins, sweeps, theory, notices and mistakes."""

import json
import math
import re

import numpy as np
import pytest
import yaml
from gnuradio import cooprelay
from gnuradio.cooprelay import InputError
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.loading import load_scenario

from ..helpers import assert_agrees
from . import integrals
from .integrals import GEOMETRY

MIDWAY = {"positions": {"relay": [0.5, 0]}}
BRIEF = ["--trials", "50", "--workers", "1"]


def links(scheme, **keys):
    return {link.name: link for link in cooprelay.network(scheme, 10, **keys).links}


def simulate(scheme="two-hop", trials=100, **keys):
    return cooprelay.simulate({"scheme": scheme, "snr_db": 10} | keys, trials=trials, workers=1)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_geometry_takes_the_place_of_the_schemes_gains():
    places = {"source": [0, 0, 30], "relay": [40, 0], "destination": {"x": 40, "y": 120}}
    found = links(
        "dd-ofdm", geometry={"exponent": 2, "reference_distance": 100, "positions": places}
    )
    gains = {name: link.gain for name, link in found.items()}
    expected = {"source>relay": 4, "relay>destination": 1 / 1.44, "source>destination": 1 / 1.69}
    assert gains == pytest.approx(expected | {"relay>relay": 1e-4})


def test_relays_that_share_a_position_stand_across_the_way():
    places = {"destination": [0, 2], "relay": [0, 1], "relay3": [0, 1.5]}
    found = links("ciod", relays=3, geometry={"exponent": 2, "positions": places})
    assert found["relay1>relay2"].gain == pytest.approx(25)
    assert found["source>relay1"].gain == pytest.approx(1 / 1.01)
    assert found["source>relay2"].gain == pytest.approx(1 / 1.01)
    assert found["relay3>destination"].gain == pytest.approx(4)


@pytest.mark.parametrize("scheme", ["two-hop", "classic", "dd-ofdm", "soft-nc"])
def test_relay1_wins_over_relay_whatever_the_scheme_calls_it(scheme):
    geometry = {"positions": {"relay1": np.array([0.25, 0]), "relay": [0.5, 0]}}
    channels = {"source>relay1": {"m": 2, "taps": np.ones(1)}, "source>relay": {"m": 3}}
    network = cooprelay.network(scheme, 0, geometry=geometry, channels=channels)
    [first] = [k for k in network.links if k.sender == network.names[0] and "relay" in k.receiver]
    assert first.nakagami_m == 2
    assert first.gain / network.noise[network.index(first.receiver)] == pytest.approx(64)


def test_a_mistake_of_the_command_line_is_not_blamed_on_a_shipped_file(capsys):
    assert main(["simulate", "two-hop", "--set", "geometry.exponent=4"]) == 2
    assert capsys.readouterr().err.startswith("cooprelay: geometry.positions must give relay")


def test_the_most_exact_entry_wins_and_holds_for_the_way_back():
    channels = {
        "user_a>relay": {"gain_db": -10},
        "relay>source": {"gain_db": -20, "m": 3},
        "all": {"k_factor_db": 0, "gain_db": 10},
    }
    network = cooprelay.network("soft-nc", 0, relay_snr_db=0, channels=channels)
    found = {
        link.name: (
            link.gain / network.noise[network.index(link.receiver)],
            link.k_factor,
            link.nakagami_m,
        )
        for link in network.links
    }
    assert found["user_a>relay"] == pytest.approx((0.1, 0, 3))
    assert found["relay>user_a"] == pytest.approx((0.01, 0, 3))
    assert found["user_a>user_b"] == pytest.approx((10, 1, 1))


@pytest.mark.parametrize(
    ("scheme", "params"),
    [
        ("dd-ofdm", {"gain_sd": 1, "gain_sr": 64, "gain_rd": 0.75**-3}),
        ("turbo-combining", {"relays": ["af"], "relay_positions": 0.25}),
        ("soft-nc", {"relay_snr_db": [-4 + 10 * math.log10(g) for g in (64, 0.75**-3)]}),
    ],
)
def test_nodes_are_set_for_the_site_as_by_the_schemes_own_parameters(scheme, params):
    keys = {"snr_db": -4, "params": {k: params[k] for k in params if k == "relays"}}
    placed = simulate(scheme, 200, geometry={"positions": {"relay": [0.25, 0]}}, **keys)
    if scheme == "soft-nc":  # whose parameters have no gain from the relay
        down = {"relay>user_a": 64, "relay>user_b": 0.75**-3, "user_a>relay": 1, "user_b>relay": 1}
        keys["channels"] = {name: {"gain_db": 10 * math.log10(down[name])} for name in down}
    own = simulate(scheme, 200, **keys | {"params": params})
    assert own.rows[0].errors > 20
    assert placed.rows[0].errors == pytest.approx(own.rows[0].errors, rel=0.002)


@pytest.mark.parametrize("scheme", ["two-hop", "classic", "ciod", "virtual-fd", "turbo-combining"])
def test_a_site_that_restates_the_schemes_links_changes_no_bit(scheme):
    restated = simulate(scheme, 20, snr_db=-2, channels={"all": {"gain_db": 0}})
    assert restated.to_csv() == simulate(scheme, 20, snr_db=-2).to_csv()


def test_a_relays_position_can_be_the_axis_and_the_folder_repeats_it(tmp_path):
    words = ["--snr", "10", "--set", "sweep.geometry.positions.relay.x=0.35:0.2:0.75"]
    words += ["--set", "geometry.exponent=2.5", "--set", "geometry.positions.relay=[0.9,0.3]"]
    (tmp_path / "s.yaml").write_text("scheme: two-hop\nsnr_db: 0\nchannels: {all: {m: 2.5}}")
    assert main(["simulate", "s.yaml", *words, "--trials=30000", "--workers=1", "--out=a"]) == 0
    results = cooprelay.Results.load("a")
    assert [row.x for row in results.curve()] == [0.35, 0.55, 0.75]
    assert_agrees(results.curve()[0], integrals.two_hop("nakagami-2.5", 10))
    assert results.curve()[1].value < results.curve()[2].value
    assert results.to_csv().splitlines()[0].endswith(",geometry.positions.relay.x")
    assert cooprelay.simulate("a/scenario.yaml", workers=1).rows == results.rows
    assert yaml.safe_load((tmp_path / "a/scenario.yaml").read_text())["format"] == 2


@pytest.mark.parametrize(
    ("axis", "values", "given"),
    [
        ("channels.all.k_factor_db", [0, 10], {}),
        ("channels.source>relay.m", [0.5, 4], {}),
        ("channels.relay>destination.gain_db", [-10, 0], {}),
        ("channels.all.correlation", [0.9, 1], {}),
        ("channels.all.estimation_error_db", [-5, -30], {}),
        ("channels.all.taps.1", [0, 1], {"channels": {"all": {"taps": [1]}}}),
        ("channels.all.delay_spread", [0, 2e-6], {"channels": {"all": {"profile": "tdl-a"}}}),
        ("geometry.exponent", [1, 4], {"geometry": MIDWAY}),
        ("geometry.reference_distance", [0.5, 1], {"geometry": MIDWAY}),
    ],
)
def test_any_number_can_be_the_axis(axis, values, given, caplog):
    params = {"protocol": "df", "code": "convolutional"}
    results = simulate("classic", 3000, snr_db=3, sweep={axis: values}, params=params, **given)
    worse, better = ({row.x: row.value for row in results.curve()}[value] for value in values)
    assert worse > 1.15 * better
    assert not caplog.text


def test_a_curve_changes_only_what_it_names_and_a_sweep_leaves_other_laws_flat():
    curves = {"rician": {}, "rayleigh": {"channels": {"all": {"fading": "rayleigh"}}}}
    curves["nearer"] = {"geometry": {"positions": {"relay": {"x": 0.5}}}}
    scenario = load_scenario(
        {"scheme": "two-hop", "snr_db": 10, "curves": curves, "geometry": GEOMETRY}
        | {"sweep": {"channels.all.k_factor_db": [10, 20]}}
    )
    again = load_scenario(yaml.safe_load(scenario.to_yaml()))
    for each in (scenario, again):
        first = {name: each.point(name, 20).network().links[0] for name in curves}
        assert [link.k_factor for link in first.values()] == pytest.approx([100, 0, 100])
        assert first["nearer"].gain == pytest.approx(math.hypot(0.5, 0.3) ** -2.5)


def test_a_profile_is_in_the_seconds_of_the_scenarios_waveform_on_both_media():
    given = {"scheme": "two-hop", "snr_db": 10, "waveform": {"sample_rate": 8e6}}
    given["channels"] = {"all": {"profile": "tdl-b", "delay_spread": 250e-9}}
    expected = links("two-hop", channels={"all": {"profile": "tdl-b", "delay_spread": 2e-6}})
    for medium in ("link", "waveform"):
        again = load_scenario(yaml.safe_load(load_scenario(given, medium=medium).to_yaml()))
        taps = again.point("two-hop", 10).network().links[0].taps
        assert taps == pytest.approx(expected["source>relay"].taps)


def test_a_folder_refuses_another_site_and_one_without_a_site_stays_format_1(tmp_path):
    cooprelay.simulate({"scheme": "two-hop", "snr_db": 10}, trials=10, workers=1, out="a")
    assert yaml.safe_load((tmp_path / "a/scenario.yaml").read_text())["format"] == 1
    for change, said in (
        ({"geometry": MIDWAY}, "geometry is null there and positions.relay.x=0.5"),
        ({"link": {"energy": True}}, "link.energy is false there"),
    ):
        with pytest.raises(InputError, match=said):
            cooprelay.simulate({"scheme": "two-hop", "snr_db": 10} | change, workers=1, out="a")


@pytest.mark.parametrize(
    ("scheme", "params", "metric"),
    [("two-hop", {}, "ber"), ("classic", {"protocol": "af"}, "ber"), ("classic", {}, "outage")],
)
def test_the_theory_follows_a_geometry(scheme, params, metric):
    results = simulate(scheme, 40_000, snr_db=3, params=params, geometry=GEOMETRY)
    assert_agrees(results.curve(metric=metric)[0], results.scenario.theory(scheme, 3)[metric])


@pytest.mark.parametrize(
    ("scheme", "keys", "holds"),
    [
        ("two-hop", {"channels": {"all": {"m": 1, "gain_db": -4}}}, True),
        ("two-hop", {"channels": {"source>relay": {"m": 2}}}, False),
        ("two-hop", {"channels": {"all": {"fading": "none"}}}, False),
        ("two-hop", {"channels": {"all": {"correlation": 0.99}}}, False),
        ("classic", {"channels": {"all": {"taps": [1, 1]}}}, False),
        ("classic", {"channels": {"all": {"redraw": "symbol"}}}, False),
        ("classic", {"geometry": MIDWAY, "params": {"relays": 2}}, True),
        ("classic", {"geometry": MIDWAY, "params": {"relays": 3}}, False),
        ("ciod", {"geometry": MIDWAY}, True),
        ("ciod", {"geometry": GEOMETRY}, False),
    ],
)
def test_theory_is_drawn_only_where_it_holds(scheme, keys, holds):
    [legend] = simulate(scheme, snr_db=[0, 5], **keys).plot().legends
    assert ("theory" in [text.get_text() for text in legend.get_texts()]) == holds


@pytest.mark.parametrize(
    ("scheme", "keys", "said"),
    [
        ("two-hop", {"channels": {"sorce>relay": {"m": 2}}}, "sorce>relay has no effect: the net"),
        ("two-hop", {"channels": {"all": {"delay_spread": 1e-6}}}, "delay_spread has no effect"),
        ("two-hop", {"channels": {"all": {"fading": "none", "m": 2}}}, "all.m has no effect"),
        (
            "classic",
            {"channels": {"source>relay": {"m": 2}, "source>relay1": {"k_factor_db": 1}}},
            "relay.m has no effect: it needs fading: nakagami",
        ),
        ("two-hop", {"geometry": MIDWAY | {"relay_spacing": 1}}, "no relays share a position"),
        ("two-hop", {"geometry": MIDWAY, "params": {"first_hop_db": 3}}, "first_hop_db has no eff"),
        (
            "two-hop",
            {"channels": {"all": {"fading": "none"}}, "sampling": "importance"},
            "sampling",
        ),
        ("two-hop", {"curves": {"a": {}, "b": {"channels": {"x>y": {"m": 2}}}}}, "(curves: b)"),
        ("ciod", {"geometry": {"positions": {"relay": [1, 1], "relay3": [2, 2]}}}, "relay3 has no"),
        (
            "turbo-combining",
            {"channels": {"all": {"taps": [1]}}, "params": {"taps": 2}},
            "taps has",
        ),
        (
            "dd-ofdm",
            {"channels": {"source>destination": {"taps": [1] * 20}}},
            "cp is 16, which causes an error floor",
        ),
        (
            "two-hop",
            {"geometry": {"positions": {"relay": [15, 6], "destination": [40, 0]}}},
            "gains are -42 to -36 dB, because snr_db holds at a length of 1",
        ),
    ],
)
def test_a_setting_that_does_nothing_or_harm_is_told(scheme, keys, said, caplog):
    load_scenario({"scheme": scheme, "snr_db": 10} | keys)
    assert said in caplog.text
    assert len(caplog.records) == 1


@pytest.mark.parametrize(
    "keys",
    [
        {"scheme": "two-hop", "channels": {"all": {"m": 2}}, "params": {"first_hop_db": 3}},
        {"scheme": "classic", "geometry": MIDWAY, "curves": {"a": {"protocol": "direct"}, "b": {}}},
        {
            "scheme": "dd-ofdm",
            "channels": {"all": {"taps": [1, 1]}},
            "params": {"signalled_taps": 2},
        },
        {"scheme": "soft-nc", "geometry": MIDWAY},
        {
            "scheme": "dd-ofdm",
            "geometry": MIDWAY,
            "params": {"topology": "no-direct", "gain_sd": 1, "assumes_direct": True},
        },
    ],
)
def test_a_setting_that_acts_is_not_told(keys, caplog):
    load_scenario({"snr_db": 10} | keys)
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("channels: {fading: rician}", "s.yaml:3: channels gives fading to no link: write all:"),
        ("channels: {source-relay: {m: 2}}", "must be like source>relay"),
        ("channels: {all: {k_factor: 2}}", "s.yaml:3: unknown key 'k_factor'. Did you mean"),
        ("channels: {all: rician}", "all must hold 'name: value' pairs"),
        ("channels: {all: {m: 0.1}}", "s.yaml:3: m is '0.1', but must be a number from 0.5"),
        ("channels: {all: {fading: rician}}", "channels.all.fading is rician, which needs k_fac"),
        ("channels: {all: {m: 2, k_factor_db: 3}}", "gives k_factor_db and m, but takes only one"),
        ("channels: {all: {taps: [1], profile: tdl-a}}", "gives taps and profile"),
        ("channels: {all: {taps: [0, 0]}}", "some power must be above 0"),
        ("channels: {all: {taps: [0, -3]}}", "each a number from 0"),
        ("channels: {all: {profile: tdl-a}}", "which needs delay_spread"),
        ("channels: {all: {profile: tdl-a, delay_spread: 0.3}}", "300 ns are 300e-9"),
        ("channels: {all: {taps: [1, 1], redraw: symbol}}", "set its redraw to round or slot"),
        ("channels: {all: {measured: nowhere}}", "cannot read"),
        ("channels: {a>b: {m: 2}, a > b: {m: 3}}", "channels.a>b is given twice"),
        ("geometry: {exponent: 2}", "geometry.positions must give relay1 or relay"),
        ("geometry: {positions: {relay: 0.5}}", "s.yaml:3: the position of relay is '0.5'"),
        ("geometry: {positions: {relay: [1, 0]}}", "puts relay and destination in one place"),
        ("sweep: {geometry.positions.relay.x: [0.5, 1]}", "geometry.positions.relay.x 1: geometry"),
        ("channels: {all: {measured: lab, m: 2}}", "gives measured and m"),
        ("geometry: {positions: {relay: [1e8, 0]}}", "reference_distance"),
        ("sweep: {channels.all.fading: [1, 2]}", "must be of one number"),
        ("sweep: {channels.all.taps.1: [1, 2]}", "which needs channels.all.taps"),
        ("channels: {all: {redraw: symbol}}\nmedium: waveform", "drawn anew for each symbol"),
        ("channels: {all: {redraw: symbol}}\nmedium: waveform", "use the link medium"),
    ],
)
def test_a_mistake_gets_one_clear_line(text, said, tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(f"scheme: two-hop\nsnr_db: 10\n{text}\n")
    assert main(["simulate", "s.yaml", *BRIEF]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert said in line


def test_a_recording_keeps_its_site_so_that_a_replay_decides_the_same(tmp_path, capsys):
    site = ["--set", "geometry.positions.relay=[0.2,0]", "--set", "channels.all.correlation=0.95"]
    (tmp_path / "s.yaml").write_text(
        "scheme: dd-ofdm\nsnr_db: 12\nwaveform: {warm_up: 0}\nmedium: waveform"
    )
    assert main(["simulate", "s.yaml", *site, *BRIEF, "--record=r", "--out=a"]) == 0
    capsys.readouterr()

    def replayed():
        assert main(["replay", "r", "--role", "destination"]) == 0
        return int(re.search(r"ber \S+ \((\d+) of", capsys.readouterr().out)[1])

    assert replayed() == (errors := cooprelay.Results.load("a").rows[0].errors)
    path = tmp_path / "r/destination.sigmf-meta"
    meta = json.loads(path.read_text())
    assert meta["global"].pop("cooprelay:site")["channels"] == {"all": {"correlation": 0.95}}
    path.write_text(json.dumps(meta))
    assert replayed() < errors / 2
