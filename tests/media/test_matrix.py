# SPDX-License-Identifier: GPL-3.0-or-later
"""Networks × channels × media, held to rules that need no reference values.

All runs of a case share their seed, so they meet the same fading and differ only in what is tested.
"""

import functools

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.media import LinkMedium
from gnuradio.cooprelay.testbed.virtual import virtual_testbed

from ..helpers import ROOT, TINY_PARAMS
from ..odd_networks import BITS, BY_HAND, ODD

SNR_DB = 8
CODING_GAIN_DB = {"turbo-combining": 8, "virtual-fd": 3, "soft-nc": 4}
"""These run at so much less SNR, at which they make errors too."""
TRIALS = {"link": 200, "waveform": 24}
SHIPPED = {
    # Self-interference follows neither the gains nor the noise, so it is left out.
    "dd-ofdm": TINY_PARAMS | {"si_db": -200},
    "dd-ofdm no-direct": TINY_PARAMS | {"si_db": -200, "topology": "no-direct"},
    "ciod": {"relays": 3, "symbols_per_slot": 64},
    "virtual-fd": {"frames": 2, "frame_bits": 128, "location": "A"},
    "turbo-combining": {"coded_bits": 256, "relays": ["af"], "relay_positions": [0.5]},
    "soft-nc": {"relay": "af", "code": "block", "relay_snr_db": None},
    "two-hop": {"symbols": 64},
    "classic": {"protocol": "af", "payload_bits": 96},
}
NETWORKS = [*SHIPPED, *ODD]
MEASURED = {"measured": str(ROOT / "tests/data/channels-1"), "measured_link": "source>relay1"}
GEOMETRY = {"exponent": 2, "positions": {"relay": [0.5, 0.2]}, "relay_spacing": 0.8}
SITES = {
    "own": {},
    "geometry": {"geometry": GEOMETRY},
    "rician": {"all": {"k_factor_db": 3, "redraw": "slot"}},
    "echoes": {"all": {"m": 2, "taps": [1, 0.5]}},
    "doppler": {"all": {"k_factor_db": 0, "doppler": 0.02}},
    "wall": {"geometry": GEOMETRY, "source>relay1": {"blocked": True}},
    "stale": {"all": {"correlation": 0.98}},
    "measured": {"all": MEASURED},
}
SEVERAL_ANTENNAS = ("turbo-combining", "virtual-fd")
CASES = [
    pytest.param(name, site, id=f"{name}, {site}")
    for name in NETWORKS
    for site in SITES
    if not (site == "measured" and name in SEVERAL_ANTENNAS)
]
MEDIA = pytest.mark.parametrize("medium", TRIALS)


def point_of(name, site="own", medium="link", snr_db=SNR_DB, settings=None, **channels):
    given, snr_db = dict(SITES[site]), snr_db - CODING_GAIN_DB.get(name, 0)
    scenario = {"geometry": given.pop("geometry", None), "snr_db": snr_db, "medium": medium}
    scenario["channels"] = {
        key: given.get(key, {}) | channels.get(key, {}) for key in given | channels
    }
    scenario |= {"scheme": ODD.get(name, name.split()[0]), "params": SHIPPED.get(name, {})}
    usual = {"warm_up": 3} if medium == "waveform" else {}
    loaded = load_scenario(scenario | {medium: usual | (settings or {})})
    return loaded.point(loaded.scheme.name, snr_db)


def play(point, trials=None):
    return point.medium.play(point.network(), 1, range(trials or TRIALS[point.medium.name]))


def errors_of(point, trials=None):
    return play(point, trials)["ber"].errors.astype(int)


@functools.cache
def usual_errors(name, site, medium):
    return errors_of(point_of(name, site, medium))


def assert_alike(errors, others, share=0.02):
    """Rounding may flip a few decisions, and a decoder makes more of those."""
    assert np.abs(errors - others).sum() <= share * errors.sum() + 2


@MEDIA
@pytest.mark.parametrize(("name", "site"), CASES)
def test_10_db_on_all_gains_are_10_db_of_snr(name, site, medium):
    louder = point_of(name, site, medium, SNR_DB - 10, all={"gain_db": 10})
    # On the air, an amplifying relay's reports are rounded to 16 bits.
    share = 0.1 if medium == "waveform" else 0.02
    assert_alike(usual_errors(name, site, medium), errors_of(louder), share)


