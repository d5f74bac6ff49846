# SPDX-License-Identifier: GPL-3.0-or-later
"""Routes through a network, from one node to all that it can reach."""

import math
from collections.abc import Mapping
from typing import NamedTuple

Strengths = Mapping[tuple[str, str], float]
"""Any measure of how good each directed link is, such as its gain. 0 is no link."""

_TOLERANCE = 3.9
"""A link may be almost 6 dB weaker than the best route's weakest, if that saves a hop."""


class Route(NamedTuple):
    weakest: float
    """The strength of the weakest link on the best route."""
    via: tuple[str, ...]
    """The nodes before the last, from the origin on. Their number is the number of hops."""


def routes_from(origin: str, strengths: Strengths) -> dict[str, Route]:
    """Return a route to each node that has one. A node comes after all those on its route.

    As in Prim's algorithm, the strongest link to a new node is always taken next.
    """
    routes, weakest = {origin: Route(math.inf, ())}, math.inf
    while leaving := {
        (a, b): x for (a, b), x in strengths.items() if x and a in routes and b not in routes
    }:
        # Of equally good links, the one nearest to the origin gives the fewest hops.
        best = max(leaving, key=lambda k: (min(leaving[k], weakest), -len(routes[k[0]].via)))
        weakest, node = min(weakest, leaving[best]), best[1]
        usable = (a for (a, b), x in leaving.items() if b == node and x * _TOLERANCE >= weakest)
        before = min(usable, key=lambda name: len(routes[name].via))
        routes[node] = Route(weakest, (*routes[before].via, before))
    return routes
