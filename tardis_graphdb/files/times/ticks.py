"""From the time columns of a table of contacts to ticks on one axis."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ...errors import InputError, warn
from ...graph.axis import FOREVER, TimeAxis, encode_numbers
from ...graph.zones import DAY, to_instants
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import as_number
from ..roles import Roles
from ..table import Batch, Table, clipped
from .column import TimeReader, Times, compact_dates, present

_DURATIONS = ("latency", "infectious", "resolution", "last", "window", "step")
_DATED_NAME = re.compile(r"(?i)(?<!up)(?<!candi)date|datum|fecha|ymd|yyyy")


def time_cells(batch: Batch, positions: Sequence[int]) -> pl.Series:
    """One column of times, or a date and an hour joined. Blanks are null."""
    first = present(batch[positions[0]])
    if len(positions) == 1:
        return first
    day, hour = first.cast(pl.String), present(batch[positions[1]].cast(pl.String))
    return (day + " " + hour).fill_null(day)


class ContactTimes:
    """Collects the starts, and the ends if there are any. ``description`` says how they were read."""

    def __init__(self, table: Table, roles: Roles, analysis: Analysis, *, kept: bool) -> None:
        """``kept`` says that the graph will serve later analyses, with options that are not known yet."""
        self.table, self.roles, self.analysis, self.kept = table, roles, analysis, kept
        self.titles = ["+".join(map(table.title, role)) for role in (roles.time, roles.end) if role]
        self.where = f"Column {' or '.join(map(repr, self.titles))} of {table.name}"
        self.description = ""
        self._reader = TimeReader(
            self.where,
            table.unit,
            analysis.time_format,
            analysis.decimal,
            semicolons=table.semicolons,
            columns=2,
        )
        if len(roles.time) > 1 and analysis.time_format is None:
            self._reader.numeric = False  # 1 and 234 must not join into 1 234
        self._closed: list[np.ndarray] = [np.empty(0, bool)]

    def add(self, start: pl.Series, batch: Batch) -> None:
        self._reader.add(start, batch.lines)
        if self.roles.end:
            end = time_cells(batch, self.roles.end)
            self._closed.append(end.is_not_null().to_numpy())
            self._reader.add(end.drop_nulls(), batch.lines[self._closed[-1]], column=1)

    def finish(self) -> tuple[np.ndarray, np.ndarray | None, TimeAxis]:
        starts, ends = self._reader.finish()
        form = self._reader.form
        if not starts.calendar and form is None and self._mean_dates(starts, ends):
            starts, ends, form = compact_dates(starts.values)[0], compact_dates(ends.values)[0], "yyyymmdd"
        start, closed, axis = self._moments(starts, ends) if starts.calendar else _numbers(starts, ends)
        if axis.numeric and form is None and not self.analysis.time_unit:
            self._mind_serial_dates(starts.values)
        self.description = self._describe(axis, form)
        if not self.roles.end:
            return start, None, axis
        end = np.full(len(start), FOREVER)
        end[np.concatenate(self._closed)] = closed
        return start, end, axis

    def _mean_dates(self, starts: Times, ends: Times) -> bool:
        """Whether numbers that all spell YYYYMMDD are dates. They order alike, but subtract differently."""
        analysis, numbers = self.analysis, starts.values
        samples = (numbers[:1], numbers, ends.values)
        if analysis.time_unit or not len(numbers) or not 19_000_000 < numbers[0] < 21 * 10**12:
            return False
        if not all(compact_dates(sample)[1].all() for sample in samples):
            return False
        durations = [value for name in _DURATIONS if (value := getattr(analysis, name)) is not None]
        bounds = [value for value in (analysis.since, analysis.until) if value is not None]
        if _DATED_NAME.search(self.titles[0]) or any(
            as_number(value) is None for value in durations + bounds
        ):
            return True
        doubt = f"{self.where} has numbers such as {int(numbers[0])}, and all of them could be dates"
        choice = f"{named('time_format', 'yyyymmdd')} or {named('time_format', 'number')}"
        if durations or self.kept or self.roles.end or analysis.deadline or analysis.earliest:
            raise InputError(f"{doubt}. That changes how far apart they are, so say which: {choice}.")
        warn(f"{doubt}. They are kept as numbers, which have the same order. To settle it, say {choice}.")
        return False

    def _moments(self, starts: Times, ends: Times) -> tuple[np.ndarray, np.ndarray, TimeAxis]:
        timezone = self.analysis.timezone or "UTC"
        used = [times for times in (starts, ends) if len(times.values)]
        if not any(np.any(times.timed) for times in used):
            self._mind_unused_hours()
            return starts.values // DAY, ends.values // DAY, TimeAxis("date", timezone=timezone)
        bare = sum(np.count_nonzero(~np.broadcast_to(times.timed, times.values.shape)) for times in used)
        if bare and self._reader.form != "excel":
            warn(
                f"{self.where} mixes date-times with dates ({bare:,} of them). A date is read as the start of "
                f"its day, or for an end as the whole day. To ignore the hours, say {named('resolution', '1d')}."
            )
            ends = Times(ends.values + np.where(ends.timed, 0, DAY - 1), True, True, ends.zoned)
        zoned = any(np.any(times.zoned) for times in used)
        return (
            _instants(starts, timezone),
            _instants(ends, timezone),
            TimeAxis("datetime", 0, timezone, zoned),
        )

    def _mind_serial_dates(self, numbers: np.ndarray) -> None:
        if (
            _DATED_NAME.search(self.titles[0])
            and len(numbers)
            and 30_000 < numbers.min() <= numbers.max() < 60_000
        ):
            warn(
                f"{self.where} has numbers such as {numbers[0]}, which are kept as numbers. "
                f"If they are a spreadsheet's dates, say {named('time_format', 'excel')}."
            )

    def _mind_unused_hours(self) -> None:
        after, row = self.roles.time[-1] + 1, self.table.first_row
        if after < len(row) and after not in self.roles.positions() and re.match(r" *\d\d?:\d\d", row[after]):
            warn(
                f"The hours in column {self.table.title(after)!r}, such as {clipped(row[after])}, are not used. "
                f"To use them, say {named('time', self.titles[0] + '+' + self.table.title(after))}."
            )

    def _describe(self, axis: TimeAxis, form: str | None) -> str:
        reading = self._reader.reading
        if axis.numeric:
            return "integers" if axis.kind == "integer" else "decimals" + " with a comma" * bool(reading)
        kind = "dates" if axis.kind == "date" else "date-times"
        zone = f" in {axis.timezone}" if kind == "date-times" and not axis.zoned else ""
        return f"{form or reading} {kind}{zone}".strip()


def _numbers(starts: Times, ends: Times) -> tuple[np.ndarray, np.ndarray, TimeAxis]:
    start, end = starts.values, ends.values
    if not len(end):
        ticks, axis = encode_numbers(start)
        return ticks, end, axis
    if start.dtype.kind != "f" and not (end % 1).any() and abs(end).max() < 2**62:
        end = end.astype(np.int64)  # pandas writes 3.0 in a column that has blanks
    ticks, axis = encode_numbers(np.concatenate([start, end]))
    return ticks[: len(start)], ticks[len(start) :], axis


def _instants(times: Times, timezone: str) -> np.ndarray:
    if not np.any(times.zoned):
        return to_instants(times.values, timezone)
    local = ~np.broadcast_to(times.zoned, times.values.shape)
    times.values[local] = to_instants(times.values[local], timezone)
    return times.values
