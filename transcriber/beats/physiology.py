"""What a heart can do, as a check on what the network says of it."""

from collections.abc import Mapping

import numpy as np

from .findings import FORMS
from .folding import Folded
from .network.outputs import EVENT_CATEGORIES, EVENTS
from .slots import DIASTOLE_SLOTS, S1_SLOTS, S2_SLOTS, SYSTOLE_SLOTS

PLACES = {
    "ejection-sound": slice(S1_SLOTS.start + 1, SYSTOLE_SLOTS.start + 3),
    "click": SYSTOLE_SLOTS,
    "split-s2": slice(S2_SLOTS.start, DIASTOLE_SLOTS.start + 3),
    "opening-snap": slice(S2_SLOTS.start + 1, DIASTOLE_SLOTS.start + 4),
    "S3": slice(DIASTOLE_SLOTS.start, DIASTOLE_SLOTS.stop - 1),
    "S4": slice(DIASTOLE_SLOTS.start + 2, DIASTOLE_SLOTS.stop),
}
"""The slots in which each extra sound can come."""

_SUPPORT = ((0.02, 0.08), (0.4, 1))
"""From the chance of a sound in its best slot, to the share of its finding that is left."""


def reconciled(traits: Mapping[str, float], folded: Folded) -> dict[str, float]:
    """A finding needs a sound in its place, and a murmur is either continuous or in two parts."""
    chances, checked = dict(zip(EVENTS, folded.mean_events.T.tolist(), strict=True)), dict(traits)
    best = [max(chances[kind][slots]) for kind, slots in PLACES.items()]
    support = dict(zip(PLACES, np.interp(best, *_SUPPORT).tolist(), strict=True))
    for finding in dict.fromkeys(EVENT_CATEGORIES[kind] for kind in PLACES):
        forms = FORMS.get(finding, {finding: finding})
        checked |= {trait: traits[trait] * support[kind] for kind, trait in forms.items()}
        checked[finding] = traits[finding] * max(support[kind] for kind in forms)

    continuous, parts = traits["continuous-murmur"], ("systolic-murmur", "diastolic-murmur")
    if continuous > (both := min(traits[part] for part in parts)):
        checked |= {part: traits[part] * (1 - continuous) for part in parts if continuous >= 0.5}
    else:
        checked["continuous-murmur"] *= 1 - both
    return checked
