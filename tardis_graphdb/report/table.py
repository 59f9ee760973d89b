"""The table of members."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ..graph.evidence import Case
from ..options.values import as_number, is_empty
from ..questions.result import shown
from .members import MOST_MEMBERS, Member
from .names import spanned, written
from .subject import Subject

_MOST_PROPERTIES = 12
_LONGEST_VALUE = 120


class Cell(NamedTuple):
    """``order`` is a number to sort by, where the text will not do."""

    text: str
    order: float | None = None


class Table(NamedTuple):
    """``rows`` holds the cells after the member's name, by its number."""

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
    rows = {m.number: [Cell(f"{m.reach:,}", m.reach), Cell(f"{m.only:,}", m.only)] for m in listed}
    if subject.roster.strains:
        heads.append("Strain")
        for number, row in rows.items():
            row.append(Cell(subject.roster.strains[number].removeprefix("strain ")))
    if subject.problem.graph.tests is not None:
        heads.append("First positive")
        for row, cell in zip(rows.values(), _first_positives(subject, list(rows)), strict=True):
            row.append(cell)
    if subject.problem.known is not None:
        heads.append("Known")
        for number, row in rows.items():
            row.append(Cell(shown(subject.is_known(number))))
    if not subject.stale:
        heads += ["Essential", "Could be replaced by"]
        for member in listed:
            rows[member.number] += _standing(subject, member)
    columns = {} if subject.pseudonyms else _properties(subject, subject.roster.nodes[list(rows)].tolist())
    filled = [name for name, cells in columns.items() if any(_cell(value).text for value in cells)]
    for name in filled[:_MOST_PROPERTIES]:
        for row, value in zip(rows.values(), columns[name], strict=True):
            row.append(_cell(value))
    return Table(heads + list(map(str, filled[:_MOST_PROPERTIES])), rows, len(filled[_MOST_PROPERTIES:]))


def _first_positives(subject: Subject, members: list[int]) -> list[Cell]:
    """Each member's own, with a strain that fits the one that it brings."""
    problem, n = subject.problem, len(subject.problem.graph)
    assert problem.evidence is not None
    cases: dict[int, list[Case]] = {}
    for case in problem.evidence.cases:
        cases.setdefault(case.node, []).append(case)
    cells = []
    for source in subject.solution.workings.sources[members].tolist():
        fitting = problem.evidence.strains.fitting
        own = [
            case.positive
            for case in cases.get(source % n, ())
            if case.positive and (subject.analysis.sentinels or source // n in fitting(case.typing))
        ]
        cells.append(Cell(spanned(problem, *min(own)), min(own)[0]) if own else Cell(""))
    return cells


def _standing(subject: Subject, member: Member) -> list[Cell]:
    essential = {True: Cell("yes", 2), None: Cell("undecided", 1), False: Cell("no", 0)}[member.essential]
    if member.alternatives is None:
        return [essential, Cell("undecided", -1)]
    return [
        essential,
        Cell(
            subject.names.listed(member.alternatives, 4) or ("nobody" if subject.node.human else "none"),
            len(member.alternatives),
        ),
    ]


def _properties(subject: Subject, nodes: list[int]) -> Mapping[str, Sequence[object]]:
    graph = subject.problem.graph
    if subject.properties is None:
        keys = () if subject.model is None else subject.model.id_properties.values()
        own = [name for name in graph.node_properties if name not in keys]
        return {name: [graph.node_properties[name][node] for node in nodes] for name in own}
    ids = [graph.ids[node] for node in nodes]
    found = subject.properties(ids)
    names = sorted({name for values in found.values() for name in values})
    return {name: [found.get(node, {}).get(name) for node in ids] for name in names}


def _cell(value: object) -> Cell:
    if is_empty(value):
        return Cell("")
    if isinstance(value, date):
        seconds = sum(part * unit for part, unit in zip(value.timetuple()[3:6], (3600, 60, 1), strict=True))
        return Cell(written(value), value.toordinal() * 86_400 + seconds)
    if isinstance(value, list):  # a value from each of several rows
        cells = list(dict.fromkeys(_cell(one) for one in value if not is_empty(one))) or [Cell("")]
        return cells[0] if len(cells) == 1 else _cell(shown([cell.text for cell in cells]))
    text, number = shown(value), as_number(value)
    text = text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + "…"
    return Cell(text, None if number is None else float(number))
