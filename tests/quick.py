# SPDX-License-Identifier: GPL-3.0-or-later
"""`--quick`: as many tests of every folder as fit into its share of a fixed time.

No test is marked or listed for it, so a new folder, file or test takes part by itself.
"""

import time
from collections import Counter

import pytest

SECONDS = 120
"""For all folders together. Two workers take half of that."""


def broadest_first(items):
    """Order tests so that each file, and then each function, has a turn before any has another."""
    functions, cases, turns = {}, Counter(), {}
    for item in items:
        function = item.path, item.originalname
        in_file = functions.setdefault(item.path, {})
        turns[item] = cases[function], in_file.setdefault(function, len(in_file))
        cases[function] += 1
    return sorted(items, key=turns.get)


class Quick:
    def __init__(self):
        self._left = {}

    @pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
    def pytest_collection_modifyitems(self, items):
        items[:] = sorted(broadest_first(items), key=lambda item: item.path.parent)
        folders = {item.path.parent for item in items}
        self._left = {folder: SECONDS / len(folders) for folder in folders}
        for item in items:  # one worker runs the whole folder, and so knows its time
            item.add_marker(pytest.mark.xdist_group(item.path.parent.name))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item):
        if self._left[item.path.parent] <= 0:
            item.add_marker(pytest.mark.skip("its folder has had its share of --quick"))
        began = time.monotonic()
        try:
            return (yield)
        finally:
            self._left[item.path.parent] -= time.monotonic() - began
