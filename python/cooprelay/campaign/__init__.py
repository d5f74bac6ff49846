# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep on radios: `cooprelay measure`, and nodes that follow its plan alone."""
