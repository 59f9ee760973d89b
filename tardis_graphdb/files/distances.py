"""Genetic distances as snp-dists and cgMLST tools write them: a matrix, half of one, or three columns."""

import csv
import os
import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import polars as pl

from ..errors import InputError, counted, some, warn
from ..graph.accounts import Account
from ..graph.laboratory import Distances, name_of
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import Frame, Rows, as_number, is_blank
from .formats.frames import is_pandas
from .formats.opening import open_table
from .numerals import NUMERAL
from .table import Request, bare, clipped

Grid = list[list[str]]
_DISTANCE = re.compile(
    r"(snps?|snvs?|alleles?|allelic|pairwise)?(dist(ances?|s)?|diff(erences?|s)?)?|value|d|n"
)
_LAYOUTS = "Give a square or triangular matrix with names, or three columns: two names and a distance."


class _Cells(NamedTuple):
    """A distance is between the names at its own place in both lists, or in a matrix at its row and column."""

    first: list[str]
    second: list[str]
    distances: list[str]
    places: tuple[np.ndarray, np.ndarray] | None = None


def read_pairs(source: Rows, analysis: Analysis) -> tuple[Distances, Account]:
    """Each listed pair of different names that has a distance."""
    name, grid = _grid(source, analysis)
    grid = _without_titles(grid)
    pairs = _matrix(grid, name) or _columns(grid, name)
    layout = "three columns" if pairs.places is None else "a matrix"
    names: dict[str, int] = {}
    first, second = (
        np.array([names.setdefault(n, len(names)) for n in side], np.int32) for side in pairs[:2]
    )
    distance = _numbers(pairs.distances, name)
    if pairs.places is not None:
        down, across = pairs.places
        first, second = first[down], second[across]
        _mind_halves(distance, first, second, down < across, name)
    if blanks := [n for n in names if is_blank(n)]:
        raise InputError(
            f"{name} has a distance to {clipped(blanks[0])}, which is no name. Correct that row."
        )
    unknown = np.isnan(distance) & (first != second)
    if pairs.places is None and unknown.any():
        warn(
            f"{name} has no distance for {counted(int(unknown.sum()), 'pair')}, which are not taken to be close."
        )
    keep = ~unknown & (first != second)
    if not keep.any():
        warn(f"{name} has no distance between two names. Check the export that made it.")
    dropped = {"no distance": int(unknown.sum()), "a name with itself": int((first == second).sum())}
    account = Account(holds="distances", name=name, read=len(keep), dropped=dropped, remarks=[layout])
    return Distances(list(names), first[keep], second[keep], distance[keep]), account


def _mind_halves(
    distance: np.ndarray, first: np.ndarray, second: np.ndarray, upper: np.ndarray, name: str
) -> None:
    """Blank a half that is nothing but zeros, as programs fill a triangle up. Warn if the halves disagree."""
    size = max(first.max(initial=0), second.max(initial=0)) + 1
    square = np.full((size, size), np.nan)
    square[first, second] = distance
    if not (differing := int((square < square.T).sum())):
        return
    for half in (upper, ~upper):
        if not (distance[half] > 0).any():
            distance[half] = np.nan
            warn(f"One half of the matrix in {name} is nothing but zeros, so only the other half is read.")
            return
    warn(
        f"The halves of the matrix in {name} disagree for {counted(differing, 'pair')}. The smaller distance counts."
    )


def _grid(source: Rows, analysis: Analysis) -> tuple[str, Grid]:
    """Every row as text, the header too. Rows may be of any length."""
    if not isinstance(source, str | os.PathLike | Frame):
        for number, row in enumerate(source, 1):
            if len(row) != 3:
                raise InputError(f"Distance {number} is {row!r}. Give (a, b, distance).")
        return named("distances"), [
            ["a", "b", "distance"],
            *([_text(cell) for cell in row] for row in source),
        ]
    if is_pandas(source) and list(map(str, source.index)) == list(map(str, source.columns)):
        source = source.rename_axis(index="names", columns=None)
    with open_table(source, Request(least=1, encoding=analysis.encoding, raw=True)) as table:
        if table.lines is not None:
            return table.name, _split(table.lines())
        frames = [batch.frame for batch in table.batches(range(table.width))]
    rows = [[_text(cell) for cell in row] for frame in frames for row in frame.iter_rows()]
    return table.name, [table.header, *rows] if table.header else rows


