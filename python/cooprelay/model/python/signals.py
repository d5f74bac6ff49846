# SPDX-License-Identifier: GPL-3.0-or-later
"""What a Python node hears and sends."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._native.blocks import _reception
from ..description import NetworkDescription

Bits = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Reals = NDArray[np.float32]
Samples = NDArray[np.complex64]


@dataclass(frozen=True)
class Burst:
    """What `transmit` returns if samples alone are not enough.

    Args:
        samples: [lane][sample], or [antenna][lane][sample]. A signalling slot has none.
        active: [lane], true where the node sends. By default it does in all.
        controls: [lane][value], or [lane] for one: numbers that travel beside the samples.
    """

    samples: ArrayLike | None = None
    active: ArrayLike | None = None
    controls: ArrayLike | None = None


@dataclass(frozen=True)
class Delivery:
    """A numbered frame in each lane. `close_round` returns one to deliver earlier rounds' frames.

    Args:
        bits: [lane][bit].
        frame_numbers: [lane], the source's `frame_number` in the round in which it took each.
        active: [lane], true where a frame is delivered. By default one is in every lane.
    """

    bits: ArrayLike
    frame_numbers: ArrayLike
    active: ArrayLike | None = None


class Sender:
    """What a node knows of one sender in one slot. All is 0 in the lanes where that was silent."""

    def __init__(self, heard: "Heard", number: int) -> None:
        network, (receiving, lanes, length) = heard.network, heard.native.shape
        self.name, sending = network.nodes[number].name, network.nodes[number].transmit_antennas
        unheard = sending, 1, np.zeros(receiving * sending * lanes, np.complex64), (), ()
        sending, bins, channel, active, self._controls = heard.known.get(number, unheard)
        self.active: Flags = active != 0 if len(active) else np.zeros(lanes, np.bool_)
        """[lane]: whether it sent."""
        self._channel = channel.reshape(receiving, sending, lanes, bins)
        self._bins = bins if bins > 1 or not length else network.dft_size or length
        self._noise, self._values = heard.noise, network.slots[heard.slot].controls
        # A node's loop to itself is reported without a burst.
        self._is_known = self.active | (self.name == heard.listener)

    @cached_property
    def channel(self) -> Samples:
        """[lane][sample], or [lane][bin] in a network with a `dft_size`, also if it is flat.

        With several antennas at either end, it is [receive antenna][transmit antenna][lane][...].
        """
        known = self._channel if self._is_known.all() else self._channel * self._is_known[:, None]
        whole: Samples = np.broadcast_to(known, (*known.shape[:3], self._bins))
        return whole[0, 0] if whole.shape[:2] == (1, 1) else whole

    @cached_property
    def snr(self) -> Reals:
        """[lane]: |h|²/σ², as the mean along the slot and the sum over antennas. Not in dB."""
        power = np.square(np.abs(self._channel)).sum(axis=(0, 1, 3))
        snr: Reals = power * self._is_known / (self._noise * max(self._channel.shape[3], 1))
        return snr

    @cached_property
    def controls(self) -> Reals:
        """[lane][value]: as many as the slot carries, with 0 for those that were not given."""
        given = np.reshape(self._controls, (-1, len(self.active)))
        values = np.zeros((max(self._values, len(given)), len(self.active)), np.float32)
        values[: len(given)] = given * self._is_known
        return values.T


class Heard:
    """One slot, as one node heard it. `heard["source"]` is that node as a `Sender`.

    In a slot that the node has missed, the samples are 0 and every sender is silent. The arrays
    are read-only.
    """

    def __init__(
        self,
        native: _reception,
        network: NetworkDescription,
        listener: str,
        is_missed: bool = False,
        staged: Any = None,
    ) -> None:
        self.native, self.network, self.listener = native, network, listener
        self.is_missed = is_missed
        self._staged = staged
        self.slot: int = native.slot
        """Its place in `Network.slots`."""
        self.noise: float = native.noise
        """The variance per complex sample."""
        self.segment_lanes: int = native.segment_lanes
        """From lane 0 on, so many in a row share their training, and any shared control values."""
        self._senders: dict[str, Sender] = {}

    @property
    def pdu(self) -> Any:
        """The message, with all that stages have added to it."""
        return self.native.to_pdu() if self._staged is None else self._staged

    @cached_property
    def known(self) -> dict[int, Any]:
        return self.native.senders()

    @cached_property
    def samples(self) -> Samples:
        """[lane][sample], or with several antennas [antenna][lane][sample]."""
        antennas, *shape = self.native.shape
        samples: Samples = self.native.samples().reshape([antennas] * (antennas > 1) + shape)
        return samples

    def __getitem__(self, name: str) -> Sender:
        if name not in self._senders:
            self._senders[name] = Sender(self, self.network.index(name))
        return self._senders[name]

    @property
    def senders(self) -> list[Sender]:
        """The other nodes that may send in this slot, in its order, whether they did or not."""
        return [self[x] for x in self.network.slots[self.slot].senders if x != self.listener]

    def matched(self, *names: str) -> tuple[Samples, Reals]:
        """Return Σ conj(h)·y/σ² and Σ |h|²/σ², each [lane][sample], which `Qam.demap` takes.

        The sums are over the receive antennas, and over the named senders where they are active:
        by default all. So at most one of them should be in each lane. Adding the pairs of several
        slots is maximum-ratio combining.
        """
        numbers = list(map(self.network.index, names)) or list(self.known)
        if self.network.dft_size and self._staged is None:
            raise ValueError(
                "this network sends blocks, whose channel is one gain per bin. Match them after "
                "self.stage(cooprelay.ofdm_demodulator(...))"
            )
        if any(self.known[number][0] > 1 for number in numbers if number in self.known):
            raise ValueError("a sender with several antennas cannot be matched; use its `channel`")
        output, snr = self.native.matched(numbers)
        shape = self.native.shape[1:]
        return output.reshape(shape), snr.reshape(shape)

    def __repr__(self) -> str:
        return f"<slot {self.slot} as {self.listener} heard it, {self.samples.shape} samples>"
