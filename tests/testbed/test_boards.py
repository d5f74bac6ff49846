# SPDX-License-Identifier: GPL-3.0-or-later
"""Two motherboards that are opened as one radio, and the MIMO cable."""

import re

import numpy as np
import pytest
import yaml
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits
from gnuradio.cooprelay.testbed.shared_time import set_shared_time
from gnuradio.cooprelay.testbed.usrp import Usrp

from ..helpers import wait_until
from .bench import PATIENT, uhd

EXTERNAL = {"clock_source": "external", "time_source": "external"}
CABLE = {"clock_source": "mimo", "time_source": "mimo"}
CHAIN = {"clock_source": ["internal", "mimo"], "time_source": ["internal", "mimo"]}
TWO_PATH = ["dd-ofdm", "--set", "topology=two-path"]


@pytest.fixture
def lab(tmp_path, monkeypatch, air):
    monkeypatch.chdir(tmp_path)

    def write(pace="speed=20", **roles):
        shared = roles.pop("shared", {})
        for role in roles.values():
            role["device"] = f"type=cooprelay,air={air},{pace},{role['device']}"
        settings = {"frequency": 2.4e9, "defaults": {"tx_gain": 0, "rx_gain": 0}, "roles": roles}
        (tmp_path / "lab.yaml").write_text(yaml.safe_dump(settings | shared))
        return cooprelay.load_testbed("lab.yaml")

    return write


def node_with(antennas):
    return cooprelay.Node("source", None, 1, antennas, antennas)


def test_boards_that_nobody_has_aligned_give_no_samples(air):
    device = f"type=cooprelay,air={air},addr0=a,addr1=b,product=X310,speed=20"
    source = uhd.usrp_source(device, uhd.stream_args("fc32", channels=[0, 1, 2, 3]))
    assert source.get_num_mboards() == 2
    assert [source.get_usrp_info(n)["mboard_serial"] for n in range(4)] == list("aabb")
    assert [len(samples) for samples in source.finite_acquisition_v(100)] == [0] * 4


@pytest.mark.parametrize(
    ("product", "antennas", "sources"),
    [("X310", 4, EXTERNAL), ("X310", 3, EXTERNAL), ("N210", 2, CHAIN), ("N210", 2, EXTERNAL)],
)
def test_every_board_is_set_and_aligned(lab, product, antennas, sources):
    gains = [3, 5, 7, 9][:antennas]
    radio = {"device": f"addr0=a,addr1=b,product={product}", "rx_gain": gains, **sources}
    usrp = Usrp(lab(source=radio), node_with(antennas))
    assert usrp.gains("rx_gain") == gains
    assert usrp.source.get_clock_source(1) == usrp.source.get_time_source(1) != "internal"
    assert usrp.description["serials"] == ["a", "b"]
    assert np.shape(usrp.source.finite_acquisition_v(100)) == (antennas, 100)


def test_a_subdevice_is_set_on_both_boards(lab):
    radio = {"device": "addr0=a,addr1=b,product=X310", "subdev": "A:1", **EXTERNAL}
    usrp = Usrp(lab(source=radio), node_with(1))
    assert [usrp.sink.get_subdev_spec(board) for board in (0, 1)] == ["A:1", "A:1"]


@pytest.mark.parametrize(
    ("device", "radio", "fault"),
    [
        ("product=X310", {}, "clock_source is internal, but its boards need a common one"),
        ("product=N210", CABLE, "clock_source is mimo, but its boards need a common one"),
        ("product=X310,reference=off", EXTERNAL, "source's board 0 does not lock to its external"),
        ("product=N210,reference=off", CHAIN, "source's board 1 does not lock to its mimo"),
        (
            "product=X310",
            EXTERNAL | {"time_source": ["internal", "external"]},
            "board 1 does not keep the time of board 0",
        ),
    ],
)
def test_the_doctor_names_the_board_that_is_not_cabled(lab, capsys, device, radio, fault):
    lab(source={"device": f"addr0=a,addr1=b,{device}", **radio})
    assert main(["doctor", "--testbed", "lab.yaml"]) == 1
    assert re.search(f"FIX .*{fault}", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("radio", "fault"),
    [
        ({"device": "addr1=b"}, "must name different boards, numbered from 0"),
        ({"device": "addr0=a,addr1=a"}, "must name different boards"),
        ({"device": "addr0=a,addr1=b,product=B210"}, "B2xx radios cannot be joined"),
        ({"device": "serial=a", **CHAIN}, "source's device names 1 board; give one value"),
    ],
)
def test_a_file_that_names_boards_wrongly_is_refused(lab, radio, fault):
    with pytest.raises(cooprelay.InputError, match=rf"lab.yaml:\d+.*{fault}"):
        lab(source=radio)


