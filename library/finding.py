"""Search a library in words, or list it in some order."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..corpus.sources.labels import caseless
from ..indexer import syntax
from ..indexer.documents import Stored
from ..indexer.store import Snapshot
from ..indexer.text.queries import text_query
from ..indexer.text.searching import TextSearcher
from ..query import filters
from ..query.filters import Where
from .browsing import Page, browse, check_paging, listing

_ENOUGH = 5
"""Fewer recordings that fit are followed by the nearest others."""
_MEASURED = ("duration_s", "heart_rate_bpm", "description", "rhythm")


def find(
    snapshot: Snapshot,
    searcher: TextSearcher,
    words: str,
    where: Where | None,
    order: tuple[str, bool] | None,
    paging: tuple[int, int],
) -> Page:
    """The best first, unless `order` gives a column and whether to go from its highest value."""
    offset, limit = check_paging(*paging)
    within = syntax.all_of(filters.conditions(snapshot, where))
    query = text_query(words, searcher.count)
    tiers = [syntax.filtered(each, within) for each in (query.fitting, query.near, query.partly)]
    fitting, near, partly = tiers
    fits, others = searcher.count(fitting), syntax.any_of([])
    if fits < _ENOUGH and order is None:
        others = f"+({near if searcher.count(near) else partly}) -({fitting})"
    total = fits + searcher.count(others)
    if order is None:
        sure = searcher.best(fitting, offset, limit)
        scores = sure | searcher.best(others, max(offset - fits, 0), limit - len(sure))
        stored = snapshot.reader.stored(list(scores))
        chosen = [stored[entry_id] for entry_id in scores]
    else:
        sure = scores = searcher.best(fitting, 0, fits)
        found = snapshot.reader.stored(list(scores)).values()
        chosen = _sorted(snapshot, found, *order)[offset : offset + limit]
    entries = [listing(each, score=scores[each.id], fits=each.id in sure) for each in chosen]
    return Page(total=total, offset=offset, entries=entries, ignored=query.ignored)


def list_all(
    snapshot: Snapshot, where: Where | None, order: tuple[str, bool] | None, paging: tuple[int, int]
) -> Page:
    offset, limit = check_paging(*paging)
    if order is None or order == ("path", False):
        return browse(snapshot, where, offset, limit)
    within = syntax.all_of(filters.conditions(snapshot, where))
    found = _sorted(snapshot, snapshot.reader.page(within, 0, snapshot.reader.size), *order)
    entries = list(map(listing, found[offset : offset + limit]))
    return Page(total=len(found), offset=offset, entries=entries)


def _sorted(
    snapshot: Snapshot, entries: Iterable[Stored], column: str, descending: bool
) -> list[Stored]:
    """Equals stay in order of path, and those without a value come last either way."""
    if column not in ("path", "name", *_MEASURED):
        column = filters.column_named(snapshot, column)
    by_path = sorted(entries, key=lambda each: each.row["path"])
    keys = {each.id: _key(value) for each in by_path if (value := _value(each, column))}
    known = [each for each in by_path if each.id in keys]
    known.sort(key=lambda each: keys[each.id], reverse=descending)
    return known + [each for each in by_path if each.id not in keys]


def _value(entry: Stored, column: str) -> Any:
    row: Mapping[str, Any] = entry.row
    if column in _MEASURED:
        return entry.summary.get(column)
    if column in row["metadata"]:
        return row["metadata"][column]
    own = {"name": Path(row["path"]).name, "label": ";".join(row["labels"])}
    return own[column] if column in own else row.get(column)


def _key(value: str | float) -> tuple[str | float, ...]:
    """Numbers go by their size, also within a text: `2.wav` comes before `10.wav`."""
    if not isinstance(value, str) or re.fullmatch(r"-?\d+(\.\d+)?", value):
        return "", float(value)
    parts = re.split(r"(\d+)", caseless(value))
    return tuple(float(part) if at % 2 else part for at, part in enumerate(parts))
