# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment import analysis
from gnuradio.cooprelay.experiment.loading import load_scenario

from ..helpers import ROOT, assert_agrees
from ..manual import GALLERY

X = "geometry.positions.relay.x"
GRID = {
    "scheme": "two-hop",
    "snr_db": [5, 10],
    "sweep": {"symbols": [4, 8], X: [0.25, 0.5, 0.75]},
    "stop": {"trials": 2000},
}
STORED = ROOT / "tests/data"


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def simulate(scenario=GRID, **keys):
    return cooprelay.simulate(scenario, **{"workers": 1} | keys)


def by_place(results):
    return {(row.curve, row.metric, row.place): row.value for row in results.rows}


def two_hop_ber(snr_db, x):
    """QPSK over two Rayleigh hops of lengths x and 1 - x, with a path-loss exponent of 3."""
    per_bit = 10 ** (snr_db / 10) / 2 / np.array([x, 1 - x]) ** 3
    first, second = (1 - np.sqrt(per_bit / (1 + per_bit))) / 2
    return first + second - 2 * first * second


def test_each_point_of_a_grid_is_the_run_of_its_own_settings():
    results = simulate()
    assert len(results.curve()) == 12
    for row in results.curve():
        site = {"positions": {"relay": [row.place[X], 0]}}
        params = {"symbols": row.place["symbols"]}
        [alone] = simulate(sweep={}, snr_db=row.snr_db, geometry=site, params=params).curve()
        assert (row.x, row.value, row.stderr) == (row.snr_db, alone.value, alone.stderr)
        assert results.theory(row) == pytest.approx(two_hop_ber(row.snr_db, row.place[X]))


def test_the_csv_keeps_its_columns_and_gains_one_for_each_key():
    simulate(out="out")
    heading, *lines = Path("out/results.csv").read_text().splitlines()
    assert heading == f"curve,snr_db,metric,value,stderr,ci_low,ci_high,errors,trials,symbols,{X}"
    assert len(set(lines)) == 24
    forms = list(csv.DictReader(Path("out/theory.csv").read_text().splitlines()))
    exact = [two_hop_ber(float(row["snr_db"]), float(row[X])) for row in forms]
    assert [float(row["theory"]) for row in forms] == pytest.approx(exact, rel=1e-6)
    assert len(forms) == 12


def test_a_grid_is_the_same_on_workers_and_from_its_folder():
    spread = simulate(out="out", workers=2)
    assert by_place(spread) == by_place(simulate()) == by_place(cooprelay.Results.load("out"))
    again = simulate("out/scenario.yaml", out="out")
    assert (again.reused_batches, again.to_csv()) == (12, spread.to_csv())
    assert "format: 3" in Path("out/scenario.yaml").read_text()


def test_a_folder_takes_further_values_of_every_key():
    simulate(snr_db=5, sweep={X: 0.25, "symbols": [4, 8]}, out="out")
    assert simulate(snr_db=5, out="out").reused_batches == 2
    widened = simulate(snr_db=10, out="out")
    assert (widened.axis, widened.to_csv()) == ("snr_db", simulate().to_csv())
    with pytest.raises(cooprelay.InputError, match="the swept axis is"):
        simulate(sweep={"symbols": [4, 8]}, out="out")


@pytest.mark.parametrize("version", [3, 4])
def test_an_earlier_sweep_opens_whole_and_grows_into_a_grid(version):
    Path("out").mkdir()
    with closing(sqlite3.connect("out/sweep.sqlite")) as store:
        store.executescript((STORED / f"store-{version}/swept.sql").read_text())
    opened = cooprelay.Results.load("out")
    assert opened.to_csv() == (STORED / f"store-{version}/swept.csv").read_text()
    scenario = {"scheme": "two-hop", "snr_db": [10, 20], "sweep": {"symbols": [8, 16]}}
    grown = simulate(scenario, trials=200, out="out", reuse=True)
    assert (grown.reused_batches, len(grown.curve())) == (2, 4)
    assert grown.at(snr_db=10).rows == opened.rows


