"""A message names an option by its identity, and each front end spells it its own way."""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple

Style = Literal["flag", "keyword", "property"]
"""How the command line, Python, and jobs and procedures write an option."""


class Spelling(NamedTuple):
    """``keywords`` holds the options that the Python function being called knows under another name."""

    style: Style
    keywords: Mapping[str, str]


_current: ContextVar[Spelling | None] = ContextVar("spelling", default=None)
_NO_KEYWORD = {"write": "Database.write", "uri": "the address"}


def current() -> Spelling:
    return _current.get() or Spelling("keyword", {})


@contextmanager
def spelt_as(style: Style, keywords: Mapping[str, str] | None = None) -> Iterator[None]:
    """Spell options in one style for the length of a block."""
    token = _current.set(Spelling(style, keywords or {}))
    try:
        yield
    finally:
        _current.reset(token)


def flag(option: str) -> str:
    """An option's name on the command line: ``time_limit`` is ``--time-limit``, and ``from_`` is ``--from``."""
    return "--" + option.rstrip("_").replace("_", "-")


def named(option: str, value: object = None) -> str:
    """An option as the caller would write it, with a value if one is given. A switch has the value True.

    Call it when the message is made, never on import.

    >>> for style in ("flag", "keyword", "property"):
    ...     with spelt_as(style):
    ...         print(named("time_limit"), "|", named("method", "auto"), "|", named("roles", True))
    --time-limit | --method auto | --roles
    time_limit= | method='auto' | roles=True
    time_limit: | method: 'auto' | roles: true
    """
    style, keywords = current()
    name = option.rstrip("_")
    if style == "flag":
        return flag(name) if value is None or value is True else f"{flag(name)} {shlex.quote(str(value))}"
    text = "" if value is None else repr(value if isinstance(value, int | float) else str(value))
    if style == "keyword":
        return _NO_KEYWORD.get(name) or f"{keywords.get(name, name)}={text}"
    return f"{name}: {text.lower() if isinstance(value, bool) else text}".rstrip()


def command_named(command: str) -> str:
    """A question as the caller would ask it: ```tardis path```, ``tg.path`` or ``path``."""
    return {"flag": "`tardis {}`", "keyword": "tg.{}", "property": "{}"}[current().style].format(command)
