# SPDX-License-Identifier: GPL-3.0-or-later
"""One link's snapshots, from another tool's file. docs/channel-files.md has the rules."""

from pathlib import Path

from ...base.errors import InputError
from .containers import SUFFIXES, container_kind, read_container
from .layout import DOMAINS, AxisName, Gains, Layout, arranged, doubt_about
from .text_tables import TEXT_SUFFIXES, read_table

__all__ = ["DOMAINS", "AxisName", "Gains", "Layout", "read_snapshots"]


def read_snapshots(path: Path, layout: Layout) -> tuple[Gains, str]:
    """Return [snapshot][receive][transmit][tap], in the file's own scale, and any doubt."""
    try:
        if kind := container_kind(path):
            found = read_container(path, kind, layout.variable)
        elif path.suffix.lower() in TEXT_SUFFIXES:
            found = read_table(path, layout.variable)
        else:
            known = ", ".join((*SUFFIXES, *TEXT_SUFFIXES))
            raise InputError(f"it must be one of {known}, or what --save-channels wrote")
        return arranged(found, layout), doubt_about(found, layout)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
