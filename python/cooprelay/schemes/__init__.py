# SPDX-License-Identifier: GPL-3.0-or-later
"""The shipped relaying schemes."""

import importlib
from typing import Any

from ..model.scheme import Scheme

# One line registers a scheme: its package here has the same name, and defines SCHEME.
NAMES = (
    "dd-ofdm",
    "ciod",
    "virtual-fd",
    "turbo-combining",
    "soft-nc",
    "two-hop",
    "classic",
)  # fmt: skip

BASELINES = {
    "direct": {"scheme": "classic", "params": {"protocol": "direct"}},
    "direct, coded": {
        "scheme": "classic",
        "params": {"protocol": "direct", "code": "convolutional"},
    },
}
"""The scenarios without a relay, which every comparison includes."""


def shipped_name(name: object) -> str | None:
    """Return the spelling in `NAMES`, or None for anything that is not a shipped scheme's name."""
    spelled = name.strip().lower().replace("_", "-") if isinstance(name, str) else None
    return spelled if spelled in NAMES else None


def shipped(name: str) -> Scheme[Any]:
    found: Scheme[Any] = importlib.import_module(f".{name.replace('-', '_')}", __name__).SCHEME
    return found
