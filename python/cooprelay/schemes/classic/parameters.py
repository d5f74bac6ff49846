# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of classic."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...base.notices import Notice, idle
from ...base.parameters import Choice, File, Flag, Integer, Number, optional, parameter
from ...model.description import BITS_PER_SYMBOL, relay_names

MAX_RELAYS = 8
_GAIN = Number(-60, 60)


@dataclass(frozen=True)
class Parameters:
    protocol: str = parameter(
        "selective-df",
        Choice("direct", "af", "df", "selective-df"),
        "No relay; or it amplifies, forwards whatever it decodes, or only what passes the CRC",
    )
    relays: int = parameter(1, Integer(1, MAX_RELAYS), "The best of these forwards each frame")
    incremental: bool = parameter(False, Flag(), "Forward only if the direct copy fails its CRC")
    modulation: str = parameter("qpsk", Choice(*BITS_PER_SYMBOL), "Gray constellation")
    code: str = parameter(
        "none",
        Choice("none", "convolutional", "concatenated", "ldpc"),
        "Uncoded, or a code of rate 1/2: (133, 171), serially concatenated, or array LDPC",
    )
    code_file: str | None = parameter(
        None, File(), "An alist or qc parity-check matrix, in place of the array code"
    )
    payload_bits: int = parameter(240, Integer(1, 8160), "In a frame, beside its 32 check bits")
    source_relay_db: float = parameter(
        0.0, _GAIN, "Mean gain from the source to each relay", "Gain from source to relay (dB)"
    )
    relay_destination_db: float = parameter(
        0.0, _GAIN, "Mean gain from each relay onwards", "Gain from relay to destination (dB)"
    )
    direct_db: float = parameter(
        0.0, _GAIN, "Mean gain from the source to the destination", "Gain of the direct link (dB)"
    )
    outage_rate: float | None = parameter(
        None,
        optional(Number(0.001, 20)),
        "Bits per symbol of a slot that the metric outage asks for; null is the frame's own",
        "Target rate (bits per symbol)",
    )
    reports: str = parameter(
        "auto",
        Choice("auto", "mean", "subcarriers", "symbols"),
        "Relays' hops are measured as a mean, on each subcarrier, or in each symbol; auto follows "
        "the channels",
    )

    @property
    def relay_names(self) -> tuple[str, ...]:
        return () if self.protocol == "direct" else relay_names(self.relays)

    @property
    def has_orders(self) -> bool:
        """Whether the destination tells the relays which of them is to forward."""
        return self.incremental or self.relays > 1


def notices(params: Parameters) -> Iterator[Notice]:
    if params.protocol == "direct":
        unused = "relays", "incremental", "source_relay_db", "relay_destination_db", "reports"
        yield from idle(params, *unused, because="protocol is direct")
    if params.code != "ldpc":
        yield from idle(params, "code_file", because=f"code is {params.code}, not ldpc")
    elif params.code_file:
        yield from idle(params, "payload_bits", because="code_file sets the frame's size")
