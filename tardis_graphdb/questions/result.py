"""What every result can do."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from html import escape
from typing import TYPE_CHECKING, Any, TypeAlias

from ..options.values import Json

if TYPE_CHECKING:
    import polars as pl

Columns: TypeAlias = Mapping[str, list[Any]]
"""A table, by column."""

_NOTEBOOK_ROWS = 15
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True, eq=False, repr=False)
class Result(ABC):
    """An answer in three forms: plain sentences, a JSON value and a table. Reading it runs no search.

    Attributes:
        warnings: What was dropped, guessed or ignored, from reading the data to answering.
    """

    warnings: list[str] = field(default_factory=list, kw_only=True, compare=False, repr=False)

    @abstractmethod
    def summary(self) -> str:
        """The answer in a few plain lines.

        >>> import tardis_graphdb as tg
        >>> tg.path(tg.TemporalGraph.from_contacts([("a", "b", 1)]), "a", "b").summary()
        'a can reach b at 1, in 1 hop.'
        """

    @abstractmethod
    def to_json(self) -> Json:
        """What the command prints as JSON, in dicts and lists. Ids and times keep their own types.

        >>> import tardis_graphdb as tg
        >>> tg.solve(tg.TemporalGraph.from_contacts([("a", "b", 1)])).to_json()["size"]
        1
        """

    @abstractmethod
    def _columns(self) -> Columns:
        """The table, by column."""

    def _preview(self) -> Columns:
        """The table that a terminal or a notebook shows under the summary."""
        return self._columns()

    def to_table(self) -> "pl.DataFrame":
        """The answer as a polars frame, which ``-o`` saves. For pandas, add ``.to_pandas()``.

        >>> import tardis_graphdb as tg
        >>> tg.reach(tg.TemporalGraph.from_contacts([("a", "b", 1)]), "a").to_table().rows()
        [('a', None, None), ('b', 1, 'a')]
        """
        import polars as pl

        return pl.DataFrame([_series(name, cells) for name, cells in self._columns().items()])

    def _repr_html_(self) -> str:
        columns = self._preview()
        rows = list(zip(*(cells[: _NOTEBOOK_ROWS + 1] for cells in columns.values()), strict=True))
        if len(rows) > _NOTEBOOK_ROWS:
            rows[-1] = ("…",) * len(columns)
        head = "".join(f"<th>{escape(name)}</th>" for name in columns)
        body = "".join(
            "<tr>" + "".join(f"<td>{escape(shown(c))}</td>" for c in row) + "</tr>" for row in rows
        )
        lines = "<br>".join(escape(line) for line in self.summary().splitlines())
        return f"<p>{lines}</p><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def columns_of(result: Result) -> Columns:
    """A result's whole table, with ids and times in their own types."""
    return result._columns()


def preview_of(result: Result) -> Columns:
    """The table that a terminal shows under a result's summary."""
    return result._preview()


def _series(name: str, cells: list[Any]) -> "pl.Series":
    """A typed column, or text where the cells have mixed or unusual types, as ids may."""
    import polars as pl

    kinds = {type(item) for cell in cells for item in (cell if type(cell) is list else (cell,))} - {
        type(None)
    }
    if len(kinds) <= 1 and all(issubclass(kind, int | float | str | date) for kind in kinds):
        if kinds or any(cell is not None for cell in cells):
            return pl.Series(name, cells)
    elif any(type(cell) is list for cell in cells):
        return pl.Series(name, [cell and [str(item) for item in cell] for cell in cells], pl.List(pl.String))
    return pl.Series(name, [None if cell is None else str(cell) for cell in cells], pl.String)


def records(columns: Columns) -> list[dict[str, object]]:
    """A table by row."""
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def json_text(value: Json) -> str:
    """A JSON value as text, with times in ISO form."""
    return json.dumps(
        value, default=lambda item: item.isoformat() if hasattr(item, "isoformat") else str(item)
    )


def inert(text: str) -> str:
    r"""Text with its control characters spelt out, so that a terminal shows them instead of obeying them.

    >>> print(inert("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    return _CONTROLS.sub(lambda found: found.group().encode("unicode_escape").decode(), text)


def shown(cell: object, most: int = 8) -> str:
    """A cell as a person reads it.

    >>> shown(None), shown(True), shown(["a", "b", "c"], most=2)
    ('', 'yes', 'a, b and 1 more')
    """
    if isinstance(cell, list):
        more = f" and {len(cell) - most:,} more" if len(cell) > most else ""
        return ", ".join(shown(item) for item in cell[:most]) + more
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if cell is None else inert(str(cell))
