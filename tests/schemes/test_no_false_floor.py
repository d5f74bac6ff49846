# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawn settings at a very high SNR make no error that the model does not explain.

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
    if medium.doppler_hz is not None:  # a stock fading model for each tap and pair of antennas
        antennas = max(node.receive_antennas for node in network.nodes)
        taps = sum(len(path.link.taps) for path in medium.paths(network, dict(medium.links)))
        samples *= 1 + taps * antennas**2 // 4
    return SAMPLES["waveform"] // samples - medium.warm_up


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
            links = [path.link for path in medium.paths(network, dict(medium.links))]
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
    return dataclasses.replace(case, snr_db=min(round(snr_db), HIGHEST_SNR_DB))


def widest_gap_db(case):
    """Return by how much one sender of a slot outweighs another, at any receiver."""
    gains = case.gains_db
    heard = [
        [gains[sender, receiver] for sender in slot.senders if (sender, receiver) in gains]
        for slot in case.network.slots
        for receiver in slot.receivers
    ]
    return max(max(levels) - min(levels) for levels in heard if levels)


def of_any_scheme(case):
    for notice in case.medium.notices(case.network):
        yield not notice.is_idle, notice.text
    yield case.snr_db + min(case.gains_db.values()) < CLEAN_DB, "a link is blocked"
    if case.scheme != "dd-ofdm":  # whose senders add up to one channel, and are never separated
        gap_db, is_on_air = widest_gap_db(case), case.medium_name == "waveform"
        yield gap_db > 100, "the 24 bits of a sample cannot hold both senders"
        yield gap_db > 20 and is_on_air, "the error in one sender's estimate drowns the other"


def of_the_air(case):
    medium, gains = case.medium, case.gains_db
    cycles = (medium.doppler_hz or 0) * medium.round_seconds(case.network)
    yield cycles > 0.02, "the channel moves away from its estimate within a slot"
    yield medium.frequency < medium.sample_rate, "so low a carrier tells nothing of the clock"
    for radio in (medium, *dict(medium.nodes).values()):
        beta = 1 - 10 ** (-(radio.compression_db or 0) / 20)
        distortion = sum(radio.distortions().values()) + 2 * (beta * medium.amplitude**2) ** 2
        yield decibels(distortion) > -40, "the front end's distortion follows the signal"
    for name, fault in medium.nodes:
        weakest_db = min((gains[ends] for ends in gains if ends[1] == name), default=math.inf)
        yield decibels((fault.dc / medium.amplitude) ** 2) > weakest_db + 10, "DC drowns a sender"


def of_dd_ofdm(case):
    params, network = case.table, case.network
    if params.topology == "two-path":
        return
    config, noise = network.config, network.nodes[network.index("relay")].noise
    signal, leak = config.source_power * config.source_relay_gain, config.self_interference
    yield decibels(signal / noise) < CLEAN_DB, "the relay's SNR is fixed, and it forwards its noise"
    if params.topology == "half-duplex":
        return
    # |βΔh|² is exponential, and passes 12 times its mean once in 160,000 trials.
    loop = 12 * config.relay_power * leak / (signal + noise + leak)
    loop = min(loop, (params.loop_gain_cap or 1) ** 2)
    yield loop == 1, "the loop can run away"
    yield loop ** (params.cp // params.relay_delay) > 1e-4, "the loop's echoes outlast the prefix"
    known = {"all": math.inf, "auto": 1}.get(params.rx_taps, params.rx_taps)
    yield loop**known > 1e-4, "the receiver ignores echoes"


def of_turbo_combining(case):
    params = case.table
    slots = 1 + len(params.relays) if params.combiner == "virtual-antenna" else 1
    yield params.tx_antennas > params.rx_antennas * slots, "more streams than (virtual) antennas"
    fails_at_first = params.tx_antennas > params.rx_antennas
    yield fails_at_first and params.crc == "crc-16", "a wrong packet passes one check in 65,536"


def of_soft_nc(case):
    params = case.table
    is_weak = params.relay_snr_db is not None and np.min(params.relay_snr_db) < CLEAN_DB
    is_gaussian = params.relay == "soft" and params.llr_model != "histogram"
    is_believed = params.relay in ("df", "sdf") or is_gaussian
    yield is_weak and is_believed, "on a fixed uplink the relay errs where users take it to be sure"


OF_SCHEME = {"dd-ofdm": of_dd_ofdm, "turbo-combining": of_turbo_combining, "soft-nc": of_soft_nc}


def explanations(case):
    """Return the reasons for which the model itself can have a floor here."""
    own = OF_SCHEME[case.scheme](case) if case.scheme in OF_SCHEME else ()
    air = of_the_air(case) if case.medium_name == "waveform" else ()
    return [reason for holds, reason in (*of_any_scheme(case), *air, *own) if holds]


def cases(name, medium_name, number):
    """Return a case that nothing excuses. One time in four, also any that was drawn before it."""
    rng, excused = np.random.default_rng([number, *f"{name} {medium_name}".encode()]), []
    while explanations(case := draw_case(rng, name, medium_name)):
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
