"""What would solve read, keep and drop?"""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np

from ..errors import InputError, counted, muted, some, warn
from ..graph.accounts import Account
from ..graph.axis import FOREVER
from ..graph.cells import Tally
from ..graph.problem import Problem
from ..graph.selection import contact_tally, each_node, node_tally
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.conditions import Condition, terms_of
from ..options.keywords import ALL, asks
from ..options.spelling import named
from ..options.values import Json, Time, is_empty
from .asking import ask
from .result import Columns, Result, inert

_SELECTORS = ("targets", "candidates", "exclude", "known")
_PER_NODE = ("deadline", "earliest", "onset", "cost")
_MOST_VALUES = 12


class TableCheck(TypedDict):
    holds: str
    name: str
    read: int
    dropped: dict[str, int]
    columns: dict[str, str]
    unused: list[str]
    remarks: list[str]
    ids: int | None
    matched: int | None
    kept: int


class ConditionCheck(TypedDict):
    option: str
    text: str
    on: int
    kept: int
    lacking: int
    distinct: int
    values: dict[str, int]


@asks("check", tolerated=ALL)
def check(graph: TemporalGraph, *, options: Analysis) -> "Check":
    """Account for every table, join and filter that ``solve`` would use under the same options, without solving.

    Args:
        graph: The contacts.

    >>> graph = TemporalGraph.from_contacts([("a", "b", 1)], nodes={"a": {"result": "Positive"}})
    >>> found = check(graph, targets="result=positive")
    >>> found.targets, found.conditions[0]["lacking"], found.conditions[0]["values"]
    (1, 1, {'Positive': 1})
    """
    return ask(graph, options)


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """What was read, kept and dropped. It is false if ``solve`` would refuse the question.

    Attributes:
        tables: For each table, what it ``holds``, its ``name``, the rows ``read`` and ``kept``, those ``dropped``
            by reason, the ``columns`` by role, the ``unused`` ones, ``remarks`` on its format, and for a table
            beside the contacts how many ``ids`` it has and how many ``matched`` theirs.
        conditions: For each condition, its ``option`` and ``text``, the contacts or nodes that it was tried ``on``,
            how many it ``kept``, how many were ``lacking`` the value, and the commonest ``values`` with their counts.
        properties: For each option that takes a node property, how many targets have a value.
        first: The earliest time in the contacts.
        last: The latest.
        without_end: How many stays or contacts have no end, or None if none has one.
        contacts: How many distinct rows are left in the window.
        nodes: How many nodes are left.
        isolated: How many of them have no contact.
        targets: How many must be reached.
        candidates: How many may be sources.
        error: Why ``solve`` would refuse, or None. The five counts above are then None.
    """

    tables: list[TableCheck]
    conditions: list[ConditionCheck]
    properties: dict[str, int]
    first: Time | None
    last: Time | None
    without_end: int | None
    contacts: int | None = None
    nodes: int | None = None
    isolated: int | None = None
    targets: int | None = None
    candidates: int | None = None
    error: str | None = None

    def __bool__(self) -> bool:
        return self.error is None

    def summary(self) -> str:
        sections = [
            *(_section(f"{t['holds'].capitalize()} from {t['name']}", _table_lines(t)) for t in self.tables),
            *(
                _section(f"Condition {c['text']!r} of {c['option']}", _condition_lines(c))
                for c in self.conditions
            ),
            _section("The question", self._question_lines()),
        ]
        return "\n\n".join(sections)

    def _question_lines(self) -> Iterator[tuple[str, str]]:
        if self.first is not None:
            yield "times", f"{self.first} to {self.last}"
        if self.without_end is not None:
            yield "no end", counted(self.without_end, "row")
        if self.error is not None:
            yield "refused", self.error
            return
        yield "contacts", f"{self.contacts:,} distinct, in the window"
        yield "nodes", f"{self.nodes:,}, of which {self.isolated:,} isolated"
        yield "targets", f"{self.targets:,}"
        for option, count in self.properties.items():
            yield option, f"{count:,} of the targets {'has' if count == 1 else 'have'} one"
        yield "sources", f"any of {self.candidates:,}"
        yield "warnings", f"{len(self.warnings) or 'none'}"

    def to_json(self) -> Json:
        return dict(vars(self))

    def _columns(self) -> Columns:
        rows = [(t["holds"], t["name"], t["read"], t["kept"]) for t in self.tables]
        rows += [(c["option"], c["text"], c["on"], c["kept"]) for c in self.conditions]
        return {title: [row[i] for row in rows] for i, title in enumerate(("step", "name", "rows", "kept"))}

    def _preview(self) -> Columns:
        return {}


