# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a figure. `experiment/plots.py` puts them together."""
