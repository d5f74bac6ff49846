# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import re
import shlex
import warnings
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base.notices import forget_told
from gnuradio.cooprelay.base.parameters import parameters_of
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.figure import styles
from gnuradio.cooprelay.experiment.loading import load_scenario
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.io import loadmat

from ..helpers import ROOT
from ..manual import GALLERY
from .test_grids import X, two_hop_ber

TWO = {"near": {"first_hop_db": 10}, "far": {}}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def simulate(scenario=None, **keys):
    small = {"scheme": "two-hop", "snr_db": [0, 5, 10], "params": {"symbols": 8}}
    return cooprelay.simulate(scenario or small, **{"trials": 3000, "workers": 1} | keys)


@pytest.fixture(scope="module")
def results():
    return simulate(curves=TWO)


@pytest.fixture(scope="module")
def grid():
    return simulate(sweep={X: [0.25, 0.5, 0.75]}, trials=20_000)


def legend_of(figure):
    return next(iter(figure.legends), None) or figure.axes[0].get_legend()


def entries(figure):
    return [text.get_text() for text in legend_of(figure).get_texts()]


def shown_texts(figure):
    figure.draw_without_rendering()
    return [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]


def dense_lines(axes):
    return [line.get_data() for line in axes.lines if len(line.get_xdata()) > 30]


def page_points(path):
    return [
        float(x) for x in re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", path.read_bytes()).groups()
    ]


@pytest.mark.parametrize("own", [{}, {"font.size": 20, "savefig.bbox": "tight", "pdf.fonttype": 3}])
def test_ieee_is_one_column_of_8_points_without_type_3(results, own):
    with mpl.rc_context(own):
        figure = results.plot("a.pdf", style="ieee")
        figure.savefig("b.pdf")  # as after a change of the user's own
    for path in (Path("a.pdf"), Path("b.pdf")):
        assert page_points(path)[0] == 3.5 * 72
        assert b"/Type3" not in path.read_bytes()
        assert b"/FontFile2" in path.read_bytes()
    assert {text.get_fontsize() for text in shown_texts(figure)} == {8}
    assert len(figure.axes) == 1


@pytest.mark.parametrize("count", [2, 12])
def test_in_print_nothing_is_cut_off_and_the_legend_hides_no_point(count):
    curves = {f"a long name, {'very ' * 3 * n}long": {"first_hop_db": n} for n in range(count)}
    figure = simulate(curves=curves).plot(style="ieee")
    figure.draw_without_rendering()
    [axes], legend = figure.axes, legend_of(figure).get_window_extent()
    for box in (legend, axes.xaxis.label.get_window_extent(), axes.yaxis.label.get_window_extent()):
        assert all(figure.bbox.contains(*corner) for corner in box.corners())
    points = np.vstack([axes.transData.transform(line.get_xydata()) for line in axes.lines])
    assert not legend.count_contains(points)
    assert not legend.overlaps(axes.xaxis.label.get_window_extent())


@pytest.mark.parametrize("colours", [None, "rgb"])
@pytest.mark.parametrize("is_for_print", [False, True])
def test_no_two_of_a_hundred_curves_look_alike(is_for_print, colours):
    cycle = mpl.cycler(color=colours or styles._COLOURS)
    with mpl.rc_context({"axes.prop_cycle": cycle}):
        looks = [styles.look_of(number, "-", is_for_print) for number in range(100)]
    in_grey = [look | {"color": ""} for look in looks]
    assert len(set(map(str, in_grey if is_for_print else looks))) == 100


def test_the_first_curves_differ_in_both_marker_and_dashes_in_print():
    figure = simulate(curves={str(n): {"first_hop_db": n} for n in range(5)}).plot(style="ieee")
    lines = legend_of(figure).get_lines()[:5]
    assert len({line.get_marker() for line in lines}) == 5
    assert len({str(line._unscaled_dash_pattern) for line in lines}) == 5


