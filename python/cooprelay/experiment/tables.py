# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates as a table to read, in a terminal or a notebook."""

import html
import itertools
from dataclasses import dataclass

from ..base.parameters import as_text
from .axis import SNR_AXIS
from .best import Pick
from .estimates import Estimates, Row

_MOST_LINES = 200
"""Of a grid. The files have all its points."""


def _cell(row: Row, is_error_rate: bool) -> str:
    if is_error_rate and not row.value:
        return f"< {row.ci_high:.1e}"
    is_small = 0 < abs(row.value) < 0.01
    if not row.is_trusted:
        form = ".1e" if is_error_rate or is_small else ".2f"
        return f"{row.value:{form}}? ({row.ci_low:{form}} to {row.ci_high:{form}})"
    if not is_error_rate:
        if is_small:
            return f"{row.value:.2e} ± {row.stderr:.0e}"
        return f"{row.value:.3f} ± {row.stderr:.3f}"
    samples = "" if row.effective_samples is None else f" (ESS {row.effective_samples:5.0f})"
    share = row.stderr / row.value
    return f"{row.value:.2e} ±{share:4.{int(share < 0.01)}%}{samples}"


def _choice(pick: Pick) -> str:
    if pick.is_idle:
        return "any"
    return as_text(pick.value) + f" ({' to '.join(map(as_text, pick.span))})" * bool(pick.ties)


@dataclass(frozen=True)
class Table:
    headers: list[str]
    lines: list[list[str]]
    notes: list[str]

    @classmethod
    def of(cls, results: Estimates) -> "Table":
        lines, keys = [], [*results.varying[1:], results.axis]
        keys = [*results.scenario.sweep] if results.is_campaign else keys
        keys = [key for key in dict.fromkeys(keys) if key not in results.picks]
        has_marks = any(row.marks for row in results.rows)
        for point, group in itertools.groupby(results.rows, lambda row: (row.curve, row.place)):
            rows = {row.metric: row for row in group}
            place = [as_text(point[1][key]) for key in keys]
            place += [_choice(picks[point]) for picks in results.picks.values()]
            cells = [
                _cell(rows[name], metric.is_error_rate) if name in rows else ""
                for name, metric in results.metrics.items()
            ]
            first = next(iter(rows.values()))
            place += [f"{first.snr_db:.1f}".replace("nan", "unheard")] * results.is_campaign
            marks = ["; ".join(first.marks)] * has_marks
            lines.append([point[0], *place, *cells, str(first.trials), *marks])
        notes = ["± is one standard error across trials; < is the 95% interval's upper end."]
        doubted = {results.point_of(r) for r in results.rows if r.value and not r.is_trusted}
        if doubted - set(results.unlocked):
            notes += [
                "? rests on too few failed trials: trust only its 95% interval. Run more trials."
            ]
        if doubted & set(results.unlocked):
            notes += ["? also marks a point at which a node had no lock: its trials count as lost."]
        for key, picks in results.picks.items():
            for pick in list(picks.values())[:1]:
                extreme = "lowest" if pick.is_lowest else "highest"
                notes += [
                    f"These values of {key} give the {extreme} {pick.row.metric}. Any brackets "
                    "span those that cannot be told from it."
                ]
        if len(keys) > 1 and len(lines) > _MOST_LINES:
            notes += [f"These are the first {_MOST_LINES} of {len(lines)} points."]
            del lines[_MOST_LINES:]
        headers = ["curve", *keys, *results.picks, *[SNR_AXIS] * results.is_campaign]
        return cls([*headers, *results.metrics, "trials", *["marks"] * has_marks], lines, notes)

    def to_text(self) -> str:
        lines = [self.headers, *self.lines]
        first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
        padded = [[name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in lines]
        return "\n".join([*map("  ".join, padded), *self.notes])

    def to_html(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "\n".join(line("td", cells) for cells in self.lines)
        notes = "<br>".join(map(html.escape, self.notes))
        # The classes keep a notebook's MathJax from reading $ in a curve's name.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">\n'
            f"<thead>{line('th', self.headers)}</thead>\n<tbody>{body}</tbody>\n</table>\n"
            f"<p><small>{notes}</small></p>"
        )
