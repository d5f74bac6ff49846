# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay transfer`, over the waveform medium and over virtual USRPs."""

import itertools
import os
import re
import secrets
import signal
import subprocess
import sys

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main

from ..helpers import command, start_command
from ..testbed.network_of_processes import without_direct_link, write_testbed

SCHEMES = ("dd-ofdm", "ciod", "virtual-fd", "soft-nc", "turbo-combining")


@pytest.fixture
def carry(tmp_path, rng, capsys):
    """Send random bytes, expect them back unchanged, and return the command's output."""

    def carry(scenario, size, *words):
        data = rng.bytes(size)
        (tmp_path / "in").write_bytes(data)
        status = main(
            ["transfer", scenario, *map(str, (tmp_path / "in", tmp_path / "out", *words))]
        )
        said = capsys.readouterr()
        assert status == 0, said.err
        assert (tmp_path / "out").read_bytes() == data
        return said.out + said.err

    return carry


@pytest.mark.parametrize(
    ("scheme", "size"), [*itertools.product(SCHEMES, [0, 1, 10_000]), ("dd-ofdm", 100_000)]
)
def test_a_file_crosses_the_waveform_medium(carry, scheme, size):
    carry(scheme, size, "--medium", "waveform", "--snr", 30)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_file_crosses_virtual_usrps(carry, scheme):
    assert "late" not in carry(scheme, 20_000, "--medium", "uhd", "--testbed", "virtual")


@pytest.mark.parametrize(
    ("scheme", "params"),
    [("virtual-fd", {}), ("turbo-combining", {}), ("soft-nc", {"relay_snr_db": 20})],
)
def test_with_the_direct_link_blocked_relays_carry_the_file(carry, tmp_path, scheme, params):
    network = cooprelay.network(scheme, snr_db=30, **params)
    testbed = write_testbed(
        tmp_path / "t.yaml", network, secrets.token_hex(6), without_direct_link(network)
    )
    carry(scheme, 2_000, "--testbed", testbed, *(f"--set={key}={params[key]}" for key in params))


def test_radios_on_one_pps_need_no_beacon(carry, tmp_path):
    network = cooprelay.network("dd-ofdm", snr_db=30)
    references = {"clock_source": "external", "time_source": "external"}
    slow = dict.fromkeys(network.names, "speed=1")
    testbed = write_testbed(
        tmp_path / "t.yaml",
        network,
        secrets.token_hex(6),
        slow,
        timing="shared",
        defaults=references,
    )
    carry("dd-ofdm", 5_000, "--testbed", testbed)


def delayed_testbed(path, network, leaks, blocked=False, **shared):
    """Every path has 83 µs on top of the radios' own delay."""
    devices = without_direct_link(network) if blocked else {}
    for name in network.names:
        own = "" if leaks else f"path_db.{name}=off"
        devices[name] = f"delay=83e-6,{own},{devices.get(name, '')}"
    return write_testbed(path, network, secrets.token_hex(6), devices, **shared)


@pytest.mark.parametrize("leaks", [True, False], ids=["leakage", "no leakage"])
@pytest.mark.parametrize(
    ("scheme", "blocked"), [*((scheme, False) for scheme in SCHEMES), ("dd-ofdm", True)]
)
def test_nobody_sets_the_advance(carry, tmp_path, scheme, blocked, leaks):
    network = cooprelay.network(scheme, snr_db=30)
    testbed = delayed_testbed(tmp_path / "t.yaml", network, leaks, blocked)
    said = carry(scheme, 6_000, "--testbed", testbed, "--give-up", 20)
    assert not re.search("delay|seldom|round trips", said)


def test_an_advance_that_is_given_wins_and_is_told_to_be_wrong(tmp_path, capsys):
    network = cooprelay.network("dd-ofdm", snr_db=30)
    testbed = delayed_testbed(tmp_path / "t.yaml", network, leaks=True, advance=0)
    (tmp_path / "in").write_bytes(bytes(6_000))
    words = tmp_path / "in", tmp_path / "out", "--testbed", testbed, "--give-up", 10
    assert main(["transfer", "dd-ofdm", *map(str, words)]) == 1  # the relay drowns the source
    said = capsys.readouterr().err
    assert re.search(r"relay: its radio delays by \d+ samples, but its advance is 0: leave", said)
    assert "destination: relay was seldom heard, in 0% of its turns" in said


