# SPDX-License-Identifier: GPL-3.0-or-later
"""Trials that a node missed on the air, because it had not locked to the master's time.

Such a trial counts as all wrong, which says nothing of the scheme. Their number travels with a
point's metrics, under names that no metric has.
"""

from collections.abc import Iterable, Mapping

from ..model.metrics import Metric
from ..model.network import Network
from .statistics import Sums, Tally

UNLOCKED = "no lock"
"""Alone, it names the trials that a flow's end missed. Before a node's name, those of that node."""
_NOTABLE = 0.1


def as_sums(network: Network, unlocked: Mapping[str, int], trials: int) -> dict[str, Sums]:
    counts = {f"{UNLOCKED} {name}": count for name, count in unlocked.items()}
    counts[UNLOCKED] = max(unlocked[name] for name in network.ends)
    return {name: Sums(trials, errors=count) for name, count in counts.items()}


def biases(tally: Tally, metrics: Iterable[Metric]) -> bool:
    """Return whether those trials make up more than a tenth of any error rate."""
    lost = tally.metrics.get(UNLOCKED, Sums()).errors
    rates = [tally.metrics.get(each.name) for each in metrics if each.is_error_rate]
    return lost > _NOTABLE * tally.trials * min([1, *(sums.value for sums in rates if sums)]) > 0


def missed_trials(tally: Tally, is_biased: bool) -> dict[str, int]:
    """Return them by node. Unless they bias the point, a node that missed few is left out."""
    prefix, least = f"{UNLOCKED} ", 0 if is_biased else _NOTABLE * tally.trials
    return {
        name.removeprefix(prefix): sums.errors
        for name, sums in tally.metrics.items()
        if name.startswith(prefix) and sums.errors > least
    }


def describe(missed: Mapping[str, int], trials: int) -> str:
    nodes = (
        f"{name} never locked"
        if count == trials
        else f"{name} had no lock in {count} of {trials} trials"
        for name, count in missed.items()
    )
    return (
        f"{', '.join(nodes)}. A node takes no part until it has decoded a header. That begins "
        "to succeed above an SNR of about -10 dB"
    )
