# SPDX-License-Identifier: GPL-3.0-or-later
"""Metrics of the true SNRs, with and without nodes."""

import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import ChannelMetric, Link, Network, Node, PythonNode, Reading
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium
from scipy import special, stats

from ..manual import assert_meets, rows_of, written

THRESHOLD = 3


@pytest.fixture
def scheme(tmp_path):
    return written(tmp_path, "outage")


def test_the_manuals_outage_and_rate_are_those_of_theory(scheme):
    rows = rows_of(scheme, 20, 100_000)
    assert_meets(rows["outage"], 1 - math.exp(-2 * THRESHOLD / 100))
    assert_meets(rows["rate"], math.exp(0.02) * special.exp1(0.02) / math.log(2) / 2)
    assert all(row.is_trusted and row.ci_low < row.value < row.ci_high for row in rows.values())


@pytest.mark.parametrize("sampling", ["plain", "importance"])
@pytest.mark.parametrize(
    ("site", "power"),
    [
        ({"channels": {"all": {"m": 2.5}}}, stats.gamma(2.5, scale=1 / 2.5)),
        (
            {"channels": {"all": {"k_factor_db": 6}}},
            stats.ncx2(2, 2 * 10**0.6, scale=0.5 / (1 + 10**0.6)),
        ),
        ({"channels": {"all": {"doppler": 0.2, "correlation": 0.5}}}, stats.expon()),
        ({"geometry": {"positions": {"relay": [0.5, 0]}}}, stats.expon(scale=8)),
    ],
    ids=["nakagami", "rician", "moving and misjudged", "geometry"],
)
def test_it_follows_every_law_and_a_geometry(scheme, site, power, sampling):
    row = rows_of(scheme, 10, 50_000, link={"sampling": sampling}, **site)["outage"]
    assert_meets(row, 1 - power.sf(THRESHOLD / 10) ** 2)


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_a_choice_by_outdated_knowledge_has_the_outage_of_theory(tmp_path, sampling):
    both = 'snr["source>relay"], snr["relay>destination"]'
    choice = f'np.where(np.greater({both.replace("snr", "snr.known")}), {both})'
    scheme = written(tmp_path, "outage", f"np.minimum({both})", choice)
    keys = {"link": {"sampling": sampling}, "channels": {"all": {"correlation": 0.9}}}
    x = THRESHOLD / 100
    exact = 2 * -math.expm1(-x) + math.expm1(-2 * x / (2 - 0.9**2))
    assert_meets(rows_of(scheme, 20, 200_000, **keys)["outage"], exact)


def test_a_link_that_is_read_only_as_it_is_known_has_its_weights_too(tmp_path):
    scheme = written(tmp_path, "outage", "np.minimum(snr[", "np.maximum(snr.known[")
    keys = {"link": {"sampling": "importance"}, "channels": {"all": {"correlation": 0.9}}}
    assert_meets(rows_of(scheme, 20, 200_000, **keys)["outage"], math.expm1(-THRESHOLD / 100) ** 2)


def test_plot_reads_a_rate_off_a_linear_axis(scheme, tmp_path, capsys):
    results = cooprelay.simulate(
        scheme, snr_db=[10, 20], trials=9000, workers=1, out=tmp_path / "o"
    )
    line = ["plot", str(tmp_path / "o"), "--metric=rate", "--target=2"]
    assert main([*line, f"--out={tmp_path / 'p.png'}"]) == 0
    rates = [row.value for row in results.curve(metric="rate")]
    assert f"{np.interp(2, rates, [10, 20]):.2f} ±" in capsys.readouterr().out


def test_importance_sampling_reaches_rare_outages_and_keeps_the_rate(scheme):
    rows = rows_of(scheme, 80, 50_000, link={"sampling": "importance"})
    assert_meets(rows["outage"], 2 * THRESHOLD / 1e8)
    assert_meets(rows["rate"], special.exp1(2e-8) / math.log(2) / 2)


