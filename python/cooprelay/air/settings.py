# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the air interface."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

from .._native import blocks
from .._native.blocks import _sizes
from ..base.errors import InputError
from ..base.notices import Notice, ruinous
from ..base.parameters import (
    Choice,
    Either,
    Flag,
    Integer,
    Number,
    as_text,
    optional,
    parameter,
    read_value,
)
from ..channel.link import Link
from ..model.configs import link_network
from ..model.network import Network
from . import headers, hops
from .hops import timing_master as timing_master

LENGTH_TAG = "packet_len"
"""The tag that holds each burst's length, for `uhd.usrp_sink`."""

SAMPLES_PER_SYMBOL = _sizes.samples_per_symbol
NOTE_BYTES = 16
"""The size of a note that holds an acknowledgement."""

LATENCY_ROUNDS = 2
"""Data may just miss a round, and then arrives at the end of the next."""
# Where no latency is stated, `auto` keeps within these. A node must compute a whole slot within a
# turnaround, and the slowest shipped ones take about 8 Msample/s on one core.
_LONGEST_LATENCY = 5.0
_HOST_SAMPLES_PER_SECOND = 8e6
_SHORT_SLOT_SAMPLES = 1 << 16
# Every lane has packets in its queues, and they must all fit the window of unconfirmed packets.
_MOST_LANES_WITH_MEMORY = 16
# srsLTE led its bursts on a B2xx with 400 to 600 µs.
_USUAL_LEAD_IN = 0.0005
# Two oscillators of 1.5° each leave an SNR of 29 dB, which costs a scheme that needs this 0.5 dB.
_PHASE_NOISE_MATTERS_DB = 20


