"""The table of members."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from ..options.values import as_number, is_blank
from ..questions.result import shown
from .members import MOST_MEMBERS, Member
from .names import written
from .subject import Subject

_MOST_PROPERTIES = 12
_LONGEST_VALUE = 120


class Cell(NamedTuple):
    """``order`` is a number to sort by, where the text will not do."""

    text: str
    order: float | None = None


class Table(NamedTuple):
    """``rows`` holds the cells after the member's name, by its position."""

    heads: list[str]
    rows: dict[int, list[Cell]]
    unlisted_properties: int


def table(subject: Subject) -> Table:
    listed = subject.members[:MOST_MEMBERS]
    heads = (
        ["Watches over", "Only they watch"]
        if subject.analysis.sentinels
        else ["Could reach", "Only they reach"]
    )
    rows = {m.node: [Cell(f"{m.reach:,}", m.reach), Cell(f"{m.only:,}", m.only)] for m in listed}
    if not subject.stale:
        heads += ["Essential", "Could be replaced by"]
        for member in listed:
            rows[member.node] += _standing(subject, member)
    columns = {} if subject.pseudonyms else _properties(subject, list(rows))
    filled = [name for name, cells in columns.items() if not all(map(is_blank, cells))]
    for name in filled[:_MOST_PROPERTIES]:
        for row, value in zip(rows.values(), columns[name], strict=True):
            row.append(_cell(value))
    return Table(heads + list(map(str, filled[:_MOST_PROPERTIES])), rows, len(filled[_MOST_PROPERTIES:]))


def _standing(subject: Subject, member: Member) -> list[Cell]:
    essential = {True: Cell("yes", 2), None: Cell("undecided", 1), False: Cell("no", 0)}[member.essential]
    if member.alternatives is None:
        return [essential, Cell("undecided", -1)]
    return [
        essential,
        Cell(subject.names.listed(member.alternatives, 4) or "nobody", len(member.alternatives)),
    ]


def _properties(subject: Subject, nodes: list[int]) -> Mapping[str, list[Any]]:
    graph = subject.problem.graph
    if subject.properties is None:
        own = [name for name in graph.node_properties if name != subject.pulled.get("id_property")]
        return {name: [graph.node_properties[name][node] for node in nodes] for name in own}
    ids = [graph.ids[node] for node in nodes]
    found = subject.properties(ids)
    names = sorted({name for values in found.values() for name in values})
    return {name: [found.get(node, {}).get(name) for node in ids] for name in names}


def _cell(value: Any) -> Cell:
    if is_blank(value):
        return Cell("")
    if isinstance(value, date):
        seconds = sum(part * unit for part, unit in zip(value.timetuple()[3:6], (3600, 60, 1), strict=True))
        return Cell(written(value), value.toordinal() * 86_400 + seconds)
    text, number = shown(value), as_number(value)
    text = text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"
    return Cell(text, None if number is None else float(number))
