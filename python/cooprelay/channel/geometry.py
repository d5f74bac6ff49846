# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the nodes stand, and the mean gains between them."""

import dataclasses
import functools
import math

import numpy as np

from ..base.errors import InputError
from .site import POSITIONS, Geometry, Position, Site
from .terminals import Terminals, in_role, names_of

_ENDS = {"source": Position(), "destination": Position(x=1.0)}
_SPACING = 0.1
"""How far apart relays that share a position stand, as a share of the direct distance."""
_MOST_DB = 120
"""The largest gain or loss. Beyond it, products of gains overflow the nodes' floats."""


class Layout:
    """The positions of the nodes. It adds to `used` the settings that have had an effect."""

    def __init__(self, site: Site, terminals: Terminals, used: set[str]) -> None:
        self._site, self._terminals, self._used = site, terminals, used
        self._geometry = Geometry(**site.entries.get("geometry", {}))
        self._position = functools.cache(self._find_position)

    def _place_of(self, node: str) -> str:
        """Return the name under which the node's position is given."""
        names = names_of(self._terminals, node)
        for name in reversed(names):
            if f"{POSITIONS}.{name}" in self._site.entries:
                return name
        if names[0] in _ENDS:
            return names[0]
        given = [name.rpartition(".")[2] for name in self._site.entries if POSITIONS in name]
        raise InputError(
            f"{POSITIONS} must give {' or '.join(reversed(names))}, such as [0.5, 0]; "
            f"it has {', '.join(given) or 'no node'}"
        )

    def _find_position(self, node: str) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
        place = self._place_of(node)
        given = self._site.entries.get(f"{POSITIONS}.{place}", {})
        self._used |= {f"{POSITIONS}.{place}.{axis}" for axis in given}
        point = dataclasses.replace(_ENDS.get(place, Position()), **given)
        position = np.array(dataclasses.astuple(point))
        if place != "relay":
            return position
        sharing = [name for name in self._terminals if self._place_of(name) == place]
        if len(sharing) == 1:
            return position
        start, end = (self._position(in_role(self._terminals, role)) for role in _ENDS)
        way = end - start
        self._used.add("geometry.relay_spacing")
        spacing = self._geometry.relay_spacing or _SPACING * float(np.linalg.norm(way))
        heading = math.atan2(way[1], way[0])
        across = np.array([-math.sin(heading), math.cos(heading), 0])
        return np.asarray(
            position + (sharing.index(node) - (len(sharing) - 1) / 2) * spacing * across
        )

    def gain(self, sender: str, receiver: str) -> float:
        self._used |= {"geometry.exponent", "geometry.reference_distance"}
        length = math.dist(self._position(sender), self._position(receiver))
        if not length:
            raise InputError(f"{POSITIONS} puts {sender} and {receiver} in one place; part them")
        decades = self._geometry.exponent * math.log10(self._geometry.reference_distance / length)
        if abs(10 * decades) > _MOST_DB:
            raise InputError(
                f"{sender} and {receiver} are {length:.3g} apart, which is a gain of "
                f"{10 * decades:.0f} dB, but it must be within ±{_MOST_DB} dB. "
                "geometry.reference_distance is the length whose gain is 1"
            )
        return float(10**decades)
