"""Pull tests, distances and the times of nodes. They are read by the rules for files, as tables of text."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from ...errors import InputError, counted, some, warn
from ...graph.accounts import Account
from ...graph.laboratory import Distances, Tests
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import as_number, as_time, is_blank
from ..model import Model
from ..names import absent, quoted
from ..nodes import property_names
from ..pages import NODES_A_PAGE, Page, Tx, cells, collected, keys_of, nullable, run
from ..records import require_whole_table
from ..saved import Catalogue
from ..survey import Property

_PERSON = "(person)"
_ZONE_NAME = re.compile(r"(?<=[\dZ])\[[\w/+-]+\]$")
_DISTANCE = re.compile(r"(?i).*(dist|snp|snv|allele|diff).*")


def pull_tests(
    tx: Tx, catalogue: Catalogue, label: str, model: Model, graph: TemporalGraph, analysis: Analysis
) -> Tests:
    """The nodes with a label, as tests of the nodes that they are joined to in any way."""
    import polars as pl

    from ...files.laboratory import read_tests

    if label not in catalogue.labels:
        raise absent("node has the label", label, catalogue.labels, named("tests"))
    require_whole_table(tx, "tests")
    names, keys = property_names(tx, f"(x:{quoted(label)})"), keys_of(tx, quoted(label))
    values = [
        "key",
        "link",
        nullable("person"),
        *(nullable(f"toStringOrNull(x.{quoted(name)})") for name in names),
    ]
    cypher = (
        f"UNWIND $keys AS key MATCH (x)-[r]-(n:{model.label}) WHERE id(x) = key "
        f"WITH key, x, type(r) AS link, {model.id_of('n')} AS person RETURN {collected(values)}"
    )
    columns: Page = [[] for _ in values]
    for first in range(0, len(keys), NODES_A_PAGE):
        [page] = run(tx, cypher, keys=keys[first : first + NODES_A_PAGE].tolist())
        for column, part in zip(columns, page, strict=True):
            column += cells(part)
    if not columns[0]:
        raise InputError(
            f"None of the {counted(len(keys), f'{label!r} node')} is joined to a {model.node_label!r} node. Join "
            "each test to its person by any relationship."
        )
    rows = _of_the_tested(columns[0], columns[1], columns[2], label)
    if alone := len(keys) - len(set(columns[0])):
        warn(
            f"Left out {counted(alone, f'{label!r} node')} with no relationship to a {model.node_label!r} node."
        )
    texts = {
        name: [None if column[i] is None else _ZONE_NAME.sub("", str(column[i])) for i in rows]
        for name, column in zip([_PERSON, *names], columns[2:], strict=True)
    }
    frame = pl.DataFrame(texts, schema=dict.fromkeys(texts, pl.String))
    if analysis.test_id is not None:
        warn(f"{named('test_id')} is ignored: a test in Neo4j is that of the node that it is joined to.")
    tests = read_tests(frame, replace(analysis, test_id=_PERSON), graph, name=f"(:{label})")
    account = tests.account and replace(
        tests.account, read=tests.account.read + alone, dropped={**tests.account.dropped, "no person": alone}
    )
    return replace(tests, label=label, account=account)


def _of_the_tested(keys: list[int], links: list[str], people: list[object], label: str) -> list[int]:
    """One row for each test. Where a test is also joined to whoever took it, the type says who was tested."""
    rows = list({(key, person): i for i, (key, person) in enumerate(zip(keys, people, strict=True))}.values())
    count = len(set(keys))
    if len(rows) == count:
        return rows
    types = sorted(set(links))
    meant = [
        name for name in types if not re.search(r"(?i)by$|order|perform|took|collect|request|report", name)
    ]
    rows = list({(keys[i], people[i]): i for i in range(len(keys)) if links[i] in meant}.values())
    if len({links[i] for i in rows}) != 1 or len({keys[i] for i in rows}) < len(rows):
        raise InputError(
            f"Some {label!r} nodes are joined to several people, by {some(types)}, so it is unclear whose tests "
            "they are. Join each test to one person, or give the tests as a table."
        )
    others = [name for name in types if name not in meant]
    warn(f"The {label!r} nodes are read as tests of those joined by {meant[0]!r}, not by {some(others)}.")
    return rows


def pull_distances(tx: Tx, catalogue: Catalogue, name: str, model: Model) -> Distances:
    """The relationships of a type, between the model's nodes or between their tests."""
    if name not in catalogue.types:
        raise absent("relationship has the type", name, catalogue.types, named("distances"))
    require_whole_table(tx, "distances")
    pattern = f"()-[x:{quoted(name)}]->()"
    known = property_names(tx, pattern)
    likely = (
        [one for one in known if one == "distance"]
        or [one for one in known if _DISTANCE.fullmatch(one)]
        or known
    )
    if len(likely) != 1:
        raise InputError(
            f"It is unclear which property of the {name!r} relationships is the distance: they have "
            f"{some(known) or 'none'}. Call it 'distance'."
        )

    def person(node: str) -> str:
        tested = f"COLLECT {{ MATCH ({node})--(n:{model.label}) RETURN {model.id_of('n')} }}"
        return nullable(
            f"CASE WHEN {node}:{model.label} THEN {model.id_of(node)} ELSE [one IN [{tested}] WHERE size(one) "
            "= 1 | one[0]][0] END"
        )

    values = [person("a"), person("b"), nullable(f"x.{quoted(likely[0])}")]
    [page] = run(tx, f"MATCH (a)-[x:{quoted(name)}]->(b) RETURN {collected(values)}")
    first, second, stored = map(cells, page)
    numbers = {cell: as_number(cell) for cell in set(map(str, stored))}
    if odd := sorted(
        cell for cell, n in numbers.items() if cell != "None" and not is_blank(cell) and (n is None or n < 0)
    ):
        raise InputError(
            f"The {name!r} relationships have distances that are no numbers from 0 up: {some(odd)}. Correct them."
        )
    ended = [i for i in range(len(stored)) if first[i] is not None and second[i] is not None]
    kept = [i for i in ended if numbers[str(stored[i])] is not None]
    dropped = {
        f"an end that is no {model.node_label!r} node, nor a sample of one": len(stored) - len(ended),
        "no distance": len(ended) - len(kept),
    }
    for why, count in dropped.items():
        if count:
            warn(f"Left out {counted(count, f'{name!r} relationship')} with {why}.")
    names = {
        node: i for i, node in enumerate(dict.fromkeys(ends[i] for i in kept for ends in (first, second)))
    }
    return Distances(
        list(names),
        np.array([names[first[i]] for i in kept], np.int64),
        np.array([names[second[i]] for i in kept], np.int64),
        np.array([float(str(stored[i])) for i in kept]),
        label=name,
        account=Account(
            holds="distances",
            name=f"[:{name}]",
            read=len(stored),
            dropped=dropped,
            columns={"distance": likely[0]},
        ),
    )


