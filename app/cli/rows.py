"""A recording of the library, as the lists of `find` and `audit` show it."""

from typing import TYPE_CHECKING

from .output import from_here, say, say_prose

if TYPE_CHECKING:
    from ...query.results import Row


def print_row(row: "Row", *, with_columns: bool = True) -> None:
    say(from_here(row.path), "bold")
    known = {"label": ";".join(row.labels), "disease": row.disease, "site": row.site}
    cells = {**known, "patient": row.patient, **row.metadata} if with_columns else {}
    if shown := [f"{name}: {value}" for name, value in cells.items() if value]:
        say_prose(" | ".join(shown), "dim", indent="    ")
