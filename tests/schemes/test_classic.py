# SPDX-License-Identifier: GPL-3.0-or-later
"""classic against its closed forms, those against textbooks and brute force, and its slopes."""

import itertools
import math

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment import analysis
from gnuradio.cooprelay.schemes.classic import SCHEME, Parameters
from scipy.special import erfc

from ..helpers import assert_agrees, complex_normal

PROTOCOLS = ["direct", "af", "df", "selective-df"]
UNEQUAL = {"source_relay_db": 6, "relay_destination_db": -2, "direct_db": -4}


def theory(snr_db, **params):
    return SCHEME.theory(Parameters(**params), snr_db)


def simulate(snr_db, trials, sampling="plain", **params):
    scenario = {"scheme": "classic", "snr_db": snr_db, "params": params, "sampling": sampling}
    return cooprelay.simulate(scenario, trials=trials, workers=1)


def measured(snr_db, trials, sampling="plain", **params):
    return {row.metric: row for row in simulate(snr_db, trials, sampling, **params).rows}


@pytest.mark.parametrize("snr_db", [-20, 0, 15, 40, 80])
def test_the_theory_has_the_textbooks_special_cases(snr_db):
    mean = 10 ** (snr_db / 10)
    mu = math.sqrt(mean / (1 + mean))
    single = 1 / (2 * (1 + mean) * (1 + mu))  # (1 - μ)/2
    direct = theory(snr_db, protocol="direct", modulation="bpsk")
    assert direct["ber"] == pytest.approx(single, rel=1e-3)
    assert direct["outage"] == pytest.approx(-math.expm1(-1 / mean))
    # With a perfect first hop, every protocol is two-branch maximum-ratio combining.
    for protocol in PROTOCOLS[1:] if snr_db in (0, 15) else ():
        combined = theory(snr_db, protocol=protocol, modulation="bpsk", source_relay_db=60)
        assert combined["ber"] == pytest.approx(single**2 * (2 + mu), rel=2e-3)
        assert combined["outage"] == pytest.approx(1 - math.exp(-1 / mean) * (1 + 1 / mean), 2e-3)


def test_the_outage_has_the_known_asymptotes():
    """With unit gains: θ/SNR for fixed DF, and (θ/SNR)² for AF and selective DF."""
    for protocol, order in {"df": 1, "af": 2, "selective-df": 2}.items():
        outage = theory(70, protocol=protocol, outage_rate=2)["outage"]
        factor = 1.5 if protocol == "selective-df" else 1  # its source does not repeat
        assert outage == pytest.approx(factor * (3e-7) ** order, rel=1e-3)


@pytest.mark.parametrize("relays", range(1, 9))
@pytest.mark.parametrize("protocol", ["af", "selective-df"])
def test_the_theory_of_selection_has_the_slope_n_plus_1(protocol, relays):
    low, high = (theory(snr_db, protocol=protocol, relays=relays) for snr_db in (60, 70))
    for metric in ("ber", "fer", "outage"):
        assert math.log10(low[metric] / high[metric]) == pytest.approx(relays + 1, abs=0.01)


CASES = [
    *({"protocol": each} for each in PROTOCOLS),
    *({"protocol": each, "modulation": "bpsk", **UNEQUAL} for each in PROTOCOLS),
    *({"protocol": "af", "modulation": each, "relays": 2} for each in ("16qam", "64qam")),
    *({"protocol": "selective-df", "modulation": "16qam", "relays": 8, **UNEQUAL},),
    *({"protocol": "af", "relays": 8, "outage_rate": 3.5, "payload_bits": 2},),
    *({"protocol": each, "incremental": True, **UNEQUAL} for each in PROTOCOLS[1:]),
]


@pytest.mark.parametrize("params", CASES, ids=lambda params: " ".join(map(str, params.values())))
def test_every_closed_form_is_met(params):
    snr_db = {"16qam": 14, "64qam": 22}.get(params.get("modulation"), 8)
    params = {"payload_bits": 96} | params
    rows, known = measured(snr_db, 40_000, **params), theory(snr_db, **params)
    count = 1 if params.get("incremental") else 2 if params["protocol"] == "df" else 4
    chooses_a_decoder = params["protocol"] != "af" and params.get("relays", 1) > 1
    assert len(known) == count + (count > 1 and not chooses_a_decoder)  # the ergodic rate
    for metric, value in known.items():
        assert_agrees(rows[metric], value, slack=0.002)


