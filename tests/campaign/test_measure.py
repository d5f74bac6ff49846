# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay measure` with all its nodes on this host."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.analysis import gap_to_simulation
from scipy.io import loadmat
from scipy.special import erfc

from ..helpers import ROOT, command
from .lab import DIRECT, SNR_DB, TWO_CURVES, column, log, measure, rows, words_for, write_lab

FADING = {"all": {"fading": "rayleigh"}}


def test_a_steady_link_gives_the_textbooks_curve_beside_its_simulation(capsys):
    write_lab()
    assert measure(*DIRECT, "--sweep", "tx_gain=0:2:4", "--trials", 200) == 0
    assert column("tx_gain") == [0, 2, 4] and column("trials") == [200] * 3
    snrs_db = SNR_DB + np.array([0, 2, 4])
    for name in ("snr_db", "snr_db.source>destination"):
        assert column(name) == pytest.approx(snrs_db, abs=0.25)
    qpsk = erfc(np.sqrt(10 ** (snrs_db / 10) / 2)) / 2
    assert column("value", "ber")[:2] == pytest.approx(qpsk[:2], rel=0.3)
    assert column("simulated", "ber")[:2] == pytest.approx(qpsk[:2], rel=0.3)
    [gap] = [x.split() for x in capsys.readouterr().out.splitlines() if x.split()[1:2] == ["fer"]]
    assert abs(float(gap[3])) < 0.6
    assert [line["radio"]["tx_gain"] for line in log("source")][:3] == [[0], [2], [4]]

    results = cooprelay.Results.load("out")
    for x, label, places in (
        (None, "Transmit gain (dB)", [0, 2, 4]),
        ("snr_db", "SNR measured at the destination (dB)", column("snr_db")),
    ):
        figure = results.plot(metric="fer", x=x)
        [axes], legend = figure.axes, [text.get_text() for text in figure.legends[0].get_texts()]
        [twin] = [line for line in axes.lines if line.get_marker() == "x"]
        assert axes.get_xlabel() == label and list(twin.get_xdata()) == places
        assert twin.get_ydata() == pytest.approx(column("simulated"), rel=1e-4)
        assert legend[0].startswith("direct (gap ") and "simulation at the measured SNRs" in legend
        assert "30 dB" not in figure._suptitle.get_text()
    assert "at FER 0.85)" in results.plot(target=0.85).legends[0].get_texts()[0].get_text()
    [axes] = results.plot(metric="fer", hide="simulation", style="ieee").axes
    assert not [line for line in axes.lines if line.get_marker() == "x"]
    assert main(["plot", "out", "--x", "snr_db", "--metric", "fer", "--table", "t.dat"]) == 0
    assert "gap to the simulation" in capsys.readouterr().out
    table = np.genfromtxt("t.dat", names=True)
    assert table["fer_simulated"] == pytest.approx(column("simulated"), rel=1e-4)
    results.to_mat("r.mat")
    held = loadmat("r.mat", simplify_cells=True)["curves"]["fer"]["simulated"]
    assert held == pytest.approx(column("simulated"), rel=1e-4)
    assert list(results.to_frame().query("metric == 'fer'")["snr_db"]) == column("snr_db")


def test_points_are_visited_in_turns_that_go_back_and_forth():
    write_lab()
    assert measure(*TWO_CURVES, "--sweep", "tx_gain=0,3", "--trials", 48, "--no-sounding") == 0
    turn = [(curve, {"tx_gain": gain}) for gain in (0, 3) for curve in ("direct", "AF")]
    assert [(line["curve"], line["place"]) for line in log()] == [*turn, *turn[::-1], *turn]
    assert len(log("relay1")) == 6 and not log(soundings=True)


def test_a_roles_own_gain_wins_and_each_swept_key_is_a_column():
    write_lab()
    sweeps = "tx_gain=3", "relay.tx_gain=0,9", "payload_bits=64,128", "destination.rx_gain=5"
    words = [word for sweep in sweeps for word in ("--sweep", sweep)]
    assert measure("classic", "--curve", "AF", *words, "--trials", 16) == 0
    assert {(row["relay.tx_gain"], row["payload_bits"]) for row in rows()} == {
        (gain, bits) for gain in "09" for bits in ("64", "128")
    }
    relayed = np.subtract(column("snr_db.relay1>destination"), column("relay.tx_gain"))
    assert relayed == pytest.approx([SNR_DB] * 4, abs=0.6)
    assert column("snr_db.source>relay1") == pytest.approx([SNR_DB + 3] * 4, abs=0.6)
    assert {line["radio"]["rx_gain"][0] for line in log()} == {5}
    assert {x["tally"]["metrics"]["ber"]["y"] for x in log()} == {16 * 64, 16 * 128}


