# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls into Python blocks that do not return, and how to end them from another thread."""

import ctypes
import sys
import traceback
from collections.abc import Iterable, Iterator
from types import FrameType
from typing import Any, NamedTuple

from .tracebacks import is_library_file, own_place


class Interrupted(BaseException):
    """Raised inside a call that hangs. Like KeyboardInterrupt, `except Exception` lets it pass."""


class Call(NamedTuple):
    """A method of a block that is running. Two looks at the same call compare equal."""

    thread: int
    frame: FrameType
    block_name: str

    def described(self) -> str:
        """Say that it hangs, and which line of the user's code it has reached."""
        stack = traceback.extract_stack(sys._current_frames().get(self.thread, self.frame))
        place = own_place(stack) or f"in {self.frame.f_code.co_name}"
        return (
            f"{self.block_name} is still {place}, although the run has been stopped. "
            "That call hangs or is very slow, so the run ends without it"
        )

    def interrupt(self) -> None:
        """This acts at the next line of Python, so it cannot end a wait in compiled code."""
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self.thread), ctypes.py_object(Interrupted)
        )


def _stack_of(innermost: FrameType | None) -> list[FrameType]:
    return [frame for frame, _ in traceback.walk_stack(innermost)] if innermost else []


def own_calls(threads: Iterable[int]) -> Iterator[Call]:
    """Yield the outermost call into users' code of each of these threads that has one."""
    for thread in threads:
        stack = _stack_of(sys._current_frames().get(thread))
        if own := [each for each in stack if not is_library_file(each.f_code.co_filename)]:
            yield Call(thread, own[-1], "a worker")


def _self_of(frame: FrameType) -> object:
    code = frame.f_code
    return frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None


def running_calls(blocks: Iterable[Any]) -> Iterator[Call]:
    """Yield each thread's outermost call into a Python node, or into users' code in another block.

    A library's own block that takes long is waiting for a disk, and must finish what it writes.
    """
    owners = {id(getattr(block, "python_node", block)): block for block in blocks}
    for thread, innermost in sys._current_frames().items():
        stack = _stack_of(innermost)
        frame = next((each for each in reversed(stack) if id(_self_of(each)) in owners), None)
        if frame is None:
            continue
        block = owners[id(_self_of(frame))]
        if hasattr(block, "python_node"):
            yield Call(thread, frame, block.python_node.name)
        elif not all(is_library_file(each.f_code.co_filename) for each in stack):
            yield Call(thread, frame, block.name())
