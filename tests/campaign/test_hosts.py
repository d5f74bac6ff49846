# SPDX-License-Identifier: GPL-3.0-or-later
"""Campaigns whose nodes OpenSSH starts, and what happens when any part of one is lost."""

import os
import re
import shlex
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest
import yaml
from gnuradio import cooprelay

from ..helpers import ROOT, command, wait_until
from ..test_docs import commands_in, fenced
from .hosts import COOPRELAY, Hosts, write_script
from .lab import DIRECT, column, log, rows, words_for, write_lab

TWO_HOSTS = {"source": {"host": "laptop1"}, "relay1": {"host": "laptop3"}}
# Both hops are clean and there is no direct link, so a frame is lost only while a node is away.
RELAYED = "classic", "--curve", "AF", "--sweep", "tx_gain=20", "--no-sounding", "--trials"
WALL = {"destination": "path_db.source=off"}


@pytest.fixture
def hosts(tmp_path_factory, tmp_path):
    made = Hosts(tmp_path_factory.mktemp("hosts"), hidden=tmp_path)
    yield made
    for pid in made.processes("python"):
        os.kill(pid, signal.SIGKILL)
    made.network.close()


def said():
    return Path("said.txt").read_text()


def counted():
    try:
        return cooprelay.Results.load("out").rows[0].trials
    except cooprelay.InputError:  # none yet
        return 0


def under_way(hosts, trials, speed=1):
    """Start a campaign, and wait until its first visit has counted something."""
    last_heard = hosts.spy_on(write_lab(WALL, TWO_HOSTS, speed))
    process = hosts.start(words_for(*RELAYED, trials))
    wait_until(lambda: counted() or process.poll() is not None)
    assert process.poll() is None and last_heard() > time.time() - 5, said()
    return process, last_heard


def assert_falls_silent(hosts, last_heard, since):
    wait_until(lambda: not hosts.processes("python"))
    time.sleep(0.5)
    assert last_heard() < since + 5


def assert_whole(process, trials):
    assert process.wait() == 0, said()
    assert column("trials") == [trials] and column("errors") == [0] and not rows()[0]["marks"]


def test_the_manuals_three_laptops_take_one_file_and_one_command(hosts):
    blocks = [text for _, text in fenced(ROOT / "docs/campaigns.md")]
    lab = yaml.safe_load(next(text for text in blocks if text.startswith("# lab.yaml")))
    [words] = next(x for text in blocks if "lab.yaml --" in text and (x := [*commands_in(text)]))
    air = write_lab()
    for role, radio in lab["roles"].items():  # virtual B210s take the real ones' places
        radio |= {"device": f"{air},product=B210,serial={role},path_db=-72", "discover": False}
    Path("lab.yaml").write_text(yaml.safe_dump(lab | {"sample_rate": 2.5e5, "turnaround": 0.005}))
    process = hosts.start([*words, "--trials", "16", "--no-sounding", "--workers", "1"])
    wait_until(lambda: log(folder=words[-1]) or process.poll() is not None)
    assert len(hosts.processes("ssh")) == 3 and hosts.listening() == {2222}, said()
    assert process.wait() == 0, said()
    assert column("tx_gain", folder=words[-1]) == [*range(30, 56, 5)] * 2
    snrs_db = column("snr_db", folder=words[-1])
    assert snrs_db[:3] == pytest.approx([4.5, 9.5, 14.5], abs=1.5)
    assert Path(words[-1], "curves.png").stat().st_size > 10_000


def test_own_code_and_its_files_travel_and_recordings_come_back(hosts):
    folder = Path("it's $(here) `x`")
    folder.mkdir()
    (folder / "helper.py").write_text("def gain(path):\n    return float(open(path).read())\n")
    (folder / "gain.txt").write_text("0.5")
    (folder / "mine.py").write_text(
        "from dataclasses import dataclass\nfrom gnuradio import cooprelay\nimport helper\n"
        "@dataclass\nclass Relay(cooprelay.PythonNode):\n"
        "    table: str = cooprelay.parameter(None, cooprelay.File(), '')\n"
        "    def receive(self, heard):\n        print('gain', helper.gain(self.table))\n"
        "    def transmit(self, slot):\n        return None\n"
    )
    nodes = {"relay": {"class": "mine.py:Relay", "params": {"table": "gain.txt"}}}
    scenario = {"scheme": "two-hop", "curves": {"=a; $(touch x)/../b": {"nodes": nodes}}}
    (folder / "own.yaml").write_text(yaml.safe_dump(scenario))
    odd = write_script(hosts.folder / "a b;$(touch hit)'/run", f'exec {shlex.join(COOPRELAY)} "$@"')
    roles = {"relay": {"host": "laptop3", "command": odd}, "source": {"host": "laptop1"}}
    write_lab(roles=roles, names=("source", "destination", "relay"))
    words = words_for(folder / "own.yaml", "--trials", 16, "--record", "--save-channels")
    assert hosts.start([*words, "--sweep", "tx_gain=10"]).wait() == 0, said()
    assert "gain 0.5" in Path("out/logs/relay.txt").read_text()
    [recorded], [channels] = (Path("out", kind).glob("*/*") for kind in ("recordings", "channels"))
    assert {path.name for path in channels.iterdir()} == {
        f"{role}.channels" for role in ("source", "relay", "destination")
    }
    assert {"source.payload", "relay.sigmf-data"} <= {path.name for path in recorded.iterdir()}
    assert command("replay", recorded, "--scenario", folder / "own.yaml").returncode == 0
    assert not list((hosts.folder / "cache/gr-cooprelay/campaigns").iterdir())


