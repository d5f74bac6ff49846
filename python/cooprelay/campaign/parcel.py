# SPDX-License-Identifier: GPL-3.0-or-later
"""What a node is sent when it starts: the plan, the user's code, and the files that it reads."""

import base64
import dataclasses
import pickle
from collections.abc import Collection, Mapping
from pathlib import Path

from ..base.errors import InputError
from ..experiment.paths import Spelling
from ..user_code.origins import pickled_with
from .plan import Plan


@dataclasses.dataclass(frozen=True)
class Parcel:
    plan: Plan
    files: Mapping[str, bytes]
    """By their paths on the host that runs `measure`."""
    folder: Path
    """That of the results there."""
    spool: str
    """Names the folder in which a node on another host keeps its files until they are gathered."""
    keeps: Collection[str]

    def packed(self) -> str:
        points = [each.point for each in self.plan.points]
        origins = {id(origin): origin for point in points for origin in point.origins()}
        try:
            return base64.b64encode(pickled_with([*origins.values()], self)).decode()
        except Exception as error:
            raise InputError(
                f"your code cannot be sent to the nodes: {error}. Make such objects in a node's "
                "prepare(), or name the code as FILE.py"
            ) from None

    @staticmethod
    def unpacked(text: str) -> "Parcel":
        """Only a node does this, with what the user's own `measure` has sent."""
        parcel: Parcel = pickle.loads(base64.b64decode(text))[-1]
        return parcel

    def unpack_files(self, folder: Path) -> Spelling:
        """Write the files to a folder, and return the new path for each old one."""
        paths = {old: folder / str(n) / Path(old).name for n, old in enumerate(self.files)}
        for old, new in paths.items():
            new.parent.mkdir()
            new.write_bytes(self.files[old])
        return {old: str(new) for old, new in paths.items()}


def files_of(plan: Plan) -> dict[str, bytes]:
    # A sweep steps only numbers, so all points of a curve read the same files.
    points = list({each.curve: each.point for each in plan.points}.values())
    read = {name for point in points for name, _ in point.code()}
    return {path: Path(path).read_bytes() for path, x in points[0].data_files.items() if x in read}
