"""One table of contacts, read batch by batch."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ..errors import InputError, LimitError, counted, warn
from ..graph.accounts import Account
from ..graph.axis import TimeAxis
from ..graph.rows import BAD, report_bad_rows
from ..graph.stays import GONE
from ..graph.temporal import TemporalGraph
from ..graph.zones import DAY
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import TableSource
from ..runtime import memory
from ..runtime.progress import note, task
from . import stray
from .columns.ids import Ids, joined_ids, listed
from .columns.properties import Property, kept_columns
from .formats.frames import is_frame
from .formats.opening import open_table
from .roles import find_roles, mind_unused
from .table import Batch, Request, Table, held
from .times.joined import hour_ranges, time_cells
from .times.ticks import ContactTimes

_BYTES_A_ROW, _BYTES_AN_END, _BYTES_A_PROPERTY, _BYTES_AN_ID = 32, 40, 12, 120
_MOST_ROWS = 2**31 - 1
_WAY_OUT = (
    "Save it as Parquet, which solve and reach work through in parts, or use a machine with more memory."
)


@dataclass(frozen=True)
class Contacts:
    """``order`` is that of day and month, if the table's dates needed one."""

    graph: TemporalGraph
    account: Account
    order: str


def read_rows(file: TableSource, analysis: Analysis, *, all_columns: bool, alone: bool) -> Contacts:
    """A table that is not ``alone`` ignores a time format that does not fit it: it may be another's."""
    given = [analysis.source, analysis.target, analysis.time, analysis.end]
    request = Request(
        least=3 if analysis.row.timed else 2,
        columns=[str(column) for column in given if column is not None and "+" not in str(column)],
        header=analysis.header,
        delimiter=analysis.delimiter,
        encoding=analysis.encoding,
        sheet=analysis.sheet,
    )
    alone = alone and analysis.nodes is None and analysis.tests is None
    with open_table(file, request) as table:
        with task(f"Reading {table.name}", 100) as advance:
            rows, shown = _Rows(table, analysis, all_columns=all_columns, alone=alone), 0
            for batch in rows.strays.without(table.batches(rows.wanted)):
                rows.add(batch)
                advance(int(100 * table.done()) - shown)
                shown = int(100 * table.done())
        with task("Sorting ids"):
            graph = rows.graph(keep_types=is_frame(file))
        return Contacts(graph, rows.account(graph), rows.times.order if rows.times else "")


