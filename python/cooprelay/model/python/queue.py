# SPDX-License-Identifier: GPL-3.0-or-later
"""A queue of frames for nodes that play many trials side by side."""

import numpy as np
from numpy.typing import ArrayLike

from ...base.errors import InputError
from ...base.parameters import Integer
from .signals import Delivery, Flags


class FrameQueue:
    """A first-in, first-out buffer in each lane, for up to `capacity` frames of so many `bits`.

    Make it in `open_trial`. `size` is [lane], the frames that each holds.
    """

    def __init__(self, lanes: int, capacity: int, bits: int) -> None:
        self.capacity: int = Integer(1, 1024).read("a queue's capacity", capacity)
        self.size = np.zeros(lanes, np.int64)
        self._first = np.zeros(lanes, np.int64)
        self._bits = np.zeros((lanes, capacity, bits), np.uint8)
        self._numbers = np.zeros((lanes, capacity), np.int64)

    @property
    def is_full(self) -> Flags:
        return np.asarray(self.size == self.capacity)

    @property
    def is_empty(self) -> Flags:
        return np.asarray(self.size == 0)

    def push(self, bits: ArrayLike, frame_numbers: ArrayLike, where: ArrayLike = True) -> None:
        """Append [lane][bit] in the flagged lanes. Where the queue is full, the frame is lost."""
        if np.shape(bits) != (shape := self._bits.shape[::2]):
            raise InputError(f"the queue holds bits of the shape {shape}, not {np.shape(bits)}")
        lanes = np.flatnonzero(np.logical_and(where, ~self.is_full))
        places = (self._first + self.size)[lanes] % self.capacity
        self._bits[lanes, places] = np.asarray(bits)[lanes]
        self._numbers[lanes, places] = np.broadcast_to(frame_numbers, self.size.shape)[lanes]
        self.size[lanes] += 1

    def peek(self) -> Delivery:
        """Return each lane's oldest frame. It is `active` where there is one."""
        oldest = np.arange(len(self.size)), self._first
        return Delivery(self._bits[oldest], self._numbers[oldest], ~self.is_empty)

    def pop(self, where: ArrayLike = True) -> Delivery:
        """Remove and return the oldest frame of the flagged lanes."""
        oldest, leaves = self.peek(), np.logical_and(where, ~self.is_empty)
        self._first, self.size = (self._first + leaves) % self.capacity, self.size - leaves
        return Delivery(oldest.bits, oldest.frame_numbers, leaves)
