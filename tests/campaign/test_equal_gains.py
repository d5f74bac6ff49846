# SPDX-License-Identifier: GPL-3.0-or-later
"""Why dd-ofdm's relay does harm on steady links of equal gain, as its page explains."""

from pathlib import Path

import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.experiment.analysis import crossing

from ..helpers import ROOT
from ..test_docs import fenced
from .lab import SNR_DB, write_lab


def test_the_radios_lose_what_the_simulation_loses():
    page = fenced(ROOT / "docs/schemes/dd-ofdm.md")
    Path("equal.yaml").write_text(next(text for _, text in page if "equal-gains" in text))
    snrs_db = [3, 3.5, 5.5, 6, 6.5, 7.5, 8]
    simulated = cooprelay.simulate("equal.yaml", snr_db=snrs_db, trials=300, workers=1)
    needed = {"no relay": 3.2, "gamma 0.83": 6.3, "gamma 0.77": 7.6, "strong first hop": 6.0}
    for curve, snr_db in needed.items():
        assert crossing(simulated.curve(curve, "fer"), 0.3).value == pytest.approx(snr_db, abs=0.2)

    write_lab(names=("source", "destination", "relay"))
    results = cooprelay.measure(
        {
            "scheme": "dd-ofdm",
            "snr_db": 5,
            "curves": {"with": {}, "without": {"topology": "two-path"}},
        },
        "lab.yaml",
        trials=16,
        sounding=False,
        workers=1,
    )
    [relayed], [direct] = (results.curve(name, "fer") for name in ("with", "without"))
    assert relayed.snr_db == pytest.approx(SNR_DB, abs=0.5)
    assert direct.value == 0 and relayed.value > 0.5