NOTHING = {"gain_db": 0, "blocked": False, "delay": 0}


@pytest.mark.parametrize(("name", "site"), CASES)
def test_a_setting_that_changes_nothing_changes_nothing(name, site):
    plain, spelled = point_of(name, site), point_of(name, site, all=NOTHING)
    np.testing.assert_array_equal(errors_of(spelled), usual_errors(name, site, "link"))
    assert spelled.network().links == plain.network().links
    assert spelled.network().slots == plain.network().slots
    if site != "measured":
        one, other = (virtual_testbed(each.network(), 1) for each in (plain, spelled))
        assert one.radios == other.radios


@pytest.mark.parametrize(("name", "site"), CASES)
def test_the_air_makes_the_errors_of_the_link_medium_at_a_slightly_lower_snr(name, site):
    """Estimating the channel and the carrier costs up to 3 dB. Nothing on the air gains any."""
    guessed = sum(flow.bits for flow in point_of(name).network().flows) // 2
    # On the air, a trial that never reached its destination counts as all wrong, and not as half.
    on_air = np.minimum(usual_errors(name, site, "waveform"), guessed).sum()
    trials = TRIALS["waveform"]
    fewest, most = (
        errors_of(point_of(name, site, snr_db=SNR_DB + more), trials).sum() for more in (2, -3)
    )
    assert 0.7 * fewest - 10 <= on_air <= 1.3 * most + 10


def first_link(name):
    return point_of(name).network().links[0].name


@pytest.mark.parametrize("name", NETWORKS)
def test_waveform_links_are_a_spelling_of_channels(name, caplog):
    change = {first_link(name): {"gain_db": -4, "taps": [1, 0.3], "delay": 2}}
    errors = errors_of(point_of(name, "own", "waveform", **change))
    spelled = point_of(name, "own", "waveform", settings={"links": change})
    np.testing.assert_array_equal(errors_of(spelled), errors)
    assert (errors != usual_errors(name, "own", "waveform")).any()
    point_of(name, "own", "waveform", settings={"links": {first_link(name): {"taps": [1, 1]}}})
    assert "waveform.links" not in caplog.text


@pytest.mark.parametrize("name", NETWORKS)
def test_doppler_hz_is_a_spelling_of_doppler(name):
    per_round = point_of(name, "own", "waveform", all={"doppler": 0.02})
    hertz = 0.02 / per_round.medium.round_seconds(per_round.network())
    in_hertz = point_of(name, "own", "waveform", settings={"doppler_hz": hertz})
    assert_alike(errors_of(per_round), errors_of(in_hertz))


@pytest.mark.parametrize("name", NETWORKS)
def test_mean_gains_are_a_spelling_of_a_geometry(name):
    placed, gains = point_of(name, "geometry").network(), {}
    for link in (link for link in placed.links if not link.is_loop):
        noise = placed.noise[placed.index(link.receiver)] / placed.destination_noise
        gains[link.name] = {"mean_gain_db": 10 * np.log10(link.gain / noise)}
    assert_alike(usual_errors(name, "geometry", "link"), errors_of(point_of(name, **gains)))


@pytest.mark.parametrize("name", ["chain", "two-hop", "unequal", "virtual-fd"])
def test_a_changed_network_is_a_spelling_of_channels(name):
    link = first_link(name)
    changed = point_of(name).network().changed({link: -4})
    errors = cooprelay.LinkFlowgraph(changed, 1, range(TRIALS["link"])).run()["ber"].errors
    assert_alike(errors_of(point_of(name, **{link: {"gain_db": -4}})), errors)


@pytest.mark.parametrize("name", NETWORKS)
def test_any_link_may_be_blocked_under_importance_sampling(name):
    for link in point_of(name).network().links:
        wall = {link.name: {"blocked": True}}
        point = point_of(name, settings={"sampling": "importance", "energy": True}, **wall)
        assert point.network().gain(link.sender, link.receiver) == 0
        for outcome in play(point, 16).values():
            assert np.isfinite(outcome.numerator).all()
            assert outcome.weights is None or np.isfinite(outcome.weights).all()


