"""Labels that name the eight findings, of which the network knows more than a few examples tell."""

import numpy as np

from ..corpus.arrays import FloatArray
from ..corpus.categories import CATEGORIES
from ..corpus.sources.labels import caseless
from .regression import Labelled

_UNHEARD = 0.1
"""What is left of a label's score, beside a clear finding's, when its own is not heard at all."""
_AGREEMENT = 0.5
_FEWEST = 2


class NamedLabels:
    """A name counts only if the library bears it out: its findings are heard under these labels."""

    def __init__(self, labelled: Labelled, findings: FloatArray) -> None:
        names = [caseless(name).replace(" ", "-").replace("_", "-") for name in labelled.names]
        self._columns = [column for column, name in enumerate(names) if name in CATEGORIES]
        self._findings = [CATEGORIES.index(names[column]) for column in self._columns]
        heard = labelled.shares[:, self._columns] * _with_normal(findings)[:, self._findings]
        if len(self._columns) < _FEWEST or heard.sum(axis=0).mean() < _AGREEMENT:
            self._columns = []

    def weighed(self, chances: FloatArray, findings: FloatArray) -> FloatArray:
        """The named labels share out anew what they have together. The others keep theirs."""
        if not self._columns:
            return chances
        before, weighed = chances[:, self._columns], chances.copy()
        after = before * (_UNHEARD + _with_normal(findings)[:, self._findings])
        weighed[:, self._columns] = after * (before.sum(axis=1) / after.sum(axis=1))[:, None]
        return weighed


def _with_normal(findings: FloatArray) -> FloatArray:
    """A column for each of `CATEGORIES`."""
    return np.column_stack([np.maximum(1 - findings.sum(axis=1), 0), findings])
