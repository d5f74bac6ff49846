# SPDX-License-Identifier: GPL-3.0-or-later
"""What a campaign makes of its visits, against fading whose truth is known."""

import numpy as np
import pytest
from gnuradio import cooprelay
from gnuradio.cooprelay.campaign import links
from gnuradio.cooprelay.campaign.book import of_visits
from gnuradio.cooprelay.experiment.loading import load_scenario
from gnuradio.cooprelay.experiment.statistics import Sums, Tally
from gnuradio.cooprelay.testbed.node.series import Series
from scipy.signal import lfilter

from ..helpers import complex_normal

FER = cooprelay.frame_error_rate(1)
WRONG, RIGHT = (Tally(1, metrics={"fer": Sums(1, x, x, x, 1, x, x, 1)}) for x in (1, 0))


def visit(rng, rounds, memory):
    """A round fails while Rayleigh fading that lasts about `memory` rounds is below its median."""
    pole, start = np.exp(-1 / memory), complex_normal(rng, 1)
    gains, _ = lfilter(
        [np.sqrt(1 - pole**2)], [1, -pole], complex_normal(rng, rounds), zi=pole * start
    )
    series = Series()
    for is_wrong in np.abs(gains) ** 2 < np.log(2):
        series = series.plus(WRONG if is_wrong else RIGHT, 1, False)
    return series.allowing_for_fading(is_alone=False).metrics["fer"]


@pytest.mark.parametrize("memory", [0.01, 10, 1000])
def test_the_interval_holds_the_truth_whether_a_fade_lasts_a_round_or_a_visit(rng, memory):
    totals = [of_visits([visit(rng, 50, memory) for _ in range(8)]) for _ in range(100)]
    intervals = np.array([total.interval(FER) for total in totals])
    assert np.mean((intervals[:, 0] <= 0.5) & (intervals[:, 1] >= 0.5)) >= 0.88
    scatter = np.std([total.value for total in totals])
    assert np.median([total.stderr for total in totals]) == pytest.approx(scatter, rel=0.3)


@pytest.mark.parametrize(
    ("m", "profile"), [(1, [1]), (4, [1]), (np.inf, [1]), (1, [0.7, 0, 0.3]), (np.inf, [0.8, 0.2])]
)
def test_a_links_snr_taps_and_fading_are_found_in_spite_of_distortion(rng, m, profile):
    shape = 4000, len(profile)
    taps = 100 * np.array(profile) * (rng.gamma(m, 1 / m, shape) if m < np.inf else np.ones(shape))
    noise = 1 + 1e-3 * taps.sum(axis=1)  # so the mean of the bursts' own SNRs would be too low
    if m > 1:  # the sender is sometimes silent, which is no fade
        taps[5::10], noise[5::10] = 0, 0
    tally = Tally(metrics=links._sums_of("source>destination", taps, noise))
    scenario = load_scenario({"scheme": "classic", "snr_db": 0, "params": {"protocol": "direct"}})
    network = links.as_measured(scenario.point("classic", 0), tally).network()
    [link] = network.links
    assert network.mean_snr[link.name] == pytest.approx(100 / (1.1 if m == np.inf else 1), rel=0.08)
    assert link.nakagami_m == pytest.approx(m, rel=0.15)
    assert link.with_gain(1).taps == pytest.approx(profile, abs=0.03)
