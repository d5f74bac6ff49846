# SPDX-License-Identifier: GPL-3.0-or-later
"""What to simulate: a scheme, its curves, the points along them, and when to stop."""

import dataclasses
import functools
import hashlib
import itertools
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ..air.swept import radio_setting
from ..base.decibels import to_db
from ..base.errors import InputError, RunError
from ..base.notices import Notice, tell_once
from ..base.parameters import Parameter, Plain, Unquoted, as_text, parameters_of
from ..channel import site as sites
from ..channel.measured import load_measurement, testbed_measurements
from ..channel.site import Site
from ..media.medium import MediumSettings, UhdMedium
from ..model.metrics import Metric
from ..model.network import Network
from ..model.placing import network_at, theory_at, with_site_links
from ..model.scheme import Scheme
from ..recording.recorder import Recorder
from ..user_code import catalog
from ..user_code.arrays import HeldArray, arrays_in
from ..user_code.origins import InFile, Origin
from ..user_code.replacements import Nodes, Replacement, cast, changed_nodes, put_in, reached
from ..version import __version__
from .axis import SNR_AXIS as SNR_AXIS
from .axis import Place, Where, point_label
from .folders import mark_of
from .paths import Spelling, from_folder, respelled
from .provenance import Code, code_of, data_files_of
from .stopping import Stop

FORMAT = 4
"""A scenario is written in the earliest format that can hold it."""
_LATER_SETTINGS = {"energy", "signalling_snr_db"}
THEORY_POINTS = 40
"""Along a closed form's line."""
SHIPPED = Path(__file__).parents[1] / "scenarios"


def key_of(seed: int, snr_db: float) -> int:
    """Return the blocks' seed. It follows the SNR's value, not its place among the other points.

    Curves and swept values share it, so they are compared over the same fading.
    """
    digest = hashlib.sha256(f"{seed} {snr_db:.15g}".encode()).digest()
    return int.from_bytes(digest[:8], "little")


def is_of_the_site(key: str) -> bool:
    return key.partition(".")[0] in sites.KEYS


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

    def with_site_links(self) -> Network:
        """Return its network with the links of its channel model, and nodes not yet tuned."""
        return with_site_links(*self._placing())

    def _placing(self) -> tuple[Site, Scheme[Any], Any, float]:
        site = self.site.overlaid(self.medium.site())
        return site, catalog.scheme(self.origin or self.scheme), self.params, self.snr_db

    def network(self) -> Network:
        return put_in(network_at(*self._placing()), self.nodes)

    def theory(self) -> Mapping[str, float]:
        """Return the closed forms by metric. A scheme's own hold for no other nodes or links."""
        return {} if self.nodes or not self.medium.keeps_links() else theory_at(*self._placing())

    def code(self) -> Code:
        settings = [self.params], self.nodes, [self.site]
        return code_of(self.origin or self.scheme, *settings, self.data_files)

    def origins(self) -> list[Origin]:
        """Return where the user's code in it comes from."""
        return [*filter(None, [self.origin]), *(node.origin for node in self.nodes)]

    def with_paths(self, paths: Spelling) -> "Point":
        """Return it with its data files in other places."""
        values = vars(self.params)
        changes = {key: x for key, x in respelled(values, paths).items() if x is not values[key]}
        return dataclasses.replace(
            self,
            params=dataclasses.replace(self.params, **changes) if changes else self.params,
            nodes=tuple(node.with_params(respelled(node.params, paths)) for node in self.nodes),
            data_files={paths.get(path, path): name for path, name in self.data_files.items()},
        )

    def recorder(self, folder: Path, paths: Spelling | None = None) -> Recorder:
        """The recording names its data files by these `paths`."""
        named = self.with_paths(paths) if paths else self
        scheme = self.origin.label if self.origin else self.scheme
        placed = self.with_site_links()
        playing = cast(placed, named.nodes)
        nodes = {name: each.written(with_folder=False) for name, each in playing.items()}
        site = self._placing()[0].standing_alone(placed.links)
        return Recorder(folder, scheme, named.params, self.snr_db, nodes, site.written())

    @property
    def key(self) -> int:
        return key_of(self.seed, self.snr_db)