# The criterion: within 0.15 and three standard errors of the order, and that error under 0.1.
@pytest.mark.parametrize(
    ("params", "order", "snr_db", "trials"),
    [
        ({"protocol": "direct"}, 1, [30, 50], 20_000),
        ({"protocol": "df"}, 1, [30, 50], 40_000),
        ({"protocol": "af"}, 2, [30, 50], 100_000),
        ({"protocol": "selective-df"}, 2, [30, 50], 100_000),
        ({"protocol": "af", "incremental": True}, 2, [30, 50], 100_000),
        ({"protocol": "df", "relays": 3}, 3, [20, 30], 200_000),
        ({"protocol": "af", "relays": 2}, 3, [20, 32], 200_000),
        ({"protocol": "selective-df", "relays": 2}, 3, [20, 32], 200_000),
        ({"protocol": "selective-df", "relays": 3}, 4, [18, 28], 600_000),
    ],
    ids=str,
)
def test_the_diversity_is_measured(params, order, snr_db, trials):
    results = simulate(snr_db, trials, "importance", payload_bits=32, **params)
    for metric in ("ber", "fer", "outage"):
        slope = analysis.diversity(results.curve(metric=metric))
        assert slope.stderr < 0.1
        assert abs(slope.value - order) < 0.15 + 3 * slope.stderr, metric


def brute_force(rng, protocol, relays, noise, trials=60_000, bits=64):
    """Return each trial's frame error and slots for incremental BPSK, from the textbook's model."""

    def through(gains, sent):
        return gains * sent + math.sqrt(noise) * complex_normal(rng, *gains.shape[:-1], bits)

    def fails(statistic):  # all bits are +1
        return (statistic.real < 0).any(axis=-1)

    direct, (first, second) = (
        complex_normal(rng, trials, 1),
        complex_normal(rng, 2, relays, trials, 1),
    )
    at_relays, alone = through(first, 1), direct.conj() * through(direct, 1) / noise
    one, two = np.abs([first, second])[..., 0] ** 2 / noise
    merits = {
        "af": one * two / (one + two + 1),
        "df": np.minimum(one, two),
        "selective-df": two * ~fails(first.conj() * at_relays),
    }[protocol]
    best = merits.argmax(axis=0), np.arange(trials)
    first, second, heard = first[best], second[best], at_relays[best]
    if protocol == "af":
        gain = 1 / np.sqrt(np.abs(first) ** 2 + noise)
        whole = noise * (1 + np.abs(gain * second) ** 2)
        copy = (first * gain * second).conj() * through(second, gain * heard) / whole
    else:
        copy = second.conj() * through(second, np.sign((first.conj() * heard).real)) / noise
    is_relayed = fails(alone) & (merits[best] > 0)
    return fails((alone + is_relayed[:, None] * copy)[:, : bits - 32]), 1 + is_relayed


@pytest.mark.parametrize(("protocol", "relays"), [*itertools.product(PROTOCOLS[1:], [1, 3])])
def test_incremental_relaying_agrees_with_brute_force(rng, protocol, relays):
    failed, slots = brute_force(rng, protocol, relays, noise=10**-0.5)
    params = {"protocol": protocol, "relays": relays, "incremental": True, "modulation": "bpsk"}
    rows = measured(5, 60_000, payload_bits=32, **params)
    assert_agrees(rows["fer"], failed.mean(), failed.std() / math.sqrt(len(failed)))
    assert_agrees(rows["throughput"], (1 - failed.mean()) / 2 / slots.mean(), 0.001)


@pytest.mark.parametrize("code", ["convolutional", "concatenated", "ldpc"])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_code_lies_between_its_outage_and_5_db_more(code, protocol):
    params = {"protocol": protocol, "code": code}
    rows = measured(8, 3000, **params)
    assert_agrees(rows["outage"], theory(8, **params)["outage"])
    # Fixed DF's outage counts a relay's failure also where the direct copy outweighs it.
    least = 0.5 if protocol == "df" else 1
    assert least * rows["outage"].value < rows["fer"].value < theory(3, **params)["outage"]


@pytest.mark.parametrize("code", ["none", "convolutional", "concatenated", "ldpc"])
@pytest.mark.parametrize(("bits", "modulation"), [(1, "64qam"), (8160, "bpsk"), (77, "16qam")])
def test_frames_of_any_size_arrive(code, bits, modulation):
    rows = measured(70, 20, code=code, payload_bits=bits, modulation=modulation, relays=2)
    assert rows["ber"].errors == 0


def test_a_code_file_sets_the_frame_and_must_hold_the_crc(tmp_path):
    path = tmp_path / "small.qc"
    path.write_text("5 3 17\n0 0 0 0 0\n0 1 2 3 4\n0 2 4 6 8\n")
    assert cooprelay.network("classic", 10, code="ldpc", code_file=path).flows[0].bits == 36 - 32
    path.write_text("5 3 13\n0 0 0 0 0\n0 1 2 3 4\n0 2 4 6 8\n")
    with pytest.raises(cooprelay.InputError, match="28 information bits, but must have more"):
        cooprelay.network("classic", 10, code="ldpc", code_file=path)


