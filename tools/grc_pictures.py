# SPDX-License-Identifier: GPL-3.0-or-later
"""Open flowgraphs in GRC's own canvas, draw each as a PNG, and report what spoils it.

xvfb-run .venv/bin/python -m tools.grc_pictures FOLDER examples/*.grc
"""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gi
import numpy as np

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")

# In this order: GTK's version comes first, and Utils cannot be the first of GRC's modules.
# isort: off
from gi.repository import Gtk  # noqa: E402
from gnuradio import gr  # noqa: E402
from gnuradio.grc.gui.Platform import Platform  # noqa: E402
from gnuradio.grc.gui import Actions, Utils  # noqa: E402
from gnuradio.grc.gui.canvas import flowgraph as flowgraph_canvas  # noqa: E402
# isort: on


# What the View menu has on in a new installation.
_VIEW = ("TOGGLE_SHOW_PARAMETER_EVALUATION", "TOGGLE_SHOW_BLOCK_COMMENTS")


ROOM = 1600, 860
"""What a 1920 x 1080 screen leaves for the canvas, beside the block tree and above the console."""

Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""


def _body(block: Any) -> Box:
    x, y = block.coordinate
    width, height = (block.width, block.height)[:: 1 if block.is_horizontal() else -1]
    return x, y, x + width, y + height


def _boxes(block: Any) -> list[Box]:
    """Ports count as part of a block, and so does the comment below it."""
    return [block.get_extents(), *[block.get_extents_comment()] * bool(block.comment)]


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _points(wire: Any) -> Any:
    """Return points along the Bézier curve that GRC draws, as complex numbers."""

    def before(port: Any, pixels: int) -> complex:
        step = Utils.get_rotated_coordinate((pixels, 0), port.rotation)
        return complex(*port.connector_coordinate_absolute) + complex(*step)

    source, sink, t = wire.source_port, wire.sink_port, np.linspace(0, 1, 200)
    p0, p1, p2, p3 = before(source, 15), before(source, 50), before(sink, -50), before(sink, -15)
    return (1 - t) ** 3 * p0 + 3 * (1 - t) ** 2 * t * p1 + 3 * (1 - t) * t**2 * p2 + t**3 * p3


def _hidden_wires(flowgraph: Any) -> Iterator[str]:
    for wire, block in itertools.product(flowgraph.connections, flowgraph.blocks):
        x, y = (part(_points(wire)) for part in (np.real, np.imag))
        source, sink = wire.source_block, wire.sink_block
        # A wire that turns back cannot always miss the ports beside its own.
        boxes = [_body(block)] if block in (source, sink) else _boxes(block)
        for left, top, right, bottom in boxes:
            if ((left < x) & (x < right) & (top < y) & (y < bottom)).any():
                yield f"{source.name} > {sink.name} passes behind {block.name}"


def faults(platform: Any, path: Path, picture: Path) -> Iterator[str]:
    flowgraph = platform.make_flow_graph(str(path))
    flowgraph.update()
    flowgraph.update_elements_to_draw()
    Utils.make_screenshot(flowgraph, str(picture))
    yield from flowgraph.get_error_messages()
    for one, other in itertools.combinations(flowgraph.blocks, 2):
        if any(itertools.starmap(_overlap, itertools.product(_boxes(one), _boxes(other)))):
            yield f"{one.name} overlaps {other.name}"
    for block in flowgraph.blocks:
        if any(min(box) < 0 or box[2] > ROOM[0] or box[3] > ROOM[1] for box in _boxes(block)):
            yield f"{block.name} is off the screen"
    yield from _hidden_wires(flowgraph)


def open_platform() -> Any:
    application = Gtk.Application()  # the canvas asks it for the main window
    application.set_default()
    flowgraph_canvas._ContextMenu = lambda _window: None  # there is none to attach a menu to
    for name in filter(lambda name: name.startswith("TOGGLE_"), dir(Actions)):
        getattr(Actions, name).set_active(name in _VIEW)
    platform = Platform(
        name="pictures",
        install_prefix=gr.prefix(),
        prefs=gr.prefs(),
        version=gr.version(),
        version_parts=("3", "10", "0"),
    )
    platform.build_library()
    platform.application = application  # the default one is not held
    return platform


def main(folder: Path, paths: list[Path]) -> int:
    platform = open_platform()
    found = [
        f"{path.name}: {fault}"
        for path in paths
        for fault in faults(platform, path, folder / f"{path.stem}.png")
    ]
    print("\n".join(found))
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), [Path(word) for word in sys.argv[2:]]))
