# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes that a testbed starts itself: `node --campaign`, `--json` and `merge`."""

import json
import shutil
import signal
from pathlib import Path

import pytest
from gnuradio.cooprelay.cli import main

from ..helpers import ROOT, command, start_command
from .lab import DIRECT, SNR_DB, TWO_CURVES, column, log, rows, write_lab

ROLES = "source", "destination", "relay1"


def start(role, *words):
    return start_command(
        "node", *words, "--role", role, "--testbed", "lab.yaml", "--out", role, "--json"
    )


def events(process):
    return (json.loads(line) for line in process.stdout)


def run_until_each_has_played(points, roles, *words):
    """A busy host may be late for a visit, so the nodes go on until all have played each point."""
    nodes = {role: start(role, *words, "--trials", 10**6, "--dwell", 4) for role in roles}
    try:
        assert [next(events(node))["event"] for node in nodes.values()] == ["ready"] * len(roles)
        played = set()
        for event in events(nodes["destination"]):
            late = {x["visit"] for role in roles for x in log(role, role) if x["ended"] != "done"}
            whole = [x for x in log(folder="destination")[:-1] if x["counted_rounds"]]
            began = max([x["visit"] for role in roles for x in log(role, role)[:1]], default="")
            played = {
                (x["curve"], *x["place"].values())
                for x in whole
                if x["visit"] not in late and x["visit"] >= began
            }
            if len(played) == points and event["event"] == "status":
                break
    finally:
        for node in nodes.values():
            node.send_signal(signal.SIGTERM)
        outputs = [node.communicate() for node in nodes.values()]
    for node, (output, said) in zip(nodes.values(), outputs, strict=True):
        assert node.returncode == 0 and '"ended": "stopped"' in output.splitlines()[-1], said


def merge(*words):
    return main(["merge", *words, "--out", "out", "--workers", "1"])


def test_nodes_follow_the_plan_by_the_clock_and_their_folders_are_merged(capsys, caplog):
    write_lab(speed=1)
    run_until_each_has_played(4, ROLES, *TWO_CURVES, "--sweep", "tx_gain=0,4")
    assert merge("source", "destination") == 0
    assert {row["curve"] for row in rows()} == {"direct"}
    assert "because relay1 did not play all of them" in caplog.text
    assert merge(*ROLES) == 0
    assert column("snr_db") == pytest.approx([SNR_DB, SNR_DB + 4] * 2, abs=0.6)
    assert float(rows()[3]["snr_db.source>relay1"]) == pytest.approx(SNR_DB + 4, abs=0.6)
    direct, _, relayed, _ = column("value", "ber")
    assert direct > 1.5 * relayed > 0
    assert column("simulated", "ber")[0] == pytest.approx(direct, rel=0.5)
    before = rows()
    with Path("source/nodes.jsonl").open("a") as damaged:
        damaged.write('{"code": 1}\n[1]\n{"started": "2027')
    assert merge(*ROLES) == 0 and rows() == before
    assert caplog.text.count("is damaged") == 3
    assert merge("nowhere") == 2 and "nowhere" in capsys.readouterr().err


def test_merge_runs_own_code_only_if_it_is_named(capsys):
    shutil.copy(ROOT / "examples/own_relay.py", ".")
    roles = "source", "destination", "relay"
    write_lab(speed=1, names=roles)
    words = "two-hop", "--set", "nodes.relay=own_relay.py:Threshold", "--curve", "equal*"
    run_until_each_has_played(1, roles, *words, "--sweep", "tx_gain=3")
    assert merge(*roles) == 2
    assert "add --scenario source/scenario.yaml" in capsys.readouterr().err
    assert merge(*roles, "--scenario", "source/scenario.yaml") == 0
    assert column("snr_db") == pytest.approx([SNR_DB + 3], abs=0.6) and rows()[0]["simulated"]


def test_a_node_ends_by_itself_when_its_turns_are_over():
    write_lab(speed=1)
    node = start("source", *DIRECT, "--trials", 1, "--dwell", 4)
    output, said = node.communicate()
    ready, *_, end = lines = [json.loads(line) for line in output.splitlines()]
    assert (node.returncode, ready["visits"], end["ended"]) == (0, 2, "done"), said
    assert sum(line["event"] == "visit" for line in lines) == 2 and "source: ready" in said


def test_a_single_run_gives_its_status_as_json_too():
    write_lab(speed=1)
    node = start("source", "two-hop", "--duration", 2.5)
    output, said = node.communicate()
    lines = [json.loads(line) for line in output.splitlines()]
    assert [line["event"] for line in lines] == ["ready", *["status"] * (len(lines) - 2), "end"]
    assert lines[-1]["ended"] == "duration" and lines[-1]["rounds"] > lines[1]["rounds"] > 0
    assert "stopped after" in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--role", "source", "--dwell", "1"], "these rounds need at least 4 seconds"),
        (["--role", "relay1", "--campaign"], "unknown role 'relay1'"),
        (["--role", "source", "--campaign", "--tx-gain", "3"], "--tx-gain is for a single run"),
    ],
)
def test_bad_input_gets_one_message(words, message):
    write_lab()
    done = command("node", *DIRECT, "--testbed", "lab.yaml", *words)
    assert done.returncode == 2 and message in done.stderr
