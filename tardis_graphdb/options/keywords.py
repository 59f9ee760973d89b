"""Give a public function the real keywords of its options, with their types and their descriptions."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping
from inspect import Parameter
from typing import Literal, TypeVar

from ..errors import InputError, suggestion, warn
from . import values
from .analysis import Analysis
from .commands import COMMANDS
from .option import SWITCH, Group, Option
from .spelling import spelt_as

R = TypeVar("R")

KEYWORDS = {
    **Analysis.options(),
    "strict": Option(SWITCH, "False says the same as nonstrict=True.", fallback=True),
}
_TYPES = vars(values) | {"Literal": Literal}
_ARGS = re.compile(r"(?m)^Args:\n(?:    .*\n?)*")


def _home(name: str) -> str | None:
    groups = (group for group in Analysis.__bases__ if issubclass(group, Group) and name in group.options())
    return next((group.home for group in groups), None)


ALL = frozenset(KEYWORDS)
OF_QUESTIONS = frozenset(name for name in ALL if _home(name) is None)


def takes(
    names: Iterable[str],
    *,
    command: str = "solve",
    tolerated: Collection[str] = (),
    renamed: Mapping[str, str] | None = None,
) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """Replace a function's keyword ``options`` by one for each of ``names``. It is called with their analysis.

    A parameter of the function's own that has an option's name, or one that ``renamed`` gives for it, goes
    into the analysis too. Any other option is an error, or if ``tolerated`` is dropped with a warning.
    """
    declared = {name: KEYWORDS[name] for name in names}
    if "nonstrict" in declared:
        declared["strict"] = KEYWORDS["strict"]
    keyword_of = {name: (renamed or {}).get(name, name) for name in declared}
    spellings = {name.rstrip("_"): keyword for name, keyword in keyword_of.items()}

    def decorate(function: Callable[..., R]) -> Callable[..., R]:
        inner = inspect.signature(function)
        own = inner.replace(parameters=[one for one in inner.parameters.values() if one.name != "options"])
        added = {name: one for name, one in declared.items() if keyword_of[name] not in own.parameters}
        title = function.__qualname__ if "." in function.__qualname__ else f"tg.{function.__name__}"

        @functools.wraps(function)
        def called(*args: object, **keywords: object) -> R:
            given = {name: keywords.pop(name) for name in list(keywords) if name not in own.parameters}
            bound = own.bind(*args, **keywords).arguments
            with spelt_as("keyword", spellings):
                for name in [name for name in given if name not in added]:
                    _stray(title, name, given.pop(name), tolerated, keyword_of.values())
                given |= {name: bound[keyword] for name, keyword in keyword_of.items() if keyword in bound}
                return function(
                    *args, **keywords, options=Analysis.from_options(given | {"command": command})
                )

        parameters = [*own.parameters.values(), *(_parameter(name, one) for name, one in added.items())]
        called.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
        called.__annotations__ = {
            one.name: one.annotation for one in parameters if one.annotation is not Parameter.empty
        } | {"return": own.return_annotation}
        with spelt_as("keyword", spellings):
            called.__doc__ = _documented(function, {keyword_of[name]: one for name, one in declared.items()})
        return called

    return decorate


def asks(
    command: str,
    *,
    but: Collection[str] = (),
    tolerated: Collection[str] = OF_QUESTIONS,
    renamed: Mapping[str, str] | None = None,
) -> Callable[[Callable[..., R]], Callable[..., R]]:
    """:func:`takes` for the options of a question's row, ``but`` for some."""
    names = [name for name in COMMANDS[command].options if name not in but]
    return takes(names, command=command, tolerated=tolerated, renamed=renamed)


def _stray(title: str, name: str, value: object, tolerated: Collection[str], known: Iterable[str]) -> None:
    name = "from_" if name == "from" else name
    if (declared := KEYWORDS.get(name)) is None:
        raise InputError(f"{title} has no option {name!r}.{suggestion(name, known)}")
    if declared.is_default(value) or (isinstance(value, str) and value == declared.fallback):
        return
    takers = [f"tg.{command}" for command, row in COMMANDS.items() if name in row.options]
    way_out = f" Give it to {home}." if (home := _home(name) or next(iter(takers), None)) else ""
    if name not in tolerated:
        raise InputError(f"{title} has no option {name!r}.{way_out}")
    warn(f"{name.rstrip('_')}= does nothing in {title}, and is ignored.{way_out}")


def written_type(declared: Option) -> str:
    """A keyword's type as source code, in the names of :mod:`.values`."""
    written = f"Literal{list(declared.choices)}" if declared.choices else declared.kind.python
    return written + " | None" * (declared.default is None and written != "object")


@functools.cache
def _evaluated(written: str) -> object:
    return eval(written, _TYPES)


def _parameter(name: str, declared: Option) -> Parameter:
    annotation = _evaluated(written_type(declared))
    return Parameter(name, Parameter.KEYWORD_ONLY, default=declared.default, annotation=annotation)


def _documented(function: Callable[..., object], declared: Mapping[str, Option]) -> str | None:
    """The docstring, with each option that its ``Args`` section does not describe added to that."""
    text = inspect.getdoc(function)
    if text is None or (section := _ARGS.search(text)) is None:  # python -OO
        return text
    entries = "".join(
        textwrap.fill(f"{name}: {one.described()}", 108, initial_indent=" " * 4, subsequent_indent=" " * 8)
        + "\n"
        for name, one in declared.items()
        if f"\n    {name}: " not in section[0]
    )
    return text[: section.end()] + entries + text[section.end() :]
