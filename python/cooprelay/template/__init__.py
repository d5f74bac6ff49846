# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of a new scheme. examples/own_scheme.py is written from the same text."""

from pathlib import Path
from string import Template


def files(name: str) -> dict[str, str]:
    """Return each file's name and text."""
    module = name.replace("-", "_")
    targets = {"scheme": f"{module}.py", "scenario": f"{module}.yaml", "test": f"test_{module}.py"}
    return {
        target: Template(Path(__file__).with_name(f"{part}.txt").read_text("utf-8")).substitute(
            name=name, module=module
        )
        for part, target in targets.items()
    }
