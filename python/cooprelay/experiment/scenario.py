# SPDX-License-Identifier: GPL-3.0-or-later
"""What to simulate: a scheme, its curves, the points along them, and when to stop."""

import dataclasses
import functools
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from ..base.decibels import to_db
from ..base.parameters import Plain, Unquoted, as_text, parameters_of
from ..channel import site as sites
from ..channel.measured import load_measurement
from ..channel.site import Site
from ..media.medium import MediumSettings
from ..model.metrics import Metric
from ..model.network import Network
from ..model.placing import network_at, theory_at, with_site_links
from ..model.scheme import Scheme
from ..recording.recorder import Recorder
from ..user_code import catalog
from ..user_code.origins import InFile, Origin
from ..user_code.replacements import Nodes, Replacement, put_in
from ..version import __version__
from .folders import mark_of
from .paths import Spelling, from_folder, respelled
from .provenance import Code, code_of, data_files_of
from .stopping import Stop

FORMAT = 2
"""A scenario that needs nothing of it is written as format 1."""
_LATER_SETTINGS = {"energy", "signalling_snr_db"}
SNR_AXIS = "snr_db"
THEORY_POINTS = 40
"""Along a closed form's line."""
SHIPPED = Path(__file__).parents[1] / "scenarios"


@dataclasses.dataclass(frozen=True)
class Point:
    """One estimate's setting. It is all that a worker is sent."""

    scheme: str
    params: Any
    snr_db: float
    medium: MediumSettings
    seed: int
    origin: Origin | None = None
    """Of a scheme that is not shipped."""
    nodes: tuple[Replacement, ...] = ()
    site: Site = dataclasses.field(default_factory=Site)
    data_files: Spelling = dataclasses.field(default_factory=dict)
    """As its scenario names them."""

    def _placing(self) -> tuple[Site, Scheme[Any], Any, float]:
        site = self.site.overlaid(self.medium.site())
        return site, catalog.scheme(self.origin or self.scheme), self.params, self.snr_db

    def network(self) -> Network:
        stock = network_at(*self._placing())
        # Along a sweep of the number of relays, a node may be missing from some points.
        return put_in(stock, (each for each in self.nodes if each.node in stock.names))

    def code(self) -> Code:
        settings = [self.params], self.nodes, [self.site]
        return code_of(self.origin or self.scheme, *settings, self.data_files)

    def origins(self) -> list[Origin]:
        """Return where the user's code in it comes from."""
        return [*filter(None, [self.origin]), *(node.origin for node in self.nodes)]

    def recorder(self, folder: Path) -> Recorder:
        scheme = self.origin.label if self.origin else self.scheme
        nodes = {each.node: each.written(with_folder=False) for each in self.nodes}
        site = self._placing()[0].standing_alone(with_site_links(*self._placing()).links)
        return Recorder(folder, scheme, self.params, self.snr_db, nodes, site.written())

    @property
    def key(self) -> int:
        """The blocks' seed. It follows the SNR's value, not its place among the other points.

        Curves share it, so they are compared over the same fading.
        """
        digest = hashlib.sha256(f"{self.seed} {self.snr_db:.15g}".encode()).digest()
        return int.from_bytes(digest[:8], "little")


