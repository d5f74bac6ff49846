# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes, configurations and kernels without working memory can be pickled and copied."""

import copyreg
import warnings
from collections.abc import Callable
from typing import Any

from ._native import blocks, kernels
from .base.arguments import fields_of
from .base.polynomials import PolynomialWarning

_ARGUMENTS: dict[type, Callable[[Any], tuple[Any, ...]]] = {
    blocks.ldpc_code: lambda code: (
        code.layers,
        code.columns // code.lifting,
        code.lifting,
        code.position,
        code.punctured,
    ),
    kernels.Interleaver: lambda interleaver: (interleaver.order.tolist(),),
    kernels.Qam: lambda qam: (qam.bits_per_symbol,),
}


def from_fields(kind: type, fields: dict[str, Any]) -> Any:
    """Pickles name this function."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PolynomialWarning)  # given when it was first made
        return kind(**fields)


def _reduce(thing: Any) -> tuple[Any, ...]:
    kind = type(thing)
    if kind in _ARGUMENTS:
        return kind, _ARGUMENTS[kind](thing)
    return from_fields, (kind, {name: getattr(thing, name) for name in fields_of(kind)})


def register() -> None:
    configurations = [
        kind
        for kind in vars(blocks).values()
        if isinstance(kind, type) and "**kwargs" in (kind.__init__.__doc__ or "")  # type: ignore[misc]
    ]
    for kind in (*_ARGUMENTS, *configurations):
        copyreg.pickle(kind, _reduce)