def test_what_fades_is_sent_again(carry):
    assert int(
        re.search(r"(\d+) of \d+ packets sent again", carry("dd-ofdm", 20_000, "--snr", 10))[1]
    )


def test_rounds_too_small_for_a_packet_still_carry_a_file(carry):
    carry("ciod", 10, "--set", "symbols_per_slot=16")


def test_a_dead_link_reports_what_is_missing_and_keeps_the_old_file(tmp_path, capsys):
    (tmp_path / "in").write_bytes(bytes(5000))
    (tmp_path / "out").write_text("old")
    words = [str(tmp_path / "in"), str(tmp_path / "out"), "--snr", "-20", "--give-up", "20"]
    assert main(["transfer", "dd-ofdm", *words]) == 1
    assert re.search("gave up after 20 rounds.* Bytes 0 to 4999 of 5000", capsys.readouterr().err)
    assert {path.name for path in tmp_path.iterdir()} == {"in", "out"}
    assert (tmp_path / "out").read_text() == "old"


def test_a_link_that_spoils_every_packet_is_called_too_poor(tmp_path, capsys):
    (tmp_path / "in").write_bytes(bytes(500))
    words = [str(tmp_path / "in"), str(tmp_path / "out"), "--snr", "8", "--give-up", "5"]
    assert main(["transfer", "ciod", *words, "--set", "modulation=64qam"]) == 1
    assert "0 were intact" in (said := capsys.readouterr().err)
    assert "too weak or too distorted" in said


def test_ctrl_c_leaves_no_file(tmp_path):
    (tmp_path / "in").write_bytes(bytes(1_000_000))
    with start_command("transfer", "dd-ofdm", tmp_path / "in", tmp_path / "out") as running:
        assert "10%" in running.stderr.readline()
        os.killpg(running.pid, signal.SIGINT)
        assert re.search(r"interrupted. Bytes \d+ to 999999", running.communicate()[1])
    assert running.returncode == 1
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_pipes_serve_as_both_ends():
    done = command("transfer", "dd-ofdm", "/dev/stdin", "/dev/stdout", input="größe\n")
    assert (done.returncode, done.stdout) == (0, "größe\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("dd-ofdm nothing out", "cannot read nothing: No such file"),
        ("dd-ofdm . out", "cannot read .: Is a directory"),
        ("dd-ofdm /dev/zero out", "may never end"),
        ("dd-ofdm in .", "is a folder"),
        ("dd-ofdm in no/out", "cannot write no/out"),
        ("dd-ofdm in out --medium uhd", "there is no default radio"),
        ("dd-ofdm in out --medium waveform --testbed virtual", "--medium must be uhd"),
        ("dd-ofdm in out --testbed none.yaml", "cannot read none.yaml"),
        ("dd-ofdm in out --snr 1:2:9", "--snr is '1:2:9', but must be a number"),
        ("ciod in out --set relay_decisions=perfect", "describe a bound"),
        ("ciod in out --set relay_decisions=perfect --testbed virtual", "describe a bound"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_text("x")
    assert main(["transfer", *words.split()]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


@pytest.mark.parametrize("where", ["--medium=waveform", "--testbed=virtual"])
def test_a_recorded_transfer_replays(carry, tmp_path, capsys, where):
    carry("dd-ofdm", 5_000, where, "--record", tmp_path / "tape")
    assert main(["replay", str(tmp_path / "tape")]) == 0
    assert int(re.search(r"(\d+) trials decoded: ber 0.0", capsys.readouterr().out)[1]) >= 6


def test_a_file_sent_to_standard_output_is_appended_and_alone(tmp_path):
    (tmp_path / "in").write_bytes(b"new")
    (tmp_path / "log").write_bytes(b"old ")
    line = f"{sys.executable} -m gnuradio.cooprelay"
    sending = f"{line} transfer dd-ofdm in /dev/stdout --record air >> log"
    replaying = f"{line} replay air --file /dev/stdout >> log"
    subprocess.run(f"{sending} && {replaying}", shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_bytes() == b"old newnew"
