"""Parquet files as pieces: stretches of rows that are small enough for one task, each read by the usual rules."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from ..errors import InputError
from ..files.columns.ids import joined_ids
from ..files.formats.frames import memory_table
from ..files.roles import Roles, find_roles
from ..files.stray import StrayRows
from ..files.table import FIRST_ROWS, Batch, Table
from ..files.times.joined import hour_ranges, time_cells
from ..files.times.ticks import ContactTimes
from ..graph.axis import TimeAxis
from ..options.analysis import Analysis
from ..options.spelling import named

_TAIL = 1 << 16


class NeedsMemoryError(Exception):
    """The contacts cannot be partitioned. The argument is the subject of "... needs all the contacts at once"."""


def fingerprint(path: Path) -> tuple[int, int] | None:
    """Tells one Parquet file from another: its end lists every stretch of rows with its size and its extremes."""
    try:
        with path.open("rb") as file:
            file.seek(max((size := file.seek(0, 2)) - _TAIL, 0))
            return size, zlib.crc32(file.read())
    except OSError:
        return None


@contextmanager
def _scanned(path: Path, name: str) -> Iterator[pl.LazyFrame]:
    try:
        yield pl.scan_parquet(path, glob=False, hive_partitioning=False)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(f"{name} is a damaged Parquet file. Copy or export it again.") from None


@dataclass(frozen=True, eq=False)
class File:
    """``name`` is as messages give it. ``head`` has the first rows, so that every piece takes the same columns."""

    path: Path
    name: str
    rows: int
    head: pl.DataFrame
    mark: tuple[int, int] | None

    @classmethod
    def of(cls, given: str) -> Self:
        path = Path(given).expanduser().absolute()
        with _scanned(path, repr(given)) as scan:
            rows, head = scan.select(pl.len()).collect().item(), scan.head(FIRST_ROWS).collect()
        return cls(path, repr(given), rows, head, fingerprint(path))

    @property
    def table(self) -> Table:
        return memory_table(self.head, self.head.columns, self.name)

    def columns(self, analysis: Analysis) -> tuple[Roles, dict[str, tuple[int, ...]]]:
        """The roles, and the columns that ``where`` needs."""
        table, names = self.table, sorted({condition.name for condition in analysis.conditions})
        return find_roles(table, analysis), {name: table.find_joined(name, named("where")) for name in names}


class Piece(NamedTuple):
    """``form`` is the time format that the other pieces have settled, if this one needs it."""

    file: File
    first: int
    rows: int
    alone: bool
    form: str | None = None

    @property
    def place(self) -> str:
        return f"rows {self.first + 1:,} to {self.first + self.rows:,} of {self.file.name}"


def pieces_of(files: list[File], rows: int, *, alone: bool) -> list[Piece]:
    return [
        Piece(file, first, min(rows, file.rows - first), alone)
        for file in files
        for first in range(0, file.rows, rows)
    ]


@dataclass
class BadRows:
    """How many there are, the first lines, and some of their cells."""

    count: int = 0
    lines: list[int] = field(default_factory=list)
    cells: set[object] = field(default_factory=set)

    def add(self, other: "BadRows") -> None:
        self.count, self.lines = self.count + other.count, [*self.lines, *other.lines][:5]
        self.cells |= other.cells


class Reading(NamedTuple):
    """Times in ticks, how they were read in words, and the order of day and month if they needed one."""

    ticks: np.ndarray
    axis: TimeAxis
    description: str
    order: str


class Rows:
    """A piece's good rows. ``bystanders`` are the people whom its bad rows name."""

    def __init__(self, piece: Piece, analysis: Analysis) -> None:
        self.piece, self.analysis, table = piece, analysis, piece.file.table
        self.roles, filtered = piece.file.columns(analysis)
        wanted = sorted({*self.roles.positions(), *(i for own in filtered.values() for i in own)})
        (batch,) = StrayRows(table).without(iter([_batch(piece, wanted)]))
        cells = [joined_ids(batch, role, table) for role in (self.roles.source, self.roles.target)]
        cells.append(time_cells(batch, self.roles.time, table))
        self.bad, self.bystanders = BadRows(), []
        if any(column.has_nulls() for column in cells):
            good = pl.select(pl.all_horizontal(column.is_not_null() for column in cells)).to_series()
            bad = batch.only(~good)
            marks = {cell for i in self.roles.positions() for cell in bad[i].unique().head(20)}
            self.bad = BadRows(len(bad), bad.lines[:5].tolist(), marks)
            self.bystanders = [people.filter(~good).drop_nulls() for people in cells[:2]]
            batch, cells = batch.only(good), [column.filter(good) for column in cells]
        (self.source, self.target, self._times), self._lines = cells, batch.lines
        self.properties = {
            name: batch[own[0]] if len(own) == 1 else joined_ids(batch, own, table)
            for name, own in filtered.items()
        }

    def times(self) -> Reading:
        table, time, analysis, cells = self.piece.file.table, self.roles.time, self.analysis, self._times
        if self.piece.form is not None:
            analysis = replace(analysis, time_format=self.piece.form)
        if "%" not in (analysis.time_format or ""):
            cells, ends = hour_ranges(cells, table.where(time), joined=len(time) > 1)
            if ends is not None:
                raise NeedsMemoryError("A time that is a range of hours")
        alone = self.piece.alone or self.piece.form is not None
        times = ContactTimes(table.where(time), table.titles(time), analysis, alone=alone)
        times.add(cells, None, self._lines)
        ticks, _, axis = times.finish()
        return Reading(ticks, axis, times.description, times.order)


def _batch(piece: Piece, wanted: list[int]) -> Batch:
    file = piece.file
    if fingerprint(file.path) != file.mark:
        raise InputError(f"{file.name} has changed or gone since its reading began. Run this again.")
    with _scanned(file.path, file.name) as scan:
        frame = scan.select(pl.nth(wanted)).slice(piece.first, piece.rows).collect()
    batches = memory_table(frame, frame.columns, file.name).batches(range(len(wanted)))
    frame = pl.concat(batch.frame for batch in batches)
    frame.columns = list(map(str, wanted))
    return Batch(frame, np.arange(piece.rows) + piece.first + 1)
