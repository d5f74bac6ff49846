# SPDX-License-Identifier: GPL-3.0-or-later
"""What a USRP reports of its bursts."""

import math
from collections import Counter
from typing import Any

import pmt

from ..base.listener import Listener

_CODES, _CHANNEL, _TIME = map(pmt.intern, ("event_code", "channel", "time_spec"))
_COUNTERS = {
    "burst_ack": "sent",
    "time_error": "late",
    "underflow": "underflows",
    "underflow_in_packet": "underflows",
    "seq_error": "lost_packets",
    "seq_error_in_burst": "lost_packets",
}


class RadioEvents:
    """Counts the bursts that a `usrp_sink`'s asynchronous messages report as faulty.

    Args:
        pause: For a radio that reports each packet of a spoilt burst. Faults with fewer seconds
            between them, and no end of a burst, count as the first of them.
    """

    def __init__(self, sink: Any, pause: float = 0) -> None:
        self.sent = self.late = self.underflows = self.lost_packets = 0
        self._sink, self._pause = sink, pause
        self._by_channel: Counter[tuple[int, str]] = Counter()
        self._last_faults: dict[int, float] = {}
        self._listener = Listener(self._count)

    def attach(self, top: Any) -> None:
        self._listener.listen_to(top, self._sink, "async_msgs")

    def _count(self, message: Any) -> None:
        listed, number, when = (
            pmt.dict_ref(pmt.cdr(message), key, pmt.PMT_NIL) for key in (_CODES, _CHANNEL, _TIME)
        )
        channel = pmt.to_python(number)
        seconds = sum(pmt.to_python(when)) if pmt.is_pair(when) else math.nan
        for index in range(pmt.length(listed)):
            counter = _COUNTERS.get(str(pmt.nth(index, listed)))
            since_fault = seconds - self._last_faults.pop(channel, math.nan)
            if counter != "sent":
                self._last_faults[channel] = seconds
            if counter == "sent" or (counter and not abs(since_fault) < self._pause):
                # Each channel reports the same burst, under a number that depends on the model.
                self._by_channel[channel, counter] += 1
                most = max(getattr(self, counter), self._by_channel[channel, counter])
                setattr(self, counter, most)
