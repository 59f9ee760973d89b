"""A table beside the contacts, such as people or tests: its rows, and the column that joins it to them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from ..errors import InputError, warn
from ..graph.accounts import Account
from ..graph.arrays import GraphArrays
from ..options.spelling import named
from ..options.values import TableSource, tidy
from ..runtime.progress import task
from . import stray
from .columns.ids import id_cells, joined_ids
from .formats.opening import open_table
from .roles import id_rank
from .table import Batch, Request, Table

_ANOTHER_PERSON = re.compile(r"(?i)infector|source|index|contact|mother|father|parent|donor|partner|_by\b")
_PERSON, _ANY_ID, _UNNAMED = 1, 3, 4


@dataclass(frozen=True)
class Known:
    """The contacts' ids as text, in order."""

    ids: pl.Series

    @classmethod
    def of(cls, graph: GraphArrays) -> "Known":
        return cls(pl.Series([str(node) for node in graph.ids], dtype=pl.String))

    def __call__(self, cell: str) -> bool:
        place = int(self.ids.search_sorted(tidy(cell)))
        return place < len(self.ids) and self.ids[place] == tidy(cell)

    def among(self, ids: pl.Series) -> pl.Series:
        return ids.is_in(self.ids.implode())


@dataclass(frozen=True)
class Side:
    """A whole table in memory, without its ``strays``."""

    table: Table
    rows: Batch
    strays: int = 0

    @classmethod
    def read(cls, source: TableSource, request: Request) -> "Side":
        with open_table(source, request) as table, task(f"Reading {table.name}"):
            strays = stray.StrayRows(table, request.is_id)
            table.first_rows()  # kept for later, when the file is closed
            batches = list(strays.without(table.batches(range(table.width))))
        empty = pl.DataFrame(schema=dict.fromkeys(map(str, range(table.width)), pl.String))
        frames = [batch.frame.select(empty.columns) for batch in batches] or [empty]
        lines = np.concatenate([np.empty(0, np.int64), *(batch.lines for batch in batches)])
        return cls(table, Batch(pl.concat(frames, how="vertical_relaxed"), lines), strays.count)

    def only(self, keep: pl.Series) -> "Side":
        return replace(self, rows=self.rows.only(keep))

    def ids(self, positions: Sequence[int]) -> pl.Series:
        return joined_ids(self.rows, positions, self.table).cast(pl.String)

    def account(self, holds: str, roles: dict[str, Sequence[int]], others: Collection[int] = ()) -> Account:
        """The account so far, given the columns for each role and the ``others`` that are used."""
        table, used = self.table, {*others, *(i for positions in roles.values() for i in positions)}
        return Account(
            holds=holds,
            name=table.name,
            read=len(self.rows) + self.strays,
            dropped={stray.REASON: self.strays},
            columns={role: table.titles(positions) for role, positions in roles.items() if positions},
            unused=[table.title(i) for i in range(table.width) if i not in used],
            remarks=table.remarks,
        )


class _Candidate:
    """A column that may hold the ids. A lower ``rank`` is a likelier name."""

    def __init__(self, side: Side, position: int, known: Known, preferred: str) -> None:
        self.side, self.position, self.known = side, position, known
        self.title = side.table.title(position)
        self.rank = id_rank(self.title, preferred) if side.table.header else _UNNAMED * bool(position)

    @cached_property
    def ids(self) -> pl.Series:
        try:
            return id_cells(self.side.rows[self.position], "").cast(pl.String).drop_nulls()
        except InputError:
            return pl.Series([], dtype=pl.String)

    @cached_property
    def matched(self) -> int:
        return self.ids.filter(self.known.among(self.ids)).n_unique()

    @cached_property
    def share(self) -> float:
        return self.matched / max(1, self.ids.n_unique())

    def numbers_rows(self) -> bool:
        numbers = self.ids.cast(pl.Int64, strict=False)
        return not numbers.has_nulls() and len(numbers) > 1 and (numbers.diff().drop_nulls() == 1).all()

    def could_join(self) -> bool:
        """Ages match numbered people by chance, and infectors are people too, but neither is the row's own id."""
        if _ANOTHER_PERSON.search(self.title) or not self.matched:
            return False
        return self.rank < _UNNAMED or (self.share >= 0.5 and self.ids.str.contains(r"\D").any())


def id_column(side: Side, known: Known, option: str, taken: Collection[int], preferred: str = "id") -> int:
    """The column whose values match the contacts' ids. Names settle it where values cannot."""
    table = side.table
    columns = [_Candidate(side, i, known, preferred) for i in range(table.width) if i not in taken]
    columns.sort(key=lambda column: column.rank)
    if table.width == 1 or not columns:
        return 0
    first = columns[0]
    by_name = first if first.rank < _ANY_ID and all(c.rank > first.rank for c in columns[1:]) else None
    if by_name and by_name.share > 0.5 and not by_name.numbers_rows():
        return by_name.position
    fitting = sorted((c for c in columns if c.could_join()), key=lambda column: -column.matched)
    best = fitting[0] if fitting else by_name
    if by_name and best and 2 * by_name.matched > best.matched:
        best = by_name
    if best and best.numbers_rows():
        people = (c for c in fitting if c.rank == _PERSON and c.share >= best.share and not c.numbers_rows())
        best = next(people, best)
    if best is None and table.header:
        loose = [column for column in columns if column.share >= 0.5 and column.position == 0]
        best = loose[0] if loose else first if first.rank == _ANY_ID and first.position == 0 else None
    rivals = [
        c for c in fitting if best and c is not best and (c.matched, c.rank) == (best.matched, best.rank)
    ]
    if best is None or any(not rival.ids.equals(best.ids) for rival in rivals):
        raise InputError(
            f"Say which column of {table.name} holds the ids with {named(option)}. {table.listing()}"
        )
    if by_name and best is not by_name and by_name.matched:
        warn(
            f"The ids of {table.name} are taken from {best.title!r}, which fits the contacts better than "
            f"{by_name.title!r}. If that is wrong, say {named(option, by_name.title)}."
        )
    return best.position
