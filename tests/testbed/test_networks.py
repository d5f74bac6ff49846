# SPDX-License-Identifier: GPL-3.0-or-later
"""Several flows, queues and hops on virtual radios."""

import csv
from signal import SIGINT

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main

from ..manual import GALLERY, written
from ..media.test_hops import carried
from ..model.test_flows import TO_ONE_USER
from .network_of_processes import Processes, write_testbed


@pytest.mark.parametrize(
    ("name", "words"),
    [("noma", ["--flow=near"]), ("noma", ["--flow=far"]), ("chain", []), ("buffered", [])],
)
def test_a_file_arrives(tmp_path, name, words):
    assert carried(tmp_path, str(GALLERY / f"{name}.py"), 5000, "--testbed=virtual", *words)


def test_radios_that_do_not_hear_themselves_find_their_delays_along_a_chain(tmp_path, air, capsys):
    scheme = str(GALLERY / "chain.py")
    network = cooprelay.network(scheme, 30, hops=4)
    deaf = {name: f"path_db.{name}=off" for name in network.names}
    path = write_testbed(tmp_path / "t.yaml", network, air, deaf, lanes=4)
    assert carried(tmp_path, scheme, 3000, f"--testbed={path}", "--set=hops=4")
    assert "could not find" not in capsys.readouterr().err


@pytest.fixture
def run_nodes(tmp_path, air):
    """Start each role as a process, and wait for those that end by themselves."""
    started = []

    def run(scheme, ending, **words):
        started.append(nodes := Processes(tmp_path, air, str(scheme)))
        nodes.set_up()
        nodes.start(**{role: words.get(role, []) for role in nodes.network.names})
        nodes.clock.leave()
        logs = {role: nodes.finish(role) for role in ending}
        return nodes, logs | {
            x: nodes.finish(x, SIGINT) for x in nodes.network.names if x not in ending
        }

    yield run
    for nodes in started:
        nodes.close()


def measured(folder):
    with (folder / "results.csv").open() as table:
        return {row["metric"]: float(row["value"]) for row in csv.DictReader(table)}


def test_one_user_gets_a_file_while_the_other_measures(run_nodes, tmp_path):
    (tmp_path / "in").write_bytes(data := np.random.default_rng(1).bytes(1500))
    nodes, logs = run_nodes(
        GALLERY / "noma.py",
        ["far", "source"],
        source=["--send=in", "--flow=far"],
        far=["--receive=out", "--flow=far"],
    )
    assert (tmp_path / "out").read_bytes() == data
    assert measured(tmp_path / "near")["ber.near"] < 0.01
    assert [log["differences"] for log in logs.values()] == [{}] * 3


def test_a_destination_measures_each_flow_that_ends_there(run_nodes, tmp_path):
    spoilt = "return self.bits", 'return self.bits | {"voice": ~self.bits["voice"]}'
    run_nodes(written(tmp_path, "downlink", *TO_ONE_USER, *spoilt), ["tv"], tv=["--rounds=40"])
    assert measured(tmp_path / "tv") == {
        "ber.video": 0,
        "fer.video": 0,
        "ber.voice": 1,
        "fer.voice": 1,
    }


def test_a_destination_measures_delay_throughput_and_its_readings(run_nodes, tmp_path):
    """Every other frame fails its CRC here, and so comes a round late."""
    additions = {
        "crc_passes(self.bits)": " * (self.round_number % 2 == 1)",
        "class Destination(cr.PythonNode):": '\n    metrics = [cr.Reading("level", "L")]',
    }
    changes = [text for old, more in additions.items() for text in (old, old + more)]
    changes += ["is_new = ", 'self.report("level", np.full(self.lanes, -7)); is_new = ']
    scheme = written(tmp_path, "arq", *changes)
    nodes, _ = run_nodes(scheme, ["destination"], destination=["--rounds=120"])
    by_hand = {"ber": 0, "fer": 0, "delay": 1, "throughput": 256 / 136 / 2, "level": -7}
    assert measured(tmp_path / "destination") == pytest.approx(by_hand, rel=0.03)
    assert "those of the frames that were delivered" in nodes.output("destination")


def test_another_seed_is_noticed_across_four_hops(run_nodes, tmp_path):
    (tmp_path / "in").write_bytes(bytes(100))
    (scheme := tmp_path / "long.py").write_text(
        (GALLERY / "chain.py").read_text().replace("cr.parameter(3,", "cr.parameter(4,")
    )
    ends = {"source": ["--rounds=60"], "destination": ["--rounds=60", "--seed=2"]}
    _, logs = run_nodes(scheme, ends, **ends)
    assert logs["source"]["differences"] == {"destination": ["seed"]}


def test_a_node_refuses_a_flow_that_is_not_its_own(capsys):
    line = ["node", str(GALLERY / "noma.py"), "--testbed=virtual", "--role"]
    assert main([*line, "near", "--flow=far"]) == 2
    assert "so near is neither of its ends" in capsys.readouterr().err
    assert main([*line, "source", "--flow=far", "--flow=near"]) == 2
    assert "one flow in each direction" in capsys.readouterr().err
