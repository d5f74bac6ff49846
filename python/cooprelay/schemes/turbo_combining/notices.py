# SPDX-License-Identifier: GPL-3.0-or-later
"""When a parameter of turbo-combining does nothing, or causes an error floor."""

from collections.abc import Iterator

from ...base.notices import Notice, floor, idle, ruinous
from ...channel.link import last_tap
from .parameters import Parameters


def _of_the_relays(params: Parameters) -> Iterator[Notice]:
    if not params.relays:
        of_relaying = ("relay_antennas", "combiner", "relay_positions", "path_loss_exponent")
        yield from idle(params, *of_relaying, because="there is no relay")
    if params.path_loss_exponent == 0:
        yield from idle(params, "relay_positions", because="path_loss_exponent is 0")
    if set(params.relays) <= {"df"}:
        yield from idle(params, "whitening", "signalled_taps", because="no relay amplifies")
    if set(params.relays) <= {"af"}:
        yield from idle(params, "relay_iterations", because="no relay decodes")
    if params.iterations == 1 and (params.relay_iterations == 1 or set(params.relays) <= {"af"}):
        yield from idle(params, "early_stop", because="the first iteration is the last")


def _of_the_taps(params: Parameters) -> Iterator[Notice]:
    late = last_tap(params.profile)
    yield from idle(
        params, "cp", because="on the air, the guard takes the prefix's place", where="air"
    )
    if (params.signalled_taps or 0) > late:
        reason = "on the link medium the first hop has no more than taps says"
        yield from idle(params, "signalled_taps", because=reason, where="link")
    if sum(power > 0 for power in params.profile) == 1:
        reason = "with one tap, the noise has no colour in time"
        yield from idle(params, "whitening", because=reason, where="link")
        if params.tx_antennas == 1:
            reason = "one stream over one tap has no interference to cancel"
            yield from idle(params, "ep_steps", because=reason, where="link")
        if params.tx_antennas == 1 and params.modulation == "qpsk":
            of_equalising = ("iterations", "relay_iterations", "early_stop", "combiner")
            reason = "one stream of qpsk over one tap leaves nothing to equalise"
            yield from idle(params, *of_equalising, because=reason, where="link")


def _of_the_streams(params: Parameters) -> Iterator[Notice]:
    """The code makes up for missing antennas with qpsk, if there are two; with 16qam it cannot."""
    virtual = params.rx_antennas * (1 + len(params.relays))
    is_dense = params.modulation == "16qam"
    if params.tx_antennas > virtual and (is_dense or virtual == 1):
        reason = f"rx_antennas times the slots is only {virtual}, too few to separate the streams"
        yield ruinous("tx_antennas", params.tx_antennas, reason)
    elif (
        is_dense
        and params.combiner != "virtual-antenna"
        and params.tx_antennas >= 2 * params.rx_antennas
    ):
        reason = "it equalises each slot alone, with two or more streams of 16qam on an antenna"
        yield ruinous("combiner", params.combiner, reason)
    elif params.relays and params.combiner != "virtual-antenna":
        # Iterations over several taps cancel a second stream on an antenna, but not a third.
        can_cancel = params.iterations > 1 and sum(power > 0 for power in params.profile) > 1
        if params.tx_antennas > params.rx_antennas * (1 + can_cancel):
            reason = "it equalises each slot alone, with more streams than it can separate there"
            yield floor("combiner", params.combiner, reason)


def notices(params: Parameters) -> Iterator[Notice]:
    yield from _of_the_relays(params)
    yield from _of_the_taps(params)
    yield from _of_the_streams(params)
