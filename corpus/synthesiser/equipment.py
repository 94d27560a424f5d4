"""What happens to the sound on its way into a file."""

import io

import numpy as np
import soundfile
import soxr
from numpy.random import Generator
from scipy.signal import fftconvolve

from ..arrays import FloatArray
from .heart import Heart
from .interference import hum
from .rhythm import Event, Rhythm
from .signals import (
    RATE_HZ,
    band,
    filtered,
    gain,
    log_uniform,
    noise,
    pick,
    ripple,
    rms,
    times_s,
    wander,
)

# The range of each instrument's lower and upper corner, in hertz.
_PASSBANDS_HZ = {
    "bell": ((10, 30), (130, 600)),
    "muffled": ((8, 20), (45, 120)),
    "diaphragm": ((40, 130), (400, 1200)),
    "phone": ((90, 220), (700, 2000)),
    "flat": ((8, 20), (1000, 2000)),
}


def through_instrument(rng: Generator, samples: FloatArray) -> FloatArray:
    """As heard through a bell, a diaphragm, a phone's microphone or a flat sensor."""
    instrument = pick(rng, {"bell": 3, "muffled": 1.2, "diaphragm": 3, "phone": 1, "flat": 3})
    low_hz, high_hz = (log_uniform(rng, *corner) for corner in _PASSBANDS_HZ[instrument])
    response = band(
        len(samples), low_hz, high_hz, rng.uniform(1, 2.3 if instrument == "muffled" else 3.5)
    )
    return filtered(samples, response * ripple(rng, len(samples), rng.uniform(0, 5)))


def degraded(rng: Generator, samples: FloatArray) -> FloatArray:
    """Perhaps echoing, levelled, gated, humming, clipped, narrow-band or coarsely coded."""
    length = len(samples)
    if rng.random() < 0.18:
        # In a bare room, a loud systolic murmur rings on well into diastole.
        tail = rng.standard_normal(800) * np.exp(-times_s(800) / log_uniform(rng, 0.01, 0.08))
        tail *= gain(rng.uniform(-24, -1)) / np.linalg.norm(tail)
        samples = samples + fftconvolve(samples, tail)[:length]
    if rng.random() < 0.25:
        samples = samples * np.exp(rng.uniform(0, 0.5) * wander(rng, length, 0.5))
    if rng.random() < 0.13:
        # The hand that holds the chest piece rumbles below the heart, and can be louder than it.
        rumble = noise(rng, length, band(length, 10, rng.uniform(18, 55), rng.uniform(2, 5)))
        samples = samples + rumble * rms(samples) * gain(rng.uniform(-18, 9))
    samples = samples / (np.abs(samples).max() + 1e-12)
    if change := pick(rng, {"gate": 0.08, "leveller": 0.05, "loudspeaker": 0.05, "": 0.82}):
        level = np.sqrt(np.convolve(np.square(samples), np.hanning(61) / 30, "same"))
        if change == "gate":
            samples = samples * level**2 / (level**2 + np.quantile(level, 0.2) ** 2 * 3 + 1e-18)
        elif change == "leveller":
            samples = samples * (level + rng.uniform(0.03, 0.2)) ** -rng.uniform(0.3, 0.7)
        else:
            samples = samples + rng.standard_normal(length) * level * gain(rng.uniform(-40, -16))
        samples = samples / (np.abs(samples).max() + 1e-12)
    if rng.random() < 0.06:
        samples = samples + hum(rng, length) * rms(samples) * gain(rng.uniform(-45, -10))
    if rng.random() < 0.17:
        loud = np.quantile(np.abs(samples[::4]), 1 - log_uniform(rng, 0.002, 0.16)) + 1e-9
        hard = rng.random() < 0.75
        samples = np.clip(samples / loud, -1, 1) if hard else np.tanh(samples / loud)
    if rng.random() < 0.08:
        samples = filtered(samples, band(length, 1, log_uniform(rng, 190, 520), 7) ** 3)
    if rng.random() < 0.05:
        samples = np.round(samples * 127) / 127
    return lossily_coded(rng, samples) if rng.random() < 0.025 else samples


def lossily_coded(rng: Generator, samples: FloatArray) -> FloatArray:
    """A trip through a real MP3 or Vorbis encoder at a low bit rate."""
    coded, rate_hz = io.BytesIO(), 8000
    wide = soxr.resample(samples * 0.8, RATE_HZ, rate_hz)
    container = pick(rng, {"MP3": 2, "OGG": 1})
    soundfile.write(
        coded, wide, rate_hz, format=container, compression_level=rng.uniform(0.6, 0.95)
    )
    coded.seek(0)
    decoded = soxr.resample(soundfile.read(coded)[0], rate_hz, RATE_HZ)[: len(samples)]
    return np.pad(decoded, (0, len(samples) - len(decoded)))


def looped(rng: Generator, heart: Heart, rhythm: Rhythm) -> Heart:
    """A few beats repeated exactly, with digital silence between, as teaching clips often are."""
    cuts_s = rhythm.s2_s + 0.6 * (rhythm.next_s1_s - rhythm.s2_s)
    cuts_s = cuts_s[(cuts_s > 0) & (cuts_s < len(heart.samples) / RATE_HZ)]
    if len(cuts_s) < 2:
        return heart
    start_s, end_s = cuts_s[0], cuts_s[rng.integers(1, min(len(cuts_s), 6))]
    clip = heart.samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]
    loop = np.pad(clip, (0, round(log_uniform(rng, 0.005, 0.5) * RATE_HZ)))
    events = [
        Event(max(onset_s, start_s) + shift_s, min(offset_s, end_s) + shift_s, kind)
        for shift_s in np.arange(0, len(heart.samples), len(loop)) / RATE_HZ - start_s
        for onset_s, offset_s, kind in heart.events
        if offset_s > start_s and onset_s < end_s
    ]
    return Heart(np.resize(loop, len(heart.samples)), events, heart.traits)