def test_it_resumes_and_is_the_same_on_any_number_of_workers(scheme, tmp_path):
    trials = 2 * cooprelay.network(scheme, 10).batch
    cooprelay.simulate(scheme, snr_db=10, trials=trials // 2, workers=1, out=tmp_path / "o")
    resumed = cooprelay.simulate(scheme, snr_db=10, trials=trials, workers=2, out=tmp_path / "o")
    assert resumed.reused_batches == 1
    assert resumed.rows == list(rows_of(scheme, 10, trials).values())
    assert cooprelay.Results.load(tmp_path / "o").rows == resumed.rows


class Measuring(PythonNode):
    metrics = (Reading("heard", "The SNR that the relay finds"),)

    def receive(self, heard):
        self.report("heard", heard["source"].snr)

    def transmit(self, slot):
        return None


@pytest.mark.parametrize(
    ("medium", "channel", "rounds"),
    [
        (LinkMedium(), {}, 1),
        (LinkMedium("importance"), {}, 1),
        (LinkMedium(), {"taps": [2, 1], "redraw": "slot"}, 1),
        (LinkMedium(), {"redraw": "symbol"}, 1),
        (LinkMedium(), {"doppler": 0.03}, 5),
        (WaveformMedium(), {}, 1),
        (WaveformMedium(lanes=3), {}, 5),
        (WaveformMedium(doppler_hz=0.5), {}, 1),
    ],
)
def test_it_sees_the_fading_that_the_nodes_do(medium, channel, rounds):
    network = cooprelay.network(
        "two-hop", 40, nodes={"relay": Measuring}, channels={"all": channel}
    )
    true = ChannelMetric("true", "True SNR", lambda snr: snr["source>relay"])
    network = replace(network, metrics=(*network.metrics, true), rounds=rounds, warm_up=rounds // 2)
    played = medium.play(network, 3, range(7, 30))
    heard = played["heard"].numerator / played["heard"].denominator
    assert heard == pytest.approx(
        played["true"].numerator, rel=1e-4 if medium.name == "link" else 0.05
    )


def test_the_gains_give_a_mimo_capacity():
    def capacity(snr):
        h = snr.channel("a>b")[..., 0].transpose(2, 0, 1)
        return np.log2(np.linalg.det(np.eye(2) + 5 * h @ h.conj().swapaxes(1, 2)).real)

    metrics = [ChannelMetric("c", "C", capacity), ChannelMetric("s", "S", lambda snr: snr["a>b"])]
    nodes = [Node("a", None, 0.1, 2, 2), Node("b", None, 0.1, 2, 2)]
    played = LinkMedium().play(Network(nodes, [Link("a", "b")], metrics=metrics), 1, range(50_000))
    x = np.linspace(0, 40, 40_001)  # Telatar's integral for two antennas at each end
    exact = np.sum(np.log2(1 + 5 * x) * (1 + (1 - x) ** 2) * np.exp(-x)) * x[1]
    assert played["c"].numerator.mean() == pytest.approx(exact, rel=0.005)
    assert played["s"].numerator.mean() == pytest.approx(40, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words", "status", "said"),
    [
        (('snr["source>relay"]', 'snr["relay>source"]'), [], 1, "unknown link 'relay>source'"),
        (('snr["source>relay"]', 'snr["source>relay", 7]'), [], 1, "there is no slot 7"),
        (('rate", capacity', 'rate", lambda snr: 3'), [], 1, "a flag for each trial: (9,)"),
        (("np.log2(1 + ", "np.log2(-1e9 + "), [], 1, "rate gave a value as NaN"),
        (("lambda snr: capacity(snr)", "lambda snr: np.c_[[*snr.values()]].T"), [], 1, "(9, 2)"),
        ((" < params.rate", ""), [], 1, "allows 0 to 1"),
        ((", capacity)", ")"), [], 2, "rate needs a function"),
        ((", noise=10 ** (-snr_db / 10)", ""), [], 2, "source's noise is None"),
        (("metrics=[", "metrics=[cr.bit_error_rate(), "), [], 2, "slots must be a list"),
        ((), ["--medium", "waveform"], 2, "its medium must be link"),
        ((), ["--set", "link.energy=true"], 2, "sends no bits"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_mistake_gets_one_message(tmp_path, capsys, changes, words, status, said):
    line = ["simulate", written(tmp_path, "outage", *changes), "--snr=20", "--trials=9", *words]
    assert main([*line, "--workers=1", f"--out={tmp_path / 'o'}"]) == status
    assert said in capsys.readouterr().err


def test_the_other_commands_say_that_it_has_no_nodes(scheme, tmp_path, capsys):
    assert main(["transfer", scheme, scheme, str(tmp_path / "copy"), "--testbed=virtual"]) == 2
    assert "its medium must be link" in capsys.readouterr().err
    assert main(["check", scheme]) == 0
    assert capsys.readouterr().out.endswith("Fit for the link medium.\n")
