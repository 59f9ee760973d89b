"""The times of a table beside the contacts. It has a format of its own, which the contacts' period helps to tell."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from ..errors import InputError, warn
from ..graph.arrays import GraphArrays
from ..graph.axis import FOREVER
from ..graph.plausible import per_day, without_placeholders
from ..graph.zones import DAY
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import Time
from .columns.properties import spread
from .joining import Side
from .times.column import TimeReader, Times
from .times.joined import hour_ranges, time_cells

_NUMBERED = ("yyyymmdd", "excel", "unix-days", "unix", "unix-ms")
_NEAR = 730 * DAY


def times_beside(
    side: Side, positions: Sequence[int], analysis: Analysis, graph: GraphArrays, option: str
) -> tuple[list[Time | None], str]:
    """A column that must hold times, and how it was read. ``option`` gives this table's own format.

    Without it ``time_format`` applies if it fits, since it may be meant for another table. Numbers beside dates
    are read in the one way that puts them near the contacts.
    """
    table, own = side.table, getattr(analysis, option, None)
    where, cells = table.where(positions), time_cells(side.rows, positions, table)
    if "%" not in (own or analysis.time_format or ""):
        cells = hour_ranges(cells, where, joined=len(positions) > 1)[0]
    known = cells.is_not_null()
    if option == "nodes_time_format" and not (own or analysis.time_format):
        option = "time_format"  # the one to ask for, while it is free

    def read(form: str | None, *, numeric: bool | None = None) -> tuple[Times, str]:
        reader = TimeReader(
            where, table.unit, form, analysis.decimal, semicolons=table.semicolons, option=option
        )
        reader.numeric = reader.numeric if numeric is None else numeric
        reader.add(cells.drop_nulls(), side.rows.lines[known.to_numpy()])
        return reader.finish()[0], reader.form or reader.reading

    def guessed() -> tuple[Times, str]:
        given = None
        with suppress(InputError):
            given = read(analysis.time_format) if analysis.time_format else None
        if given and (given[1] not in (*_NUMBERED, "number") or _suits(given[0], graph)):
            return given
        plain = read(None)
        if plain[0].calendar or _suits(plain[0], graph):
            return plain
        for form in _NUMBERED:
            with suppress(InputError):
                if _suits((other := read(form))[0], graph):
                    return other
        with suppress(InputError):
            return given or read(None, numeric=False)
        raise InputError(
            f"{where} has numbers such as {plain[0].values[0]}, but the contacts' times are dates. "
            f"Write dates, or say what the numbers are with {named(option)}."
        )

    times, form = read(own) if own else guessed()
    if times.calendar and np.any(times.timed) and not np.any(times.zoned):
        times = _without_midnights(times, graph, where, typed=cells.dtype == pl.Datetime)
    return without_placeholders(spread(times.to_list(), known), graph, where), form


def _without_midnights(times: Times, graph: GraphArrays, where: str, *, typed: bool) -> Times:
    """A column of nothing but midnights holds dates: pandas has no type for them, and databases export them so."""
    timed = times.values[np.broadcast_to(times.timed, times.values.shape)]
    clocks, counts = np.unique(timed % DAY, return_counts=True)
    matters = graph.axis.kind == "datetime"
    if clocks.tolist() == [0]:
        if matters and not typed:
            warn(f"{where} has no hour but midnight, so its times are read as whole days.")
        return replace(times, timed=False)
    if matters and clocks[0] == 0 and counts[0] >= counts[1:].max():
        warn(
            f"{where} has midnight as its commonest hour. If those were plain dates, write them without an hour."
        )
    return times


def _suits(times: Times, graph: GraphArrays) -> bool:
    """Whether the times are of the contacts' kind, and if dates, whether a third are within two years of theirs."""
    if not len(times.values) or not len(graph.start):
        return True
    if graph.axis.numeric or not times.calendar:
        return graph.axis.numeric != times.calendar
    first, last = int(graph.start.min()), int(graph.start.max())
    if graph.end is not None:
        last = int(graph.end.max(where=graph.end != FOREVER, initial=last))
    first, last = (tick * (DAY // per_day(graph.axis)) for tick in (first, last))
    return bool(3 * ((times.values >= first - _NEAR) & (times.values <= last + _NEAR)).mean() >= 1)
