# SPDX-License-Identifier: GPL-3.0-or-later
"""What `cooprelay node` runs: its jobs, its measurement and its status line."""
