# SPDX-License-Identifier: GPL-3.0-or-later
"""`compare`, its measured energy, and what `plot` says of different SNR definitions."""

import csv
import dataclasses
import math
import re

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main

from ..channel import integrals
from ..channel.integrals import GEOMETRY
from ..helpers import ROOT, assert_agrees

BRIEF = ["--trials", "300", "--workers", "1", "--ebn0", "5,10"]

LOUD = """
from gnuradio.cooprelay import PythonNode, kernels

class Loud(PythonNode):
    def receive(self, heard):
        self.bits = kernels.Qam(2).demap(*heard.matched("source")) < 0

    def transmit(self, slot):
        return 3 * kernels.Qam(2).map(self.bits)
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def spent(scheme, snr_db, trials=64, sampling="plain", **params):
    scenario = {"scheme": scheme, "snr_db": snr_db, "params": params}
    link = {"energy": True, "sampling": sampling}
    results = cooprelay.simulate(scenario, link=link, trials=trials, workers=1)
    return {row.metric: row for row in results.rows}


@pytest.mark.parametrize(
    ("scheme", "params", "bits", "energy", "uses"),
    [
        ("two-hop", {}, 512, 512, 512),
        ("classic", {"protocol": "direct"}, 240, 136, 136),
        ("classic", {"protocol": "df"}, 240, 273, 272),  # the relay's report costs only energy
        # Two slots of the source, of half the energy each, and one of each relay; N0 is 1/2.
        ("ciod", {"symbols_per_slot": 64}, 256, 2 * 64 * 3, 64 * 3),
        # Source and relay share a power of 1, in the same 8 blocks.
        ("dd-ofdm", {"gain_sr": 1}, 8000, 8 * 1040, 8 * 1040),
        ("virtual-fd", {}, 20 * 496, 40 * 512, 21 * 512),
    ],
)
def test_energy_and_time_are_those_counted_by_hand(scheme, params, bits, energy, uses):
    rows = spent(scheme, 40, 3000 if scheme == "dd-ofdm" else 64, **params)
    assert rows["eb_n0"].value == pytest.approx(1e4 * energy / bits, rel=0.03)
    assert rows["bits_per_use"].value == pytest.approx(bits / uses)
    assert rows["goodput"].value == pytest.approx(bits / uses, rel=0.02)
    assert (
        rows["eb_n0"].ci_low <= rows["eb_n0"].value <= rows["eb_n0"].ci_high < 2e4 * energy / bits
    )


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_an_incremental_relay_spends_only_when_the_direct_copy_fails(sampling):
    rows = spent("classic", 12, 20_000, sampling, protocol="df", incremental=True)
    direct = integrals.snrs_of("rayleigh", 10**1.2, 2000)
    symbols = 137 + 136 * integrals.mean_of(
        lambda snr: 1 - (1 - integrals.qpsk(snr)) ** 272, direct
    )
    assert_agrees(rows["eb_n0"], 10**1.2 * symbols / 240)
    assert_agrees(rows["bits_per_use"], 240 / symbols)


def test_the_curves_lie_on_the_integrals_over_the_true_energy():
    comparison = cooprelay.compare(
        ["two-hop"],
        geometry=GEOMETRY,
        channels={"all": {"k_factor_db": 6}},
        ebn0_db=[4, 8],
        trials=40_000,
        workers=1,
    )
    assert list(comparison.contenders) == ["two-hop", "direct", "direct, coded"]
    for name in comparison.contenders:
        assert [row.x for row in comparison.curve(name)] == pytest.approx([4, 8], abs=0.06)
    for row in comparison.curve("two-hop"):  # two symbols carry two bits
        assert_agrees(row, integrals.two_hop("rician", row.x))
    for row in comparison.curve("direct"):
        snrs = integrals.snrs_of("rician", 10 ** (row.x / 10) * 240 / 136)
        assert_agrees(row, integrals.mean_of(integrals.qpsk, snrs))
    frames, right = (comparison.curve("direct", metric)[1].value for metric in ("fer", "goodput"))
    assert right == pytest.approx((1 - frames) * 240 / 136)


def test_a_relay_that_shouts_is_charged_for_it(tmp_path):
    (tmp_path / "loud.py").write_text(LOUD)
    curves = {"stock": {}, "loud": {"nodes": {"relay": "loud.py:Loud"}}}
    scenario = {"scheme": "two-hop", "snr_db": 0, "curves": curves}
    comparison = cooprelay.compare(scenario, ebn0_db=10, trials=100, workers=1)
    [stock], [loud] = (comparison.curve(f"two-hop: {name}") for name in curves)
    assert stock.x - stock.snr_db == pytest.approx(0, abs=1e-4)
    assert loud.x - loud.snr_db == pytest.approx(10 * math.log10(5), abs=1e-4)


def test_a_scheme_whose_energy_adapts_still_covers_the_axis():
    scenario = {"scheme": "classic", "snr_db": 0, "params": {"protocol": "af", "incremental": True}}
    comparison = cooprelay.compare(scenario, ebn0_db="0:2:20", trials=500, workers=1)
    places = [row.x for row in comparison.curve("classic")]
    assert places == sorted(places)
    assert places[0] < 1
    assert places[-1] > 19.9


def test_the_command_states_every_schemes_cost_and_carries_on(tmp_path, capsys):
    (tmp_path / "site.yaml").write_text("geometry: {exponent: 2, positions: {relay: [0.9, 0]}}")
    own = ROOT / "examples/own_scheme.py"
    words = ["compare", "virtual-fd", "turbo-combining", str(own), "--geometry=site.yaml", *BRIEF]
    assert main([*words, "--relay", "0.4,0.1", "--out", "c"]) == 0
    said = capsys.readouterr()
    assert "note" not in said.err
    assert re.search(r"virtual-fd +0\.92 +1/2/2 +2 +496", said.out)
    assert re.search(r"turbo-combining +0\.\d+ to \S+ +2/2/1 +2 +988", said.out)
    assert re.search(r"direct +1\.76 +1/-/1 +0 +240", said.out)
    table = (tmp_path / "c/comparison.csv").read_text()
    assert {row["curve"] for row in csv.DictReader(table.splitlines())} >= {"own_scheme", "direct"}
    [folder] = tmp_path.glob("c/virtual-fd-*")
    assert "relay: [0.4, 0.1]" in (folder / "scenario.yaml").read_text()
    assert cooprelay.Results.load(folder).scenario.site.get("geometry.exponent") == 2

    before = {path.name for path in (tmp_path / "c").iterdir()}
    assert main([*words, "--relay", "0.4,0.1", "--out", "c", "--ebn0", "5,10,15"]) == 0
    assert {path.name for path in (tmp_path / "c").iterdir()} == before
    assert set(table.splitlines()) < set((tmp_path / "c/comparison.csv").read_text().splitlines())


def test_a_steep_curve_gets_the_points_and_trials_that_its_crossing_needs():
    keys = {"channels": {"all": {"fading": "none"}}, "ebn0_db": "-3:3:9", "batches": 1}
    lines = cooprelay.compare("two-hop", workers=1, **keys).table().lines
    read = {name: float(cell.split()[0]) for name, *_, cell in lines}
    # Uncoded QPSK needs 6.79 dB for 1e-3, and 7.33 dB for half of that on each of two hops.
    assert read["direct"] == pytest.approx(6.79 + 10 * math.log10(272 / 240), abs=0.06)
    assert read["two-hop"] == pytest.approx(7.33 + 10 * math.log10(2 / 8), abs=0.06)
    assert 3 < read["direct, coded"] < 4


def test_a_comparison_plays_measured_channels(capsys):
    measured = f"channels.all.measured={ROOT / 'tests/data/channels-1'}"
    assert main(["compare", "two-hop", "dd-ofdm", "--set", measured, *BRIEF]) == 0
    assert "no effect" not in capsys.readouterr().err
    assert main(["compare", "ciod", "--set", measured, *BRIEF]) == 2
    assert "cooprelay: ciod: channels.all.measured is" in capsys.readouterr().err


def test_what_a_comparison_overrules_or_no_scheme_uses_is_told(tmp_path, caplog):
    (tmp_path / "=mine.yaml").write_text("scheme: two-hop\nsnr_db: 3\nchannels: {all: {m: 2}}")
    unused = ["--set=channels.source>destination.m=2", "--set=channels.relay7>relay8.m=2"]
    assert main(["compare", "=mine.yaml", "=mine.yaml", *unused, *BRIEF, "--out=c"]) == 0
    assert "channels of =mine has no effect" in caplog.text
    assert re.findall(r"channels\.(\S+) has no effect", caplog.text) == ["relay7>relay8"]
    assert "\n'=mine (2)," in (tmp_path / "c/comparison.csv").read_text()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--relay", "0.5"], "--relay: the position of relay is ['0.5']"),
        (["--relay", "1,0"], "two-hop: geometry.positions puts relay and destination in one place"),
        (["--set", "modulation=bpsk"], "A scheme's own parameters go in a scenario file"),
        (["--geometry", "bare.yaml"], "bare.yaml:1: positions must stand under geometry"),
        (["--batches", "0"], "--batches: batches is '0'"),
        (["--out", "."], "has a comparison.csv that would be lost"),
        (["ciood"], "Did you mean 'ciod'?"),
    ],
)
def test_a_mistake_gets_one_clear_line(words, said, tmp_path, capsys):
    (tmp_path / "bare.yaml").write_text("positions: {relay: [0.5, 0]}")
    (tmp_path / "comparison.csv").write_text("mine")
    assert main(["compare", "two-hop", *words, *BRIEF]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert said in line


@pytest.fixture
def folders():
    for name in ("two-hop", "classic", "ciod"):
        curves = {"a [1]": {}, "b": {"modulation": "16qam"}}
        scenario = {"scheme": name, "snr_db": "0:6:24", "curves": curves}
        cooprelay.simulate(scenario, trials=30_000 if name == "ciod" else 3000, workers=1, out=name)


def gaps(said):
    """Return the curves that have one."""
    return re.findall(r"^(\S.*?) +\S+ ± \S+ +\S+ ± \S+ +(?:-|\S+ ± \S+) *$", said, re.MULTILINE)


@pytest.mark.usefixtures("folders")
def test_plot_gives_gaps_only_within_one_definition_of_the_snr(tmp_path, capsys):
    assert (
        main(["plot", "two-hop", "ciod", "classic", "--metric=ber", "--target=0.03", "--out=p.svg"])
        == 0
    )
    said = capsys.readouterr().out
    assert gaps(said) == ["two-hop: b", "classic: a [1]", "classic: b", "ciod: b"]
    assert "more than 'ciod: a [1]'" in said
    assert "'cooprelay compare' puts schemes on one axis" in said
    drawn = (tmp_path / "p.svg").read_text()
    assert (drawn.count("Es/N0 (dB)"), drawn.count("Eb/N0 of one node")) == (1, 1)


def test_own_schemes_without_a_label_share_no_definition(capsys):
    stock = cooprelay.schemes.scheme("two-hop")
    for name in ("one", "other"):
        scheme = dataclasses.replace(stock, name=name, snr_label=cooprelay.Scheme.snr_label)
        cooprelay.simulate(scheme, trials=2000, workers=1, out=name)
    assert main(["plot", "one", "other"]) == 0
    said = capsys.readouterr().out
    assert gaps(said) == []
    assert "Over SNR as other defines it (dB):" in said


@pytest.mark.usefixtures("folders")
def test_plot_selects_curves_and_the_first_is_the_baseline(tmp_path, capsys, caplog):
    words = ["plot", "two-hop", "classic", "ciod", "--target=0.03", "--out=p.svg"]
    assert main([*words, "--curve", "CLASSIC: b", "--curve", "two-hop: *"]) == 0
    said = capsys.readouterr().out
    assert gaps(said) == ["two-hop: a [1]", "two-hop: b"]
    assert "more than 'classic: b'" in said
    assert not re.search("ciod|classic: a", (tmp_path / "p.svg").read_text() + said)
    assert main(["plot", "two-hop", "--curve", "a [1]"]) == 0
    assert np.count_nonzero(re.findall("^b ", capsys.readouterr().out, re.MULTILINE)) == 0
    assert main([*words, "--metric=outage"]) == 0
    said = capsys.readouterr()
    assert "panels of their own" not in said.out
    assert "these have no outage: two-hop: a [1]; two-hop: b; ciod" in caplog.text
    assert main([*words, "--curve", "clasic: b"]) == 2
    assert "Did you mean 'classic: b'?" in capsys.readouterr().err
