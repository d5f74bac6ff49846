# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a scheme: a shipped or an installed one by its name, or a user's own by its file."""

import dataclasses
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..base.document import Section
from ..base.errors import InputError, unknown
from ..base.homes import home_of
from ..base.notices import holding, tell_once
from ..base.parameters import Text, read_table
from ..base.tracebacks import explaining
from ..channel.site import read_site
from ..channel.terminals import all_names
from ..model.network import Network
from ..model.placing import network_at
from ..model.scheme import SNR_DB, Scheme
from ..schemes import NAMES, shipped, shipped_name
from . import origins
from .origins import Origin
from .replacements import put_in, read_nodes
from .review import review_network, review_scheme

SchemeSource = str | os.PathLike[str] | Scheme[Any]


def origin_of(source: object, folder: Path = Path()) -> Origin | None:
    """Say where a scheme comes from, or None if it is shipped. This runs no code of the user's."""
    if isinstance(source, Scheme):
        is_shipped = source.name in NAMES and source == shipped(source.name)
        return None if is_shipped else origins.Given(source, source.name)
    if shipped_name(source):
        return None
    text = Text().read("scheme", os.fspath(source) if isinstance(source, os.PathLike) else source)
    if origins.names_a_file(text):
        return origins.InFile(text, folder)
    if text.strip() in (installed := origins.installed()):
        return origins.Installed(text.strip())
    origins.refuse_object_label(text)
    raise unknown("scheme", text, [*NAMES, *installed, "or a FILE.py"])


def scheme(name: SchemeSource | Origin) -> Scheme[Any]:
    """Return a shipped scheme, an installed one or that of a FILE.py, which is run for it."""
    origin = name if isinstance(name, Origin) else origin_of(name)
    if origin is None:
        return name if isinstance(name, Scheme) else shipped(shipped_name(name) or "")
    own = review_scheme(origin.load(), origin.label)

    @contextmanager
    def calling(function: object, fault: str) -> Iterator[None]:
        with explaining(fault, InputError), home_of(function):
            yield

    def build(params: Any, snr_db: float) -> Network:
        with calling(own.network, f"the network of {own.name} could not be built"):
            return review_network(own.network(params, snr_db), f"the network of {own.name}")

    def checked(theory: Any) -> Any:
        def values(*arguments: Any) -> dict[str, float]:
            with calling(theory, f"the theory of {own.name} must give numbers by metric"):
                return {str(metric): float(value) for metric, value in theory(*arguments).items()}

        return theory and values

    def tuned(params: Any, placed: Network) -> Any:
        with calling(own.tuned, f"{own.name} could not be tuned to its links"):
            return own.tuned(params, placed) if own.tuned else params

    return dataclasses.replace(
        own,
        network=build,
        theory=checked(own.theory),
        network_theory=checked(own.network_theory),
        tuned=own.tuned and tuned,
    )


def network(
    scheme_name: SchemeSource,
    /,
    snr_db: float,
    *,
    nodes: Mapping[str, Any] | None = None,
    channels: Mapping[str, Any] | None = None,
    geometry: Mapping[str, Any] | None = None,
    **params: object,
) -> Network:
    """Return a scheme's network at one SNR, from which its blocks are made.

    The scheme is a name, a FILE.py or a `Scheme`. `nodes`, `channels` and `geometry` are as in a
    scenario.

    >>> relay = network("dd-ofdm", snr_db=15, si_db=-20).block("relay")
    """
    chosen = scheme(scheme_name)
    site = read_site({"channels": channels, "geometry": geometry})
    table = read_table(chosen.parameters, params)
    built = network_at(site, chosen, table, SNR_DB.read("snr_db", snr_db))
    tell_once(holding(built.notices, "anywhere"))
    own, known = read_nodes(Section({"nodes": nodes}).section("nodes")), all_names(built.terminals)
    for name in (name for name in own if name not in known):
        raise unknown("node to replace", str(name), known)
    return put_in(built, own.values())
