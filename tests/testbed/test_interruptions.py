# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement keeps what it has counted and says what it lacks, however its nodes end."""

import csv
import json
import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.node.monitor import Monitor
from gnuradio.cooprelay.testbed.node.scoreboard import Scoreboard, send_test_bits

from ..helpers import wait_until
from .network_of_processes import Processes, Timekeeper, without_direct_link, write_testbed

NETWORK = cooprelay.network("two-hop", 30)


class Lab:
    """Nodes in this process, which come and go while the air stands still."""

    def __init__(self, folder, air):
        self.clock, self.running = Timekeeper(air), {}
        self._path, self._air = folder / "t.yaml", air

    def start(self, role, device="", seed=1, signature=b"", network=NETWORK):
        devices = without_direct_link(network)
        devices[role] = f"{devices.get(role, '')},{device}"
        testbed = cooprelay.load_testbed(write_testbed(self._path, network, self._air, devices))
        graph = cooprelay.UhdFlowgraph(network, testbed, [role], signature=signature)
        station, [flow] = graph.stations[role], network.flows
        if role == flow.source:
            send_test_bits(graph.top, station, flow, seed)
        elif role == flow.destination:
            self.board = Scoreboard(graph.top, station, flow, seed)
        self._round_seconds = testbed.air.round_seconds(network)
        self.running[role] = graph
        graph.start()

    def stop(self, role):
        self.running[role].top.stop()
        self.play(1)  # a radio lets go of a burst only once it is sent
        self.running.pop(role).stop()

    def play(self, rounds):
        self.clock.run_for(rounds * self._round_seconds)

    def monitor(self, role):
        return Monitor(self.running[role], role)

    def close(self):
        self.clock.leave()
        for graph in self.running.values():
            graph.stop()


@pytest.fixture
def lab(tmp_path, air):
    with closing(Lab(tmp_path, air)) as opened:
        yield opened


@pytest.fixture
def nodes(tmp_path, air):
    with closing(Processes(tmp_path, air, "two-hop")) as processes:
        processes.set_up(without_direct_link(NETWORK))
        processes.round_seconds = cooprelay.load_testbed(
            tmp_path / "testbed.yaml"
        ).air.round_seconds(NETWORK)
        yield processes


def fer_rows(folder):
    with (folder / "results.csv").open() as table:
        return [row for row in csv.DictReader(table) if row["metric"] == "fer"]


@pytest.mark.parametrize("pause", [0, 30], ids=["at once", "after the others have let go"])
def test_errors_stay_counted_when_the_source_starts_again_and_it_adds_none(lab, pause):
    for role in NETWORK.names:
        lab.start(role)
    lab.play(20)
    lab.stop("relay")
    lab.play(24)
    lab.start("relay")
    lab.play(15)
    before = lab.board.tally()[0].metrics["fer"]
    assert 25 <= before.errors <= 25 + 3  # and the rounds that the relay needs to lock
    for _ in range(2):
        lab.stop("source")
        lab.play(pause)
        lab.start("source")
        lab.play(30)
    after = lab.board.tally()[0].metrics["fer"]
    assert after.errors == lab.board.lost_rounds == before.errors
    assert after.trials >= before.trials + 2 * 15


def test_a_restart_is_no_outage_although_the_first_round_heard_has_a_higher_number(lab):
    lab.start("destination")
    lab.play(60)  # time enough for the rounds that it will seem to have skipped
    lab.start("relay")
    lab.start("source")
    lab.play(10)
    lab.stop("source")
    lab.stop("relay")
    lab.play(3)
    lab.start("source")
    lab.play(50)
    lab.start("relay")
    lab.play(20)
    first, second = lab.monitor("destination").status.runs
    assert second.first_round > first.last_round
    tally = lab.board.tally()[0]
    assert (tally.metrics["fer"].errors, tally.trials > 15) == (0, True)


def test_a_run_of_the_source_that_brought_only_wrong_bits_counts_beside_a_good_one(lab):
    lab.start("destination")
    lab.start("relay")
    for seed in (2, 1):
        lab.start("source", seed=seed)
        lab.play(30)
        lab.stop("source")
        lab.play(20)
    sums = lab.board.tally()[0].metrics["fer"]
    assert 24 <= sums.errors <= 30
    assert 24 <= sums.trials - sums.errors <= 30


