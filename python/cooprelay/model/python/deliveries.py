# SPDX-License-Identifier: GPL-3.0-or-later
"""What a destination returns from `close_round`, checked, as the messages of each flow."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._native.blocks import _sizes
from ..description import Flow, NetworkDescription
from . import answers
from .answers import WrongAnswerError
from .signals import Delivery, Reals
from .stages import Frames

FRAME_NUMBERS = _sizes.frame_numbers


class Message(NamedTuple):
    port: str
    values: NDArray[Any]
    delays: Reals | None = None
    """[lane]: by how many rounds a frame is late, or -1 for no frame."""


class FlowEnd:
    """The end of one flow during one trial."""

    def __init__(self, network: NetworkDescription, flow: Flow, lanes: int) -> None:
        self.flow, self._lanes, self._has_memory = flow, lanes, network.rounds > 1
        self._port = network.port("decided", flow)
        self._what = "the decided bits" + f" of {flow.key}" * (self._port != "decided")
        numbers = min(network.rounds, FRAME_NUMBERS) * self._has_memory
        self._delivered = np.full((numbers, lanes), -1, np.int32)
        """By frame number, the round of the latest frame that was delivered under it."""

    def messages(self, given: Any, step: int) -> Iterator[Message]:
        """Yield at least one, so that the counter learns of every round."""
        is_list = isinstance(given, list | tuple) and all(isinstance(x, Delivery) for x in given)
        if not self._has_memory:
            if isinstance(given, Delivery) or (is_list and given):
                raise WrongAnswerError(
                    "gave a Delivery, but a trial is a single round. Say Network(..., rounds=N)"
                )
            yield Message(self._port, self._bits(given))
        elif given is None or (is_list and not given):
            nothing = np.zeros((self._lanes, self.flow.bits), np.uint8)
            yield Message(self._port, nothing, np.full(self._lanes, -1, np.float32))
        else:
            for each in given if is_list else [given]:
                late = each if isinstance(each, Delivery) else Delivery(each, step % FRAME_NUMBERS)
                yield Message(self._port, self._bits(late.bits), self._delays(late, step))

    def _bits(self, given: Any) -> NDArray[np.uint8]:
        if given is None and self._port != "decided":
            raise WrongAnswerError(f"gave no bits for {self.flow.key}, which ends here")
        if isinstance(given, Frames) and not given.values.size:  # a stage that has heard nothing
            given = np.zeros((self._lanes, self.flow.bits), bool)
        return answers.decided_bits(given, self._lanes, self.flow.bits, self._what)

    def _delays(self, given: Delivery, step: int) -> Reals:
        lanes = np.flatnonzero(answers.flags(given.active, self._lanes))
        told = given.frame_numbers
        told = np.full(self._lanes, told) if np.ndim(told) == 0 else told
        told = answers.numbers("gave frame numbers with {}", told, {"lane": self._lanes}, "iuf")
        told = told[lanes].astype(float)
        # The latest round with that number is meant.
        is_known = (told >= 0) & (told <= min(step, FRAME_NUMBERS - 1)) & (told == np.rint(told))
        if not is_known.all():
            raise WrongAnswerError(
                f"delivered frame {told[~is_known][0]:g} of {self.flow.key} in round {step}, but "
                "the source has offered no such frame in this trial. Does each frame keep the "
                "source's `frame_number`, and does every node empty its queues in open_trial?"
            )
        numbers = told.astype(np.int64)
        late = (step - numbers) % FRAME_NUMBERS
        if (is_repeated := self._delivered[numbers, lanes] == step - late).any():
            raise WrongAnswerError(
                f"delivered frame {numbers[is_repeated][0]} of {self.flow.key} twice. A frame is "
                "sent again if its acknowledgement is lost, so check its number first"
            )
        self._delivered[numbers, lanes] = step - late
        delays = np.full(self._lanes, -1, np.float32)
        delays[lanes] = late
        return delays


def by_flow(answer: Any, flows: Sequence[Flow]) -> list[Any]:
    """Return what `close_round` gave for each of the flows that end at a node."""
    keys = [flow.key for flow in flows]
    if not isinstance(answer, Mapping):
        if len(keys) > 1 and answer is not None:
            form = ", ".join(f"{key!r}: ..." for key in keys)
            raise WrongAnswerError(f"must return a dict with the bits of each flow: {{{form}}}")
        return [answer] * len(keys)
    for key in (key for key in answer if key not in keys):
        raise WrongAnswerError(
            f"gave bits for {key!r}, but the flows that end here are: {', '.join(keys) or 'none'}"
        )
    return [answer.get(key) for key in keys]
