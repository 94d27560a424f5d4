"""Products of tall matrices with small ones, a fifth faster than one call gives them."""

import numpy as np

from ....corpus.arrays import FloatArray

_SMALL = 1_000_000
"""Up to this many multiplications, OpenBLAS works on the matrices where they lie."""


def product(rows: FloatArray, matrix: FloatArray) -> FloatArray:
    """`rows @ matrix`."""
    if len(rows) <= (step := _SMALL // matrix.size):
        return rows @ matrix
    out = np.empty((len(rows), matrix.shape[1]), np.float32)
    for first in range(0, len(rows), step):
        np.matmul(rows[first : first + step], matrix, out=out[first : first + step])
    return out


def convolution(steps: FloatArray, matrix: FloatArray, dilation: int) -> FloatArray:
    """With three taps, whose weights follow one another in `matrix`, and zeros past either end.

    Steps `dilation` apart are put side by side in a lane. Three taps are then one row of memory,
    and every third such row makes a matrix, so that one call does it all with nothing to add up.
    """
    count, width = steps.shape
    blocks = -(-count * matrix.size // (3 * dilation * _SMALL))
    rows = -(-count // (3 * dilation * blocks))
    padded = np.zeros(((3 * rows * blocks + 2) * dilation, width), np.float32)
    padded[dilation : dilation + count] = steps
    lanes = np.ascontiguousarray(padded.reshape(-1, dilation, width).swapaxes(0, 1))
    lane, step, item = lanes.strides
    strides = (lane, 3 * rows * step, step, 3 * step, item)
    taps = np.ndarray((dilation, blocks, 3, rows, 3 * width), np.float32, lanes, 0, strides)
    out = np.empty((blocks, rows, 3, dilation, width), np.float32)
    np.matmul(taps, matrix, out=out.transpose(3, 0, 2, 1, 4))
    return out.reshape(-1, width)[:count]
