# SPDX-License-Identifier: GPL-3.0-or-later
"""The nodes, links and slots of classic."""

from dataclasses import replace
from functools import partial

from ...base.decibels import from_db, to_db
from ...channel.link import Link
from ...model.description import DescribedTaps, Flow, Needs, Node, Slot, clean_snr_db
from ...model.metrics import ChannelMetric, Throughput, bit_error_rate, frame_error_rate
from ...model.network import Network
from .frame import Frame
from .nodes import OUTAGE, Destination, Relay, Source
from .parameters import Parameters, notices
from .rate import ergodic_rate

_SYMBOLS_PER_MESSAGE = 32_768
_DECODER_GROUP = 16


def _report_slot(frame: Frame) -> Slot:
    """It stands for training, which takes no channel uses, so it counts as simultaneous.

    A receiver learns a channel only for the symbols of a slot, so this one may need them all.
    """
    values = 1 + (frame.period if frame.params.protocol == "af" else 1)
    length = frame.symbols if frame.period > 1 else 1
    return Slot(frame.params.relay_names, ("destination",), length, values, simultaneous=True)


def _slots(params: Parameters, frame: Frame) -> list[Slot]:
    relays, symbols = params.relay_names, frame.symbols
    slots = [Slot(("source",), ("destination", *relays), symbols)]
    if relays:
        slots += [_report_slot(frame)]
        slots += [Slot(("destination",), relays, length=0, controls=1)] * params.has_orders
        slots += [Slot(relays, ("destination",), symbols, optional=params.incremental)]
    return slots


def _reports_for(placed: Network) -> str:
    hops = [link for link in placed.links if link.name != "source>destination"]
    if any(link.fading == "symbol" for link in hops):
        return "symbols"
    return "subcarriers" if any(len(link.taps) > 1 for link in hops) else "auto"


def _needs(frame: Frame) -> Needs:
    params = frame.params
    flat = params.relay_names if params.protocol == "af" and frame.period == 1 else ()
    return Needs(
        max(clean_snr_db(frame.bits_per_symbol), to_db(frame.outage_snr)),
        has_diversity=params.protocol in ("af", "selective-df"),
        adds_senders=True,  # only one relay forwards
        described_taps=tuple(
            DescribedTaps(f"source>{name}", 1, "reports", params.reports) for name in flat
        ),
    )


def tuned(params: Parameters, placed: Network) -> Parameters:
    return replace(
        params,
        reports=_reports_for(placed) if params.reports == "auto" else params.reports,
        direct_db=to_db(placed.gain("source", "destination")),
        source_relay_db=to_db(placed.gain("source", "relay1")),
        relay_destination_db=to_db(placed.gain("relay1", "destination")),
    )


def build_network(params: Parameters, snr_db: float) -> Network:
    frame, relays, noise = Frame(params), params.relay_names, from_db(-snr_db)
    bits = frame.payload_bits
    throughput = Throughput("throughput", "Throughput (bit/s/Hz)", bits, rate=bits / frame.symbols)
    groups = max(_SYMBOLS_PER_MESSAGE // (_DECODER_GROUP * frame.symbols), 1)
    rounds = {"none": 300, "convolutional": 200}.get(params.code, 40) // (2 + len(relays))
    return Network(
        nodes=(
            Node("source", Source, noise),
            Node("destination", Destination, noise),
            *(Node(name, Relay, noise) for name in relays),
        ),
        links=(
            Link("source", "destination", (from_db(params.direct_db),)),
            *(Link("source", name, (from_db(params.source_relay_db),)) for name in relays),
            *(
                Link(name, "destination", (from_db(params.relay_destination_db),))
                for name in relays
            ),
        ),
        slots=tuple(_slots(params, frame)),
        flows=(Flow("source", "destination", bits),),
        metrics=(
            bit_error_rate(),
            frame_error_rate(bits),
            replace(OUTAGE, node="destination"),
            throughput,
            ChannelMetric("ergodic_rate", "Ergodic rate (bit/s/Hz)", partial(ergodic_rate, params)),
        ),
        config=frame,
        lanes=_DECODER_GROUP * groups,
        batch=_DECODER_GROUP * groups * rounds,
        notices=tuple(notices(params)),
        needs=_needs(frame),
    )