@pytest.mark.parametrize(
    "params",
    [
        {"protocol": "direct"},
        {"protocol": "af", "incremental": True, "modulation": "16qam"},
        {"protocol": "df", "code": "ldpc"},
        {"protocol": "af", "relays": 4, "code": "convolutional"},
        {"protocol": "selective-df", "relays": 8},
    ],
    ids=str,
)
def test_it_is_fit_for_the_air(params):
    found = cooprelay.check({"scheme": "classic", "snr_db": 10, "params": params})
    assert [each.text for each in found if not each.holds] == []


def hop_snrs(rng, snr_db, relays, channel, trials=40_000, symbols=64):
    """Return γ0, and γ1 and γ2 of each relay, as [trial][symbol]."""

    def draw(*shape):
        if "taps" not in channel:
            return np.abs(complex_normal(rng, *shape, symbols)) ** 2
        taps = complex_normal(rng, *shape, len(channel["taps"])) / math.sqrt(len(channel["taps"]))
        return np.abs(np.fft.fft(taps, 128)[..., :symbols]) ** 2

    return (10 ** (snr_db / 10) * draw(*shape, trials) for shape in ((), (relays,), (relays,)))


def over(channel, snr_db, trials, medium="link", **params):
    """Return the rows for frames of 64 BPSK symbols, with this channel on every link."""
    params = {"modulation": "bpsk", "payload_bits": 32} | params
    scenario = {"scheme": "classic", "snr_db": snr_db, "params": params, "medium": medium}
    results = cooprelay.simulate(
        scenario | {"channels": {"all": channel}}, trials=trials, workers=1
    )
    return {row.metric: row for row in results.rows}


def capacity(snrs):
    return np.log2(1 + snrs).mean(axis=-1)


TAPS, EVERY_SYMBOL = {"taps": [1, 1, 1, 1]}, {"redraw": "symbol"}


@pytest.mark.parametrize(("channel", "relays"), [(TAPS, 1), (TAPS, 2), (EVERY_SYMBOL, 1)], ids=str)
def test_af_is_maximum_ratio_combining_in_each_symbol(rng, channel, relays):
    direct, first, second = hop_snrs(rng, 12, relays, channel, trials=20_000)
    copies = first * second / (first + second + 1)
    best = copies[capacity(copies).argmax(axis=0), np.arange(len(direct))]
    each = (erfc(np.sqrt(direct + best)) / 2)[:, :32].mean(axis=1)
    row = over(channel, 12, 20_000, protocol="af", relays=relays)["ber"]
    assert_agrees(row, each.mean(), each.std() / math.sqrt(len(each)))


@pytest.mark.parametrize(
    ("protocol", "relays"), [("direct", 1), *itertools.product(PROTOCOLS[1:], [1, 2])]
)
def test_the_outage_with_taps_follows_the_mean_capacity_of_the_symbols(rng, protocol, relays):
    rate, trials = 2.5, 10_000
    direct, first, second = hop_snrs(rng, 6, relays, TAPS, trials)
    copies = first * second / (first + second + 1) if protocol == "af" else second
    merits, decodes = capacity(copies), capacity(first) >= rate
    if protocol == "df":
        merits = np.minimum(merits, capacity(first))
    best = (merits * (decodes | (protocol != "selective-df"))).argmax(axis=0), np.arange(trials)
    alone, combined = capacity(direct) >= rate, capacity(direct + copies[best]) >= rate
    arrives = {
        "direct": alone,
        "af": combined,
        "df": decodes[best] & combined,
        "selective-df": np.where(decodes[best], combined, alone),
    }[protocol]
    row = over(TAPS, 6, trials, protocol=protocol, relays=relays, outage_rate=rate)["outage"]
    assert_agrees(row, 1 - arrives.mean(), arrives.std() / math.sqrt(trials))


def test_a_choice_from_reports_that_are_out_of_date_gains_the_outage_nothing():
    row = over({"redraw": "slot"}, 6, 20_000, relays=4, source_relay_db=60, outage_rate=2)["outage"]
    share = 3 / 10**0.6  # of two Rayleigh branches, as with one relay
    assert_agrees(row, 1 - math.exp(-share) * (1 + share))


def test_with_taps_the_air_combines_as_the_link_medium_does():
    on_link, on_air = (
        over(TAPS, 10, 150, medium, protocol="af", payload_bits=480)["ber"].value
        for medium in ("link", "waveform")
    )
    assert on_air == pytest.approx(on_link, rel=0.35)
