"""How an option is declared and checked. One declaration serves flags, keywords, jobs, runs and the reference."""

import math
import numbers
import operator
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from functools import cache
from typing import Any, ClassVar, Self

from ..errors import InputError, suggestion
from .spelling import named
from .values import from_numpy


@dataclass(frozen=True)
class Kind:
    """What an option takes: in words, as a Python type, and by a converter that raises if a value is not that.

    A ``switch`` is a flag without a value, and a flag that ``repeats`` may be typed several times.
    ``is_local`` tells the values that name a file from those that a job may hold.
    """

    expected: str
    python: str
    convert: Callable[[Any], object]
    metavar: str | None = None
    switch: bool = False
    repeats: bool = False
    is_local: Callable[[object], bool] = lambda value: False


def _of(*types: type) -> Callable[[object], object]:
    def convert(value: object) -> object:
        if not isinstance(value, types):
            raise TypeError
        return value

    return convert


def _count(value: str | float) -> int:
    if int(value) != float(value):
        raise ValueError
    return int(value)


def _seconds(value: str | float) -> float:
    if not float(value) > 0:
        raise ValueError
    return float(value)


def _scalar(value: object) -> object:
    if getattr(getattr(value, "dtype", None), "kind", None) in ("M", "m"):
        return from_numpy(value)
    return _of(str, numbers.Number, date, timedelta)(value)


def _texts(value: Iterable[object]) -> tuple[object, ...]:
    return (value,) if isinstance(value, str) else tuple(map(_of(str), value))


