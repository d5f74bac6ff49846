# SPDX-License-Identifier: GPL-3.0-or-later
"""When a node on a testbed ends by itself. Seconds are those of its radio, from its start."""

from dataclasses import dataclass
from typing import Literal

from ...base.notices import counted_as
from .monitor import Monitor

Ending = Literal["done", "rounds", "duration", "silence", "gave up", "stopped", "failed"]

_SHORT_BECAUSE: dict[Ending, str] = {
    "duration": "its --duration was over",
    "silence": "the network fell silent",
    "gave up": "it never heard the network",
    "stopped": "it was stopped",
    "failed": "it failed",
}


@dataclass(frozen=True)
class Limits:
    rounds: int | None = None
    duration: float | None = None
    give_up: float | None = None
    """Seconds after which a node that has heard no other ends."""

    def reached(self, monitor: Monitor) -> Ending | None:
        status = monitor.status
        if self.give_up and status.seconds >= self.give_up and not monitor.has_heard_a_node():
            return "gave up"
        if self.rounds and status.rounds > self.rounds:
            return "rounds"
        if self.rounds and status.rounds and not status.locked:
            return "silence"
        return "duration" if self.duration and status.seconds >= self.duration else None

    def describe_end(self, monitor: Monitor, ending: Ending) -> str:
        finished = max(monitor.status.rounds - 1, 0)  # the last was only begun
        text = f"stopped after {counted_as(finished, 'round')}"
        if self.rounds and finished < self.rounds and ending in _SHORT_BECAUSE:
            return f"{text} of {self.rounds}, which is early: {_SHORT_BECAUSE[ending]}."
        return f"{text}."
