# SPDX-License-Identifier: GPL-3.0-or-later
"""Which code made a batch, so that the trials of two versions are never added up unawares."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from .. import _native, schemes
from ..base.errors import InputError
from ..base.parameters import File, Parameter, parameters_of
from ..channel.measured import digest_of
from ..channel.site import Site
from ..user_code.origins import Origin
from ..user_code.replacements import Replacement
from .paths import Spelling, short_names

Code = tuple[tuple[str, str], ...]
"""Each part that a result depends on, with a digest of it."""

UNRECORDED: Code = ()
"""Of the batches in a store of format 1."""

_PACKAGE = Path(__file__).parents[1]
_SHARED, _NATIVE = "the Python package", "the C++ sources"
# These only show results, or decide which trials are played.
_WITHOUT_EFFECT = {"cli", "papers", "plots", "analysis", "estimates", "results", "stopping"}
_WITHOUT_EFFECT |= {
    "canvas",
    "best",
    "dataset",
    "exports",
    "figure",
    "scheme_checks",
    "comparison",
    "ranking",
    "tables",
    "template",
}


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _scheme_part(name: str) -> str:
    return f"the scheme {name}"


def _read_sources() -> dict[str, str]:
    owners = {("schemes", name.replace("-", "_")): _scheme_part(name) for name in schemes.NAMES}
    texts: dict[str, bytes] = {}
    # In the build tree the folders are links, which ** does not follow.
    for path in sorted(path for depth in range(4) for path in _PACKAGE.glob("*/" * depth + "*.py")):
        place = path.relative_to(_PACKAGE).with_suffix("").parts
        if path.is_file() and place[-1].isidentifier() and _WITHOUT_EFFECT.isdisjoint(place[:2]):
            part = owners.get((place[0], place[1]) if place[1:] else ("", ""), _SHARED)
            texts[part] = texts.get(part, b"") + "/".join(place).encode() + path.read_bytes()
    return {part: _digest(text) for part, text in texts.items()}


_imported = _read_sources()
_running = dict(_imported)


def notice_edits() -> None:
    """Look at the files again. After an edit, this process runs some blend of old and new."""
    for part, digest in _read_sources().items():
        if digest != _imported[part]:
            _running[part] = _digest(f"{_imported[part]} {digest}".encode())


def release() -> Code:
    """Return the digests of all that is shipped, on which the hosts of a campaign must agree."""
    return (*sorted(_running.items()), (_NATIVE, _native.kernels.source_digest()))


def _file_parameters(tables: Iterable[Any], nodes: Iterable[Replacement]) -> Iterator[str]:
    settings: list[tuple[Mapping[str, Parameter], Mapping[str, Any]]]
    settings = [(parameters_of(type(table)), vars(table)) for table in tables]
    settings += [(node.declared(), node.params) for node in nodes]
    for declared, values in settings:
        for name, entry in declared.items():
            if isinstance(entry.kind, File) and values.get(name):
                yield str(values[name])


def _measurements(sites: Iterable[Site]) -> list[str]:
    return [path for site in sites for path in site.values("measured")]


def data_files_of(
    tables: Iterable[Any], nodes: Iterable[Replacement], sites: Iterable[Site]
) -> Spelling:
    """Return the paths that these settings give, each with a name that has no folder."""
    return short_names([*_file_parameters(tables, nodes), *_measurements(sites)])


def code_of(
    scheme: str | Origin,
    tables: Iterable[Any],
    nodes: Collection[Replacement] = (),
    sites: Iterable[Site] = (),
    names: Spelling | None = None,
) -> Code:
    """Return what this process would run for a scheme, with these parameters, nodes and sites.

    `names` are those of the whole scenario's data files.
    """
    parts = {_SHARED: _running[_SHARED], _NATIVE: _native.kernels.source_digest()}
    if isinstance(scheme, Origin):
        parts[scheme.label] = scheme.digest()
    else:
        parts[_scheme_part(scheme)] = _running[_scheme_part(scheme)]
    parts |= {node.part: node.origin.digest() for node in nodes}
    files = {path: digest_of(path) for path in _measurements(sites)}
    for path in _file_parameters(tables, nodes):
        try:
            files[path] = _digest(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
    parts |= {(names or short_names(files))[path]: digest for path, digest in files.items()}
    return tuple(sorted(parts.items()))


def differences(codes: Iterable[Code]) -> str:
    """Say how these differ in the parts that they share; an empty text if they do not."""
    distinct = set(codes)
    if UNRECORDED in distinct and len(distinct) > 1:
        return "an earlier release"
    parts = [part for part, _ in sorted({entry for code in distinct for entry in code})]
    changed = " and ".join(dict.fromkeys(part for part in parts if parts.count(part) > 1))
    return changed and f"a change in {changed}" + ", or in a file that it uses" * (".py" in changed)
