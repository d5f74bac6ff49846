# SPDX-License-Identifier: GPL-3.0-or-later
"""Loading, checking and identifying the schemes and nodes that users write."""
