# SPDX-License-Identifier: GPL-3.0-or-later
"""Messages from a flowgraph into Python."""

from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

Port = tuple[Any, Any]
"""A block, and the number or the name of one of its ports."""


class Listener(gr.basic_block):
    """Calls a function with each message of some output ports. Keep a reference while it runs."""

    def __init__(self, handle: Callable[[Any], None]) -> None:
        super().__init__("cooprelay_listener", None, None)
        self._handle = handle
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.handle)

    def handle(self, message: Any) -> None:
        """GNU Radio looks a handler up on the block, by its name."""
        self._handle(message)

    def drain(self) -> None:
        """Handle what is still queued once the flowgraph has ended: its end can overtake them."""
        while (message := self.delete_head_nowait(pmt.intern("in"))) is not None:
            self._handle(message)

    def listen_to(self, top: Any, block: Any, port: str) -> None:
        top.msg_connect(block, port, self, "in")
