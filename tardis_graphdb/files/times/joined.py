"""One time from several columns: a date and an hour, or a year, a month and a day."""

import re
from collections.abc import Sequence

import polars as pl

from ...errors import InputError, warn
from ...options.spelling import named
from ..table import Batch, Table, bare, clipped, words
from .column import present

_PARTS = {
    "year": "year|yr|yyyy|yy|annee|année|jahr|ano|año|anno|jaar",
    "month": "month|mon|mo|mth|mm|mois|monat|mes|mês|mese|maand",
    "week": "week|wk|semaine|woche|kw|semana",
    "day": "day|dd|jour|tag|dia|día|giorno|dag",
    "hour": "hour|hr|hh|heure|stunde|hora|ora|uur",
    "minute": "minute|min",
}
CLOCK = r"(?i)(1899-12-3[01] )?\d\d?[:h]\d\d(:\d\d[.\d]*)? ?([ap]m)?( ?[-–] ?\d\d?[:h]\d\d)?"
DATE = r"(?i)(\d{1,4}[-/. ]\w+[-/. ]\d{1,4}|\d\d[a-z]{3}\d+|[a-z]{3,9} \d\d?,? \d{4})([ T].*)?"
_HOUR = r"\d\d?(?:[:.h]\d\d)?(?: ?[ap]m)?"
_RANGE = rf"(?i)^(.*\d) (\d\d?[:.h]\d\d(?: ?[ap]m)?|\d\d? ?[ap]m) ?(?:[-–—]|to) ?({_HOUR})$"
_SAMPLE = 1000
_MIDNIGHT = r"[ T]0?0:00(:00(\.0+)?)?$"
_DAY_ZERO = r"^(1899-12-3[01]|1900-01-0[01]|1970-01-01)[ T]"


def part_named(title: str) -> tuple[str, str] | None:
    """The part of a date that a column's name tells, and the rest of the name.

    >>> part_named("Visit_Month"), part_named("birthday")
    (('month', 'visit'), None)
    """
    for part, names in _PARTS.items():
        for word in words(title):
            if re.fullmatch(names, word):
                return part, bare("".join(other for other in words(title) if other != word))
    return None


def time_cells(batch: Batch, positions: Sequence[int], table: Table) -> pl.Series:
    """One column of times, or several joined. Blanks are null, and a date without its hour stays a date."""
    if len(positions) == 1:
        return present(batch[positions[0]])
    parts = [present(_text(batch[i])) for i in positions]
    kinds = [(part_named(table.title(i)) or [None])[0] for i in positions]
    if kinds[:3] == ["year", "week", "day"]:
        parts[:3] = [parts[0] + "-W" + parts[1].str.zfill(2) + "-" + parts[2]]
    elif kinds[:2] == ["week", "day"]:
        week, day = (part.cast(pl.Int32, strict=False) for part in parts[:2])
        parts[:2] = [(7 * (week - 1) + day).cast(pl.String).fill_null(parts[0] + " " + parts[1])]
    elif len(parts) > 2 and kinds[1] != "hour" and not parts[0].str.contains(r"\d\D+\d").any():
        if set(kinds[:3]) == {"year", "month", "day"}:
            year, month, day = (parts[kinds.index(kind)] for kind in ("year", "month", "day"))
            year = year.str.replace(r"^(69|[7-9]\d)$", "19$1").str.replace(r"^(\d\d)$", "20$1")
            parts[:3] = [year, month, day]
        parts[:3] = [parts[0] + "-" + parts[1] + "-" + parts[2]]
    elif kinds[:2] == ["year", "month"]:
        parts[:2] = [parts[0] + "-" + parts[1] + "-1"]
    elif kinds[:2] == ["year", "week"]:
        parts[:2] = [parts[0] + "-W" + parts[1].str.zfill(2)]
    elif "month" in kinds:
        raise InputError(
            f"{table.where(positions)} has a month but no year. Add a column of years, and join it too."
        )
    day, *clock = parts
    if not clock:
        return day
    if kinds[1] != "hour" and day.str.contains(r"^\d{1,4}$").all() and not clock[0].str.contains(":").any():
        raise InputError(
            f"{table.where(positions)} joins two numbers. If they are a day and an hour, name the second hour."
        )
    if day.str.contains(r"^\d{1,5}$").all():
        day = _numbered_days(day)
    hour = clock[0].str.replace(_DAY_ZERO, "")
    for part in clock[1:]:
        hour = (hour + ":" + part.str.zfill(2)).fill_null(hour)
    return (day.str.replace(_MIDNIGHT, "") + " " + _clock(hour)).fill_null(day.str.replace(_MIDNIGHT, ""))


def _text(cells: pl.Series) -> pl.Series:
    text = cells.cast(pl.String)
    return text.str.strip_suffix(".0") if cells.dtype.is_float() else text


def _clock(hour: pl.Series) -> pl.Series:
    """``8``, ``830`` and ``2 pm`` with a colon. Where some have four digits, ``30`` is half past midnight."""
    if hour.str.contains(r"^\d{3,4}$").any():
        hour = hour.zip_with(~hour.str.contains(r"^\d{1,4}$").fill_null(False), hour.str.zfill(4))
    return hour.str.replace(r"^(\d\d)(\d\d)$", "$1:$2").str.replace(
        r"(?i)^(\d\d?)h?( ?[ap]\.?m\.?)?$", "$1:00$2"
    )


def _numbered_days(day: pl.Series) -> pl.Series:
    """Days of a study count from 1 January 1970, so that hours can join them. A spreadsheet's keep their dates."""
    number = day.cast(pl.Int32, strict=False)
    number = number - 25_569 * number.is_between(30_000, 60_000).cast(pl.Int32)
    return number.cast(pl.Date).cast(pl.String).fill_null(day)


def hour_ranges(cells: pl.Series, where: str, *, joined: bool) -> tuple[pl.Series, pl.Series | None]:
    """Starts, and ends if the cells are such as ``2024-03-01 09:00-11:00``. An end may be on the next day.

    Within one cell that might be an offset from UTC, but then it would be below 12:00 and seldom change.
    """
    if cells.dtype != pl.String or not (cells if joined else cells.head(_SAMPLE)).str.contains(_RANGE).any():
        return cells, None
    day, first, last = cells.str.extract_groups(_RANGE).struct.unnest()
    first, last = (_clock(hour.str.replace(r"[.h](\d\d)", ":$1")) for hour in (first, last))
    example = clipped(cells.filter(day.is_not_null())[0])
    known = last.drop_nulls()
    if not joined and known.n_unique() <= 2 and known.str.contains(r"^(0[2-9]|1[01]):[03]0$").all():
        if cells.str.contains(r"\d-\d\d:\d\d$").sum() == len(known) and (known <= first.drop_nulls()).any():
            warn(
                f"{where} has {example}, read as a time and its offset from UTC. If it is a range, split the column."
            )
            return cells, None
        raise InputError(
            f"{where} has {example}, which may be a range of hours or an offset from UTC. Split a range into two "
            f"columns, or for an offset say {named('time_format', '%Y-%m-%d %H:%M%z')}."
        )
    return (day + " " + first).fill_null(cells), (day + " " + last).fill_null(cells)
