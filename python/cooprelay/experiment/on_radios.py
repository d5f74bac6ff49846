# SPDX-License-Identifier: GPL-3.0-or-later
"""What a point that was measured on radios carries beside its metrics.

All of it is sums, which add up from visit to visit as the metrics do. Their names have a space,
which no metric's has.
"""

import math
from collections.abc import Mapping

from ..base.decibels import to_db
from .statistics import Sums, Tally

LINK = "link "
"""Before a link's name: its SNR in each round, as a ratio."""
TAP = "tap "
"""Before a tap's number and a link's name: that tap's part of the SNR."""
SOUNDED = "sounded "
"""Before a link's name: the SNR that the nodes were set for."""
AT_DESTINATION = "measured snr"
"""That of the link which places the point on the SNR axis."""
TURNS = "turns of "
"""Before a relay's name: the turns that it kept, of those that were due."""
FAULT = "fault "
"""Before words such as "late bursts at relay": their number, in so many rounds."""
SIMULATED = "simulated "
"""Before a metric's name: its simulation at the measured links."""

TESTBED, SOUNDING = "the testbed", "the use of a sounding"
"""What a campaign's results depend on beside their code. They are kept as parts of that."""

SELDOM = 0.9
"""A relay is seldom heard below this share of its turns."""
_NOTABLE_FAULTS = 0.01


def share(part: float, whole: float) -> Sums:
    return Sums(x=part, y=whole)


def under(prefix: str, tally: Tally) -> dict[str, Sums]:
    """Return the sums whose names begin so, by the rest of their names."""
    found = tally.metrics.items()
    return {name.removeprefix(prefix): sums for name, sums in found if name.startswith(prefix)}


def prefixed(prefix: str, sums: Mapping[str, Sums]) -> dict[str, Sums]:
    return {prefix + name: each for name, each in sums.items()}


def snr_db(sums: Sums) -> float:
    """It is NaN for a link that was never heard."""
    return round(to_db(sums.value), 2) if sums.value > 0 else math.nan


def seldom_heard_mark(*relays: str) -> str:
    return f"{' and '.join(relays)} seldom heard" if relays else ""


def marks(tally: Tally) -> list[str]:
    """Return the reasons for which a point may not show the scheme on its channel alone."""
    weak = [name for name, turns in under(TURNS, tally).items() if turns.x < SELDOM * turns.y]
    faults = [name for name, sums in under(FAULT, tally).items() if sums.value > _NOTABLE_FAULTS]
    return [*map(seldom_heard_mark, weak), *faults]
