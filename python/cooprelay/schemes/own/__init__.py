# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own schemes and nodes: where they come from, and whether they are whole."""
