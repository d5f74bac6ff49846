# SPDX-License-Identifier: GPL-3.0-or-later
"""A comparison's results, as a table, a figure and a CSV file."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.decibels import to_db
from ..base.errors import InputError, unknown
from ..base.files import write_whole
from ..base.parameters import as_text
from ..channel.site import Site
from ..media.ledger import ENERGY, GOODPUT, RATE
from ..model.metrics import Metric
from ..model.network import Network
from . import analysis
from .estimates import Row
from .exports import COLUMNS, csv_cells, csv_text
from .figure.options import Options
from .figure.traces import Names, Selection, Trace
from .tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLE, FIGURE = "comparison.csv", "comparison.png"
AXIS_LABEL = "Eb/N0 of all nodes together (dB)"

_SHOWN = ("ber", "fer", GOODPUT)
_HEADING = (*COLUMNS, "ebn0_db")


def _listed(settings: object) -> str:
    if not isinstance(settings, dict):
        return as_text(settings)
    return ", ".join(f"{key} {as_text(value)}" for key, value in settings.items())


def _span(values: Sequence[float], form: str) -> str:
    return " to ".join(dict.fromkeys(f"{value:{form}}" for value in (min(values), max(values))))


@dataclass(frozen=True)
class Contender:
    """One scheme's curves. A row's `x` is the measured Eb/N0 in dB, and `snr_db` its own."""

    name: str
    rows: Mapping[str, Sequence[Row]]
    """By metric."""
    metrics: Mapping[str, Metric]
    network: Network
    is_direct: bool

    @classmethod
    def of(
        cls,
        name: str,
        found: Mapping[tuple[str, float], Row],
        metrics: Mapping[str, Metric],
        network: Network,
        is_direct: bool,
    ) -> "Contender":
        """`found` has the rows by their metric and the scheme's own SNR."""
        snrs = sorted({snr for _, snr in found})
        rows = {
            metric: [replace(found[metric, x], x=to_db(found[ENERGY, x].value)) for x in snrs]
            for metric in (*_SHOWN, RATE)
        }
        return cls(name, rows, metrics, network, is_direct)

    def facts(self) -> list[str]:
        """Return its bits per channel use, antennas, relays and frame."""
        network, flow = self.network, self.network.flows[0]
        antennas = {n.name: max(n.transmit_antennas, n.receive_antennas) for n in network.nodes}
        relays = [count for name, count in antennas.items() if name not in network.ends]
        source, destination = antennas[flow.source], antennas[flow.destination]
        each_relay = _span(relays, "d") if relays else "-"
        duplex = ", full duplex" * any(link.is_loop for link in network.links)
        return [
            _span([row.value for row in self.rows[RATE]], ".2f"),
            f"{source}/{each_relay}/{destination}",
            f"{len(relays)}{duplex}{', a bound' * network.is_bound}",
            _span([network.frame_bits(each) for each in network.flows], "d"),
        ]


def check_folder(folder: Path) -> None:
    """Raise InputError if a comparison would replace files that are not a comparison's."""
    table = folder / TABLE
    try:
        is_ours = table.is_file() and table.read_bytes().startswith(",".join(_HEADING).encode())
    except OSError as error:
        raise InputError(f"cannot read {table}: {error.strerror}") from None
    for name in (TABLE, FIGURE):
        if (folder / name).exists() and not is_ours:
            raise InputError(f"{folder} has a {name} that would be lost. Choose another folder")


class Comparison:
    """`contenders` has each scheme's curves by its name. Printing it gives the `table`."""

    def __init__(self, contenders: Sequence[Contender], site: Site, target: float) -> None:
        self.contenders = {each.name: each for each in contenders}
        self.site, self.target = site, target

    def curve(self, name: str, metric: str = "ber") -> list[Row]:
        """Return one scheme's rows, whose `x` is the measured Eb/N0 in dB."""
        if name not in self.contenders:
            raise unknown("scheme", name, self.contenders)
        if metric not in self.contenders[name].rows:
            raise unknown("metric", metric, self.contenders[name].rows)
        return list(self.contenders[name].rows[metric])

    def table(self, target: float | None = None) -> Table:
        """Say what each scheme takes, and where its bit error rate reaches the target."""
        target = target or self.target
        lines = [
            [name, *each.facts(), analysis.shown(analysis.crossing, each.rows["ber"], target)]
            for name, each in self.contenders.items()
        ]
        headers = ["scheme", "bits per use", "antennas", "relays", "frame, bits"]
        notes = [
            "Eb/N0 is the energy that all nodes sent, per payload bit. "
            "Antennas are of the source, each relay and the destination."
        ]
        notes += [analysis.NOT_MEASURED] * any(line[-1] == "-" for line in lines)
        return Table([*headers, f"Eb/N0 at ber {target:g}, dB"], lines, notes)

    def __repr__(self) -> str:
        return self.table().to_text()

    def _repr_html_(self) -> str:
        from . import plots

        return f"{self.table().to_html()}\n{plots.to_html(self.plot())}"

    def _title(self) -> str:
        written = self.site.written()
        geometry = written.get("geometry", {})
        parts = [f"{name} at {_listed(at)}" for name, at in geometry.pop("positions", {}).items()]
        parts += [_listed(geometry)] if geometry else []
        parts += [f"{name}: {_listed(entry)}" for name, entry in written["channels"].items()]
        return "; ".join(parts)

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        metric: Names = None,
        curves: Names = None,
        **options: Any,
    ) -> "Figure":
        """Draw the error rates and the throughput. The arguments are those of `Results.plot`."""
        from . import plots  # Matplotlib is slow to import

        traces, chosen = [], Options.read(options)
        for name, each in self.contenders.items():
            rate, antennas, relays, _ = each.facts()
            label = f"{name} ({rate} bit/use, antennas {antennas}, relays {relays})"
            line = "--" if each.is_direct else "-"
            # So many curves leave no room for the points that rest on too few errors.
            rows = {key: analysis.measured(rows) or rows for key, rows in each.rows.items()}
            rows[GOODPUT] = each.rows[GOODPUT]
            traces.append(
                Trace(name if chosen.is_for_print else label, name, line, AXIS_LABEL, rows)
            )
        first = next(iter(self.contenders.values()))
        shown = Selection.among(traces, (first.metrics[name] for name in _SHOWN), metric, curves)
        drawn = plots.metrics_to_draw(shown, chosen)
        figure = plots.draw_traces(
            shown.traces, drawn, self._title(), chosen, is_one_panel=bool(metric)
        )
        return plots.save(figure, path)

    def to_csv(self) -> str:
        """Return the columns of results.csv, and last the measured Eb/N0 in dB."""
        lines = []
        for each in self.contenders.values():
            rows = sorted(itertools.chain(*each.rows.values()), key=lambda row: row.snr_db)
            lines += [(*csv_cells(row), f"{row.x:.3f}") for row in rows]
        return csv_text(_HEADING, lines)

    def write(self, folder: Path) -> None:
        """Write comparison.csv and comparison.png."""
        write_whole(folder / TABLE, self.to_csv().encode())
        self.plot(folder / FIGURE)
