# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, links and slots of soft-nc."""

from dataclasses import replace
from typing import Literal

from ... import ldpc
from ..._native import blocks
from ...base.decibels import from_db, to_db
from ...channel.link import Link
from ...model.description import Flow, Needs, Node, Slot, numbered
from ...model.metrics import Metric, Tap, bit_error_rate, frame_error_rate
from ...model.network import Network
from .notices import notices
from .parameters import Parameters
from .table import look_up_table

USERS = ("user_a", "user_b")
_REDRAW: dict[str, Literal["slot", "symbol", "none"]] = {
    "block": "slot",
    "symbol": "symbol",
    "awgn": "none",
}
_SAMPLES_PER_MESSAGE = 120_000
_SAMPLES_PER_BATCH = 4_000_000


def _code(params: Parameters) -> blocks.ldpc_code:
    if params.code_file is not None:
        return ldpc.read_code(params.code_file)
    if params.code == "block":
        return ldpc.block_code(params.p, params.gamma, params.kappa)
    return ldpc.coupled_code(params.p, params.kappa, params.coupling_length, params.cut)


def _config(params: Parameters, uplinks_db: tuple[float, float]) -> blocks.soft_nc_config:
    return blocks.soft_nc_config(
        code=_code(params),
        decoding=blocks.ldpc_decoding(iterations=params.iterations, window=params.window or 0),
        relaying=getattr(blocks.soft_nc_relaying, params.relay),
        rule=getattr(blocks.soft_nc_rule, params.rule),
        llr_model=getattr(blocks.soft_nc_llr_model, params.llr_model),
        alpha=params.alpha,
        quantiser_bits=params.cf_bits,
        uplink_fading=getattr(blocks.fading, _REDRAW[params.fading]),
        uplink_snr_db=uplinks_db,
        training_frames=params.training_frames,
        training_seed=params.training_seed,
    )


def _lanes(code: blocks.ldpc_code) -> int:
    """Return whole groups of the frames that the decoder takes side by side."""
    group = max(1, 64 // code.lifting)
    return group * max(1, _SAMPLES_PER_MESSAGE // (group * code.coded_bits))


def tuned(params: Parameters, placed: Network) -> Parameters:
    """The relay's tables are trained for its uplinks."""
    if params.relay == "none":
        return params
    first, second = (link for link in placed.links if link.receiver == "relay")
    noise = placed.noise[placed.index("relay")]
    fading = "awgn" if not first.fades else "symbol" if first.fading == "symbol" else "block"
    snrs_db = (min(max(to_db(link.gain / noise), -100), 200) for link in (first, second))
    return replace(params, relay_snr_db=(next(snrs_db), next(snrs_db)), fading=fading)


def build_network(params: Parameters, snr_db: float) -> Network:
    given = snr_db if params.relay_snr_db is None else params.relay_snr_db
    uplinks_db = given if isinstance(given, tuple) else (given, given)
    config = _config(params, uplinks_db)
    code, redraw = config.code, _REDRAW[params.fading]

    def user(name: str) -> Node:
        role = getattr(blocks.soft_nc_role, name)
        return Node(
            name, lambda: blocks.soft_nc_user(config, look_up_table(config), role), from_db(-snr_db)
        )

    directions = (USERS, USERS[::-1])
    helpers = () if params.relay == "none" else ("relay",)
    nodes = [user(name) for name in USERS]
    links = [Link(sender, other, fading=redraw) for sender, other in directions]
    slots = [Slot((sender,), (other, *helpers), code.coded_bits) for sender, other in directions]
    for relay in helpers:
        # The relay's noise sets the better uplink's SNR, and the other's gain makes up the rest.
        noise = from_db(-max(uplinks_db))
        nodes.append(
            Node(relay, lambda: blocks.soft_nc_relay(config, look_up_table(config)), noise)
        )
        for name, uplink_db in zip(USERS, uplinks_db, strict=True):
            links.append(Link(name, relay, (from_db(uplink_db - max(uplinks_db)),), redraw))
            links.append(Link(relay, name, fading=redraw))
        slots.append(Slot(helpers, USERS, code.coded_bits, config.controls))

    coded = Tap("codeword", "decided_codeword", code.coded_bits)
    lanes = _lanes(code)
    return Network(
        nodes=numbered(config, *nodes),
        links=tuple(links),
        slots=tuple(slots),
        flows=tuple(Flow(sender, other, code.info_bits) for sender, other in directions),
        metrics=(
            bit_error_rate(),
            frame_error_rate(code.info_bits),
            Metric("coded_ber", "Bit error rate of all coded bits", 1, coded),
        ),
        config=config,
        lanes=lanes,
        batch=lanes * max(1, _SAMPLES_PER_BATCH // (lanes * code.coded_bits)),
        notices=tuple(notices(params, code.coded_bits, snr_db)),
        needs=Needs(has_diversity=bool(helpers)),
    )
