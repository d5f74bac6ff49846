# SPDX-License-Identifier: GPL-3.0-or-later
"""Hold the package to the table of layers in docs/architecture.md, and keep it free of circles."""

import ast
import graphlib
import re
from collections.abc import Iterator
from pathlib import Path

from .tree import ROOT


def layers(page: str) -> dict[str, int]:
    """Return the row of each folder or module of the package that the page's table names."""
    table = page.partition("## Layers")[2].partition("\n## ")[0]
    rows = [line.split("|")[2] for line in table.splitlines() if line.startswith("| ")]
    return {
        name: rank
        for rank, where in enumerate(rows)
        for name in re.findall(r"`python/cooprelay/(\w+)", where)
    }


def _targets(node: ast.ImportFrom | ast.Import, folder: tuple[str, ...]) -> Iterator[list[str]]:
    """Yield what an import names within the package."""
    start = []
    if isinstance(node, ast.ImportFrom):
        here = ["gnuradio", "cooprelay", *folder]
        start = here[: len(here) - node.level + 1] if node.level else []
        start += node.module.split(".") if node.module else []
    for alias in node.names:
        name = start + alias.name.split(".")
        if name[:2] == ["gnuradio", "cooprelay"]:
            yield name[2:]


def faults(package: Path, ranks: dict[str, int]) -> Iterator[str]:
    paths = {
        path.relative_to(package).with_suffix("").parts: path for path in package.rglob("*.py")
    }
    modules = {".".join(place).removesuffix(".__init__"): place for place in paths}
    graph: dict[str, set[str]] = {module: set() for module in modules}
    for module, place in modules.items():
        if place[0] not in ranks:
            yield f"{paths[place]} is in no layer"
            continue
        for node in ast.walk(ast.parse(paths[place].read_text())):
            if not isinstance(node, ast.ImportFrom | ast.Import):
                continue
            for name in _targets(node, place[:-1]):
                layer = name[0] if name and name[0] in ranks else "__init__"
                if layer != place[0] and ranks[layer] >= ranks[place[0]] and place[0] != "__init__":
                    yield f"{paths[place]}:{node.lineno}: {place[0]} may not import {layer}"
                used = (".".join(name[:depth]) for depth in range(len(name), 0, -1))
                if (target := next(filter(modules.__contains__, used), module)) != module:
                    graph[module].add(target)
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        yield f"these import each other: {' <- '.join(error.args[1])}"


def _included(path: Path, root: Path) -> set[str]:
    """Return all that a file includes, also through this project's own headers."""
    found: set[str] = set()
    unread = [path]
    while unread:
        names = set(re.findall(r'#include [<"](.*)[>"]', unread.pop().read_text())) - found
        found |= names
        places = (root / folder / name for name in names for folder in ("lib", "include"))
        unread += filter(Path.is_file, places)
    return found


def kernel_faults(root: Path) -> Iterator[str]:
    above = r"blocks/|bindings/|pmt/|pybind11/|gnuradio/\w*block\.h"
    for path in (root / "lib/kernels").rglob("*.[ch]*"):
        refused = above + "|kernels/air/" * (path.parent.name == "channel")
        for name in sorted(name for name in _included(path, root) if re.match(refused, name)):
            yield f"{path}: this kernel may not include {name}"


def run() -> bool:
    """Return whether every import keeps to the layers."""
    ranks = layers((ROOT / "docs/architecture.md").read_text())
    found = [*faults(ROOT / "python/cooprelay", ranks), *kernel_faults(ROOT)]
    print(*found, sep="\n", end="\n" * bool(found))
    return not found
