# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawn settings at a very high SNR make no error of which the user is not told.

COOPRELAY_DRAWS=20 makes the search twenty times as long.
"""

import dataclasses
import itertools
import math
import os

import numpy as np
import pytest
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base.parameters import read_table
from gnuradio.cooprelay.media import MEDIA

from ..drawing import draw_settings, pick

pytestmark = pytest.mark.filterwarnings("ignore:.*is catastrophic")

ROUNDS_OF_DRAWS = int(os.environ.get("COOPRELAY_DRAWS", "1"))
CASES = {"link": 24, "waveform": 8}
"""Of each scheme, in one round of draws."""
SAMPLES = {"link": 100_000, "waveform": 400_000}
"""In all the trials of one case."""
HIGHEST_SNR_DB = 200
CLEAN_DB = 60
"""A link with this mean SNR fades too deeply in about one trial in 10,000."""


def decibels(power):
    return 10 * math.log10(max(power, 1e-40))


def affordable_trials(network, medium):
    if medium.name == "link":
        return SAMPLES["link"] // sum(slot.length for slot in network.slots)
    samples = medium.config(network).round_samples()
    if medium.doppler_hz is not None:  # each tap of each pair of antennas moves
        antennas = max(node.receive_antennas for node in network.nodes)
        taps = sum(len(link.taps) for link in medium.links_of(network))
        samples *= 1 + taps * antennas**2 // 4
    return SAMPLES["waveform"] // samples - medium.warm_up_rounds(network)


@dataclasses.dataclass(frozen=True)
class Case:
    scheme: str
    params: dict
    medium_name: str
    settings: dict
    snr_db: float = HIGHEST_SNR_DB

    @property
    def table(self):
        return read_table(schemes.scheme(self.scheme).parameters, self.params)

    @property
    def network(self):
        return schemes.scheme(self.scheme).network(self.table, self.snr_db)

    @property
    def medium(self):
        return MEDIA[self.medium_name].from_settings(self.settings)

    @property
    def trials(self):
        return min(affordable_trials(self.network, self.medium), 64)

    @property
    def gains_db(self):
        """The mean gain of each link on which a slot is heard."""
        network, medium = self.network, self.medium
        links = network.links
        if medium.name == "waveform":
            links = medium.links_of(network)
        taps = {(link.receiver, link.sender): link.taps for link in links if link.reciprocal}
        taps |= {(link.sender, link.receiver): link.taps for link in links}
        heard = {
            ends
            for slot in network.slots
            for ends in itertools.product(slot.senders, slot.receivers)
        }
        return {ends: decibels(sum(taps[ends])) for ends in heard & {*taps} if ends[0] != ends[1]}

    def failed_trials(self):
        outcomes = self.medium.play(self.network, 1, range(self.trials)).values()
        assert all(np.isfinite(outcome.numerator).all() for outcome in outcomes), self
        # Importance sampling makes fades as deep as the noise, and says how rare they really are.
        weights = next(1 if each.weights is None else each.weights for each in outcomes)
        assert np.isfinite(weights).all(), self
        return np.count_nonzero(sum(each.errors > 0 for each in outcomes) * (weights > 1e-4))


def draw_case(rng, name, medium_name):
    def fits(network, medium):
        medium.check(network)
        return affordable_trials(network, medium) >= 2

    scheme, settings = schemes.scheme(name), {"warm_up": 2} if medium_name == "waveform" else {}
    usual = MEDIA[medium_name].from_settings(settings)
    params = draw_settings(
        rng, scheme.parameters, lambda table: fits(scheme.network(table, HIGHEST_SNR_DB), usual)
    )
    network = Case(name, params, medium_name, settings).network
    links = [f"{link.sender}>{link.receiver}" for link in network.links]
    names = {"nodes": network.names, "links": links}
    settings |= draw_settings(
        rng, type(usual), lambda medium: fits(network, medium), names, 0.15, settings
    )
    case = Case(name, params, medium_name, settings)
    snr_db = pick(rng, (90, 120, HIGHEST_SNR_DB)) - min(0, *case.gains_db.values())
    snr_db += max(network.needed_snr_db - 30, 0)  # as for an outage at a very high rate
    return dataclasses.replace(case, snr_db=min(round(snr_db), HIGHEST_SNR_DB))


def is_excused(case):
    """Return whether the user is told of errors, or noise explains them and they are no floor."""
    is_told = any(not notice.is_idle for notice in case.medium.notices(case.network))
    return is_told or case.snr_db + min(case.gains_db.values()) < CLEAN_DB


def cases(name, medium_name, number):
    """Return a case that nothing excuses. One time in four, also any that was drawn before it."""
    rng, excused = np.random.default_rng([number, *f"{name} {medium_name}".encode()]), []
    while is_excused(case := draw_case(rng, name, medium_name)):
        excused.append(case)
    return case, excused[:1] if number % 4 == 0 else []


@pytest.mark.parametrize("draws", range(ROUNDS_OF_DRAWS))
@pytest.mark.parametrize("medium_name", CASES)
@pytest.mark.parametrize("name", schemes.NAMES)
def test_drawn_settings_make_no_unexplained_error(name, medium_name, draws):
    failing, count = [], CASES[medium_name]
    for number in range(draws * count, (draws + 1) * count):
        case, excused = cases(name, medium_name, number)
        for other in excused:  # they may err, but not crash, hang or reject a message
            other.failed_trials()
        if failed := case.failed_trials():
            failing.append(f"{failed} of {case.trials} trials of {case}")
    assert not failing, "\n".join(failing)
