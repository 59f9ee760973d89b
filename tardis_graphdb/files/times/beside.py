"""The times of a table beside the contacts. It has a format of its own, which the contacts' period helps to tell."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ...graph.arrays import GraphArrays
from ...graph.zones import DAY
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import Time
from ..columns.properties import spread
from ..joining import Side
from .column import AmbiguousError, TimeReader, Times
from .joined import time_cells

_NUMBERED = ("yyyymmdd", "excel", "unix", "unix-ms")
_NEAR = 3650 * DAY


def times_beside(
    side: Side, positions: Sequence[int], analysis: Analysis, graph: GraphArrays, option: str
) -> tuple[list[Time | None], str]:
    """A column that must hold times, and how it was read. ``option`` gives this table's own format.

    Without it ``time_format`` applies if it fits, since it may be meant for another table.
    """
    table, cells = side.table, time_cells(side.rows, positions, side.table)
    known, own = cells.is_not_null(), getattr(analysis, option, None)

    def read(form: str | None) -> tuple[Times, str]:
        reader = TimeReader(
            table.where(positions),
            table.unit,
            form,
            analysis.decimal,
            semicolons=table.semicolons,
            option=option,
        )
        reader.add(cells.drop_nulls(), side.rows.lines[known.to_numpy()])
        return reader.finish()[0], reader.form or reader.reading

    found = read(own) if own else None
    if found is None and analysis.time_format:
        with suppress(InputError):
            found = read(analysis.time_format)
        if found and found[1] in (*_NUMBERED, "number") and not _suits(found[0], graph):
            found = None
    found = found or read(None)
    if not own and not _suits(found[0], graph) and not found[0].calendar:
        for form in _NUMBERED:
            with suppress(InputError):
                if _suits((other := read(form))[0], graph):
                    return spread(other[0].to_list(), known), form
        raise AmbiguousError(
            f"{table.where(positions)} has numbers such as {found[0].values[0]}, but the contacts' times are "
            f"dates. Write dates, or say what the numbers are with {named(option)}."
        )
    return spread(found[0].to_list(), known), found[1]


def _suits(times: Times, graph: GraphArrays) -> bool:
    """Whether most times are of the contacts' kind, and as dates within ten years of theirs."""
    if not len(times.values) or not len(graph.start):
        return True
    if graph.axis.numeric or not times.calendar:
        return graph.axis.numeric != times.calendar
    scale = DAY if graph.axis.kind == "date" else 1
    first, last = int(graph.start.min()) * scale, int(graph.start.max()) * scale
    return bool(first - _NEAR <= np.median(times.values) <= last + _NEAR)
