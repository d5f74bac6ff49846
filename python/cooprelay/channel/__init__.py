# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel model: links, and the settings and measurements from which they are worked out."""
