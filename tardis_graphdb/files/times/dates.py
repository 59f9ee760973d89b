"""Dates and date-times as people write them. Where day and month could swap, every reading is returned."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

import polars as pl

from ...errors import InputError
from ...graph.zones import DAY, EPOCH, MICROSECOND
from ...options.files import DATE_ORDERS
from ...options.spelling import named

# English, French, German, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTH_NAMES = (
    "january janvier januar janner enero janeiro gennaio januari",
    "february fevrier februar febrero fevereiro febbraio februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juin juni junio junho giugno",
    "july juillet juli julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october octobre oktober octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dezembro dicembre",
)
_FILLERS = re.compile(
    r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b|(?<=\d)(st|nd|rd|th|er)\b|\b(of|de|at)\b|[年月日년월일]"
)
_CLOCK = (
    r"(?i)(?:[T\s,_:](?P<hour>[0-9]{1,2})[:h](?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]+))?)?)"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>Z|UTC|GMT)?\s*"
    r"(?:(?P<sign>[-+−])(?P<hours>[0-9]{1,2})(?::?(?P<minutes>[0-9]{2}))?(?:\[[\w/+-]+\])?)?$"
)
_ISO_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_ISO_CLOCKS = {
    "": "",
    "[0-9]{2}:[0-9]{2}": "%H:%M",
    "[0-9]{2}:[0-9]{2}:[0-5][0-9]": "%H:%M:%S",
    r"[0-9]{2}:[0-9]{2}:[0-5][0-9](\.[0-9]{1,9})?": "%H:%M:%S%.f",
}
_ISO_ZONES = {"": "", "Z": "Z", "[-+][0-9]{2}:[0-9]{2}": "%:z"}
FIRST, LAST = ((moment - EPOCH) // MICROSECOND for moment in (datetime.min, datetime.max))


@dataclass(frozen=True)
class Parsed:
    """Cells under each reading: numbers, or microseconds since 1970, with null where it does not fit.

    ``timed`` marks the cells with a time of day, ``zoned`` those that are instants rather than wall-clock
    times, and ``open_order`` those whose spelling leaves the order of day and month open.
    """

    readings: dict[str, pl.Series]
    timed: pl.Series | bool = False
    zoned: pl.Series | bool = False
    open_order: pl.Series | bool = False


def _month(word: str) -> int:
    found = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) > 2 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else 0


def _days(year: str, month: str | int, day: str) -> int | None:
    """Days since 1970. Two-digit years run from 1969 to 2068, as in POSIX."""
    if len(year) in (2, 4) and len(day) <= 2 and len(str(month)) <= 2:
        with suppress(ValueError):
            number = int(year) if len(year) == 4 else (int(year) - 69) % 100 + 1969
            return (date(number, int(month), int(day)) - EPOCH.date()).days
    return None


@lru_cache(maxsize=65_536)
def day_readings(text: str) -> tuple[int | None, int | None, int | None, bool]:
    """The day as day-first, month-first and year-first, and whether the spelling leaves that open.

    >>> day_readings("2/1/1970"), day_readings("2 Jan 1970")
    ((1, 31, None, True), (1, 1, 1, False))
    """
    text = unicodedata.normalize("NFKD", text.casefold()) if len(text) < 60 else ""
    text = _FILLERS.sub(" ", unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))).strip(" ,.")
    with suppress(ValueError):
        if re.fullmatch(r"[0-9]{4}-?w[0-9]{2}(-?[1-7])?", text):
            week = (date.fromisoformat(text.upper()) - EPOCH.date()).days
            return week, week, week, False
    found = (
        re.fullmatch(r"([0-9]{1,2})([0-9]{2})((?:19|20)[0-9]{2})", text)
        or re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text)
        or re.fullmatch(r"([0-9]++|[a-z]++)[-/., ]*([0-9]++|[a-z]++)[-/., ]*([0-9]++)", text)
    )
    if found is None:
        return None, None, None, False
    first, second, third = found.groups()
    if first.isalpha():
        day = _days(third, _month(first), second)
    elif len(first) == 4:
        day = _days(first, _month(second) if second.isalpha() else second, third)
    elif second.isalpha():
        day = _days(third, _month(second), first)
    elif len(third) == 4 and not ("1800" <= third <= "2200" or third in ("2999", "9999")):
        day = None  # a code, such as a holding's 12/10/1100
    else:
        return _days(third, second, first), _days(third, first, second), _days(first, second, third), True
    return day, day, day, False


def read_dates(text: pl.Series) -> Parsed:
    """Trimmed, non-empty cells under each of the date orders."""
    return _plain_iso(text) or _spelt_out(text)


def _plain_iso(text: pl.Series) -> Parsed | None:
    """The quick way, for cells that all share one ISO layout."""
    first = text[0]
    between = first[10:11] if first[10:11] in "T " else "T"
    for zone, zone_format in _ISO_ZONES.items():
        for clock, clock_format in _ISO_CLOCKS.items():
            pattern = f"^{_ISO_DAY}{between}{clock}{zone}$"
            if bool(clock) == bool(between) and re.match(pattern, first) and text.str.contains(pattern).all():
                layout = f"%Y-%m-%d{between}{clock_format}{zone_format}"
                micros = text.str.to_datetime(
                    layout, time_unit="us", strict=False, cache=not clock
                ).to_physical()
                if not micros.has_nulls() and micros.is_between(FIRST, LAST).all() and (clock or not zone):
                    return Parsed(dict.fromkeys(DATE_ORDERS, micros), bool(clock), bool(zone))
    return None


def _spelt_out(text: pl.Series) -> Parsed:
    """Split each distinct cell into day and clock. Days are few, so Python reads them."""
    cells = text.to_frame("text")
    spelt = pl.col("text").str.replace(r"^([0-9-]{8,10})T([0-9]{2})([0-9]{2})([0-9]{2})", "${1}T$2:$3:$4")
    spelt = spelt.str.replace(r"^([0-9-]{8,10})T([0-9]{2})([0-9]{2})", "${1}T$2:$3")
    distinct = (
        cells.unique().with_columns(spelt=spelt).with_columns(clock=pl.col("spelt").str.extract(_CLOCK, 0))
    )
    distinct = distinct.with_columns(day=pl.col("spelt").str.strip_suffix(pl.col("clock").fill_null("")))
    days = pl.DataFrame(
        [(day, *day_readings(day)) for day in distinct["day"].unique()],
        schema={"day": pl.String, **dict.fromkeys(DATE_ORDERS, pl.Int64), "open": pl.Boolean},
        orient="row",
    )
    distinct = distinct.join(days, "day").join(
        _clocks(distinct["clock"].drop_nulls().unique()), "clock", "left"
    )
    timed = pl.col("clock").is_not_null()
    micros = [pl.col(order) * DAY + pl.when(timed).then("micros").otherwise(0) for order in DATE_ORDERS]
    micros = [pl.when(moment.is_between(FIRST, LAST)).then(moment) for moment in micros]
    distinct = distinct.select("text", "open", pl.col("zoned").fill_null(False), *micros, timed=timed)
    cells = cells.join(distinct, "text", "left", maintain_order="left")
    return Parsed(
        {order: cells[order] for order in DATE_ORDERS}, cells["timed"], cells["zoned"], cells["open"]
    )


def _clocks(clocks: pl.Series) -> pl.DataFrame:
    """Each time of day in microseconds, less its offset if it has one. Null if there is no such time."""
    parts = clocks.str.extract_groups(_CLOCK).struct.unnest().with_columns(clocks)
    hour, minute, second, hours, minutes = (
        pl.col(name).cast(pl.Int64).fill_null(0) for name in ("hour", "minute", "second", "hours", "minutes")
    )
    fraction = pl.col("part").fill_null("").str.pad_end(6, "0").str.head(6).cast(pl.Int64)
    half = pl.col("half").str.to_lowercase()
    on_dial = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p").cast(pl.Int64))
    micros = (on_dial * 3600 + minute * 60 + second) * 1_000_000 + fraction
    offset = (hours * 60 + minutes) * pl.when(pl.col("sign") == "+").then(60_000_000).otherwise(-60_000_000)
    exists = (micros <= DAY) & (minute < 60) & (second < 60) & (half.is_null() | (hour <= 12))
    exists &= (hours <= 18) & (minutes < 60)
    return parts.select(
        "clock",
        micros=pl.when(exists).then(micros - offset),
        zoned=pl.col("utc").is_not_null() | pl.col("sign").is_not_null(),
    )


def read_pattern(text: pl.Series, pattern: str) -> Parsed:
    """Cells that follow a strptime pattern."""
    micros: dict[str, int | None] = {}
    whole, tail = _completed(pattern)
    for cell in text.unique(maintain_order=True):
        try:
            moment = datetime.strptime(cell + tail, whole)
        except re.error:
            raise InputError(f"{named('time_format', pattern)} names a field twice. Correct it.") from None
        except ValueError:
            break  # the first cell that does not fit is the one to report
        if cell.isdigit() and len(cell + tail) != len(moment.strftime(whole)):
            break  # 1032024 has lost a zero, and would pass for 10 March
        micros[cell] = (
            moment.replace(tzinfo=None) - EPOCH - (moment.utcoffset() or timedelta())
        ) // MICROSECOND
    values = text.replace_strict(micros, default=None, return_dtype=pl.Int64)
    return Parsed({pattern: values}, _uses(pattern, "HIMSfXcz"), _uses(pattern, "zZ"))


def _completed(pattern: str) -> tuple[str, str]:
    """A pattern, and a tail for each cell, under which strptime uses every field. It drops some in silence."""
    for fields, needs, what in (
        ("d", "mbBcx", "a day but no month, %m"),
        ("M", "HI", "minutes, %M, but no hour"),
    ):
        if _uses(pattern, fields) and not _uses(pattern, needs):
            raise InputError(f"{named('time_format', pattern)} has {what}. Correct it.")
    if _uses(pattern, "p"):
        pattern = pattern.replace("%H", "%I")
    elif _uses(pattern, "I"):
        raise InputError(
            f"{named('time_format', pattern)} has hours to 12, %I, but no %p. For hours to 24, write %H."
        )
    if not _uses(pattern, "UVW") or _uses(pattern, "dj"):
        return pattern, ""
    pattern = pattern.replace("%Y", "%G") if _uses(pattern, "V") else pattern
    if _uses(pattern, "aAuw"):
        return pattern, ""
    return f"{pattern} %w", " 0" if _uses(pattern, "U") else " 1"  # the week's first day


def _uses(pattern: str, fields: Sequence[str]) -> bool:
    return any(field in fields for field in re.findall("%:?(.)", pattern))