def with_times(
    columns: Mapping[str, list[object]],
    needed: Collection[str],
    graph: TemporalGraph,
    analysis: Analysis,
    *,
    guessing: bool,
) -> dict[str, list[object]]:
    """Node properties, with times that are stored as text or numbers read as the contacts' dates are.

    With ``guessing``, so are those that only look like times, if they can be.
    """
    read = dict(columns)
    for name, column in columns.items() if not graph.axis.numeric else ():
        if name in needed:
            read[name] = _times(name, column, graph, analysis)
        elif guessing and analysis.time_format and _looks_dated(name, column):
            with suppress(InputError):
                read[name] = _times(name, column, graph, analysis)
    return read


def _looks_dated(name: str, column: list[object]) -> bool:
    example = next((cell for cell in column if not is_blank(cell)), None)
    if isinstance(example, str):
        return Property(name, "STRING", example).is_time
    return (
        isinstance(example, int | float) and Property(name, "INTEGER", str(example)).time_format is not None
    )


def _times(name: str, column: list[object], graph: TemporalGraph, analysis: Analysis) -> list[object]:
    every = (one for cell in column for one in (cell if isinstance(cell, list) else [cell]))
    plain = {cell for cell in every if isinstance(cell, str | int | float) and not is_blank(cell)}
    if all(isinstance(cell, str) and isinstance(as_time(cell), date) for cell in plain):
        return column
    import polars as pl

    from ...files.joining import Side
    from ...files.side_times import times_beside
    from ...files.table import Request

    distinct = sorted(plain, key=str)
    side = Side.read(
        pl.DataFrame({name: list(map(str, distinct))}), Request(least=1, name="the nodes", is_id=bool)
    )
    times = dict(zip(distinct, times_beside(side, [0], analysis, graph, "time_format")[0], strict=True))

    def read(cell: object) -> object:
        if isinstance(cell, list):
            return list(map(read, cell))
        return times.get(cell, cell) if isinstance(cell, str | int | float) else cell

    return list(map(read, column))
