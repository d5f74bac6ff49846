# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as one node of a network heard it, with what the network's sources sent."""

import copy
import dataclasses
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import schemes
from ..air import Air, timing_master
from ..base.errors import InputError
from ..base.parameters import (
    Integer,
    ListOf,
    Octal,
    Text,
    as_text,
    optional,
    parameters_of,
    read_table,
)
from ..channel.site import read_site
from ..model.counter import seeded_payload
from ..model.description import Flow
from ..model.network import Network
from ..model.placing import network_at
from ..model.scheme import SNR_DB, Scheme
from ..model.trials import draw_of
from ..user_code import catalog
from ..user_code.replacements import Replacement, put_in
from .dataset import Dataset, Samples
from .recorder import FORMAT, payload_name, payload_record
from .sigmf_files import Stored

Bits = NDArray[np.uint8]

_REQUIRED = ("scheme", "params", "snr_db", "air", "node")
_ROUNDS = optional(ListOf(Integer(0, 2**62), 2, 2))
# A radio's rate is rounded, and so may the figure be that a tool writes for it.
_RATE_TOLERANCE = 1e-6


@dataclasses.dataclass(frozen=True)
class Setup:
    """The network and the node of a recording, from its metadata or from the user's options."""

    scheme: Scheme[Any]
    network: Network
    air: Air
    node: str
    rounds: range | None = None


def has_setup(dataset: Dataset) -> bool:
    return all(f"cooprelay:{key}" in dataset.fields for key in _REQUIRED)


