# SPDX-License-Identifier: GPL-3.0-or-later
"""Cooperative relaying for GNU Radio.

>>> from gnuradio import cooprelay
>>> results = cooprelay.simulate("dd-ofdm")
>>> figure = results.plot("curves.png")

Names in lower case are functions, blocks and their configurations, as elsewhere in GNU Radio.
`kernels` has the mathematics on NumPy arrays, and `ldpc` builds and reads codes.
"""

from .base.import_faults import explained

with explained():
    from ._native import blocks as _blocks
    from ._native.blocks import *  # noqa: F403

from . import canvas as canvas
from . import kernels, ldpc, pickling, released
from .air import Air, Station
from .air.oscillator import Oscillator
from .base.errors import InputError, RunError
from .base.parameters import Choice, File, Flag, Integer, ListOf, Number, parameter
from .base.polynomials import PolynomialWarning
from .campaign.measuring import measure
from .channel.link import Link
from .experiment.comparison import compare
from .experiment.dataset import dataset
from .experiment.estimates import Row
from .experiment.ranking import Comparison
from .experiment.results import Results
from .experiment.simulation import simulate
from .media.link import LinkFlowgraph
from .media.simulated_air import air_paths
from .media.waveform import WaveformFlowgraph, WaveformMedium
from .model.configs import link_network
from .model.description import Flow, Node, Slot
from .model.metrics import (
    ChannelMetric,
    Metric,
    Outcomes,
    Reading,
    Throughput,
    bit_error_rate,
    frame_error_rate,
    outage_probability,
)
from .model.network import Network
from .model.python.node import PythonNode
from .model.python.queue import FrameQueue
from .model.python.signals import Burst, Delivery, Heard
from .model.scheme import Role, Scheme
from .recording.channel_log import ChannelLog
from .scheme_checks import check
from .schemes.dd_ofdm import power_allocation
from .schemes.soft_nc import look_up_table
from .testbed.driver import enable_virtual_usrp
from .testbed.flowgraph import UhdFlowgraph
from .testbed.settings import load_testbed
from .user_code.catalog import network
from .version import __version__ as __version__

__all__ = [
    "Air",
    "Burst",
    "ChannelLog",
    "ChannelMetric",
    "Choice",
    "Comparison",
    "Delivery",
    "File",
    "Flag",
    "Flow",
    "FrameQueue",
    "Heard",
    "InputError",
    "Integer",
    "Link",
    "LinkFlowgraph",
    "ListOf",
    "Metric",
    "Network",
    "Node",
    "Number",
    "Oscillator",
    "Outcomes",
    "PolynomialWarning",
    "PythonNode",
    "Reading",
    "Results",
    "Role",
    "Row",
    "RunError",
    "Scheme",
    "Slot",
    "Station",
    "Throughput",
    "UhdFlowgraph",
    "WaveformFlowgraph",
    "WaveformMedium",
    "air_paths",
    "bit_error_rate",
    "check",
    "compare",
    "dataset",
    "enable_virtual_usrp",
    "frame_error_rate",
    "kernels",
    "ldpc",
    "link_network",
    "load_testbed",
    "look_up_table",
    "measure",
    "network",
    "outage_probability",
    "parameter",
    "power_allocation",
    "simulate",
]
__all__ += [_name for _name in dir(_blocks) if not _name.startswith("_")]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])


pickling.register()
released.restore_paths()
