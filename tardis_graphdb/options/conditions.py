"""The small language of ``--where`` and of node selectors."""

import csv
import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal, InvalidOperation
from typing import Any

from ..errors import InputError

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


def is_blank(value: Any) -> bool:
    """Whether a value stands for nothing: None, NaN, empty text or ``NA``."""
    if isinstance(value, str):
        return value.strip() in ("", "NA")
    return value is None or ((value == value) is not True and str(value) in ("nan", "NaN", "NaT", "<NA>"))


def as_number(value: Any) -> Decimal | None:
    """A finite number, or text that spells one, exactly."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return None
    return number if number.is_finite() and "_" not in str(value) and abs(number.adjusted()) < 400 else None


def _as_time(value: Any) -> date | None:
    for parse in (date.fromisoformat, datetime.fromisoformat):
        try:
            return parse(str(value))
        except ValueError:
            continue
    return None


def _comparable(value: Any, wanted: str) -> tuple[Any, Any] | None:
    """Both sides as numbers or as times, if they can be read so."""
    left, right = as_number(value), as_number(wanted)
    if left is not None and right is not None:
        return left, right
    first, second = _as_time(value), _as_time(wanted)
    if first is None or second is None:
        return None
    if isinstance(first, datetime) and isinstance(second, datetime):
        return first.replace(tzinfo=first.tzinfo or UTC), second.replace(tzinfo=second.tzinfo or UTC)
    return first.toordinal(), second.toordinal()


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
                f"{text!r} holds more than one comparison. Give --where once for each, "
                "or put the value in quotes."
            )
        return cls(name, found.group(), value)

    def matches(self, value: Any) -> bool:
        if is_blank(value):
            return False
        compare = _COMPARISONS[self.sign]
        equality = compare in (operator.eq, operator.ne)
        text = unicodedata.normalize("NFC", str(value).strip())
        code = equality and isinstance(value, str) and (_PADDED.match(text) or _PADDED.match(self.value))
        if not code and (pair := _comparable(value, self.value)):
            return compare(*pair)
        if not equality:
            raise InputError(
                f"{self} cannot be applied to the value {value!r}: {self.sign} needs numbers or ISO times "
                "on both sides. Correct the value, or use = or !=."
            )
        if text.lower() in ("true", "false"):
            return compare(text.lower(), self.value.lower())
        return compare(text, unicodedata.normalize("NFC", self.value))

    def __str__(self) -> str:
        return repr(f"{self.name}{self.sign}{self.value}")


@dataclass(frozen=True)
class Label:
    """The nodes that carry a label."""

    name: str


def parse_selector(selector: str | tuple[Any, ...]) -> Condition | Label | tuple[Any, ...]:
    """Read ``a,b,c``, ``property=value`` or ``:Label``. Ids with odd characters go in double quotes.

    >>> parse_selector('a,"b,c"'), parse_selector(":Case")
    (('a', 'b,c'), Label(name='Case'))
    """
    if not isinstance(selector, str):
        return selector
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
