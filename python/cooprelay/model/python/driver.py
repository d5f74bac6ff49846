# SPDX-License-Identifier: GPL-3.0-or-later
"""Between a `PythonNode` and the C++ block that keeps the slot protocol for it."""

import inspect
import sys
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._native import blocks
from ...base.errors import InputError, RunError, unknown
from ...base.homes import home_of
from ...base.tracebacks import described
from ..configs import link_network
from ..description import NetworkDescription
from ..metrics import Reading
from . import answers
from .answers import WrongAnswerError
from .node import PythonNode
from .signals import Bits, Heard
from .stages import Frames


class Driver:
    """bindings/python_node.cc calls its hooks, and `fail` with whatever they raise."""

    def __init__(self, node: PythonNode, network: NetworkDescription, name: str) -> None:
        self._node, self._network = node, network
        self._antennas = network.nodes[network.index(name)].transmit_antennas
        flows = network.flows
        self.payload_bits = next((f.bits for f in flows if name in (f.source, *f.genies)), 0)
        self._decided_bits = next((f.bits for f in flows if f.destination == name), 0)
        self._readings = {
            metric.port: metric
            for metric in network.metrics
            if isinstance(metric, Reading) and metric.node == name
        }
        listed = (node.metrics,) if isinstance(node.metrics, Reading) else node.metrics
        for lost in {metric.name for metric in listed} - set(self._readings):
            raise InputError(
                f"the network cannot see {type(node).__name__}'s metric {lost} through a lambda. "
                "Give the Node the class, or functools.partial of it"
            )
        self._taps = self._taps_of(name)
        self.ports = [*["decided"] * bool(self._decided_bits), *self._readings, *self._taps]
        self.ports += [port for port in node.outputs if port not in self.ports]
        self._published: list[tuple[str, NDArray[Any]]] = []
        self._owed: set[str] = set()
        self._hook, self._home = "prepare", home_of(node)
        self.on_failure: Callable[[BaseException], bool] = lambda _error: False
        node.network, node.name, node.config, node._driver = network, name, network.config, self

    def _taps_of(self, name: str) -> dict[str, int]:
        """Return the ports on which metrics count other bits than the payload, and how many."""
        return {
            port: metric.tap.bits
            for metric in self._network.metrics
            if metric.tap
            for flow in self._network.flows
            for end, port in (
                (flow.source, metric.tap.sent_port),
                (flow.destination, metric.tap.decided_port),
            )
            if end == name
        }

    def open_round(self, first: int, lanes: int, payload: Bits) -> None:
        node, self._hook = self._node, "open_round"
        node.trials, node.lanes, node.slot = range(first, first + lanes), lanes, -1
        if self.payload_bits:
            node.payload = payload.reshape(lanes, -1)
        self._owed = {*self._readings, *self._taps}
        with self._home:
            node.open_round()

    def receive(self, native: blocks._reception, is_missed: bool) -> None:
        node, self._hook = self._node, "receive"
        node.slot = native.slot
        with self._home:
            node.receive(Heard(native, self._network, node.name, is_missed))

    def transmit(self, slot: int) -> tuple[NDArray[Any], ...] | None:
        node, self._hook = self._node, "transmit"
        node.slot = slot
        with self._home:
            answer = node.transmit(slot)
        if isinstance(answer, Frames | Heard):
            answer = Frames(answer.pdu, node.lanes).as_burst(self._antennas)
        if answer is None:
            return None
        return answers.burst_arrays(answer, self._network.slots[slot], self._antennas, node.lanes)

    def close_round(self) -> None:
        node, self._hook = self._node, "close_round"
        with self._home:
            bits = node.close_round()
        if isinstance(bits, Frames) and not bits.values.size:  # a stage that has heard nothing
            bits = np.zeros((node.lanes, self._decided_bits), bool)
        if self._decided_bits:
            decided = answers.decided_bits(bits, node.lanes, self._decided_bits)
            self._published.append(("decided", decided))
        for port in sorted(self._owed):
            call = "report" if port in self._readings else "publish"
            raise WrongAnswerError(f"has ended a round without self.{call}({port!r}, ...)")

    def report(self, metric: str, values: ArrayLike) -> None:
        if metric not in self._readings:
            raise WrongAnswerError(
                f"reported {metric!r}, but no Reading of that name is this node's. Give the class "
                f"`metrics = (Reading({metric!r}, 'A label'),)`"
            )
        self._give(metric, answers.readings(values, self._readings[metric], self._node.lanes))

    def publish(self, port: str, values: ArrayLike) -> None:
        if port in self._taps:
            bits = answers.decided_bits(values, self._node.lanes, self._taps[port], repr(port))
            self._give(port, bits)
        elif port in self._node.outputs:
            self._published.append((port, np.array(values)))
        else:
            known = [*self._node.outputs, *self._taps] or ["those in the class's `outputs`"]
            raise WrongAnswerError(f"published to an {unknown('port', port, known)}")

    def _give(self, port: str, values: NDArray[Any]) -> None:
        if port not in self._owed:
            raise WrongAnswerError(f"gave {port!r} twice in one round")
        self._owed.remove(port)
        self._published.append((port, values))

    def take_published(self) -> list[tuple[str, NDArray[Any]]]:
        published, self._published = self._published, []
        return published

    def fail(self, error: BaseException) -> None:
        if isinstance(error, WrongAnswerError):
            error = RunError(f"{self._whereabouts()} {error}")
        elif isinstance(error, InputError):  # an unknown name, whose place is this hook
            error = RunError(f"{self._whereabouts()} has failed: {error}")
        elif isinstance(error, TypeError) and len(traceback.extract_tb(error.__traceback__)) == 1:
            wanted = inspect.signature(getattr(PythonNode, self._hook)).parameters
            error = RunError(f"{self._whereabouts()} must take the arguments ({', '.join(wanted)})")
        if not self.on_failure(error):  # GRC's flowgraphs have nobody to raise it
            print(f"cooprelay: {self._node.name} has stopped: {described(error)}", file=sys.stderr)

    def _whereabouts(self) -> str:
        node = self._node
        code = getattr(getattr(node, self._hook), "__code__", None)
        is_own = code and getattr(type(node), self._hook) is not getattr(PythonNode, self._hook)
        place = f"{code.co_filename}:{code.co_firstlineno}: " if code and is_own else ""
        slot = f" in slot {node.slot}" * (self._hook in ("receive", "transmit"))
        return f"{place}{type(node).__name__}.{self._hook}, as {node.name}{slot},"


class NodeBlock(blocks._python_node):
    """The GNU Radio block of a `PythonNode`, which is its `python_node`."""

    def __init__(self, node: PythonNode, network: NetworkDescription, name: str) -> None:
        if "_driver" in vars(node):
            raise InputError(
                f"this {type(node).__name__} already plays {node.name} in a flowgraph; "
                "each needs a new object"
            )
        self.python_node, self._driver = node, Driver(node, network, name)
        super().__init__(
            type(node).__name__,
            link_network(network),
            network.index(name),
            self._driver.payload_bits,
            self._driver.ports,
            self._driver,
        )
        with home_of(node):
            node.prepare()

    def report_failure_to(self, handle: Callable[[BaseException], bool]) -> None:
        """`SupervisedTopBlock` asks for this."""
        self._driver.on_failure = handle
