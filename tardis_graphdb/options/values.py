"""What a value is: the types that options and data share, and the one reading of blanks, numbers, times and ids."""

import math
import numbers
import os
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal, InvalidOperation
from typing import Any, Protocol, TypeAlias, runtime_checkable

NodeId: TypeAlias = Hashable
"""Text from a file. Frames, tuples and Neo4j may also give numbers, and tuples anything hashable."""
Time: TypeAlias = float | date
"""A time in the data's own type: a number, a date or a date-time."""
Duration: TypeAlias = str | float | timedelta
Nodes: TypeAlias = str | Iterable[NodeId]
"""Ids, or text: ``a,b,c``, ``property=value`` or ``:Label``."""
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
Rows: TypeAlias = TableSource | Iterable[Sequence[object]]
Span: TypeAlias = str | tuple[Duration | None, Duration | None]
"""A range of durations: text such as ``2d..10d`` or ``2d..``, or a pair with None for no end."""

PADDING = " \t\n\r\v\f\0\x1a\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff" + "".join(
    map(chr, range(0x2000, 0x200C))
)
"""Spaces of every kind, and the invisible marks that exports leave around a cell."""


def tidy(text: str) -> str:
    """An id or a cell without outer spaces, in one Unicode form."""
    return unicodedata.normalize("NFC", text.strip(PADDING))


def is_blank(value: object) -> bool:
    """Whether a value stands for nothing: None, NaN, empty text or ``NA``."""
    if isinstance(value, str):
        return value.strip() in ("", "NA")
    return value is None or ((value == value) is not True and str(value) in ("nan", "NaN", "NaT", "<NA>"))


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


def from_numpy(value: Any) -> object:
    """A NumPy time or duration as Python's own. Whole days stay dates."""
    return (value if value.dtype == "datetime64[D]" else value.astype(f"{value.dtype.char}8[us]")).item()
