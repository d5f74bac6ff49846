# SPDX-License-Identifier: GPL-3.0-or-later
"""What a Python node returns, checked, and in the layout of the messages."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..description import Slot
from ..metrics import Reading
from .signals import Bits, Burst, Flags, Reals, Samples

_IF_ZERO = (
    "Does it divide by a channel? That is 0 where a sender was silent or the slot was missed; "
    "return a Burst whose `active` leaves those lanes out"
)


class WrongAnswerError(Exception):
    """A hook has returned something invalid. The message continues after the hook's name."""


def numbers(what: str, given: Any, axes: Mapping[str, int], kinds: str) -> NDArray[Any]:
    """Return an array with these axes. The text of `what` has a place for what was given."""
    shape = tuple(axes.values())
    try:
        values = np.asarray(given)
    except ValueError:  # rows of unequal lengths
        values = np.asarray(None)
    if values.dtype.kind not in "biufc":
        found = f"a {type(given).__name__} that is no array of numbers"
    elif values.shape != shape and values.shape != (1, *shape):
        found = f"the shape {values.shape}"
        found += ", which is transposed" * (values.shape == shape[::-1])
        found += ", as a stage gives that has heard nothing: use zeros then" * (not values.size)
    elif values.dtype.kind not in kinds:
        found = f"the type {values.dtype}"
    else:
        return values.reshape(shape)
    kind = {"c": "complex", "f": "real", "u": "bools"}[kinds[-1]]
    wanted = f"{shape}, which is {''.join(f'[{axis}]' for axis in axes)}"
    raise WrongAnswerError(f"{what.format(found)}. They must be {kind} and have the shape {wanted}")


def flags(given: Any, lanes: int, what: str = "`active` flags") -> Flags:
    if given is None or isinstance(given, bool | np.bool_):
        return np.full(lanes, given is None or given)
    checked: Flags = numbers(f"gave {what} with {{}}", given, {"lane": lanes}, "biu") != 0
    return checked


def _silenced(what: str, values: NDArray[Any], active: NDArray[np.bool_]) -> NDArray[Any]:
    if not active.all():
        values = np.where(active, values, values.dtype.type(0))
    if not np.isfinite(np.ascontiguousarray(values).view(np.float32)).all():
        raise WrongAnswerError(f"gave {what} that are NaN or infinite. {_IF_ZERO}")
    return values


def _samples(given: Any, slot: Slot, antennas: int, active: Flags) -> Samples:
    if not slot.length:
        if given is not None and np.size(given):
            raise WrongAnswerError(
                "gave samples in a signalling slot, which has none. Return Burst(controls=...)"
            )
        return np.zeros(0, np.complex64)
    axes = {"antenna": antennas} if antennas > 1 else {}
    axes |= {"lane": len(active), "sample": slot.length}
    if getattr(given, "dtype", None) in (np.bool_, np.uint8):
        raise WrongAnswerError("gave bits as samples. Map them first, as kernels.Qam does")
    values = numbers("gave samples with {}", given, axes, "ifc").astype(np.complex64, copy=False)
    return _silenced("samples", values, active[:, None])


def _controls(given: Any, slot: Slot, active: Flags) -> Reals:
    if given is None:
        return np.zeros(0, np.float32)
    if not slot.controls:
        raise WrongAnswerError("gave controls, but the slot has none. Say Slot(..., controls=N)")
    axes = {"lane": len(active)}
    if np.ndim(given) != 1:
        count = np.shape(given)[-1] if np.ndim(given) else 0
        axes["value"] = count if 0 < count < slot.controls else slot.controls
    values = numbers("gave controls with {}", given, axes, "biuf").astype(np.float32)
    return _silenced("controls", values.T, active)


def burst_arrays(
    answer: Any, slot: Slot, antennas: int, lanes: int
) -> tuple[Samples, Bits, Reals] | None:
    """Return [antenna][lane][sample], [lane] and [value][lane]; or None for silence."""
    if isinstance(answer, tuple):
        raise WrongAnswerError("gave a tuple. For more than samples, return Burst(samples, ...)")
    burst = answer if isinstance(answer, Burst) else Burst(answer)
    active = flags(burst.active, lanes)
    samples = _samples(burst.samples, slot, antennas, active)
    controls = _controls(burst.controls, slot, active)
    return (samples, active.view(np.uint8), controls) if active.any() else None


def decided_bits(given: Any, lanes: int, bits: int, what: str = "the decided bits") -> Bits:
    if given is None:
        raise WrongAnswerError(f"gave None, but a destination must return {what}, [lane][bit]")
    values = numbers(f"gave {what} with {{}}", given, {"lane": lanes, "bit": bits}, "biuf")
    if values.dtype.kind != "b" and ((values != 0) & (values != 1)).any():
        raise WrongAnswerError(f"gave {what} with values other than 0 and 1. Of LLRs, take `< 0`")
    return values.view(np.uint8) if values.itemsize == 1 else values.astype(np.uint8)


def readings(given: Any, metric: Reading, lanes: int, where: Any) -> Reals:
    """Return them with NaN in the lanes that do not count."""
    what, counts = f"reported {metric.name!r}", flags(where, lanes, "`where` flags")
    values = numbers(what + " with {}", given, {"lane": lanes}, "biuf").astype(np.float32)
    if fault := metric.fault_of(values[counts]):
        raise WrongAnswerError(f"{what} {fault}")
    values[~counts] = np.nan
    return values