def recorded_node(fields: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """Return the `class` and the `params` of the node that heard it, if that was the user's own."""
    nodes, name = fields.get("cooprelay:nodes", {}), str(fields.get("cooprelay:node"))
    entry = nodes.get(name) if isinstance(nodes, dict) else nodes
    if entry is None or (isinstance(entry, dict) and isinstance(entry.get("params"), dict)):
        return entry
    raise InputError("'cooprelay:nodes' must give each node's class and params")


def _refuse_code(what: str, name: object) -> InputError:
    return InputError(
        f"its {what} is {name!r:.80}, which is not shipped, and a recording never runs code by "
        "itself. Name the code with --scenario, as for the run"
    )


def read_setup(
    fields: Mapping[str, Any],
    changes: Mapping[str, Mapping[str, Any]] | None = None,
    own_scheme: Scheme[Any] | None = None,
    own_node: Replacement | None = None,
) -> Setup:
    """Read our global fields. `changes` replaces some of the settings in `params` and `air`.

    Code that the fields name is never run. The caller gives it as `own_scheme` and `own_node`.
    """

    def own(key: str) -> Any:
        if f"cooprelay:{key}" not in fields:
            raise InputError(
                f"'cooprelay:{key}' is missing; --record writes it. "
                "For a capture of another tool, give --scenario and --role, and any --testbed"
            )
        return fields[f"cooprelay:{key}"]

    def table(key: str) -> dict[str, Any]:
        if not isinstance(own(key), dict):
            raise InputError(f"'cooprelay:{key}' must be a table of settings")
        return {**own(key), **(changes or {}).get(key, {})}

    extensions = fields.get("core:extensions")
    for extension in extensions if isinstance(extensions, list) else ():
        if isinstance(extension, dict) and extension.get("name") == "cooprelay":
            version = str(extension.get("version", FORMAT))
            if version.split(".")[0] != FORMAT.split(".")[0]:
                raise InputError(f"its format is {version:.40}, but this release reads {FORMAT}")
    name = Text().read("scheme", own("scheme"))
    if not (scheme := catalog.scheme(name) if schemes.shipped_name(name) else own_scheme):
        raise _refuse_code("scheme", name)
    if (replaced := recorded_node(fields)) and not own_node:
        raise _refuse_code("node", replaced.get("class"))
    given = table("params")
    for key, entry in parameters_of(scheme.parameters).items():
        if isinstance(getattr(entry.kind, "item", None), Octal) and type(given.get(key)) is list:
            given[key] = list(map(str, given[key]))  # as text, octal digits cannot be misread
    params = read_table(scheme.parameters, dict(scheme.former_values) | given)
    site = read_site(table("site") if "cooprelay:site" in fields else {})
    if site.values("measured"):
        raise InputError(
            "'cooprelay:site' names measured channels, but a recording never opens other files"
        )
    network = network_at(site, scheme, params, SNR_DB.read("snr_db", own("snr_db")))
    network = put_in(network, [own_node] if own_node else [])
    air, node = read_table(Air, table("air")), Text().read("node", own("node"))
    rounds = _ROUNDS.read("rounds", fields.get("cooprelay:rounds"))
    return Setup(scheme, network, air, node, range(*rounds) if rounds else None)


class Recording:
    """One node's SigMF recording, checked.

    Args:
        path: The metadata file, or the dataset that was opened from it.
        setup: In place of our fields, which a capture of another tool lacks.
        channels: The recording's channel for each antenna. By default it must have as many.
        seed: The sources sent the test bits of this seed, so that no payload file is needed.
    """

    def __init__(
        self,
        path: Path | Dataset,
        setup: Setup | None = None,
        *,
        channels: Sequence[int] | None = None,
        seed: int | None = None,
    ) -> None:
        self.dataset = path if isinstance(path, Dataset) else Dataset(path)
        self.path, self._seed = self.dataset.path, seed
        self._payloads: dict[Flow, dict[int, Bits]] = {}
        try:
            self._take(setup or read_setup(self.dataset.fields))
            self._channels = self._choose(channels)
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        self.times = self.dataset.times(self.air.sample_rate)

    def _take(self, setup: Setup) -> None:
        self.scheme, self.network, self.air = setup.scheme, setup.network, setup.air
        self.node, self.rounds = setup.node, setup.rounds
        self.air.check(self.network)
        self._lanes = self.air.lanes_of(self.network)
        self.antennas = self.network.nodes[self.network.index(self.node)].receive_antennas
        rate = self.dataset.fields.get("core:sample_rate", self.air.sample_rate)
        if not math.isclose(rate, self.air.sample_rate, rel_tol=_RATE_TOLERANCE):
            raise InputError(
                f"core:sample_rate is {rate:.15g}, but must be {self.air.sample_rate:.15g}, "
                "the network's sample_rate"
            )
        # Our simulated air has no device time either, but its time begins with the recording.
        is_timed = self.dataset.device_times or has_setup(self.dataset)
        if self.air.timing == "shared" and not is_timed:
            if self.node == timing_master(self.network):
                raise InputError(
                    f"timing is shared, and no capture has the device time cooprelay:rx_time; "
                    f"without it, the role must be one that can follow {self.node}'s bursts"
                )
            self.air = dataclasses.replace(self.air, timing="beacon")  # the bursts are the same

    def _choose(self, channels: Sequence[int] | None) -> list[int]:
        count = self.dataset.channels
        if count < self.antennas or (channels is None and count > self.antennas):
            choice = ", or --channels must choose among them" * (count > self.antennas)
            raise InputError(
                f"core:num_channels is {count}, but must be {self.antennas} for {self.node}{choice}"
            )
        chosen = list(range(count) if channels is None else channels)
        if not len(chosen) == len({c for c in chosen if 0 <= c < count}) == self.antennas:
            raise InputError(
                f"--channels is {as_text(tuple(chosen))}, but must be {self.antennas} of the "
                f"channels 0 to {count - 1}, one for each antenna of {self.node}"
            )
        return chosen

    def with_dataset(self, dataset: Dataset) -> "Recording":
        """Return the same node's recording of other samples, which have as many channels."""
        other = copy.copy(self)
        other.dataset = dataset
        return other

    def __len__(self) -> int:
        return len(self.dataset)

    def chunks(self, start: int, count: int) -> Iterator[Samples]:
        """Yield [sample][antenna] in pieces, from a file that is opened once."""
        if not 0 <= start <= start + count <= len(self):
            raise ValueError(f"the recording has only the samples 0 to {len(self) - 1}")
        for chunk in self.dataset.chunks(start, start + count):
            yield chunk[:, self._channels]

    def samples(self, start: int, count: int) -> Samples:
        """Return [sample][antenna]."""
        none = np.empty((0, self.antennas), np.complex64)
        return np.concatenate([none, *self.chunks(start, count)])

    def payload_path(self, flow: Flow) -> Path:
        return Stored(self.path).beside(payload_name(self.network, flow)).path

    def sent(self, flow: Flow, rounds: Collection[int] = ()) -> dict[int, Bits]:
        """Return a flow's packed payload by round: all that its source's file holds, if that lies
        beside this recording, or with a seed that of `rounds`."""
        if self._seed is not None:
            payload = seeded_payload(self.network, flow, self._seed)
            layout = self._lanes, self.network.rounds
            return {n: np.packbits(payload.frame(draw_of(n, *layout))) for n in rounds}
        if flow not in self._payloads:
            self._payloads[flow] = self._read_payload(flow)
        return self._payloads[flow]

    def _read_payload(self, flow: Flow) -> dict[int, Bits]:
        stored, record = Stored(self.payload_path(flow)), payload_record(flow.bits)
        if not stored.exists():
            return {}
        try:
            with stored.open() as file:
                data = file.read()
        except OSError as error:
            raise InputError(f"cannot read {stored}: {error.strerror}") from None
        records = np.frombuffer(data, record, len(data) // record.itemsize)
        return dict(zip(records["round"].tolist(), records["bytes"], strict=True))

    def payload_lack(self, flow: Flow, rounds: Collection[int]) -> str | None:
        """Say why a flow's payload is not known in all of these rounds, or return None if it is."""
        path, sent = self.payload_path(flow), self.sent(flow, rounds)
        unknown = [number for number in rounds if number not in sent]
        if not unknown:
            return None
        if not Stored(path).exists():
            return f"{path.name} is missing, so what {flow.source} sent was not recorded here"
        size, each = Stored(path).size(), payload_record(flow.bits).itemsize
        if size == 0:
            return f"{path.name} is empty"
        if size % each:
            return (
                f"{path.name} was cut short or is of other parameters: "
                f"it has {size} bytes, and a round takes {each}"
            )
        if len(unknown) < len(rounds):
            return f"{path.name} lacks {len(unknown)} of them"
        return (
            f"{path.name} is of other rounds: {min(sent)} to {max(sent)}, "
            f"not {min(rounds)} to {max(rounds)}"
        )
