# SPDX-License-Identifier: GPL-3.0-or-later
"""Every GRC definition is documented, in its place, and makes a block with the ports it shows."""

import subprocess
import sys

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import cooprelay, gr
from gnuradio.cooprelay import schemes

from .canvas import flowgraphs
from .canvas.flowgraphs import Example, environment
from .helpers import ROOT, complex_normal, feed, measure, pdu

DEFINITIONS = {
    path: yaml.safe_load(path.read_text()) for path in sorted(ROOT.glob("grc/*/*.block.yml"))
}


@pytest.fixture
def platform():
    return flowgraphs.platform()


def port_names(ports):
    return {pmt.symbol_to_string(pmt.vector_ref(ports, i)) for i in range(pmt.length(ports))} - {
        "system"
    }


@pytest.mark.parametrize("path", DEFINITIONS, ids=lambda path: path.name.removesuffix(".block.yml"))
def test_a_definition_makes_its_block_from_the_defaults(platform, path):
    definition = DEFINITIONS[path]
    assert path.name == f"{definition['id']}.block.yml"
    assert definition["category"].startswith("[Cooperative Relaying]/")
    assert len(definition["documentation"]) > 40

    folder = path.parent.name.replace("_", "-")
    scheme = folder if folder in schemes.NAMES else schemes.NAMES[0]
    flowgraph = platform.make_flow_graph()
    flowgraph.options_block.params["id"].set_value("top")
    flowgraph.new_block(f"cooprelay_{scheme.replace('-', '_')}_network").params["id"].set_value(
        "network"
    )
    block = flowgraph.new_block(definition["id"])
    block.params["id"].set_value("tested")
    for _ in range(2):  # variables are known from the second pass on
        flowgraph.rewrite()
    flowgraph.validate()
    assert [
        message for element, message in block.iter_error_messages() if not element.is_port
    ] == []

    if "need_qt_gui" in definition["flags"]:  # tests/canvas gives it a screen
        return
    names = {"network": cooprelay.network(scheme, 15), "self": gr.top_block()}
    exec(block.templates.render("imports"), names)
    exec(
        block.templates.render("var_make") or f"tested = {block.templates.render('make').strip()}",
        names,
    )
    if not block.is_variable and "not_dsp" not in definition["flags"]:
        shown = {
            port.key
            for port in (*block.sinks, *block.sources)
            if port.domain == "message" and not port.optional
        }
        made = names["tested"].to_basic_block()
        if "station" not in definition["id"]:  # a hierarchical block does not list its ports
            has = port_names(made.message_ports_in()) | port_names(made.message_ports_out())
            assert shown <= has


def reception(rng, senders=(0,), length=8, slot=0):
    known = [
        {"node": node, "antennas": 1, "bins": 1, "channel": complex_normal(rng, 1)}
        | {"active": np.ones(1, np.uint8), "control": np.full(1, -4, np.float32)}
        for node in senders
    ]
    at = {"round": 0, "slot": slot, "lanes": 1, "antennas": 1, "length": length}
    return pdu(complex_normal(rng, length), noise=0.5, senders=known, **at)


def soft_nc(alpha):
    return cooprelay.network("soft-nc", 5, p=11, training_frames=8, alpha=alpha)


# By block: the field that a variable drives, two values of that variable, and an input.
SETTERS = {
    "ofdm_modulator": ("power", (1, 4), lambda rng: pdu(complex_normal(rng, 1024))),
    "soft_demapper": ("noise", (1, 4), lambda rng: pdu(complex_normal(rng, 8))),
    "joint_map_detector": ("error_share", (0, 0.4), lambda rng: reception(rng, (0, 2))),
    "soft_nc_llr_former": (
        "network",
        (soft_nc(1), soft_nc(9)),
        lambda rng: reception(rng, (2,), 275, 2),
    ),
}


@pytest.mark.parametrize("name", SETTERS)
def test_a_stages_live_setting_acts_as_if_it_had_been_made_so(platform, rng, caplog, name):
    field, (before, after), message = SETTERS[name]
    flowgraph = platform.make_flow_graph()
    block = flowgraph.new_block(f"cooprelay_{name}")
    block.params["id"].set_value("tested")
    block.params[field].set_value("moved")
    flowgraph.rewrite()
    message, top = message(rng), type("Top", (), {})()

    def made(value):
        return eval(block.templates.render("make"), {"cooprelay": cooprelay, "moved": value})

    top.tested = made(before)
    [callback] = block.get_callbacks()
    exec(callback, {"self": top, "moved": after, "cooprelay": cooprelay})
    if field != "network":
        exec(callback, {"self": top, "moved": -1, "cooprelay": cooprelay})
        assert "keeps its last value, because -1 is not valid" in caplog.text
    port = "relay" if name == "joint_map_detector" else "out"
    [old], [new], [moved] = (
        feed(each, [message], output=port) for each in (made(before), made(after), top.tested)
    )
    assert not np.allclose(old[1], new[1])
    np.testing.assert_array_equal(moved[1], new[1])


