# SPDX-License-Identifier: GPL-3.0-or-later
"""The key `nodes`: classes of the user's in place of a scheme's own nodes."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..base.document import Section
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Parameter, parameters_of
from ..model.network import Network
from ..model.python.node import PythonNode
from .origins import Given, InFile, Origin, names_a_file, refuse_object_label

STOCK = (None, "", "null", "~", "stock")
_PLAIN_TYPES = (type(None), bool, int, str)


@dataclasses.dataclass(frozen=True)
class Replacement:
    node: str
    origin: Origin
    params: Mapping[str, Any]
    """The class's arguments, with every default that a scenario can hold."""
    part: str
    """Names its code among that of a scenario's other nodes."""

    def declared(self) -> dict[str, Parameter]:
        return parameters_of(self.origin.load())

    def written(self, with_folder: bool = True) -> dict[str, Any]:
        """Return it as a scenario would give it."""
        name = self.origin.text if with_folder else self.origin.label
        return {"class": name, "params": dict(self.params)}

    def with_params(self, changes: Mapping[str, Any]) -> "Replacement":
        return dataclasses.replace(self, params={**self.params, **changes})


Nodes = Mapping[str, Replacement]
"""By the name of the node."""


def class_origin(given: object, folder: Path) -> Origin:
    """Return where `FILE.py:Class`, or a class itself, comes from."""
    if isinstance(given, type):
        return Given(given, given.__qualname__)
    if isinstance(given, PythonNode | functools.partial):
        raise InputError(
            "every flowgraph needs a new node, so give its class and not an object or a partial: "
            '{"class": Relay, "params": {...}}'
        )
    path, _, name = given.rpartition(":") if isinstance(given, str) else ("", "", "")
    if not (names_a_file(path) and name.strip().isidentifier()):
        refuse_object_label(str(given))
        raise InputError(f"the class is {given!r:.80}, but must be like my_relay.py:Threshold")
    return InFile(path, folder, name.strip())


def spell_out(nodes: Section) -> None:
    """Turn each `NAME: FILE.py:Class` into the long form, whose keys can be changed one by one."""
    for name, entry in nodes.items():
        if not isinstance(entry, dict):
            nodes[name] = Section({"class": entry})
            nodes[name].places = {"class": nodes.places[name]} if name in nodes.places else {}


def _can_be_written(value: object) -> bool:
    if type(value) in (list, tuple):
        return all(map(_can_be_written, value))  # type: ignore[call-overload]
    return math.isfinite(value) if type(value) is float else type(value) in _PLAIN_TYPES


def _read_one(name: str, entry: Section, common: Replacement | None) -> Replacement | None:
    entry.allow_only("key", ("class", "params"))
    with entry.blame("class"):
        if "class" not in entry and common is None:
            raise InputError(f"the node {name} needs a class, such as my_relay.py:Threshold")
        if "class" in entry and entry["class"] in STOCK:
            return None
        if common and "class" not in entry:
            origin = common.origin
        else:
            origin = class_origin(entry["class"], entry.folder_of("class"))
        if not callable(made := origin.load()):
            raise InputError(f"{origin.label} is a {type(made).__name__}, but must be a class")
        defaults = {key: each.default for key, each in parameters_of(made).items()}
    params = {key: value for key, value in defaults.items() if _can_be_written(value)}
    if common and common.origin.text == origin.text:
        params |= common.params
    params |= entry.section("params").read(made)
    for key in (key for key in defaults if defaults[key] is REQUIRED and key not in params):
        raise InputError(f"{origin.label} needs {key}: give it in nodes.{name}.params")
    return Replacement(name, origin, params, f"{origin.label.partition(':')[0]} as {name}")


def read_nodes(given: Section, common: Nodes | None = None) -> dict[str, Replacement]:
    """Read a `nodes` section, which runs the files that it names. A curve's changes `common`."""
    spell_out(given)
    nodes = dict(common or {})
    for name in given:
        with given.blame(name):
            found = _read_one(name, given.section(name), nodes.pop(name, None))
        nodes |= {name: found} if found else {}
    return dict(sorted(nodes.items()))


def tell_apart(common: Nodes, by_curve: Mapping[str, Nodes]) -> dict[str, Nodes]:
    """Give different code different `part`s, such as that of old/relay.py and new/relay.py."""
    digests = {each.part: each.origin.digest() for each in common.values()}

    def named(node: Replacement, curve: str) -> Replacement:
        if digests.setdefault(node.part, node.origin.digest()) == node.origin.digest():
            return node
        return dataclasses.replace(node, part=f"{node.part} of the curve {curve!r}")

    return {
        curve: {name: named(node, curve) for name, node in nodes.items()}
        for curve, nodes in by_curve.items()
    }


def put_in(network: Network, nodes: Iterable[Replacement]) -> Network:
    return network.replacing(
        {each.node: functools.partial(each.origin.load(), **each.params) for each in nodes}
    )
