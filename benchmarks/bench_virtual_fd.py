# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole virtual-fd flowgraph."""

from collections.abc import Iterator

from .harness import Figure, flowgraph


def figures() -> Iterator[Figure]:
    yield flowgraph("virtual-fd", snr_db=4, at_least=0.2, location="B")
