# SPDX-License-Identifier: GPL-3.0-or-later
"""What an empty Air or Testbed field means: the flowgraph's block of that kind, whatever its ID."""

from typing import Any, TypeVar

from ..air import Air
from ..base.errors import InputError
from ..base.notices import tell_once, without_effect
from .board import Board

T = TypeVar("T")


def only_variable(top: Any, kind: type[T], needed_by: str) -> T | None:
    found, title = Board.of(top).variables(kind), kind.__name__
    if len({id(each) for each in found.values()}) > 1:
        raise InputError(
            f"the flowgraph has the {title} blocks {' and '.join(sorted(found))}. Enter the ID of "
            f"one in the {title} field of the {needed_by}"
        )
    return next(iter(found.values()), None)


def chosen_air(top: Any, given: Air | None, needed_by: str) -> Air:
    """Return the Air in a block's field, or else the flowgraph's, or else the default."""
    if given is None:
        return only_variable(top, Air, needed_by) or Air()
    variables = Board.of(top).variables(Air)
    if given == Air() and given not in variables.values():  # as earlier releases filled it in
        reason = f"the {needed_by} has the default in its Air field. Empty that field"
        tell_once(without_effect(f"the Air block {name}", reason) for name in variables)
    return given
