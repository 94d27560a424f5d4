"""Beats cut into slots of fixed phase, so that they can be compared whatever the heart rate."""

import numpy as np

from ...corpus.arrays import FloatArray, IntArray

SLOTS_PER_PHASE = (2, 6, 2, 8)
SLOTS = sum(SLOTS_PER_PHASE)
S1_SLOTS, SYSTOLE_SLOTS, S2_SLOTS, DIASTOLE_SLOTS = (
    slice(end - count, end)
    for count, end in zip(SLOTS_PER_PHASE, np.cumsum(SLOTS_PER_PHASE).tolist(), strict=True)
)

_PHASE = np.concatenate([[0], np.cumsum(np.repeat(1 / np.array(SLOTS_PER_PHASE), SLOTS_PER_PHASE))])
_EDGES_TO_BOUNDS = np.maximum(0, 1 - np.abs(_PHASE - np.arange(5)[:, None]))


def slot_bounds(edges: FloatArray | IntArray) -> FloatArray:
    """(beats, SLOTS + 1) bounds from (beats, 5) phase edges, in the edges' unit."""
    return np.asarray(edges @ _EDGES_TO_BOUNDS)


def slot_means(values: FloatArray, edges: IntArray) -> FloatArray:
    """(beats, SLOTS, columns) means of (frames, columns) values. A slot has at least one frame."""
    bounds = np.minimum(np.rint(slot_bounds(edges)).astype(int), len(values) - 1)
    sums = np.add.reduceat(values, bounds.ravel())
    counts = np.maximum(np.diff(bounds), 1).astype(np.float32)
    return np.asarray(sums.reshape(len(edges), SLOTS + 1, -1)[:, :-1] / counts[..., None])


def usual(per_beat: FloatArray) -> FloatArray:
    """The mean of the middle half of the beats, which passing noise does not reach."""
    trim = (len(per_beat) + 1) // 4
    middle = np.sort(per_beat, axis=0)[trim : len(per_beat) - trim]
    return np.asarray(np.add.reduce(middle) / len(middle))


def among_neighbours(per_beat: FloatArray) -> FloatArray:
    """Each beat's values as the median of five beats around it."""
    count = len(per_beat)
    if count < 5:
        return np.broadcast_to(usual(per_beat), per_beat.shape)
    a, b, c, d, e = (per_beat[shift : count - 4 + shift] for shift in range(5))
    # The median by comparisons alone is many times faster than sorting each five.
    low = np.maximum(np.minimum(a, b), np.minimum(c, d))
    high = np.minimum(np.maximum(a, b), np.maximum(c, d))
    medians = np.maximum(np.minimum(low, high), np.minimum(np.maximum(low, high), e))
    return np.asarray(medians.take(np.arange(-2, count - 2), 0, mode="clip"))


def coarsened(levels: FloatArray, band_starts: tuple[int, ...]) -> FloatArray:
    """(slots, bands) levels averaged over pairs of slots and over groups of bands."""
    widths = np.subtract((*band_starts[1:], levels.shape[1]), band_starts)
    return np.asarray(np.add.reduceat(levels[::2] + levels[1::2], band_starts, axis=1) / widths / 2)
