"""The time axis: the data's own times on one side, whole-number ticks on the other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from ..errors import InputError, warn
from ..options.spelling import named
from ..options.values import Time, as_time
from .zones import DAY, EPOCH, MICROSECOND, to_instants, to_wall, zone

TimeKind = Literal["integer", "decimal", "date", "datetime"]

MAX_TICK = 2**61
"""Ticks stay below this in size, which leaves room to add durations in 64 bits."""
FOREVER = 2**62
"""Later than any tick: the end of a contact that is still going on, or no deadline."""

_EXACT_FLOAT = 2**51
_LEAST_DIGITS = 6


@dataclass(frozen=True)
class TimeAxis:
    """What a tick is: 1, ``10**-digits``, a day since 1970, or a microsecond since 1970 in UTC.

    ``zoned`` is false for date-times that came without a zone: they were read in ``timezone``, and are
    given back without one. ``floats`` holds decimals that have more digits than a tick. ``unit`` is that of
    numeric times, if the data says it. ``per_second`` is 1 or 1000 for numbers that look like Unix times.
    """

    kind: TimeKind = "integer"
    digits: int = 0
    timezone: str = "UTC"
    zoned: bool = True
    floats: dict[int, float] = field(default_factory=dict, compare=False, repr=False)
    unit: str | None = field(default=None, compare=False)
    per_second: int = field(default=0, compare=False)

    @property
    def numeric(self) -> bool:
        return self.kind in ("integer", "decimal")

    def values(self, ticks: np.ndarray) -> list[Time]:
        """Ticks as times of the data's own type."""
        if self.kind == "integer":
            return ticks.tolist()
        if self.kind == "decimal":
            return [self.floats.get(tick, tick / 10**self.digits) for tick in ticks.tolist()]
        if self.kind == "date":
            return ticks.astype("datetime64[D]").tolist()
        if not self.zoned:
            return to_wall(ticks, self.timezone).astype("datetime64[us]").tolist()
        tz = zone(self.timezone)
        return [utc.replace(tzinfo=UTC).astimezone(tz) for utc in ticks.astype("datetime64[us]").tolist()]

    def value(self, tick: int) -> Time:
        return self.values(np.array([tick], np.int64))[0]

    def bound(self, value: object, name: str, *, upper: bool) -> int:
        """The last tick up to a time if ``upper``, else the first from it. A date spans its whole day."""
        time = as_time(value, numeric=self.numeric)
        if self.per_second and isinstance(time, date):
            unit, form = ("seconds", "unix") if self.per_second == 1 else ("milliseconds", "unix-ms")
            warn(
                f"The contacts' times are read as Unix {unit}, to compare them with dates. "
                f"To settle it, say {named('time_format', form)}."
            )
            instant = TimeAxis("datetime", timezone=self.timezone).bound(time, name, upper=upper)
            ticks = Fraction(instant * self.per_second, 10**6) * Fraction(10) ** self.digits
            return math.floor(ticks) if upper else math.ceil(ticks)
        if self.numeric and time is not None and not isinstance(time, date):
            exact = time if isinstance(time, int) else Fraction(str(time))
            exact *= 10**self.digits if self.digits >= 0 else Fraction(1, 10**-self.digits)
            tick = round(exact) if self.floats else math.floor(exact) if upper else math.ceil(exact)
            return max(-MAX_TICK, min(MAX_TICK, tick))
        if self.numeric:
            raise InputError(
                f"{name} is {str(value)!r}, but the contacts' times are numbers. Give a number, "
                f"or read the contacts' times as dates with {named('time_format')}."
            )
        if not isinstance(time, date):
            raise InputError(
                f"{name} is {str(value)!r}, but the contacts' times are dates. Write an ISO date or "
                "date-time, such as 2024-03-01 or 2024-03-01T14:30."
            )
        if not isinstance(time, datetime):
            day = (time - EPOCH.date()).days
            return day if self.kind == "date" else self.midnight(day + upper) - upper
        micros = np.array([_micros(time)])
        if self.kind == "date":
            return int((to_wall(micros, self.timezone) if time.tzinfo else micros)[0]) // DAY
        return int((micros if time.tzinfo else to_instants(micros, self.timezone))[0])

    def midnight(self, day: int) -> int:
        """The instant at which a day, counted from 1970, starts in the axis's zone."""
        return int(to_instants(np.array([day * DAY]), self.timezone, quiet=True)[0])