@dataclasses.dataclass(frozen=True)
class Scenario:
    name: str
    scheme: Scheme[Any]
    params: Any
    """The scheme's parameters, before any curve's changes."""
    curves: Mapping[str, Any]
    """Each curve's full parameters."""
    axis: str
    """`snr_db`, or the name of the swept parameter: NODE.NAME for one of an own node, and the
    whole path for a number of `channels` or `geometry`."""
    values: tuple[float, ...]
    snr_db: float | None
    """The SNR of all points, if a parameter is swept."""
    stop: Stop
    seed: int
    medium: MediumSettings
    origin: Origin | None = None
    """Of a scheme that is not shipped."""
    nodes: Nodes = dataclasses.field(default_factory=dict)
    """The user's own, before any curve's changes."""
    curve_nodes: Mapping[str, Nodes] = dataclasses.field(default_factory=dict)
    """All those of each curve, by default the common ones."""
    site: Site = dataclasses.field(default_factory=Site)
    """Before any curve's changes."""
    site_changes: Mapping[str, Site] = dataclasses.field(default_factory=dict)
    """By curve."""

    def site_of(self, curve: str) -> Site:
        return self.site.overlaid(self.site_changes.get(curve, Site()))

    @property
    def sweeps_the_site(self) -> bool:
        return self.axis.partition(".")[0] in sites.KEYS

    @property
    def axis_label(self) -> str:
        """Runs with the same label have the same definition of their axis, and no others."""
        if self.axis != SNR_AXIS:
            return self.axis
        label = self.scheme.snr_label
        if label == Scheme.snr_label:
            label = f"SNR as {self.scheme.name} defines it (dB)"
        return self.medium.snr_label or "\n".join([label, *self.as_measured()])

    def as_measured(self) -> list[str]:
        """Say at which value of the axis measured links were measured, and what SNRs they had."""
        curve = next((name for name in self.curves if self.site_of(name).values("measured")), None)
        if curve is None or self.axis != SNR_AXIS:
            return []
        network = self.point(curve, self.values[0]).network()
        measurement = load_measurement(self.site_of(curve).values("measured")[0])
        at_db = self.values[0] + to_db(network.destination_noise / measurement.noise)
        roles = {name: each.role for name, each in network.terminals.items()}
        low, high = measurement.snr_range_db((roles[a], roles[b]) for a, b in network.heard)
        return [f"Measured at {at_db:.1f} dB, with link SNRs of {low:.1f} to {high:.1f} dB"]

    def nodes_of(self, curve: str) -> Nodes:
        return self.curve_nodes.get(curve, self.nodes)

    @property
    def has_own_code(self) -> bool:
        return bool(self.origin or self.nodes or any(self.curve_nodes.values()))

    @property
    def has_measured_links(self) -> bool:
        return any(self.site_of(curve).values("measured") for curve in self.curves)

    def _all_nodes(self) -> list[Replacement]:
        return [node for curve in self.curves for node in self.nodes_of(curve).values()]

    @functools.cached_property
    def data_files(self) -> Spelling:
        """The files that its curves read, such as a code's matrix, each with a short name."""
        return data_files_of(
            self.curves.values(), self._all_nodes(), map(self.site_of, self.curves)
        )

    def _paths_from(self, folder: Path) -> Spelling:
        common = data_files_of([self.params], self.nodes.values(), [self.site])
        origins = [self.origin, *(x.origin for x in (*self.nodes.values(), *self._all_nodes()))]
        code = [origin.text for origin in origins if isinstance(origin, InFile)]
        return from_folder(folder, [*self.data_files, *common, *code])

    def snr_at(self, value: float) -> float:
        return value if self.snr_db is None else self.snr_db

    def point(self, curve: str, value: float) -> Point:
        params, nodes = self.curves[curve], dict(self.nodes_of(curve))
        node, _, name = self.axis.rpartition(".")
        site = self.site_of(curve)
        if self.sweeps_the_site:
            site = site.with_value(self.axis, value)
        elif node in nodes and name in nodes[node].declared():
            # Curves without that node are then flat baselines.
            nodes[node] = nodes[node].with_params({name: value})
        elif self.snr_db is not None and not node:
            params = dataclasses.replace(params, **{name: value})
        where = self.snr_at(value), self.medium, self.seed
        own = tuple(nodes.values())
        return Point(self.scheme.name, params, *where, self.origin, own, site, self.data_files)

    def metrics(self, curve: str, value: float) -> tuple[Metric, ...]:
        # SQLite gives every value back as a float; the parameter may be a whole number.
        is_real = self.axis == SNR_AXIS or value % 1
        return self.medium.metrics(self.point(curve, value if is_real else int(value)).network())

    def theory(self, curve: str, snr_db: float) -> Mapping[str, float]:
        """Return the closed forms by metric. A scheme's own hold for no other nodes or links."""
        if self.nodes_of(curve) or not self.medium.keeps_links():
            return {}
        site = self.site_of(curve).overlaid(self.medium.site())
        return theory_at(site, self.scheme, self.curves[curve], snr_db)

    def code(self) -> Code:
        settings = self.curves.values(), self._all_nodes(), map(self.site_of, self.curves)
        return code_of(self.origin or self.scheme.name, *settings, self.data_files)

    def _settings_of(self, curve: str, paths: Spelling) -> dict[str, Any]:
        nodes = self.nodes_of(curve).values()
        site = Site(respelled(self.site_of(curve).entries, paths))
        return {
            **vars(self.curves[curve]),
            "nodes": ", ".join(f"{each.node}: {each.origin.label}" for each in nodes) or None,
            **{f"{each.node}.{key}": each.params[key] for each in nodes for key in each.params},
            **{key: site.described(key) for key in sites.KEYS},
        }

    def identity(self) -> dict[str, Any]:
        """Return what two runs must share for their trials to belong together, by its name.

        It names files without their folders, as `code` does, so it is the same on every host.
        """
        return self._identity(self.data_files)

    def identities(self, folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the identity with absolute paths, and with paths that start at a folder."""
        return self._identity({}), self._identity(self._paths_from(folder))

    def has_new_default(self, key: str, earlier: object) -> bool:
        """Return whether a key of the identity is at its default, and `earlier` was that once."""
        name = key.split()[0].removeprefix(f"{self.medium.name}.")
        entry = (parameters_of(type(self.medium)) | parameters_of(type(self.params))).get(name)
        if entry is None or entry.was is None:
            return False
        return as_text(earlier) == as_text(entry.was) and self.identity()[key] == entry.default

    def _identity(self, paths: Spelling) -> dict[str, Any]:
        medium, settings = self.medium.name, vars(self.medium) | self.medium.settings()
        return {
            "scheme": self.origin.label if self.origin else self.scheme.name,
            "seed": self.seed,
            "medium": medium,
            **{f"{medium}.{key}": value for key, value in settings.items()},
            "the swept axis": self.axis,
            "snr_db": self.snr_db,
            "the list of curves": sorted(self.curves),
            **{
                f"{key} of the curve {name!r}" if len(self.curves) > 1 else key: value
                for name in self.curves
                for key, value in respelled(self._settings_of(name, paths), paths).items()
            },
        }

    def to_yaml(self, folder: Path | None = None) -> str:
        """Write the scenario with every default spelled out, so that it repeats in any release.

        Its paths are absolute, or start at the `folder` in which the text is going to be saved.
        """
        base = dataclasses.asdict(self.params)
        sweep = {} if self.snr_db is None else {"sweep": {self.axis: self.values}}
        has_site = self.site or any(self.site_changes.values()) or self.sweeps_the_site
        document = {
            "format": FORMAT if has_site or _LATER_SETTINGS & self.medium.settings().keys() else 1,
            "version": __version__,
            "scheme": self.origin.text if self.origin else self.scheme.name,
            "snr_db": self.values if self.snr_db is None else self.snr_db,
            **sweep,
            "stop": {key: value for key, value in vars(self.stop).items() if value is not None},
            "seed": self.seed,
            "medium": self.medium.name,
            self.medium.name: self.medium.settings(),
            "params": base,
            **_changed_nodes(self.nodes, {}),
            **self.site.written(),
            "curves": {
                name: {key: value for key, value in vars(params).items() if value != base[key]}
                | _changed_nodes(self.nodes_of(name), self.nodes)
                | self.site_changes.get(name, Site()).written()
                for name, params in self.curves.items()
            },
        }
        if folder:
            document = respelled(document, self._paths_from(folder))
        dumper = _QuotingDumper if self.has_own_code else _Dumper
        return yaml.dump(document, Dumper=dumper, sort_keys=False, allow_unicode=True, width=100)

    def digest(self, folder: Path | None = None) -> str:
        """Return a short mark for a folder's name: the same scenario finds its folder again."""
        return mark_of(self.to_yaml(folder).replace('"none"', "none"))  # as releases wrote it

    def label(self, curve: str, value: float) -> str:
        return f"{curve}, {self.axis} {as_text(value)}"


def _changed_nodes(nodes: Nodes, common: Nodes) -> dict[str, Any]:
    changed: dict[str, Any] = {name: "stock" for name in common if name not in nodes}
    changed |= {name: each.written() for name, each in nodes.items() if each != common.get(name)}
    return {"nodes": changed} if changed else {}


class _Dumper(yaml.SafeDumper):
    """Writes tuples on one line, and never an alias."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    tuple, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)


class _QuotingDumper(_Dumper):
    """Also quotes text such as 1e3, which a parameter without a kind would read as a number."""

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        is_bare_text = tag == self.resolve(yaml.ScalarNode, value, (True, False))  # type: ignore[no-untyped-call, unused-ignore]
        if tag.endswith(":str") and is_bare_text and Plain().parse(Unquoted(value)) != value:
            style = '"'
        return super().represent_scalar(tag, value, style)
