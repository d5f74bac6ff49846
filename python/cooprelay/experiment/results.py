# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's estimates, and the files that hold them."""

import csv
import io
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.files import write_whole
from ..base.notices import tell
from ..base.parameters import as_text
from . import exports, store
from .estimates import Estimates, Row
from .provenance import differences
from .scenario import SNR_AXIS, Scenario
from .statistics import Tally
from .store import PointName
from .tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = ("curve", "snr_db", "metric", "value", "stderr", "ci_low", "ci_high", "errors", "trials")


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running text as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_cells(row: Row) -> tuple[object, ...]:
    numbers = (f"{number:.6e}" for number in (row.value, row.stderr, row.ci_low, row.ci_high))
    return as_cell(row.curve), as_text(row.snr_db), row.metric, *numbers, row.errors, row.trials


class Results(Estimates):
    """A sweep's estimates, as `rows`, a table and a figure.

    `rows` holds a `Row` for each curve, point and metric, and `metrics` each `Metric` by its name.
    A notebook shows the table and the figure.
    """

    def __init__(
        self, scenario: Scenario, totals: Mapping[PointName, Tally], reused_batches: int = 0
    ) -> None:
        super().__init__(scenario, totals)
        self.reused_batches = reused_batches
        """Those that the run found in its folder, and did not play again."""
        self.made_by = {code for tally in totals.values() for code in tally.made_by}

    def note_mixture(self, name: str) -> None:
        """Tell the user if different code made these results."""
        if change := differences(self.made_by):
            tell(f"{name} mixes the results of different code ({change})")

    @classmethod
    def load(cls, folder: str | PathLike[str]) -> "Results":
        """Read a folder that `simulate` wrote."""
        results = cls(*store.read_store(Path(folder)))
        results.note_mixture(str(folder))
        return results

    def to_csv(self) -> str:
        """Return the text of results.csv. A swept parameter adds a last column of its name."""
        swept = self.scenario.axis != SNR_AXIS
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(COLUMNS + (self.scenario.axis,) * swept)
        for row in self.rows:
            writer.writerow(csv_cells(row) + (as_text(row.x),) * swept)
        return text.getvalue()

    def to_frame(self) -> Any:
        """Return `rows` as a pandas DataFrame. A swept parameter has a column of its name."""
        return exports.to_frame(self)

    def to_mat(self, path: str | PathLike[str]) -> None:
        """Write a MATLAB file, in which `curves(k).ber.value` goes along `curves(k).ber.x`."""
        write_whole(Path(path), exports.to_mat(self))

    def __repr__(self) -> str:
        return Table.of(self).to_text()

    def _repr_html_(self) -> str:
        from . import plots

        if not self.rows:
            return Table.of(self).to_html()
        return f"{Table.of(self).to_html()}\n{plots.to_html(self.plot())}"

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw the curves with their intervals, and save them if a path is given."""
        from . import plots  # Matplotlib is slow to import

        figure = plots.draw({"": self})
        if path is not None:
            plots.save(figure, Path(path))
        return figure

    def write(self, folder: Path) -> None:
        """Write results.csv and curves.png."""
        write_whole(folder / store.TABLE, self.to_csv().encode())
        if self.rows:
            self.plot(folder / store.FIGURE)
