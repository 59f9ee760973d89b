"""From the numbers and texts in which times travel to ticks on one axis."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...graph.axis import FOREVER, TimeAxis, encode_numbers, encode_times
from ...graph.zones import DAY, to_instants, zone
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import as_time, is_blank
from ..times import DATE, NUMBER, TEXT, ZONED, TimeType

Ticks = tuple[np.ndarray, np.ndarray | None, TimeAxis]


class Ends(NamedTuple):
    """Only the ``closed`` ones are known."""

    numbers: np.ndarray
    closed: np.ndarray

    def spread(self, ticks: np.ndarray) -> np.ndarray:
        """Every end, given the ticks of those that are known."""
        ends = np.full(len(self.closed), FOREVER)
        ends[self.closed] = ticks
        return ends


class TimeReader:
    """Gathers lists that :meth:`TimeType.number` made. ``form`` ends as the format in which they were read."""

    def __init__(self, kind: TimeType, analysis: Analysis) -> None:
        self.kind, self.analysis, self.timezone = kind, analysis, analysis.timezone or "UTC"
        self.form = analysis.time_format if kind in (NUMBER, TEXT) else None
        zone(self.timezone)
        self._texts: dict[str, int] = {}
        self._others: Counter[str] = Counter()
        self._examples: dict[str, Any] = {}

    def numbers(self, cells: list[Any], *, lengths: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """One list as numbers, and the mask of cells that have a time. Text is numbered as it comes."""
        known, texts = np.ones(len(cells), bool), self.kind is TEXT and not lengths
        if list in set(map(type, cells)):
            known[:] = [type(cell) is not list for cell in cells]
            for value_type, text in filter(None, (cells[i] for i in np.flatnonzero(~known))):
                self._others[value_type] += 1
                self._examples.setdefault(value_type, text)
            cells = [("" if texts else 0) if type(cell) is list else cell for cell in cells]
        if texts:
            codes = {text: self._code(text) for text in set(cells)}
            numbers = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
            return numbers, numbers >= 0
        numbers = np.array(cells) if cells else np.zeros(0, np.int64)
        return numbers, known & np.isfinite(numbers)

    def _code(self, text: str) -> int:
        return -1 if is_blank(text) else self._texts.setdefault(text, len(self._texts))

    def ticks(self, start: np.ndarray, end: Ends | None, where: str, *, lengths: bool = False) -> Ticks:
        """Numbers that :meth:`numbers` gave, as ticks. ``where`` names them in errors.

        With ``lengths`` the ends are microseconds after the starts.
        """
        if self._others:
            others = ", ".join(
                f"{count:,} of type {name.replace(' NOT NULL', '')} (such as {self._examples[name]!r})"
                for name, count in self._others.most_common()
            )
            raise InputError(
                f"The times in {where} have mixed types: beside {self.kind.plural} ({len(start):,}), "
                f"there are {others}. Give them all one type, or convert them in {named('query')}."
            )
        given = None if lengths else end
        numbers = start if given is None else np.concatenate([start, given.numbers[given.closed]])
        if (plain := self._plainly(numbers, where)) is None:
            ticks, ends, axis = self._as_a_file(start, given, where)
        else:
            ticks, axis = plain[0][: len(start)], plain[1]
            ends = None if given is None else given.spread(plain[0][len(start) :])
        if lengths and end is not None:
            ends = end.spread(ticks[end.closed] + self._in_ticks(end.numbers[end.closed], axis, where))
        dated = not axis.numeric or axis.per_second
        return ticks, ends, replace(axis, timezone=self.timezone) if dated else axis

    def _in_ticks(self, micros: np.ndarray, axis: TimeAxis, where: str) -> np.ndarray:
        if not axis.numeric:
            return micros // DAY if axis.kind == "date" else micros
        units = {"us": 1, "ms": 10**3, "s": 10**6, "min": 6 * 10**7, "h": DAY // 24, "d": DAY, "w": 7 * DAY}
        if self.analysis.time_unit is None:
            raise InputError(
                f"The times in {where} are bare numbers, and their lengths are Durations. Say what the numbers "
                f"count with {named('time_unit')}, or read them as dates with {named('time_format')}."
            )
        return (micros * 10.0**axis.digits // units[self.analysis.time_unit]).astype(np.int64)

    def _plainly(self, numbers: np.ndarray, where: str) -> tuple[np.ndarray, TimeAxis] | None:
        """Ticks, unless it takes a format to read them."""
        if self.kind is DATE:
            return numbers, TimeAxis("date")
        if self.kind not in (NUMBER, TEXT):
            zoned = self.kind is ZONED
            return numbers if zoned else to_instants(numbers, self.timezone), TimeAxis(
                "datetime", zoned=zoned
            )
        if self.form not in (None, "number"):
            return None
        if self.kind is NUMBER:
            first, last = (numbers.min().item(), numbers.max().item()) if len(numbers) else (0, 0)
            if self.form is None and mixes_units(first, last):
                warn(
                    f"The times in {where} look like a mixture of epoch seconds, such as {first}, and milliseconds, "
                    f"such as {last}. They are compared as they are, so all the seconds come first. Give them one unit."
                )
            return None if self.form is None and may_spell_dates(first, last) else encode_numbers(numbers)
        texts = list(self._texts)
        times = [as_time(text) for text in texts]
        if texts and not any(isinstance(time, date) for time in times):
            return None
        if unread := [code for code, time in enumerate(times) if time is None]:
            raise InputError(
                f"{np.isin(numbers, unread).sum():,} of the times in {where} are text that, unlike the others, is "
                f"no ISO date or date-time, such as {min(texts[code] for code in unread)!r}. "
                f"Correct them, or say how to read them with {named('time_format')}."
            )
        ticks, axis = encode_times(times, self.timezone)
        return ticks[numbers], axis

    def _as_a_file(self, start: np.ndarray, end: Ends | None, where: str) -> Ticks:
        import polars as pl

        from ...files.times.column import present
        from ...files.times.ticks import ContactTimes

        texts = present(pl.Series([*self._texts, None], dtype=pl.String))

        def column(numbers: np.ndarray) -> pl.Series:
            return texts.gather(numbers) if self.kind is TEXT else pl.Series(numbers)

        if not len(start):
            return (
                start,
                None if end is None else end.numbers,
                TimeAxis("datetime" if "unix" in str(self.form) else "date"),
            )
        times = ContactTimes(f"The time in {where}", self.analysis.time_property or "time", self.analysis)
        ends = None if end is None else column(end.numbers).scatter(np.flatnonzero(~end.closed), None)
        times.add(column(start), ends, None)
        ticks, closes, axis = times.finish()
        if self.form is None and times.description.startswith("yyyymmdd"):
            self.form = "yyyymmdd"
            warn(
                f"The times in {where} are numbers such as {column(start[:1])[0]}, which are read as dates. To "
                f"settle it, say {named('time_format', 'yyyymmdd')} or {named('time_format', 'number')}."
            )
        self.form = self.form or times.order or None
        return ticks, closes, axis


def mixes_units(first: float, last: float) -> bool:
    """Whether numbers in this range seem to be epoch seconds beside milliseconds."""
    return 10**8 <= first < 10**10 and 10**11 <= last < 10**13


def may_spell_dates(first: float, last: float) -> bool:
    """Whether numbers in this range could be dates written as digits, or a spreadsheet's."""
    return first >= 10_100 and (
        last < 10**8 or 19 * 10**10 < first <= last < 21 * 10**10 or 19 * 10**12 < first <= last < 21 * 10**12
    )
