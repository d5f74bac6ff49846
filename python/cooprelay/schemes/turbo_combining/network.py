# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, links and slots of turbo-combining."""

import functools
from dataclasses import dataclass

from ..._native import blocks, kernels
from ...base.decibels import from_db
from ...base.parameters import octal
from ...channel.link import Link
from ...model.description import (
    BITS_PER_SYMBOL,
    DescribedTaps,
    Flow,
    Needs,
    Node,
    Slot,
    clean_snr_db,
    numbered,
    relay_names,
)
from ...model.metrics import Throughput, bit_error_rate, frame_error_rate
from ...model.network import Network
from .notices import notices
from .parameters import Parameters

_DECODER_GROUP = 16
"""Frames that the BCJR decoder takes side by side."""
_METRICS = {"max-log": blocks.bcjr_metric.max_log_int16, "log-map": blocks.bcjr_metric.log_map}


@dataclass(frozen=True)
class _AtSite(Parameters):
    """A site's relays need not stand on the line to the destination."""

    site_gains: tuple[float, ...] = ()

    @property
    def first_hop_gains(self) -> tuple[float, ...]:
        return self.site_gains


def tuned(params: Parameters, placed: Network) -> Parameters:
    """An amplifying relay needs its first hop's mean gain, and the number of its taps."""
    longest = max((link.taps for link in placed.links), key=len)
    gains = tuple(placed.gain("source", relay) for relay in relay_names(len(params.relays)))
    return _AtSite(**vars(params) | {"taps": longest, "site_gains": gains})


@functools.lru_cache(maxsize=16)
def _interleaver(kind: str, size: int, seed: int) -> list[int]:
    make = kernels.Interleaver.random if kind == "random" else kernels.Interleaver.semi_random
    return list(map(int, make(size, seed).order))


def _config(params: Parameters) -> blocks.turbo_combining_config:
    coded_bits = params.block_length * params.bits_per_use
    polynomials = [octal(digits) for digits in params.polynomials]
    return blocks.turbo_combining_config(
        code=blocks.trellis_code(polynomials=polynomials, info_bits=params.info_bits),
        crc_bits=params.crc_bits,
        interleaver=_interleaver(params.interleaver, coded_bits, params.interleaver_seed),
        bits_per_symbol=BITS_PER_SYMBOL[params.modulation],
        prefix=params.cp,
        source_antennas=params.tx_antennas,
        relay_antennas=params.relay_antennas or params.tx_antennas,
        destination_antennas=params.rx_antennas,
        relays=[getattr(blocks.turbo_combining_relaying, mode) for mode in params.relays],
        source_relay_gains=params.first_hop_gains,
        signalled_taps=params.signalled_taps or len(params.profile),
        strategy=getattr(blocks.turbo_combining_strategy, params.combiner.replace("-", "_")),
        per_bin_whitening=params.whitening == "per-bin",
        metric=_METRICS[params.decoder],
        iterations=params.iterations,
        relay_iterations=params.relay_iterations,
        early_stop=params.early_stop,
        ep_steps=params.ep_steps,
    )


def _links(params: Parameters, relays: tuple[str, ...]) -> tuple[Link, ...]:
    def link(sender: str, receiver: str, length: float) -> Link:
        energy = length**-params.path_loss_exponent
        return Link(sender, receiver, tuple(energy * power for power in params.profile))

    links = [link("source", "destination", 1)]
    for relay, at in zip(relays, params.positions, strict=True):
        links += [link("source", relay, at), link(relay, "destination", 1 - at)]
    return tuple(links)


def _slots(params: Parameters, relays: tuple[str, ...], controls: int) -> tuple[Slot, ...]:
    length = params.cp + params.block_length
    slots = [Slot(("source",), ("destination", *relays), length)]
    for index, mode in enumerate(params.relays):
        values = 0 if mode == "df" else controls
        slots += [
            Slot(("destination",), relays[index:], 0, controls=1, shares_controls=True),
            Slot(
                (relays[index],),
                ("destination",),
                length,
                values,
                shares_controls=True,
                optional=True,
            ),
        ]
    return tuple(slots)


def _needs(params: Parameters, config: blocks.turbo_combining_config) -> Needs:
    modes = zip(relay_names(len(params.relays)), params.relays, strict=True)
    amplifying = tuple(name for name, mode in modes if mode != "df")
    described = config.signalled_taps, "signalled_taps", params.signalled_taps
    return Needs(
        clean_snr_db(config.bits_per_symbol),
        has_diversity=len(params.profile) * params.rx_antennas + len(params.relays) > 1,
        fixed_gain=amplifying,
        described_taps=tuple(DescribedTaps(f"source>{name}", *described) for name in amplifying),
        prefix_setting="cp",
    )


def build_network(params: Parameters, snr_db: float) -> Network:
    config = _config(params)
    rate = params.bits_per_use / len(params.polynomials)
    # Every antenna sends unit energy, and the SNR is per useful bit.
    noise = params.tx_antennas / rate * from_db(-snr_db)
    relays = relay_names(len(params.relays))
    antennas = config.relay_antennas
    nodes = numbered(
        config,
        Node("source", lambda: blocks.turbo_combining_source(config), noise, params.tx_antennas),
        Node(
            "destination",
            lambda: blocks.turbo_combining_destination(config),
            noise,
            receive_antennas=params.rx_antennas,
        ),
        *(
            Node(
                name,
                functools.partial(blocks.turbo_combining_relay, config, index),
                noise,
                antennas,
                antennas,
            )
            for index, name in enumerate(relays)
        ),
    )
    lane_values = params.block_length * antennas * max(params.tx_antennas, params.rx_antennas)
    lanes = _DECODER_GROUP * min(max(1, 8192 // lane_values), 16)
    bits = config.payload_bits
    return Network(
        nodes=nodes,
        links=_links(params, relays),
        slots=_slots(params, relays, config.relay_controls),
        flows=(Flow("source", "destination", bits),),
        metrics=(
            frame_error_rate(bits),
            bit_error_rate(),
            Throughput("throughput", "Throughput (bit/s/Hz)", bits, rate=rate),
        ),
        config=config,
        lanes=lanes,
        batch=lanes * max(1, (1 << 22) // (lanes * lane_values)),
        dft_size=params.block_length,
        prefix=params.cp,
        notices=tuple(notices(params)),
        needs=_needs(params, config),
    )
