# SPDX-License-Identifier: GPL-3.0-or-later
"""One estimate of a sweep."""

from dataclasses import KW_ONLY, dataclass, field

from .axis import Place


@dataclass(frozen=True)
class Row:
    """One metric at one point: `value` = Σx/Σy over `trials`, such as wrong bits over all bits.

    `stderr` is taken across fading draws, and `ci_low` to `ci_high` is the 95% interval. `errors`
    counts the wrong units, without their weights.
    """

    curve: str
    x: float
    """The value on the results' `axis`."""
    snr_db: float
    """On radios it is the measured one, or NaN if the destination heard nobody."""
    metric: str
    value: float
    stderr: float
    ci_low: float
    ci_high: float
    errors: int
    trials: int
    effective_samples: float | None
    """Under importance sampling, how many equally weighted trials the estimate is worth."""
    is_trusted: bool = True
    """False if it rests on too few errors: the interval still holds, but `stderr` says little. Also
    false if many of the errors are of trials in which a source or a destination had no lock."""
    _: KW_ONLY
    place: Place = field(default_factory=Place, compare=False)
    """The value of each swept key, and of `snr_db`."""
    draws: tuple[int, str] | None = field(default=None, compare=False, repr=False)
    """The seed of its fading, and its groups for `pairing`."""
    marks: tuple[str, ...] = field(default=(), compare=False)
    """On radios, what else than the channel may have caused errors, such as a weak relay."""
    simulated: "Row | None" = field(default=None, compare=False, repr=False)
    """In a campaign, the same estimate from a simulation at the link SNRs that were measured."""
