# SPDX-License-Identifier: GPL-3.0-or-later
"""Trials of many rounds: queues, late and lost frames, and signalling that fails."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import Burst, Delivery, Flow, Link, Network, Node, PythonNode, Reading, Slot
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.statistics import Sums
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium
from scipy import stats

from ..manual import GALLERY, assert_meets, rows_of, written
from .test_flows import frame_error_rate

QPSK = cooprelay.kernels.Qam(2)
RATE = 256 / 136


@pytest.mark.parametrize("lost_below_db", [None, 5])
def test_stop_and_wait_has_the_delay_and_the_throughput_of_theory(tmp_path, lost_below_db):
    rows = rows_of(written(tmp_path, "arq"), 10, 240, link={"signalling_snr_db": lost_below_db})
    passes = 1 - frame_error_rate(272, 10)
    acknowledged = 1 if lost_below_db is None else math.exp(-(10**0.5) / 10)
    assert_meets(rows["delay"], 1 / passes - 1)
    assert_meets(rows["throughput"], RATE * passes * acknowledged)
    assert rows["fer"].value < 2e-4  # only what a CRC of 16 bits lets through


def test_on_a_reciprocal_link_an_acknowledgement_shares_its_frames_fade(tmp_path):
    scheme = written(
        tmp_path,
        "arq",
        '"destination")],\n        slots',
        '"destination", reciprocal=True)],\n        slots',
    )
    assert rows_of(scheme, 10, 60, link={"signalling_snr_db": 3}) == rows_of(scheme, 10, 60)


def test_lost_signalling_reaches_a_shipped_scheme_and_is_idle_without_any(caplog):
    params = {"protocol": "selective-df", "relays": 2}
    usual, deaf = (
        rows_of({"scheme": "classic", "params": params}, 12, 2000, link=link)["fer"].value
        for link in ({}, {"signalling_snr_db": 100})
    )
    assert deaf == pytest.approx(
        frame_error_rate(cooprelay.network("classic", 12).payload_bits, 10**1.2), rel=0.1
    )
    assert usual < deaf / 1.5
    rows_of("two-hop", 12, 2, link={"signalling_snr_db": 0})
    assert "link.signalling_snr_db has no effect" in caplog.text


def test_a_frame_that_never_arrives_is_an_error_and_a_declined_one_is_not(tmp_path):
    changes = 'self.queue.pop(heard["destination"].active)', "self.queue.pop(self.round_number % 2)"
    rows = rows_of(written(tmp_path, "arq", *changes), 10, 240, link={"energy": True})
    fails = frame_error_rate(272, 10)
    assert_meets(rows["fer"], fails**2)
    assert_meets(rows["throughput"], RATE * (1 - fails**2) / 2)
    assert rows["bits_per_use"].value == pytest.approx(RATE / 2)
    assert rows["eb_n0"].value == pytest.approx(10 * 2 / RATE)


class Sender(PythonNode):
    metrics = (Reading("spent", "Energy"), Reading("odd", "The odd rounds' numbers"))

    def transmit(self, slot):
        return Burst(2 * QPSK.map(self.payload), controls=self.frame_number)

    def close_round(self):
        self.report("spent", self.energy_spent / (self.round_number + 1))
        is_odd = np.full(self.lanes, self.round_number % 2 == 1)
        self.report("odd", np.full(self.lanes, -self.round_number), where=is_odd)


class Hoarder(PythonNode):
    """Delivers four frames at once in every fourth round, the latest first."""

    def open_trial(self):
        self.kept = []

    def receive(self, heard):
        source = heard["a"]
        self.kept += [
            Delivery(QPSK.demap(*heard.matched()) < 0, source.controls[:, 0], source.active)
        ]

    def close_round(self):
        if self.round_number % 4 == 3:
            delivered, self.kept = self.kept[::-1], []
            return delivered
        return None


def hoarding(rounds, warm_up, **more):
    nodes = [Node("a", Sender, 1e-3), Node("b", Hoarder, 1e-3)]
    parts = [Link("a", "b", fading="none")], [Slot("a", "b", 8, 1)], [Flow("a", "b", 16)]
    network = Network(nodes, *parts, rounds=rounds, warm_up=warm_up, **more)
    return network.replacing({"a": Sender})


def means(outcomes):
    return {
        name: each.numerator.sum() / np.broadcast_to(each.denominator, len(each.errors)).sum()
        for name, each in outcomes.items()
    }


@pytest.mark.parametrize(
    ("medium", "rounds"),
    [
        (LinkMedium(), 12),
        (LinkMedium(), 1100),
        (WaveformMedium(lanes=2), 12),
        (WaveformMedium(), 1100),
    ],
)
def test_late_frames_and_readings_are_counted_as_by_hand(medium, rounds):
    """Past 1024 rounds the numbers wrap, and all of them cross the air as control values."""
    trials = range(1, 4) if rounds < 100 else range(1)
    found = means(medium.play(hoarding(rounds, 4, lanes=2), 1, trials))
    odd = -np.mean(range(5, rounds, 2))
    by_hand = {"ber": 0, "fer": 0, "delay": 1.5, "throughput": 2, "spent": 4 * 8, "odd": odd}
    assert found == pytest.approx(by_hand, rel=1e-4)


def test_frames_that_a_trials_end_cuts_off_are_not_errors():
    found = means(LinkMedium().play(hoarding(23, 0), 1, range(3)))
    assert (found["fer"], found["throughput"]) == pytest.approx((0, 2 * 20 / 23))


@pytest.mark.parametrize("channel", [{}, {"doppler": 0.05, "taps": [1, 1], "correlation": 0.99}])
def test_a_trial_is_the_same_whatever_its_lanes_and_its_batch(tmp_path, channel):
    network = cooprelay.network(written(tmp_path, "arq"), 12, rounds=30, channels={"all": channel})
    whole = LinkMedium().play(network, 1, range(11))
    part = LinkMedium().play(replace(network, lanes=3), 1, range(4, 11))
    for name, outcomes in whole.items():
        assert list(outcomes.numerator[4:]) == list(part[name].numerator), name
    assert len(set(whole["throughput"].numerator)) > 3


def test_the_error_bars_hold_although_rounds_depend_on_each_other():
    scheme, snr_db = GALLERY / "buffered.py", 10 * math.log10(5)
    network = cooprelay.network(scheme, snr_db, rate=2, symbols=32)
    played = LinkMedium().play(network, 1, range(1000))
    for metric in (each for each in network.metrics if each.name in ("delay", "outage")):
        exact, (errors, x, y, _) = (
            {"delay": 8.7242, "outage": 0.08301}[metric.name],
            played[metric.name],
        )
        runs = (slice(first, first + 10) for first in range(0, 1000, 10))
        parts = (
            cooprelay.Outcomes(errors[r], x[r], y if isinstance(y, int) else y[r]) for r in runs
        )
        intervals = [Sums.of(part).interval(metric) for part in parts]
        assert sum(low <= exact <= high for low, high in intervals) >= 90


def test_a_delay_is_not_measured_where_nothing_arrives(tmp_path):
    scheme = written(tmp_path, "arq", "is_new = ", "is_new = (self.network.noise[0] < 1) & ")
    results = cooprelay.simulate(scheme, snr_db=[-10, 10], trials=9, workers=1, out=tmp_path / "o")
    assert [row.x for row in results.curve(metric="delay")] == [10]
    assert list(results.metrics) == ["ber", "fer", "delay", "throughput"]
    assert "delay" not in rows_of(scheme, -10, 9)


def test_light_random_traffic_has_its_throughput_and_is_fit_for_the_air(tmp_path):
    arrivals = "self.queue.is_empty", "self.queue.is_empty & (self.uniform() < 0.05)"
    scheme = written(tmp_path, "arq", *arrivals)
    assert_meets(rows_of(scheme, 60, 200)["throughput"], 0.05 * RATE)
    assert [each.text for each in cooprelay.check(scheme) if not each.holds] == []


def test_check_finds_frames_that_are_all_spoilt(tmp_path):
    [finding] = cooprelay.check(written(tmp_path, "arq", "Delivery(self", "Delivery(~self"))
    assert not finding.holds
    assert "frames fail" in finding.text


def test_a_nodes_random_numbers_are_uniform_and_all_independent():
    drawn = []

    class Drawing(PythonNode):
        def open_trial(self):
            drawn.append(self.uniform())

        def open_round(self):
            drawn.extend([self.uniform(), self.uniform()])

    nodes = [Node(name, Drawing, 1e-3) for name in "ab"]
    network = replace(hoarding(3, 0), nodes=nodes, lanes=2000, metrics=[cooprelay.bit_error_rate()])
    LinkMedium().play(network, 1, range(2000))
    assert np.corrcoef(drawn) == pytest.approx(np.eye(14), abs=0.09)
    assert stats.kstest(np.ravel(drawn), "uniform").pvalue > 0.01


def test_a_shipped_schemes_nodes_play_long_trials_too():
    network = cooprelay.network("two-hop", 15)
    long = means(LinkMedium().play(replace(network, rounds=10), 1, range(30)))
    single = LinkMedium().play(network, 1, range(300))
    assert (long["ber"], long["delay"]) == pytest.approx((means(single)["ber"], 0))
    assert long["throughput"] == pytest.approx(1 - means(single)["fer"])


def test_a_queue_does_what_a_deque_in_each_lane_does(rng):
    queue, models = cooprelay.FrameQueue(5, 3, 4), [deque() for _ in range(5)]
    for number in range(200):
        bits, (pushes, pops) = rng.integers(2, size=(5, 4)), rng.random((2, 5)) < 0.5
        queue.push(bits, number, pushes)
        popped = queue.pop(pops)
        for lane, model in enumerate(models):
            if pushes[lane] and len(model) < 3:
                model.append((list(bits[lane]), number))
            assert popped.active[lane] == (pops[lane] and bool(model))
            if popped.active[lane]:
                assert (list(popped.bits[lane]), popped.frame_numbers[lane]) == model.popleft()
        assert list(queue.size) == list(map(len, models))


def test_a_nodes_own_attribute_of_a_newer_name_stays_its_own():
    class Counting(PythonNode):
        def open_round(self):
            self.round_number = vars(self).get("round_number", 100) + 1

    node = Counting()
    network = replace(cooprelay.network("two-hop", 15), lanes=1)
    cooprelay.LinkFlowgraph(network, 1, range(3), {"relay": node}, quiet=True).run()
    assert node.round_number == 103


@pytest.mark.parametrize("lanes", ["auto", "null"])
def test_a_file_crosses_queues_and_its_recording_replays(tmp_path, monkeypatch, capsys, lanes):
    monkeypatch.chdir(tmp_path)
    scheme, data = str(GALLERY / "buffered.py"), np.random.default_rng(1).bytes(2000)
    (tmp_path / "in").write_bytes(data)
    assert (
        main(["transfer", scheme, "in", "out", "--record=r", f"--set=waveform.lanes={lanes}"]) == 0
    )
    assert main(["replay", "r", "--scenario", scheme, "--role=destination", "--file=again"]) == 0
    assert (tmp_path / "out").read_bytes() == (tmp_path / "again").read_bytes() == data
    assert "frames decoded: ber 0.000e+00" in capsys.readouterr().out
    assert main(["transfer", scheme, "in", "out", "--set=symbols=32"]) == 2
    assert "takes 256 bits or more" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "words", "status", "said"),
    [
        (
            ("self.numbers, is_new)", "self.numbers, self.passes)"),
            ["--set=link.signalling_snr_db=9"],
            1,
            "as destination, delivered frame",
        ),
        (("self.numbers, is_new)", "self.numbers + 1, is_new)"), [], 1, "offered no such frame"),
        (
            ("self.numbers, is_new)", "self.numbers[:2], is_new)"),
            [],
            1,
            "frame numbers with the shape (2,)",
        ),
        ((), ["--sampling=importance"], 2, "must be plain for trials of 200 rounds"),
        ((), ["--set=rounds=1"], 1, "needs Network(..., rounds=N)"),
        (("self.decline(", "bool; ("), ["--set=rounds=1"], 1, "a trial is a single round"),
        ((), ["--set=rounds=0"], 2, "rounds is 0"),
        (("params.rounds // 10", "params.rounds"), [], 2, "warm_up is 200"),
        (("~takes)", "True, 'up')"), [], 1, "unknown flow 'up'. Allowed: source>destination"),
        (("~takes)", "True)"), [], 1, "frame 0 of source>destination, which source had declined"),
        (("bits=BITS", "bits=8"), [], 1, "as source, has failed: the queue holds bits of the"),
        (
            ("= cr.kernels.crc_passes(", "= (self.round_number > 600) & cr.kernels.crc_passes("),
            ["--set=rounds=1025"],
            1,
            "Frame numbers wrap at 1024",
        ),
    ],
)
def test_a_mistake_gets_one_message(tmp_path, capsys, changes, words, status, said):
    line = ["simulate", written(tmp_path, "arq", *changes), "--snr=10", "--trials=9", *words]
    assert main([*line, "--workers=1", f"--out={tmp_path / 'o'}"]) == status
    assert said in capsys.readouterr().err