@dataclass(frozen=True)
class Air:
    """How a network goes on the air. docs/air.md says which settings all nodes must share."""

    sample_rate: float = parameter(1e6, Number(1e3, 1e9), "In Hz; the signal fills half of it")
    frequency: float = parameter(2.4e9, Number(1e5, 1e11), "The carrier, in Hz")
    turnaround: float = parameter(0.0005, Number(0, 10), "Seconds of silence before every slot")
    timing: str = parameter(
        "beacon",
        Choice("beacon", "shared"),
        "Slots follow the source's bursts, or a time that all radios share",
    )
    guard: int = parameter(
        32, Integer(8, 96), "Cyclic prefix, in samples: delay spread plus timing error"
    )
    amplitude: float = parameter(0.15, Number(1e-4, 0.7), "RMS of a slot of unit power")
    tolerance_ppm: float = parameter(
        12.0, Number(0, 1000), "The largest carrier offset between two nodes that is searched for"
    )
    advance: float = parameter(
        0.0, Number(-1e4, 1e4), "Samples by which bursts are sent early, for the radios' own delay"
    )
    header_repeats: int | str = parameter(
        "auto",
        Either(Choice("auto"), Integer(2, 32)),
        "More make headers and control values sturdier, and longer; auto is 4, or as many as the "
        "scheme needs at its SNR",
        was=4,
    )
    note_bytes: int = parameter(0, Integer(0, 64), "Size of the end nodes' notes; 0 for none")
    automatic_gain: bool = parameter(
        False, Flag(), "Slowly scale receptions to the scheme's mean link gains"
    )
    start_delay: float = parameter(
        0.0, Number(0, 60), "Seconds from the first sample received to the first round"
    )
    _: KW_ONLY
    automatic_advance: bool = parameter(
        False, Flag(), "Find the radio's delay and send that much early, starting from advance"
    )
    lanes: int | str | None = parameter(
        None,
        Either(Choice(None, "auto"), Integer(1, _sizes.max_air_lanes)),
        "Trials side by side in each round; null is one, in the signal without lanes",
    )
    latency: float | None = parameter(
        None,
        optional(Number(1e-4, 120)),
        "With lanes: auto, the seconds that data may take, which are two rounds; null balances "
        "them against goodput",
    )
    lead_in: float | None = parameter(
        None,
        optional(Number(0, 5)),
        "Seconds for which a radio is switched on before it sends; null is 0.0005, or a quarter "
        "of the turnaround if that is less",
    )
    phase_tone: bool | str = parameter(
        "auto",
        Either(Choice("auto"), Flag()),
        "Send a tone beside the signal, by which receivers remove phase noise; auto does for "
        "16QAM and above",
    )

    def __post_init__(self) -> None:
        if self.latency is not None and self.lanes != "auto":
            raise InputError(
                f"latency is {as_text(self.latency)}, which needs lanes: auto"
                + f", not {as_text(self.lanes)}" * (self.lanes is not None)
            )
        # GRC and Python can give these any value.
        for key in ("lanes", "header_repeats", "lead_in", "phase_tone"):
            read_value(Air, key, getattr(self, key))
        if self.guard % 4:
            raise InputError(f"guard is {self.guard}, but must be a multiple of 4")
        least = self.guard + abs(self.advance) + _sizes.turnaround_margin + 1
        if self.turnaround * self.sample_rate < least:
            raise InputError(
                f"turnaround is {as_text(self.turnaround)}, but must be at least "
                f"{least / self.sample_rate:.3g} seconds with this sample_rate, guard and advance"
            )
        if (self.lead_in or 0) > self.turnaround / 2:
            raise InputError(
                f"lead_in is {as_text(self.lead_in)}, but must be at most half the turnaround, "
                f"{self.turnaround / 2:g} seconds"
            )
        most = self.sample_rate / 8 / self.frequency * 1e6
        if self.tolerance_ppm > most:
            raise InputError(
                f"tolerance_ppm is {as_text(self.tolerance_ppm)}, but must be at most {most:.3g} "
                "at this frequency and sample_rate"
            )

    def config(self, network: Network, rounds: range | None = None) -> blocks.air_config:
        """Describe the network as the air blocks take it."""
        config = blocks.air_config(
            network=link_network(network),
            prefix=network.prefix,
            master=network.index(timing_master(network)),
            end_nodes=[network.index(name) for name in network.ends],
            sample_rate=self.sample_rate,
            # The offset of a lower carrier is too small to tell how the sample clock drifts.
            frequency=self.frequency if self.frequency >= self.sample_rate else 0,
            tolerance=min(self.tolerance_ppm * 1e-6 * self.frequency, self.sample_rate / 8),
            turnaround=round(self.turnaround * self.sample_rate),
            guard=self.guard,
            shared_time=self.timing == "shared",
            amplitude=self.amplitude,
            advance=self.advance,
            automatic_advance=self.automatic_advance,
            header_repeats=self._repeats(network),
            note_bytes=self.note_size(network),
            automatic_gain=self.automatic_gain,
            start_delay=round(self.start_delay * self.sample_rate),
            first_round=rounds.start if rounds else 0,
            rounds=len(rounds or ()),
            lead_in=int(self.lead_in_seconds * self.sample_rate),
            phase_tone=self.has_phase_tone(network),
            **hops.forwarding_of(network)._asdict(),
        )
        if network.needs.common_signal:
            config._set_common_signal(network.needs.common_signal(network.config))
        config.lanes = self._choose_lanes(config) if self.lanes == "auto" else int(self.lanes or 0)
        if self.lanes == "auto" and network.rounds > 1:
            config.lanes = min(config.lanes, _MOST_LANES_WITH_MEMORY)
        return config

    @property
    def lead_in_seconds(self) -> float:
        return min(_USUAL_LEAD_IN, self.turnaround / 4) if self.lead_in is None else self.lead_in

    def has_phase_tone(self, network: Network) -> bool:
        """Return `phase_tone`, or for `auto` whether phase noise would limit the scheme."""
        has_room = network.dft_size % _sizes.tone_grid == 0
        if self.phase_tone == "auto":
            return has_room and network.needed_snr_db >= _PHASE_NOISE_MATTERS_DB
        if self.phase_tone and not has_room:
            raise InputError(
                f"phase_tone is true, which needs blocks of a multiple of {_sizes.tone_grid} "
                f"subcarriers, but the scheme's have {network.dft_size}"
            )
        return bool(self.phase_tone)

    def note_size(self, network: Network) -> int:
        """Return `note_bytes`, unless the network cannot do without notes."""
        return self.note_bytes or int(hops.needs_beacons(network))

    def links_of(self, network: Network) -> list[Link]:
        """Return the links between the nodes."""
        return network.air_links

    def least_repeats(self, network: Network) -> int:
        """Return the fewest `header_repeats` that the scheme needs at its SNR."""
        lanes = _sizes.max_air_lanes if isinstance(self.lanes, str) else self.lanes or 1
        return headers.least_repeats(
            network, self.links_of(network), lanes, self.note_size(network)
        )

    def _repeats(self, network: Network) -> int:
        if self.header_repeats != "auto":
            return int(self.header_repeats)
        return max(self.least_repeats(network), headers.USUAL_REPEATS)

    def header_notices(self, network: Network, prefix: str = "") -> list[Notice]:
        """Say whether a given `header_repeats` is too low."""
        if self._repeats(network) >= (least := self.least_repeats(network)):
            return []
        reason = f"at this SNR, headers or control values are lost unless it is {least} or more"
        return [ruinous(f"{prefix}header_repeats", self.header_repeats, reason)]

    def _choose_lanes(self, config: blocks.air_config) -> int:
        longest = int((self.latency or _LONGEST_LATENCY) / LATENCY_ROUNDS * self.sample_rate)
        if self.latency is None:
            slot = max(int(_HOST_SAMPLES_PER_SECOND * self.turnaround), _SHORT_SLOT_SAMPLES)
            return config.ample_lanes(longest, slot)
        if lanes := config.fullest_lanes(longest):
            return lanes
        config.lanes = 1
        least = math.ceil(1e3 * LATENCY_ROUNDS * config.round_samples() / self.sample_rate) / 1e3
        raise InputError(
            f"latency is {as_text(self.latency)}, but must be at least {least:g} seconds for this "
            "scheme, sample_rate and turnaround"
        )

    def lanes_of(self, network: Network) -> int:
        """Return the trials in each round."""
        return max(self.config(network).lanes, 1)

    def settled(self, network: Network) -> Self:
        """Return these settings with the numbers that `auto` means for this network."""
        config = self.config(network)
        chosen = "header_repeats", "note_bytes", "phase_tone"
        numbers = {key: getattr(config, key) for key in chosen}
        return replace(self, lanes=config.lanes or None, latency=None, **numbers)

    def check(self, network: Network) -> None:
        """Raise InputError if the network cannot go on the air."""
        if not (network.flows and network.slots):
            raise InputError("the network sends no bits, so it runs only on the link medium")
        hops.require_few_hops(network)
        if network.is_bound:
            raise InputError(
                "these parameters describe a bound, in which a relay is shown the payload; "
                "it runs only on the link medium"
            )
        try:
            self.config(network).round_samples()
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"these parameters cannot go on the air: {error}") from None

    def round_seconds(self, network: Network) -> float:
        return self.config(network).round_samples() / self.sample_rate

    def noise_voltage(self, noise: float) -> float:
        """Return the RMS of white noise that gives a node this variance per symbol."""
        return self.amplitude * math.sqrt(SAMPLES_PER_SYMBOL * noise)