def test_the_user_chooses_what_is_shown(results):
    figure = results.plot(
        metric=["ber", "fer"],
        curves=["far"],
        labels=["$P_b$", "$P_f$"],
        title="Mine",
        xlabel=r"$\bar\gamma$ (dB)",
        ylabel="Rate",
        xlim=(2, 8),
        ylim=(1e-3, None),
        legend="lower left",
    )
    [axes] = figure.axes
    assert entries(figure) == ["$P_b$", "$P_f$", "theory"]
    assert axes.get_legend().get_texts()[0].get_parse_math()
    assert (axes.get_xlabel(), axes.get_ylabel()) == (r"$\bar\gamma$ (dB)", "Rate")
    assert (axes.get_xlim(), axes.get_ylim()[0]) == ((2, 8), 1e-3)
    assert [text.get_text() for text in figure.texts] == ["Mine"]
    drawn = [list(bars.lines[0].get_ydata()) for bars in axes.containers[::2]]
    assert drawn == [[row.value for row in results.curve("far", name)] for name in ("ber", "fer")]
    assert legend_of(results.plot(legend=False)) is None
    assert entries(results.plot(labels={"far": "Far"}))[:2] == ["near", "Far"]
    assert results.plot(metric="ber", yscale="linear").axes[0].get_yscale() == "linear"
    assert list(results.plot(size=(4, 3), legend="none").get_size_inches()) == [4, 3]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"style": "nature"}, "must be one of screen, ieee"),
        ({"metric": "bler"}, "Did you mean 'ber'"),
        ({"x": "symbols"}, "unknown swept key"),
        ({"y": "snr_db"}, "a map needs two swept keys"),
        ({"ylim": (0, 1)}, "above 0 on a logarithmic axis"),
        ({"xlim": 3}, "xlim is 3"),
        ({"labels": ["one"]}, "1 labels for 2 curves"),
        ({"legend": "above"}, "legend is 'above'"),
        ({"titel": "a"}, "Did you mean 'title'"),
        ({"xlabel": r"$\gama$"}, "cannot be drawn"),
        ({"ax": [1]}, "one Matplotlib Axes"),
    ],
    ids=str,
)
def test_a_wrong_option_is_named(results, options, message):
    with pytest.raises(cooprelay.InputError, match=message):
        results.plot("a.png", **options)
    assert not Path("a.png").exists()


def test_curves_go_into_the_users_axes_beside_their_own(results):
    figure = Figure(figsize=(6, 2))
    left, right = figure.subplots(1, 2)
    left.plot([0, 10], [0.5, 0.5], label="guessing")
    assert results.plot(ax=left, curves="near") is figure
    results.plot("both.pdf", ax=left, curves="far")
    assert (list(figure.get_size_inches()), len(right.lines)) == ([6, 2], 0)
    assert entries(figure) == ["guessing", "near", "far", "theory"]
    assert len({line.get_marker() for line in left.get_legend().get_lines()[1:3]}) == 2
    assert {text.get_text() for text in left.legend().get_texts()} >= {"near", "far"}
    assert b"/Type3" not in Path("both.pdf").read_bytes()


def test_ieee_sets_the_type_in_the_users_axes(results):
    figure = Figure()
    results.plot(ax=figure.subplots(), style="ieee")
    fonts = {(text.get_fontsize(), text.get_fontfamily()[0]) for text in shown_texts(figure)}
    assert fonts == {(8, "STIXGeneral")}


def test_the_users_rcparams_hold_and_stay_as_they_were(results):
    own = {
        "axes.prop_cycle": mpl.cycler(color=["#111111", "#ff0000"]),
        "lines.linewidth": 3,
        "font.size": 15,
        "font.family": ["DejaVu Serif"],
        "figure.figsize": (9, 3),
        "savefig.dpi": 50,
    }
    with mpl.rc_context(own):
        before = dict(mpl.rcParams)
        figure, printed = results.plot("a.png"), results.plot(style="ieee")
        assert dict(mpl.rcParams) == before
    lines = legend_of(figure).get_lines()[:2]
    assert [(x.get_color(), x.get_linewidth()) for x in lines] == [("#111111", 3), ("#ff0000", 3)]
    assert figure.axes[0].xaxis.label.get_fontsize() == 15
    assert mpl.image.imread("a.png").shape[1] == 450
    assert printed.axes[0].yaxis.label.get_fontfamily() == ["DejaVu Serif"]


