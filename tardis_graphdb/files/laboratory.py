"""A laboratory's exports as they come: test results, and genetic distances."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple, cast

import numpy as np
import polars as pl

from ..errors import InputError, collected, counted, some, warn
from ..graph.accounts import Account
from ..graph.arrays import GraphArrays, position_of
from ..graph.ids import mind_ids
from ..graph.laboratory import Distances, Tests, name_of, outcome_of
from ..graph.plausible import mind_own_times, without_placeholders
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import Frame, NodeId, Rows, TableSource, Time, as_time, is_blank, tidy
from ..runtime.progress import note
from .distances import read_pairs
from .joining import Known, Side, id_column
from .side_times import times_beside
from .table import Request, Table, bare
from .times.joined import CLOCK, DATE

# For each role, patterns for a name without case or punctuation, from the likeliest.
_SAMPLE = "(sample|specimen|swab|isolate|culture|test|pcr|screen(ing)?|lab)"
_WHEN = "(date|time|datetime|timestamp|day|dt|on|at)"
_NAMES = {
    "test_time": (
        f"{_SAMPLE}?(collect(ion|ed)?|taken|sampl(ing|ed)|swabbed){_WHEN}?"
        f"|{_WHEN}(of)?{_SAMPLE}?(collect(ion|ed)|taken|sampl(ing|ed))",
        f"{_SAMPLE}{_WHEN}|{_WHEN}(of)?{_SAMPLE}|(date)?tested{_WHEN}?|isolation{_WHEN}",
        f"{_WHEN}|t|datum|fecha",
        f"(date)?(of)?(first)?pos(itive)?{_SAMPLE}?{_WHEN}|(date)?(of)?firstpos(itive)?",
    ),
    "test_result": (
        f"{_SAMPLE}?(results?|outcome)|resultat|résultat|resultado|ergebnis|uitslag",
        "(?!.*(date|time|id$)).*result.*|interpretation|(is)?positive|detected|pos",
    ),
    "strain": (
        "strain(id|name|type)?",
        "st|mlst(st)?|sequencetype|(pango)?lineage|genotype|ribotype|spa(type)?|serotype|serovar|clade|variant"
        "|(genetic|genomic|wgs|snp)?cluster(id)?|clone|subtype|pulsotype",
    ),
    "test_sample": (
        "(sample|isolate|genome|sequence|seq)(id|name|no|number)?",
        "(specimen|lab|accession)(id|name|no|number)|accession|specimen",
    ),
}
_LIKE_A_STRAIN = re.compile(
    "|".join(_NAMES["strain"]) + "|.*(strain|lineage|typing|mlst|cluster).*|type|species|organism|pathogen"
    "|(test|assay|analyte|target)(name)?"
)
_METHOD = re.compile(r"(?i)^(rt-?|q)?(pcr|naat|lamp|lf[dt]|rat|antigen|culture|swab|screen(ing)?|clinical)$")
_LIKE_A_RESULT = r"(?i)^(pos(itive)?|neg(ative)?|(not |un|non-?)?(detected|reactive)|no growth|[-+]ve)$"


class _Columns(NamedTuple):
    ids: Sequence[NodeId]
    times: Sequence[Time | None]
    results: Sequence[object]
    strains: Sequence[object] | None
    samples: Sequence[object] | None


def read_tests(source: Rows, analysis: Analysis, graph: GraphArrays, *, name: str = "the frame") -> Tests:
    """Tests from a path, a frame, or ``(id, time, result[, strain])`` tuples, with ids as the graph spells them.

    ``name`` is what messages call a frame.
    """
    if isinstance(source, str | os.PathLike | Frame):
        columns, account = _test_table(source, analysis, graph, name)
    else:
        columns = _test_tuples(source, graph)
        account = Account(holds="tests", name=named("tests"), read=len(columns.ids))
    # Looking ids up one by one is quicker only where few are tested.
    own = {node: node for node in graph.ids} if len(columns.ids) > len(graph) // 50 else {}
    spelt = {node: own[node] if node in own else _spelt(graph, node) for node in dict.fromkeys(columns.ids)}
    ids = [spelt[node] for node in columns.ids]
    tests = Tests.of(account.name, ids, *columns[1:], skip_bad_rows=analysis.skip_bad_rows)
    dropped = {**account.dropped, **(tests.account.dropped if tests.account else {})}
    strangers = [node for node in tests.tested if node not in own and position_of(graph, node) is None]
    return replace(tests, account=_joined(tests, strangers, graph, replace(account, dropped=dropped)))


def _joined(tests: Tests, strangers: list[NodeId], graph: GraphArrays, account: Account) -> Account:
    """Say where the tests' ids and times do not go with the contacts'."""
    way_out = f"If another column holds the ids, name it with {named('test_id')}."
    with collected() as said:
        account = account.joined(len(tests.tested), strangers, graph.ids, way_out)
    if strangers:
        mind_ids([*graph.ids, *strangers])
        positives = set(compress(tests.ids, tests.positive))
        if (cases := [node for node in strangers if node in positives]) and not said:
            warn(
                f"The contacts lack {counted(len(cases), 'id')} with a positive in {account.name}: {some(cases)}. "
                "With no contact, a case is an introduction of its own."
            )
    where = f"A time in {account.name}"
    ticks = {time: graph.axis.bound(time, where, upper=True) for time in dict.fromkeys(tests.times)}
    times = np.array([ticks[time] for time in tests.times], np.int64)
    mind_own_times(times, graph, account.name, tests.ids.__getitem__)
    return account


def read_distances(source: Rows, analysis: Analysis, graph: GraphArrays) -> Distances:
    """Distances from a matrix, three columns, or ``(a, b, distance)`` tuples. Names may be people or samples."""
    distances, account = read_pairs(source, analysis)
    note(account.sentence())
    return replace(distances, names=[_spelt(graph, name) for name in distances.names], account=account)


def _spelt(graph: GraphArrays, node: NodeId) -> NodeId:
    """An id as the graph has it. One that it lacks is a number if the graph's are."""
    if is_blank(node):
        return None
    node = int(node) if isinstance(node, float) and node.is_integer() else node
    if (position := position_of(graph, node)) is not None:
        return graph.ids[position]
    if not isinstance(node, str):
        return node
    numbered = bool(graph.ids) and type(graph.ids[0]) is type(graph.ids[-1]) is int
    return int(node) if numbered and re.fullmatch("0|-?[1-9][0-9]{0,17}", node) else tidy(node)


