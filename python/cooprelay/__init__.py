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
from .air.channel_log import ChannelLog
from .air.channels import Oscillator, air_paths
from .base.errors import InputError, RunError
from .base.parameters import Choice, File, Flag, Integer, ListOf, Number, parameter
from .base.polynomials import PolynomialWarning
from .experiment.comparison import compare
from .experiment.estimates import Row
from .experiment.ranking import Comparison
from .experiment.results import Results
from .experiment.simulation import simulate
from .fitness import check
from .media.link import LinkFlowgraph
from .media.uhd import UhdFlowgraph
from .media.waveform import WaveformFlowgraph, WaveformMedium
from .radio.driver import enable_virtual_usrp
from .radio.testbed import load_testbed
from .schemes import network
from .schemes.dd_ofdm import power_allocation
from .schemes.metrics import Metric, Outcomes, Reading, Throughput, bit_error_rate, frame_error_rate
from .schemes.network import Flow, Link, Network, Node, Slot
from .schemes.python.node import PythonNode
from .schemes.python.signals import Burst, Heard
from .schemes.scheme import Role, Scheme
from .schemes.soft_nc import look_up_table
from .schemes.wiring import link_network
from .version import __version__ as __version__

__all__ = [
    "Air",
    "Burst",
    "ChannelLog",
    "Choice",
    "Comparison",
    "File",
    "Flag",
    "Flow",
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
    "enable_virtual_usrp",
    "frame_error_rate",
    "kernels",
    "ldpc",
    "link_network",
    "load_testbed",
    "look_up_table",
    "network",
    "parameter",
    "power_allocation",
    "simulate",
]
__all__ += [_name for _name in dir(_blocks) if not _name.startswith("_")]


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])


pickling.register()
released.restore_paths()
