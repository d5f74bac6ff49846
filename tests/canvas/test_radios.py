# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP example among `cooprelay node` processes, and the command's own window."""

import json
import subprocess
import sys
from contextlib import closing

import pytest
import yaml
from gnuradio import cooprelay

from ..helpers import command, grc_environment
from ..radio.namespaces import IP, Namespace
from ..radio.network_of_processes import write_testbed
from .flowgraphs import Example, all_shown

NODE = sys.executable, "-m", "gnuradio.cooprelay", "node"
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
HEARD = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}

# The command, with what its window shows printed once that has enough; the window is then closed.
WINDOW = """
import sys
from gnuradio.cooprelay.canvas.monitor import MonitorWindow
from gnuradio.cooprelay.cli import main

def look(window, look=MonitorWindow._look):
    look(window)
    if window.isVisible() and window.watch.counts.frames >= 40:
        print("headline:", window.headline.text(), sorted(window.watch.snr_db()), flush=True)
        window.close()

MonitorWindow._look = look
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    made = Example("usrp_node", tmp_path_factory.mktemp("usrp"))
    made.compile()
    return made


@pytest.fixture
def start(tmp_path, example):
    """Start a process whose `--testbed virtual` meets only this test's radios."""
    options = {
        "cwd": tmp_path,
        "env": grc_environment(tmp_path) | {"PYTHONPATH": str(example.folder)},
    }
    with closing(Namespace()) as namespace:
        yield lambda *words, **streams: namespace.start(*words, **options, **streams)


@pytest.mark.parametrize("scheme", ["dd-ofdm", "turbo-combining"])
def test_the_flowgraph_decodes_what_node_processes_send(example, start, scheme):
    others = [name for name in cooprelay.network(scheme, 30).names if name != "destination"]
    for role in others:
        start(*NODE, scheme, "--testbed", "virtual", "--role", role, **QUIET)
    said, _ = start(
        *example.driving([({}, 400 if "turbo" in scheme else 60)], scheme=scheme), **HEARD
    ).communicate()
    [shown] = all_shown(said)
    assert shown["wrong_frames"] == 0, said  # the rounds that find the advance are left out
    assert shown["snr_db"]["source>destination"] > 10
    assert any(shown["activity"]["source"])


def test_node_processes_decode_what_the_flowgraph_sends_and_relays(example, start, tmp_path):
    for role in ("source", "relay"):
        start(
            sys.executable,
            example.folder / "usrp_node.py",
            "--scheme",
            "two-hop",
            "--role",
            role,
            **QUIET,
        )
    words = "two-hop", "--testbed", "virtual", "--role", "destination", "--gui", "--out", "out"
    destination = start(
        sys.executable, "-c", WINDOW.replace(">= 40", ">= 1500"), "node", *words, **HEARD
    )
    said, _ = destination.communicate()
    assert destination.returncode == 0, said
    assert "frames wrong" in said
    assert "[('relay', 'destination')]" in said
    assert cooprelay.Results.load(tmp_path / "out").curve(metric="ber")[0].value < 0.1
    assert json.loads((tmp_path / "out/nodes.jsonl").read_text())["foreign_bursts"] == 0


def test_the_window_shows_a_files_packets_and_closing_it_stops_the_node(start, tmp_path, rng):
    (tmp_path / "in").write_bytes(rng.bytes(5_000_000))
    words = "dd-ofdm", "--testbed", "virtual", "--role"
    start(*NODE, *words, "source", "--send", "in", **QUIET)
    line = "node", *words, "destination", "--receive", "out", "--gui"
    destination = start(sys.executable, "-c", WINDOW, *line, **HEARD)
    said, _ = destination.communicate()
    assert "packets wrong" in said
    assert (destination.returncode, "are missing" in said) == (1, True)


def test_a_testbed_files_settings_reach_the_radio(example, start, tmp_path):
    path = write_testbed(tmp_path / "lab.yaml", cooprelay.network("dd-ofdm", 30), "lab")
    settings = yaml.safe_load(path.read_text())
    settings["roles"]["destination"]["lo_offset"] = 9e7
    path.write_text(yaml.safe_dump(settings))
    said, _ = start(*example.driving([({}, 1)], radios=str(path)), **HEARD).communicate()
    assert "lab.yaml:" in said
    assert "lo_offset is 9e+07" in said


def test_gui_without_a_screen_is_bad_input():
    words = "dd-ofdm", "--testbed", "virtual", "--role", "relay", "--gui"
    done = command("node", *words, env={"PATH": "/usr/bin:/bin"})
    assert done.returncode == 2
    assert done.stderr.endswith("DISPLAY is not set. Over SSH, use ssh -X\n")


def test_a_pulled_cable_is_told_and_stops_the_flowgraph(example, start, tmp_path):
    network = cooprelay.network("dd-ofdm", 30)
    path = write_testbed(tmp_path / "lab.yaml", network, "lab", {"relay": "unplug=packet/200"})
    script = (
        "from PyQt5 import Qt; import sys, usrp_node; application = Qt.QApplication([])\n"
        "top = usrp_node.usrp_node(role='relay', radios=sys.argv[1]); top.start()\n"
        "top.radio.has_stopped.wait(); top.wait()"
    )
    flowgraph = start(sys.executable, "-c", script, path, **HEARD)
    said, _ = flowgraph.communicate()
    assert flowgraph.returncode == 0, said
    assert "cooprelay: relay's radio no longer answers" in said


PACKETS = """
import socket
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import canvas
from gnuradio.cooprelay.transfer.packets import post_pdu

network, top = cooprelay.network("dd-ofdm", 30), gr.top_block()
station = canvas.StationBlock(top, network, "source", "packets")
top.connect(station, canvas.Radio(top, network, canvas.open_testbed("virtual", network)), station)
with socket.socket(type=socket.SOCK_DGRAM) as outlet:
    outlet.bind(("127.0.0.1", 5000))
    top.start()
    for number in range(20):
        post_pdu(station.sender, b"Udatagram %d" % number)
    print([outlet.recv(100).decode() for _ in range(20)])
top.stop()
top.wait()
"""


def test_a_stations_packets_reach_a_nodes_udp_port(start):
    words = "dd-ofdm", "--testbed", "virtual", "--role", "destination", "--udp-out", "5000"
    assert start(IP, "link", "set", "lo", "up").wait() == 0  # or the node refuses the port
    start(*NODE, *words, **QUIET)
    said, _ = start(sys.executable, "-c", PACKETS, **HEARD).communicate()
    assert str([f"datagram {number}" for number in range(20)]) in said
