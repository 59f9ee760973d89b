"""The text of a user's query: its prefix, and the variables from which its columns are taken."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

_PREFIX = re.compile(r"(?i)\s*CYPHER\b(\s+\d+(\.\d+)?\b)?(\s+\w+\s*=\s*\w+)*")
_OPAQUE = re.compile(r"""//.*|/\*(?s:.*?)\*/|'(\\.|[^'\\])*'|"(\\.|[^"\\])*"|`[^`]*`""")
_TOKEN = re.compile(r"(?i)[()\[\]{},]|(?<![.\w$])(RETURN|WITH|DISTINCT|AS\s+(?P<alias>\w+))\b")
_VARIABLE = re.compile(
    r"(?i)(?<![.\w$])(?P<owner>(?:start|end)Node\(\s*\w+\s*\)|[^\W\d]\w*)\s*"
    r"(?:\.\s*(?P<name>\w+)\b(?!\s*[.(])|\[\s*(?P<key>_+)\s*\])"
    r"|\b(?:elementId|id)\(\s*(?P<whole>\w+|(?:start|end)Node\(\s*\w+\s*\))\s*\)"
)


@dataclass(frozen=True)
class Projection:
    """``expression AS alias``, which ends at ``end`` in the text. It is ``final`` in the outermost RETURN."""

    alias: str
    expression: str
    end: int
    final: bool

    def _reads(self) -> list[tuple[str, str | None]]:
        """Each variable with the property that is read of it."""
        return [
            (
                _written(self.expression, found, "owner") or _written(self.expression, found, "whole"),
                _written(self.expression, found, "name").strip("`")
                or _written(self.expression, found, "key")[1:-1]
                or None,
            )
            for found in _VARIABLE.finditer(_masked(self.expression))
        ]

    @property
    def variables(self) -> set[str]:
        return {variable for variable, _ in self._reads()}

    @property
    def properties(self) -> list[str]:
        """The names in ``a.name``."""
        return [name for _, name in self._reads() if name]


@dataclass(frozen=True)
class Statement:
    """A query without its ``prefix``, such as ``CYPHER 5``, which must stand before whatever encloses it."""

    prefix: str
    text: str

    @classmethod
    def of(cls, query: str) -> Self:
        masked = _masked(query)
        prefix = _PREFIX.match(masked)
        start, end = prefix.end() if prefix else 0, len(masked.rstrip().removesuffix(";"))
        return cls(masked[:start].strip(), query[start:end])

    @cached_property
    def projections(self) -> list[Projection]:
        masked, found = _masked(self.text), []
        starts, clause = [0], ""
        for token in _TOKEN.finditer(masked):
            word = token[0].upper()
            if word in "([{":
                starts.append(token.end())
            elif word in ")]}":
                starts = starts[:-1] or [0]
            elif token["alias"]:
                alias = _written(self.text, token, "alias").strip("`")
                expression = self.text[starts[-1] : token.start()].strip()
                found.append(
                    Projection(alias, expression, token.end(), clause == "RETURN" and not starts[1:])
                )
            else:
                starts[-1] = token.end()
                clause = word if word in ("RETURN", "WITH") and not starts[1:] else clause
        return found

    def behind(self, column: str, time: str) -> list[Projection]:
        """The column in each branch, if each takes it from one variable that does not also hold the time.

        >>> [one.variables for one in Statement.of("MATCH (a)-[r]->(b) RETURN a.id AS source").behind("source", "t")]
        [{'a'}]
        """
        own = [one for one in self.projections if one.final and one.alias == column]
        records = {name for one in self.projections if one.alias == time for name in one.variables}
        branches = len(re.findall(r"(?i)(?<![.\w$])UNION\b", _outermost(_masked(self.text)))) + 1
        plain = all(len(one.variables) == 1 and not one.variables & records for one in own)
        return own if plain and len(own) == branches else []

    def also_returning(self, columns: dict[str, list[Projection]]) -> "Statement":
        """The query with further columns, each the variable of its projections."""
        text = self.text
        for end, variable, name in sorted(
            ((one.end, min(one.variables), name) for name, own in columns.items() for one in own),
            reverse=True,
        ):
            text = f"{text[:end]}, {variable} AS {name}{text[end:]}"
        return Statement(self.prefix, text)

    def labelled_properties(self, columns: set[str]) -> set[tuple[str | None, str]]:
        """The labels, or None, and the properties of the nodes that some columns seem to come from, by any way."""
        aliases, masked = set(columns), _masked(self.text)
        for one in reversed(self.projections):
            if one.alias in aliases:
                aliases |= set(re.findall(r"(?<![.\w])\w+", one.expression))
        found: set[tuple[str | None, str]] = set()
        for one in self.projections:
            if one.alias in aliases and len(one.variables) == 1:
                pattern = rf"\(\s*{re.escape(min(one.variables))}\s*:([\w\s|]+)"
                labels: list[str | None] = [*self._names(re.finditer(pattern, masked))]
                found |= {(label, name) for label in labels or [None] for name in one.properties}
        return found

    def types(self) -> list[str]:
        """The relationship types that its patterns name."""
        return self._names(re.finditer(r"-\s*\[\s*\w*\s*:([\w\s|]+)", _masked(self.text)))

    def _names(self, lists: Iterable[re.Match[str]]) -> list[str]:
        """The names in each ``A|B``."""
        return [
            re.split(r"(?i)\sWHERE\b", name)[0].strip().strip("`")
            for found in lists
            for name in _written(self.text, found, 1).split("|")
        ]


def _written(text: str, found: re.Match[str], group: int | str) -> str:
    """What a group that was found in the masked text stands for."""
    return text[found.start(group) : found.end(group)]


def _masked(text: str) -> str:
    """The text with comments as spaces, and with strings and quoted names as underscores."""
    return _OPAQUE.sub(lambda found: (" " if found[0][0] == "/" else "_") * len(found[0]), text)


def _outermost(masked: str) -> str:
    while (shorter := re.sub(r"\{[^{}]*\}", "", masked)) != masked:
        masked = shorter
    return masked
