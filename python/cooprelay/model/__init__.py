# SPDX-License-Identifier: GPL-3.0-or-later
"""What any scheme is made of: its network, its metrics, and nodes written in Python."""
