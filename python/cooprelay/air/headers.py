# SPDX-License-Identifier: GPL-3.0-or-later
"""How often headers and control values must be repeated, so that they outlast the payload.

A node that decodes no header never locks, and a burst whose control values are lost counts as
silent. Either would cause errors that the scheme itself does not make.
"""

import functools
import math
from collections.abc import Iterator, Sequence

from .._native.blocks import _sizes
from ..base.decibels import from_db
from ..channel.link import Link
from ..model.description import Slot
from ..model.network import Network
from ..model.routes import routes_from
from .hops import timing_master

USUAL_REPEATS = 4
_REPEATS = (2, 4, 8, 16, 32)
_WORD_EB_N0 = from_db(3)
"""At this Eb/N0 the (133, 171) code loses about one word in 100."""
_FAINTEST = from_db(-11)
"""Below this SNR, the search finds no burst however strong its header is."""
_RARE = 0.01
# With the default guard, an eighth of a segment's samples is cyclic prefix.
_SEGMENT_SYMBOLS = _sizes.segment_payload // _sizes.samples_per_symbol * 7 // 8


def _antenna_pairs(network: Network, link: Link) -> int:
    sender, receiver = (network.nodes[network.index(end)] for end in (link.sender, link.receiver))
    return sender.transmit_antennas * receiver.receive_antennas


def _snr_in_a_fade(network: Network, link: Link, chance: float) -> float:
    """Return the SNR, summed over the antennas, below which a link falls with this chance.

    The sum of its paths' powers is taken to have a Gamma distribution of a whole order.
    """
    pairs = _antenna_pairs(network, link)
    mean = pairs * link.gain / network.noise[network.index(link.receiver)]
    if not (link.fades and mean):
        return mean
    paths = link.gain**2 / sum(power**2 for power in link.taps)
    steadiness = link.nakagami_m * (link.k_factor + 1) ** 2 / (2 * link.k_factor + 1)
    return mean * _gamma_quantile(min(max(round(pairs * paths * steadiness), 1), 64), chance)


@functools.cache
def _gamma_quantile(order: int, chance: float) -> float:
    """Return it for a mean of 1, by bisection. SciPy is slow to import, and workers avoid it."""
    low, high = 0.0, float(order)
    for _ in range(20):
        middle = (low + high) / 2
        above = math.exp(-middle) * sum(middle**k / math.factorial(k) for k in range(order))
        low, high = (middle, high) if 1 - above < chance else (low, middle)
    return low / order


def _usual_snr(network: Network, link: Link) -> float:
    """Return the median, or 0 for a link whose bursts cannot be found."""
    median = _snr_in_a_fade(network, link, 0.5)
    return median if median >= _FAINTEST * _antenna_pairs(network, link) else 0


def _weakest_route(network: Network, links: Sequence[Link]) -> float:
    """Return the median SNR of the weakest hop that any node needs to get the master's time."""
    senders = {name for slot in network.slots for name in slot.senders}
    snrs = {(k.sender, k.receiver): _usual_snr(network, k) for k in links if k.sender in senders}
    return min(route.weakest for route in routes_from(timing_master(network), snrs).values())


def _body_bits(slot: Slot, lanes: int) -> int:
    """With several lanes in a segment, a body has a flag and the control values of each."""
    lanes = min(lanes, _sizes.segment_lanes, max(_SEGMENT_SYMBOLS // max(slot.length, 1), 1))
    values = slot.controls and _sizes.count_bits + slot.controls * (16 if slot.length else 32)
    return (lanes if lanes > 1 else 0) + values * (1 if slot.shares_controls else lanes)


def _for_a_body(bits: int, snr: float) -> float:
    """A repeat gives each bit half a subcarrier, and a short body 192 subcarriers in all."""
    return _WORD_EB_N0 / snr / max(0.5, 192 / (bits + _sizes.check_bits))


def _demands(
    network: Network, links: Sequence[Link], lanes: int, note_bytes: int
) -> Iterator[float]:
    """Yield the repeats that each kind of word needs.

    Headers and acknowledgements are sent in every round, so they need only be decoded at the
    median SNR. Control values are sent once, so they must survive all but rare fades.
    """
    route = _weakest_route(network, links)
    yield _WORD_EB_N0 / route * (_sizes.header_bits + _sizes.check_bits) / 64
    if note_bytes:
        yield _for_a_body(2 * (1 + 8 * note_bytes), route)
    shannon_limit = 2 ** min(network.bits_per_symbol, 64) - 1
    for link in (link for link in links if _usual_snr(network, link)):
        rare = _snr_in_a_fade(network, link, _RARE)
        snr = min(max(rare, shannon_limit), _usual_snr(network, link))
        for slot in network.slots:
            is_heard = link.sender in slot.senders and link.receiver in slot.receivers
            if is_heard and (bits := _body_bits(slot, lanes)):
                yield _for_a_body(bits, snr)


def least_repeats(network: Network, links: Sequence[Link], lanes: int, note_bytes: int) -> int:
    """Return the fewest `header_repeats` that are strong enough on these links, or else the most.

    It is a power of 2, so that it changes at few SNRs.
    """
    needed = max(_demands(network, links, lanes, note_bytes))
    return next((repeats for repeats in _REPEATS if repeats >= needed), _REPEATS[-1])
