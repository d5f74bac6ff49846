# SPDX-License-Identifier: GPL-3.0-or-later
"""Testbed files. Nothing here opens a radio."""

import itertools

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.testbed.settings import load_testbed

from ..helpers import ROOT

GOOD = """\
frequency: 2.45e9
defaults: {tx_gain: 10, rx_antenna: RX2}
roles:
  source:
    device: type=b200,serial=31A0001
  destination:
    device: type=b200, serial=31A0002
    tx_gain: [20, 21]
    advance: 40
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "lab.yaml").write_text(text, encoding)
        return load_testbed(tmp_path / "lab.yaml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_roles_take_the_defaults_that_they_do_not_replace(load, encoding):
    testbed = load(GOOD, encoding)
    source, destination = testbed.radios.values()
    assert (testbed.air.frequency, testbed.air.turnaround) == (2.45e9, 0.02)
    assert [source.per_channel("tx_gain", 1), destination.per_channel("tx_gain", 1)] == [10, 21]
    assert destination.rx_antenna == "RX2"
    assert destination.arguments == {"type": "b200", "serial": "31A0002"}
    assert [testbed.air_of(role).advance for role in testbed.radios] == [0, 40]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("frequency: 2.45e9\n", "", "must give 'frequency'; it has no default"),
        ("tx_gain: 10, ", "", "lab.yaml:4: source must give 'tx_gain'"),
        ("device: type=b200,serial=31A0001", "rx_gain: 3", "source must give 'device'"),
        ("type=b200,serial=31A0001", '""', "lab.yaml:5: device is '', but must be text"),
        ("type=b200,serial=31A0001", "type=b200", "lab.yaml:5: .* must name one radio"),
        ("type=b200,serial=31A0001", "serial=31A0001", "must name one radio by its type"),
        ("\n    device: type=b200,serial=31A0001", " {device: type=b200,serial=1}", "in quotes"),
        ("2.45e9", "2450", "lab.yaml:1: frequency is '2450', but must be a number from 100000"),
        ("frequency:", "rate: 1e6\nfrequency:", "unknown key 'rate'.* Allowed: sample_rate"),
        ("rx_antenna", "rx_antena", "lab.yaml:2: .* Did you mean 'rx_antenna'"),
        ("advance: 40", "channels: [1, 1]", "lab.yaml:9: .* only once"),
        ("frequency:", "turnaround: 0\nfrequency:", "lab.yaml: turnaround is 0, but must be"),
        ("frequency:", "timing: shared\nfrequency:", "source's clock_source is internal"),
        ("  source:\n    device: type=b200,serial=31A0001", "  source: usb", "must hold 'name"),
    ],
)
def test_a_bad_file_gets_one_message_with_its_place(load, old, new, message):
    with pytest.raises(cooprelay.InputError, match=message):
        load(GOOD.replace(old, new))


@pytest.mark.parametrize(
    ("antennas", "role", "change", "message"),
    [
        (2, "relay1", "", "no radio for 'relay1'; its roles are source, destination"),
        (2, "destination", "    channels: [1]\n", r"channels is \[1\], but destination needs 2"),
        (3, "destination", "", "a B210 has only 0 and 1"),
        (2, "destination", "sample_rate: 40e6\n", "at most 3.072e\\+07"),
        (2, "destination", "    rx_gain: [5]\n", "one value for all, or one for each"),
    ],
)
def test_a_radio_must_suit_its_node(load, antennas, role, change, message):
    network = cooprelay.network("virtual-fd", snr_db=20, antennas=antennas)
    with pytest.raises(cooprelay.InputError, match=message):
        load(GOOD + change).check(network.nodes[network.index(role)])


@pytest.mark.parametrize(
    ("name", "scheme"),
    [
        *itertools.product(["b210", "x310"], cooprelay.schemes.NAMES),
        *itertools.product(["n210"], ["dd-ofdm", "ciod", "soft-nc"]),
    ],
)
def test_the_examples_suit_their_schemes_once_a_frequency_is_chosen(load, name, scheme):
    text = (ROOT / "examples/testbeds" / f"{name}.yaml").read_text()
    with pytest.raises(cooprelay.InputError, match="must give 'frequency'"):
        load(text)
    testbed = load(text.replace("# frequency:", "frequency:"))
    network = cooprelay.network(scheme, snr_db=20)
    testbed.air.check(network)
    for node in network.nodes:
        testbed.check(node)
