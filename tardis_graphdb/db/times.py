"""Times between Neo4j and ticks. They travel as numbers, because the driver is slow at temporal values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..graph.axis import TimeAxis
from ..graph.zones import to_wall


@dataclass(frozen=True)
class TimeType:
    """One way to store a time. The templates are Cypher, with ``#`` for the operand."""

    cypher: str
    plural: str
    _number: str = "#"
    _value: str = "#"

    def test(self, value: str) -> str:
        """Cypher for whether a value is of this type, and not null."""
        return f"{value} IS :: {' | '.join(f'{name} NOT NULL' for name in self.cypher.split(' | '))}"

    def plain(self, value: str) -> str:
        """Cypher for the number of a value that is known to be of this type."""
        return self._number.replace("#", value)

    def number(self, value: str) -> str:
        """Cypher for the number of a value: ``[]`` for null, and ``[type, text]`` for another type."""
        return (
            f"CASE WHEN {value} IS NULL THEN [] WHEN {value} IS :: {self.cypher} "
            f"THEN {self.plain(value)} ELSE [valueType({value}), toStringOrNull({value})] END"
        )

    def value(self, number: str) -> str:
        """Cypher for the value of a number that is not null. Zoned date-times need ``$timezone``."""
        return self._value.replace("#", number)


MONTH_SECONDS = 2_629_746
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
    "(#.epochMillis - #.millisecond) * 1000 + #.microsecond",  # epochSeconds rounds up before 1970
    f"datetime({{datetime: {_INSTANT}, timezone: $timezone}})",
)
LOCAL = TimeType(
    "LOCAL DATETIME",
    "local date-times",
    "duration.inSeconds(localdatetime('1970-01-01T00:00'), #).microseconds",
    f"localdatetime({_INSTANT})",
)
# Java knows these zones by other names.
_ZONES = {"EST": "-05:00", "MST": "-07:00", "HST": "-10:00", "ROC": "Asia/Taipei"}
_ZONES |= dict.fromkeys(("UTC", "GMT+0", "GMT-0", "Factory", "localtime", "posixrules"), "Z")
_TYPES = {"INTEGER": NUMBER, "FLOAT": NUMBER} | {kind.cypher: kind for kind in (TEXT, DATE, ZONED, LOCAL)}


def microseconds(duration: str) -> str:
    """Cypher for the length of a Duration, with months of the average length."""
    return (
        f"({duration}.months * {MONTH_SECONDS} + {duration}.days * 86400) * 1000000 + {duration}.microseconds"
    )


def type_named(value_type: str) -> TimeType | None:
    """The type for an answer of Cypher's ``valueType``, if such values can be times."""
    return _TYPES.get(value_type.removesuffix(" NOT NULL"))


def stored_type(axis: TimeAxis) -> TimeType:
    """How the times of an axis are written."""
    return NUMBER if axis.numeric else DATE if axis.kind == "date" else ZONED if axis.zoned else LOCAL


def zone_name(timezone: str) -> str:
    """A zone for ``$timezone``. In Cypher, ``10:00Z`` is not equal to ten o'clock in the zone named UTC."""
    return _ZONES.get(timezone, timezone)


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
