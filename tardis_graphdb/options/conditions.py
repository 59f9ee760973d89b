"""The small language of ``where`` and of node selectors."""

import csv
import operator
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cached_property
from typing import Any, TypeAlias

from ..errors import InputError
from .values import NodeId, Nodes, as_microseconds, as_number, as_time, folded, is_blank, tidy

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SIGN = re.compile(r"==|!=|<>|<=|>=|=|<|>")
_QUOTED = r"""(?:^|(?<=[=<>,\s]))(?:"(?:[^"]|"")*"|'[^']*')(?=[,\s]|$)"""
_PADDED = re.compile(r"0\d")
_FRACTION = re.compile(r"\d+\.\d*[1-9]\d*")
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


def _equal(value: object, wanted: str, zone: tzinfo) -> bool:
    """Text is a code where a number would lose something: ``007`` is not ``7``, nor ``1.10`` ``1.1``."""
    if isinstance(value, timedelta):
        return as_microseconds(value) == as_microseconds(wanted)
    text = tidy(str(value))
    code = isinstance(value, str) and (
        _PADDED.match(text) or _PADDED.match(wanted) or _FRACTION.fullmatch(text)
    )
    if not code and (pair := _comparable(value, wanted, zone)):
        return pair[0] == pair[1]
    return folded(text) == folded(wanted)


def _masked(text: str) -> str:
    """The text with whatever is in quotes blotted out."""
    return re.sub(_QUOTED, lambda found: '"' * len(found[0]), text)


def _split(text: str, separator: str) -> list[str]:
    """The pieces between separators that are outside quotes, and between each two the separator."""
    cuts = [at for found in re.finditer(separator, _masked(text)) for at in found.span()]
    return [text[start:stop] for start, stop in zip([0, *cuts], [*cuts, len(text)], strict=True)]


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return text
    return text[1:-1].replace('""', '"') if text[0] == '"' else text[1:-1]


def _quoted(text: object) -> str:
    return '"' + str(text).replace('"', '""') + '"'


@dataclass(frozen=True)
class Condition:
    """``name`` compared with ``value``, or under = and != with each of its ``choices``, in any case.

    A blank matches nothing, as null does in Cypher, unless it is asked for by name, as in ``status=unknown``.

    >>> [Condition.parse("minutes >= 15").matches(value) for value in (9, "15", 20.5, None)]
    [False, True, True, False]
    >>> [Condition.parse("ward != a,b").matches(value) for value in ("A", "C", "Unk")]
    [False, True, False]
    """

    name: str
    sign: str
    value: str
    choices: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Condition":
        found = _SIGN.search(text)
        name, value = (text[: found.start()].strip(), text[found.end() :].strip()) if found else ("", "")
        if not (found and name and value) or _SIGN.match(value):
            raise InputError(
                f"{text!r} is not a condition. Write a name, one of = != < <= > >=, and a value, "
                "as in 'minutes>=15'."
            )
        if value[0] == value[-1] and value[0] in "'\"" and not _masked(value).count(","):
            return cls(
                name, found.group(), _unquoted(value) if _unquoted(value) != value else value[1:-1] or value
            )
        if _SIGN.search(_masked(value)):
            raise InputError(
                f"{text!r} holds more than one comparison. Join conditions with 'and', list values as in "
                "ward=A,B, or put the value in quotes."
            )
        choices = tuple(_unquoted(piece.strip()) for piece in _split(value, ",")[::2] if piece.strip())
        return cls(
            name, found.group(), value, choices if "," in value and found.group() not in _ORDERS else ()
        )

    @property
    def wants_equal(self) -> bool:
        return self.sign in ("=", "==")

    @property
    def orders(self) -> bool:
        return self.sign in _ORDERS

    @cached_property
    def values(self) -> tuple[str, ...]:
        """What a cell is compared with."""
        return self.choices or (self.value,)

    def among(self, seen: Iterable[object]) -> "Condition":
        """The condition for a column. A value with commas is no list if the column holds it whole."""
        whole = self.choices and any(isinstance(v, str) and folded(v) == folded(self.value) for v in seen)
        return replace(self, choices=()) if whole else self

    def lacks(self, value: object) -> bool:
        """Whether a cell says nothing. Among words, ``none`` is an answer."""
        if not is_blank(value):
            return False
        if self.orders or not isinstance(value, str) or not value.strip():
            return True
        return folded(value) != "none" and folded(value) not in map(folded, self.values)

    def matches(self, value: object, zone: tzinfo = UTC) -> bool:
        if self.lacks(value):
            return False
        if not self.orders:
            return any(_equal(value, wanted, zone) for wanted in self.values) == self.wants_equal
        pair = _comparable(value, self.value, zone) or (as_microseconds(value), as_microseconds(self.value))
        if None in pair:
            needs = (
                "a duration such as 15min"
                if isinstance(value, timedelta)
                else "numbers, ISO times or durations"
            )
            raise InputError(
                f"{self} cannot be applied to the value {value!r}: {self.sign} needs {needs} "
                "on both sides. Correct the value, or use = or !=."
            )
        return _ORDERS[self.sign](*pair)

    @property
    def text(self) -> str:
        """As it would be typed."""
        plain = self.choices or not re.search(r"[,<=>]|^[\s'\"]|\s$|(?i:\s(and|or)\s)", self.value)
        return f"{self.name}{self.sign}{self.value if plain else _quoted(self.value)}"

    def __str__(self) -> str:
        return repr(self.text)