def test_under_tex_a_name_stays_text():
    with mpl.rc_context({"text.usetex": True}):
        figure = Figure()
        simulate(curves={r"50% \input{x} a_b": {}}).plot(ax=figure.subplots(), title="$x_1$")
    assert entries(figure)[0] == r"50\% \textbackslash{}input\{x\} a\_b"
    assert figure.axes[0].get_title() == "$x_1$"


@pytest.mark.parametrize("style", ["screen", "ieee"])
def test_other_scripts_get_a_font_that_has_them_or_one_note(style, caplog):
    forget_told()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        known = simulate(curves={"中继 relay": {}, "Реле": {}}).plot("a.pdf", style=style)
        assert not caplog.text
        simulate(curves={"a \U0002a6a5": {}, "b": {}}).plot("b.png", style=style)
    assert entries(known)[0] == "中继 relay"
    fonts = set(re.findall(rb"/FontName /\w+\+(\S+)", Path("a.pdf").read_bytes()))
    assert len(fonts) > 1
    assert caplog.text.count("no installed font") == 1


def test_two_keys_are_a_family_along_either(grid):
    along_snr, along_x = grid.plot(metric="ber"), grid.plot(metric="ber", x=X)
    assert entries(along_snr)[:3] == [f"Relay position x = {x}" for x in (0.25, 0.5, 0.75)]
    assert entries(along_x)[:3] == ["SNR = 0 dB", "SNR = 5 dB", "SNR = 10 dB"]
    assert along_x.axes[0].get_xlabel() == "Relay position x"
    for snr_db, (places, values) in zip((0, 5, 10), dense_lines(along_x.axes[0]), strict=True):
        assert list(values) == pytest.approx([two_hop_ber(snr_db, x) for x in places])


def test_two_keys_are_a_map(grid):
    axes, bar = grid.plot("map.pdf", metric="ber", y=X, style="ieee").axes
    cells = axes.collections[0].get_array().reshape(3, 3)
    exact = [[two_hop_ber(snr_db, x) for snr_db in (0, 5, 10)] for x in (0.25, 0.5, 0.75)]
    np.testing.assert_allclose(cells, exact, rtol=0.15)
    assert (axes.get_ylabel(), bar.get_ylabel()) == ("Relay position x", "Bit error rate")
    assert page_points(Path("map.pdf"))[0] == 3.5 * 72


def test_the_maps_of_all_curves_share_their_colours():
    results = simulate(sweep={"symbols": [1, 2]}, curves=TWO)
    values = [row.value for row in results.rows if row.metric == "ber"]
    for clim, wanted in ((None, (min(values), max(values))), ((0.01, 1), (0.01, 1))):
        maps = results.plot(metric="ber", y="symbols", clim=clim).axes[:2]
        assert {axes.collections[0].get_clim() for axes in maps} == {wanted}


def test_theory_and_intervals_can_be_hidden(results):
    [axes] = results.plot(style="ieee", hide=["theory", "intervals"]).axes
    assert (dense_lines(axes), list(axes.collections)) == ([], [])
    assert axes.containers[0].lines[0].get_linestyle() == "-"


def test_another_script_beside_mathematics_is_drawn_or_gets_a_note(results, caplog):
    forget_told()
    label = results.plot("a.pdf", style="ieee", xlabel=r"信噪比$\gamma$").axes[0].xaxis.label
    font = mpl.font_manager.get_font(mpl.font_manager.findfont(label.get_fontproperties()))
    assert (bool(font.get_char_index(ord("信"))), caplog.text) == (True, "")
    results.plot("a.pdf", xlabel="\U0002a6a5 $x$")
    assert "no installed font" in caplog.text


