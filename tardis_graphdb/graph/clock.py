"""Durations, the window and the resolution: from the axis's ticks to the steps that the algorithms count."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from fractions import Fraction

import numpy as np

from ..errors import InputError, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import MICROSECONDS, Time, as_microseconds, as_number, as_time
from .axis import FOREVER, MAX_TICK, TimeAxis
from .zones import DAY, to_instants, to_wall


def duration_ticks(value: object, name: str, axis: TimeAxis, unit: str | None = None) -> int:
    """A duration in ticks. ``unit`` is that of numeric times. A bare number on dates counts days.

    >>> duration_ticks("1d12h", "latency", TimeAxis(), unit="h")
    36
    """
    number, micros = as_number(value), as_microseconds(value)
    if number is not None:
        if axis.kind == "datetime" and number:
            raise InputError(
                f"{named(name, value)} needs a unit on date-times, as in {value}s, {value}h or {value}d."
            )
        ticks = Fraction(number) * Fraction(10) ** axis.digits
    elif micros is None:
        raise InputError(
            f"{named(name)} is {str(value)!r}, which is not a duration. Write a number, "
            "or numbers with s, min, h, d or w, as in 36h or 1d12h."
        )
    elif not axis.numeric:
        ticks = micros / (DAY if axis.kind == "date" else 1)
    elif unit:
        ticks = micros / MICROSECONDS[unit] * Fraction(10) ** axis.digits
    else:
        form = named("time_format", "unix" if axis.per_second == 1 else "unix-ms")
        raise InputError(
            f"{named(name, value)} has a unit, but the times are bare numbers. Say what they count "
            f"with {named('time_unit')} (s, min, h, d), or give the duration as a number too."
            + f" They look like Unix times, which {form} reads as dates."
            * bool(axis.per_second)
        )
    if not 0 <= ticks < MAX_TICK // 2:
        raise InputError(f"{named(name)} is {value}. It must not be negative, nor longer than any time axis.")
    if ticks.denominator != 1 and not axis.floats:
        grain = {"date": "days", "datetime": "microseconds", "integer": "whole numbers"}.get(axis.kind)
        raise InputError(
            f"{named(name, value)} is finer than the times, which are in {grain or f'{axis.digits} decimals'}. "
            "Round it."
        )
    return round(ticks)


@dataclass(frozen=True)
class Clock:
    """A step is ``resolution`` ticks. Steps of whole days follow the calendar of the axis's zone."""

    axis: TimeAxis
    resolution: int = 1
    unit: str | None = None

    @classmethod
    def of(cls, axis: TimeAxis, analysis: Analysis) -> "Clock":
        if analysis.time_unit is not None and not axis.numeric:
            warn(f"{named('time_unit')} is ignored: it is for times that are numbers, and these are dates.")
        unit = analysis.time_unit or axis.unit
        if axis.per_second and any(
            isinstance(as_time(end), date) for end in (analysis.since, analysis.until)
        ):
            unit = unit or ("s" if axis.per_second == 1 else "ms")  # the window reads them so, and says it
        if analysis.resolution is None:
            return cls(axis, unit=unit)
        resolution = duration_ticks(analysis.resolution, "resolution", axis, unit)
        if not resolution:
            raise InputError(f"{named('resolution')} must be above zero.")
        return cls(axis, resolution, unit)

    @property
    def by_calendar(self) -> bool:
        return self.axis.kind == "datetime" and self.resolution % DAY == 0

    def steps(self, ticks: np.ndarray) -> np.ndarray:
        """The step that holds each tick."""
        if self.resolution == 1:
            return ticks
        return (to_wall(ticks, self.axis.timezone) if self.by_calendar else ticks) // self.resolution

    def ticks(self, steps: np.ndarray) -> np.ndarray:
        """The first tick of each step."""
        ticks = np.asarray(steps, np.int64) * self.resolution
        return to_instants(ticks, self.axis.timezone, quiet=True) if self.by_calendar else ticks

    def values(self, steps: np.ndarray) -> list[Time]:
        """The start of each step, in the data's own type."""
        return self.axis.values(self.ticks(steps))

    def duration(self, value: object, name: str) -> int:
        """A duration in steps."""
        steps, rest = divmod(duration_ticks(value, name, self.axis, self.unit), self.resolution)
        if rest:
            raise InputError(
                f"{named(name, value)} is not a multiple of {named('resolution')}. Change one of them."
            )
        return steps

    def span(self, text: object, name: str) -> tuple[int, int]:
        """A range of durations, ``A..B`` or ``A..``, in steps."""
        first, _, last = str(text).partition("..")
        least, most = self.duration(first, name), self.duration(last, name) if last else FOREVER
        if least > most:
            raise InputError(f"{named(name, text)} ends before it starts. Swap its ends.")
        return least, most

    def window(self, analysis: Analysis, latest: int) -> tuple[int, int]:
        """The first and last tick of the window, or ``FOREVER`` with its sign where it is open."""
        axis, since, until = self.axis, analysis.since, analysis.until
        if until is None and analysis.last is not None and not axis.numeric:
            until = datetime.now(UTC)
        first = -FOREVER if since is None else axis.bound(since, named("since"), upper=False)
        last = FOREVER if until is None else axis.bound(until, named("until"), upper=True)
        if analysis.last is not None:
            length = self.duration(analysis.last, "last") * self.resolution
            if not length:
                raise InputError(f"{named('last')} must be above zero.")
            last = latest if until is None else last
            day = as_time(until, numeric=False)
            if axis.kind == "datetime" and type(day) is date and length % DAY == 0:
                return axis.midnight((day - date(1970, 1, 1)).days + 1 - length // DAY), last
            return last - length + 1, last
        if first > last:
            raise InputError(
                f"The window is empty: {named('since', since)} is after {named('until', until)}."
            )
        return first, last
