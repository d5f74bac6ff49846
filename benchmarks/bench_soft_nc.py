# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole soft-nc flowgraph, and its nodes as a radio would load them."""

import dataclasses
from collections.abc import Iterator

from gnuradio.cooprelay import kernels
from gnuradio.cooprelay.media import LinkMedium
from gnuradio.cooprelay.user_code import catalog

from .harness import Figure, flowgraph, rate

ROUNDS = 200


def _one_lane() -> Figure:
    """All three nodes and the medium share the core, so each node alone is faster still."""
    network = catalog.network("soft-nc", 20, relay_snr_db=20, fading="symbol")
    single = dataclasses.replace(network, lanes=1)
    samples = ROUNDS * sum(slot.length for slot in network.slots)
    speed = rate(lambda: LinkMedium().play(single, 1, range(ROUNDS)), samples)
    return Figure("soft-nc, one lane, channel per symbol, 20 dB", speed / 1e6, "Msample/s", 2)


def figures() -> Iterator[Figure]:
    config = catalog.network("soft-nc", 10).config
    seconds = 1 / rate(lambda: kernels.train_soft_nc_table(config), 1)
    yield Figure("soft-nc, training the default table", seconds, "s", at_most=1)
    yield flowgraph("soft-nc", snr_db=10, at_least=0.06)
    yield _one_lane()
