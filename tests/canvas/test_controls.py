# SPDX-License-Identifier: GPL-3.0-or-later
"""Each example's controls move what its monitor measures to where a sweep has it."""

import contextlib
import dataclasses
import math
import socket
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.canvas.watch import Watch, Watched

from ..helpers import ROOT, wait_until
from .flowgraphs import Example, all_shown, environment

# Scheme, parameters, the slider's link, the box's relay, a low and a high SNR, frames for a step.
LIVE = {
    "dd_ofdm": ("dd-ofdm", {"si_db": -20}, "source>destination", "relay", 10, 20, 250),
    "ciod": (
        "ciod",
        {"relays": 3, "symbols_per_slot": 128},
        "source>relay1",
        "relay1",
        12,
        20,
        1500,
    ),
    "virtual_fd": ("virtual-fd", {"pe": "em"}, "source>relay1", "relay1", 0, 4, 1600),
    "turbo_combining": ("turbo-combining", {}, "source>destination", "relay1", -8, -5, 400),
    "soft_nc": ("soft-nc", {}, "user_a>user_b", "relay", -5, 4, 600),
}


def on_the_curve(scheme, snr_db, frames, gains_db=None, off=(), **params):
    """Return the FER of a sweep's flowgraph, and how many frames that is of."""
    network = cooprelay.network(scheme, snr_db, **params).changed(gains_db or {}, off)
    per_trial = sum(flow.bits // network.frame_bits(flow) for flow in network.flows)
    trials = 4 * frames // per_trial
    outcomes = cooprelay.LinkFlowgraph(network, 9, range(trials)).run()
    wrong = outcomes["fer"].errors if "fer" in outcomes else outcomes["ber"].errors > 0
    return wrong.sum() / (trials * per_trial), trials * per_trial


def assert_follows(shown, fer, frames, slack=0.0):
    """Within five standard errors: a step counts other trials than the sweep."""
    error = math.sqrt(max(fer * (1 - fer), 0.02) * (1 / shown["frames"] + 1 / frames))
    assert abs(shown["wrong_frames"] / shown["frames"] - fer) < 5 * error + slack
    return error


@pytest.mark.parametrize("name", LIVE)
def test_a_live_example_follows_its_slider_its_gain_and_its_switch(name, tmp_path):
    scheme, params, link, relay, low, high, frames = LIVE[name]
    steps = {"snr_db": low}, {"snr_db": high}, {"gain_db": -20}, {"gain_db": 0, "relay_on": False}
    example = Example(f"{name}_live", tmp_path)
    example.set("medium", rounds_per_second=0)
    shown = example.drive(*((step, frames) for step in steps), on_x11=name == "dd_ofdm")
    settings = [(low, {}), (high, {}), (high, {"gains_db": {link: -20}}), (high, {"off": [relay]})]
    curve = [on_the_curve(scheme, snr, frames, **more, **params) for snr, more in settings]
    errors = [assert_follows(each, *point) for each, point in zip(shown, curve, strict=True)]
    assert curve[0][0] - curve[1][0] > 10 * errors[1]  # so a dead slider could not pass

    noisy, clean, weakened, without = shown
    for each in shown:  # the figures start again, and are the ones drawn
        assert each["frames"] < 3 * frames
        assert f"{each['wrong_frames']} of {each['frames']} frames wrong" in each["headline"]
        rates = [each["wrong_bits"] / each["bits"], each["wrong_frames"] / each["frames"]]
        assert each["drawn"] == pytest.approx(rates)
    assert clean["goodput"] > noisy["goodput"]
    assert clean["snr_db"][link] - noisy["snr_db"][link] == pytest.approx(high - low, abs=3)
    assert clean["snr_db"][link] - weakened["snr_db"][link] == pytest.approx(20, abs=3)
    assert any(clean["activity"][relay])
    assert not any(without["activity"][relay])
    assert not any(relay in each for each in without["snr_db"])


@pytest.mark.parametrize("name", [*LIVE, "station_opened"])
def test_an_air_example_follows_them_too(name, tmp_path):
    two_hop = "two-hop", {}, "source>relay", "relay", 10, 25, 0
    scheme, params, link, relay, low, high, _ = LIVE.get(name, two_hop)
    params = params | {"relays": 2} if scheme == "ciod" else params
    example = Example(f"{name}_air" if name in LIVE else name, tmp_path)
    example.set("channel", real_time=False)
    if name in LIVE:  # the curve has no echo
        for echo in (b for b in example.document["blocks"] if b["id"] == "channels_channel_model"):
            echo["parameters"]["taps"] = "[1]"
    frames = 600 if scheme == "virtual-fd" else 200
    # Without its relay, two-hop's destination would hear nothing, and count nothing.
    third = {"gain_db": -10} | ({"relay_on": False} if name in LIVE else {})
    # The last step counts no errors, but its SNR needs the mean of some fading draws.
    shown = example.drive(
        ({"snr_db": low}, frames),
        ({"snr_db": high}, frames),
        (third, frames // 2 if scheme == "virtual-fd" else 60),
    )
    for each, snr_db in zip(shown, (low, high), strict=False):
        assert_follows(each, *on_the_curve(scheme, snr_db, frames, **params), slack=0.1)
    assert shown[1]["goodput"] > 1.2 * shown[0]["goodput"]
    assert any(shown[1]["activity"][relay])
    assert any(shown[2]["activity"][relay]) == (name not in LIVE)
    if link in shown[2]["snr_db"]:
        assert shown[1]["snr_db"][link] - shown[2]["snr_db"][link] > 2


def test_the_python_relay_follows_its_threshold(tmp_path):
    steps = {"snr_db": 20, "threshold_db": -10}, {"threshold_db": 20}
    shown = Example("python_node", tmp_path).drive(*((step, 1500) for step in steps))
    for each, threshold_db in zip(shown, (-10, 20), strict=True):
        relay = {"class": f"{ROOT}/examples/own_relay.py:Threshold"}
        nodes = {"relay": relay | {"params": {"threshold_db": threshold_db}}}
        assert_follows(each, *on_the_curve("two-hop", 20, 1500, nodes=nodes))
    shares = [each["activity"]["relay"][1] for each in shown]
    assert shares == pytest.approx([1, np.exp(-1)], abs=0.25)


@pytest.mark.parametrize("name", ["python_node", "station_opened"])
def test_a_slider_moves_the_relay_and_changes_the_law(name, tmp_path):
    example = Example(name, tmp_path)
    example.set("network", gains_db={}, nodes={}, channels="{'all': {'m': 1 - gain_db / 5}}")
    example.set("network", geometry="{'positions': {'relay': [2 + gain_db / 20, 0]}}")
    if name == "station_opened":
        example.set("channel", real_time=False)
    shown = example.drive(({"snr_db": 17, "gain_db": 0}, 300), ({"gain_db": -15}, 300))
    curve = [
        on_the_curve(
            "two-hop",
            17,
            300,
            channels={"all": {"m": m}},
            geometry={"positions": {"relay": [x, 0]}},
        )
        for m, x in ((1, 2), (4, 1.25))
    ]
    for each, point in zip(shown, curve, strict=True):
        assert_follows(each, *point, slack=0.05)
    assert curve[0][0] > curve[1][0] + 0.5


def test_packets_arrive_and_are_sent_again_at_a_low_snr(tmp_path):
    example = Example("packets", tmp_path)
    example.remove("clock")
    example.set("channel", real_time=False)
    tick = "top.sender._post(pmt.intern('generate'), pmt.PMT_T)"
    good, poor = example.drive(({"snr_db": 35}, 40, tick), ({"snr_db": 12}, 60, tick))
    assert "packets wrong" in good["headline"]
    assert good["wrong_frames"] <= 4 < 15 <= poor["wrong_frames"]
    assert example.output.count("pdu length") > 10
    assert good["goodput"] > 0


def test_socket_pdu_blocks_in_place_of_its_ends_carry_udp(tmp_path):
    example = Example("packets", tmp_path)
    with socket.socket(type=socket.SOCK_DGRAM) as here:
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            here.bind(("127.0.0.1", 0))
            inlet = probe.getsockname()
        ends = ("sender", "UDP_SERVER", inlet), ("printer", "UDP_CLIENT", here.getsockname())
        for name, kind, (host, port) in ends:
            example.block(name).update(id="network_socket_pdu", parameters={})
            example.set(name, type=kind, host=host, port=port)
        example.document["blocks"].remove(example.block("clock"))
        example.document["connections"][:3] = [
            ["sender", "pdus", "source", "in"],
            ["destination", "out", "printer", "pdus"],
        ]
        example.compile()
        line, arrived = [sys.executable, tmp_path / "packets.py"], b""
        with subprocess.Popen(line, env=environment()) as flowgraph:
            here.settimeout(0.5)
            try:
                while not arrived and flowgraph.poll() is None:
                    here.sendto(b"through the relay", inlet)
                    with contextlib.suppress(TimeoutError):
                        arrived = here.recv(100)
            finally:
                flowgraph.kill()
    assert arrived == b"through the relay"


def with_a_mistake(folder):
    example = Example("python_node", folder)
    [module] = [block for block in example.document["blocks"] if block["id"] == "epy_module"]
    code = module["parameters"]["source_code"]
    module["parameters"]["source_code"] = code.replace("return ", "return mistyped, ")
    return example


@pytest.mark.parametrize("run_options", ["run", "prompt"])
def test_without_a_window_a_python_nodes_mistake_is_exit_status_1(tmp_path, run_options):
    example = with_a_mistake(tmp_path)
    for block in example.document["blocks"]:
        if block["id"].startswith("variable_qtgui"):
            block.update(id="variable", parameters={"value": block["parameters"]["value"]})
    example.remove("monitor")
    example.document["options"]["parameters"] |= {
        "generate_options": "no_gui",
        "run_options": run_options,
    }
    code = "self._cooprelay_board.has_stopped.wait()"  # only then is Enter pressed
    example.drop("snippet", section="main_after_start", code=code)
    done = example.execute()
    assert done.returncode == 1
    assert done.stderr.endswith("NameError: name 'mistyped' is not defined\n")


def test_a_python_nodes_mistake_is_the_windows_headline(tmp_path):
    [shown] = all_shown(with_a_mistake(tmp_path).attempt(({}, 10**9)).stdout)
    assert shown["headline"].startswith("relay has failed")
    assert "'mistyped' is not defined" in shown["headline"]


def test_a_link_that_falls_silent_and_its_constellation_are_forgotten():
    class Fickle(cooprelay.PythonNode):
        is_sending = True

        def transmit(self, slot):
            return np.ones((self.lanes, 256)) if Fickle.is_sending else None

    network = cooprelay.network("two-hop", 20).replacing({"relay": Fickle})
    flowgraph = cooprelay.LinkFlowgraph(dataclasses.replace(network, lanes=2), 1, range(10**9))
    heard = flowgraph.medium, f"rx{network.index('destination')}"
    nodes = {"destination": Watched(flowgraph.nodes["destination"], heard)}
    watch = Watch(flowgraph.top, network, nodes, [])

    def shows(links, symbols):
        watch.look()
        return list(watch.snr_db()) == links and np.shape(watch.symbols) == (symbols,)

    flowgraph.top.start()
    wait_until(lambda: shows([("relay", "destination")], 512))
    Fickle.is_sending = False
    wait_until(lambda: shows([], 0))
    flowgraph.top.stop()
    flowgraph.top.wait()
    assert watch.activity()[network.index("relay"), 1] < 0.5


def test_a_change_of_the_frames_is_told_to_need_a_new_start(tmp_path):
    example = Example("python_node", tmp_path)
    example.set("network", symbols="256 + int(gain_db)", gains_db={})
    example.drive(({}, 100), ({"gain_db": 5}, 1000))
    assert example.output.count("the new setting has no effect: it changes the nodes") == 1


SLIDE_TOO_FAR = """
from gate import Rounds
from PyQt5 import Qt
import python_node

application, rounds = Qt.QApplication([]), Rounds()
top = python_node.python_node()
top.start()
top.show()
control = top._gain_db_win.d_widget
for value in (-10, 0):
    control.counter.setValue(value)
    application.processEvents()
print(top.gain_db, control.counter.value(), control.range.map_range(control.slider.value()))
if hasattr(top, "monitor"):
    top.monitor.window._look()
    print(top.monitor.window.remark.isVisible() and top.monitor.window.remark.text())
top.set_snr_db(30)  # the other controls still work, and the network plays on
for _ in range(3):
    rounds.play()
print(top.relay.network.gain("source", "relay"), top.relay.network.noise[0])
top.close()
"""


@pytest.mark.parametrize(
    ("has_monitor", "fields", "reason"),
    [
        (False, {"geometry": "{'positions': {'relay': [2 if gain_db else 0, 0]}}"}, "relay"),
        (True, {"first_hop_db": "1 / gain_db"}, "division by zero"),
    ],
    ids=["a relay on its source", "an expression that fails"],
)
def test_a_control_keeps_its_last_valid_value_and_says_so(tmp_path, has_monitor, fields, reason):
    example = Example("python_node", tmp_path)
    example.set("gain_db", value=-20)
    example.set("network", gains_db="{'source>relay': gain_db}", **fields)
    if not has_monitor:
        example.remove("monitor")
    kept, *remark, playing = example.script(SLIDE_TOO_FAR).splitlines()
    assert [*map(float, kept.split())] == [-10] * 3
    [note] = [line for line in example.output.splitlines() if line.startswith("note: ")]
    assert note.startswith("note: gain_db stays at -10.0, because 0.0 is not valid: ")
    assert reason in note
    assert remark == [note.removeprefix("note: ")] * has_monitor
    settings = {name: eval(text, {"gain_db": -10}) for name, text in fields.items()}
    valid = cooprelay.network("two-hop", 30, **settings).changed({"source>relay": -10})
    expected = [valid.gain("source", "relay"), valid.noise[0]]
    assert [*map(float, playing.split())] == pytest.approx(expected)
