"""Times between Neo4j and ticks. They travel as numbers, because the driver is slow at temporal values."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..graph.axis import FOREVER, TimeAxis, encode_numbers, encode_times
from ..graph.zones import to_instants, to_wall, zone
from ..options.spelling import named
from ..options.values import as_time, is_blank


@dataclass(frozen=True)
class TimeType:
    """One way to store a time. The templates are Cypher, with ``#`` for the operand."""

    cypher: str
    plural: str
    _number: str = "#"
    _value: str = "#"

    def number(self, value: str) -> str:
        """Cypher for the number of a value: ``[]`` for null, and ``[type, text]`` for another type."""
        return (
            f"CASE WHEN {value} IS NULL THEN [] WHEN {value} IS :: {self.cypher} "
            f"THEN {self._number.replace('#', value)} ELSE [valueType({value}), toStringOrNull({value})] END"
        )

    def value(self, number: str) -> str:
        """Cypher for the value of a number that is not null. Zoned date-times need ``$timezone``."""
        return self._value.replace("#", number)


_FRACTION = "((# % 1000000 + 1000000) % 1000000)"  # not negative, before 1970 too
_INSTANT = f"datetime.fromepoch((# - {_FRACTION}) / 1000000, {_FRACTION} * 1000)"
NUMBER = TimeType("INTEGER | FLOAT", "numbers")
TEXT = TimeType("STRING", "texts")
DATE = TimeType(
    "DATE",
    "dates",
    "duration.inDays(date('1970-01-01'), #).days",
    "date(datetime.fromepoch(# * 86400, 0))",
)
ZONED = TimeType(
    "ZONED DATETIME",
    "date-times with a zone",
    "#.epochSeconds * 1000000 + #.microsecond",
    f"datetime({{datetime: {_INSTANT}, timezone: $timezone}})",
)
LOCAL = TimeType(
    "LOCAL DATETIME",
    "local date-times",
    "duration.inSeconds(localdatetime('1970-01-01T00:00'), #).microseconds",
    f"localdatetime({_INSTANT})",
)
_TYPES = {"INTEGER": NUMBER, "FLOAT": NUMBER} | {kind.cypher: kind for kind in (TEXT, DATE, ZONED, LOCAL)}


def type_named(value_type: str) -> TimeType | None:
    """The type for an answer of Cypher's ``valueType``, if such values can be times."""
    return _TYPES.get(value_type.removesuffix(" NOT NULL"))


def stored_type(axis: TimeAxis) -> TimeType:
    """How the times of an axis are written."""
    return NUMBER if axis.numeric else DATE if axis.kind == "date" else ZONED if axis.zoned else LOCAL


def zone_name(timezone: str) -> str:
    """A zone for ``$timezone``. In Cypher, ``10:00Z`` is not equal to ten o'clock in the zone named UTC."""
    return "Z" if timezone == "UTC" else timezone


def to_numbers(ticks: np.ndarray, axis: TimeAxis) -> np.ndarray:
    """Ticks as the numbers of their :func:`stored_type`."""
    if axis.kind == "decimal":
        return np.array(axis.values(ticks), np.float64)
    return to_wall(ticks, axis.timezone) if stored_type(axis) is LOCAL else ticks


def native(value: Any) -> Any:
    """A value from the driver with Python's own dates and times in place of Neo4j's, at any depth."""
    if isinstance(value, list):
        return [native(item) for item in value]
    if isinstance(value, dict):
        return {key: native(item) for key, item in value.items()}
    if hasattr(value, "to_native"):
        return value.to_native()
    return value.iso_format() if hasattr(value, "iso_format") else value


class TimeReader:
    """Gathers lists that :meth:`TimeType.number` made, and turns them into ticks on one axis."""

    def __init__(self, kind: TimeType, timezone: str) -> None:
        zone(timezone)
        self.kind, self.timezone = kind, timezone
        self._texts: dict[str, int] = {}
        self._others: Counter[str] = Counter()
        self._examples: dict[str, Any] = {}

    def numbers(self, cells: list[Any]) -> tuple[np.ndarray, np.ndarray]:
        """One list as numbers, and the mask of cells that have a time. Text is numbered as it comes."""
        known = np.ones(len(cells), bool)
        if list in set(map(type, cells)):
            known[:] = [type(cell) is not list for cell in cells]
            for value_type, text in filter(None, (cells[i] for i in np.flatnonzero(~known))):
                self._others[value_type] += 1
                self._examples.setdefault(value_type, text)
            filler = "" if self.kind is TEXT else 0
            cells = [filler if type(cell) is list else cell for cell in cells]
        if self.kind is TEXT:
            codes = {text: self._code(text) for text in set(cells)}
            numbers = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
            return numbers, numbers >= 0
        numbers = np.array(cells) if cells else np.zeros(0, np.int64)
        return numbers, known & np.isfinite(numbers)

    def _code(self, text: str) -> int:
        return -1 if is_blank(text) else self._texts.setdefault(text, len(self._texts))

    def ticks(
        self, start: np.ndarray, end: np.ndarray | None, closed: np.ndarray | None, where: str
    ) -> tuple[np.ndarray, np.ndarray | None, TimeAxis]:
        """Starts, and ends of which only the ``closed`` are known, as ticks. ``where`` names them in errors."""
        if end is None or closed is None:
            ticks, axis = self._encoded(start, where)
            return ticks, None, axis
        ticks, axis = self._encoded(np.concatenate([start, end[closed]]), where)
        ends = np.full(len(start), FOREVER)
        ends[closed] = ticks[len(start) :]
        return ticks[: len(start)], ends, axis

    def _encoded(self, numbers: np.ndarray, where: str) -> tuple[np.ndarray, TimeAxis]:
        if self._others:
            others = ", ".join(
                f"{count:,} of type {name.replace(' NOT NULL', '')} (such as {self._examples[name]!r})"
                for name, count in self._others.most_common()
            )
            raise InputError(
                f"The times in {where} have mixed types: beside {self.kind.plural} ({len(numbers):,}), "
                f"there are {others}. Give them all one type, or convert them in {named('query')}."
            )
        if self.kind is TEXT:
            ticks, axis = self._parsed(numbers, where)
            return ticks[numbers], axis
        if self.kind is NUMBER:
            return encode_numbers(numbers)
        if self.kind is DATE:
            return numbers, TimeAxis("date", timezone=self.timezone)
        axis = TimeAxis("datetime", timezone=self.timezone, zoned=self.kind is ZONED)
        return numbers if axis.zoned else to_instants(numbers, self.timezone), axis

    def _parsed(self, codes: np.ndarray, where: str) -> tuple[np.ndarray, TimeAxis]:
        texts = list(self._texts)
        times = [as_time(text) for text in texts]
        if unread := [code for code, time in enumerate(times) if time is None]:
            raise InputError(
                f"{np.isin(codes, unread).sum():,} of the times in {where} are text that is neither an ISO "
                f"date or date-time nor a number, such as {min(texts[code] for code in unread)!r}. "
                f"Correct them, or convert them in {named('query')}."
            )
        return encode_times(times, self.timezone)
