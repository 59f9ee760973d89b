"""What a value is: the types that options and data share, and the one reading of blanks, numbers, times and ids."""

import math
import numbers
import os
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, runtime_checkable

NodeId: TypeAlias = Hashable
"""Text from a file. Frames, tuples and Neo4j may also give numbers, and tuples anything hashable."""
Time: TypeAlias = float | date
"""A time in the data's own type: a number, a date or a date-time."""
Duration: TypeAlias = str | float | timedelta
Nodes: TypeAlias = str | Iterable[NodeId]
"""Ids, or text: ``a,b,c``, ``property=value`` or ``:Label``, which ``and`` and ``or`` may join."""
PerNode: TypeAlias = str | Mapping[Any, object]
"""The name of a node property, or a value for each node."""
Json: TypeAlias = Any
"""Dicts and lists whose leaves are ids, times, numbers and text."""


@runtime_checkable
class Frame(Protocol):
    """A pandas or polars data frame."""

    @property
    def columns(self) -> Any: ...


FilePath: TypeAlias = str | os.PathLike[str]
TableSource: TypeAlias = FilePath | Frame
Tables: TypeAlias = TableSource | Sequence[TableSource]
Rows: TypeAlias = TableSource | Iterable[Sequence[object]]
Span: TypeAlias = str | tuple[Duration | None, Duration | None]
"""A range of durations: text such as ``2d..10d`` or ``2d..``, or a pair with None for no end."""

PADDING = " \t\n\r\v\f\0\x1a\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff" + "".join(
    map(chr, range(0x2000, 0x200C))
)
"""Spaces of every kind, and the invisible marks that exports leave around a cell."""


UNSEEN = "[\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]"
JOINER = "(^|[ -\u024f])[\u200c\u200d]+"
GAP = "[ \t\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]+"
HYPHEN = "[\u2010\u2011]"
"""Patterns for what the eye cannot tell, within a cell, from nothing, from one space and from a hyphen.

Joiners show in emoji and in some scripts, but not after a Latin letter.
"""

_MISSING_WORDS = (
    "n/a|n.a.|n.a|n/k|null|(null)|<null>|none|unk|unknown|not known|not recorded|not available|not applicable|"
    "n.k.|n/d|n.d.|no data|not stated|not specified|unspecified|unbekannt|inconnu|desconocido|onbekend|"
    "missing|(missing)|(blank)|<na>|#n/a|#null!|#ref!|#value!|#div/0!|#name?|#num!"
)
_MISSING_MARKS = (
    r"|NA|NaN|nan|NAN|NaT|\N|.|..|...|-|--|---|–|—|?|??|???|"
    "0000-00-00|0000-00-00 00:00:00|0000-00-00 00:00|00/00/0000|00.00.0000|00-00-0000|00/00/00"
)
MISSING = frozenset(_MISSING_MARKS.split("|")) | {
    case(word) for word in _MISSING_WORDS.split("|") for case in (str, str.upper, str.title, str.capitalize)
}
"""What people and programs write for no value. Nan, Nat and Na are names."""

MICROSECONDS = {
    name: micros
    for names, micros in {
        "us µs microsecond microseconds": 1,
        "ms millisecond milliseconds": 1_000,
        "s sec secs second seconds": 1_000_000,
        "m min mins minute minutes": 60_000_000,
        "h hr hrs hour hours": 3_600_000_000,
        "d day days": 86_400_000_000,
        "w week weeks": 604_800_000_000,
    }.items()
    for name in names.split()
}
_DURATION_PART = re.compile(r"([0-9]{1,30}(?:\.[0-9]{0,30})?|\.[0-9]{1,30}) ?([a-zµ]+) ?")


def tidy(text: str) -> str:
    r"""An id or a cell as it looks: in one Unicode form, with single plain spaces, and none outside.

    >>> tidy(" Bo\xa0 Yu\u200e")
    'Bo Yu'
    """
    if text.isascii() and "  " not in text and "\t" not in text:
        return text.strip(PADDING)
    text = re.sub(HYPHEN, "-", re.sub(GAP, " ", re.sub(JOINER, r"\1", re.sub(UNSEEN, "", text))))
    return unicodedata.normalize("NFC", text.strip(PADDING))


def folded(value: object) -> str:
    """A value as it is compared with another: ``Positive`` is ``positive``."""
    return tidy(str(value)).casefold()


def is_empty(value: object) -> bool:
    """Whether there is nothing to keep or show: None, NaN, empty text or ``NA``."""
    if isinstance(value, str):
        return value.strip() in ("", "NA")
    return value is None or ((value == value) is not True and str(value) in ("nan", "NaN", "NaT", "<NA>"))


def is_blank(value: object) -> bool:
    """Whether a value is empty or a mark for a missing one, and so is no id, time, number, strain or group.

    >>> [is_blank(value) for value in (None, "Unk", " . ", "0000-00-00", "Nat", 0)]
    [True, True, True, True, False, False]
    """
    return value.strip(PADDING) in MISSING if isinstance(value, str) else is_empty(value)


def as_number(value: object) -> Decimal | None:
    """A finite number, or text that spells one, exactly."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return None
    return number if number.is_finite() and "_" not in str(value) and abs(number.adjusted()) < 400 else None


def as_time(value: object, *, numeric: bool = True) -> int | float | Decimal | date | None:
    """A number, date or date-time from a value of any such type or from ISO text, else None."""
    if getattr(getattr(value, "dtype", None), "kind", None) == "M":
        value = from_numpy(value)
    if isinstance(value, bool | timedelta):
        return None
    if isinstance(value, date):
        return value
    if isinstance(value, numbers.Integral) and numeric:
        return int(value)
    if isinstance(value, numbers.Real) and numeric:
        return float(value) if math.isfinite(value) else None
    text = str(value).strip()
    if numeric and (number := as_number(text)) is not None:
        return int(number) if text.lstrip("+-").isdigit() else number
    for parse in (date.fromisoformat, datetime.fromisoformat):
        try:
            return parse(text)
        except ValueError:
            continue
    return None


def as_microseconds(value: object) -> Fraction | None:
    """The length of a timedelta, or of text such as ``1d12h``, ``PT15M`` or ``0:15:00``, else None.

    >>> [int(as_microseconds(value) / 60_000_000) for value in ("1h 30min", "PT1H30M", "1:30:00")]
    [90, 90, 90]
    """
    if isinstance(value, timedelta):
        return Fraction(value // timedelta(microseconds=1))
    text, total, at = str(value).strip(), Fraction(0), 0
    if iso := re.fullmatch(r"(?i)P((?:[\d.]+[WD])*)(?:T((?:[\d.]+[HMS])+))?", text):
        text = "".join(iso.groups("")).lower()
    text = re.sub(r"^(\d+):([0-5]\d):([0-5]\d)$", r"\1h\2min\3s", text)
    if re.search(r"[0-9. ]M(?![A-Za-z])", text):  # months to some readers, minutes to others
        return None
    text = text.lower()
    while (part := _DURATION_PART.match(text, at)) and part[2] in MICROSECONDS:
        total, at = total + Fraction(part[1]) * MICROSECONDS[part[2]], part.end()
    return total if at and at == len(text) else None


def from_numpy(value: Any) -> object:
    """A NumPy time or duration as Python's own. Whole days stay dates."""
    return (value if value.dtype == "datetime64[D]" else value.astype(f"{value.dtype.char}8[us]")).item()