def _ids(value: object) -> tuple[object, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def _per_node(value: str | Mapping[object, object]) -> object:
    return value if isinstance(value, str) else dict(value.items())


def _span(value: Iterable[object]) -> str:
    """A range as text, whether it came so or as a pair."""
    ends = value.split("..") if isinstance(value, str) else value
    first, last = ("" if end is None else str(storable(_scalar(end))).strip() for end in ends)
    return f"{first or 0}..{last}"


def _yes_or_no(value: object) -> bool:
    return {"yes": True, "true": True, "no": False, "false": False}[str(value).lower()]


SWITCH = Kind("true or false", "bool", _of(bool), switch=True)
YES_OR_NO = Kind("yes or no", "bool", _yes_or_no, "yes|no")
TEXT = Kind("text", "str", _of(str))
TEXTS = Kind("text or a list of texts", "str | Iterable[str]", _texts, repeats=True)
PATH = Kind("a file's path", "FilePath", os.fspath, "FILE")
COUNT = Kind("a whole number", "int", _count, "N")
SECONDS = Kind("a number of seconds above zero", "float", _seconds, "SECONDS")
AMOUNT = Kind("text or a number", "str | int", _scalar)
COLUMN = Kind("a name or a number", "str | int", _scalar, "COLUMN")
TIME = Kind("text, a number or a time", "str | Time", _scalar, "TIME")
DURATION = Kind("text, a number or a duration", "Duration", _scalar, "DURATION")
SPAN = Kind("a range such as 2d..10d or 2d..", "Span", _span, "A..B")
NODE = Kind("an id", "NodeId", lambda it: it, "ID")
IDS = Kind("a list of ids", "Iterable[NodeId]", _ids)
NODES = Kind(
    "ids (a,b,c), property=value or :Label",
    "Nodes",
    lambda it: it if isinstance(it, str) else _ids(it),
    "NODES",
)
PER_NODE = Kind("the name of a node property, or a mapping by node", "PerNode", _per_node, "PROPERTY")
SCHEDULER = Kind("an address or a Dask client", "object", lambda it: it, "ADDRESS")


@dataclass(frozen=True)
class Option:
    """One option. Its ``help`` names others in braces, as in ``{until}``.

    - ``default`` is the value of an option that is left out. A ``fallback`` applies only if the data does not
      say either, as an import or a saved model can; the field is then None.
    - ``local`` ones name a file or an address, so jobs refuse them and runs omit them. ``python_only`` ones have
      no flag either.
    - ``needs`` lists options of which one must be given for this one to have any effect.
    - ``opposite`` is the flag that sets a switch to false.
    """

    kind: Kind
    help: str
    default: object = None
    fallback: object = None
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    least: int = 0
    local: bool = False
    python_only: bool = False
    needs: tuple[str, ...] = ()
    opposite: str | None = None

    def checked(self, name: str, value: object) -> object:
        """``value`` in the form that the option stores, or an :class:`InputError`."""
        try:
            stored = self.kind.convert(value)
            if isinstance(value, bool) and self.kind.python != "bool" and self.kind is not NODE:
                raise TypeError
            if self.kind is COUNT and operator.index(stored) < self.least:  # type: ignore[arg-type]
                raise ValueError
        except InputError:
            raise
        except (TypeError, ValueError, OverflowError, KeyError, AttributeError):
            least = f" of at least {self.least}" if self.kind is COUNT else ""
            raise InputError(f"{named(name)} must be {self.kind.expected}{least}, not {value!r}.") from None
        if self.choices and stored not in self.choices:
            raise InputError(f"{named(name)} must be one of {', '.join(self.choices)}, not {value!r}.")
        return stored

    def is_local(self, value: object) -> bool:
        return self.local or self.kind.is_local(value)

    def is_default(self, value: object) -> bool:
        """Whether a value says no more than leaving the option out."""
        return value is None or (isinstance(value, str | int | float | tuple) and value == self.default)

    def described(self) -> str:
        """The help with its default, in the caller's spelling."""
        text = re.sub(r"\{(\w+)\}", lambda other: named(other[1]), self.help)
        usual = self.default or self.fallback
        return f"{text} Default: {f'{usual:g}' if isinstance(usual, float) else usual}." if usual else text


def option(kind: Kind, help: str, default: object = None, **details: Any) -> Any:
    """Declare a field of a :class:`Group`. A switch is false unless it has a ``fallback``."""
    if kind.switch and "fallback" not in details:
        default = False
    return field(default=default, metadata={"option": Option(kind, help, default, **details)})


@dataclass(frozen=True, kw_only=True)
class Group:
    """Options that ``--help`` shows under one title. Values are checked on construction.

    ``home`` is the Python function that takes them, if that is not a question's.
    """

    title: ClassVar[str]
    home: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        for name, declared in self.options().items():
            value = getattr(self, name)
            if value is not declared.default:
                object.__setattr__(
                    self, name, declared.default if value is None else declared.checked(name, value)
                )

    @classmethod
    @cache
    def options(cls) -> Mapping[str, Option]:
        """Every option, by its name in Python."""
        return {item.name: item.metadata["option"] for item in fields(cls)}

    @classmethod
    def from_options(cls, values: Mapping[str, object]) -> Self:
        """Build from keywords or a job's properties, naming any that is misspelt."""
        names = {name.rstrip("_"): name for name in cls.options()}
        for name in values:
            if name.rstrip("_") not in names:
                raise InputError(f"There is no option {name!r}.{suggestion(name, names)}")
        return cls(**{names[name.rstrip("_")]: value for name, value in values.items()})

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((name, getattr(self, name), declared) for name, declared in self.options().items())
        return {name.rstrip("_"): value for name, value, declared in values if not declared.is_default(value)}

    def record(self) -> dict[str, object]:
        """The given options as values that JSON and Neo4j can hold, without the local ones."""
        declared = {name.rstrip("_"): one for name, one in self.options().items()}
        return {
            name: storable(value)
            for name, value in self.given().items()
            if not declared[name].is_local(value)
        }


def storable(value: object) -> object:
    """An option's value as JSON and Neo4j can hold it."""
    if isinstance(value, tuple):
        return [str(item) for item in value]
    if isinstance(value, dict):
        return f"(a mapping of {len(value)} nodes)"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value // timedelta(microseconds=1)}us"
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return str(value)
