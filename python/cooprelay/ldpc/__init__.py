# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC codes: array-based, spatially coupled, repeat-accumulate, or read from a file.

>>> code = cooprelay.ldpc.coupled_code(p=97, kappa=5, coupling_length=5, cut=(5, 4, 2))
>>> code.coded_bits, code.info_bits
(2425, 778)
"""

from .accumulate import repeat_accumulate_code
from .array import block_code, coupled_code
from .files import read_code
from .matrix import code_from_matrix, parity_check_matrix

__all__ = [
    "block_code",
    "code_from_matrix",
    "coupled_code",
    "parity_check_matrix",
    "read_code",
    "repeat_accumulate_code",
]
