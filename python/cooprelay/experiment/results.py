# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's estimates, and the files that hold them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..base.files import write_whole
from ..base.notices import tell
from . import exports, store
from .estimates import Estimates
from .estimates import Row as Row
from .exports import COLUMNS as COLUMNS
from .exports import as_cell as as_cell
from .exports import csv_cells as csv_cells
from .figure.traces import Names
from .provenance import differences
from .scenario import Scenario
from .statistics import Tally
from .store import PointName
from .tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        """Read a folder that `simulate` or `measure` wrote."""
        results = cls(*store.read_store(Path(folder)))
        results.note_mixture(str(folder))
        return results

    def to_csv(self) -> str:
        """Return the text of results.csv. Each swept key adds a column of its name."""
        return exports.to_csv(self)

    def theory_to_csv(self) -> str:
        """Return the text of theory.csv, which has a row for each one with a closed form."""
        return exports.theory_to_csv(self)

    def to_frame(self) -> Any:
        """Return `rows` as a pandas DataFrame, with their `theory` and a column for each key."""
        return exports.to_frame(self)

    def to_pgfplots(
        self,
        path: str | PathLike[str],
        *,
        metric: Names = None,
        x: str | None = None,
        curves: Names = None,
    ) -> None:
        """Write a table with a row for each `x`, and columns for each curve and metric."""
        write_whole(Path(path), exports.to_wide_table({"": self}, metric, x, curves).encode())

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

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        metric: Names = None,
        x: str | None = None,
        y: str | None = None,
        curves: Names = None,
        **options: Any,
    ) -> "Figure":
        """Draw the curves with their intervals and their theory, and save them if a path is given.

        Args:
            metric: One, or a list that shares a panel. By default each gets a panel.
            x: The swept key along the axis. Any other swept key makes a family of curves.
            y: A second swept key, for a map.
            curves: The names of those to draw, in their order. `*` stands for any text.
            options: `style="ieee"` for a paper; `ax` to draw into; `title`, `xlabel`, `ylabel`,
                `xlim`, `ylim`, `clim`, `xscale`, `yscale`, `legend`, `labels`, `hide` and `size`;
                and the `target` at which a campaign's gaps are read.
        """
        from . import plots  # Matplotlib is slow to import

        figure = plots.draw({"": self}, metric=metric, x=x, y=y, curves=curves, **options)
        return plots.save(figure, path)

    def write(self, folder: Path) -> None:
        """Write results.csv, any theory.csv, and curves.png."""
        write_whole(folder / store.TABLE, self.to_csv().encode())
        self._write_theory(folder / store.THEORY)
        if not all(math.isnan(row.x) for row in self.rows):
            self.plot(folder / store.FIGURE)

    def _write_theory(self, path: Path) -> None:
        text = self.theory_to_csv()
        has_rows = text.count("\n") > 1
        with suppress(OSError), path.open("rb") as file:
            if not file.readline(1000).startswith(",".join(exports.THEORY_COLUMNS).encode()):
                if has_rows:
                    tell(f"{path} is a file of your own, so the theory is not written there")
                return
            if not has_rows:
                path.unlink()
        if has_rows:
            write_whole(path, text.encode())