@dataclasses.dataclass(frozen=True)
class Scenario:
    name: str
    scheme: Scheme[Any]
    params: Any
    """The scheme's parameters, before any curve's changes."""
    curves: Mapping[str, Any]
    """Each curve's full parameters."""
    axis: str
    """`snr_db`, or at a single SNR the first swept key: a parameter's name, NODE.NAME for one of
    an own node, or the whole path for a number of `channels` or `geometry`."""
    values: tuple[float, ...]
    snr_db: float | None
    """The SNR of all points, if it is not the axis."""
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
    others: Mapping[str, tuple[float, ...]] = dataclasses.field(default_factory=dict)
    """The values of the swept keys other than the axis. With any, the scenario is a grid."""

    @property
    def sweep(self) -> dict[str, tuple[float, ...]]:
        """The values of each swept key, without the SNR."""
        return {**({} if self.axis == SNR_AXIS else {self.axis: self.values}), **self.others}

    @property
    def snrs(self) -> tuple[float, ...]:
        return self.values if self.snr_db is None else (self.snr_db,)

    def place(self, at: Where) -> Place:
        """Return it in full. A grid's other keys get their middle values."""
        if isinstance(at, Place):
            return at
        middle = {key: values[len(values) // 2] for key, values in self.sweep.items()}
        return Place({**middle, SNR_AXIS: self.snr_at(at), self.axis: at})

    def shortened(self, place: Place) -> Where:
        """Return the value on the axis if that says all. Totals are named so."""
        is_on_the_axis = not self.others and self.snr_db in (None, place[SNR_AXIS])
        return place[self.axis] if is_on_the_axis else place

    def places(self, snrs: Iterable[float] | None = None) -> list[Place]:
        """Return every combination of the swept values, at all its SNRs or at these."""
        axes = self.sweep | {SNR_AXIS: tuple(dict.fromkeys(self.snrs if snrs is None else snrs))}
        return [Place(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())]

    def point_names(self) -> list[tuple[str, Where]]:
        return list(itertools.product(self.curves, map(self.shortened, self.places())))

    def site_of(self, curve: str) -> Site:
        return self.site.overlaid(self.site_changes.get(curve, Site()))

    @property
    def sweeps_the_site(self) -> bool:
        return any(map(is_of_the_site, self.sweep))

    @functools.cached_property
    def radio_keys(self) -> dict[str, Parameter]:
        """The swept keys that are a testbed's. A scheme's or a node's of the same name wins."""

        def is_own(key: str) -> bool:
            node, _, name = key.rpartition(".")
            of_nodes = (reached(self.nodes_of(curve), node, name) for curve in self.curves)
            return key in vars(self.params) or any(map(list, of_nodes))

        keys = self.sweep if isinstance(self.medium, UhdMedium) else ()
        return {key: x for key in keys if (x := radio_setting(key)) and not is_own(key)}

    @property
    def axis_label(self) -> str:
        return self.label_of(self.axis)

    def label_of(self, key: str) -> str:
        """Return a key in words. Only runs with the same words define it in the same way."""
        if is_of_the_site(key):
            return sites.swept_parameter(key).in_words
        if key in self.radio_keys:
            return self.radio_keys[key].in_words
        node, _, name = key.rpartition(".")
        for each in (x for curve in self.curves for x in reached(self.nodes_of(curve), node, name)):
            return each.declared()[name].in_words
        if key != SNR_AXIS:
            return parameters_of(self.scheme.parameters)[key].in_words
        label = self.scheme.snr_label
        if label == Scheme.snr_label:
            label = f"SNR as {self.scheme.name} defines it (dB)"
        return self.medium.snr_label or "\n".join([label, *self.as_measured()])

    def as_measured(self) -> list[str]:
        """Say at which value of the axis measured links were measured, and what SNRs they had."""
        curve = next((c for c in self.curves if testbed_measurements(self.site_of(c))), None)
        if curve is None or self.axis != SNR_AXIS:
            return []
        network = self.point(curve, self.values[0]).network()
        measurement = load_measurement(testbed_measurements(self.site_of(curve))[0])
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

    def point(self, curve: str, value: Where) -> Point:
        place, changes = self.place(value), {}
        nodes, site = dict(self.nodes_of(curve)), self.site_of(curve)
        # relay comes before relay1, so that the more exact name wins.
        for key in sorted(self.sweep.keys() - self.radio_keys):
            if is_of_the_site(key):
                site = site.with_value(key, place[key])
            elif "." in key:
                node, _, name = key.rpartition(".")
                nodes |= {
                    x.node: x.with_params({name: place[key]}) for x in reached(nodes, node, name)
                }
            else:
                changes[key] = place[key]
        params = self.curves[curve]
        params = dataclasses.replace(params, **changes) if changes else params
        where = place[SNR_AXIS], self.medium, self.seed
        own = tuple(nodes.values())
        return Point(self.scheme.name, params, *where, self.origin, own, site, self.data_files)

    def metrics(self, curve: str, value: Where) -> tuple[Metric, ...]:
        return self.medium.metrics(self.point(curve, value).network())

    @functools.cached_property
    def _theories(self) -> dict[tuple[str, Place], Mapping[str, float]]:
        """The files, the frame and the figure all ask for the same points."""
        return {}

    def _theory_at(self, curve: str, place: Place) -> Mapping[str, float]:
        if (curve, place) not in self._theories:
            self._theories[curve, place] = self.point(curve, place).theory()
        return self._theories[curve, place]

    def theory(self, curve: str, snr_db: Where) -> Mapping[str, float]:
        """Return the closed forms by metric: at a place, or at an SNR with nothing swept."""
        if not isinstance(snr_db, Place):
            unswept = dataclasses.replace(self, axis=SNR_AXIS, snr_db=None, others={})
            return unswept.point(curve, snr_db).theory()
        try:
            return self._theory_at(curve, snr_db)
        except InputError as error:
            if not self.sweep:
                raise
            # A formula may not reach the end of a parameter's range, though the nodes do.
            reason = str(error).strip().splitlines()[-1]
            tell_once([Notice("", f"some points have no theory: {reason}", is_idle=False)])
            return {}

    def theory_line(
        self, curve: str, key: str, places: Sequence[Place]
    ) -> dict[float, Mapping[str, float]]:
        """Return the closed forms along a key: at these places and, if few, between them."""
        line = {place[key]: self.theory(curve, place) for place in places}
        is_whole = all(isinstance(value, int) for value in line) and key != SNR_AXIS
        if any(line.values()) and not is_whole and len(line) < THEORY_POINTS / 2:
            for value in np.linspace(min(line), max(line), THEORY_POINTS).tolist():
                with suppress(InputError, RunError):  # only the swept values are known to be valid
                    line[value] = self._theory_at(curve, places[0].moved(key, value))
        return dict(sorted(line.items()))

    def code(self) -> Code:
        settings = self.curves.values(), self._all_nodes(), map(self.site_of, self.curves)
        return code_of(self.origin or self.scheme.name, *settings, self.data_files)

    def _settings_of(self, curve: str, paths: Spelling) -> dict[str, Any]:
        nodes = self.nodes_of(curve).values()
        site = Site(respelled(self.site_of(curve).entries, paths))
        return {
            **vars(self.curves[curve]),
            "nodes": ", ".join(map(str, nodes)) or None,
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
            "the swept axis": ", ".join(sorted(self.sweep)) or SNR_AXIS,
            "the list of curves": sorted(self.curves),
            **{
                f"{key} of the curve {name!r}" if len(self.curves) > 1 else key: value
                for name in self.curves
                for key, value in respelled(self._settings_of(name, paths), paths).items()
            },
        }

    def arrays(self) -> list[HeldArray]:
        """Return those among the nodes' parameters. Its saved text names a file for each."""
        nodes = *self.nodes.values(), *self._all_nodes()
        return list(dict.fromkeys(x for each in nodes for x in arrays_in(each.params)))

    def _earliest_format(self) -> int:
        used = [self.site, *self.site_changes.values()]
        if self.radio_keys:
            return 4
        if self.others or self.arrays() or any(s.values(k) for s in used for k in sites.LAYOUT):
            return 3
        has_site = any(used) or self.sweeps_the_site
        return 2 if has_site or _LATER_SETTINGS & self.medium.settings().keys() else 1

    def to_yaml(self, folder: Path | None = None) -> str:
        """Write the scenario with every default spelled out, so that it repeats in any release.

        Its paths are absolute, or start at the `folder` in which the text is going to be saved.
        """
        base = dataclasses.asdict(self.params)
        document = {
            "format": self._earliest_format(),
            "version": __version__,
            "scheme": self.origin.text if self.origin else self.scheme.name,
            "snr_db": self.values if self.snr_db is None else self.snr_db,
            **({"sweep": self.sweep} if self.sweep else {}),
            "stop": {key: value for key, value in vars(self.stop).items() if value is not None},
            "seed": self.seed,
            "medium": self.medium.name,
            self.medium.name: self.medium.settings(),
            "params": base,
            **changed_nodes(self.nodes, {}),
            **self.site.written(),
            "curves": {
                name: {key: value for key, value in vars(params).items() if value != base[key]}
                | changed_nodes(self.nodes_of(name), self.nodes)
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

    def label(self, curve: str, value: Where) -> str:
        shown = value if isinstance(value, Place) else Place({self.axis: value})
        # The SNR of radios is measured, and not set.
        return point_label(curve, shown.without(SNR_AXIS) if self.radio_keys else shown)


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
