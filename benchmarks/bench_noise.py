# SPDX-License-Identifier: GPL-3.0-or-later
"""Complex Gaussian noise against NumPy's, both in single precision."""

from collections.abc import Iterator

import numpy as np
from gnuradio.cooprelay import kernels

from .harness import Figure, ratio

SAMPLES = 1 << 15


def figures() -> Iterator[Figure]:
    stream, rng = kernels.RandomStream(1), np.random.default_rng(1)
    ours = lambda: stream.gaussian(SAMPLES), SAMPLES
    theirs = lambda: rng.standard_normal(2 * SAMPLES, dtype=np.float32), SAMPLES
    yield ratio("Gaussian noise", ours, theirs, "NumPy", 5)