def test_a_radio_stays_open_unless_its_sample_rate_changes():
    """A radio counts its timed bursts from when it was opened, and here the 12th comes late."""
    write_lab({"source": "product=B210,late_bursts=12"})
    sweeps = "--sweep", "sample_rate=2.5e5,5e5", "--sweep", "frequency=2.4e9,2.45e9"
    assert (
        measure(*DIRECT, *sweeps, "--sweep", "tx_gain=9,12", "--trials", 16, "--no-sounding") == 0
    )
    assert [line["late_bursts"] for line in log("source")] == [1, 0, 0, 0] * 2
    for line in log() + log("source"):
        assert all(line["radio"][key] == line["place"][key] for key in ("frequency", "sample_rate"))
    assert column("trials") == [16] * 8


def test_the_same_command_adds_only_what_is_missing_and_a_point_can_be_measured_again(capsys):
    write_lab()
    words = *DIRECT, "--no-sounding", "--sweep"
    assert measure(*words, "tx_gain=0,2", "--trials", 32) == 0
    first = rows("ber")
    assert measure(*words, "tx_gain=0,2", "--trials", 32) == 0
    assert rows("ber") == first and len(log()) == 4
    assert measure(*words, "tx_gain=2,4", "--trials", 48) == 0
    assert column("trials") == [32, 48, 48] and rows("ber")[0] == first[0]

    assert main(["drop", "out", "--at", "tx_gain=2"]) == 0
    assert "Dropped direct, tx_gain 2" in capsys.readouterr().out and column("tx_gain") == [0, 4]
    visits = len(log())
    assert measure(*words, "tx_gain=2,4", "--trials", 48) == 0
    assert column("trials") == [32, 48, 48]
    assert [line["place"] for line in log()[visits:]] == [{"tx_gain": 2}] * 3
    for wrong in ([], ["--at", "tx_gain=3"], ["--curve", "AF"]):
        assert main(["drop", "out", *wrong]) == 2
    assert main(["drop", "out", "--curve", "*"]) == 0
    assert not rows() and not Path("out/curves.png").exists()


def test_curves_can_be_added_later_and_the_best_value_is_drawn_without_a_twin():
    write_lab()
    assert measure(*DIRECT, "--sweep", "rx_gain=95") == 2  # which leaves the folder free
    words = "--sweep", "payload_bits=64,512", "--sweep", "tx_gain=1,3", "--trials", 16
    assert measure("classic", "--curve", "AF", *words, "--no-sounding") == 0
    results = cooprelay.Results.load("out")
    assert results.axis == "tx_gain" and results.curve()[0].curve == "AF"
    chosen = results.best("fer", over="payload_bits").plot().axes[0]
    assert "x" not in [line.get_marker() for line in chosen.lines]
    assert measure(*DIRECT, *words, "--no-sounding") == 0
    assert [row["curve"] for row in rows()] == ["direct"] * 4 + ["AF"] * 4 and len(log()) == 8


def test_lanes_leave_a_point_enough_rounds_and_its_channels_are_played_as_one(caplog):
    write_lab(lanes="auto")
    assert measure(*DIRECT, "--sweep", "tx_gain=3", "--trials", 64, "--save-channels") == 0
    assert [line["counted_rounds"] for line in log()] == [16] * 4
    scenario = {"scheme": "classic", "params": {"protocol": "direct"}}
    scenario["channels"] = {"all": {"measured": "out/channels/direct_tx_gain_3"}}
    played = cooprelay.simulate(scenario, snr_db=SNR_DB + 3.5, trials=1, workers=1)
    assert "link SNRs of 9." in played.scenario.as_measured()[0]
    assert int(re.search(r"whose (\d+) rounds", caplog.text)[1]) >= 64

    write_lab(lanes=8)
    cooprelay.measure("classic", "lab.yaml", only="direct", trials=8, sounding=False, workers=1)
    assert "with 8 lanes, 8 trials are only 1 round" in caplog.text


def test_a_curve_that_assumes_self_interference_gets_a_notice(caplog):
    words = "dd-ofdm", "--curve", "full*", "--trials", 1, "--sweep", "tx_gain=95"
    write_lab(names=("source", "destination", "relay"))
    assert measure(*words) == 2
    assert "do not show self-interference: full duplex, SI -2 dB" in caplog.text


def test_visits_on_another_testbed_count_only_if_asked(caplog):
    write_lab()
    words = *DIRECT, "--no-sounding", "--trials", 16
    assert measure(*words) == 0
    lab = Path("lab.yaml")
    lab.write_text(lab.read_text().replace("tx_gain: 0", "tx_gain: 6"))
    assert measure(*words, "--reuse") == 0
    assert column("snr_db") == pytest.approx([SNR_DB], abs=0.6)
    assert measure(*words) == 0
    assert "a change in the testbed" in caplog.text
    assert column("snr_db") == pytest.approx([SNR_DB + 6], abs=0.6)


