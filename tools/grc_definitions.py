# SPDX-License-Identifier: GPL-3.0-or-later
"""GRC definitions of each scheme's network and nodes, written from the scheme's own declaration."""

from pathlib import Path
from typing import Any

import yaml
from gnuradio.cooprelay import schemes
from gnuradio.cooprelay.base import parameters as kinds
from gnuradio.cooprelay.user_code import catalog

from .tree import ROOT

HEADER = "# Written by `./run generate` from the scheme's parameters and roles.\n"
IMPORT = "from gnuradio import cooprelay"
# GRC shows a failed assertion as it is written, so a comment is its only message.
NO_NODE = "# the Network must have this node: raise its relays, or choose another"
NO_NETWORK = (
    "${ isinstance(network, cooprelay.Network)  # set the ID of your scheme's Network block to "
    "network, or enter its ID in the Network field here }"
)
GUARD = "cooprelay.canvas.guard_controls(self)\n"
OF_SCENARIOS = ("nodes", "channels", "geometry")
CHANGED = ".changed(${gains_db}, ${off})"


def _field(entry: Any) -> tuple[dict[str, Any], str, list[str]]:
    """Return a parameter's GRC entry, its text in the generated code, and its range checks."""
    kind, name = entry.kind, entry.name
    field = {"id": name, "label": name, "hide": "part"}
    if isinstance(kind, kinds.Choice) and None not in kind.words:
        choice = {"dtype": "enum", "default": entry.default, "options": list(kind.words)}
        return field | choice, f"'${{{name}}}'", []
    dtypes: dict[type, str] = {kinds.Flag: "bool", kinds.Integer: "int", kinds.Number: "real"}
    default = list(entry.default) if isinstance(entry.default, tuple) else entry.default
    if isinstance(kind, kinds.ListOf) and isinstance(kind.item, kinds.Octal):
        default = list(map(str, default))
    field |= {"dtype": dtypes.get(type(kind), "raw"), "default": repr(default)}
    is_ranged = isinstance(kind, kinds.Integer | kinds.Number)
    checks = [f"${{ {kind.low} <= {name} <= {kind.high} }}"] if is_ranged else []
    return field, f"${{{name}}}", checks


def _network(scheme: Any, prefix: str) -> dict[str, Any]:
    entries = list(kinds.parameters_of(scheme.parameters).values())
    fields, texts, checks = zip(*map(_field, entries), strict=True)
    for field in fields[:3]:
        del field["hide"]
    names = [entry.name for entry in entries]
    call = f"cooprelay.network('{scheme.name}', "
    value = (
        call
        + ", ".join(f"{name}={name}" for name in ["snr_db", *names, *OF_SCENARIOS])
        + ").changed(gains_db, off)"
    )
    given = {"snr_db": "${snr_db}", **dict(zip(names, texts, strict=True))}
    given |= {name: f"${{{name}}}" for name in OF_SCENARIOS}
    make = f"{call}{', '.join(f'{name}={text}' for name, text in given.items())}){CHANGED}"
    # In a callback, GRC puts `self.` before every word that names a variable, keywords too.
    remake = (
        f"{call}**{{{', '.join(f'{name!r}: {text}' for name, text in given.items())}}}){CHANGED}"
    )
    nodes = catalog.network(scheme.name, snr_db=15).nodes
    relay = nodes[-1].name
    numbered = [f"{number} {node.name}" for number, node in enumerate(nodes)]
    return {
        "id": f"{prefix}_network",
        "label": f"{scheme.name} Network",
        "flags": ["show_id", "python"],
        "parameters": [
            {"id": "snr_db", "label": "snr_db", "dtype": "real", "default": "15"},
            *fields,
            *(
                {"id": name, "label": name, "dtype": "raw", "default": default, "hide": "part"}
                for name, default in (
                    dict.fromkeys((*OF_SCENARIOS, "gains_db"), "{}") | {"off": "[]"}
                ).items()
            ),
        ],
        "value": f"${{ {value} }}",
        "asserts": [check for group in checks for check in group],
        "templates": {
            "imports": IMPORT,
            "var_make": GUARD + "self.${id} = ${id} = " + make,
            "callbacks": [f"self.set_${{id}}({remake})"],
        },
        "documentation": f"{scheme.title}. The node blocks and the medium take this variable.\n"
        + "Set its ID to network, which is the name that they expect.\n"
        + f"With the defaults, the nodes are {', '.join(numbered)}.\n\n"
        + "".join(f"{e.name}: {e.doc}. Must be {e.kind.describe()}.\n" for e in entries)
        + f"nodes: Your own in their place, as {{'{relay}': '/path/my_relay.py:Threshold'}}.\n"
        + "channels: As in a scenario: {'all': {'fading': 'rician', 'k_factor_db': 6}}.\n"
        + "geometry: As in a scenario: {'positions': {'relay': [0.3, 0]}}.\n"
        + f"gains_db: Added to links, as {{'{nodes[0].name}>{relay}': -10}}.\n"
        + f"off: Relays that are switched off, as ['{relay}'].\n\n"
        + "A running flowgraph follows any change that keeps the nodes, links, slots and frames.\n",
    }


def _node(scheme: Any, prefix: str, role: Any) -> dict[str, Any]:
    def ports(*names: str, optional: bool) -> list[dict[str, Any]]:
        return [{"domain": "message", "id": name, "optional": optional} for name in names]

    fields: list[dict[str, Any]] = [
        {"id": "network", "label": "Network", "dtype": "raw", "default": "network"}
    ]
    name = role.name
    if role.nodes:
        fields.append({"id": "node", "label": "Node", "dtype": "enum", "options": list(role.nodes)})
        name = "${node}"
    is_named = "node" if role.nodes else repr(name)
    return {
        "id": f"{prefix}_{role.name}",
        "label": f"{scheme.name} {role.name.replace('_', ' ').title()}",
        "flags": ["python"],
        "parameters": fields,
        "inputs": ports("rx", optional=False)
        + ports("payload", optional=True) * role.takes_payload,
        "outputs": ports("tx", optional=False)
        + ports(*["request"] * role.takes_payload, *role.outputs, optional=True),
        "asserts": [NO_NETWORK, f"${{ not network or {is_named} in network.names  {NO_NODE} }}"],
        "templates": {
            "imports": IMPORT,
            "make": f"cooprelay.canvas.LiveNode(self, ${{network}}, '{name}')",
            "callbacks": ["set_network(${network})"],
        },
        "documentation": f"{role.doc}\n\nConnect tx and rx to the medium at this node's number.\n",
    }


class _Dumper(yaml.SafeDumper):
    """Writes text of several lines as a block, and never an alias."""

    def ignore_aliases(self, data: object) -> bool:
        return True

    def represent_scalar(self, tag: str, value: str, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, "|" if "\n" in value else style)


def definitions() -> dict[Path, str]:
    """Return each generated file's text."""
    texts = {}
    for scheme in map(catalog.scheme, schemes.NAMES):
        package = scheme.name.replace("-", "_")
        prefix = f"cooprelay_{package}"
        for block in [
            _network(scheme, prefix),
            *(_node(scheme, prefix, role) for role in scheme.roles),
        ]:
            block |= {"category": f"[Cooperative Relaying]/{scheme.name}", "file_format": 1}
            text = yaml.dump(block, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
            texts[ROOT / "grc" / package / f"{block['id']}.block.yml"] = HEADER + text
    return texts
