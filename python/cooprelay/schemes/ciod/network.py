# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, links and slots of ciod."""

from dataclasses import replace
from functools import partial
from itertools import combinations

from ..._native import blocks
from ...base.decibels import from_db, to_db
from ...channel.link import Link
from ...model.description import (
    BITS_PER_SYMBOL,
    Flow,
    Needs,
    Node,
    Slot,
    clean_snr_db,
    numbered,
    relay_names,
)
from ...model.metrics import Metric, bit_error_rate
from ...model.network import Network
from .notices import nearest_coordinates, notices
from .parameters import Parameters

# A round is many short hops, so their cost counts for more than the cache does.
_SYMBOLS_PER_MESSAGE = 65_536


def tuned(params: Parameters, placed: Network) -> Parameters:
    return replace(
        params,
        source_relay_db=to_db(placed.gain("source", "relay1")),
        inter_relay_db=to_db(placed.gain("relay1", "relay2")),
        relay_destination_db=to_db(placed.gain("relay1", "destination")),
    )


def _links(params: Parameters, snr_db: float) -> tuple[Link, ...]:
    relays = relay_names(params.relays)
    error = from_db(-snr_db) / params.pilots if params.pilots else 0.0
    link = partial(Link, estimation_error=error)
    between = (from_db(params.inter_relay_db),)
    to_destination = partial(
        link,
        receiver="destination",
        taps=(from_db(params.relay_destination_db),),
        reciprocal=params.ranking == "both-hops",
    )
    return (
        *(link("source", relay, (from_db(params.source_relay_db),)) for relay in relays),
        *map(to_destination, relays),
        *(link(one, other, between, reciprocal=True) for one, other in combinations(relays, 2)),
    )


def _slots(params: Parameters) -> tuple[Slot, ...]:
    """Return Table I. Any relay may have any turn, so the slots name them all."""
    relays, length = relay_names(params.relays), params.symbols_per_slot
    listeners = (*relays, "destination")
    trust = int(params.reports_trust)
    from_strongest = Slot(relays, listeners, length, trust)
    shared_with_source = Slot(("source", *relays), listeners, length, trust)
    sounding = ("destination",) if params.ranking == "both-hops" else ()
    return (
        Slot(("source", *sounding), relays, length),
        Slot(relays, listeners, length=0, controls=1, shares_controls=True),
        *(from_strongest, shared_with_source) * (params.relays - 2),
        from_strongest,
        Slot(relays, ("destination",), length, trust),
    )


def build_network(params: Parameters, snr_db: float) -> Network:
    config = blocks.ciod_config(
        relays=params.relays,
        bits_per_symbol=BITS_PER_SYMBOL[params.modulation],
        symbols_per_slot=params.symbols_per_slot,
        rotation=params.rotation,
        perfect_relays=params.relay_decisions == "perfect",
        reports_trust=params.reports_trust,
        ranks_by_both_hops=params.ranking == "both-hops",
        coordinate_worth=params.coordinate_worth,
    )
    noise, relays = params.noise(snr_db), relay_names(params.relays)
    genies = relays if config.perfect_relays else ()
    lanes = max(1, _SYMBOLS_PER_MESSAGE // params.symbols_per_slot)
    return Network(
        nodes=numbered(
            config,
            Node("source", partial(blocks.ciod_source, config), noise),
            Node("destination", partial(blocks.ciod_destination, config), noise),
            *(
                Node(name, partial(blocks.ciod_relay, config, index), noise)
                for index, name in enumerate(relays)
            ),
        ),
        links=_links(params, snr_db),
        slots=_slots(params),
        flows=(Flow("source", "destination", config.payload_bits, genies),),
        metrics=(Metric("ser", "Symbol error rate", config.bits_per_symbol), bit_error_rate()),
        config=config,
        lanes=lanes,
        batch=lanes * (180 // params.relays**2),
        notices=tuple(notices(params)),
        needs=Needs(
            clean_snr_db(config.bits_per_symbol),
            # The first relay decides from one coordinate.
            first_slot_db=0 if genies else -to_db(nearest_coordinates(params) ** 2),
            has_diversity=True,
        ),
    )
