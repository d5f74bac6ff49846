# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks as they are dropped on an empty canvas, with the IDs that GRC gives them."""

import subprocess
import sys

from gnuradio.cooprelay import schemes

from ..helpers import ROOT
from .flowgraphs import XVFB, Example, environment, platform

NODES = "source", "relay", "destination"


def dropped_stations(folder, **fields):
    """Three Stations with their Front Ends. Only the Network has been renamed."""
    example = Example("dropped", folder, empty=True)
    example.drop("cooprelay_two_hop_network", "network", snr_db=30)
    example.drop("cooprelay_air_channel")
    for node in NODES:
        station = example.drop("cooprelay_station", node=node, **fields)
        example.wire(station, example.drop("cooprelay_front_end"), station)
    return example


def test_every_block_that_needs_the_network_says_what_to_rename():
    needy = []
    for kind in (kind for kind in platform().blocks if kind.startswith("cooprelay_")):
        flowgraph = platform().make_flow_graph()
        flowgraph.options_block.params["id"].set_value("top")
        flowgraph.new_block("cooprelay_two_hop_network").params["id"].set_value("dropped_0")
        block = flowgraph.new_block(kind)
        block.params["id"].set_value(f"{kind}_0")
        flowgraph.rewrite()
        flowgraph.validate()
        said = " ".join(message for _, message in block.iter_error_messages())
        if "'network' is not defined" in said:
            needy.append(kind)
            assert "set the ID of your scheme's Network block to network" in said, kind
            assert "raise its relays" not in said, kind
    assert {"cooprelay_station", "cooprelay_ciod_relay", "cooprelay_error_counter"} <= set(needy)


def test_dropped_blocks_carry_a_file_with_the_air_that_was_dropped(tmp_path, rng):
    example = dropped_stations(tmp_path, traffic="byte stream")
    example.drop("cooprelay_air", lanes=7)
    (tmp_path / "in").write_bytes(rng.bytes(999))
    reader = example.drop("blocks_file_source", file="in", type="byte", repeat=False)
    example.wire(reader, "cooprelay_station_0.bytes_in")
    writer = example.drop("blocks_file_sink", file="out", type="byte")
    example.wire("cooprelay_station_2.bytes_out", writer)
    code = "print(self.cooprelay_station_1.station.lanes)"
    example.drop("snippet", section="main_after_stop", code=code)
    done = example.execute()
    assert (done.returncode, done.stdout, done.stderr) == (0, "7\n", "")
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


def test_an_air_that_a_saved_default_hides_is_told(tmp_path):
    example = dropped_stations(tmp_path, rounds=1)
    example.drop("cooprelay_air", lanes=7)
    example.set("cooprelay_air_channel_0", air="cooprelay.Air()")
    assert "the Air block cooprelay_air_0 has no effect" in example.execute().stderr


def test_of_two_airs_one_must_be_chosen(tmp_path):
    example = dropped_stations(tmp_path)
    example.drop("cooprelay_air")
    example.drop("cooprelay_air", lanes=7)
    assert "the Air blocks cooprelay_air_0 and cooprelay_air_1. Enter the ID" in example.refusal()


def test_crossed_wires_get_one_message_with_the_blocks_ids(tmp_path):
    example = dropped_stations(tmp_path)
    wires = example.document["connections"]
    wires[0][2], wires[2][2] = wires[2][2], wires[0][2]
    source, relay = (f"the Station {NODES[n]} (ID cooprelay_station_{n})" for n in (0, 1))
    said = example.refusal()
    assert said.startswith("the wires are crossed: ")
    assert f"(ID cooprelay_front_end_0) takes tx from {relay}, but gives rx to {source}" in said
    assert f"(ID cooprelay_front_end_1) takes tx from {source}, but gives rx to {relay}" in said
    assert "destination" not in said


def test_ends_with_unlike_traffic_are_named(tmp_path):
    example = dropped_stations(tmp_path)
    example.set("cooprelay_station_0", traffic="packets")
    assert example.refusal() == (
        "the Station source (ID cooprelay_station_0) sends packets, but the Station destination "
        "(ID cooprelay_station_2) expects test bits. Choose the same Traffic in both"
    )


SEARCH = """
import sys
from tools.grc_pictures import open_platform
from gnuradio.grc.gui.BlockTreeWindow import KEY_INDEX, BlockTreeWindow

tree = BlockTreeWindow(open_platform())
for name in sys.argv[1:]:
    tree.search_entry.set_text(name)
    tree.treeview.get_model().foreach(lambda rows, _path, row: print(name, rows[row][KEY_INDEX]))
"""


def test_searching_the_block_tree_for_a_scheme_finds_all_its_blocks():
    done = subprocess.run(
        [*XVFB, sys.executable, "-c", SEARCH, *schemes.NAMES],
        cwd=ROOT,
        env=environment(),
        capture_output=True,
        text=True,
        check=True,
    )
    for name in schemes.NAMES:
        its = {kind for kind, block in platform().blocks.items() if block.category[-1:] == [name]}
        assert f"cooprelay_{name.replace('-', '_')}_network" in its
        assert {f"{name} {kind}" for kind in its} <= set(done.stdout.splitlines())
