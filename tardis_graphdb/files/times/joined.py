"""One time from several columns: a date and an hour, or a year, a month and a day."""

import re
from collections.abc import Sequence

import polars as pl

from ..table import Batch, Table, bare
from .column import present

_PARTS = {
    "year": "year|yr|yyyy|yy|annee|année|jahr|ano|año|anno|jaar",
    "month": "month|mon|mth|mm|mois|monat|mes|mês|mese|maand",
    "day": "day|dd|jour|tag|dia|día|giorno|dag",
    "hour": "hour|hr|hh|heure|stunde|hora|ora|uur",
    "minute": "minute|min",
}
_MIDNIGHT = r"[ T]0?0:00(:00(\.0+)?)?$"
_DAY_ZERO = r"^(1899-12-3[01]|1900-01-0[01]|1970-01-01)[ T]"


def part_named(title: str) -> tuple[str, str] | None:
    """The part of a date that a column's name tells, and the rest of the name.

    >>> part_named("Visit_Month"), part_named("birthday")
    (('month', 'visit'), None)
    """
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold())
    for part, names in _PARTS.items():
        for word in words:
            if re.fullmatch(names, word):
                return part, bare("".join(other for other in words if other != word))
    return None


def time_cells(batch: Batch, positions: Sequence[int], table: Table) -> pl.Series:
    """One column of times, or several joined. Blanks are null, and a date without its hour stays a date."""
    if len(positions) == 1:
        return present(batch[positions[0]])
    parts = [present(_text(batch[i])) for i in positions]
    kinds = [(part_named(table.title(i)) or [None])[0] for i in positions]
    if len(parts) > 2 and not parts[0].str.contains(r"\d\D+\d").any():
        if set(kinds[:3]) == {"year", "month", "day"}:
            year, month, day = (parts[kinds.index(kind)] for kind in ("year", "month", "day"))
            year = year.str.replace(r"^(69|[7-9]\d)$", "19$1").str.replace(r"^(\d\d)$", "20$1")
            parts[:3] = [year, month, day]
        parts[:3] = [parts[0] + "-" + parts[1] + "-" + parts[2]]
    elif kinds[:2] == ["year", "month"]:
        parts[:2] = [parts[0] + "-" + parts[1] + "-1"]
    day, *clock = parts
    if not clock:
        return day
    if day.str.contains(r"^\d+$").all() and not day.str.contains(r"^\d{8}$").all():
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
