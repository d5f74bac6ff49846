# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node runs, as 15 bytes that the other nodes hear and compare with their own."""

import hashlib
from collections.abc import Iterator
from typing import Any

from ...base.parameters import as_text, parameters_of
from ...experiment.scenario import Point
from ...model.network import Network

# Each part as a message names it, with the bytes of its digest. Zeros leave a part unstated.
_PARTS = {
    "scheme": 2,
    "parameters": 3,
    "--snr": 2,
    "seed": 3,
    "own code": 3,
    "traffic (test bits or packets)": 2,
}


def _settings(point: Point) -> dict[str, Any]:
    """Defaults are left out, so that a release with a new parameter still agrees with this one."""
    declared = parameters_of(type(point.params))
    values = {key: x for key, x in vars(point.params).items() if x != declared[key].default}
    values |= {f"{each.node}.{key}": x for each in point.nodes for key, x in each.params.items()}
    digests = dict(point.code())  # the same file may lie in another folder on each host
    contents = {path: digests.get(name) for path, name in point.data_files.items()}
    texts = {key: contents.get(as_text(x), as_text(x)) for key, x in sorted(values.items())}
    return texts | {key: point.site.described(key) for key in ("channels", "geometry")}


def can_state_traffic(network: Network, role: str) -> bool:
    """Among more than two ends, some flows may carry packets and others test bits."""
    return role in network.ends and len(network.ends) == 2


def sign(point: Point, role: str, carries_packets: bool) -> bytes:
    """Return the signature of a node that plays this role."""
    code = [(each.label, each.digest()) for each in point.origins()]
    stated = (
        point.scheme,
        _settings(point),
        as_text(point.snr_db),
        None if carries_packets else point.seed,
        (code, [each.node for each in point.nodes]),
        carries_packets if can_state_traffic(point.network(), role) else None,
    )
    return b"".join(map(_digest, stated, _PARTS.values()))


def sign_traffic(seed: int, carries_packets: bool) -> bytes:
    """Return the signature of an end node that knows its network, but not what it was made from."""
    stated = None, None, None, None if carries_packets else seed, None, carries_packets
    return b"".join(map(_digest, stated, _PARTS.values()))


def _digest(value: object, size: int) -> bytes:
    number = int.from_bytes(hashlib.sha256(ascii(value).encode()).digest(), "big")
    return (0 if value is None else number % (256**size - 1) + 1).to_bytes(size, "big")


def differing_parts(ours: bytes, theirs: bytes) -> Iterator[str]:
    """Name the parts that both signatures state, and state differently."""
    for part, size in _PARTS.items():
        if any(ours[:size]) and any(theirs[:size]) and ours[:size] != theirs[:size]:
            yield part
        ours, theirs = ours[size:], theirs[size:]