@pytest.mark.parametrize(
    ("program", "role"), [("python", "relay1"), ("python", "destination"), ("ssh", "source")]
)
def test_a_node_or_a_connection_that_is_killed_is_started_again(hosts, program, role):
    process, _ = under_way(hosts, 400, speed=3)
    [pid] = hosts.processes(program, role)
    os.kill(pid, signal.SIGKILL)
    assert_whole(process, 400)
    assert re.search(f"{role}.* has ended.* started again", said())
    assert sum(line["counted_rounds"] for line in log()) == 400


def test_all_fall_silent_when_the_network_fails_and_go_on_when_it_is_back(hosts):
    process, last_heard = under_way(hosts, 300)
    hosts.network.ip("link set lo down")  # no end of a connection is told of that
    assert_falls_silent(hosts, last_heard, since=time.time())
    hosts.network.ip("link set lo up")
    assert_whole(process, 300)
    assert re.search("on laptop. has not answered for 3 s", said())


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGSTOP])
def test_all_fall_silent_without_the_command_and_the_same_command_resumes(hosts, number):
    process, last_heard = under_way(hosts, 300)
    before = counted()
    process.send_signal(number)
    assert_falls_silent(hosts, last_heard, since=time.time())
    assert before <= (kept := counted()) < 300
    if number == signal.SIGSTOP:  # as by Ctrl-Z
        process.send_signal(signal.SIGCONT)
    else:
        assert process.wait() in (-signal.SIGKILL, 1)
        process = hosts.start(words_for(*RELAYED, 300))
    assert_whole(process, 300)
    assert log()[0]["counted_rounds"] + log()[1]["counted_rounds"] >= kept


def test_a_node_that_holds_the_interpreter_is_ended_by_the_kernel(hosts):
    Path("stuck.py").write_text(
        "import re\nfrom gnuradio import cooprelay\nclass Relay(cooprelay.PythonNode):\n"
        "    def transmit(self, slot):\n        if self.trials[0] > 20:\n"
        "            print('stuck', flush=True)\n            re.match('(a+)+b', 'a' * 99)\n"
    )
    write_lab(roles={"relay": {"host": "laptop1"}}, names=("source", "destination", "relay"))
    process = hosts.start(words_for("two-hop", "--set", "nodes.relay=stuck.py:Relay"))
    own_log = Path("out/logs/relay.txt")
    wait_until(lambda: own_log.exists() and "stuck" in own_log.read_text())
    process.kill()
    wait_until(lambda: not hosts.processes("python"))
    assert own_log.read_text().count("stuck") == 1


@pytest.mark.parametrize(
    ("role", "message"),
    [
        ({"host": "switched-off"}, "cannot reach switched-off, the host of source (ssh: connect"),
        ({"host": "nobody@laptop1"}, "Permission denied"),
        ({"host": "laptop1", "command": "~/no such"}, "give its path as the role's 'command'"),
    ],
)
def test_a_host_that_cannot_play_gets_one_message_that_names_it(hosts, role, message):
    write_lab(roles={"source": role})
    assert hosts.start(words_for(*DIRECT)).wait() == 1
    [line] = said().splitlines()
    assert message in line and role["host"] in line


@pytest.mark.parametrize(
    ("file", "added", "message"),
    [
        ("version.py", '__version__ = "0.0.1"', "source on laptop1 has gr-cooprelay 0.0.1, but"),
        ("air/settings.py", "# changed", "source on laptop1 runs another build"),
    ],
)
def test_all_hosts_must_run_the_same(hosts, file, added, message):
    copy = hosts.folder / "other/cooprelay"
    shutil.copytree(Path(cooprelay.__file__).parent, copy, ignore=shutil.ignore_patterns("*.cc"))
    with (copy / file).open("a") as text:
        print(added, file=text)
    start = (
        f"import gnuradio, sys; gnuradio.__path__.insert(0, {str(copy.parent)!r}); "
        "from gnuradio.cooprelay.cli import main; sys.exit(main())"
    )
    write_lab(roles={"source": {"host": "laptop1", "command": [sys.executable, "-c", start]}})
    assert hosts.start(words_for(*DIRECT)).wait() == 2
    assert message in said()
