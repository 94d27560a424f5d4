"""A recording folded over its beats: what sounds in each slot of each beat."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...corpus.arrays import BoolArray, FloatArray, IntArray
from .network.outputs import EVENTS
from .network.spectrogram import LONG_HZ
from .slots import DIASTOLE_SLOTS, SLOTS, SYSTOLE_SLOTS, slot_means, usual

_PITCHES = (69 + 12 * np.log2(LONG_HZ / 440)).astype(np.float32)
_MURMUR_SLOTS = {
    "systolic-murmur": SYSTOLE_SLOTS,
    "diastolic-murmur": DIASTOLE_SLOTS,
    "continuous-murmur": slice(SLOTS),
}
MURMURS = tuple(_MURMUR_SLOTS)


@dataclass(frozen=True, eq=False)
class Folded:
    edges: IntArray
    levels: FloatArray
    """(beats, slots, LONG_HZ) in decibels."""
    events: FloatArray
    """(beats, slots, EVENTS) probabilities."""

    @classmethod
    def of(cls, edges: IntArray, levels: FloatArray, events: FloatArray) -> Self:
        means = slot_means(np.hstack([levels[:, : len(LONG_HZ)], events]), edges)
        return cls(edges, means[..., : len(LONG_HZ)].copy(), means[..., len(LONG_HZ) :].copy())

    @cached_property
    def usual_levels(self) -> FloatArray:
        return usual(self.levels)

    @cached_property
    def usual_events(self) -> FloatArray:
        return usual(self.events)

    @cached_property
    def floor(self) -> FloatArray:
        """Each band's level in the quietest part of the usual beat."""
        return np.asarray(np.sort(self.usual_levels, axis=0)[:3].mean(axis=0))

    @cached_property
    def mean_events(self) -> FloatArray:
        """Unlike the usual beat, this keeps a sound that only some beats have."""
        return np.asarray(self.events.mean(axis=0))

    def murmur_slots(self, kind: str) -> BoolArray:
        """Where in the usual beat a murmur that is known to be present sounds."""
        allowed = _MURMUR_SLOTS[kind]
        chances = self.usual_events[allowed, EVENTS.index(kind)]
        sounding = np.zeros(SLOTS, bool)
        sounding[allowed] = chances >= 0.5 * chances.max()
        return sounding

    def pitch_and_level(self, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The MIDI pitch and the decibels of what rises above the floor in spectra of `levels`."""
        amplitudes = np.exp(levels * np.float32(0.115))
        above = np.maximum(amplitudes - np.exp(self.floor * np.float32(0.115)), 0.02 * amplitudes)
        power = np.square(above)
        total = power @ np.ones_like(_PITCHES)
        return power @ _PITCHES / total, 10 * np.log10(total)