@dataclass(frozen=True)
class Label:
    """The nodes that carry a label."""

    name: str


Term: TypeAlias = Condition | Label | tuple[NodeId, ...]


def _clauses(text: str, word: str) -> list[str]:
    """Split at a word only where a clause follows it, so that ``ward=Accident and Emergency`` stays whole."""

    def is_clause(piece: str) -> bool:
        return piece.lstrip().startswith((":", '"')) or bool(_SIGN.search(_masked(piece)))

    first, *rest = _split(text, rf"(?i)\s+{word}\s+")
    clauses = [first]
    for separator, piece in zip(rest[::2], rest[1::2], strict=True):
        if is_clause(piece) and is_clause(clauses[-1]):
            clauses.append(piece)
        else:
            clauses[-1] += separator + piece
    return clauses


def parse_conditions(text: str) -> list[Condition]:
    """Conditions joined by ``and``.

    >>> [condition.name for condition in parse_conditions("unit=Ear and Nose and minutes>5")]
    ['unit', 'minutes']
    """
    return [Condition.parse(clause) for clause in _clauses(text, "and")]


def parse_selector(selector: Nodes) -> Term:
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


def parse_union(selector: Nodes) -> list[list[Term]]:
    """The alternatives that ``or`` joins, each as the terms that ``and`` joins. Among them, ids need quotes.

    >>> parse_union(':Case and :Staff or "a","b"')
    [[Label(name='Case'), Label(name='Staff')], [('a', 'b')]]
    """
    if not isinstance(selector, str):
        return [[tuple(selector)]]
    return [list(map(parse_selector, _clauses(clause, "and"))) for clause in _clauses(selector, "or")]


def terms_of(selector: Nodes) -> list[Term]:
    return [term for terms in parse_union(selector) for term in terms]


def union_of(selectors: Sequence[str]) -> str | None:
    """One selector for the nodes that any of several selects.

    >>> union_of(["a,b", "status=case"])
    '"a","b" or status=case'
    """
    if len(selectors) < 2:
        return selectors[0] if selectors else None

    def typed(term: Term) -> str:
        if isinstance(term, tuple):
            return ",".join(map(_quoted, term)) or '""'
        return term.text if isinstance(term, Condition) else f":{term.name}"

    return " or ".join(" and ".join(map(typed, terms)) for one in selectors for terms in parse_union(one))
