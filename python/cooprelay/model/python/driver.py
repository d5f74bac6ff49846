# SPDX-License-Identifier: GPL-3.0-or-later
"""Between a `PythonNode` and the C++ block that keeps the slot protocol for it."""

import inspect
import sys
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._native import blocks, kernels
from ...base.errors import InputError, RunError, unknown
from ...base.homes import home_of
from ...base.tracebacks import described
from ..configs import link_network
from ..description import Flow, NetworkDescription
from ..metrics import Reading
from . import answers
from .answers import WrongAnswerError
from .deliveries import FRAME_NUMBERS, FlowEnd, Message, by_flow
from .node import PythonNode
from .signals import Bits, Flags, Heard, Reals
from .stages import Frames

_STREAM = kernels.RandomStream(0x6E6F646573)  # any key that no seed is likely to have


class _Payloads(dict[str, Bits]):
    def __missing__(self, key: str) -> Bits:
        raise unknown("flow", str(key), self)


class Driver:
    """bindings/python_node.cc calls its hooks, and `fail` with whatever they raise."""

    def __init__(self, node: PythonNode, network: NetworkDescription, name: str) -> None:
        self._node, self._network = node, network
        self._antennas = network.nodes[network.index(name)].transmit_antennas
        self._sent, self._received = network.flows_from(name), network.flows_to(name)
        self.payload_bits = [flow.bits for flow in self._sent]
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
        self.ports = [network.port("decided", flow) for flow in self._received]
        self.ports += [network.port("declined", f, name) for f in self._sent if network.rounds > 1]
        self.ports += [*self._readings, *self._taps]
        self.ports += [port for port in node.outputs if port not in self.ports]
        self._published: list[Message] = []
        self._declined: dict[Flow, Flags] = {}
        self._owed: set[str] = set()
        self._hook, self._home = "prepare", home_of(node)
        self.on_failure: Callable[[BaseException], bool] = lambda _error: False
        self.weigh: Callable[[range], NDArray[np.float64]] = lambda trials: np.ones(len(trials))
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

    def open_trial(self, first: int, lanes: int, costs: blocks.ledger) -> None:
        node, self._hook, self._costs = self._node, "open_trial", costs
        node.trials, node.lanes, node.slot = range(first, first + lanes), lanes, -1
        self._draws = 0, 0
        """The stretch of the trial, and the calls of `uniform` in it so far."""
        self._ends = [FlowEnd(self._network, flow, lanes) for flow in self._received]
        with self._home:
            node.open_trial()

    @property
    def energy_spent(self) -> Reals:
        return self._costs.energy(self._network.index(self._node.name))

    @property
    def trial_weights(self) -> NDArray[np.float64]:
        return self.weigh(self._node.trials)

    @property
    def frame_number(self) -> NDArray[np.int64]:
        return np.full(self._node.lanes, self.round_number % FRAME_NUMBERS)

    def uniform(self) -> NDArray[np.float64]:
        node, (stretch, calls) = self._node, self._draws
        self._draws = stretch, calls + 1
        stream = _STREAM.fork(self._network.index(node.name)).fork(stretch).fork(calls)
        bits = stream.bits(32 * node.lanes, first=32 * node.trials.start)
        return np.asarray((np.packbits(bits).view(">u4") + 0.5) / 2**32)

    def open_round(self, step: int, payloads: list[Bits]) -> None:
        node, self._hook = self._node, "open_round"
        node.slot, self.round_number = -1, step
        self._draws = step + 1, 0
        self.payloads = _Payloads(
            (flow.key, bits.reshape(node.lanes, -1))
            for flow, bits in zip(self._sent, payloads, strict=True)
        )
        if len(payloads) == 1:
            [node.payload] = self.payloads.values()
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
            answer = node.close_round()
        for end, given in zip(self._ends, by_flow(answer, self._received), strict=True):
            self._published += end.messages(given, self.round_number)
        while self._declined:
            flow, flags = self._declined.popitem()
            port = self._network.port("declined", flow, node.name)
            self._published.append(Message(port, flags.view(np.uint8)))
        for port in sorted(self._owed):
            call = "report" if port in self._readings else "publish"
            raise WrongAnswerError(f"has ended a round without self.{call}({port!r}, ...)")

    def decline(self, lanes: ArrayLike, key: str) -> None:
        if self._network.rounds == 1:
            raise WrongAnswerError("declined a frame, which needs Network(..., rounds=N)")
        flows = [flow for flow in self._sent if key in ("", flow.key)]
        if not flows:
            known = (flow.key for flow in self._sent)
            raise WrongAnswerError(f"declined a frame of an {unknown('flow', key, known)}")
        flags = answers.flags(lanes, self._node.lanes, "the lanes to decline")
        for flow in flows:
            self._declined[flow] = flags | self._declined.get(flow, False)

    def report(self, metric: str, values: ArrayLike, where: ArrayLike | None) -> None:
        if metric not in self._readings:
            raise WrongAnswerError(
                f"reported {metric!r}, but no Reading of that name is this node's. Give the class "
                f"`metrics = (Reading({metric!r}, 'A label'),)`"
            )
        self._give(
            metric, answers.readings(values, self._readings[metric], self._node.lanes, where)
        )

    def publish(self, port: str, values: ArrayLike) -> None:
        if port in self._taps:
            bits = answers.decided_bits(values, self._node.lanes, self._taps[port], repr(port))
            self._give(port, bits)
        elif port in self._node.outputs:
            self._published.append(Message(port, np.array(values)))
        else:
            known = [*self._node.outputs, *self._taps] or ["those in the class's `outputs`"]
            raise WrongAnswerError(f"published to an {unknown('port', port, known)}")

    def _give(self, port: str, values: NDArray[Any]) -> None:
        if port not in self._owed:
            raise WrongAnswerError(f"gave {port!r} twice in one round")
        self._owed.remove(port)
        self._published.append(Message(port, values))

    def take_published(self) -> list[Message]:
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

    def take_weights_from(self, weigh: Callable[[range], NDArray[np.float64]]) -> None:
        """A medium that samples by importance gives the weights of any trials."""
        self._driver.weigh = weigh

    def report_failure_to(self, handle: Callable[[BaseException], bool]) -> None:
        """`SupervisedTopBlock` asks for this."""
        self._driver.on_failure = handle
