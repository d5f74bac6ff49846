# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay node`, with a process for each node. Times are the air's, never the wall's."""

import csv
import re
import shutil
from contextlib import closing
from pathlib import Path
from signal import SIGINT, SIGTERM

import pytest
from gnuradio import cooprelay

from ..helpers import ROOT, wait_until
from .network_of_processes import Processes, without_direct_link

# dd-ofdm carries a packet in a round: 20 kB take 21, their size and their checksum two more.
PACKETS = 23
ROUND_SECONDS = 0.0713


@pytest.fixture
def nodes(tmp_path, air):
    processes = Processes(tmp_path, air)
    yield processes
    processes.close()


@pytest.fixture
def data(tmp_path, rng):
    sent = rng.bytes(20_000)
    (tmp_path / "in").write_bytes(sent)
    return sent


SEND, RECEIVE = ["--send", "in"], ["--receive", "out"]


def test_an_overflow_and_late_bursts_lose_only_their_rounds(nodes, data):
    devices = without_direct_link(nodes.network)
    devices["source"] += ",late_bursts=19"
    devices["destination"] += ",overflows=0.75"
    nodes.set_up(devices | {"relay": "late_bursts=31"})
    nodes.start(destination=RECEIVE, relay=[], source=SEND)
    nodes.clock.leave()
    source, destination = nodes.finish("source"), nodes.finish("destination")
    relay = nodes.finish("relay", SIGTERM)

    assert (nodes.folder / "out").read_bytes() == data
    assert (source["late_bursts"], relay["late_bursts"], destination["overflows"]) == (1, 1, 1)
    assert list(destination["snr_db"]) == ["relay"]
    assert source["packets"] == PACKETS
    assert PACKETS < source["busy_rounds"] <= PACKETS + 3 + 3  # the faults, and locking
    assert "late bursts: 1; the host answered after their time" in nodes.output("relay")
    assert "overflows: 1; the host read too slowly" in nodes.output("destination")


def test_a_scheme_of_ones_own_carries_a_file_and_is_measured_in_three_processes(tmp_path, air, rng):
    scheme = shutil.copy(ROOT / "examples/own_scheme.py", tmp_path)
    (tmp_path / "in").write_bytes(data := rng.bytes(3000))
    for destination, source in ((RECEIVE, SEND), (["--rounds", "20"], [])):
        with closing(Processes(tmp_path, f"{air}-{len(source)}", scheme)) as nodes:
            nodes.set_up(without_direct_link(nodes.network), lanes=8)
            nodes.start(destination=destination, relay=[], source=source)
            nodes.clock.leave()
            assert list(nodes.finish("destination")["snr_db"]) == ["relay"]
    assert (tmp_path / "out").read_bytes() == data
    Path(scheme).unlink()
    rows = cooprelay.Results.load(tmp_path / "destination").rows
    assert [(row.metric, row.value < 0.1) for row in rows] == [("ber", True), ("fer", True)]


def test_a_killed_relay_costs_only_the_time_that_it_is_away(nodes, data):
    nodes.set_up(without_direct_link(nodes.network))
    nodes.start(destination=RECEIVE, relay=[], source=SEND)
    nodes.clock.run_for(10 * ROUND_SECONDS)
    nodes.running["relay"].kill()
    nodes.clock.run_for(25 * ROUND_SECONDS)
    assert not (nodes.folder / "out").exists()
    nodes.start(relay=[])
    nodes.clock.leave()
    source = nodes.finish("source")
    nodes.finish("destination")
    assert (nodes.folder / "out").read_bytes() == data
    assert PACKETS + 20 <= source["busy_rounds"] <= PACKETS + 25 + 8


def test_a_restarted_destination_gets_the_whole_file_and_a_stopped_one_writes_none(nodes, data):
    nodes.set_up()
    nodes.start(destination=RECEIVE, source=SEND)
    nodes.clock.run_for(10 * ROUND_SECONDS)
    nodes.running["destination"].send_signal(SIGINT)
    nodes.clock.run_for(ROUND_SECONDS)
    nodes.clock.leave()
    nodes.finish("destination", status=1)
    assert re.search(r"Bytes \d+ to 19999 of 20000 are missing", nodes.output("destination"))
    assert not (nodes.folder / "out").exists()
    nodes.start(destination=RECEIVE)
    nodes.finish("source")
    nodes.finish("destination")
    assert (nodes.folder / "out").read_bytes() == data


def test_a_measurement_shows_live_figures_and_ctrl_c_keeps_its_results(nodes):
    nodes.set_up({"destination": "overflows=0.5"})
    nodes.start(source=[])
    nodes.clock.run_for(5 * ROUND_SECONDS)
    nodes.start(destination=[], relay=["--rounds", "1000"])
    nodes.clock.run_for(30 * ROUND_SECONDS)
    live = r"SNR from source \S+ dB, relay \S+ dB; carrier \S+ Hz; BER \S+; goodput \S+ kbit/s"
    wait_until(lambda: re.search(live, nodes.output("destination")))
    nodes.clock.leave()
    nodes.finish("source", SIGINT)
    nodes.finish("relay")  # by itself, as the network has fallen silent
    log = nodes.finish("destination", SIGINT)

    assert log["offset_hz"] == pytest.approx(-3.1e-6 * 2.4e9, abs=30)
    with (nodes.folder / "destination/results.csv").open() as table:
        rows = {row["metric"]: row for row in csv.DictReader(table)}
    assert int(rows["fer"]["trials"]) >= 24
    assert int(rows["fer"]["errors"]) <= 2  # those that the overflow touches
    assert float(rows["fer"]["snr_db"]) == log["snr_db"]["source"]
    assert (nodes.folder / "destination/curves.png").exists()
    assert cooprelay.Results.load(nodes.folder / "destination").scenario.medium.name == "uhd"
