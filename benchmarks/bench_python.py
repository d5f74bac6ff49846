# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes in Python: two-hop's flowgraph with a copy of its relay, and the whole of classic."""

from collections.abc import Iterator
from pathlib import Path

from gnuradio.cooprelay.user_code import catalog

from .harness import Figure, flowgraph, link_batch, ratio

RELAY = f"{Path(__file__).parents[1]}/examples/own_relay.py:Relay"


def figures() -> Iterator[Figure]:
    stock, copied = (
        link_batch(catalog.network("two-hop", 15, nodes=nodes)) for nodes in ({}, {"relay": RELAY})
    )
    yield ratio("two-hop flowgraph with a Python relay", copied, stock, "C++ relay", at_least=0.5)
    yield flowgraph("classic", snr_db=15)
