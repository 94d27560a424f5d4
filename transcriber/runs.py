"""Unbroken runs in a row of flags: the step from a threshold to a span."""

import numpy as np

from ..corpus.arrays import BoolArray, IntArray


def runs(flags: BoolArray) -> IntArray:
    """A row for each run of true flags: its first position, and the one after its last."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