def _test_tuples(source: Iterable[Sequence[object]], graph: GraphArrays) -> _Columns:
    rows = list(source)
    times: list[Time | None] = []
    for number, row in enumerate(rows, 1):
        if len(row) not in (3, 4):
            raise InputError(
                f"Test {number} is {row!r}. Give (id, time, result) or (id, time, result, strain)."
            )
        blank = is_blank(row[1])
        time = None if blank else as_time(row[1], numeric=graph.axis.numeric)
        times.append(cast("Time | None", time))  # text may give a Decimal, which stays exact
        if time is None and not blank:
            kind = "a number" if graph.axis.numeric else "a date, a date-time or ISO text"
            raise InputError(f"Test {number} has the time {row[1]!r}. Like the contacts', it must be {kind}.")
    strains = [row[3] if len(row) > 3 else None for row in rows]
    return _Columns(
        [row[0] for row in rows],
        without_placeholders(times, graph, named("tests")),
        [row[2] for row in rows],
        strains,
        None,
    )


def _test_table(
    source: TableSource, analysis: Analysis, graph: GraphArrays, name: str
) -> tuple[_Columns, Account]:
    known = Known.of(graph)
    options = ("test_id", *_NAMES)
    given = {option: value for option in options if (value := getattr(analysis, option)) is not None}
    request = Request(
        least=2,
        columns=[part for column in given.values() for part in str(column).split("+")],
        encoding=analysis.encoding,
        sheet=analysis.test_sheet,
        name=name,
        sheet_option="test_sheet",
        is_id=known,
    )
    side = Side.read(source, request)
    table = side.table
    roles = {option: table.find_joined(column, named(option)) for option, column in given.items()}

    def taken() -> set[int]:
        return {i for positions in roles.values() for i in positions}

    for option in ("test_time", "test_result"):
        roles[option] = roles.get(option) or _guess(side, option, taken())
    if not roles["test_time"]:
        raise InputError(
            f"Say which column holds the tests' times with {named('test_time')}. {table.listing()}"
        )
    roles["test_id"] = roles.get("test_id") or (id_column(side, known, "test_id", taken()),)
    roles["strain"] = roles.get("strain") or _guess(side, "strain", taken())
    if analysis.distances is not None and "test_sample" not in roles:
        roles["test_sample"] = _sample_column(side, taken())
    _mind_unused(side, roles, taken())

    def cells(option: str) -> Sequence[object] | None:
        columns = [side.rows[i].to_list() for i in roles.get(option, ())]
        if len(columns) < 2:
            return columns[0] if columns else None
        parts = ([name_of(cell) for cell in row] for row in zip(*columns, strict=True))
        return [None if None in row else "+".join(map(str, row)) for row in parts]

    times, form = times_beside(side, roles["test_time"], analysis, graph, "test_time_format")
    table.remarks += [f"{form} times"] * bool(form)
    results = cells("test_result") or [True] * len(times)
    account = side.account(
        "tests", {option.removeprefix("test_"): roles.get(option, ()) for option in options}
    )
    note(account.sentence())
    ids = side.ids(roles["test_id"]).to_list()
    return _Columns(ids, times, results, cells("strain"), cells("test_sample")), account


