# SPDX-License-Identifier: GPL-3.0-or-later
"""Stage blocks as functions, so that a Python node need replace only one step of a stock node."""

from typing import Any

import numpy as np
import pmt
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike, NDArray

from ..._native import blocks
from .signals import Burst, Heard

_SENDERS = pmt.intern("senders")


class Frames(NDArrayOperatorsMixin):
    """What a `Stage` gives unless that is a reception: values, and the metadata that came along.

    It serves as an array, and what is computed from it is a plain one. `transmit` may return it.
    """

    def __init__(self, pdu: Any, lanes: int) -> None:
        self.pdu, self._lanes = pdu, lanes
        flat = blocks._array_of(pmt.cdr(pdu))
        self.values: NDArray[Any] = flat if flat.size % lanes else flat.reshape(lanes, -1)
        """[lane][...], read-only. Several antennas' samples need reshape(antennas, lanes, -1)."""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        inputs = tuple(each.values if isinstance(each, Frames) else each for each in inputs)
        if any(isinstance(each, Frames) for each in options.get("out", ())):
            del options["out"]  # the values are shared, so `x *= 2` makes new ones
        return getattr(ufunc, method)(*inputs, **options)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __len__(self) -> int:
        return len(self.values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self.values, name)

    def _array(self, key: str) -> NDArray[Any] | None:
        found = pmt.dict_ref(pmt.car(self.pdu), pmt.intern(key), pmt.PMT_NIL)
        return None if pmt.is_null(found) else blocks._array_of(found)

    @property
    def active(self) -> NDArray[np.bool_] | None:
        """[lane], if a stage has flagged some, as the CRC checker does."""
        flags = self._array("active")
        return None if flags is None else flags != 0

    def as_burst(self, antennas: int) -> Burst | None:
        controls = self._array("control")
        if controls is None and not self.values.size:
            return None
        samples = self.values
        if antennas > 1 and samples.size % (antennas * self._lanes) == 0:
            samples = samples.reshape(antennas, self._lanes, -1)
        return Burst(
            samples, self.active, None if controls is None else controls.reshape(-1, self._lanes).T
        )


def _as_pmt(value: Any) -> Any:
    is_array = isinstance(value, Frames | np.ndarray | list)
    return blocks._vector_of(np.asarray(value)) if is_array else pmt.to_pmt(value)


class Stage:
    """A stage block that a node calls as a function. `PythonNode.stage` makes one."""

    def __init__(self, node: Any, block: blocks.message_block) -> None:
        self._node, self._runner = node, blocks._block_runner(block)
        self.published: dict[str, list[Any]] = {}
        """By output port, all that the last call gave."""

    def __call__(
        self,
        data: Heard | Frames | ArrayLike,
        port: str = "in",
        *,
        like: Heard | Frames | None = None,
        **metadata: Any,
    ) -> Any:
        """Give the block one message, and return its last on `out`, or None if it gave none.

        The result is a `Heard` if it is a reception, and else `Frames`. Either goes into the next
        stage as it is. An array of your own takes its metadata from `like`, and further entries,
        such as a decoder's `prior`, from the keywords.
        """
        if isinstance(data, Heard | Frames):
            pdu = data.pdu
            entries, values = pmt.car(pdu), pmt.cdr(pdu)
        else:
            entries, values = self._position(), _as_pmt(np.asarray(data))
        if like is not None:
            entries = pmt.car(like.pdu)
        for key, value in metadata.items():
            entries = pmt.dict_add(entries, pmt.intern(key), _as_pmt(value))
        published = self._runner.run(port, pmt.cons(entries, values))
        self.published = {name: list(map(self._read, pdus)) for name, pdus in published.items()}
        return (self.published.get("out") or [None])[-1]

    def _position(self) -> Any:
        node = self._node
        return pmt.to_pmt({"round": node.trials.start, "slot": node.slot, "lanes": node.lanes})

    def _read(self, pdu: Any) -> Heard | Frames:
        if pmt.dict_has_key(pmt.car(pdu), _SENDERS) and pmt.is_c32vector(pmt.cdr(pdu)):
            try:
                node = self._node
                return Heard(blocks._reception(pdu), node.network, node.name, staged=pdu)
            except ValueError:  # new symbols, which only kept the metadata
                pass
        return Frames(pdu, self._node.lanes)
