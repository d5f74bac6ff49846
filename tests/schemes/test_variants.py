# SPDX-License-Identifier: GPL-3.0-or-later
"""Our variants gain on the air too. tests/testbed has them on virtual USRPs."""

import pytest
from gnuradio import cooprelay

from ..helpers import measure

VARIANTS = {
    "ciod": ({"relays": 4, "symbols_per_slot": 64}, {"trust": "reported", "ranking": "both-hops"}),
    "dd-ofdm": ({"info_bits": 2000}, {"code": "ldpc"}),
    "turbo-combining": ({"modulation": "16qam"}, {"ep_steps": 3}),
}
CIOD = VARIANTS["ciod"][0]


# `share` is what the claimed saving leaves of the published scheme's error rate: that scheme's rate
# on the link medium with so many dB more, over its rate at `snr_db`. docs/papers/report.md has the
# savings: 0.8 dB for the ranking, 2.2 dB for trust, 4.5 dB for the LDPC code and 2 dB for EP.
@pytest.mark.parametrize("lanes", [None, 4])
@pytest.mark.parametrize(
    ("name", "snr_db", "trials", "shared", "ours", "share"),
    [  # ciod's gains show at these error rates only if one kind of link is the weak one
        ("ciod", 8, 240, CIOD | {"source_relay_db": 20}, {"ranking": "both-hops"}, 0.76),
        (
            "ciod",
            12,
            240,
            CIOD | {"inter_relay_db": -10, "relay_destination_db": 20},
            {"trust": "reported"},
            0.50,
        ),
        ("dd-ofdm", 16, 200, *VARIANTS["dd-ofdm"], 0.21),
        ("turbo-combining", -1.5, 160, *VARIANTS["turbo-combining"], 0.10),
    ],
)
def test_on_the_waveform_medium_it_beats_the_published_scheme(
    name, snr_db, trials, shared, ours, share, lanes
):
    scenario = {"scheme": name, "snr_db": snr_db, "params": shared, "medium": "waveform"}
    scenario |= {"curves": {"published": {}, "ours": ours}, "waveform": {"lanes": lanes}}
    results = cooprelay.simulate(scenario, trials=trials, workers=1)
    metric = "ser" if name == "ciod" else "fer"
    [published], [improved] = (results.curve(curve, metric) for curve in scenario["curves"])
    assert improved.value - 2 * improved.stderr < share * published.value
    assert 0 < improved.value < 0.6 * published.value  # a wide error bar must not be enough


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("snr_db", [45, 150])
def test_it_has_no_false_floor(name, snr_db):
    shared, ours = VARIANTS[name]
    assert measure(name, snr_db, 1000, **shared, **ours).errors == 0


def test_expectation_propagation_gains_half_a_db_with_one_relay():
    def fer(snr_db, **params):
        return measure("turbo-combining", snr_db, 8000, relays=["df"], **params).value

    assert 0.003 < fer(-2, ep_steps=3) < fer(-1.5)