def _named(table: Table, pattern: str | re.Pattern[str], taken: set[int]) -> list[int]:
    return [
        i for i, name in enumerate(table.header or ()) if i not in taken and re.fullmatch(pattern, bare(name))
    ]


def _holds(side: Side, position: int, pattern: str, share: float) -> bool:
    cells = side.rows[position]
    if cells.dtype != pl.String:
        return False
    cells = cells.drop_nulls().str.strip_chars()
    return cells.str.contains(pattern).sum() > share * len(cells)


def _is_flag(side: Side, position: int) -> bool:
    """Whether a column holds both of 1 and 0, or of yes and no, and nothing else."""
    cells = side.rows[position]
    values = [] if cells.dtype.is_nested() else cells.drop_nulls().unique().head(10).to_list()
    return {outcome_of(value) for value in values if not is_blank(value)} == {True, False}


def _guess(side: Side, option: str, taken: set[int]) -> tuple[int, ...]:
    """The one column whose name, or for results whose values, leave no doubt."""
    table = side.table
    free = [i for i in range(table.width) if i not in taken]
    found = next(filter(None, (_named(table, pattern, taken) for pattern in _NAMES[option])), [])
    if option == "test_result" and len(found) != 1:
        found = [i for i in found or free if _holds(side, i, _LIKE_A_RESULT, 0.5)] or found
    if option == "test_time":
        hours = [i for i in found if table.holds(i, CLOCK)]
        if len(found) == 2 and len(hours) == 1:
            return (*(i for i in found if i not in hours), *hours)
        if not found and not table.header:
            found = [i for i in free if table.holds(i, DATE)]
    if len(found) > 1:
        raise InputError(
            f"The {option.removeprefix('test_')} in {table.name} could be {some([table.title(i) for i in found])}. "
            f"Say which with {named(option)}."
        )
    return tuple(found)


def _sample_column(side: Side, taken: set[int]) -> tuple[int, ...]:
    """Of the columns named like a sample's, the one with most distinct values: the others say what kind it is."""
    found = _named(side.table, "|".join(_NAMES["test_sample"]), taken) or _named(side.table, "id", taken)
    return (max(found, key=lambda i: side.rows[i].n_unique()),) if found else ()


def _mind_unused(side: Side, roles: dict[str, tuple[int, ...]], taken: set[int]) -> None:
    table = side.table
    free = [i for i in range(table.width) if i not in taken]
    if not roles["test_result"]:
        unclear = [i for i in free if _holds(side, i, _LIKE_A_RESULT, 0) or _is_flag(side, i)]
        unclear += _named(table, "status|value|ct", taken)
        if unclear or (free and not table.header):
            raise InputError(
                f"Say which column holds the results with {named('test_result')}. {table.listing()}"
            )
        warn(
            f"{table.name} has no column of results, so each of its {counted(len(side.rows), 'row')} is taken for "
            f"a positive. If it has one, name it with {named('test_result')}."
        )
    elif others := [table.title(i) for i in free if _holds(side, i, _LIKE_A_RESULT, 0.5)]:
        warn(
            f"The results of {table.name} are those in {table.titles(roles['test_result'])!r}, and not those in "
            f"{some(others)}. Give each test a row of its own, or choose with {named('test_result')}."
        )
    for i in _named(table, _LIKE_A_STRAIN, taken) if table.header or roles["strain"] else free:
        kinds = {name_of(cell) for cell in side.rows[i].unique()} - {None}
        if len(kinds) > 1 and not all(map(_METHOD.search, map(str, kinds))):
            both = table.titles([i, *roles["strain"]])
            warn(f"{table.where([i])} is not used. If it tells strains apart, say {named('strain', both)}.")
