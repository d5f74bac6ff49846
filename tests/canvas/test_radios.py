# SPDX-License-Identifier: GPL-3.0-or-later
"""The USRP example among `cooprelay node` processes, and the command's own window."""

import json
import re
import subprocess
import sys
from contextlib import closing, suppress

import pytest
import yaml
from gnuradio import cooprelay

from ..helpers import ROOT, command
from ..testbed.namespaces import IP, Namespace
from ..testbed.network_of_processes import write_testbed
from .flowgraphs import Example, all_shown, environment, platform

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
    options = {"cwd": tmp_path, "env": environment(PYTHONPATH=str(example.folder))}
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


PANELS = """
import sys
from gnuradio.cooprelay.canvas.monitor import MonitorWindow
from gnuradio.cooprelay.cli import main

def look(window, look=MonitorWindow._look):
    look(window)
    is_full = len(window.watch.snr_db()) == 3 and window.watch.status.rounds > 20
    if window.isVisible() and is_full:
        print(*sorted(type(x).__name__ for x in window._panels if x.widget.isVisible()))
        print("drawn:", [line.yData is not None for line in window.errors.lines])
        print(window.errors.plot.titleLabel.text, window.headline.text(), flush=True)
        window.close()

MonitorWindow._look = look
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.parametrize(
    ("role", "expected"),
    [
        ("source", ["NetworkPanel Slots Spectrum"]),
        ("relay", ["Constellation NetworkPanel Slots Spectrum"]),
        ("destination", ["ErrorRates Goodput", "[False, False, True]", "the FER is below"]),
    ],
)
def test_each_window_learns_all_links_and_has_no_blank_panel(start, tmp_path, role, expected):
    write_testbed(tmp_path / "lab.yaml", cooprelay.network("dd-ofdm", 30), "lab")
    words = "dd-ofdm", "--testbed", "lab.yaml", "--role"
    for other in {"source", "relay", "destination"} - {role}:
        start(*NODE, *words, other, **QUIET)
    said, _ = start(
        sys.executable, "-c", PANELS, "node", *words, role, "--gui", **HEARD
    ).communicate()
    assert all(text in said for text in [*expected, "latency 0.14 s"]), said
    assert role == "destination" or expected[0] in said.splitlines()


LEVELS = """
import sys
from PyQt5 import Qt
from gnuradio.cooprelay.canvas.gain_controls import GainControls
from gnuradio.cooprelay.canvas.monitor import MonitorWindow
from gnuradio.cooprelay.cli import main

def look(window, look=MonitorWindow._look):
    look(window)
    field = window.findChild(GainControls).fields["rx_gain"]
    if "floor -64 dBFS" in window.remark.text():
        field.setValue(99)
    elif "floor -44 dBFS" in window.remark.text() and window._panels[-1]._sink.nitems_read(0):
        print("shown:", field.text(), type(window._panels[-1]).__name__, flush=True)
        window.close()

