# SPDX-License-Identifier: GPL-3.0-or-later
"""What the air does to a node's receptions, done on the link medium."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pmt

from .._native.blocks import _array_of, _vector_of
from ..base.listener import Listener
from ..media.trace import entry
from ..model.network import Network

Change = Callable[[Any], Any]
"""From a reception's PDU to another."""


class Passage(Listener):
    """Changes each message on its way from `in` to `out`."""

    def __init__(self, change: Change) -> None:
        super().__init__(change)
        self.message_port_register_out(pmt.intern("out"))

    def handle(self, message: Any) -> None:
        self.message_port_pub(pmt.intern("out"), self._handle(message))


_POSITION = "round", "slot", "lanes", "step", "steps"


def _with(metadata: Any, key: str, value: Any) -> Any:
    return pmt.dict_add(metadata, pmt.intern(key), value)


def missing(slots: Collection[int]) -> Change:
    """Let the node miss these slots of the first round, and of a long trial's third too."""

    def change(message: Any) -> Any:
        entries = {key: entry(pmt.car(message), key) for key in _POSITION}
        at = {key: value for key, value in entries.items() if value is not None}
        if at["round"] not in (0, 2 * at["lanes"] * ("step" in at)) or at["slot"] not in slots:
            return message
        nothing = _vector_of(np.zeros(0, np.complex64))
        return pmt.cons(pmt.to_pmt(at | {"antennas": 0, "length": 0}), nothing)

    return change


def turning(network: Network, name: str) -> Change:
    """Turn the channel's phase along the bins, and the samples with it, which loses nothing.

    Plain symbols make one whole turn. Blocks, whose relays may describe a channel by as few taps
    as it has, keep their phase, and only get a value for each bin.
    """

    def change(message: Any) -> Any:
        metadata, samples = pmt.car(message), _array_of(pmt.cdr(message))
        senders, length = entry(metadata, "senders"), entry(metadata, "length")
        if senders is None or not length:
            return message
        bins = network.dft_size or length
        turn = np.exp(2j * np.pi * np.arange(bins) / bins * (not network.dft_size))
        changed = pmt.make_vector(pmt.length(senders), pmt.PMT_NIL)
        for index in range(pmt.length(senders)):
            sender = pmt.vector_ref(senders, index)
            if entry(sender, "node") != network.index(name):  # its own loop stays flat
                channel = entry(sender, "channel").reshape(-1, entry(sender, "bins")) * turn
                sender = _with(
                    _with(sender, "channel", _vector_of(channel)), "bins", pmt.to_pmt(bins)
                )
            pmt.vector_set(changed, index, sender)
        turned = samples if network.dft_size else samples.reshape(-1, length) * turn
        return pmt.cons(_with(metadata, "senders", changed), _vector_of(turned))

    return change
