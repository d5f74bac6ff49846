# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay sound`, against the paths that the virtual radios were given."""

import re
import subprocess
import sys

import pytest
import yaml
from gnuradio.cooprelay.cli import main

from .bench import FLAWLESS

# A payload of unit power, against the noise in its half of the band, with all gains at 0 dB.
NOISE_DB = -70
SNR_OVER_PATH_DB = -16.48 - NOISE_DB + 3.01
PATHS = {
    ("source", "relay"): -30,
    ("relay", "source"): -33,
    ("source", "destination"): -48,
    ("destination", "source"): -45,
    ("relay", "destination"): -27,
    ("destination", "relay"): -24,
}
WALL = {("source", "destination"): "off", ("destination", "source"): "off"}


@pytest.fixture
def lab(tmp_path, monkeypatch, air):
    monkeypatch.chdir(tmp_path)

    def write(paths, speed=1000, own=None, **defaults):
        roles = {}
        for number, name in enumerate(dict.fromkeys(sender for sender, _ in paths)):
            words = f"type=cooprelay,air={air},serial={name},product=B210,ppm={3 - 2 * number}"
            words += f",{FLAWLESS},speed={speed},patience=200,noise_db={NOISE_DB},path_db=-90"
            words += "".join(f",path_db.{a}={db}" for (a, b), db in paths.items() if b == name)
            roles[name] = {"device": f"{words},path_db.{name}=-30"} | (own or {}).get(name, {})
        settings = {"frequency": 2.4e9, "turnaround": 0.005, "start_delay": 0.01, "lanes": "auto"}
        settings |= {"defaults": {"tx_gain": 0, "rx_gain": 0} | defaults, "roles": roles}
        (tmp_path / "lab.yaml").write_text(yaml.safe_dump(settings))

    return write


def table(said):
    names = re.search(r"SNR \(dB\) at(.*)", said)[1].split()
    cells = {}
    for sender, row in re.findall(r"^from (\S+)(.*)", said, re.MULTILINE):
        others = [name for name in names if name != sender]
        for name, cell in zip(others, row.split(), strict=True):
            cells[sender, name] = cell if cell in ("?", "unheard") else float(cell)
    return cells


def expected(paths):
    return {
        ends: "unheard" if db == "off" else pytest.approx(db + SNR_OVER_PATH_DB, abs=0.4)
        for ends, db in paths.items()
    }


def sound(capsys, *words):
    status = main(["sound", *words, "--testbed", "lab.yaml"])
    said = capsys.readouterr().out
    faults = re.findall("FIX  (.*)", said)
    assert status == bool(faults)
    proposed = re.search("just these gain options: (.*)", said)
    return table(said), faults, proposed[1].split() if proposed else []


def test_it_measures_every_pair_in_both_directions(lab, capsys):
    lab(PATHS)
    snrs, faults, _ = sound(capsys, "dd-ofdm")
    assert snrs == expected(PATHS)
    assert [re.sub(r"has \d+", "has", fault) for fault in faults] == [
        "source>destination is too weak: it has dB, and the scheme needs 14 dB"
    ]


def test_following_its_proposals_brings_a_silent_lab_up(lab, capsys, tmp_path):
    lab({ends: db - 45 for ends, db in PATHS.items()})
    gains, history = [], []
    for _ in range(8):
        snrs, faults, proposed = sound(capsys, "dd-ofdm", *gains)
        history.append(faults)
        if not proposed:
            break
        gains = proposed
    assert "relay heard no other node, and so sent nothing" in history[0]
    assert (proposed, faults) == ([], [])
    assert snrs["source", "destination"] == pytest.approx(23, abs=1.5)  # as the scheme has it
    (tmp_path / "in").write_bytes(b"up" * 2000)
    assert main(["transfer", "dd-ofdm", "in", "out", "--testbed", "lab.yaml", *gains]) == 0
    assert "clipped" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("--set modulation=qpsk", None),
        ("--set modulation=16qam", r"less than is sure .*source>relay1 \(39 dB\)"),
        ("--set modulation=16qam --snr 40", None),
        ("--set modulation=64qam --snr 40", "files may not cross at any gain"),
    ],
)
def test_it_says_if_links_that_are_as_expected_may_lose_packets(capsys, words, note):
    assert main(["sound", "ciod", "--testbed", "virtual", *words.split()]) == 0
    notes = re.findall("^note (.*)", capsys.readouterr().out, re.MULTILINE)
    assert [bool(re.search(note, each)) for each in notes] == [True] * bool(note)


def test_a_proposal_keeps_to_the_files_maximum(lab, capsys):
    lab(PATHS, own={"source": {"max_tx_gain": 4}})
    gains = sound(capsys, "dd-ofdm")[2]
    assert "source=4" in gains
    main(["sound", "dd-ofdm", "--testbed", "lab.yaml", *gains])
    assert "No gain within the limits" in capsys.readouterr().out


def test_a_link_that_clips_is_too_strong(lab, capsys):
    lab(PATHS, own={"relay": {"rx_gain": 35}})
    _, faults, proposed = sound(capsys, "dd-ofdm", "--snr", "15")
    assert {fault.partition(":")[0] for fault in faults} == {
        "source>relay is too strong",
        "destination>relay is too strong",
    }
    assert sound(capsys, "dd-ofdm", "--snr", "15", *proposed)[1] == []


def test_a_link_that_the_scheme_does_not_have_is_too_strong_if_it_interferes(lab, capsys):
    names = "source", "relay1", "relay2", "relay3", "destination"
    lab({(a, b): -30 for a in names for b in names if a != b})
    words = "ciod", "--set", "relays=3", "--snr", "20"
    [fault] = sound(capsys, *words)[1]
    assert fault.startswith("source>destination is too strong: the scheme has no such link")


def test_each_host_gets_the_whole_table_also_round_a_wall(lab):
    lab(PATHS | WALL, speed=2)
    line = [sys.executable, "-m", "gnuradio.cooprelay", "sound", "dd-ofdm", "--testbed=lab.yaml"]
    hosts = [
        subprocess.Popen(
            [*line, "--role", role, "--give-up=500"], stdout=subprocess.PIPE, text=True
        )
        for role in ("destination", "source", "relay")
    ]
    try:
        for said in [host.communicate()[0] for host in hosts]:
            assert table(said) == expected(PATHS | WALL)
            assert re.findall(r"FIX  (\S+)", said) == ["source>destination"]
    finally:
        for host in hosts:
            host.kill()


def test_a_host_whose_peers_never_come_gives_up_and_names_them(lab, capsys):
    lab(PATHS)
    snrs, faults, _ = sound(capsys, "dd-ofdm", "--role", "source", "--role=relay", "--give-up=2")
    assert snrs["source", "relay"] == expected(PATHS)["source", "relay"]
    assert snrs["source", "destination"] == snrs["destination", "relay"] == "?"
    assert [fault.partition(".")[0] for fault in faults] == ["nothing came from destination"]
