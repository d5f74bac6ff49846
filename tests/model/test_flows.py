# SPDX-License-Identifier: GPL-3.0-or-later
"""Several flows of unequal sizes, with shared ends."""

import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from scipy import integrate, special

from ..manual import assert_meets, rows_of, written

# Both flows between the same two nodes.
TO_ONE_USER = (
    ', cr.Node("phone", User, noise)', "",
    ', cr.Link("base", "phone")', "",
    '"phone"', '"tv"',
    "self.bits = QPSK", 'self.bits["voice" if heard.slot else "video"] = QPSK',
    "User(cr.PythonNode):", "User(cr.PythonNode):\n    def open_round(self): self.bits = {}",
)  # fmt: skip


def frame_error_rate(bits, snr):
    def in_noise(x):
        return (1 - (1 - special.erfc(math.sqrt(x / 2)) / 2) ** bits) * math.exp(-x / snr) / snr

    return integrate.quad(in_noise, 0, 100, points=[5, 10, 20])[0]


@pytest.mark.parametrize("changes", [(), TO_ONE_USER], ids=["one source", "both ends shared"])
def test_each_flow_has_its_own_metrics_and_the_plain_ones_pool_them(tmp_path, changes):
    rows = rows_of(written(tmp_path, "downlink", *changes), 15, 8000, link={"energy": True})
    snr = 10**1.5
    video, voice = frame_error_rate(1024, snr), frame_error_rate(64, snr)
    assert_meets(rows["fer.video"], video)
    assert_meets(rows["fer.voice"], voice)
    assert_meets(rows["ber.voice"], (1 - math.sqrt(snr / (2 + snr))) / 2)
    assert rows["fer"].value == pytest.approx(
        (rows["fer.video"].value + rows["fer.voice"].value) / 2
    )
    assert rows["ber"].errors == rows["ber.video"].errors + rows["ber.voice"].errors
    by_hand = [
        bits * (1 - rows[f"fer.{x}"].value) / 544 for x, bits in (("video", 1024), ("voice", 64))
    ]
    assert [rows["goodput.video"].value, rows["goodput.voice"].value] == pytest.approx(by_hand)
    assert rows["goodput"].value == pytest.approx(sum(by_hand))


@pytest.mark.parametrize("changes", [(), TO_ONE_USER], ids=["one source", "both ends shared"])
def test_the_flows_run_on_the_air(tmp_path, changes):
    scheme = written(tmp_path, "downlink", *changes)
    assert [each.text for each in cooprelay.check(scheme) if not each.holds] == []


@pytest.mark.parametrize("changes", [(), TO_ONE_USER], ids=["one source", "both ends shared"])
def test_a_file_takes_the_flow_that_is_named_and_replays(tmp_path, monkeypatch, capsys, changes):
    monkeypatch.chdir(tmp_path)
    scheme, data = written(tmp_path, "downlink", *changes), np.random.default_rng(1).bytes(700)
    (tmp_path / "in").write_bytes(data)
    assert main(["transfer", scheme, "in", "out", "--flow=voice", "--record=kept"]) == 0
    assert main(["replay", "kept", "--scenario", scheme, "--flow=voice", "--file=again"]) == 0
    assert (tmp_path / "out").read_bytes() == (tmp_path / "again").read_bytes() == data
    assert capsys.readouterr().out.count(" decoded" if changes else "trials decoded: ber") == 2
    assert main(["replay", "kept", "--scenario", scheme, "--flow=video", "--file=none"]) == 1
    assert main(["transfer", scheme, "in", "out", "--flow=audio"]) == 2
    assert "video, voice" in capsys.readouterr().err


def test_a_geometry_places_further_ends_by_their_names(tmp_path):
    scheme = written(tmp_path, "downlink")
    placed = cooprelay.network(scheme, 10, geometry={"positions": {"phone": [0, 0.5]}})
    assert (placed.gain("base", "tv"), placed.gain("base", "phone")) == pytest.approx((1, 8))
    with pytest.raises(cooprelay.InputError, match="positions must give phone"):
        cooprelay.network(scheme, 10, geometry={"positions": {"relay": [0, 0.5]}})


def test_compare_takes_no_end_for_a_relay(tmp_path):
    scheme, places = written(tmp_path, "downlink"), {"positions": {"phone": [0.5, 0]}}
    found = cooprelay.compare(scheme, geometry=places, ebn0_db=10, trials=5, workers=1)
    assert found.contenders["downlink"].facts()[1:] == ["1/-/1", "0", "64 to 1024"]


def test_flows_without_names_add_no_metric():
    network = cooprelay.network("soft-nc", 10)
    assert [each.name for each in network.metrics] == ["ber", "fer", "coded_ber"]
    named = replace(network, flows=[replace(flow, name=flow.source) for flow in network.flows])
    assert "coded_ber.user_b" in [each.name for each in named.metrics]


@pytest.mark.parametrize(
    ("changes", "status", "said"),
    [
        (('"voice")]', '"video")]'), 2, "the flow video comes twice"),
        (('name="voice"', 'name="a b"'), 2, "a flow is called 'a b'"),
        (('Flow("base", "phone"', 'Flow("tv", "phone"'), 2, "the flow voice cannot reach phone"),
        (('Flow("base", "phone"', 'Flow("base", "base"'), 2, "starts and ends at base"),
        (("self.payloads[", "self.payload["), 1, "With several, use `payloads`"),
        (("return self.bits", 'return {"radio": self.bits}'), 1, "gave bits for 'radio'"),
        ((*TO_ONE_USER, "return self.bits", 'return self.bits["voice"]'), 1, "must return a dict"),
        (
            (*TO_ONE_USER, "return self.bits", 'return {"video": self.bits["video"]}'),
            1,
            "gave no bits for voice",
        ),
    ],
)
def test_a_mistake_gets_one_message(tmp_path, capsys, changes, status, said):
    line = ["simulate", written(tmp_path, "downlink", *changes), "--snr=20", "--trials=9"]
    assert main([*line, "--workers=1", f"--out={tmp_path / 'o'}"]) == status
    assert said in capsys.readouterr().err
