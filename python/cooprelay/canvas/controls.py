# SPDX-License-Identifier: GPL-3.0-or-later
"""Controls that keep their last valid value.

GRC gives each variable the methods `get_ID` and `set_ID`, and a slider calls the second. If that
raises an exception, PyQt aborts the program.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any

from gnuradio.eng_notation import num_to_str

from ..base.notices import tell
from .board import Board


class _Changing(threading.local):
    is_under_way = False
    """One variable's change sets those that depend on it. Only the first is taken back."""


_changing = _Changing()


def guard_controls(top: Any) -> None:
    """Make every variable of a GRC flowgraph refuse invalid values. Call it before any widget."""
    board = Board.of(top)
    if board.is_from_grc:
        return
    board.is_from_grc = True
    methods = vars(type(top))
    for name in (name[4:] for name in methods if name.startswith("get_")):
        if f"set_{name}" in methods:
            setattr(top, f"set_{name}", _guarded(board, name, getattr(top, f"set_{name}")))


def set_or_keep(setter: Callable[[Any], None], value: Any) -> None:
    """Call a stage's setter. Its flowgraph may have no Network block to guard the controls."""
    try:
        setter(value)
    except ValueError as error:
        if _changing.is_under_way:
            raise
        tell(f"the block keeps its last value, because {value} is not valid: {error}")


def _guarded(board: Board, name: str, setter: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(setter)
    def change(*value: Any, **named: Any) -> None:
        if _changing.is_under_way:
            setter(*value, **named)
            return
        valid, _changing.is_under_way = getattr(board.top, name, None), True
        try:
            setter(*value, **named)
            board.remark = ""
        except Exception as error:  # a field may hold any expression, such as 1 / distance
            refused = getattr(board.top, name)
            setter(valid)
            board.remark = f"{name} stays at {valid}, because {refused} is not valid: {error}"
            tell(board.remark)
            _move_back(board, name)
        finally:
            _changing.is_under_way = False

    return change


def _move_back(board: Board, name: str) -> None:
    """A QT GUI Range does not follow its variable, as GRC's other widgets do."""
    shown = getattr(vars(board.top).get(f"_{name}_win"), "d_widget", None)
    if shown is None:
        return
    from PyQt5 import Qt

    def move() -> None:
        value = getattr(board.top, name)
        for widget in (
            shown,
            *shown.findChildren(Qt.QWidget, options=Qt.Qt.FindDirectChildrenOnly),
        ):
            was_blocked = widget.blockSignals(True)
            if isinstance(widget, Qt.QAbstractSlider):
                widget.setValue(round(widget.range.demap_range(value)))
            elif isinstance(widget, Qt.QDoubleSpinBox):
                widget.setValue(value)
            elif isinstance(widget, Qt.QLineEdit) and not isinstance(shown, Qt.QDoubleSpinBox):
                widget.setText(num_to_str(value))
            widget.blockSignals(was_blocked)

    Qt.QTimer.singleShot(0, move)  # once the widget has finished its own move