def test_a_grid_with_too_many_lines_is_a_map_of_its_middle(caplog):
    sweep = {"first_hop_db": "0:1:4", "symbols": [1, 2, 3]}
    figure = simulate(sweep=sweep, trials=20).plot()
    assert figure.axes[0].collections[0].get_array().size == 15
    assert "the map shows symbols 2" in caplog.text
    assert figure.texts[0].get_text().endswith("Symbols = 2")


def test_theory_follows_any_axis_in_a_folder_opened_without_its_code():
    sweep = {"far_share": [0.6, 0.9], "symbols": [32, 64]}
    simulate(GALLERY / "noma.py", snr_db=10, sweep=sweep, trials=300, out="out")
    opened = cooprelay.Results.load("out")
    [axes] = opened.at(symbols=32).plot(metric="outage.near").axes
    [(shares, values)] = dense_lines(axes)
    needed = np.maximum(1 / (2 * np.array(shares) - 1), 1 / (1 - np.array(shares)))
    assert list(values) == pytest.approx(1 - np.exp(-needed / 10))
    assert axes.get_xlabel() == "Power share of the far user"
    [axes] = opened.at(far_share=0.6).plot(metric="outage.near").axes
    [whole] = [line.get_xdata() for line in axes.lines if line.get_linestyle() == ":"]
    assert list(whole) == [32, 64]


def test_a_theory_that_fails_at_one_swept_value_costs_only_its_point(caplog):
    forget_told()
    stock = load_scenario("two-hop").scheme
    scheme = dataclasses.replace(stock, theory=lambda p, _: {"ber": 0.1 / p.first_hop_db})
    results = simulate(scheme, snr_db=5, sweep={"first_hop_db": [0, 1]}, trials=10, out="out")
    assert [results.theory(row) for row in results.curve()] == [None, 0.1]
    assert caplog.text.count("some points have no theory: ZeroDivisionError") == 1


def test_theory_has_a_gap_where_it_does_not_hold():
    results = simulate(snr_db=5, sweep={"channels.all.m": [1, 2]})
    assert [results.theory(row) is None for row in results.curve()] == [False, True]
    assert results.plot(metric="ber").axes[0].get_xlabel() == "Nakagami m"


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("channels.source>relay.k_factor_db", "Rician K-factor from source to relay (dB)"),
        ("channels.all.estimation_error_db", "Estimation error (dB)"),
        ("geometry.exponent", "Path-loss exponent"),
        ("first_hop_db", "Gain of the first hop (dB)"),
    ],
)
def test_a_key_has_a_label_in_words(key, label):
    assert load_scenario("two-hop").label_of(key) == label


@pytest.mark.parametrize("name", schemes.NAMES)
def test_no_shipped_parameter_is_labelled_by_its_key(name):
    labels = [each.in_words for each in parameters_of(schemes.scheme(name).parameters).values()]
    assert all(re.fullmatch(r"[A-Z][^_.]*", label) for label in labels)


def test_theory_is_in_the_frame_the_matlab_file_and_the_wide_table(grid):
    frame = grid.to_frame()
    ber = frame[frame.metric == "ber"]
    exact = list(map(two_hop_ber, ber.snr_db, ber[X]))
    assert list(ber.theory) == pytest.approx(exact)
    assert frame[frame.metric == "fer"].theory.isna().all()

    grid.to_mat("a.mat")
    held = loadmat("a.mat", simplify_cells=True)["curves"]["ber"]
    assert list(held["theory"]) == pytest.approx(exact)
    assert list(held["geometry_positions_relay_x"]) == list(ber[X])

    grid.to_pgfplots("a.dat", metric="ber", x=X)
    table, rows = np.genfromtxt("a.dat", names=True), ber[ber.snr_db == 5]
    assert list(table["geometry_positions_relay_x"]) == [0.25, 0.5, 0.75]
    wanted = rows.value, rows.value - rows.ci_low, rows.ci_high - rows.value, rows.theory
    for end, values in zip(("", "_minus", "_plus", "_theory"), wanted, strict=True):
        assert list(table[f"ber_SNR_5_dB{end}"]) == pytest.approx(list(values), rel=1e-6)


