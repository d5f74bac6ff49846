# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes that are written in Python, on NumPy arrays."""
