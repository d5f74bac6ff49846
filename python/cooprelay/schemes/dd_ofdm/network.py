# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, links and slots of dd-ofdm."""

import math
from dataclasses import replace

from ... import ldpc
from ..._native import blocks
from ...base.decibels import from_db
from ...base.errors import InputError
from ...base.parameters import as_text, octal
from ...channel.link import Link
from ...ldpc.accumulate import MAX_INFO_BITS
from ...model.description import (
    BITS_PER_SYMBOL,
    DescribedTaps,
    Flow,
    Needs,
    Node,
    Slot,
    clean_snr_db,
    numbered,
)
from ...model.metrics import bit_error_rate, frame_error_rate
from ...model.network import Network
from .notices import notices
from .parameters import Parameters
from .power import power_allocation, two_hop_allocation

_MAX_CODED_BITS = 1 << 20
_SPARE_TAPS = 3
"""On the air, a timing error spreads a path over its neighbouring taps."""


def _padded_code(params: Parameters) -> blocks.convolutional_code:
    """Pad the codeword until it fills whole OFDM symbols and whole interleaver blocks."""
    code = blocks.convolutional_code(
        polynomials=[octal(digits) for digits in params.polynomials], info_bits=params.info_bits
    )
    per_symbol = params.subcarriers * BITS_PER_SYMBOL[params.modulation]
    unit = math.lcm(per_symbol, math.prod(params.interleaver))
    if unit > _MAX_CODED_BITS:
        raise InputError(
            f"interleaver is {as_text(params.interleaver)}, but its size and the {per_symbol} bits "
            f"of an OFDM symbol must have a common multiple within {_MAX_CODED_BITS}"
        )
    code.padding_bits = -code.coded_bits % unit // 2
    return code


def _ldpc_code(params: Parameters) -> blocks.ldpc_code | None:
    if params.code != "ldpc":
        return None
    if params.code_file is None:
        codewords = math.ceil(params.info_bits / MAX_INFO_BITS)
        return ldpc.repeat_accumulate_code(math.ceil(params.info_bits / codewords))
    code = ldpc.read_code(params.code_file)
    if (sent := math.ceil(params.info_bits / code.info_bits) * code.coded_bits) > _MAX_CODED_BITS:
        raise InputError(
            f"info_bits is {params.info_bits}, but the {code} of code_file would make {sent} bits "
            f"of them, and a trial may have {_MAX_CODED_BITS}"
        )
    return code


def _source_share(params: Parameters, noise: float, relay_noise: float) -> float:
    if params.topology == "two-path":
        return 1.0
    if not isinstance(params.gamma, str):
        return params.gamma
    if params.lacks_direct and not params.assumes_direct:
        return two_hop_allocation(params.gain_sr / relay_noise, params.gain_rd / noise)
    loop = 0.0 if params.topology == "half-duplex" else from_db(params.si_db)
    return power_allocation(relay_noise, loop, params.gain_sd, params.gain_sr, params.gain_rd)


def _signalled_taps(params: Parameters, first_hop_taps: int = 1) -> int:
    if isinstance(params.signalled_taps, int):
        return params.signalled_taps
    return min(first_hop_taps + _SPARE_TAPS, blocks.dd_ofdm_config.max_signalled_taps)


def configuration(params: Parameters, noise: float, relay_noise: float) -> blocks.dd_ofdm_config:
    share = _source_share(params, noise, relay_noise)
    named_taps: dict[int | str, int] = {
        "all": blocks.dd_ofdm_config.all_taps,
        "auto": blocks.dd_ofdm_config.taps_by_energy,
    }
    return blocks.dd_ofdm_config(
        topology=getattr(blocks.dd_ofdm_topology, params.topology.replace("-", "_")),
        code=_padded_code(params),
        interleaver_rows=params.interleaver[0],
        interleaver_columns=params.interleaver[1],
        bits_per_symbol=BITS_PER_SYMBOL[params.modulation],
        subcarriers=params.subcarriers,
        prefix=params.cp,
        source_power=share,
        relay_power=1 - share,
        source_relay_gain=params.gain_sr,
        self_interference=from_db(params.si_db),
        loop_gain_cap=params.loop_gain_cap or 0,
        relay_delay=params.relay_delay,
        signalled_taps=_signalled_taps(params),
        receiver_taps=named_taps.get(params.rx_taps, params.rx_taps),
        hard_decisions=params.decisions == "hard",
        mmse=params.equalizer == "mmse",
        ldpc=_ldpc_code(params),
        decoding=blocks.ldpc_decoding(iterations=params.iterations),
    )


