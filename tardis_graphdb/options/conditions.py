"""The small language of ``--where`` and of node selectors."""

import csv
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, tzinfo
from typing import Any

from ..errors import InputError
from .spelling import named
from .values import NodeId, Nodes, as_number, as_time, is_blank, tidy

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SIGN = re.compile(r"==|!=|<>|<=|>=|=|<|>")
_PADDED = re.compile(r"0\d")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def _comparable(value: object, wanted: str, zone: tzinfo) -> tuple[object, object] | None:
    """Both sides as numbers or as times, if they can be read so. Times without a zone, and days, are in ``zone``."""
    left, right = as_number(value), as_number(wanted)
    if left is not None and right is not None:
        return left, right
    first, second = (_in_zone(as_time(side, numeric=False), zone) for side in (value, wanted))
    if first is None or second is None:
        return None
    if isinstance(first, datetime) and isinstance(second, datetime):
        return (first - _EPOCH, second - _EPOCH)
    return first.toordinal(), second.toordinal()


def _in_zone(time: object, zone: tzinfo) -> date | None:
    if not isinstance(time, datetime):
        return time if isinstance(time, date) else None
    with suppress(OverflowError):
        return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
    return time


@dataclass(frozen=True)
class Condition:
    """``name`` compared with ``value``. A blank matches nothing, as null does in Cypher.

    >>> [Condition.parse("minutes >= 15").matches(value) for value in (9, "15", 20.5, None)]
    [False, True, True, False]
    """

    name: str
    sign: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        found = _SIGN.search(text)
        name, value = (text[: found.start()].strip(), text[found.end() :].strip()) if found else ("", "")
        if not (found and name and value) or _SIGN.match(value):
            raise InputError(
                f"{text!r} is not a condition. Write a name, one of = != < <= > >=, and a value, "
                "as in 'minutes>=15'."
            )
        if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
            value = value[1:-1]
        elif _SIGN.search(value):
            raise InputError(
                f"{text!r} holds more than one comparison. Give {named('where')} once for each, "
                "or put the value in quotes."
            )
        return cls(name, found.group(), value)

    def matches(self, value: object, zone: tzinfo = UTC) -> bool:
        if is_blank(value):
            return False
        compare = _COMPARISONS[self.sign]
        equality = compare in (operator.eq, operator.ne)
        text = tidy(str(value))
        code = equality and isinstance(value, str) and (_PADDED.match(text) or _PADDED.match(self.value))
        if not code and (pair := _comparable(value, self.value, zone)):
            return compare(*pair)
        if not equality:
            raise InputError(
                f"{self} cannot be applied to the value {value!r}: {self.sign} needs numbers or ISO times "
                "on both sides. Correct the value, or use = or !=."
            )
        if text.lower() in ("true", "false"):
            return compare(text.lower(), self.value.lower())
        return compare(text, tidy(self.value))

    def __str__(self) -> str:
        return repr(f"{self.name}{self.sign}{self.value}")


@dataclass(frozen=True)
class Label:
    """The nodes that carry a label."""

    name: str


def parse_selector(selector: Nodes) -> Condition | Label | tuple[NodeId, ...]:
    """Read ``a,b,c``, ``property=value`` or ``:Label``. Ids with odd characters go in double quotes.

    >>> parse_selector('a,"b,c"'), parse_selector(":Case")
    (('a', 'b,c'), Label(name='Case'))
    """
    if not isinstance(selector, str):
        return tuple(selector)
    text = selector.strip()
    if text.startswith(":"):
        return Label(text[1:])
    if _SIGN.search(text.partition('"')[0]):
        return Condition.parse(text)
    try:
        rows = list(csv.reader(text.splitlines(keepends=True), skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f'{selector!r} is not a list of ids. Write a,b,c, or quote each: "a,1","b".'
        ) from None
    return tuple(cell for row in rows for cell in row if cell.strip())