class _Rows:
    """Collects the batches in compact form. ``bystanders`` are the people whom bad rows name."""

    def __init__(self, table: Table, analysis: Analysis, *, all_columns: bool, alone: bool) -> None:
        self.table, self.analysis = table, analysis
        self.roles = roles = find_roles(table, analysis)
        filtered = {condition.name for condition in analysis.conditions}
        needed = {
            name: table.find_joined(name, named("where") if name in filtered else "The analysis")
            for name in sorted(analysis.contact_properties_used())
        }
        others = {name: (i,) for name, i in kept_columns(table, roles.positions()).items() if all_columns}
        self.properties = {
            name: Property(table, positions, analysis, name=name if name in needed else None)
            for name, positions in (others | needed).items()
        }
        self.used = {*roles.positions(), *(i for positions in needed.values() for i in positions)}
        self.wanted = sorted({*self.used, *(i for (i,) in others.values())})
        self.titles = [table.titles(role) for role in (roles.time, roles.end) if role]
        self.where = f"Column {' or '.join(map(repr, self.titles))} of {table.name}"
        self.times = None
        if roles.time:
            self.times = ContactTimes(
                self.where,
                self.titles[0],
                analysis,
                unit=table.unit,
                semicolons=table.semicolons,
                kept=all_columns,
                alone=alone,
            )
        self.strays = stray.StrayRows(table)
        self.people = Ids()
        self.others = Ids() if analysis.visits else self.people
        self.sources: list[np.ndarray] = []
        self.targets: list[np.ndarray] = []
        self.bystanders: list[np.ndarray] = []
        self.lines = [np.empty(0, np.int64)]
        self.count = self.bad_count = 0
        self.bad_lines: list[int] = []
        self.bad_cells: set[object] = set()
        self.integers = [True, True]
        self.ranged: bool | None = None

    def add(self, batch: Batch) -> None:
        roles, table = self.roles, self.table
        cells = [joined_ids(batch, role, table) for role in (roles.source, roles.target)]
        self.integers = [
            so_far and ids.dtype.is_integer() for so_far, ids in zip(self.integers, cells, strict=True)
        ]
        if self.analysis.transfers and cells[1].has_nulls():
            cells[1], self.integers[1] = cells[1].cast(pl.String).fill_null(GONE), False
        cells += [time_cells(batch, roles.time, table)] if roles.time else []
        if any(column.has_nulls() for column in cells):
            good = pl.select(pl.all_horizontal(column.is_not_null() for column in cells)).to_series()
            self._set_aside(batch.lines[~good.to_numpy()])
            self.bad_cells |= {
                cell for i in roles.positions() for cell in batch[i].filter(~good).unique().head(20)
            }
            for people in cells[: 1 if self.analysis.visits else 2]:
                self.bystanders.append(self.people.codes(people.filter(~good).drop_nulls()))
            batch, cells = batch.only(good), [column.filter(good) for column in cells]
        self.sources.append(held(self.people.codes(cells[0])))
        self.targets.append(held(self.others.codes(cells[1])))
        if self.times and len(batch):
            start, end = self._start_and_end(cells[2], batch)
            self.times.add(start, end, batch.lines)
            self.lines += [batch.lines] * (end is not None)
        for column in self.properties.values():
            column.add(batch)
        self.count += len(batch)
        self._check_room()

    def _start_and_end(self, start: pl.Series, batch: Batch) -> tuple[pl.Series, pl.Series | None]:
        """The first batch settles whether the time holds ranges of hours, which give the ends too."""
        roles, joined = self.roles, len(self.roles.time) > 1
        end = time_cells(batch, roles.end, self.table) if roles.end else None
        if "%" in (self.analysis.time_format or "") or (self.ranged is False and not joined):
            return start, end
        start, until = hour_ranges(start, self.where, joined=joined or bool(self.ranged))
        if self.ranged is None:
            self.ranged = until is not None
        if until is not None and not self.ranged:
            raise InputError(f"{self.where} mixes single times with ranges of hours. Write them all one way.")
        if end is not None:
            return start, hour_ranges(end, self.where, joined=True)[
                1
            ] if roles.end == roles.time and self.ranged else end
        return start, (start if until is None else until) if self.ranged else None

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

    def graph(self, *, keep_types: bool) -> TemporalGraph:
        analysis, visits = self.analysis, bool(self.analysis.visits)
        start, end, axis = (
            self.times.finish() if self.times else (np.ones(self.count, np.int64), None, TimeAxis())
        )
        end = start.copy() if end is None and self.roles.end else end
        if end is not None and self.ranged and not self.roles.end:
            end[end < start] += DAY
        chunks = [*self.bystanders, *self.sources, *(() if visits else self.targets)]
        keep: slice | np.ndarray = slice(None)
        if end is not None and (backward := end < start).any():
            self._set_aside(np.concatenate(self.lines)[backward])
            keep = ~backward
            self.sources, self.targets = ([np.concatenate(c)[keep]] for c in (self.sources, self.targets))
            start, end = start[keep], end[keep]
        report_bad_rows(
            self.bad_count,
            self.bad_lines,
            skip=analysis.skip_bad_rows,
            unit=self.table.unit,
            cells=self.bad_cells,
        )
        if self.table.static_nodes:
            chunks.append(self.people.codes(pl.int_range(1, self.table.static_nodes + 1, eager=True)))
        names = self.people.sort(chunks)
        chunks.clear()
        places = self.others.sort(self.targets) if visits else None
        memory.require(_BYTES_AN_ID * len(names), f"Holding {len(names):,} ids", _WAY_OUT)
        with ThreadPoolExecutor(2) as pool:
            source, target = pool.map(Ids.positions, (self.people, self.others), (self.sources, self.targets))
        return TemporalGraph(
            ids=listed(names, integers=keep_types and self.integers[0] and (self.integers[1] or visits)),
            places=None if places is None else listed(places, integers=keep_types and self.integers[1]),
            source=source,
            target=target,
            start=start,
            end=end,
            axis=axis,
            directed=bool(analysis.directed),
            contact_properties={name: column.values()[keep] for name, column in self.properties.items()},
        )

    def account(self, graph: TemporalGraph) -> Account:
        """Say how the table was read, and what was left."""
        table, roles, visits, count = self.table, self.roles, bool(self.analysis.visits), len(graph.start)
        words = ("node", "place", "start", "end") if visits else ("source", "target", "time", "end")
        titles = [table.titles(roles.source), table.titles(roles.target), *self.titles]
        titles += self.titles * bool(self.ranged and not roles.end)
        columns = {} if table.static_nodes is not None else dict(zip(words, titles, strict=False))
        taken = ", ".join(
            f"{word} {repr(t) if table.header else 'column ' + t}" for word, t in columns.items()
        )
        how = f" ({', '.join(table.remarks)})" if table.remarks else ""
        when = f"times as {self.times.description}" if self.times else "every edge at time 1"
        note(f"Read {counted(count, 'row')} from {table.name}{how}: {taken}{'; ' * bool(taken)}{when}.")
        if not count and table.static_nodes is None:
            warn(f"There are no contacts in {table.name}. Check the export that made it.")
        if roles.time:
            lasting = replace(roles, end=roles.time) if self.ranged or self.analysis.transfers else roles
            mind_unused(table, lasting, self.used, visits=visits, whole_days=graph.axis.kind == "date")
        return Account(
            holds="visits" if visits else "contacts",
            name=table.name,
            read=count + self.bad_count + self.strays.count,
            dropped={BAD: self.bad_count, stray.REASON: self.strays.count},
            columns=columns,
            unused=[table.title(i) for i in range(table.width) if i not in self.used],
            remarks=[*table.remarks, when],
        )