def test_two_roles_cannot_share_a_board(lab):
    both = {"device": "addr0=a,addr1=b,product=X310", **EXTERNAL}
    testbed = lab(source=both, destination={"device": "addr=b,product=X310"})
    network = cooprelay.network("dd-ofdm", 30, topology="two-path")
    with pytest.raises(cooprelay.InputError, match="name the same radio"):
        cooprelay.UhdFlowgraph(network, testbed, network.names)


def test_virtual_fd_with_four_antennas_carries_a_file_on_two_boards(tmp_path, capsys, rng):
    (tmp_path / "in").write_bytes(data := rng.bytes(2000))
    words = ["virtual-fd", "--set", "antennas=4", "--testbed", "virtual"]
    assert main(["doctor", *words, "--role", "destination"]) == 0
    assert re.search("X310 destination and destination.1 .* on all boards", capsys.readouterr().out)
    assert main(["transfer", *words, str(tmp_path / "in"), str(tmp_path / "out")]) == 0
    assert (tmp_path / "out").read_bytes() == data


def test_a_mimo_cable_copies_the_time_and_latches_no_pulse(lab):
    testbed = lab(
        source={"device": "serial=a,product=N210,ppm=4", **EXTERNAL},
        destination={"device": "serial=b,product=N210,mimo=a", **CABLE},
    )
    nodes = cooprelay.network("dd-ofdm", 30).nodes
    master, slave = (Usrp(testbed, node) for node in nodes[:2])
    slave.source.set_time_now(uhd.time_spec(5.0))
    master.source.set_time_now(uhd.time_spec(1000.0))
    assert master.seconds() <= slave.seconds() <= master.seconds()
    wait_until(lambda: master.seconds() > 1002)
    assert master.source.get_time_last_pps().get_real_secs() > 1000
    assert slave.source.get_time_last_pps().get_real_secs() == 0


@pytest.mark.parametrize("master", [{}, EXTERNAL], ids=["free", "external"])
def test_two_nodes_share_their_time_through_the_cable(lab, tmp_path, master):
    lab(
        "speed=5",
        source={"device": "serial=a,product=N210,ppm=4", **master},
        destination={"device": "serial=b,product=N210,mimo=a,ppm=-9", **CABLE},
        shared={"timing": "shared", "turnaround": 0.005, "start_delay": 0.01},
    )
    (tmp_path / "in").write_bytes(b"cabled" * 500)
    assert main(["transfer", *TWO_PATH, "in", "out", "--testbed", "lab.yaml", "--give-up=30"]) == 0
    assert (tmp_path / "out").read_bytes() == b"cabled" * 500


def test_a_running_node_follows_when_the_other_end_of_its_cable_sets_the_time(lab):
    gps = {"clock_source": "gpsdo", "time_source": "gpsdo"}
    testbed = lab(
        PATIENT.replace("speed=1000", "speed=2"),
        source={"device": "serial=a,product=N210", **gps},
        destination={"device": "serial=b,product=N210,mimo=a", **CABLE},
        shared={"timing": "shared", "turnaround": 0.005, "start_delay": 0.01},
    )
    network = cooprelay.network("dd-ofdm", 30, topology="two-path")
    opened = Usrp(testbed, network.nodes[0])
    first = cooprelay.UhdFlowgraph(network, testbed, ["destination"])
    board = Scoreboard(first.top, first.stations["destination"], network.flows[0], 1)
    first.start()
    wait_until(
        lambda: first.check_radios() or first.stations["destination"].receiver.status().rounds > 100
    )
    set_shared_time([opened], for_other_hosts=True)
    second = cooprelay.UhdFlowgraph(network, testbed, ["source"])
    send_test_bits(second.top, second.stations["source"], network.flows[0], 1)
    second.start()
    wait_until(lambda: first.check_radios() or board.counts()[2] > 0)
    second.stop()
    first.stop()
    assert first.stations["destination"].receiver.status().round > 10**6
