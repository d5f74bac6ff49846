# SPDX-License-Identifier: GPL-3.0-or-later
"""When a parameter of virtual-fd does nothing, or causes an error floor."""

from collections.abc import Iterator

from ...base.notices import Notice, idle, ruinous
from .parameters import Parameters


def _of_the_relays(params: Parameters) -> Iterator[Notice]:
    if params.forwarding == "perfect":
        of_hearing = ("relay_detector", "relay_iterations", "gain_sr_db", "gain_rr_db")
        yield from idle(params, *of_hearing, because="perfect relays know the payload")
    elif params.frames == 1:
        alike = params.modulation == "qpsk" or params.relay_detector != "ml"
        of_rejecting = ["gain_rr_db"] + (["relay_detector"] if alike else [])
        yield from idle(params, *of_rejecting, because="with one frame, no relay hears the other")
    elif params.relay_detector == "qr":
        reason = "relay_detector is qr, which nulls the other relay however strong it is"
        yield from idle(params, "gain_rr_db", because=reason, where="link")
    elif params.relay_detector == "mmse" and params.antennas == 1:
        yield ruinous("antennas", 1, "an mmse relay needs a second one to reject the other relay")


def _of_the_destination(params: Parameters) -> Iterator[Notice]:
    if params.forwarding in ("always", "perfect"):
        reason = f"forwarding is {params.forwarding}, so no relay keeps quiet"
        yield from idle(params, "knows_silence", because=reason)
    yield from idle(
        params, "knows_silence", because="on the air, silence is always known", where="air"
    )
    if params.pe != "em":
        yield from idle(params, "em_steps", because=f"pe is {params.pe}, not em")
    if params.pe == "none":
        yield from idle(params, "initial_pe", because="pe is none")


def notices(params: Parameters) -> Iterator[Notice]:
    yield from _of_the_relays(params)
    yield from _of_the_destination(params)
    if params.forwarding != "threshold":
        reason = f"forwarding is {params.forwarding}, not threshold"
        yield from idle(params, "threshold", because=reason)

    needs_first_hop = params.gain_sr_db is None and params.forwarding != "perfect"
    if params.gain_rd_db is not None and not needs_first_hop:
        reason = "every gain that matters is given in dB"
        yield from idle(params, "location", "path_loss_exponent", because=reason)
    if params.location == "A":
        reason = "at location A all links are equally long"
        yield from idle(params, "path_loss_exponent", because=reason)
    if params.path_loss_exponent == 0:
        yield from idle(params, "location", because="path_loss_exponent is 0")