def test_a_variable_reaches_the_power_split_and_restarts_an_error_counter(tmp_path):
    example = Example("dd_ofdm_stages", tmp_path)
    example.set("counter", restart_with="network")
    example.set("medium", rounds=0)
    script = """
from gate import Rounds
import dd_ofdm_stages
rounds = Rounds()
top = dd_ofdm_stages.dd_ofdm_stages(snr_db=0)
top.start()
while top.counter.rounds() < 300:
    rounds.play()
gamma, counted = top.gamma, top.counter.rounds()
top.set_snr_db(20)
assert top.counter.rounds() < counted and top.gamma != gamma
while top.counter.rounds() < 3000:
    rounds.play()
print(top.counter.rates()[1])
top.stop()
top.wait()
"""
    expected = measure("dd-ofdm", 20, 3000, "fer").value
    assert float(example.script(script)) == pytest.approx(expected, abs=0.05)


def test_every_live_setting_is_among_those_tried():
    """tests/canvas moves the networks, all blocks that follow one, and a radio's gains."""
    callbacks = {
        each["id"].removeprefix("cooprelay_"): each["templates"]["callbacks"]
        for each in DEFINITIONS.values()
        if "callbacks" in each["templates"]
    }
    own = {
        name
        for name, calls in callbacks.items()
        if calls != ["set_network(${network})"] and not name.endswith("_network")
    }
    assert own == {*SETTERS, "power_allocation", "error_counter", "radio"}


def flowgraph_of_nodes(platform, network, nodes):
    """Wire a source, a destination and a relay to the medium, as a user would on the canvas."""
    flowgraph = platform.make_flow_graph()
    options = {"id": "own", "generate_options": "no_gui", "run_options": "run"}

    def add(block, **fields):
        for key, value in fields.items():
            block.params[key].set_value(value)
        return block

    def new(kind, name, **fields):
        return add(flowgraph.new_block(f"cooprelay_{kind}"), id=name, **fields)

    add(flowgraph.options_block, **options)
    new(network[0], "network", **network[1])
    blocks = {name: new(kind, name, **fields) for name, (kind, fields) in nodes.items()}
    blocks["medium"] = new("link_medium", "medium", rounds="4000", lanes="100")
    blocks["payload"] = new("random_payload", "payload")
    blocks["counter"] = new("error_counter", "counter")
    for _ in range(2):
        flowgraph.rewrite()
    wires = ["source.request>payload.request", "payload.payload>source.payload"]
    wires += ["payload.payload>counter.sent", "destination.decided>counter.decided"]
    for index, name in enumerate(nodes):
        wires += [f"{name}.tx>medium.tx{index}", f"medium.rx{index}>{name}.rx"]
    for (one, out), (other, into) in ([end.split(".") for end in w.split(">")] for w in wires):
        flowgraph.connect(blocks[one].get_source(out), blocks[other].get_sink(into))
    return flowgraph


ROLES = ("source", "destination", "relay")


@pytest.mark.parametrize("is_whole_scheme", [True, False])
def test_a_users_file_runs_in_a_compiled_flowgraph(platform, tmp_path, is_whole_scheme):
    if is_whole_scheme:
        scheme, changes = f"{ROOT}/examples/own_scheme.py", {"threshold_db": 100}
        network = "own_network", {"scheme": scheme, "params": repr(changes)}
        nodes = {role: ("own_node", {"node": role, "role": role}) for role in ROLES}
    else:
        scheme = "two-hop"
        changes = {"nodes": {"relay": f"{ROOT}/examples/own_relay.py:Threshold"}}
        network = "two_hop_network", {"nodes": repr(changes["nodes"])}
        nodes = {role: (f"two_hop_{role}", {}) for role in ROLES}
    platform.save_flow_graph(tmp_path / "own.grc", flowgraph_of_nodes(platform, network, nodes))
    run = {"cwd": tmp_path, "env": environment(), "capture_output": True, "text": True}
    assert platform.load_and_generate_flow_graph(str(tmp_path / "own.grc"), str(tmp_path))[1]
    script = "import own; top = own.own(); top.run(); print(top.counter.errors()[0])"
    errors = int(subprocess.run([sys.executable, "-c", script], check=True, **run).stdout)
    same = cooprelay.LinkFlowgraph(cooprelay.network(scheme, 15, **changes), 1, range(4000))
    assert errors == same.run()["ber"].errors.sum() > 0


@pytest.mark.parametrize(
    ("kind", "fields", "taps"),
    [
        ("convolutional", {"polynomials": '["65", "0o57"]'}, [0o65, 0o57]),
        ("convolutional", {"polynomials": "[0o65, 0o57]"}, [0o65, 0o57]),
        ("concatenated", {"polynomials": "7, 5"}, [7, 5]),
        ("trellis", {"polynomials": '["13", "15"]', "feedback": '"13"'}, [0o13, 0o15]),
        ("trellis", {"polynomials": "2", "feedback": "3"}, [2]),
        ("trellis", {"feedback": '"7"'}, None),
        ("convolutional", {"polynomials": "[79, -109]"}, None),
    ],
)
def test_a_code_variable_takes_octal_strings_and_integers(platform, kind, fields, taps):
    flowgraph = platform.make_flow_graph()
    block = flowgraph.new_block(f"cooprelay_{kind}_code")
    for name, text in (fields | {"id": "code"}).items():
        block.params[name].set_value(text)
    flowgraph.rewrite()
    flowgraph.validate()
    assert block.is_valid() == (taps is not None)
    if taps:
        names = {"cooprelay": cooprelay, "self": type("Top", (), {})()}
        exec(block.templates.render("var_make"), names)
        assert names["code"].polynomials == taps