def mean(outcome):
    return (
        outcome.numerator.sum() / np.broadcast_to(outcome.denominator, outcome.errors.shape).sum()
    )


@MEDIA
@pytest.mark.parametrize("site", ["own", "geometry", "doppler"])
@pytest.mark.parametrize("name", ODD)
def test_the_costs_are_those_counted_by_hand(name, site, medium):
    point, (uses, energies) = point_of(name, site, medium, 20, {"energy": True}), BY_HAND[name]
    network, trials = point.network(), range(TRIALS[medium])
    if medium == "link":
        flowgraph = cooprelay.LinkFlowgraph(network, 1, trials, energy=True)
    else:
        flowgraph = cooprelay.WaveformFlowgraph(network, 1, trials, point.medium)
    values = {metric: mean(outcome) for metric, outcome in flowgraph.run().items()}
    spent = {node: flowgraph.costs().energy(network.index(node)).mean() for node in energies}
    assert spent == pytest.approx(energies)
    bits = len(network.flows) * BITS
    assert values["bits_per_use"] == pytest.approx(bits / uses)
    assert values["eb_n0"] == pytest.approx(sum(energies.values()) / bits * 100)
    assert values["goodput"] == pytest.approx(bits * (1 - values["fer"]) / uses)
    assert values["throughput"] == pytest.approx(values["goodput"])


@MEDIA
@pytest.mark.parametrize("relays", [1, 3])
def test_relays_that_never_decode_cost_one_slot_unless_it_is_called_off(relays, medium):
    for incremental, slots in ((False, 2), (True, 1)):
        params = {
            "relays": relays,
            "source_relay_db": -60,
            "direct_db": 60,
            "incremental": incremental,
        }
        network = cooprelay.network("classic", 20, **params)
        settings = (cooprelay.WaveformMedium if medium == "waveform" else LinkMedium)(energy=True)
        outcomes = settings.play(network, 1, range(10))
        for metric in ("throughput", "goodput", "bits_per_use"):
            assert mean(outcomes[metric]) == pytest.approx(240 / 136 / slots)


def test_a_node_pays_once_for_simultaneous_slots():
    network = cooprelay.network("dd-ofdm", 20, gamma=0.25, **TINY_PARAMS)
    flowgraph = cooprelay.LinkFlowgraph(network, 1, range(500), energy=True)
    flowgraph.run()
    costs, length = flowgraph.costs(), network.slots[0].length
    assert set(costs.channel_uses()) == {length}
    assert costs.energy(network.index("source")).mean() == pytest.approx(0.25 * length, rel=0.02)
    assert costs.energy(network.index("relay")).mean() == pytest.approx(0.75 * length, rel=0.15)


@MEDIA
@pytest.mark.parametrize("name", [name for name in SHIPPED if name not in SEVERAL_ANTENNAS])
def test_the_relays_carry_a_strong_signal_around_a_wall(name, medium):
    wall = {"source>destination": {"blocked": True}, "all": {"fading": "none"}}
    assert not errors_of(point_of(name, "geometry", medium, 25, **wall)).any()


def test_dd_ofdm_describes_all_taps_of_its_first_hop():
    channels = {"source>relay": {"taps": [1] * 12}}
    network = cooprelay.network("dd-ofdm", 80, channels=channels, modulation="64qam", cp=32)
    assert not cooprelay.LinkFlowgraph(network, 1, range(50)).run()["fer"].errors.any()


def test_under_a_geometry_a_node_hears_every_sender_of_its_slots():
    heard = point_of("ciod", "geometry", snr_db=60)
    assert heard.network().gain("source", "destination", 0) == pytest.approx(1)
    assert errors_of(heard).sum() > 20
    wall = {"source>destination": {"blocked": True}}
    assert not errors_of(point_of("ciod", "geometry", snr_db=60, **wall)).any()


def test_a_ledger_says_what_it_lacks():
    flowgraph = cooprelay.LinkFlowgraph(cooprelay.network("two-hop", 10), 1, range(4))
    flowgraph.run()
    assert flowgraph.medium.slots_used().tolist() == [2] * 4
    with pytest.raises(ValueError, match="energy=True"):
        flowgraph.costs().energy(0)
