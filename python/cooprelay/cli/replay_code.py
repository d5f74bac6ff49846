# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's code in a replay: only what the command line names, never what a recording does."""

import dataclasses
import itertools
import json
from collections.abc import Mapping, Sequence
from typing import Any

from .. import schemes
from ..base.document import Section
from ..base.errors import InputError
from ..base.notices import tell, without_effect
from ..experiment.loading import open_document
from ..model.scheme import Scheme
from ..recording.recorded import recorded_node
from ..user_code import catalog
from ..user_code.arrays import has_arrays
from ..user_code.replacements import Replacement, called, entry_for, read_nodes
from . import options


class NamedCode:
    """The `scheme` and the `nodes` of --scenario, and those of --set."""

    def __init__(self, scenario: str | None, assignments: Sequence[str]) -> None:
        self._given = given = Section() if scenario is None else open_document(scenario)[1]
        changes = [each.strip() for each in assignments if each.lstrip().startswith("nodes.")]
        options.apply_assignments(given, changes)
        self._set = {each.partition("=")[0].split(".")[1].strip() for each in changes}
        self._common = read_nodes(given.section("nodes"))
        self._played: set[str] = set()
        self.is_used = False

    def scheme_for(self, fields: Mapping[str, Any]) -> Scheme[Any] | None:
        given, recorded = self._given, fields.get("cooprelay:scheme")
        if "scheme" not in given or recorded is None or schemes.shipped_name(recorded):
            return None
        with given.blame("scheme"):
            if not (origin := catalog.origin_of(given["scheme"], given.folder_of("scheme"))):
                raise InputError(f"the scheme is {given['scheme']}, but must be {recorded!r:.80}")
            self.is_used = True
            return catalog.scheme(origin)

    def _as_recorded(self, name: str, recorded: Mapping[str, Any]) -> Replacement | None:
        """Look for the recorded class, also among the curves, and give it what it had."""
        curves = self._given.section("curves")
        of_curves = (read_nodes(curves.section(c).section("nodes"), self._common) for c in curves)
        entries = ((entry_for(each, name), *each.values()) for each in (self._common, *of_curves))
        for node in itertools.chain.from_iterable(entries):
            if node and node.origin.label == recorded.get("class"):
                kept = {key: x for key, x in recorded["params"].items() if key in node.params}
                # A recording has only the name of an array, so the scenario must give that array.
                arrays = [key for key in kept if has_arrays(kept[key])]
                given = json.loads(json.dumps(node.written()["params"]))
                if all(kept[key] == given[key] for key in arrays):
                    read = Section(kept).without(*arrays).read(node.origin.load())
                    return node.with_params(read)
        return None

    def node_for(self, fields: Mapping[str, Any]) -> Replacement | None:
        name, recorded = str(fields.get("cooprelay:node")), recorded_node(fields)
        is_set = not self._set.isdisjoint(called(name))
        same = self._as_recorded(name, recorded) if recorded and not is_set else None
        node = same or entry_for(self._common, name)
        self._played.update(called(name))
        self.is_used |= node is not None
        if node and not same:
            tell(f"{node.origin.label} plays {name}, in place of the node that was recorded")
        return node and dataclasses.replace(node, node=name, spared=())

    def tell_unused(self) -> None:
        for name in sorted(self._set - self._played) if self._played else ():
            tell(without_effect(f"nodes.{name}", "no recording of that node is played").text)
