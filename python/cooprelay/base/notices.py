# SPDX-License-Identifier: GPL-3.0-or-later
"""Settings that are valid, but have no effect or cause an error floor.

A scheme lists its notices in `Network.notices`, and a medium adds its own in `Medium.notices`.
"""

import functools
import logging
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from .parameters import as_text, parameters_of

Where = Literal["anywhere", "link", "air"]

_log = logging.getLogger("gnuradio.cooprelay.notices")


@dataclass(frozen=True)
class Notice:
    setting: str
    """As `--set` names it."""
    text: str
    is_idle: bool
    """Whether the setting has no effect. Otherwise it causes an error floor."""
    where: Where = "anywhere"


def without_effect(setting: str, because: str, where: Where = "anywhere") -> Notice:
    return Notice(setting, f"{setting} has no effect: {because}", True, where)


def idle(
    table: Any, *names: str, because: str, where: Where = "anywhere", prefix: str = ""
) -> list[Notice]:
    """Say that these settings of a table do nothing. One at its default needs no notice."""
    declared = parameters_of(type(table))
    changed = [name for name in names if getattr(table, name) != declared[name].default]
    return [without_effect(prefix + name, because, where) for name in changed]


def ruinous(setting: str, value: object, because: str, where: Where = "anywhere") -> Notice:
    """Say that a value causes errors at any SNR."""
    text = f"{setting} is {as_text(value)}, which causes an error floor: {because}"
    return Notice(setting, text, False, where)


def floor(setting: str, value: object, because: str, where: Where = "anywhere") -> Notice:
    """Say that a value may do so, by a rough model."""
    text = f"{setting} is {as_text(value)}, which can cause an error floor: {because}"
    return Notice(setting, text, False, where)


def holding(notices: Iterable[Notice], where: Where) -> list[Notice]:
    """Keep those that hold on one kind of medium, and of a setting's reasons only the first."""
    kept: dict[tuple[str, bool], Notice] = {}
    for notice in notices:
        if notice.where in ("anywhere", where):
            kept.setdefault((notice.setting, notice.is_idle), notice)
    return list(kept.values())


def tell(text: str) -> None:
    _log.warning("note: %s", text)


_tell_once = functools.cache(tell)


def tell_once(notices: Iterable[Notice]) -> None:
    """Tell what this process has not told yet: scripts make networks and flowgraphs in loops."""
    for notice in notices:
        _tell_once(notice.text)


def forget_told() -> None:
    _tell_once.cache_clear()


def counted_as(count: int, noun: str) -> str:
    """Return words such as "1 round" or "2 rounds"."""
    return f"{count} {noun}{'s' * (count != 1)}"