def _links_and_slots(params: Parameters, length: int) -> tuple[tuple[Link, ...], tuple[Slot, ...]]:
    if params.topology == "two-path":
        two_paths = Link("source", "destination", params.two_path_profile)
        return (two_paths,), (Slot(("source",), ("destination",), length),)

    direct = Link("source", "destination", (params.gain_sd,))
    hops = (
        Link("source", "relay", (params.gain_sr,)),
        Link("relay", "destination", (params.gain_rd,)),
    )
    loop = Link("relay", "relay", (from_db(params.si_db),))
    controls = 5 + 3 * (_signalled_taps(params) - 1)
    to_relay = Slot(("source",), ("relay",), length)
    from_relay = Slot(("relay",), ("destination",), length, controls)
    if params.topology == "no-direct":
        return (*hops, loop), (to_relay, replace(from_relay, simultaneous=True))
    if params.topology == "half-duplex":
        return (direct, *hops), (Slot(("source",), ("relay", "destination"), length), from_relay)
    from_both = Slot(("source", "relay"), ("destination",), length, controls, simultaneous=True)
    return (direct, *hops, loop), (to_relay, from_both)


def tuned(params: Parameters, placed: Network) -> Parameters:
    """The power's split and the relay's fixed gain follow from the mean gains."""
    first_hop = next((link.taps for link in placed.links if link.name == "source>relay"), (1,))
    return replace(
        params,
        signalled_taps=params.signalled_taps
        if len(first_hop) == 1
        else _signalled_taps(params, len(first_hop)),
        gain_sd=placed.gain("source", "destination", params.gain_sd),
        gain_sr=placed.gain("source", "relay", params.gain_sr),
        gain_rd=placed.gain("relay", "destination", params.gain_rd),
    )


def _common_signal(config: blocks.dd_ofdm_config) -> blocks._common_signal:
    """Unlike the binding itself, this can be pickled for a worker."""
    return blocks._dd_ofdm_common_signal(config)


def _needs(params: Parameters) -> Needs:
    described = _signalled_taps(params), "signalled_taps", params.signalled_taps
    return Needs(
        clean_snr_db(BITS_PER_SYMBOL[params.modulation]),
        has_diversity=params.topology != "no-direct",
        adds_senders=True,
        fixed_gain=() if params.topology == "two-path" else ("relay",),
        described_taps=(DescribedTaps("source>relay", *described),),
        prefix_setting="cp",
        common_signal=_common_signal,
    )


def build_network(params: Parameters, snr_db: float) -> Network:
    noise, relay_noise = from_db(-snr_db), params.relay_noise(snr_db)
    config = configuration(params, noise, relay_noise)
    ofdm_symbols = config.coded_bits // (params.subcarriers * config.bits_per_symbol)
    length = ofdm_symbols * (params.subcarriers + params.cp)
    links, slots = _links_and_slots(params, length)
    nodes = numbered(
        config,
        Node("source", lambda: blocks.dd_ofdm_source(config), noise),
        Node("destination", lambda: blocks.dd_ofdm_destination(config), noise),
        Node("relay", lambda: blocks.dd_ofdm_relay(config), relay_noise),
    )
    lanes = min(4 * max(1, 33_280 // length), 1024)
    return Network(
        nodes=nodes[: config.relay] if params.topology == "two-path" else nodes,
        links=links,
        slots=slots,
        flows=(Flow("source", "destination", params.info_bits),),
        metrics=(bit_error_rate(), frame_error_rate(params.info_bits)),
        config=config,
        lanes=lanes,
        batch=min(160 * lanes, 4096),
        dft_size=params.subcarriers,
        prefix=params.cp,
        notices=tuple(notices(params, config, relay_noise, noise)),
        needs=_needs(params),
    )