def test_an_earlier_folder_of_own_code_keeps_its_theory():
    Path("out").mkdir()
    with closing(sqlite3.connect("out/sweep.sqlite")) as store:
        store.executescript((STORED / "store-3/theory.sql").read_text())
    opened = cooprelay.Results.load("out")
    assert opened.to_csv() == (STORED / "store-3/theory.csv").read_text()
    exact = [two_hop_ber(row.snr_db - 30 * np.log10(2), 0.5) for row in opened.curve()]
    assert list(map(opened.theory, opened.curve())) == pytest.approx(exact, rel=1e-3)


def test_a_grid_of_ten_thousand_points(capsys):
    Path("link.py").write_text(
        "import dataclasses\nfrom gnuradio import cooprelay as cr\n"
        "@dataclasses.dataclass(frozen=True)\nclass P:\n    needed_db: float = 0.0\n"
        "def network(p, snr_db):\n"
        "    nodes = [cr.Node(name, noise=10 ** (-snr_db / 10)) for name in 'ab']\n"
        "    out = cr.outage_probability(lambda snr: snr['a>b'] < 10 ** (p.needed_db / 10))\n"
        "    return cr.Network(nodes, [cr.Link('a', 'b')], metrics=[out])\n"
        "SCHEME = cr.Scheme('link', 'One link', P, network)\n"
    )
    words = "--snr", "0:0.1:9.9", "--set", "sweep.needed_db=0:0.1:9.9", "--trials", "400"
    assert main(["simulate", "link.py", *words, "--workers", "1", "--out", "out"]) == 0
    printed = capsys.readouterr().out
    assert "the first 200 of 10000 points" in printed
    assert len(printed.splitlines()) < 210
    rows = list(csv.DictReader(Path("out/results.csv").read_text().splitlines()))
    margins = np.array([float(row["needed_db"]) - float(row["snr_db"]) for row in rows])
    errors = [float(row["value"]) for row in rows] - (1 - np.exp(-(10 ** (margins / 10))))
    assert len(rows) == 10_000
    assert np.abs(errors).max() < 5 * np.sqrt(0.25 / 400)


def test_too_large_a_grid_is_refused_before_any_network_is_built():
    built = []
    scheme = cooprelay.Scheme(
        "s", "S", load_scenario(GRID).scheme.parameters, lambda *given: built.append(given)
    )
    sweep = {"symbols": "1:1:1000", "first_hop_db": "0:1:50"}
    with pytest.raises(cooprelay.InputError, match="has 102000 points .* the limit is 100000"):
        simulate(GRID | {"scheme": scheme, "sweep": sweep})
    assert not built


def test_a_point_that_cannot_be_played_is_named():
    with pytest.raises(cooprelay.InputError, match=rf"two-hop, symbols 4, {X} 1, snr_db 5: "):
        simulate(sweep={"symbols": [4], X: [0.5, 1]})


def test_parts_of_a_grid_are_curves():
    results = simulate()
    with pytest.raises(cooprelay.InputError, match="several curves of a grid"):
        analysis.diversity(results.curve())
    part = results.at({X: 0.5}, symbols=8)
    assert [row.x for row in part.curve()] == [5, 10]
    assert analysis.diversity(part.curve()).value == pytest.approx(1, abs=0.3)
    assert [row.x for row in results.at(snr_db=5, symbols=[4]).curve()] == [0.25, 0.5, 0.75]
    with pytest.raises(cooprelay.InputError, match=r"symbols is 5, but its points are \[4, 8\]"):
        results.at(symbols=5)
    with pytest.raises(cooprelay.InputError, match="Did you mean 'symbols'"):
        results.best("ber", over="symbol")


