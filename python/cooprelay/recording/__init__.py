# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings: writing what nodes receive as SigMF, and reading and replaying it."""
