# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole ciod flowgraph."""

from collections.abc import Iterator

from .harness import Figure, flowgraph


def figures() -> Iterator[Figure]:
    yield flowgraph("ciod", snr_db=15, at_least=0.45, relays=3)
