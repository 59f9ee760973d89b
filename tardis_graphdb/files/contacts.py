"""From a table of contacts to a temporal graph."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from ..errors import InputError, LimitError, collected, counted, warn
from ..graph.axis import TimeAxis
from ..graph.rows import report_bad_rows
from ..graph.selection import only_matching
from ..graph.temporal import TemporalGraph
from ..graph.zones import zone
from ..options.analysis import Analysis
from ..options.commands import CONTACTS
from ..options.files import FileOptions
from ..options.keywords import takes
from ..options.spelling import named
from ..options.values import TableSource
from ..runtime import memory
from ..runtime.progress import note, task
from .columns.ids import Ids, id_cells
from .columns.properties import Property, kept_columns
from .formats.frames import is_frame
from .formats.opening import open_table
from .nodes import read_nodes
from .roles import find_roles
from .table import Batch, Request, Table
from .times.ticks import ContactTimes, time_cells

_BYTES_A_ROW, _BYTES_AN_END, _BYTES_A_PROPERTY, _BYTES_AN_ID = 32, 40, 12, 120
_MOST_ROWS = 2**31 - 1
_WAY_OUT = "Split the file by period, or use a machine with more memory."


@takes([*FileOptions.options(), "directed", *CONTACTS, "deadline", "earliest"])
def read(file_or_frame: TableSource, *, options: Analysis) -> TemporalGraph:
    """Read contacts from a table. Its other columns become properties of the contacts.

    Ids from a file are text. Those from a frame stay integers if both columns hold integers. What could be
    read in two ways raises an :class:`InputError` that names the option which settles it.

    Args:
        file_or_frame: A file's path, or a pandas or polars frame.
        deadline: A column of ``nodes`` that must be read as times.
        earliest: Another such column.

    >>> import polars as pl
    >>> read(pl.DataFrame({"a": [1, 2], "b": [2, 3], "day": ["28/1/20", "2/2/20"]}), source="a", target="b")
    <TemporalGraph: 3 nodes, 2 contacts, date times>
    """
    return only_matching(read_graph(file_or_frame, options, all_columns=True), options.conditions)


def read_graph(file: TableSource, analysis: Analysis, *, all_columns: bool = False) -> TemporalGraph:
    """Read a path, ``-`` or a frame, with the properties that the analysis names, or with ``all_columns``.

    ``--where`` is not applied here: its columns are supplied under the names that it uses.
    """
    if all(isinstance(table, str) and table == "-" for table in (file, analysis.nodes)):
        raise InputError(
            f"FILE and {named('nodes')} cannot both be standard input. Save one of them as a file."
        )
    with collected() as said:
        graph = _read(file, analysis, all_columns=all_columns)
    return replace(graph, warnings=tuple(said))


def _read(file: TableSource, analysis: Analysis, *, all_columns: bool) -> TemporalGraph:
    zone(analysis.timezone or "UTC")
    given = [analysis.source, analysis.target, analysis.time, analysis.end]
    request = Request(
        least=3 if analysis.row.timed else 2,
        columns=[str(column) for column in given if column is not None and "+" not in str(column)],
        header=analysis.header,
        delimiter=analysis.delimiter,
        encoding=analysis.encoding,
        sheet=analysis.sheet,
    )
    with open_table(file, request) as table, task(f"Reading {table.name}", 100) as advance:
        rows, shown = _Rows(table, analysis, all_columns=all_columns), 0
        for batch in table.batches(rows.wanted):
            rows.add(batch)
            advance(int(100 * table.done()) - shown)
            shown = int(100 * table.done())
    return rows.graph(analysis.nodes, keep_types=is_frame(file))


class _Rows:
    """Collects the batches of a table of contacts in compact form."""

    def __init__(self, table: Table, analysis: Analysis, *, all_columns: bool) -> None:
        self.table, self.analysis, self.all_columns = table, analysis, all_columns
        self.roles = roles = find_roles(table, analysis)
        needed = {
            condition.name: table.find(condition.name, named("where")) for condition in analysis.conditions
        }
        others = kept_columns(table, roles.positions()) if all_columns else {}
        self.properties = {
            name: Property(table, position, analysis, needed=name in needed)
            for name, position in (others | needed).items()
        }
        self.wanted = sorted({*roles.positions(), *others.values(), *needed.values()})
        self.times = ContactTimes(table, roles, analysis, kept=all_columns) if roles.time else None
        self.people = Ids()
        self.others = Ids() if analysis.visits else self.people
        self.sources: list[np.ndarray] = []
        self.targets: list[np.ndarray] = []
        self.lines = [np.empty(0, np.int64)]
        self.count = self.bad_count = 0
        self.bad_lines: list[int] = []
        self.integers = [True, True]

    def add(self, batch: Batch) -> None:
        roles, table = self.roles, self.table
        ends = (roles.source, roles.target)

        cells = [id_cells(batch[i], f"Column {table.title(i)!r} of {table.name}") for i in ends]
        self.integers = [
            so_far and ids.dtype.is_integer() for so_far, ids in zip(self.integers, cells, strict=True)
        ]
        cells += [time_cells(batch, roles.time)] if roles.time else []
        if any(column.has_nulls() for column in cells):
            good = pl.select(pl.all_horizontal(column.is_not_null() for column in cells)).to_series()
            self._set_aside(batch.lines[~good.to_numpy()])
            batch, cells = batch.only(good), [column.filter(good) for column in cells]
        self.sources.append(self.people.codes(cells[0]))
        self.targets.append(self.others.codes(cells[1]))
        if self.times:
            self.times.add(cells[2], batch)
        if roles.end:
            self.lines.append(batch.lines)
        for column in self.properties.values():
            column.add(batch[column.position])
        self.count += len(batch)
        self._check_room()

    def _set_aside(self, lines: np.ndarray) -> None:
        self.bad_count += len(lines)
        self.bad_lines = sorted(self.bad_lines + lines[:5].tolist())[:5]

    def _check_room(self) -> None:
        """Estimate the whole from the part read so far. About half of a row's bytes are held already."""
        if self.count > _MOST_ROWS:
            raise LimitError(f"{self.table.name} has more rows than the limit of {_MOST_ROWS:,}. Split it.")
        each = _BYTES_A_ROW + _BYTES_AN_END * bool(self.roles.end) + _BYTES_A_PROPERTY * len(self.properties)
        expected = self.count / (self.table.done() or 1)
        memory.require(each * (expected - self.count / 2), f"Reading {self.table.name}", _WAY_OUT)

    def graph(self, nodes_file: TableSource | None, *, keep_types: bool) -> TemporalGraph:
        analysis = self.analysis
        with task("Sorting ids"):
            start, end, axis = (
                self.times.finish() if self.times else (np.ones(self.count, np.int64), None, TimeAxis())
            )
            keep: Any = slice(None)
            if end is not None and (backward := end < start).any():
                self._set_aside(np.concatenate(self.lines)[backward])
                keep = ~backward
                self.sources, self.targets = ([np.concatenate(c)[keep]] for c in (self.sources, self.targets))
                start, end = start[keep], end[keep]
            report_bad_rows(self.bad_count, self.bad_lines, skip=analysis.skip_bad_rows, unit=self.table.unit)
            properties = {name: column.values()[keep] for name, column in self.properties.items()}
        self._report(len(start))
        chunks = self.sources + ([] if analysis.visits else self.targets)
        if self.table.static_nodes:
            chunks.append(self.people.codes(pl.int_range(1, self.table.static_nodes + 1, eager=True)))
        nodes = None
        if nodes_file is not None:
            nodes = read_nodes(
                nodes_file,
                analysis,
                self.people,
                lambda cell: self.people.is_among(cell, chunks),
                dated=not axis.numeric,
                all_columns=self.all_columns,
            )
            chunks.append(nodes.codes)
        with task("Sorting ids"):
            names = self.people.sort(chunks)
            chunks.clear()
            places = self.others.sort(self.targets) if analysis.visits else None
            memory.require(_BYTES_AN_ID * len(names), f"Holding {len(names):,} ids", _WAY_OUT)
            return TemporalGraph(
                ids=_listed(
                    names, keep_types and self.integers[0] and (self.integers[1] or bool(analysis.visits))
                ),
                places=None if places is None else _listed(places, keep_types and self.integers[1]),
                source=self.people.positions(self.sources),
                target=self.others.positions(self.targets),
                start=start,
                end=end,
                axis=axis,
                directed=bool(analysis.directed),
                node_properties=nodes.properties(self.people, names) if nodes else {},
                contact_properties=properties,
            )

    def _report(self, count: int) -> None:
        table, times = self.table, self.times
        words = (
            ("node", "place", "start", "end") if self.analysis.visits else ("source", "target", "time", "end")
        )
        titles = [
            table.title(self.roles.source),
            table.title(self.roles.target),
            *(times.titles if times else ()),
        ]
        columns = ", ".join(
            f"{word} {repr(title) if table.header else 'column ' + title}"
            for word, title in zip(words, titles, strict=False)
        )
        how = f" ({', '.join(table.remarks)})" if table.remarks else ""
        when = f"times as {times.description}" if times else "every edge at time 1"
        what = when if table.static_nodes is not None else f"{columns}; {when}"
        note(f"Read {counted(count, 'row')} from {table.name}{how}: {what}.")
        if not count and table.static_nodes is None:
            warn(f"There are no contacts in {table.name}. Check the export that made it.")


def _listed(names: pl.Series, integers: bool) -> list[Any]:
    """Python ids, made a piece at a time so that Ctrl-C is heard."""
    integers = integers and names.str.contains("^(0|-?[1-9][0-9]*)$").all()  # --nodes may add other ids
    ids: list[Any] = []
    for start in range(0, len(names), 1_000_000):
        piece = names.slice(start, 1_000_000).to_list()
        ids += map(int, piece) if integers else piece
    return ids
