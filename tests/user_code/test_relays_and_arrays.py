# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.experiment.loading import load_scenario

RELAY = """
import numpy as np
from gnuradio import cooprelay


class Marked(cooprelay.PythonNode):
    metrics = cooprelay.Reading("mark", "Its parameters")

    def __init__(self, level=1.0, table=None):
        self.level, self.table = level, table

    def open_round(self):
        extra = 0 if self.table is None else sum(np.sum(part).real for part in self.table)
        self.report("mark", np.full(self.lanes, self.level + extra))

    def transmit(self, slot):
        return None
"""
MARKED = "relay.py:Marked"
THREE = {"scheme": "classic", "snr_db": 10, "params": {"relays": 3}, "stop": {"trials": 4}}


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("relay.py").write_text(RELAY)


def levels(network):
    made = {name: getattr(network.block(name), "python_node", None) for name in network.names}
    return {name: node.level for name, node in made.items() if type(node).__name__ == "Marked"}


def marks(results):
    return [row.value for row in results.rows if row.metric.startswith("mark")]


@pytest.mark.parametrize(
    ("nodes", "wanted"),
    [
        ({"relay": MARKED}, {"relay1": 1, "relay2": 1, "relay3": 1}),
        ({"relay2": "stock", "relay": MARKED}, {"relay1": 1, "relay3": 1}),
        (
            {"relay3": {"params": {"level": 5}}, "relay": MARKED},
            {"relay1": 1, "relay2": 1, "relay3": 5},
        ),
    ],
    ids=str,
)
def test_relay_is_every_relay_and_the_more_exact_name_wins(nodes, wanted):
    assert levels(cooprelay.network("classic", 10, nodes=nodes, relays=3)) == wanted
    curves = {"three": {}, "one": {"relays": 1}}
    first = cooprelay.simulate(THREE, nodes=nodes, curves=curves, workers=1, out="out")
    assert marks(first) == [*wanted.values(), 1]
    again = cooprelay.simulate("out/scenario.yaml", workers=1, out="out")
    assert (again.reused_batches, again.rows) == (2, first.rows)


@pytest.mark.parametrize(
    "nodes", [{"relay": MARKED}, {"relay1": MARKED, "relay2": MARKED}], ids=str
)
def test_one_key_sets_all_relays_also_while_their_number_is_swept(nodes):
    sweep = {"relay.level": [2, 3], "relays": [1, 2]}
    results = cooprelay.simulate(THREE, nodes=nodes, sweep=sweep, workers=1)
    assert marks(results.at(relays=1)) == [2, 3]
    assert marks(results.at(relays=2)) == [2, 2, 3, 3]
    assert results.scenario.label_of("relay.level") == "Level"


def test_a_sweep_of_all_relays_spares_one_with_its_own_value_and_can_reach_one_alone():
    nodes = {"relay": MARKED, "relay2": {"params": {"level": 9}}}
    for key, wanted in (("relay.level", [2, 9, 2]), ("relay3.level", [1, 9, 2])):
        assert marks(cooprelay.simulate(THREE, nodes=nodes, sweep={key: 2}, workers=1)) == wanted
    with pytest.raises(cooprelay.InputError, match="unknown node in the sweep 'relay4'"):
        load_scenario(THREE, nodes=nodes, sweep={"relay4.level": 2})


def test_an_annotated_array_is_given_by_its_files_name():
    Path("relay.py").write_text(RELAY.replace("table=None", "table: list[np.ndarray] = ()"))
    np.save("t.npy", [1.0, 2.0])
    assert marks(cooprelay.simulate(with_table(["t.npy", "t.npy"]), workers=1)) == [7]


