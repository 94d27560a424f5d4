"""Read one unchanging state of a Lucene index. Queries are text, as `syntax` writes it."""

import re
import weakref
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Self, TypeAlias

import numpy as np

from . import syntax
from .documents import CANDIDATE, PATH, RAW, VOTERS, Stored, to_candidates
from .entries import Candidate
from .header import COMMIT_KEYS, LabelCount
from .java import class_archive
from .java.jvm import later, on_java_thread
from .java.objects import JavaObject, for_each, java, lucene, seen_as
from .memory import Memory
from .moving import Relocate

BM25_K1, BM25_B = 0.9, 0.4
"""Anserini's defaults, so that Pyserini gives the same scores."""

_MAX_CLAUSES = 2**30
_COUNT_EVERY_HIT = 2**31 - 1
"""Lucene then skips nothing. With a hundred common words, skipping costs more than it saves."""

_REMEMBERED_WORDS = _REMEMBERED_CANDIDATES = _REMEMBERED_SAMPLED = 2**15
_REMEMBERED_CHARACTERS = 2**25
_READ_AT_ONCE = 1000
_HIT = re.compile(r"doc=(\d+) score=(\S+)")

_Texts: TypeAlias = tuple[str, str, str]
"""What a `Stored` is made from. Unlike it, they cannot be changed by whoever is handed them."""


def open_directory(folder: Path) -> JavaObject:
    # As a URI, because under some locales Java cannot spell every path as a string.
    path = java("java.nio.file.Paths").get(java("java.net.URI").create(folder.as_uri()))
    return lucene("store.FSDirectory").open(path)