def test_a_start_of_the_source_that_ends_before_the_relay_has_joined_is_not_counted(lab):
    start = partial(lab.start, network=cooprelay.network("dd-ofdm", 30))
    start("destination", "path_db.source=-20")
    start("relay")
    start("source")
    lab.play(30)
    for role in ("source", "relay"):
        lab.stop(role)
    lab.play(20)
    before = lab.board.tally()[0]
    start("source")
    lab.play(8)
    assert len(lab.monitor("destination").status.runs) == 2
    assert lab.board.tally()[0] == before
    lab.play(20)  # by now the relay is missing, and not just late
    assert lab.board.tally()[0].trials >= before.trials + 24


def test_signatures_cross_a_relay_both_ways(lab):
    signatures = {name: bytes([index + 1] * 15) for index, name in enumerate(NETWORK.names)}
    for role, signature in signatures.items():
        lab.start(role, signature=signature)
    lab.play(16)
    for role in signatures:
        heard = map(bytes, lab.monitor(role).status.signatures)
        assert dict(zip(NETWORK.names, heard, strict=True)) == signatures | {role: b""}
    assert lab.board.tally()[0].metrics["fer"].errors == 0


def test_a_node_with_another_schedule_is_named(lab):
    lab.start("source", network=cooprelay.network("two-hop", 30, symbols=1000))
    lab.start("relay")
    lab.play(6)
    assert "source has differed from this node in its schedule" in lab.monitor("relay").line([])


def test_a_source_with_another_seed_is_named_through_the_relay_and_its_point_is_not_valid(nodes):
    nodes.start(destination=["--rounds", "20"], relay=[], source=["--seed", "2"])
    nodes.clock.leave()
    assert nodes.finish("destination")["differences"] == {"source": ["seed"]}
    assert "source has differed from this node in its seed" in nodes.output("destination")
    [row] = fer_rows(nodes.folder / "destination")
    assert row["curve"] == "two-hop (not valid: source differed)"
    assert nodes.finish("source", signal.SIGINT)["differences"].keys() == {"relay", "destination"}


def test_a_killed_destination_has_saved_what_it_had_counted_and_its_next_run_adds_to_that(nodes):
    def wait_for_two_lines():
        """The air stands still, so the second has seen all rounds."""
        lines = nodes.output("destination").count("\n")
        wait_until(lambda: nodes.output("destination").count("\n") >= lines + 2)

    folder = nodes.folder / "destination"
    nodes.start(destination=[], relay=[], source=[])
    nodes.clock.run_for(20 * nodes.round_seconds)
    wait_until(lambda: (folder / "results.csv").exists())
    nodes.running["relay"].kill()
    nodes.running["relay"].wait()
    nodes.clock.run_for(10 * nodes.round_seconds)
    nodes.start(relay=[])
    nodes.clock.run_for(20 * nodes.round_seconds)
    wait_for_two_lines()
    nodes.running["destination"].kill()
    nodes.running["destination"].wait()
    [row] = fer_rows(folder)
    assert 10 <= int(row["errors"]) <= 10 + 3
    assert 50 - 6 <= int(row["trials"]) <= 50
    assert cooprelay.Results.load(folder).curve(row["curve"], "fer")[0].errors == int(row["errors"])

    nodes.start(destination=["--rounds", "20"])
    nodes.clock.leave()
    nodes.finish("destination")
    killed, whole = map(json.loads, (folder / "nodes.jsonl").read_text().splitlines())
    assert (killed["ended"], whole["ended"]) == (None, "rounds")
    totals = [sum(int(each[key]) for each in fer_rows(folder)) for key in ("errors", "trials")]
    assert totals == [int(row["errors"]), killed["counted_rounds"] + whole["counted_rounds"]]


def test_a_node_counts_on_while_its_disk_is_full_and_saves_once_there_is_room(nodes):
    own_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    own_disk += ['mount -t tmpfs -o size=1m none destination && exec "$@"', "-"]
    (nodes.folder / "destination").mkdir()
    if subprocess.run([*own_disk, "true"], cwd=nodes.folder, check=False).returncode:
        pytest.skip("the kernel refuses a namespace")
    nodes.wrappers["destination"] = own_disk
    nodes.start(destination=[], relay=[], source=[])
    disk = Path(f"/proc/{nodes.running['destination'].pid}/cwd/destination")
    nodes.clock.run_for(20 * nodes.round_seconds)
    wait_until(lambda: (disk / "results.csv").exists())

    def is_told():
        """A save that is under way may free some room, so the disk is filled again and again."""
        with suppress(OSError), (disk / "filler").open("ab") as filler:
            filler.write(bytes(2**20))
        return "The node goes on" in nodes.output("destination")

    wait_until(is_told)
    nodes.clock.run_for(30 * nodes.round_seconds)
    assert int(fer_rows(disk)[0]["trials"]) <= 20
    (disk / "filler").unlink()
    wait_until(lambda: int(fer_rows(disk)[0]["trials"]) >= 50 - 6)
    assert nodes.output("destination").count("The node goes on") == 1