def _section(title: str, rows: Iterator[tuple[str, str]]) -> str:
    lines = (
        textwrap.fill(inert(text), 110, initial_indent=f"  {label:<10}", subsequent_indent=" " * 12)
        for label, text in rows
    )
    return "\n".join([inert(title), *lines])


def _table_lines(table: TableCheck) -> Iterator[tuple[str, str]]:
    if table["remarks"]:
        yield "format", ", ".join(table["remarks"])
    yield "rows", f"{table['read']:,} read, {table['kept']:,} kept"
    for reason, count in table["dropped"].items():
        yield "dropped", f"{count:,}: {reason}"
    if table["columns"]:
        yield "columns", ", ".join(f"{role} {title!r}" for role, title in table["columns"].items())
    if table["unused"]:
        yield "unused", some(table["unused"], 30)
    if table["ids"] is not None:
        yield "ids", f"{table['ids']:,}, of which {table['matched']:,} in the contacts"


def _condition_lines(found: ConditionCheck) -> Iterator[tuple[str, str]]:
    among = counted(found["on"], "contact" if found["option"] == "where" else "node")
    yield "matches", f"{found['kept']:,} of {among}; {found['lacking']:,} without a value"
    more = found["distinct"] - len(found["values"])
    values = ", ".join(f"{value!r} ({count:,})" for value, count in found["values"].items())
    yield "values", (values or "none") + f" and {more:,} more" * bool(more)


def _table(account: Account) -> TableCheck:
    return {
        "holds": account.holds,
        "name": account.name,
        "read": account.read,
        "dropped": {reason: count for reason, count in account.dropped.items() if count},
        "columns": dict(account.columns),
        "unused": list(account.unused),
        "remarks": list(account.remarks),
        "ids": account.ids,
        "matched": account.matched,
        "kept": account.kept,
    }


def _condition(option: str, tally: Tally) -> ConditionCheck:
    values = [(str(value), count) for value, count in tally.seen.most_common() if not is_empty(value)]
    return {
        "option": option,
        "text": tally.condition.text,
        "on": len(tally.kept),
        "kept": int(tally.kept.sum()),
        "lacking": tally.lacking,
        "distinct": len(values),
        "values": dict(values[:_MOST_VALUES]),
    }


def _conditions(graph: TemporalGraph, analysis: Analysis) -> Iterator[ConditionCheck]:
    for condition in analysis.conditions:
        yield _condition("where", contact_tally(graph, condition))
    for option in _SELECTORS:
        for term in terms_of(getattr(analysis, option) or ()):
            if isinstance(term, Condition):
                yield _condition(option, node_tally(graph, term, named(option)))


def _counts(graph: TemporalGraph, analysis: Analysis) -> dict[str, Any]:
    try:
        problem = Problem.of(graph, analysis)
    except InputError as error:
        warn(str(error))
        return {"properties": {}, "error": str(error)}
    with muted():
        properties = {
            option: len(each_node(problem.graph, given, named(option), problem.targets, analysis.targets))
            for option in _PER_NODE
            if (given := getattr(analysis, option)) is not None
        }
    return {
        "properties": properties,
        "contacts": problem.contacts,
        "nodes": problem.nodes,
        "isolated": problem.isolated,
        "targets": int(problem.targets.sum()),
        "candidates": int(problem.candidates.sum()),
    }


def answer(graph: TemporalGraph, analysis: Analysis) -> Check:
    laboratory = [table.account for table in (graph.tests, graph.distances) if table]
    times = graph.start if graph.end is None else np.append(graph.start, graph.end[graph.end != FOREVER])
    first, last = (
        (graph.axis.value(times.min()), graph.axis.value(times.max())) if len(times) else (None, None)
    )
    return Check(
        tables=[_table(account) for account in (*graph.accounts, *laboratory) if account],
        conditions=list(_conditions(graph, analysis)),
        first=first,
        last=last,
        without_end=None if graph.end is None else int((graph.end == FOREVER).sum()),
        **_counts(graph, analysis),
    )