def test_a_point_stops_at_its_relative_error_or_its_time():
    write_lab()
    stop = "--set", "stop.rel_error=0.2", "--set", "stop.max_seconds=6", "--dwell", 1
    assert (
        measure(
            *DIRECT, "--sweep", "tx_gain=0,20", "--set", "outage_rate=4", *stop, "--no-sounding"
        )
        == 0
    )
    seconds = {0: 0, 20: 0}
    for line in log():
        seconds[line["place"]["tx_gain"]] += line["tally"]["seconds"]
    assert seconds[0] < 6 <= seconds[20] < 7.1


def test_a_weak_relay_marks_its_point_and_a_dead_link_loses_its_frames(capsys):
    write_lab({"destination": "path_db.relay1=-75"})
    words = "--sweep", "relay.tx_gain=0,40", "--sweep", "source.tx_gain=6", "--trials", 32
    assert measure("classic", "--curve", "AF", *words) == 0
    weak, strong = rows()
    assert weak["curve"] == strong["curve"] == "AF"
    assert weak["marks"] == "relay1 seldom heard" and "seldom" not in strong["marks"]
    assert "relay1 seldom heard" in capsys.readouterr().out
    legend = cooprelay.Results.load("out").plot().legends[0]
    assert "relay1 seldom heard" in [text.get_text() for text in legend.get_texts()]

    write_lab({"destination": "path_db.source=-75"})
    results = cooprelay.measure(
        "classic", "lab.yaml", only="direct", sweep={"tx_gain": [0, 45]}, trials=16, workers=1
    )
    dead, alive = results.curve(metric="fer")
    assert (dead.value, dead.trials, alive.value) == (1, 16, 0) and math.isnan(dead.snr_db)
    with pytest.raises(cooprelay.InputError, match="no results to draw"):
        results.at(tx_gain=0).plot(x="snr_db")
    assert "unheard" in repr(results) and len(results.along("snr_db").curve()) == 1


