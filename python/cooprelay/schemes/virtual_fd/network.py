# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, links and slots of virtual-fd."""

from ..._native import blocks
from ...base.decibels import from_db
from ...base.parameters import octal
from ...channel.link import Link
from ...model.description import BITS_PER_SYMBOL, Flow, Needs, Node, Slot, clean_snr_db, numbered
from ...model.metrics import bit_error_rate, frame_error_rate
from ...model.network import Network
from .notices import notices
from .parameters import Parameters

RELAYS = ("relay1", "relay2")

_CRC_BITS = 16
# From source to relay and from relay to destination, as shares of the direct distance.
_DISTANCES = {"A": (1.0, 1.0), "B": (0.5, 0.75)}
_INITIAL_PE = {"paper": 0.25, "none": 0.0, "em": 0.02}


def _config(params: Parameters) -> blocks.virtual_fd_config:
    return blocks.virtual_fd_config(
        code=blocks.concatenated_code(
            polynomials=[octal(digits) for digits in params.polynomials],
            info_bits=params.frame_bits,
            doping=params.doping,
            interleaver_seed=params.interleaver_seed,
        ),
        frames=params.frames,
        bits_per_symbol=BITS_PER_SYMBOL[params.modulation],
        antennas=params.antennas,
        forwarding=getattr(blocks.virtual_fd_forwarding, params.forwarding),
        threshold=params.threshold,
        relay_detector=getattr(blocks.virtual_fd_detector, params.relay_detector),
        relay_iterations=params.relay_iterations,
        knows_silence=params.knows_silence,
        pe=getattr(blocks.pe_rule, params.pe),
        initial_pe=_INITIAL_PE[params.pe] if params.initial_pe is None else params.initial_pe,
        em_steps=params.em_steps,
        outer_iterations=params.outer_iterations,
        inner_iterations=params.inner_iterations,
        early_stop=params.early_stop,
    )


def _links(params: Parameters) -> tuple[Link, ...]:
    def gain(given_db: float | None, otherwise: float) -> float:
        return otherwise if given_db is None else from_db(given_db)

    near, far = (length**-params.path_loss_exponent for length in _DISTANCES[params.location])
    first_hop = gain(params.gain_sr_db, near)
    gains = {("source", "destination"): 1.0}
    for relay, other in (RELAYS, RELAYS[::-1]):
        gains["source", relay] = first_hop
        gains[relay, "destination"] = gain(params.gain_rd_db, far)
        gains[relay, other] = gain(params.gain_rr_db, first_hop)
    return tuple(Link(*ends, (power,), fading="slot") for ends, power in gains.items())


def _slot(number: int, frames: int, length: int) -> Slot:
    forwarding = (RELAYS[(number - 1) % 2],) if number > 0 else ()
    if number == frames:
        return Slot(forwarding, ("destination",), length)
    return Slot(("source", *forwarding), ("destination", RELAYS[number % 2]), length)


def build_network(params: Parameters, snr_db: float) -> Network:
    noise, config, antennas = from_db(-snr_db), _config(params), params.antennas
    length = config.code.coded_bits // config.bits_per_symbol
    payload_bits = params.frame_bits - _CRC_BITS
    is_bound = params.forwarding in ("threshold", "perfect")
    # A relay fills its decoder's 16-frame vectors from the lanes; the destination keeps a round.
    lanes = max(1, min(16 * max(1, 2048 // params.frame_bits), 2**22 // (params.frames * length)))
    return Network(
        nodes=numbered(
            config,
            Node("source", lambda: blocks.virtual_fd_source(config), noise),
            Node("destination", lambda: blocks.virtual_fd_destination(config), noise, 1, antennas),
            Node(RELAYS[0], lambda: blocks.virtual_fd_relay(config, 1), noise, 1, antennas),
            Node(RELAYS[1], lambda: blocks.virtual_fd_relay(config, 2), noise, 1, antennas),
        ),
        links=_links(params),
        slots=tuple(_slot(number, params.frames, length) for number in range(params.frames + 1)),
        flows=(
            Flow("source", "destination", params.frames * payload_bits, RELAYS if is_bound else ()),
        ),
        metrics=(bit_error_rate(), frame_error_rate(payload_bits)),
        config=config,
        lanes=lanes,
        batch=lanes * max(1, 4_000_000 // (lanes * params.frames * params.frame_bits)),
        notices=tuple(notices(params)),
        needs=Needs(clean_snr_db(config.bits_per_symbol), has_diversity=True),
    )
