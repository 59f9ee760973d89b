"""The table given as ``--nodes``: who exists, and with which properties."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from ..errors import InputError, counted, some, warn
from ..graph.rows import report_bad_rows
from ..options.analysis import Analysis
from ..options.spelling import named
from ..runtime.progress import note, task
from .columns.ids import Ids, id_cells
from .columns.properties import Property, kept_columns, objects, spread
from .formats.opening import open_table
from .roles import find_id
from .table import Request, Table
from .times.column import TimeReader, compact_dates, present


@dataclass(frozen=True)
class Nodes:
    """One code of :class:`Ids` a row, and the columns that line up with them."""

    name: str
    codes: np.ndarray
    columns: dict[str, np.ndarray]

    def properties(self, ids: Ids, names: pl.Series) -> dict[str, list[Any]]:
        """The columns by position in the sorted ``names``, with None for a node that has no row."""
        positions = ids.positions([self.codes])
        row = np.full(len(names), -1)
        row[positions] = np.arange(len(positions))
        if len(absent := np.flatnonzero(row < 0)):
            warn(
                f"{self.name} has no row for {counted(len(absent), 'node')} of the contacts: "
                f"{some(names.gather(absent[:5]).to_list())}{' and more' * (len(absent) > 5)}. "
                "Their contacts are kept, and they have no properties."
            )
        for title, cells in self.columns.items():
            clashes = np.unique(positions[cells != cells[row[positions]]])
            if len(clashes):
                raise InputError(
                    f"{self.name} has rows that disagree on {title!r} for {counted(len(clashes), 'id')}: "
                    f"{some(names.gather(clashes).to_list())}. Keep one row a node."
                )
        return {
            title: np.append(cells.astype(object), objects([None]))[row].tolist()
            for title, cells in self.columns.items()
        }


def read_nodes(
    file: Any, analysis: Analysis, ids: Ids, is_id: Callable[[str], bool], *, dated: bool, all_columns: bool
) -> Nodes:
    """``dated`` says whether the contacts' times are dates, which a deadline's must then be too."""
    used = sorted(analysis.node_properties_used())
    asked = [*used, *([] if analysis.nodes_id is None else [str(analysis.nodes_id)])]
    request = Request(
        least=1,
        columns=asked,
        encoding=analysis.encoding,
        sheet=analysis.nodes_sheet,
        sheet_option="nodes_sheet",
        is_id=is_id,
    )
    with open_table(file, request) as table, task(f"Reading {table.name}"):
        key = find_id(table, analysis)
        needed = {name: table.find(name, "The analysis") for name in used}
        others = kept_columns(table, [key, *needed.values()]) if all_columns else {}
        timed = [name for name in used if name in analysis.node_times_used()]
        properties = {
            name: Property(table, position, analysis, needed=name in needed)
            for name, position in (others | needed).items()
            if name not in timed
        }
        times: dict[str, list[pl.Series]] = {name: [] for name in timed}
        codes, lines, bad = ([np.empty(0, np.int32)] for _ in range(3))
        for batch in table.batches(sorted({key, *needed.values(), *others.values()})):
            cells = id_cells(batch[key], f"Column {table.title(key)!r} of {table.name}")
            bad.append(batch.lines[cells.is_null().to_numpy()])
            batch = batch.only(cells.is_not_null())
            codes.append(ids.codes(cells.drop_nulls()))
            lines.append(batch.lines)
            for column in properties.values():
                column.add(batch[column.position])
            for name in timed:
                times[name].append(batch[needed[name]])
    blank = np.concatenate(bad)
    report_bad_rows(
        len(blank), blank[:5].tolist(), skip=analysis.skip_bad_rows, unit=f"{named('nodes')} {table.unit}"
    )
    columns = {name: column.values() for name, column in properties.items()}
    for name, chunks in times.items():
        cells = present(pl.concat(chunks)) if chunks else pl.Series([], dtype=pl.String)
        columns[name] = objects(_times(cells, np.concatenate(lines), table, name, analysis, dated=dated))
    nodes = Nodes(table.name, np.concatenate(codes), columns)
    how = f" ({', '.join(table.remarks)})" if table.remarks else ""
    note(f"Read {counted(len(nodes.codes), 'node row')} from {table.name}{how}: id {table.title(key)!r}.")
    return nodes


def _times(
    cells: pl.Series, lines: np.ndarray, table: Table, name: str, analysis: Analysis, *, dated: bool
) -> list[Any]:
    """A column that must hold times. ``--time-format`` applies if it fits: it may be meant for the contacts."""
    known = cells.is_not_null()

    def read(form: str | None) -> list[Any]:
        where = f"Column {name!r} of {table.name}"
        reader = TimeReader(where, table.unit, form, analysis.decimal, semicolons=table.semicolons)
        reader.add(cells.drop_nulls(), lines[known.to_numpy()])
        times = reader.finish()[0]
        if dated and not times.calendar:
            dates, fits = compact_dates(times.values)
            times = dates if fits.all() else times
        return spread(times.to_list(), known)

    if analysis.time_format and not analysis.time_format.endswith("-first"):
        with suppress(InputError):
            return read(analysis.time_format)
        return read(None)
    return read(analysis.time_format)
