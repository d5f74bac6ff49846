# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever UHD throws ends a command with one message. An abort would end the tests, too, so
whatever starts a flowgraph has a process of its own.
"""

import csv
import gc
import itertools
import subprocess
import sys
from signal import SIGINT

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.usrp import Usrp

from ..helpers import ROOT, command, start_command
from .bench import PATIENT
from .network_of_processes import Processes, write_testbed

TWO_NODES = ["dd-ofdm", "--set", "topology=two-path"]
GPS = {"clock_source": "gpsdo", "time_source": "gpsdo"}


def test_a_streamer_that_cannot_be_made_is_bad_input(write):
    write("product=B210,master_clock_rate=32e6")
    done = command("node", "turbo-combining", "--role=source", "--testbed=lab.yaml", timeout=100)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2
    assert "master_clock_rate=32e6" in line
    assert "30.72 MHz" in line


@pytest.mark.parametrize("event", ["setting", "streamer"])
def test_a_radio_may_go_at_any_step_of_its_setting_up(write, capsys, event, request):
    gc.disable()  # so that each failed radio stays in memory for as long as it can
    request.addfinalizer(gc.enable)
    for count in itertools.count(1):
        arguments = f"product=B210,speed=2,unplug={event}/{count}"
        write(arguments, GPS | {"rx_antenna": "RX2"}, timing="shared")
        if main(["doctor", "--testbed", "lab.yaml", "--role", "source"]) == 0:
            break
        last = capsys.readouterr().out.splitlines()[-1]
        assert last.startswith("FIX  source's radio no longer answers")
        assert "unplugged" in last
    assert count > 2


def test_a_radio_that_failed_opens_anew_while_its_exception_is_still_held(write):
    node = cooprelay.network("dd-ofdm", snr_db=20).nodes[0]
    with pytest.raises(cooprelay.RunError, match="no longer answers") as _held:
        Usrp(cooprelay.load_testbed(write("product=B210,unplug=streamer/1")), node)
    assert Usrp(cooprelay.load_testbed(write("product=B210")), node).model == "B210"


# Setting up starts and stops the stream once.
@pytest.mark.parametrize("when", ["start", "stop", "start/2", "packet/100", "burst/2"])
def test_a_node_ends_with_one_message(write, when):
    write(f"product=B210,{PATIENT},unplug={when}", start_delay=0.01)
    words = "--role=source", "--testbed=lab.yaml", "--out=kept"
    done = command("node", "dd-ofdm", *words, timeout=100)
    [line] = (line for line in done.stderr.splitlines() if not line.startswith("source: "))
    assert done.returncode == 1
    assert line.startswith("cooprelay: source's radio no longer answers")
    assert "unplugged" in line


@pytest.mark.parametrize("fault", ["samples=off,speed=0.001", "unplug=stop/2"])
def test_ctrl_c_ends_a_node_whose_radio_is_silent_or_throws_as_it_stops(write, fault):
    write(f"product=B210,{fault}")
    with start_command("node", "dd-ofdm", "--role=source", "--testbed=lab.yaml") as node:
        assert node.stderr.readline().startswith("source: ")
        node.send_signal(SIGINT)
        output, errors = node.communicate()
    assert node.returncode == 0
    assert "source: stopped after" in output
    assert ("no longer answers" in errors) == ("unplug" in fault)


@pytest.mark.parametrize(("when", "status"), [("burst/3", 1), ("stop/2", 0)])
def test_a_transfer_keeps_a_file_that_is_whole(tmp_path, air, when, status):
    network = cooprelay.network("dd-ofdm", snr_db=30, topology="two-path")
    write_testbed(tmp_path / "lab.yaml", network, air, {"source": f"unplug={when}"})
    (tmp_path / "in").write_bytes(b"to the last" * 500)
    done = command("transfer", *TWO_NODES, "in", "out", "--testbed=lab.yaml", cwd=tmp_path)
    [line] = (line for line in done.stderr.splitlines() if not line.startswith("transfer: "))
    assert "source's radio no longer answers" in line
    assert done.returncode == status
    assert [path.read_bytes() for path in tmp_path.glob("out*")] == (
        [] if status else [(tmp_path / "in").read_bytes()]
    )


def test_a_destination_keeps_what_it_had_measured(tmp_path, air):
    nodes = Processes(tmp_path, air)
    try:
        nodes.set_up({"destination": "unplug=packet/2000"})  # a second, or 14 rounds
        nodes.start(destination=[], relay=[], source=[])
        nodes.clock.leave()
        assert nodes.finish("destination", status=1)["rounds"] >= 10
    finally:
        nodes.close()
    assert "destination's radio no longer answers" in nodes.output("destination").splitlines()[-1]
    with (tmp_path / "destination/results.csv").open() as table:
        rows = {row["metric"]: row for row in csv.DictReader(table)}
    assert int(rows["fer"]["trials"]) >= 8
    assert int(rows["fer"]["errors"]) == 0


_OUTLIVES_ITS_LISTENER = """
import gc, sys, time
from gnuradio import blocks, cooprelay, gr
from gnuradio.cooprelay.radio.events import RadioEvents
from gnuradio.cooprelay.radio.usrp import Usrp
from tests.testbed.bench import burst_tags

usrp = Usrp(cooprelay.load_testbed("lab.yaml"), cooprelay.network("dd-ofdm", snr_db=20).nodes[0])
top, events, due = gr.top_block(), RadioEvents(usrp.guarded_sink), usrp.seconds() + 1
top.connect(blocks.vector_source_c([0.1] * 99, False, 1, burst_tags(0, due, 99)), usrp.guarded_sink)
events.attach(top)
top.start()
while not usrp.guarded_sink.nitems_read(0):
    time.sleep(0.01)
top.stop()
top.wait()
del top, events
gc.collect()
while usrp.seconds() < due + 0.5:
    time.sleep(0.05)
print("survived")
"""


def test_a_radio_may_report_a_burst_after_its_flowgraph_has_gone(write):
    write("product=B210,patience=0")
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{_OUTLIVES_ITS_LISTENER}"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=100, check=False
    )
    assert (done.returncode, done.stdout) == (0, "survived\n"), done.stderr
