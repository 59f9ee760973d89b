"""One time axis for all the pieces. Each is read alone first, and again if the others settle what it could not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from ..errors import InputError, held, warn
from ..files.times.column import AmbiguousError
from ..files.times.ticks import ContactTimes
from ..graph.axis import TimeAxis
from ..graph.zones import DAY, to_instants
from ..options.analysis import Analysis
from ..options.spelling import named
from .pieces import File, NeedsMemoryError, Piece, Reading

_SAMPLE = 1000
_EXACT_FLOAT = 2**51


@dataclass(frozen=True, eq=False)
class Glimpse:
    """A piece's times in brief. The ``ticks`` of its ``reading`` are the first, the least, the most, and a sample."""

    piece: Piece
    rows: int
    reading: Reading

    @classmethod
    def of(cls, piece: Piece, reading: Reading) -> Self:
        ticks = reading.ticks
        sample = np.random.default_rng(0).choice(ticks, _SAMPLE) if len(ticks) > _SAMPLE else ticks
        return cls(
            piece, len(ticks), reading._replace(ticks=np.append([ticks[0], ticks.min(), ticks.max()], sample))
        )

    def on(self, axis: TimeAxis) -> "Glimpse":
        return replace(self, reading=self.reading._replace(ticks=ticks_on(axis, self.reading), axis=axis))

    @property
    def extremes(self) -> np.ndarray:
        return self.reading.ticks[1:3]

    @property
    def sample(self) -> np.ndarray:
        return self.reading.ticks[3:]


def ticks_on(axis: TimeAxis, reading: Reading) -> np.ndarray:
    """A piece's ticks on the axis of all, which may be finer."""
    if reading.axis.kind == "date" and axis.kind == "datetime":
        return to_instants(reading.ticks * DAY, axis.timezone, quiet=True)
    return reading.ticks * 10 ** (axis.digits - reading.axis.digits)


def settled_form(piece: Piece, own: Glimpse | InputError, others: Sequence[Glimpse]) -> str | None:
    """The format in which to read a piece again, if its numbers only looked like dates or its dates fit two orders."""
    beside = [one.reading for one in others if one.piece.file is piece.file]
    if not isinstance(own, AmbiguousError):
        numbers = isinstance(own, Glimpse) and own.reading.axis.numeric
        return "number" if not numbers and any(reading.axis.numeric for reading in beside) else None
    orders = {reading.order for reading in beside} - {""} or {one.reading.order for one in others} - {""}
    return orders.pop() if len(orders) == 1 and " mixes " not in str(own) else None


def check_numbers(file: File, glimpses: Sequence[Glimpse], analysis: Analysis) -> None:
    """Refuse numbers that spell dates, such as 28022024, where each piece alone has too few to show it."""
    table, time = file.table, file.columns(analysis)[0].time
    times = ContactTimes(table.where(time), table.titles(time), analysis)
    with held():
        times.add(cells := pl.Series(np.concatenate([one.reading.ticks for one in glimpses])), None, None)
        if not times.finish()[2].numeric:
            raise InputError(
                f"{table.where(time)} has numbers such as {cells[0]}, which look like {times.description}. Say which "
                f"they are: {named('time_format', times.order or 'yyyymmdd')} or {named('time_format', 'number')}."
            )


def common_axis(glimpses: Sequence[Glimpse], form: str | None) -> TimeAxis:
    """The finest of the pieces' axes. ``form`` is the time format that was given."""
    firsts: dict[object, Glimpse] = {}
    for one in glimpses:
        first = firsts.setdefault(one.piece.file, one)
        if first.reading.order != one.reading.order and form is None:
            raise InputError(
                f"The dates have no one layout: {first.piece.place} hold {first.reading.description}, and "
                f"{one.piece.place} hold {one.reading.description}. Write them all one way."
            )
    axes = [one.reading.axis for one in glimpses]
    kinds = {one.reading.axis.kind: one.piece.file.name for one in glimpses}
    numeric = {one.reading.axis.numeric: one.piece.file.name for one in glimpses}
    if len(numeric) > 1:
        raise InputError(
            f"The times in {numeric[True]} are numbers, and those in {numeric[False]} are dates. "
            f"Say what the numbers are with {named('time_format')}."
        )
    if True in numeric:
        digits = max(axis.digits for axis in axes)
        largest = max(int(abs(g.extremes).max()) * 10 ** (digits - g.reading.axis.digits) for g in glimpses)
        if any(axis.floats for axis in axes) or (digits and largest >= _EXACT_FLOAT):
            raise NeedsMemoryError("A time with over 15 digits and a fraction")
        per_second = axes[0].per_second if len({axis.per_second for axis in axes}) == 1 else 0
        return TimeAxis("decimal" if "decimal" in kinds else "integer", digits, per_second=per_second)
    if len(kinds) > 1:
        warn(
            f"{kinds['datetime']} has date-times, and {kinds['date']} has dates. A date is read as the start of its "
            f"day, or for an end as the whole day. To ignore the hours, say {named('resolution', '1d')}."
        )
    timed = [axis for axis in axes if axis.kind == "datetime"]
    return (
        replace(timed[0], zoned=any(axis.zoned for axis in timed))
        if timed
        else axes[0]
        if axes
        else TimeAxis()
    )
