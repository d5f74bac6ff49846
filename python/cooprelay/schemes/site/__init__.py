# SPDX-License-Identifier: GPL-3.0-or-later
"""A site: the `channels` and the `geometry` that take the place of any scheme's own links."""