def _text(cell: object) -> str:
    return name_of(cell) or ""


def _split(lines: list[str]) -> Grid:
    lines = [line.rstrip("\n") for line in lines if not re.match(r'(?i)# |```|"?sep=.\W*$|\W*$', line)]
    mark = next((mark for mark in "\t;,|" if any(mark in line for line in lines[:2] + lines[-2:])), " ")
    if mark == " ":
        lines = [line.strip() for line in lines]
    try:
        return list(csv.reader(lines, delimiter=mark, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"Cannot read the distances: {error}. {_LAYOUTS}") from None


def _without_titles(grid: Grid) -> Grid:
    """Without empty rows, and without the lines of prose above the table."""
    grid = [row for row in grid if any(cell.strip() for cell in row)]
    titles = takewhile(lambda row: len(_filled(row)) == 1 and " " in row[0].strip(), grid[:-1])
    return grid[len(list(titles)) :]


def _filled(row: list[str]) -> list[str]:
    stop = len(row)
    while stop > 1 and not row[stop - 1].strip():
        stop -= 1
    return row[:stop]


def _matrix(grid: Grid, name: str) -> _Cells | None:
    """None if it is no matrix."""
    if not grid:
        raise InputError(f"{name} is empty. Check the export that made it.")
    top, body = [_text(cell) for cell in _filled(grid[0])], grid[1:]
    rows = [_text(row[0]) for row in body]
    if len(top) == 1 and top[0] == str(len(body)):
        columns, headed = rows, False  # PHYLIP starts with the count
    elif rows and set(top[-len(rows) :]) == set(rows) and len(top) - len(set(rows)) in (0, 1):
        columns, headed = top[-len(rows) :], True
    elif (
        len(top) == len(body)
        and all(len(row) == len(top) and _are_numbers(row) for row in body)
        and (all(as_number(row[i]) == 0 for i, row in enumerate(body)))
    ):
        columns, rows, headed, body = top, top, True, [["", *row] for row in body]
    elif (
        rows and not top[0] and len(top) == len(rows) + 1 and (top[1:-1] == rows[1:] or top[2:] == rows[:-1])
    ):
        columns, headed = top[1:], True  # half a matrix without its diagonal, and so without an empty row
    else:
        body, headed = grid, False
        columns = rows = [_text(row[0]) for row in body]
        if not all(_are_numbers(row[1:]) for row in (body[0], body[-1])):
            return None
    cells = [_filled(row)[1:] for row in body]
    starts = _starts(cells, body, len(columns), headed=headed)
    if starts is None:
        if not headed and len(grid[0]) > 1:
            return None
        raise InputError(f"The rows of {name} do not fit its {counted(len(columns), 'name')}. {_LAYOUTS}")
    if len(set(rows)) < len(rows):
        twice = [row for row in dict.fromkeys(rows) if rows.count(row) > 1]
        raise InputError(f"{name} has several rows for {some(twice)}. Give each sample a name of its own.")
    sizes = [len(row) for row in cells]
    across = np.concatenate(
        [np.arange(start, start + size) for start, size in zip(starts, sizes, strict=True)]
    )
    down = np.repeat(np.arange(len(rows)), sizes)
    return _Cells(rows, columns, [cell for row in cells for cell in row], (down, across))


def _starts(cells: Grid, body: Grid, count: int, *, headed: bool) -> list[int] | None:
    """The column of each row's first cell. An upper triangle may leave out the gaps before its cells."""
    sizes, steps = [len(row) for row in cells], range(len(cells))
    for diagonal in (1, 0):
        if count > 1 and sizes == [count - 1 - i + diagonal for i in steps] and sizes[0]:
            if all(len(row) == len(body[0]) for row in body) and sizes[0] < count and headed:
                break
            if not diagonal or all(as_number(row[0]) == 0 or is_blank(row[0]) for row in cells):
                return [i + 1 - diagonal for i in steps]
    if headed:
        return [0] * len(cells) if max(sizes, default=0) <= count else None
    if sizes == list(steps):
        return [0] * len(cells)
    square = max(sizes, default=0) <= count and all(
        len(row) <= i or _is_zero(row[i]) for i, row in enumerate(cells)
    )
    return [0] * len(cells) if square and max(sizes, default=0) >= count - 1 else None


def _is_zero(cell: str) -> bool:
    return is_blank(cell) or as_number(cell) == 0


def _are_numbers(cells: Sequence[str]) -> bool:
    return all(is_blank(cell) or re.fullmatch(NUMERAL, cell.strip()) for cell in cells)


def _columns(grid: Grid, name: str) -> _Cells:
    """Two columns of names and one of distances, which is the third unless a header says otherwise."""
    top, at = grid[0], [0, 1, 2]
    if len(top) < 3 or any(len(row) < 2 for row in grid):
        raise InputError(f"Cannot tell the layout of {name}. {_LAYOUTS}")
    if not _are_numbers(top[-1:]) or not _are_numbers(top[2:3]):
        if (
            len(grid) > 1
            and not _DISTANCE.fullmatch(bare(top[-1]))
            and all(_are_numbers(row[1:]) for row in grid[1:])
            and set(top) & {row[0] for row in grid[1:]}
        ):
            odd = sorted({*top[1:]} ^ {row[0] for row in grid[1:]})
            raise InputError(
                f"{name} looks like a matrix, but only its rows or only its columns have {some(odd)}."
            )
        grid, titled = grid[1:], [i for i, title in enumerate(top) if title.strip()]
        found = [i for i in titled if _DISTANCE.fullmatch(bare(top[i]))]
        found = found if len(found) == 1 else titled[2:]
        if len(found) != 1 or len(titled) < 3:
            raise InputError(f"Cannot tell which of {some(top, 8)} in {name} is the distance. {_LAYOUTS}")
        at = [*[i for i in titled if i not in found][:2], *found]
    elif len(_filled(top)) > 3:
        raise InputError(f"Cannot tell the layout of {name}. {_LAYOUTS}")
    first, second, distance = ([row[i] if i < len(row) else "" for row in grid] for i in at)
    names = {cell: _text(cell) for cell in {*first, *second}}
    return _Cells([names[cell] for cell in first], [names[cell] for cell in second], distance)


def _numbers(cells: list[str], name: str) -> np.ndarray:
    """Distances as floats, with NaN for a blank."""
    text = pl.Series(cells, dtype=pl.String)
    distinct = {cell: cell.strip() for cell in text.unique()}
    counts = any(re.fullmatch(r"[1-9]\d*", cell) for cell in distinct.values())  # so 1.200 has no decimals
    values = {}
    for cell, plain in distinct.items():
        grouped = re.fullmatch(r"[1-9]\d{0,2}(\W\d{3})+", plain) and (counts or "." not in plain)
        number = as_number(re.sub(r"\W", "", plain) if grouped else plain.replace(",", "."))
        if not is_blank(cell) and (number is None or number < 0):
            raise InputError(
                f"{name} has {clipped(cell)} for a distance, which must be a number from 0. {_LAYOUTS}"
            )
        values[cell] = np.nan if number is None else float(number)
    return text.replace_strict(values, return_dtype=pl.Float64).cast(pl.Float64).to_numpy(writable=True)