def test_a_sounding_sets_dd_ofdms_power_split_for_the_measured_links():
    write_lab(
        {"relay": "path_db.source=-30,path_db.relay=-45"}, names=("source", "destination", "relay")
    )
    words = "--sweep", "tx_gain=9.5", "--trials", 16, "--record"
    assert measure("dd-ofdm", "--curve", "*-40 dB", *words) == 0
    [visit] = log("source")
    sounded = {"source>destination": 16, "relay>destination": 16, "source>relay": 26}
    assert visit["set_for"] == pytest.approx(sounded, abs=1)
    # With these gains, (28) gives each half of the power, where the paper's gains give 5 to 1.
    [folder] = Path("out/recordings").glob("*/*")
    samples = np.fromfile(folder / "relay.sigmf-data", np.complex64)
    powers = np.abs(samples[: len(samples) // 256 * 256].reshape(-1, 256)) ** 2
    training = 0.15**2 * 10 ** ((9.5 - 30) / 10)
    busy = powers.mean(axis=1)[powers.mean(axis=1) > 0.2 * training]
    assert np.median(busy) / training == pytest.approx(0.5, abs=0.12)
    replayed = command("replay", folder)
    assert replayed.returncode == 0 and "destination" in replayed.stdout, replayed.stderr


def test_links_that_fade_are_simulated_so_without_being_told():
    write_lab({"destination": "doppler.source=40,taps_db.source=0"})
    results = cooprelay.measure(
        "classic", "lab.yaml", only="direct", sweep={"tx_gain": [6]}, trials=600, workers=1
    )
    [row] = results.curve(metric="outage")
    rayleigh = 1 - math.exp(-(2 ** (272 / 136) - 1) / 10 ** (row.snr_db / 10))
    assert row.simulated.value == pytest.approx(rayleigh, rel=0.15)


def test_on_fading_virtual_radios_the_gap_is_within_a_decibel():
    scenario = {"scheme": "classic", "snr_db": 7, "channels": FADING}
    results = cooprelay.measure(
        scenario, "virtual", sweep={"tx_gain": [0, 6]}, trials=800, workers=1
    )
    gap = gap_to_simulation(results.curve(metric="fer"), 0.3).decibels
    assert abs(gap.value) < 1 and gap.stderr < 0.4


SHIPPED = {"dd-ofdm": 18, "ciod": 10, "virtual-fd": 2, "turbo-combining": -6, "soft-nc": 2}


@pytest.mark.parametrize("scheme", [*SHIPPED, "harq", "noma", "two_way", "chain"])
def test_every_scheme_and_kind_of_network_is_measured_as_it_is_simulated(scheme):
    name = scheme if scheme in SHIPPED else str(ROOT / f"examples/protocols/{scheme}.py")
    scenario = {"scheme": name, "snr_db": SHIPPED.get(scheme, 10), "channels": FADING}
    scenario |= {"params": {"symbols_per_slot": 256}} if scheme == "ciod" else {}
    results = cooprelay.measure(scenario, "virtual", trials=64, workers=1)
    row = results.curve(metric="ser" if scheme == "ciod" else None)[0]
    assert row.trials == 64 and row.ci_low / 2 <= row.simulated.value <= 2 * row.ci_high
    assert not row.marks and results.link_snr_db
    assert len(list(Path("results").glob("*/results.csv"))) == 1


def test_radios_that_share_their_time_and_fill_the_air():
    sources = {"clock_source": "gpsdo", "time_source": "gpsdo"}
    roles = dict.fromkeys(("source", "destination", "relay1"), sources)
    write_lab(roles=roles, timing="shared", lanes=4, speed=4)
    assert measure(*TWO_CURVES, "--sweep", "tx_gain=9,12", "--trials", 128) == 0
    assert column("trials") == [128] * 4 and max(column("value")) < 0.05
    assert {line["counted_rounds"] for line in log()} == {16}


def test_a_radio_that_is_unplugged_is_opened_again(caplog):
    write_lab({"destination": "product=B210,unplug=packet/2500"})
    assert measure(*DIRECT, "--sweep", "tx_gain=12", "--trials", 160, "--no-sounding") == 0
    assert "radio no longer answers" in caplog.text
    assert column("trials") == [160] and column("value") == [0]


def test_a_node_that_always_fails_ends_the_campaign_with_its_traceback(caplog, capsys):
    Path("bad.py").write_text(
        "from gnuradio import cooprelay\nclass Relay(cooprelay.PythonNode):\n"
        "    def transmit(self, slot):\n        print('chatter')\n        return 1 / 0\n"
    )
    write_lab(names=("source", "destination", "relay"))
    assert measure("two-hop", "--set", "nodes.relay=bad.py:Relay", "--trials", 16) == 1
    said = capsys.readouterr().err
    assert "cooprelay: relay: " in said and "ZeroDivisionError" in said and "bad.py" in said
    assert caplog.text.count("started again") == 1


@pytest.mark.parametrize(
    ("words", "lab", "message"),
    [
        (["--sweep", "tx_gain"], {}, "must be KEY=VALUES"),
        (["--sweep", "txgain=1"], {}, "Did you mean 'tx_gain'"),
        (["--sweep", "relay7.tx_gain=1"], {}, "unknown node in the sweep"),
        (["--sweep", "snr_db=1,2"], {}, "tx_gain"),
        (["--sweep", "tx_gain=0,95"], {}, "tx_gain is 95, but must be from 0 to 90"),
        (["--sweep", "tx_gain=0,9"], {"source": {"max_tx_gain": 8}}, "at most max_tx_gain, 8"),
        (["--sweep", "guard=10"], {}, "multiple of 4"),
        (["--curve", "best of three"], {}, "has no radio for 'relay2'"),
        (["--sweep", "relay.tx_gain=1,2"], {}, "have only the roles source, destination"),
        (["--sweep", "tx_gain=1", "--sweep", "tx_gain=2"], {}, "gives tx_gain twice"),
        (["--set", "tx_gain=1"], {}, "Give it in the testbed file, or by --sweep"),
        (["--dwell", "0"], {}, "--dwell is"),
        ([], {"source": {"host": "-oProxyCommand=x"}}, "must be a name or an address"),
        ([], {"source": {"host": "a;b"}}, "must be a name or an address"),
    ],
)
def test_bad_input_gets_one_message(words, lab, message, capsys):
    write_lab(roles=lab)
    assert measure(*DIRECT, "--trials", 16, "--no-sounding", *words) == 2
    assert message in capsys.readouterr().err.splitlines()[-1]


def test_a_command_that_opens_all_radios_here_says_that_their_hosts_have_no_effect():
    write_lab(roles={"source": {"host": "laptop1"}})
    done = command("sound", "classic", "--testbed", "lab.yaml")
    assert "host has no effect" in done.stderr and "from source" in done.stdout


def test_only_a_campaign_sweeps_a_gain(capsys):
    assert main(["simulate", "classic", "--set", "sweep.tx_gain=1,2"]) == 2
    assert "'cooprelay measure'" in capsys.readouterr().err


def test_a_tour_leaves_out_the_curves_for_which_the_lab_has_too_few_radios():
    write_lab()
    done = command(*words_for("classic", "--trials", 1, "--no-sounding"))
    assert "too few radios for these curves: best of three" in done.stderr
    assert len({row["curve"] for row in rows()}) == 5
