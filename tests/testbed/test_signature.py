# SPDX-License-Identifier: GPL-3.0-or-later
"""What two nodes' command lines must share."""

import shutil

import pytest
from gnuradio.cooprelay.cli import on_air, parse_arguments
from gnuradio.cooprelay.testbed.node.signature import differing_parts, sign

from ..helpers import ROOT


def signature(words, role="destination", carries_packets=False):
    args = parse_arguments(["node", *words.split(), "--role", role, "--testbed", "virtual"])
    return sign(on_air.one_point(args, "uhd")[1], role, carries_packets)


def differences(one, other):
    return list(differing_parts(signature(one), signature(other, "source")))


@pytest.mark.parametrize(
    ("other", "parts"),
    [
        ("classic", []),
        ("classic --set protocol=selective-df --snr 30", []),
        ("classic --set protocol=af", ["parameters"]),
        ("classic --set channels.all.k_factor_db=3", ["parameters"]),
        ("classic --seed 2 --snr 20", ["--snr", "seed"]),
        ("two-hop", ["scheme"]),
    ],
)
def test_the_parts_that_differ_are_named(other, parts):
    assert differences("classic", other) == parts


def test_own_code_counts_by_its_text_and_not_by_its_folder(tmp_path):
    here, there = (tmp_path / host / "relay.py" for host in ("here", "there"))
    for path in (here, there):
        path.parent.mkdir()
        shutil.copy(ROOT / "examples/own_relay.py", path)
    ours, theirs = (f"two-hop --set nodes.relay={path}:Threshold" for path in (here, there))
    assert differences(ours, theirs) == []
    assert "own code" in differences(ours, "two-hop")
    there.write_text(there.read_text() + "EDITED = True\n")
    assert differences(ours, theirs) == ["own code"]


def test_a_code_matrix_counts_by_its_contents_and_not_by_its_folder(tmp_path):
    def words(name, last_shift):
        (tmp_path / name).write_text(f"4 2 16\n\n1 2 0 -1\n3 {last_shift} 0 0\n")
        return f"soft-nc --set code_file={tmp_path / name}"

    assert differences(words("a.qc", 7), words("b.qc", 7)) == []
    assert differences(words("a.qc", 7), words("b.qc", 9)) == ["parameters"]


def test_only_end_nodes_state_their_traffic_and_packets_need_no_seed():
    sending = signature("two-hop --seed 2", "source", carries_packets=True)
    assert list(differing_parts(sending, signature("two-hop", "relay"))) == []
    assert list(differing_parts(sending, signature("two-hop"))) == [
        "traffic (test bits or packets)"
    ]


def test_a_node_without_a_signature_differs_from_none():
    assert list(differing_parts(signature("two-hop"), b"")) == []
