# SPDX-License-Identifier: GPL-3.0-or-later
"""Several flows and long trials, on a canvas that was empty."""

import numpy as np
import pytest

from ..manual import GALLERY, written
from .flowgraphs import Example

RUN = "import drawn; top = drawn.drawn(); top.run(); "


def canvas_of(folder, name, **fields):
    example = Example("drawn", folder, empty=True)
    example.drop(
        "cooprelay_own_network", "network", scheme=GALLERY / f"{name}.py", snr_db=30, **fields
    )
    return example


@pytest.mark.parametrize(
    ("name", "nodes", "flow"),
    [
        ("noma", ["source", "near", "far"], "far"),
        ("buffered", ["source", "relay1", "relay2", "destination"], ""),
        ("chain", ["source", "relay1", "relay2", "destination"], ""),
    ],
)
def test_stations_carry_a_file(tmp_path, name, nodes, flow):
    (tmp_path / "in").write_bytes(data := np.random.default_rng(1).bytes(1500))
    example = canvas_of(tmp_path, name)
    example.drop("cooprelay_air_channel", real_time=False)
    for node in nodes:
        is_end = node in (nodes[0], nodes[-1])
        example.drop(
            "cooprelay_station",
            node,
            node=node,
            **{"traffic": "byte stream", "flow": flow} if is_end else {},
        )
        example.wire(node, example.drop("cooprelay_front_end"), node)
    example.drop("blocks_file_source", "reading", file="in", type="byte", repeat=False)
    example.drop("blocks_file_sink", "writing", file="out", type="byte")
    example.wire("reading", "source.bytes_in")
    example.wire(f"{nodes[-1]}.bytes_out", "writing")
    done = example.execute()
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "out").read_bytes() == data


def test_an_own_node_has_a_port_for_each_flow(tmp_path):
    example = canvas_of(tmp_path, "noma", channels={"all": {"fading": "none"}})
    example.drop("cooprelay_link_medium", "medium", nodes=3, rounds=20)
    for number, node in enumerate(["source", "near", "far"]):
        example.drop(
            "cooprelay_own_node", node, node=node, role="destination" if number else "source"
        )
        example.wire(f"medium.rx{number}", f"{node}.rx")
        example.wire(f"{node}.tx", f"medium.tx{number}")
    for number, node in enumerate(["near", "far"]):
        bits = f"network.flows[{number}].bits"
        payload = example.drop("cooprelay_random_payload", bits=bits, flow=number)
        counter = example.drop("cooprelay_error_counter", f"at_{node}", bits=bits)
        example.wire("source.request", f"{payload}.request")
        for sink in (f"source.payload{number}", f"{counter}.sent"):
            example.wire(f"{payload}.payload", sink)
        example.wire(f"{node}.decided", f"{counter}.decided")
    shown = example.script(
        RUN + "print([(x.rounds(), sum(x.errors())) for x in (top.at_near, top.at_far)])"
    )
    assert shown.strip() == "[(20, 0), (20, 0)]"


def test_the_monitor_counts_late_frames_on_the_link_medium(tmp_path):
    example = Example("python_node", tmp_path)
    example.remove("network", "my_relay", "source", "relay", "destination")
    example.drop("cooprelay_own_network", "network", scheme=written(tmp_path, "arq"), snr_db=10)
    example.set("medium", nodes=2)
    for number, node in enumerate(["source", "destination"]):
        example.drop("cooprelay_own_node", node, node=node, role=node)
        example.wire(f"medium.rx{number}", f"{node}.rx")
        example.wire(f"{node}.tx", f"medium.tx{number}")
    example.wire("source.request", "payload.request")
    example.wire("payload.payload", "source.payload")
    [shown] = example.drive(({}, 200))
    assert shown["frames"] >= 200
    assert (shown["wrong_bits"], shown["wrong_frames"]) == (0, 0)
