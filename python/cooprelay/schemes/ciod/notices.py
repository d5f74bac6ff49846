# SPDX-License-Identifier: GPL-3.0-or-later
"""When a parameter of ciod does nothing, or causes an error floor."""

import math
from collections.abc import Iterator
from itertools import product

from ...base.notices import Notice, idle, ruinous
from ...model.description import BITS_PER_SYMBOL
from .parameters import Parameters

_NEAR = 0.01  # of the step between two symbols: to tell them apart then takes 40 dB more


def nearest_coordinates(params: Parameters) -> float:
    """Return the least distance between two rotated symbols' real parts, in steps of the grid."""
    steps = range(2 ** (BITS_PER_SYMBOL[params.modulation] // 2))
    cos, sin = math.cos(params.rotation), math.sin(params.rotation)
    return min(abs(x * cos - y * sin) for x, y in product(steps, steps) if x or y)


def notices(params: Parameters) -> Iterator[Notice]:
    yield from idle(
        params, "pilots", because="on the air, receivers measure their channels", where="air"
    )
    if params.is_published:
        yield from idle(params, "k", because="no relay reports its trust, or ranks by both hops")
    if params.relay_decisions == "perfect":
        is_first_hop_idle = not params.pilots and params.is_published
        unheard = ["inter_relay_db", "trust"] + (["source_relay_db"] if is_first_hop_idle else [])
        yield from idle(params, *unheard, because="perfect relays know the payload")
    elif nearest_coordinates(params) < _NEAR:
        yield ruinous(
            "rotation_deg",
            params.rotation_deg,
            f"the first relay decides from one coordinate, which {params.modulation} symbols "
            "share at this angle, or nearly",
        )
