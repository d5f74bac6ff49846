# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets a running network play one round at a time, so that no test depends on the clock.

Both media wait for a source, and a source waits for its payload. So holding back the requests for
payloads holds the whole network, with all its threads alive.
"""

import threading
import time

import pmt
from gnuradio import gr

REQUEST = pmt.intern("request")


class Gate(gr.basic_block):
    def __init__(self, is_due):
        super().__init__("gate", None, None)
        self.held, self._is_due = [], is_due
        self.message_port_register_in(REQUEST)
        self.message_port_register_out(REQUEST)
        self.set_msg_handler(REQUEST, self.hold)

    def hold(self, request):
        self.held.append(request)
        self._is_due.set()


class Rounds:
    """Make it before the flowgraph: it puts a gate into each wire for requests."""

    def __init__(self):
        self.gates, self._readers = [], []
        self._is_due, self.has_stopped = threading.Event(), threading.Event()
        connect = gr.hier_block2.msg_connect

        def through_a_gate(top, *ends):
            source, out, sink, into = ends if len(ends) == 4 else (*ends[0], *ends[1])
            if not isinstance(sink, gr.hier_block2):
                self._readers.append((sink, pmt.intern(into)))
            if out == into == "request":
                self.gates.append(Gate(self._is_due))
                connect(top, source, out, self.gates[-1], into)
                source = self.gates[-1]
            connect(top, source, out, sink, into)

        gr.hier_block2.msg_connect = through_a_gate

    def play(self):
        """Play a round, and wait until the next is due and all messages have been taken."""
        if not self.gates:  # the source is in another process
            time.sleep(0.05)
            return
        self._is_due.clear()
        requests = [(gate, gate.held.pop(0)) for gate in self.gates for _ in range(len(gate.held))]
        for gate, request in requests:
            gate.message_port_pub(REQUEST, request)
        while not (self.has_stopped.is_set() or self._stands_still()):
            time.sleep(0.0005)

    def _stands_still(self):
        is_due = self._is_due.wait(0.1)
        return is_due and all(block.empty_p(port) for block, port in self._readers)
