# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, real and virtual, and the nodes that run on them. Importing it does not load UHD."""