def test_set_reaches_all_relays_or_one():
    Path("s.yaml").write_text("scheme: classic\nsnr_db: 10\nparams: {relays: 2}\n")
    words = ["simulate", "s.yaml", "--trials", "4", "--workers", "1"]
    together = [f"nodes.relay={MARKED}", "relay.level=4", "relay2.level=6"]
    apart = [f"nodes.relay1={MARKED}", f"nodes.relay2={MARKED}", "relay.level=7"]
    for out, changes, wanted in (("a", together, [4, 6]), ("b", apart, [7, 7])):
        assert main([*words, *(f"--set={each}" for each in changes), "--out", out]) == 0
        assert marks(cooprelay.Results.load(out)) == wanted


def with_table(table):
    return THREE | {"params": {}, "nodes": {"relay": {"class": MARKED, "params": {"table": table}}}}


def test_an_array_reaches_the_node_as_it_was_and_cannot_be_spoilt():
    table = np.arange(6, dtype=np.complex64).reshape(2, 3).T
    point = load_scenario(with_table([table, 0.5])).point("classic", 10)
    given, half = point.network().block("relay1").python_node.table
    assert (given.dtype, given.tolist(), half) == (table.dtype, table.tolist(), 0.5)
    given[:] = table[:] = 0
    assert point.network().block("relay1").python_node.table[0].sum() == 15


def test_a_large_array_goes_to_workers_and_into_a_folder_that_can_move(rng):
    table = rng.random((300, 400))
    results = cooprelay.simulate(with_table(table), workers=2, out="out")
    assert marks(results) == pytest.approx([1 + table.sum()])
    Path("out").rename("moved")
    again = cooprelay.simulate("moved/scenario.yaml", workers=1, out="moved")
    assert (again.reused_batches, again.rows) == (1, results.rows)
    table[150, 200] += 1
    with pytest.raises(cooprelay.InputError, match="relay.table is array-.* there and array-"):
        cooprelay.simulate(with_table(table), workers=1, out="moved")


@pytest.mark.parametrize("written", ["t.npy", "[[1, 2], [3, 4.0]]"])
def test_a_scenario_file_gives_an_array_by_its_file_or_its_values(written):
    Path("sub").mkdir()
    np.save("sub/t.npy", [[1, 2], [3, 4.0]])
    node = f"{{class: ../{MARKED}, params: {{table: {{array: {written}}}}}}}"
    Path("sub/s.yaml").write_text(f"scheme: classic\nsnr_db: 1\nnodes: {{relay: {node}}}\n")
    table = (
        load_scenario("sub/s.yaml").point("classic", 1).network().block("relay1").python_node.table
    )
    assert (table.dtype, table.tolist()) == (float, [[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"array": "objects.npy"}, "must be a .npy file of numbers"),
        ({"array": "several.npz"}, "must be a .npy file of numbers"),
        ({"array": "none.npy"}, "cannot read .*none.npy"),
        ({"array": [[1], [2, 3]]}, "equally long"),
        (np.array(["a", "b"]), "must hold numbers"),
    ],
    ids=str,
)
def test_what_is_no_array_of_numbers_is_refused(table, message):
    np.save("objects.npy", np.array([{}, 1], object))
    np.savez("several.npz", a=[1])
    with pytest.raises(cooprelay.InputError, match=message):
        load_scenario(with_table(table))


def test_a_recording_replays_with_every_relays_class_and_its_array(caplog):
    np.save("t.npy", [1.0, 2.0])
    node = f"{{class: {MARKED}, params: {{table: {{array: t.npy}}}}}}"
    Path("s.yaml").write_text(
        f"scheme: classic\nsnr_db: 20\nmedium: waveform\nparams: {{relays: 2}}\n"
        f"nodes: {{relay: {node}}}\n"
    )
    assert main(["simulate", "s.yaml", "--trials", "4", "--workers", "1", "--record", "kept"]) == 0
    words = ["replay", "kept/relay2.sigmf-meta", "--scenario", "s.yaml"]
    assert main(words) == 0
    assert "in place of the node that was recorded" not in caplog.text
    np.save("t.npy", [1.0, 3.0])
    assert main(words) == 0
    assert "plays relay2, in place of the node that was recorded" in caplog.text