def test_a_closed_terminal_ends_a_node_as_ctrl_c_does_but_not_one_under_nohup(nodes):
    def start_in_a_terminal(role, *prefix):
        words = f"-m gnuradio.cooprelay node two-hop --testbed testbed.yaml --role {role}"
        line = [*prefix, sys.executable, *words.split(), "--out", role]
        terminal, device = pty.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), device)
        process = subprocess.Popen(["setsid", "--ctty", *line], cwd=nodes.folder, **streams)
        nodes.running[role] = process
        nodes._all.append(process)
        os.close(device)
        wait_until(lambda: (nodes.folder / role / f"{role}-running.json").exists())
        return terminal

    os.close(start_in_a_terminal("source", "nohup"))
    terminal = start_in_a_terminal("destination")
    nodes.start(relay=[])
    nodes.clock.run_for(20 * nodes.round_seconds)
    os.close(terminal)
    nodes.clock.leave()
    log = nodes.finish("destination")
    [row] = fer_rows(nodes.folder / "destination")
    assert (log["ended"], int(row["trials"])) == ("stopped", log["counted_rounds"])
    assert log["counted_rounds"] >= 14
    assert (nodes.folder / "destination/curves.png").exists()
    assert nodes.running["source"].poll() is None


def test_a_run_that_ends_short_of_its_rounds_says_so(nodes):
    nodes.start(destination=["--rounds", "500"], relay=[], source=["--rounds", "20"])
    nodes.clock.leave()
    assert nodes.finish("destination")["ended"] == "silence"
    assert nodes.finish("source")["ended"] == "rounds"
    early = r"stopped after \d+ rounds of 500, which is early: the network fell silent"
    assert re.search(early, nodes.output("destination"))
    assert "The network fell silent and did not come back" in nodes.output("destination")
    assert "early" not in nodes.output("source")


def test_a_run_that_is_too_short_to_settle_is_not_valid(nodes):
    nodes.start(destination=["--rounds", "2"], relay=[], source=[])
    nodes.clock.run_for(5 * nodes.round_seconds)
    nodes.running["source"].kill()
    nodes.clock.leave()
    nodes.finish("destination")
    [row] = fer_rows(nodes.folder / "destination")
    assert row["curve"] == "two-hop (not valid: too short)"


@pytest.mark.parametrize(
    ("role", "words", "status", "said"),
    [
        ("source", "--duration 0.5", 0, "source: stopped after"),
        ("source", "--duration 0.5 --rounds 1e6", 0, "early: its --duration was over"),
        ("destination", "--duration 0.5", 1, "no round of the network was heard"),
        ("source", "--give-up 0.5", 1, "source heard no other node in 0.5 s"),
        ("relay", "--give-up 0.5", 1, "relay heard no other node in 0.5 s"),
        ("destination", "--give-up 0.5", 1, "destination heard no other node in 0.5 s"),
        ("relay", "--give-up 0", 2, "--give-up is"),
    ],
)
def test_a_lone_node_ends_when_it_was_told_to(tmp_path, air, capsys, role, words, status, said):
    path = write_testbed(tmp_path / "t.yaml", NETWORK, air)
    given = [f"--role={role}", f"--testbed={path}", f"--out={tmp_path / 'out'}", *words.split()]
    assert main(["node", "two-hop", *given]) == status
    assert said in "".join(capsys.readouterr())


def test_nodes_that_hear_each_other_do_not_give_up_and_end_after_their_duration(nodes):
    words = [
        "--give-up",
        str(10 * nodes.round_seconds),
        "--duration",
        str(30 * nodes.round_seconds),
    ]
    nodes.start(destination=words, relay=words, source=words)
    nodes.clock.run_for(31 * nodes.round_seconds)
    nodes.clock.leave()
    for role in NETWORK.names:
        log = nodes.finish(role)
        assert (log["ended"], log["rounds"] >= 28) == ("duration", True)
