# SPDX-License-Identifier: GPL-3.0-or-later
"""The SPDX line at the top of every source file."""

from pathlib import Path

from .tree import files

LINE = "SPDX-License-Identifier: GPL-3.0-or-later"
_COMMENTS = {
    "//": ("*.cc", "*.h"),
    "#": ("*.py", "*.sh", "*.cmake", "*CMakeLists.txt", "apps/*.in", "run", ".ci/run"),
}


def with_licence() -> dict[Path, str]:
    """Return the new text of each source file that lacks the line."""
    wanted = {}
    for comment, patterns in _COMMENTS.items():
        for path in files(*patterns):
            lines = path.read_text().splitlines(keepends=True)
            if not any(line.startswith(f"{comment} {LINE}") for line in lines[:2]):
                place = int(bool(lines) and lines[0].startswith("#!"))
                gap = "\n" if comment == "//" else ""
                lines.insert(place, f"{comment} {LINE}\n{gap}")
                wanted[path] = "".join(lines)
    return wanted