def _micros(moment: datetime) -> int:
    """Microseconds since 1970: of the instant, or of the wall clock if there is no zone."""
    return (moment.replace(tzinfo=None) - EPOCH - (moment.utcoffset() or timedelta())) // MICROSECOND


def encode_numbers(values: np.ndarray) -> tuple[np.ndarray, TimeAxis]:
    """Integers or finite floats as ticks. Decimals get millionths, or as many more digits as they need.

    >>> encode_numbers(np.array([0.1, 2.5]))[0].tolist()
    [100000, 2500000]
    """
    least, most = (values.min().item(), values.max().item()) if len(values) else (0, 0)
    largest = max(abs(least), abs(most))
    per_second = next((n for n in (1, 1000) if n * 10**8 <= least <= most < n * 10**10), 0)
    if not largest < MAX_TICK:
        raise InputError(f"The time {largest} is too large: the limit is 2**61. Use a coarser unit.")
    if values.dtype.kind != "f":
        return values.astype(np.int64, copy=False), TimeAxis(per_second=per_second)
    digits = _LEAST_DIGITS
    while largest * 10**digits < _EXACT_FLOAT and digits < 22:
        ticks = np.round(values * 10**digits)
        if (ticks / 10**digits == values).all():
            return ticks.astype(np.int64), TimeAxis("decimal", digits, per_second=per_second)
        digits += 1
    digits = min(math.floor(math.log10(MAX_TICK) - math.log10(largest)), 300)
    distinct, which = np.unique(values, return_inverse=True)
    floats = {round(Decimal(repr(value)).scaleb(digits)): value for value in distinct.tolist()}
    if len(floats) < len(distinct):
        raise InputError("The times differ in more than 18 significant digits. Round them, or use ranks.")
    return np.array(list(floats), np.int64)[which], TimeAxis(
        "decimal", digits, floats=floats, per_second=per_second
    )


def encode_times(values: Sequence[object], timezone: str = "UTC") -> tuple[np.ndarray, TimeAxis]:
    """Python numbers, dates, date-times or ISO texts as ticks. A mixture of kinds is refused."""
    zone(timezone)
    times: list[Any] = [value if type(value) is int else as_time(value) for value in values]
    examples: dict[str, Time] = {}
    for time in {type(time): time for time in times}.values():
        if time is None:
            raise InputError(
                f"{values[times.index(None)]!r} is not a time. Use numbers, dates, date-times or ISO text."
            )
        kind = (
            "date-times" if isinstance(time, datetime) else "dates" if isinstance(time, date) else "numbers"
        )
        examples[kind] = time
    if len(examples) > 1:
        mixture = " and ".join(f"{kind} ({example})" for kind, example in examples.items())
        raise InputError(f"The times mix {mixture}. Give them all one type.")
    if "dates" in examples:
        days = np.array([time.toordinal() for time in times], np.int64) - EPOCH.toordinal()
        return days, TimeAxis("date", timezone=timezone)
    if "date-times" in examples:
        ticks = np.array([_micros(time) for time in times], np.int64)
        local = np.array([time.tzinfo is None for time in times])
        ticks[local] = to_instants(ticks[local], timezone)
        return ticks, TimeAxis("datetime", timezone=timezone, zoned=not local.all())
    whole = all(type(time) is int and abs(time) < MAX_TICK for time in times)
    return encode_numbers(np.array(times, np.int64 if whole else np.float64))