def test_best_finds_the_middle_and_keeps_all_metrics_of_its_points(caplog):
    results = simulate(trials=20_000)
    best = results.best("ber", over=X)
    assert {row.place[X] for row in best.rows} == {0.5}
    assert best.rows == results.at({X: 0.5}).rows
    assert "told apart" not in caplog.text
    for row in best.curve():
        assert_agrees(row, two_hop_ber(row.snr_db, 0.5))
    assert [(row.value, best.theory(row)) for row in best.curve(metric=X)] == [(0.5, 0.5)] * 4
    assert 0.5 not in set(results.best("ber", X, lowest=False).to_frame()[X])
    twice = best.best("fer", over="symbols")
    assert [(row.x, row.place["symbols"]) for row in twice.curve()] == [(5, 4), (10, 4)]


def test_best_says_when_candidates_cannot_be_told_apart(caplog):
    """Two relays that are as far from the middle have the same error rate."""
    results = simulate(sweep={X: [0.1, 0.4, 0.6]}, snr_db=5, trials=20_000)
    best = results.best("ber", over=X)
    assert "cannot be told apart from that at" in caplog.text
    assert "(0.4 to 0.6)" in repr(best)
    assert best.to_frame()[[f"{X}_low", f"{X}_high"]].values.tolist() == [[0.4, 0.6]] * 2


def test_a_baseline_stays_one_curve_and_has_no_best_value(caplog):
    curves = {"direct": {"protocol": "direct"}, "relayed": {"protocol": "af"}}
    scenario = {"scheme": "classic", "snr_db": [0, 5], "curves": curves}
    results = simulate(scenario, sweep={"source_relay_db": [-10, 0]}, trials=1000)
    names = [text.get_text() for text in results.plot(metric="ber").legends[0].get_texts()]
    assert [name.partition(",")[0] for name in names[:3]] == ["direct", "relayed", "relayed"]
    best = results.best("ber", over="source_relay_db")
    assert [len(best.curve(curve, "source_relay_db")) for curve in curves] == [0, 2]
    assert "told apart" not in caplog.text
    assert "at 2 of 2 points, the best source_relay_db is the first or the last" in caplog.text


def test_plot_lays_a_part_of_a_grid_over_a_run_without_those_keys():
    simulate(out="grid")
    simulate(sweep={}, out="plain")
    words = "--at", "symbols=4:4:4", "--best", "ber", "--over", X, "--metric", "ber"
    assert main(["plot", "grid", "plain", *words, "--table", "a.dat"]) == 0
    heading = Path("a.dat").read_text().splitlines()[0].split()
    assert heading[1::4] == ["ber_grid_two_hop", "ber_plain_two_hop"]
    assert not Path("overlay.png").exists()


def test_points_without_errors_are_all_tied():
    results = simulate(sweep={"first_hop_db": [0, 1, 2]}, snr_db=90, trials=50)
    [pick] = results.best("ber", "first_hop_db").picks["first_hop_db"].values()
    assert (pick.value, pick.ties) == (1, (0, 2))


def test_the_best_of_a_rate_is_its_highest_also_in_a_folder_opened_without_its_code():
    keys = {"snr_db": [10, 20], "sweep": {"split": "0.1:0.2:0.9"}, "trials": 2000, "out": "out"}
    frame = simulate(GALLERY / "harvesting.py", **keys).to_frame()
    best = cooprelay.Results.load("out").best("ergodic_rate", over="split").to_frame()
    highest = frame.loc[frame[frame.metric == "ergodic_rate"].groupby("snr_db").value.idxmax()]
    columns = ["snr_db", "split", "value"]
    assert (
        best[best.metric == "ergodic_rate"][columns].values.tolist()
        == highest[columns].values.tolist()
    )


def test_a_grid_on_the_air_records_each_point():
    words = "--set", "sweep.symbols=[32, 64]", "--snr", "10,20", "--trials", "4", "--workers", "1"
    Path("s.yaml").write_text("scheme: two-hop\nsnr_db: 0\nmedium: waveform\n")
    assert main(["simulate", "s.yaml", *words, "--record", "kept"]) == 0
    assert sorted(each.name for each in Path("kept").iterdir()) == [
        f"1-two-hop_symbols={symbols}_snr_db={snr}" for symbols in (32, 64) for snr in (10, 20)
    ]