MonitorWindow._look = look
sys.exit(main(sys.argv[1:]))
"""


def test_the_window_shows_levels_and_a_spectrum_and_sets_gains_up_to_the_maximum(start, tmp_path):
    network = cooprelay.network("dd-ofdm", 30)
    write_testbed(tmp_path / "lab.yaml", network, "lab", defaults={"max_rx_gain": 20})
    words = "node", "dd-ofdm", "--testbed", "lab.yaml", "--role", "relay", "--gui"
    said, _ = start(sys.executable, "-c", LEVELS, *words, **HEARD).communicate()
    assert "shown: 20.00 dB Spectrum" in said


def test_a_variable_sets_the_radios_gain_while_the_flowgraph_runs(start, tmp_path):
    network = cooprelay.network("dd-ofdm", 30)
    path = write_testbed(tmp_path / "lab.yaml", network, "lab", defaults={"max_tx_gain": 20})
    changed = Example("usrp_node", tmp_path)
    changed.set("radio", tx_gain="snr_db - 25")
    changed.compile()
    script = (
        "from PyQt5 import Qt; import sys, usrp_node; application = Qt.QApplication([])\n"
        "top = usrp_node.usrp_node(role='relay', radios=sys.argv[1]); top.start()\n"
        "gains = top.radio.usrp.gains('tx_gain')\n"
        "for value in (37, 60): top.set_snr_db(value); gains += top.radio.usrp.gains('tx_gain')\n"
        "print(gains); top.stop(); top.wait()"
    )
    said, _ = start(sys.executable, "-c", script, path, **HEARD).communicate()
    assert "[5.0, 12.0, 12.0]" in said
    assert "tx_gain is 35, but must be at most max_tx_gain, 20" in said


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


def on_a_radio(folder, node, testbed=None, network=(), **fields):
    """Return a flowgraph without a window, of a Station and a USRP Radio as they are dropped."""
    made = Example(node, folder, empty=True)
    made.drop("cooprelay_two_hop_network", "network", snr_db=30, **dict(network))
    if testbed:
        made.drop("cooprelay_testbed", source=testbed)
    made.drop("cooprelay_station", "station", node=node, **fields)
    made.wire("station", made.drop("cooprelay_radio", "radio"), "station")
    return made


def launch(start, made):
    made.compile()
    return start(sys.executable, made.folder / f"{made.name}.py", **HEARD)


def relay_by_the_manuals_recipe(folder, testbed):
    made = Example("relay", folder, empty=True)
    made.drop("cooprelay_two_hop_network", "network", snr_db=30)
    made.drop("cooprelay_testbed", "testbed", source=testbed)
    kinds = {"USRP Source": "uhd_usrp_source", "Station": "cooprelay_station"}
    kinds |= {"USRP Sink": "uhd_usrp_sink", "Import": "import"}
    names = {title: made.drop(kind) for title, kind in kinds.items()}
    made.wire(*list(names.values())[:3])
    recipe = (ROOT / "docs/companion.md").read_text().partition("### With the stock USRP")[2]
    for titles, label, value in re.findall(r"^\| (.*) \| (.*) \| `(.*)` \|$", recipe, re.MULTILINE):
        for title in titles.split(", "):
            fields = platform().make_flow_graph().new_block(kinds[title]).params.values()
            [field] = [each for each in fields if each.name == label]
            choices = {shown: option for option, shown in field.options.items()}
            made.set(names[title], **{field.key: choices.get(value, value)})
    made.compile()
    # GRC takes a field that it cannot evaluate as text, for which UHD would search the network.
    assert (folder / "relay.py").read_text().count("join((testbed.radios['relay'].device,") == 2
    return made


def test_a_file_crosses_three_flowgraphs_whose_relay_follows_the_manual(start, tmp_path, rng):
    lab = write_testbed(tmp_path / "lab.yaml", cooprelay.network("two-hop", 30), "lab", lanes=16)
    (tmp_path / "in").write_bytes(rng.bytes(10_007))
    source, end = (
        on_a_radio(tmp_path, n, lab, traffic="byte stream") for n in ("source", "destination")
    )
    reader = source.drop("blocks_file_source", file="in", type="byte", repeat=False)
    source.wire(reader, "station.bytes_in")
    end.wire("station.bytes_out", end.drop("blocks_file_sink", file="out", type="byte"))
    relay = launch(start, relay_by_the_manuals_recipe(tmp_path, lab))
    for process in [launch(start, end), launch(start, source)]:
        while process.poll() is None:
            assert relay.poll() is None, relay.stdout.read()
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        said = process.stdout.read()
        assert process.returncode == 0, said
        assert "note:" not in said
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


def test_a_station_and_a_node_with_another_seed_each_say_so(start, tmp_path):
    lab = write_testbed(tmp_path / "lab.yaml", cooprelay.network("two-hop", 30), "lab")
    words = "two-hop", "--testbed", lab, "--seed", "2", "--role"
    relay, end = (start(*NODE, *words, role, **HEARD) for role in ("relay", "destination"))
    for node in (relay, end):
        next(line for line in node.stdout if "listening for the network" in line)
    said, _ = launch(start, on_a_radio(tmp_path, "source", lab, rounds=40)).communicate()
    assert re.search("destination differs from the Station .* in its seed", said), said
    end.terminate()
    assert "source has differed from this node in its seed" in end.communicate()[0]


@pytest.mark.parametrize("is_as_released", [False, True])
def test_a_radio_that_is_virtual_unasked_says_so(start, tmp_path, is_as_released):
    lab = ROOT / "examples/testbeds/virtual-blocked.yaml"
    made = on_a_radio(tmp_path, "source", is_as_released and lab, rounds=1)
    cure = "add a Testbed block"
    if is_as_released:  # GRC has saved the default of that time
        made.set("radio", testbed="cooprelay.canvas.open_testbed('virtual', network)")
        cure = "enter cooprelay_testbed_0 in its Testbed field"
    flowgraph = launch(start, made)
    said, _ = flowgraph.communicate()
    assert flowgraph.returncode == 0, said
    assert f"note: the USRP Radio (ID radio) is a virtual radio. For a real one, {cure}" in said


def test_a_role_that_the_scheme_lacks_is_one_message(example):
    said = example.refusal("--role", "rely")
    assert said == "unknown node 'rely'. Did you mean 'relay'? Allowed: source, destination, relay"


@pytest.mark.parametrize("cause", ["ZeroDivisionError", "source's radio no longer answers"])
def test_on_a_radio_a_failure_ends_a_flowgraph_without_a_window_with_1(start, tmp_path, cause):
    (tmp_path / "faulty.py").write_text(
        "from gnuradio import cooprelay\nclass Faulty(cooprelay.PythonNode):\n"
        "    def transmit(self, slot):\n        return 1 / 0\n"
    )
    is_radios = "radio" in cause
    nodes = {} if is_radios else {"source": f"{tmp_path}/faulty.py:Faulty"}
    devices = {"source": "unplug=packet/200"} if is_radios else {}
    lab = write_testbed(tmp_path / "lab.yaml", cooprelay.network("two-hop", 30), "lab", devices)
    flowgraph = launch(start, on_a_radio(tmp_path, "source", lab, {"nodes": nodes}))
    said, _ = flowgraph.communicate()
    assert (flowgraph.returncode, said.count(cause)) == (1, 1), said
