# SPDX-License-Identifier: GPL-3.0-or-later
"""The key `nodes`: classes of the user's in place of a scheme's own nodes."""

import dataclasses
import functools
import inspect
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from ..base.document import Section
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Parameter, Plain, parameters_of
from ..channel.terminals import names_of
from ..model.network import Network
from ..model.python.node import PythonNode
from . import arrays
from .origins import Given, InFile, Origin, names_a_file, refuse_object_label

STOCK = (None, "", "null", "~", "stock")
EVERY_RELAY = "relay"
_PLAIN_TYPES = (type(None), bool, int, str)


@dataclasses.dataclass(frozen=True)
class Replacement:
    node: str
    """A name as `channels` takes it, so `relay` is every relay."""
    origin: Origin
    params: Mapping[str, Any]
    """The class's arguments, with every default that a scenario can hold."""
    part: str
    """Names its code among that of a scenario's other nodes."""
    spared: tuple[str, ...] = ()
    """The relays that stay the scheme's own, although this one is for every relay."""

    def __str__(self) -> str:
        return f"{self.node}: {self.origin.label}" + "".join(f", not {x}" for x in self.spared)

    def declared(self) -> dict[str, Parameter]:
        return parameters_of(self.origin.load())

    def written(self, with_folder: bool = True) -> dict[str, Any]:
        """Return it as a scenario would give it."""
        name = self.origin.text if with_folder else self.origin.label
        return {
            "class": name,
            "params": arrays.with_arrays(self.params, lambda held: {arrays.KEY: str(held)}),
        }

    def maker(self) -> Callable[[], Any]:
        """Return what makes the node. It gets copies of the arrays, which it may then change."""
        params = arrays.with_arrays(self.params, lambda held: held.values.copy())
        return functools.partial(self.origin.load(), **params)

    def among(self, names: Collection[str]) -> "Replacement":
        """Return it for a network that has only these nodes."""
        return dataclasses.replace(self, spared=tuple(x for x in self.spared if x in names))

    def with_params(self, changes: Mapping[str, Any]) -> "Replacement":
        return dataclasses.replace(self, params={**self.params, **changes})


Nodes = Mapping[str, Replacement]
"""By the name of the node."""


def called(node: str) -> list[str]:
    """Return the names under which an entry's parameters can be set, the most exact one last."""
    return [EVERY_RELAY, node] if re.fullmatch(rf"{EVERY_RELAY}\d+", str(node)) else [node]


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


def _read_params(given: Section, made: Callable[..., Any]) -> dict[str, Any]:
    """A parameter that declares no kind takes arrays too."""
    declared, held = parameters_of(made), {}
    arguments = inspect.signature(made).parameters
    for name, value in given.items():
        if name in arguments and "ndarray" in str(arguments[name].annotation).lower():
            value = arrays.with_files_marked(value)
        if name in declared and isinstance(declared[name].kind, Plain) and arrays.has_arrays(value):
            with given.blame(name):
                held[name] = arrays.read_arrays(name, value, given.folder_of(name))
    return given.without(*held).read(made) | held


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
    params |= _read_params(entry.section("params"), made)
    for key in (key for key in defaults if defaults[key] is REQUIRED and key not in params):
        raise InputError(f"{origin.label} needs {key}: give it in nodes.{name}.params")
    return Replacement(name, origin, params, f"{origin.label.partition(':')[0]} as {name}")


def entry_for(nodes: Nodes, name: str) -> Replacement | None:
    """Return a node's own entry, or for relay1 and on, that of every relay."""
    entries = (nodes[each] for each in reversed(called(name)) if each in nodes)
    return next((each for each in entries if name not in each.spared), None)


def reached(nodes: Nodes, node: str, name: str) -> list[Replacement]:
    """Return the entries in which NODE.NAME is set. A curve without any is a flat baseline.

    `relay` also reaches relay1 and on, unless one has another value than the entry `relay`.
    """
    own = entry_for(nodes, node)
    found = (
        [own if own.node == node else dataclasses.replace(own, node=node, spared=())] if own else []
    )
    for each in (each for each in nodes.values() if called(each.node)[:-1] == [node]):
        found += [each] if not own or each.params.get(name) == own.params.get(name) else []
    return [each for each in found if name in each.declared()]


def read_nodes(given: Section, common: Nodes | None = None) -> dict[str, Replacement]:
    """Read a `nodes` section, which runs the files that it names. A curve's changes `common`."""
    spell_out(given)
    nodes = dict(common or {})
    spared = set(nodes[EVERY_RELAY].spared if EVERY_RELAY in nodes else ()) - set(given)
    for name in sorted(given, key=lambda name: name != EVERY_RELAY):
        earlier = entry_for(nodes, name)
        # `stock` takes a node's own entry back, and also exempts a relay from that of all relays.
        may_be_a_relay = nodes.pop(name, None) is None or called(name) != [name]
        with given.blame(name):
            found = _read_one(name, given.section(name), earlier)
        nodes |= {name: found} if found else {}
        spared |= {name} if may_be_a_relay and not found and name != EVERY_RELAY else set()
    if EVERY_RELAY in nodes:
        nodes[EVERY_RELAY] = dataclasses.replace(nodes[EVERY_RELAY], spared=tuple(sorted(spared)))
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


def changed_nodes(nodes: Nodes, common: Nodes) -> dict[str, Any]:
    """Return the key `nodes` that turns the common ones into these, if they differ."""
    changed: dict[str, Any] = {name: "stock" for name in common if name not in nodes}
    changed |= {name: each.written() for name, each in nodes.items() if each != common.get(name)}
    changed |= {name: "stock" for each in nodes.values() for name in each.spared}
    return {"nodes": changed} if changed else {}


def cast(network: Network, nodes: Iterable[Replacement]) -> dict[str, Replacement]:
    """Return what plays each replaced node of a network. The most exact name wins.

    Entries may be left over: along a sweep of the number of relays, some points lack a node.
    """
    given, playing = {each.node: each for each in nodes}, dict[str, Replacement]()
    terminals = network.terminals if given else {}
    for node in terminals:
        names = names_of(terminals, node)
        for each in (given[name] for name in names if name in given):
            playing |= {node: each} if set(each.spared).isdisjoint(names) else {}
    return dict(sorted(playing.items()))


def put_in(network: Network, nodes: Iterable[Replacement]) -> Network:
    return network.replacing({name: each.maker() for name, each in cast(network, nodes).items()})
