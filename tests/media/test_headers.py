# SPDX-License-Identifier: GPL-3.0-or-later
"""Headers are as strong as the scheme needs, and a node without a lock is reported."""

import json

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.media import LinkMedium, WaveformMedium
from gnuradio.cooprelay.testbed.virtual import virtual_testbed

STEADY = {"all": {"fading": "none"}}


def ber(medium, network, trials):
    outcome = medium.play(network, 1, range(trials))["ber"]
    return outcome.numerator.sum() / (trials * outcome.denominator)


def repeats(medium, network):
    return medium.settled(network).header_repeats


@pytest.mark.parametrize("snr_db", [-3, -6, -9])
def test_at_a_low_snr_the_air_is_within_a_decibel_of_the_link_medium(snr_db):
    def network(snr_db):
        return cooprelay.network("classic", snr_db, protocol="direct", channels=STEADY)

    assert ber(WaveformMedium(), network(snr_db), 30) < ber(LinkMedium(), network(snr_db - 1), 200)


def test_control_values_outlast_the_code_that_they_serve():
    network = cooprelay.network("soft-nc", -7, fading="awgn", relay="sdf", p=31, relay_snr_db=10)
    weaker = cooprelay.network("soft-nc", -8, fading="awgn", relay="sdf", p=31, relay_snr_db=10)
    assert ber(WaveformMedium(), network, 20) < ber(LinkMedium(), weaker, 100)


@pytest.mark.parametrize(
    ("scheme", "snr_db"),
    [("dd-ofdm", 10), ("ciod", 5), ("virtual-fd", 2), ("turbo-combining", -5.3), ("soft-nc", 4.75)],
)
def test_the_signal_keeps_its_four_repeats_where_they_are_enough(scheme, snr_db):
    assert repeats(WaveformMedium(), cooprelay.network(scheme, snr_db)) == 4


def test_a_link_that_the_medium_weakens_counts_and_a_blocked_one_does_not():
    def chosen(link, gain_db):
        medium = WaveformMedium.from_settings({"links": {link: {"gain_db": gain_db}}})
        return repeats(medium, cooprelay.network("classic", 20))

    assert chosen("source>destination", -200) == chosen("source>relay1", -200) == 4
    both = {name: {"gain_db": -26} for name in ("source>destination", "relay1>destination")}
    medium = WaveformMedium.from_settings({"links": both})
    assert repeats(medium, cooprelay.network("classic", 20)) == 16


def test_nodes_on_radios_agree_whatever_snr_each_is_set_for():
    networks = [cooprelay.network("soft-nc", snr_db) for snr_db in (-6, 30)]
    assert len({repeats(virtual_testbed(each, 1).air, each) for each in networks}) == 1


def simulate(snr_db, params=None, out=None, **waveform):
    scenario = {"scheme": "classic", "snr_db": snr_db, "params": params or {"protocol": "direct"}}
    scenario |= {"medium": "waveform", "channels": STEADY, "waveform": waveform}
    return cooprelay.simulate(scenario, trials=40, workers=1, out=out)


def test_a_given_number_stays_and_is_blamed_if_it_is_too_low(caplog):
    results = simulate(-8, header_repeats=2)
    assert "waveform.header_repeats is 2, which causes an error floor" in caplog.text
    assert results.curve(metric="ber")[0].value == 1


def test_a_destination_that_never_locked_is_reported_and_not_trusted(tmp_path, caplog):
    simulate(-25, out=tmp_path)
    assert "snr_db -25: destination never locked" in caplog.text
    results = cooprelay.Results.load(tmp_path)
    assert not any(row.is_trusted for row in results.rows)
    assert "a node had no lock" in str(results)
    assert "Run more trials" not in str(results)


def test_a_relay_out_of_reach_is_reported_and_the_direct_link_is_trusted(caplog):
    blocked = {name: {"gain_db": -200} for name in ("source>relay1", "relay1>destination")}
    results = simulate(3, {"protocol": "df"}, links=blocked)
    assert "relay1 never locked" in caplog.text
    assert results.curve(metric="ber")[0].is_trusted


def test_locked_nodes_are_not_reported_and_do_not_hold_up_the_stopping_rule(caplog):
    scenario = {"scheme": "two-hop", "snr_db": 8, "medium": "waveform"}
    scenario |= {"stop": {"rel_error": 0.3, "max_trials": 5000}, "params": {"symbols": 8192}}
    [row] = cooprelay.simulate(scenario, workers=1).curve(metric="ber")
    assert row.trials < 500
    assert "lock" not in caplog.text


def test_a_recording_holds_the_number_that_was_chosen(tmp_path):
    scenario = {"scheme": "two-hop", "snr_db": -4, "medium": "waveform", "channels": STEADY}
    point = load_scenario(scenario).point("two-hop", -4)
    cooprelay.WaveformFlowgraph(
        point.network(), 1, range(2), recorder=point.recorder(tmp_path)
    ).run()
    fields = json.loads((tmp_path / "destination.sigmf-meta").read_text())["global"]
    assert fields["cooprelay:air"]["header_repeats"] == 8
