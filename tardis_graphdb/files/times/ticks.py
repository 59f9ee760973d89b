"""From the times of contacts to ticks on one axis."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from ...errors import InputError, warn
from ...graph.axis import FOREVER, TimeAxis, encode_numbers
from ...graph.zones import DAY, to_instants
from ...options.analysis import Analysis
from ...options.files import DATE_ORDERS
from ...options.spelling import named
from ...options.values import as_number
from .column import TimeReader, Times, compact_dates
from .dates import day_readings

_DURATIONS = ("latency", "infectious", "linger", "resolution", "last", "window", "step")
_DATED_NAME = re.compile(r"(?i)(?<!up)(?<!candi)date|datum|fecha|ymd|dmy|yyyy")
_ARRIVAL = re.compile(r"(?i)admi|arriv|check.?in|entry|start|begin")


class ContactTimes:
    """Collects the starts, and the ends if there are any.

    ``where`` names the columns in messages, and ``title`` is the name of the starts'. ``kept`` says that the
    graph will serve later analyses, with options that are not known yet. Unless the table is ``alone``, a
    time format that does not fit is taken to be another's. After :meth:`finish`, ``description``
    says how the times were read, and ``order`` is the order of day and month if the cells needed one.
    """

    def __init__(
        self,
        where: str,
        title: str,
        analysis: Analysis,
        *,
        unit: str = "row",
        semicolons: bool = False,
        kept: bool = False,
        alone: bool = True,
    ) -> None:
        self.where, self.title, self.analysis, self.kept = where, title, analysis, kept
        self.description = self.order = ""
        self._reader = TimeReader(
            where, unit, analysis.time_format, analysis.decimal, semicolons=semicolons, columns=2
        )
        self._closed: list[np.ndarray] = []
        self._may_misfit, self._typed = not alone and analysis.time_format is not None, False

    def add(self, start: pl.Series, end: pl.Series | None, lines: np.ndarray | None) -> None:
        """Take cells from ``present``. Only ends may be null."""
        if self._may_misfit and len(start):
            self._may_misfit = False
            self._drop_a_format_meant_for_another_table(start.head(1))
        self._reader.add(start, lines)
        if end is not None:
            self._typed = end.dtype == pl.Datetime
            self._closed.append(end.is_not_null().to_numpy())
            self._reader.add(end.drop_nulls(), None if lines is None else lines[self._closed[-1]], column=1)

    def _drop_a_format_meant_for_another_table(self, first: pl.Series) -> None:
        try:
            trial = self._reader.another(self._reader.form)
            trial.add(first, None)
            trial.finish()
        except InputError:
            self._reader = self._reader.another(None)

    def finish(self) -> tuple[np.ndarray, np.ndarray | None, TimeAxis]:
        starts, ends = self._reader.finish()
        form = self._reader.form
        if not starts.calendar and form is None and not self.analysis.time_unit and len(starts.values):
            if self._mean_dates(starts, ends):
                starts, ends, form = (
                    compact_dates(starts.values)[0],
                    compact_dates(ends.values)[0],
                    "yyyymmdd",
                )
            elif _end_in_years(starts.values):
                starts, ends = self._years_last(starts, ends)
            else:
                self._mind_numbered_dates(starts.values)
        start, closed, axis = self._moments(starts, ends) if starts.calendar else _numbers(starts, ends)
        self.description = self._describe(axis, form)
        self.order = self._reader.reading if self._reader.reading in DATE_ORDERS else ""
        if not self._closed:
            return start, None, axis
        end = np.full(len(start), FOREVER)
        end[np.concatenate(self._closed)] = closed
        return start, end, axis

    def _mean_dates(self, starts: Times, ends: Times) -> bool:
        """Whether numbers that all spell YYYYMMDD are dates. They order alike, but subtract differently."""
        analysis, numbers = self.analysis, starts.values
        if not 19_000_000 < numbers[0] < 21 * 10**12:
            return False
        if not all(compact_dates(sample)[1].all() for sample in (numbers[:1], numbers, ends.values)):
            return False
        durations = [value for name in _DURATIONS if (value := getattr(analysis, name)) is not None]
        bounds = [value for value in (analysis.since, analysis.until) if value is not None]
        if _DATED_NAME.search(self.title) or any(as_number(value) is None for value in durations + bounds):
            return True
        doubt = f"{self.where} has numbers such as {int(numbers[0])}, and all of them could be dates"
        choice = f"{named('time_format', 'yyyymmdd')} or {named('time_format', 'number')}"
        if durations or self.kept or self._closed or analysis.node_times_used() or analysis.tests is not None:
            raise InputError(f"{doubt}. That changes how far apart they are, so say which: {choice}.")
        warn(f"{doubt}. They are kept as numbers, which have the same order. To settle it, say {choice}.")
        return False

    def _years_last(self, starts: Times, ends: Times) -> tuple[Times, Times]:
        """Numbers such as 28022024, which are in no useful order as numbers."""
        if not _DATED_NAME.search(self.title) and len(np.unique(starts.values)) < 5:
            raise InputError(
                f"{self.where} has numbers such as {starts.values[0]}, and all of them could be dates. Say which: "
                f"{named('time_format', 'day-first')}, month-first or number."
            )
        self._reader = self._reader.another(None)
        self._reader.numeric = False
        for column, times in enumerate((starts, ends)):
            self._reader.add(pl.Series(times.values).cast(pl.Int64).cast(pl.String), None, column)
        starts, ends = self._reader.finish()
        return starts, ends

    def _moments(self, starts: Times, ends: Times) -> tuple[np.ndarray, np.ndarray, TimeAxis]:
        timezone = self.analysis.timezone or "UTC"
        if (
            self._typed
            and not np.any(ends.zoned)
            and not (ends.values % DAY).any()
            and (starts.values % DAY).any()
        ):
            ends = replace(ends, timed=False)  # pandas has no type for dates
        used = [times for times in (starts, ends) if len(times.values)]
        if not any(np.any(times.timed) for times in used):
            return starts.values // DAY, ends.values // DAY, TimeAxis("date", timezone=timezone)
        mixed = [ends] if self._reader.form == "excel" else used
        if bare := sum(
            np.count_nonzero(~np.broadcast_to(times.timed, times.values.shape)) for times in mixed
        ):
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

    def _mind_numbered_dates(self, numbers: np.ndarray) -> None:
        dated, least, most = _DATED_NAME.search(self.title), numbers.min(), numbers.max()
        kept = f"{self.where} has numbers such as {numbers[0]}, which are kept as numbers."
        if 30_000 < least <= most < 60_000 and (
            dated or (_ARRIVAL.search(self.title) and most - least < 4000)
        ):
            warn(f"{kept} If they are a spreadsheet's dates, say {named('time_format', 'excel')}.")
        elif dated and numbers.dtype.kind == "f" and 1 < least <= most < 32:
            warn(f"{kept} If they are days and months, they are in the wrong order: add the year.")
        elif (
            10_100 <= least <= most < 10**6 and numbers.dtype.kind == "i" and (dated or most - least > 10**5)
        ):
            pairs = (
                re.sub(r"(..)(..)(..)", r"\1-\2-\3", f"{number:06}")
                for number in np.unique(numbers[:: len(numbers) // 1000 + 1])
            )
            if all(set(day_readings(text)[:3]) != {None} for text in pairs):
                warn(f"{kept} If they are dates, give their layout, as in {named('time_format', '%d%m%y')}.")

    def _describe(self, axis: TimeAxis, form: str | None) -> str:
        reading = self._reader.reading
        if axis.numeric:
            return "integers" if axis.kind == "integer" else "decimals" + " with a comma" * bool(reading)
        kind = "dates" if axis.kind == "date" else "date-times"
        zone = f" in {axis.timezone}" if kind == "date-times" and not axis.zoned else ""
        return f"{form or reading} {kind}{zone}".strip()


def _end_in_years(numbers: np.ndarray) -> bool:
    """Whether every number spells a day, a month and a year of four digits, and they are not just close together."""

    def fit(some: np.ndarray) -> bool:
        first, second, year = some // 10**6, some // 10**4 % 100, some % 10**4
        low, high = np.minimum(first, second), np.maximum(first, second)
        return bool(((low >= 1) & (low <= 12) & (high <= 31) & (year >= 1950) & (year < 2100)).all())

    return numbers.dtype.kind == "i" and fit(numbers[:100]) and fit(numbers) and np.ptp(numbers) >= 10**4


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
