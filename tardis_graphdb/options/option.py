"""How an option is declared and checked. One declaration serves flags, keywords, jobs and run records."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, timedelta
from typing import Any, ClassVar, Literal, Self

from ..errors import InputError, suggestion

Kind = Literal["flag", "text", "path", "count", "seconds", "scalar", "texts", "nodes", "per-node", "any"]

_EXPECTED: dict[Kind, str] = {
    "flag": "true or false",
    "text": "text",
    "path": "a file's path",
    "count": "a whole number",
    "seconds": "a number of seconds above zero",
    "scalar": "text, a number or a time",
    "texts": "text or a list of texts",
    "nodes": "ids (a,b,c), property=value or :Label",
    "per-node": "the name of a node property, or a mapping by node",
}


@dataclass(frozen=True)
class Option:
    """One option. ``local`` ones name a file or an address, so jobs refuse them and runs omit them."""

    kind: Kind
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    least: int = 0
    local: bool = False

    def checked(self, name: str, value: Any) -> Any:
        """``value`` in the form that the option stores, or an :class:`InputError`."""
        try:
            value = self._converted(value)
        except (TypeError, ValueError, OverflowError):
            least = f" of at least {self.least}" if self.kind == "count" else ""
            raise InputError(f"{flag(name)} must be {_EXPECTED[self.kind]}{least}, not {value!r}.") from None
        if self.choices and value not in self.choices:
            raise InputError(f"{flag(name)} must be one of {', '.join(self.choices)}, not {value!r}.")
        return value

    def _converted(self, value: Any) -> Any:
        kind = self.kind
        if kind == "any" or (kind == "flag" and isinstance(value, bool)):
            return value
        if isinstance(value, bool):
            raise TypeError
        if kind == "path":
            return os.fspath(value)
        if kind == "count" and int(value) == float(value) and int(value) >= self.least:
            return int(value)
        if kind == "seconds" and float(value) > 0:
            return float(value)
        if kind == "scalar" and isinstance(value, str | numbers.Number | date | timedelta):
            return value
        if kind == "scalar" and hasattr(value, "astype"):  # numpy's datetime64 and timedelta64
            return value.astype(f"{value.dtype.char}8[us]").item()
        if kind == "texts" and all(isinstance(item, str) for item in value):
            return (value,) if isinstance(value, str) else tuple(value)
        if kind in ("text", "nodes", "per-node") and isinstance(value, str):
            return value
        if kind == "nodes":
            return tuple(value) if isinstance(value, Iterable) else (value,)
        if kind == "per-node" and hasattr(value, "items"):
            return dict(value.items())
        raise TypeError


def option(kind: Kind, help: str, default: Any = None, **details: Any) -> Any:
    """Declare a field of a :class:`Group`."""
    declared = Option(kind, help, **details)
    return field(default=False if kind == "flag" else default, metadata={"option": declared})


def flag(name: str) -> str:
    """An option's name as typed: ``time_limit`` is ``--time-limit``, and ``from_`` is ``--from``."""
    return "--" + name.rstrip("_").replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Group:
    """Options that ``--help`` shows under one title. Values are checked on construction."""

    title: ClassVar[str]

    def __post_init__(self) -> None:
        for item in fields(self):
            value = getattr(self, item.name)
            value = item.default if value is None else item.metadata["option"].checked(item.name, value)
            object.__setattr__(self, item.name, value)

    @classmethod
    def options(cls) -> dict[str, Option]:
        """Every option, by its name in Python."""
        return {item.name: item.metadata["option"] for item in fields(cls)}

    @classmethod
    def from_options(cls, values: Mapping[str, Any]) -> Self:
        """Build from keywords or a job's properties, naming any that is misspelt."""
        names = {name.rstrip("_"): name for name in cls.options()}
        for name in values:
            if name.rstrip("_") not in names:
                raise InputError(f"There is no option {name!r}.{suggestion(name, names)}")
        return cls(**{names[name.rstrip("_")]: value for name, value in values.items()})

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = ((item, getattr(self, item.name)) for item in fields(self))
        return {item.name.rstrip("_"): value for item, value in values if value != item.default}

    def record(self) -> dict[str, Any]:
        """The given options as values that JSON and Neo4j can hold, without the local ones."""
        local = {name for name, declared in self.options().items() if declared.local}
        return {name: _storable(value) for name, value in self.given().items() if name not in local}


def _storable(value: Any) -> Any:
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
