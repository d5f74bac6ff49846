# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of ciod. The defaults are the paper's."""

import math
from dataclasses import dataclass

from ...base.decibels import from_db
from ...base.parameters import Choice, Either, Integer, Number, optional, parameter
from ...model.description import BITS_PER_SYMBOL

MAX_RELAYS = 8

BEST_K = {"qpsk": 0.3, "16qam": 0.1, "64qam": 0.05}
"""The lowest error rates with both of our changes: see the report's sweeps of k."""

_GAIN_DB = Number(-100, 60)


@dataclass(frozen=True)
class Parameters:
    relays: int = parameter(2, Integer(2, MAX_RELAYS), "N, for 2N-2 symbols in 2N-1 slots")
    modulation: str = parameter(
        "qpsk", Choice("qpsk", "16qam", "64qam"), "Gray constellation, before rotation"
    )
    relay_decisions: str = parameter(
        "real", Choice("real", "perfect"), "Perfect relays make the classical CIOD, a bound"
    )
    pilots: int | None = parameter(
        None,
        optional(Integer(1, 1_000_000)),
        "Np: channel estimates are off by CN(0, 1/(Np·Eb/N0)); null is perfect knowledge",
    )
    inter_relay_db: float = parameter(
        0.0, _GAIN_DB, "Mean power gain between two relays", "Gain between relays (dB)"
    )
    source_relay_db: float = parameter(
        0.0, _GAIN_DB, "Mean power gain from source to relay", "Gain from source to relay (dB)"
    )
    relay_destination_db: float = parameter(
        0.0,
        _GAIN_DB,
        "Mean power gain from relay to destination",
        "Gain from relay to destination (dB)",
    )
    rotation_deg: float | str = parameter(
        "auto",
        Either(Choice("auto"), Number(0, 90)),
        "The constellation's rotation θ; auto is atan(2)/2, about 31.7",
    )
    symbols_per_slot: int = parameter(
        1, Integer(1, 65_536), "Symbols under one fading draw; a radio needs a few hundred"
    )
    trust: str = parameter(
        "full",
        Choice("full", "reported"),
        "Receivers take a relay's symbols as sent, or (ours) only as far as it says it is right",
    )
    ranking: str = parameter(
        "first-hop",
        Choice("first-hop", "both-hops"),
        "Relays rank by |h_SR|, or (ours) by the weaker of their two hops",
    )
    k: float | str = parameter(
        "auto",
        Either(Choice("auto"), Number(0.0001, 1)),
        "What one coordinate is worth against both, for our trust and ranking; auto is the best",
        "Weight of one coordinate",
    )

    @property
    def is_published(self) -> bool:
        """Whether neither of our changes acts."""
        return self.ranking == "first-hop" and not self.reports_trust

    @property
    def reports_trust(self) -> bool:
        return self.trust == "reported" and self.relay_decisions == "real"

    @property
    def coordinate_worth(self) -> float:
        return BEST_K[self.modulation] if isinstance(self.k, str) else self.k

    @property
    def rotation(self) -> float:
        """θ in radians."""
        if isinstance(self.rotation_deg, str):
            return math.atan(2) / 2
        return math.radians(self.rotation_deg)

    def noise(self, snr_db: float) -> float:
        """Return N0 at this Eb/N0, where Es = 1 and the rate is not charged."""
        return from_db(-snr_db) / BITS_PER_SYMBOL[self.modulation]
