# SPDX-License-Identifier: GPL-3.0-or-later
"""`./run generate`: format the code, and rewrite the files that follow from it."""

import subprocess
import sys
from pathlib import Path

from gnuradio.cooprelay import template

from .block_reference import block_reference
from .grc_definitions import definitions
from .licence import LINE, with_licence
from .man_page import man_page
from .stubs import stubs
from .tree import ROOT, files


def _own_scheme() -> dict[Path, str]:
    """The example, and its listing in the manual, are what `cooprelay new` writes."""
    texts = template.files("own-scheme")
    page = ROOT / "docs/new-scheme.md"
    before, fence, rest = page.read_text().partition("```py\n")
    return {
        page: before + fence + texts["own_scheme.py"] + rest[rest.index("```") :],
        ROOT / "examples/own_scheme.py": f"# {LINE}\n" + texts["own_scheme.py"],
        ROOT / "examples/own_scheme.yaml": texts["own_scheme.yaml"],
    }


def _ignored_examples() -> dict[Path, str]:
    """Name each flowgraph, because *.py would also keep a new Python example out of Git."""
    programs = [f"/{path.stem}*.py\n" for path in sorted(ROOT.glob("examples/*.grc"))]
    heading = "# GNU Radio Companion writes these programs. ./run generate writes this list.\n"
    return {ROOT / "examples/.gitignore": heading + "".join(programs)}


def _outdated() -> dict[Path, str]:
    generated = definitions()
    wanted = stubs() | generated | block_reference(generated) | man_page() | _own_scheme()
    wanted |= _ignored_examples() | with_licence()
    return {
        path: text for path, text in wanted.items() if not path.exists() or path.read_text() != text
    }


def is_current() -> bool:
    outdated = _outdated()
    for path in outdated:
        print(f"{path.relative_to(ROOT)} is out of date: ./run generate rewrites it")
    return not outdated


def main() -> None:
    for path, text in _outdated().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    subprocess.run(["clang-format", "-i", *files("*.cc", "*.h")], check=True)
    for step in (["check", "--quiet", "--fix-only"], ["format", "--quiet"]):
        subprocess.run([sys.executable, "-m", "ruff", *step], check=True)


if __name__ == "__main__":
    main()
