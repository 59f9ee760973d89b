"""Between instants and the wall clock of a time zone, in microseconds since 1970."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np

from ..errors import InputError, counted, suggestion, warn

DAY = 86_400_000_000
MICROSECOND = timedelta(microseconds=1)
EPOCH = datetime(1970, 1, 1)
# A day inside Python's years 1 to 9999, so that any offset can be added.
_FIRST, _LAST = ((moment - EPOCH) // MICROSECOND for moment in (datetime(1, 1, 3), datetime(9999, 12, 29)))


def zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = suggestion(name, available_timezones()) or " Use a name such as Europe/London."
        raise InputError(f"There is no time zone {name!r}.{hint}") from None


def _offsets(micros: np.ndarray, offset_at: Callable[[datetime], timedelta | None]) -> np.ndarray:
    """The zone's offset at each time, asked once a day except on days when the clocks change."""

    def ask(times: np.ndarray) -> np.ndarray:
        moments = np.clip(times, _FIRST, _LAST).astype("datetime64[us]").tolist()
        return np.array([(offset_at(moment) or timedelta()) // MICROSECOND for moment in moments], np.int64)

    if not len(micros):
        return micros
    first = micros.min() // DAY
    which = micros // DAY - first
    occurs = np.bincount(which) > 0
    days, which = np.flatnonzero(occurs) + first, (np.cumsum(occurs) - 1)[which]
    morning, night = ask(days * DAY), ask(days * DAY + DAY - 1)
    offsets = morning[which]
    changing = (morning != night)[which]
    offsets[changing] = ask(micros[changing])
    return offsets


def to_instants(wall: np.ndarray, timezone: str, *, quiet: bool = False) -> np.ndarray:
    """Read wall-clock times in a zone.

    A time that a clock change repeats or skips is read with the offset from before the change, and
    unless ``quiet`` a warning counts such times.
    """
    if timezone == "UTC":
        return wall
    tz = zone(timezone)
    before = _offsets(wall, tz.utcoffset)
    if not quiet:
        unclear = wall[before != _offsets(wall, lambda moment: tz.utcoffset(moment.replace(fold=1)))]
        if len(unclear):
            warn(
                f"A clock change in {timezone} repeats or skips {counted(len(unclear), 'time')}, such as "
                f"{EPOCH + int(unclear.min()) * MICROSECOND}. Such times are read with the offset from "
                "before the change. Write them with their offset to settle it."
            )
    return wall - before


def to_wall(instants: np.ndarray, timezone: str) -> np.ndarray:
    """What the zone's clocks showed at each instant."""
    if timezone == "UTC":
        return instants
    tz = zone(timezone)
    return instants + _offsets(instants, lambda utc: utc.replace(tzinfo=UTC).astimezone(tz).utcoffset())