def test_the_wide_table_has_plain_and_distinct_names_and_marks_missing_points():
    names = ["a b", "a-b", "中", r"\end{x} % #", "-4 dB", "4 dB"]
    simulate(curves={name: {} for name in names}, snr_db=0, out="one")
    simulate(snr_db=[0, 5], out="two")
    assert main(["plot", "one", "two", "--metric", "fer", "--table", "a.dat"]) == 0
    heading, *lines = (line.split() for line in Path("a.dat").read_text().splitlines())
    assert all(re.fullmatch(r"\w+", name, re.ASCII) for name in heading)
    assert len(set(heading)) == len(lines[1]) == 1 + 3 * 7
    assert lines[1].count("nan") == 3 * 6


def test_a_key_with_the_name_of_a_column_hides_nothing():
    stock = load_scenario("two-hop").scheme
    table = dataclasses.make_dataclass("P", [("value", float, 0.0)], frozen=True)
    scheme = cooprelay.Scheme("s", "S", table, lambda _, db: stock.network(stock.parameters(), db))
    results = simulate(scheme, snr_db=[0, 5], sweep={"value": [7, 8]}, trials=10)
    frame = results.to_frame()
    assert (set(frame["params.value"]), frame.value.max() <= 1) == ({7, 8}, True)


def test_a_users_own_theory_file_is_kept(caplog):
    simulate(out="out")
    Path("out/theory.csv").write_text("mine")
    simulate(out="out")
    assert Path("out/theory.csv").read_text() == "mine"
    assert "theory.csv is a file of your own" in caplog.text


def test_the_commands_options_reach_the_figure():
    simulate(sweep={X: [0.25, 0.5]}, out="out")
    words = f"""plot out --x {X} --at snr_db=0,10 --metric ber --label Low --label High --title T1
        --xlabel X1 --ylabel Y1 --xlim -1,2 --ylim 1e-4, --size 3,2 --legend 'upper left'"""
    with mpl.rc_context({"svg.fonttype": "none"}):
        assert main([*shlex.split(words), "--out", "a.svg"]) == 0
    picture = Path("a.svg").read_text()
    assert {"Low", "High", "T1", "X1", "Y1"} <= set(re.findall(r">([^<]+)</text>", picture))
    assert re.search(r'width="216pt" height="144pt"', picture)
    assert "\N{MINUS SIGN}1" in picture


def test_a_comparison_takes_the_same_options():
    comparison = cooprelay.compare("two-hop", ebn0_db="5:5:15", trials=500, workers=1)
    figure = comparison.plot("a.pdf", style="ieee", metric="fer", curves="two-hop", labels="DF")
    assert (entries(figure)[0], figure.axes[0].get_ylabel()) == ("DF", "Frame error rate")
    assert page_points(Path("a.pdf"))[0] == 3.5 * 72


@pytest.mark.parametrize("name", ["outage", "position", "split"])
def test_one_command_makes_each_of_the_manuals_figures(name, capsys):
    path = ROOT / f"examples/figures/{name}.yaml"
    _, _, *words = shlex.split(path.read_text().splitlines()[0].replace(path.name, str(path)))
    assert main([*words, "--out", "a.pdf"]) == 0
    assert page_points(Path("a.pdf"))[0] == 3.5 * 72
    results = cooprelay.Results.load(re.search(r"are in (\S+)", capsys.readouterr().out)[1])
    pairs = [
        (row, form) for row in results.rows if (form := results.theory(row)) and row.is_trusted
    ]
    assert np.mean([row.ci_low <= form <= row.ci_high for row, form in pairs]) > 0.8
