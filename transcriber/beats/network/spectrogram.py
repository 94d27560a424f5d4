"""What the network sees: band levels every 10 ms, through a long and a short window.

The long window (64 ms) resolves pitch. The short one (20 ms, taken twice a frame) resolves sounds
that are only 30 ms apart, such as the two halves of a split S2.
"""

import numpy as np

from ....corpus.arrays import FloatArray

RATE_HZ = 2000
HOP = 20
FRAME_S = HOP / RATE_HZ
"""Frame i covers the time from i to i + 1 times this."""

LONG_HZ = np.geomspace(28 + 60, 780 + 60, 18) - 60
SHORT_HZ = np.array([60.0, 110, 170, 250, 360, 510, 720])
FEATURE_HZ = np.concatenate([LONG_HZ, SHORT_HZ, SHORT_HZ])
RANGE_DB = 72.0
"""How far below the heart sounds the network can hear."""

_MARGIN = 5 * HOP
_BLOCK_PRODUCTS = 1_000_000


class _Analyser:
    """A Hann-windowed Fourier transform of `size` samples, gathered into triangular bands."""

    def __init__(self, size: int, step_hz: float, centres_hz: FloatArray) -> None:
        self._half = size // 2
        bins_hz = np.arange(step_hz, 900, step_hz)
        window = np.hanning(size + 2)[1:-1]
        later_half = window[self._half :] / window.sum()
        phase = 2 * np.pi * np.outer(bins_hz, np.arange(self._half) + 0.5) / RATE_HZ
        self._cosines = (np.cos(phase) * later_half).astype(np.float32)
        self._sines = (np.sin(phase) * later_half).astype(np.float32)
        edges_hz = np.concatenate([[0], centres_hz, [900]])
        bands = [np.interp(bins_hz, edges_hz, row) for row in np.eye(len(edges_hz))[1:-1]]
        self._bands = np.array(bands, np.float32)

    def fill(self, powers: FloatArray, padded: FloatArray, centre: int) -> None:
        """(bands, frames), of windows around the sample `centre` of each frame."""
        reach, frames = -(-self._half // HOP), powers.shape[1]
        sound = padded[_MARGIN + centre - reach * HOP :][: (frames + 2 * reach - 1) * HOP]
        columns = np.ascontiguousarray(sound.reshape(-1, HOP).T)
        step, row = columns.strides[::-1]
        windows = np.ndarray((2 * reach, HOP, frames), np.float32, columns, 0, (step, row, step))
        after, before = windows[reach:], windows[reach - 1 :: -1, ::-1]
        # Folding each window about its centre halves the products, and blocks stay in the cache.
        size = _BLOCK_PRODUCTS // self._cosines.size // 16 * 16
        for block in (slice(first, first + size) for first in range(0, frames, size)):
            sides = after[..., block], before[..., block]
            even = self._cosines @ np.add(*sides, order="C").reshape(reach * HOP, -1)[: self._half]
            odd = (
                self._sines @ np.subtract(*sides, order="C").reshape(reach * HOP, -1)[: self._half]
            )
            np.square(even, out=even)
            even += np.square(odd, out=odd)
            np.matmul(self._bands, even, out=powers[:, block])


_LONG = _Analyser(128, 20.0, LONG_HZ)
_SHORT = _Analyser(40, 55.0, SHORT_HZ)


def continued(x: FloatArray, before: int, after: int) -> FloatArray:
    """With the point reflection of each end, which keeps its slope and adds no click."""
    if len(x) <= max(before, after):
        return np.pad(x, (before, after), "reflect", reflect_type="odd")
    return np.concatenate([2 * x[0] - x[before:0:-1], x, 2 * x[-1] - x[-2 : -after - 2 : -1]])


def band_powers(samples: FloatArray) -> FloatArray:
    """A row of `FEATURE_HZ` powers for each frame. The loudest sample counts as 1.

    Each band lies together in memory, since NumPy is several times quicker along long runs.
    """
    x = (samples - samples.mean()).astype(np.float32, copy=False)
    x /= max(float(x.max()), -float(x.min()), 1e-30)
    padded = continued(x, _MARGIN, _MARGIN)
    powers = np.empty((len(FEATURE_HZ), len(samples) // HOP), np.float32)
    _LONG.fill(powers[: len(LONG_HZ)], padded, HOP // 2)
    _SHORT.fill(powers[len(LONG_HZ) : -len(SHORT_HZ)], padded, HOP // 4)
    _SHORT.fill(powers[-len(SHORT_HZ) :], padded, 3 * HOP // 4)
    return powers.T


def levels_db(powers: FloatArray) -> FloatArray:
    """Powers (..., frames, bands) in decibels beside the recording's own loud moments."""
    total = powers[..., : len(LONG_HZ)].sum(axis=-1, keepdims=True) + np.float32(1e-20)
    # Weighting by amplitude ignores silence, however long, yet one knock does not take over.
    weights = np.sqrt(total)
    loud = np.exp((weights * np.log(total)).sum(-2, keepdims=True) / weights.sum(-2, keepdims=True))
    levels = powers * (1 / loud)
    levels += np.float32(10 ** (-RANGE_DB / 10))
    np.log(levels, out=levels)
    levels *= np.float32(10 / np.log(10))
    return np.asarray(levels)


def network_input(levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each band's movement about its own mean, which no stethoscope changes, and its context.

    The context is what the movement leaves out: each band's mean, and its level at loud moments.
    """
    mean = levels.mean(axis=-2, keepdims=True)
    movement = levels - mean
    movement *= np.float32(0.1)
    weights = np.exp(movement)
    peak = np.einsum("...ij,...ij->...j", weights, movement) / np.einsum("...ij->...j", weights)
    return movement, np.concatenate([(mean + 35) / 20, peak[..., None, :] - 1], axis=-1)
