# SPDX-License-Identifier: GPL-3.0-or-later
"""`cooprelay new` writes a scheme that works, and `cooprelay check` finds the faults of one."""

import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.cli import main

RECEIVE = '        self.bits = QPSK.demap(*heard.matched("source")) < 0\n'
SEND = "Burst(QPSK.map(self.bits), active=self.is_sure)"


def test_a_new_scheme_sweeps_and_passes_its_own_tests(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "my-idea"]) == 0
    simulate, check, test = (line.split() for line in capsys.readouterr().out.splitlines()[1:])
    assert main([*simulate[1:], "--trials", "500", "--workers", "1", "--out", "out"]) == 0
    assert len(cooprelay.Results.load("out").scenario.curves) == 3
    assert main(check[1:]) == 0
    assert capsys.readouterr().out.endswith("Fit for the air.\n")
    done = subprocess.run(test, capture_output=True, text=True, check=False)
    assert test[0] == sys.executable
    assert "3 passed" in done.stdout


@pytest.mark.parametrize(
    "name", ["taken", "", "a b", "../up", "1st", "ciod", "Two_Hop", "random", "numpy", "class"]
)
def test_new_refuses_a_bad_name_and_overwrites_nothing(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    Path("taken").mkdir()
    Path("taken/test_taken.py").write_text("mine")
    assert main(["new", name]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["mine"]


@pytest.mark.parametrize(
    ("old", "new", "faults"),
    [
        ("self.llrs < 0", "self.llrs > 0", {"link": "even at 60 dB, 200 of 200 trials fail"}),
        ("self.llrs < 0", "self.llr < 0", {"link": "AttributeError"}),
        (
            'heard["source"].snr > self.threshold',
            'heard["source"].snr > np.median(heard["source"].snr) - 1e-6',
            {"lanes": "what relay sends in slot 1 differs"},
        ),
        (
            "QPSK.map(self.payload)",
            "QPSK.map(self.payload) + 0.01 * np.random.normal(size=(self.lanes, 1))",
            {"lanes": "what source sends in slot 0 differs"},
        ),
        (
            "return self.llrs < 0",
            "return np.squeeze(self.llrs)[:, :] < 0",
            {"lanes": "with one lane:\nTraceback"},
        ),
        (
            RECEIVE,
            f"        if not heard.is_missed:\n    {RECEIVE}",
            {"missed slots": "when relay misses slot 0, an exception"},
        ),
        (
            SEND,
            "Burst(QPSK.map(self.bits) * (self.level / self.level)[:, None])",
            {"missed slots": "NaN or infinite"},
        ),
        (
            "self.llrs + QPSK.demap(*heard.matched())",
            "self.llrs + QPSK.demap(heard[('source', 'relay')[heard.slot]].channel[:, :1].conj()"
            " * heard.samples, np.ones(heard.samples.shape))",
            {"bins": "when destination's channel turns along the slot"},
        ),
        (
            "QPSK.map(self.payload)",
            "2.1 * QPSK.map(self.payload)",
            {"power": "source sends in slot 0 with the power 4.41"},
        ),
        (
            "QPSK.map(self.payload)",
            "100 * QPSK.map(self.payload)",
            {"power": "with the power 1e+04", "waveform": "more than 2 dB apart"},
        ),
        (
            "return QPSK.map(self.payload)",
            "QPSK.map(self.payload)",
            {"link": "fail; source never sends in slot 0; relay never sends in slot 1"},
        ),
        (
            'Link("source", "relay")',
            'Link("source", "relay", fading="symbol")',
            {"waveform": "drawn anew for each symbol"},
        ),
    ],
    ids=range(12),
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_check_finds_each_kind_of_fault(project, old, new, faults):
    path = project / "own_scheme.py"
    text = path.read_text().replace(RECEIVE, RECEIVE + '        self.level = heard["source"].snr\n')
    assert old in text
    path.write_text(text.replace(old, new))
    found = {each.check: each.text for each in cooprelay.check(path) if not each.holds}
    assert found.keys() == faults.keys(), found
    for check, message in faults.items():
        assert message in found[check]


def test_a_bound_is_left_out_or_if_alone_is_not_fit(project, capsys):
    scenario = "scheme: ciod\nsnr_db: 10\ncurves:\n  genie: {relay_decisions: perfect}\n"
    Path("alone.yaml").write_text(scenario)
    assert main(["check", "alone.yaml"]) == 1
    printed = capsys.readouterr().out
    assert "  FIX waveform: these parameters describe a bound" in printed
    assert printed.endswith("Not fit for the air: 1 to fix.\n")
    Path("beside.yaml").write_text(scenario + "  real: {}\n")
    assert main(["check", "beside.yaml"]) == 0
    assert "only the link medium plays: genie\nFit" in capsys.readouterr().out


@pytest.mark.parametrize("name", schemes.NAMES)
def test_every_shipped_scheme_is_fit(name):
    params = {"virtual-fd": {"frames": 3}, "soft-nc": {"p": 31, "relay": "df"}}.get(name, {})
    found = cooprelay.check({"scheme": name, "snr_db": 10, "params": params})
    assert [(each.check, each.holds) for each in found] == [
        (check, True) for check in ("link", "lanes", "power", "missed slots", "bins", "waveform")
    ]
