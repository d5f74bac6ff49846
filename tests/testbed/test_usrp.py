# SPDX-License-Identifier: GPL-3.0-or-later
"""Setting radios up, as `doctor --testbed` and `node` do. Every device is a virtual one."""

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.cli import main
from gnuradio.cooprelay.testbed.settings import load_testbed
from gnuradio.cooprelay.testbed.shared_time import await_pulse, set_shared_time
from gnuradio.cooprelay.testbed.usrp import Usrp

EXTERNAL = {"clock_source": "external", "time_source": "external"}


def test_every_setting_reaches_the_radio(write):
    radio = {"channels": [3, 1], "tx_gain": 12, "rx_gain": [5, 6], "rx_antenna": "TX/RX"}
    testbed = load_testbed(write(radio=radio | EXTERNAL | {"lo_offset": 2e6}, sample_rate=2e6))
    usrp = Usrp(testbed, cooprelay.network("virtual-fd", snr_db=20).nodes[1])
    assert usrp.channels == (3, 1)
    assert [usrp.source.get_gain(index) for index in (0, 1)] == [5, 6]
    assert [usrp.sink.get_gain(index) for index in (0, 1)] == [12, 0]  # the second only idles
    assert usrp.source.get_antenna(1) == "TX/RX"
    assert usrp.source.get_clock_source(0) == usrp.source.get_time_source(0) == "external"
    for block in (usrp.source, usrp.sink):
        assert (block.get_center_freq(0), block.get_samp_rate()) == (2.4e9, 2e6)


def test_radios_set_one_after_another_from_gps_agree_on_the_time(write):
    testbed = load_testbed(write("speed=2", {"clock_source": "gpsdo", "time_source": "gpsdo"}))
    usrps = [Usrp(testbed, node) for node in cooprelay.network("dd-ofdm", snr_db=20).nodes[:2]]
    for usrp in usrps:
        set_shared_time([usrp], for_other_hosts=True)
    assert await_pulse(usrps[0]) % 1 == pytest.approx(0, abs=1e-9)
    for one, other in (usrps, usrps[::-1]):
        assert one.seconds() <= other.seconds()


@pytest.mark.parametrize(
    ("arguments", "radio", "shared", "finding"),
    [
        ("", {}, {}, None),
        ("speed=5", EXTERNAL, {}, None),
        ("channels=1", {}, {}, "the channels [0, 1], but its radio has 1"),
        ("product=B210", {"channels": [0, 2]}, {}, "a B210 has only 0 and 1"),
        ("reference=off", EXTERNAL, {}, "does not lock to its external 10 MHz"),
        ("reference=off,speed=5", {"time_source": "external"}, {}, "gets no PPS"),
        ("patience=0", {}, {"turnaround": 0.005}, "set turnaround to at least 0."),
        ("", {"tx_gain": 95}, {}, "tx_gain is 95, but must be from 0 to 90"),
        ("", {"rx_antenna": "RX1"}, {}, "must be one of RX2, TX/RX"),
        ("", {"clock_source": "mimo"}, {}, "clock_source is mimo"),
        ("", {}, {"frequency": 7e9}, "frequency is 7e+09, but must be from"),
        ("", {}, {"sample_rate": 1e8}, "the nearest that destination's radio has is 61440000"),
    ],
)
def test_the_doctor_checks_a_testbed(write, capsys, arguments, radio, shared, finding):
    write(arguments, radio, **shared)
    status = main(["doctor", "virtual-fd", "--testbed", "lab.yaml", "--role", "destination"])
    faults = [line for line in capsys.readouterr().out.splitlines() if not line.startswith("ok ")]
    assert status == len(faults) == (finding is not None)
    assert all(finding in line for line in faults)


@pytest.mark.parametrize("words", ["--testbed lab.yaml", "soft-nc --testbed virtual"])
def test_the_doctor_needs_neither_a_scenario_nor_a_file(write, words):
    write()
    assert main(["doctor", *words.split()]) == 0


@pytest.mark.parametrize(
    ("words", "radio", "message"),
    [
        ("--role source", {"device": "type=cooprelay,name=gone"}, "UHD finds no such radio"),
        ("--role source", {"device": "type=cooprelay,serial=a,ppm=x"}, "ppm is 'x', but must"),
        ("--role relay", {}, "lab.yaml has no radio for 'relay'"),
        ("--role sorce", {}, "Did you mean 'source'"),
        ("--role source --receive x", {}, "with --receive it must be destination"),
        ("--role destination --out lab.yaml", {}, "cannot write to the folder"),
    ],
)
def test_a_node_refuses_in_one_line_and_leaves_nothing(write, capsys, words, radio, message):
    path = write(radio=radio)
    assert main(["node", "dd-ofdm", "--testbed", "lab.yaml", *words.split()]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(path.parent.iterdir()) == [path]


def test_a_sweep_on_radios_is_refused(tmp_path, capsys):
    assert main(["simulate", "dd-ofdm", "--medium", "uhd", "--out", str(tmp_path / "out")]) == 2
    assert "'cooprelay node' measures" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