class Reader:
    """Ties are settled by id, so no answer depends on the order in which recordings came.

    Lucene knows an entry by a number. A reader that is dropped without `close` closes itself.
    """

    relocate: Relocate | None = None
    """Set if the audio has moved with the index."""

    @on_java_thread
    def __init__(self, directory_reader: JavaObject) -> None:
        self.lucene = directory_reader
        self._unclosed = weakref.finalize(self, later, directory_reader.close)
        self._verified = False
        self.size: int = directory_reader.numDocs()
        self._leaves = directory_reader.leaves().toArray()
        self._leaf_starts: list[int] = [leaf.docBase for leaf in self._leaves]
        self._known_holders = Memory[str, int](_REMEMBERED_WORDS)
        self._known_candidates = Memory[int, Candidate](_REMEMBERED_CANDIDATES)
        self._known_samples = Memory[tuple[str, int], list[int]](_REMEMBERED_SAMPLED, _at_least_one)
        self._known_texts = Memory[str, _Texts](_REMEMBERED_CHARACTERS, _characters)
        searcher = lucene("search.IndexSearcher")
        searcher.setMaxClauseCount(_MAX_CLAUSES)
        self._searcher = searcher(
            directory_reader, signature="(Lorg/apache/lucene/index/IndexReader;)V"
        )
        self._searcher.setSimilarity(lucene("search.similarities.BM25Similarity")(BM25_K1, BM25_B))
        whole_terms = lucene("analysis.core.KeywordAnalyzer")()
        self._parser = lucene("queryparser.classic.QueryParser")(syntax.CONTENTS, whole_terms)

    @classmethod
    @on_java_thread
    def open(cls, folder: Path) -> Self:
        """The latest commit."""
        return cls(lucene("index.DirectoryReader").open(open_directory(folder)))

    @on_java_thread
    def close(self) -> None:
        self._unclosed.detach()
        self.lucene.close()

    @on_java_thread
    def commit_data(self) -> dict[str, str]:
        stored = self.lucene.getIndexCommit().getUserData()
        return {key: value for key in COMMIT_KEYS if (value := stored.get(key)) is not None}

    @on_java_thread
    def verify_checksums(self) -> None:
        if not self._verified:
            for leaf in self._leaves:
                leaf.reader().checkIntegrity()
            self._verified = True

    @on_java_thread
    def count(self, query: str) -> int:
        return int(self._searcher.count(self._parser.parse(query)))

    @on_java_thread
    def holders(self, words: Iterable[str]) -> dict[str, int]:
        """How many entries have each word."""

        def count(new: Sequence[str]) -> dict[str, int]:
            return {word: self.lucene.docFreq(term(syntax.CONTENTS, word)) for word in new}

        return self._known_holders.recall(words, count)

    @on_java_thread
    def best(
        self, weights: Mapping[str, float], within: str, limit: int
    ) -> list[tuple[Candidate, float]]:
        """The entries that share a word, each with its BM25 score, the best first."""
        query = syntax.weighted_words(weights)
        if within != syntax.EVERYTHING:
            query = syntax.filtered(query, within)
        numbers, scores = self._best(self._parser.parse(query), limit)
        class_archive.searched.set()
        pairs = zip(self._candidates(numbers), scores, strict=True)
        return sorted(pairs, key=lambda pair: (-pair[1], pair[0].id))

    @on_java_thread
    def sample(self, query: str, limit: int) -> list[Candidate]:
        """The first entries in order of id. Ids are hashes, so this is a fair sample."""

        def draw(_: object) -> dict[tuple[str, int], list[int]]:
            order = lucene("search.Sort")(by_text(syntax.ID))
            return {(query, limit): self._top(self._parser.parse(query), order, 0, limit)}

        return self._candidates(self._known_samples.recall([(query, limit)], draw)[query, limit])

    @on_java_thread
    def page(self, query: str, offset: int, limit: int) -> list[Stored]:
        """Entries in order of path."""
        order = lucene("search.Sort")(by_text(PATH), by_text(syntax.ID))
        return self.numbered(self._top(self._parser.parse(query), order, offset, limit))

    def everything(self) -> Iterator[Stored]:
        """In the order in which they are stored, which is the quick way to read them all."""
        for start in range(0, self.size, _READ_AT_ONCE):
            yield from self.numbered(range(start, min(start + _READ_AT_ONCE, self.size)))

    @on_java_thread
    def numbered(self, numbers: Iterable[int]) -> list[Stored]:
        return [Stored(*texts, self.relocate) for texts in self._texts(numbers)]

    @on_java_thread
    def stored(self, ids: Sequence[str]) -> dict[str, Stored]:
        """Those that exist, by id."""
        found = self._known_texts.recall(ids, self._texts_by_id)
        return {entry_id: Stored(*texts, self.relocate) for entry_id, texts in found.items()}

    @on_java_thread
    def value_counts(self, field: str, column: str) -> dict[str, int]:
        """How many entries hold each value. Exact, since no commit keeps deleted documents."""
        prefix, counts = syntax.cell_term(column, ""), {}
        for text, cursor in self._terms_from(field, prefix):
            if not text.startswith(prefix):
                break
            counts[syntax.cell_of(text)[1]] = cursor.docFreq()
        return counts

    @on_java_thread
    def label_counts(self) -> dict[str, LabelCount]:
        """Java numbers all `label=patient` in order, so a label's patients are a difference."""
        voters = lucene("index.MultiDocValues").getSortedSetValues(self.lucene, VOTERS)
        counts = {}
        for label, recordings in self.value_counts(syntax.VOTES, "label").items():
            # Neither bound is a value, so each gives minus the place where it would stand.
            first, end = (voters.lookupTerm(bytes_ref(each)) for each in syntax.bounds(label))
            counts[label] = LabelCount(recordings, patients=first - end)
        return counts

    @on_java_thread
    def columns(self) -> list[str]:
        """The manifest columns in which some entry has a value."""
        names: list[str] = []
        start = ""
        while first := next(self._terms_from(syntax.COLUMNS, start), None):
            names.append(syntax.cell_of(first[0])[0])
            start = syntax.bounds(names[-1])[1]
        return names

    def _terms_from(self, field: str, start: str) -> Iterator[tuple[str, JavaObject]]:
        reader = seen_as(lucene("index.IndexReader"), self.lucene)
        terms = lucene("index.MultiTerms").getTerms(reader, field)
        if terms is None:
            return
        cursor = terms.iterator()
        if cursor.seekCeil(bytes_ref(start)).name() == "END":
            return
        found = cursor.term()
        while found is not None:
            yield found.utf8ToString(), cursor
            found = cursor.next()

    def _best(self, query: JavaObject, limit: int) -> tuple[list[int], list[float]]:
        """Sorting by id as well is slower, and matters only if the limit falls within a tie."""
        wanted = min(limit, self.size) + 1
        collector = lucene("search.TopScoreDocCollector").create(wanted, _COUNT_EVERY_HIT)
        self._searcher.search(query, seen_as(lucene("search.Collector"), collector))
        numbers, scores = numbers_and_scores(collector.topDocs(0, wanted))
        if len(numbers) > limit and scores[-1] == scores[-2]:
            order = lucene("search.Sort")(
                lucene("search.SortField").FIELD_SCORE, by_text(syntax.ID)
            )
            numbers = self._top(query, order, 0, limit)
        return numbers[:limit], scores[:limit]

    def _top(self, query: JavaObject, order: JavaObject, offset: int, limit: int) -> list[int]:
        end = min(offset + limit, self.size)
        if end <= offset:
            return []
        collector = lucene("search.TopFieldCollector").create(order, end, end)
        self._searcher.search(query, seen_as(lucene("search.Collector"), collector))
        return numbers_and_scores(collector.topDocs(offset, end - offset))[0]

    def _candidates(self, numbers: Sequence[int]) -> list[Candidate]:
        return list(self._known_candidates.recall(numbers, self._fetch_candidates).values())

    def _fetch_candidates(self, numbers: Sequence[int]) -> dict[int, Candidate]:
        # This source gives strings. Any other Java object takes ten times as long to reach Python.
        source = lucene("queries.function.valuesource.BytesRefFieldSource")(CANDIDATE)
        texts: list[str] = []
        forwards = sorted(numbers)  # Doc values only move forwards.
        for place, its_numbers in groupby(forwards, partial(bisect_right, self._leaf_starts)):
            values = source.getValues(None, self._leaves[place - 1])
            start = self._leaf_starts[place - 1]
            texts += for_each(values, "strVal", (number - start for number in its_numbers))
        return dict(zip(forwards, to_candidates(texts), strict=True))

    def _texts_by_id(self, ids: Sequence[str]) -> dict[str, _Texts]:
        query = self._parser.parse(syntax.any_of(map(syntax.has_id, ids)))
        found = self._top(query, lucene("search.Sort").INDEXORDER, 0, len(ids))
        return {texts[0]: texts for texts in self._texts(found)}

    def _texts(self, numbers: Iterable[int]) -> Iterator[_Texts]:
        stored = self.lucene.storedFields()
        for number in numbers:
            text_of = stored.document(number).get
            yield text_of(syntax.ID), text_of(RAW), text_of(syntax.CONTENTS)


def numbers_and_scores(top: JavaObject) -> tuple[list[int], list[float]]:
    """Numbers and scores. They cross as one text, since each Java object costs time in Python."""
    text = java("org.apache.commons.lang3.builder.ToStringBuilder").reflectionToString(top)
    hits = _HIT.findall(text)
    scores = np.array([float(score) for _, score in hits], np.float32)
    return [int(number) for number, _ in hits], scores.tolist()


def _at_least_one(numbers: list[int]) -> int:
    return max(len(numbers), 1)


def _characters(texts: _Texts) -> int:
    return sum(map(len, texts))


def bytes_ref(text: str) -> JavaObject:
    return lucene("util.BytesRef")(text, signature="(Ljava/lang/CharSequence;)V")


def term(field: str, text: str) -> JavaObject:
    return lucene("index.Term")(field, text, signature="(Ljava/lang/String;Ljava/lang/String;)V")


def by_text(field: str) -> JavaObject:
    return lucene("search.SortField")(field, lucene("search.SortField$Type").STRING)
