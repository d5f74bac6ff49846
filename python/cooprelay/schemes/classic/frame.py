# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame: payload and CRC, coded, interleaved and mapped."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import ldpc
from ..._native import blocks, kernels
from ...base.errors import InputError
from ...channel.link import SUBCARRIERS
from ...model.description import BITS_PER_SYMBOL
from ...model.python.signals import Bits, Reals, Samples
from .parameters import Parameters

# With 16 bits, one wrong frame in 65,536 would be forwarded, and selection would lose its slope.
CRC_BITS = 32
_COLUMN_WEIGHT, _ROW_WEIGHT = 3, 6

Coder = Callable[[Any], NDArray[Any]]


def _array_code(bits: int) -> blocks.ldpc_code:
    """Return the shortest of rate 1/2 that holds these. Two of its checks are dependent."""
    sizes = itertools.count(max(math.ceil((bits - 2) / _COLUMN_WEIGHT), _ROW_WEIGHT))
    prime = next(p for p in sizes if all(p % each for each in range(2, math.isqrt(p) + 1)))
    return ldpc.block_code(prime, _COLUMN_WEIGHT, _ROW_WEIGHT)


def _code(params: Parameters) -> Any:
    bits = params.payload_bits + CRC_BITS
    if params.code == "ldpc":
        return ldpc.read_code(params.code_file) if params.code_file else _array_code(bits)
    if params.code == "convolutional":
        return blocks.convolutional_code(polynomials=["133", "171"], info_bits=bits)
    return blocks.concatenated_code(info_bits=bits) if params.code == "concatenated" else None


class Frame:
    """What all nodes share, as their `config`.

    It has the `params`, the `code` or None, `bits_per_symbol` and a slot's `symbols`. A frame's
    `payload_bits` and their CRC-32 are its `checked_bits`, which become its `coded_bits`.
    `Modem(config)` maps and decodes one.
    """

    def __init__(self, params: Parameters) -> None:
        self.params, self.code = params, _code(params)
        self.payload_bits = params.payload_bits
        if params.code == "ldpc" and params.code_file:
            self.payload_bits = self.code.info_bits - CRC_BITS
            if self.payload_bits < 1:
                raise InputError(
                    f"code_file has {self.code.info_bits} information bits, but must have more "
                    f"than the CRC's {CRC_BITS}"
                )
        self.checked_bits = self.payload_bits + CRC_BITS
        self.coded_bits: int = self.code.coded_bits if self.code else self.checked_bits
        self.bits_per_symbol = BITS_PER_SYMBOL[params.modulation]
        self.symbols = -(-self.coded_bits // self.bits_per_symbol)
        periods = {"subcarriers": min(self.symbols, SUBCARRIERS), "symbols": self.symbols}
        self.period = periods.get(params.reports, 1)
        """The symbols after which a relay's hops are taken to repeat: 1 if they are flat."""
        self.outage_snr: float = 2 ** (params.outage_rate or self.checked_bits / self.symbols) - 1
        """Below it, log2(1 + SNR) is less than the rate."""


def _coders(code: Any) -> tuple[Coder, Coder]:
    if isinstance(code, blocks.ldpc_code):
        return code.encode, kernels.LdpcDecoder(code, blocks.ldpc_decoding()).decode
    if isinstance(code, blocks.concatenated_code):
        return kernels.ConcatenatedEncoder(code).encode, kernels.ConcatenatedDecoder(code).decode
    return kernels.TrellisEncoder(code).encode, kernels.ViterbiDecoder(code).decode


def _padded(bits: ArrayLike, size: int) -> Bits:
    given = np.asarray(bits)
    padding = size - given.shape[1]
    return np.pad(given, ((0, 0), (0, padding))) if padding else given


class Modem:
    """Between checked bits, [lane][bit], and symbols. Each node needs its own."""

    def __init__(self, frame: Frame) -> None:
        self._frame, self._qam = frame, kernels.Qam(frame.bits_per_symbol)
        if frame.code:
            self._encode, self._decode = _coders(frame.code)
            # Neighbouring coded bits must not all have a symbol's weak places.
            interleaver = kernels.Interleaver.random(frame.coded_bits, 1)
            self._order, self._inverse = interleaver.order, interleaver.inverse

    def modulate(self, bits: ArrayLike) -> Samples:
        frame = self._frame
        if frame.code:
            bits = self._encode(_padded(bits, frame.code.info_bits)).take(self._order, axis=1)
        return self._qam.map(_padded(bits, frame.symbols * frame.bits_per_symbol))

    def decode(self, matched: Samples, snr: Reals) -> Bits:
        frame, llrs = self._frame, self._qam.demap(matched, snr)
        bits = self._decode(llrs.take(self._inverse, axis=1)) if frame.code else llrs < 0
        return bits[:, : frame.checked_bits].view(np.uint8)
