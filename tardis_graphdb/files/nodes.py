"""The tables given as ``nodes``: who exists, and with which properties. A person may have several rows."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ..errors import InputError, counted, some, warn
from ..graph.accounts import Account
from ..graph.arrays import G, GraphArrays
from ..graph.rows import report_bad_rows
from ..options.analysis import Analysis
from ..options.files import tables_in
from ..options.spelling import named
from ..options.values import TableSource, folded, is_blank
from ..runtime.progress import note
from .columns.ids import listed
from .columns.properties import Property, kept_columns, objects
from .joining import Known, Side, id_column
from .side_times import times_beside
from .table import Request


@dataclass(frozen=True)
class _Rows:
    """One table: an id a row, and the columns that line up with them."""

    ids: pl.Series
    columns: dict[str, np.ndarray]
    account: Account


def with_node_tables(graph: G, analysis: Analysis, *, all_columns: bool) -> tuple[G, list[Account]]:
    """The graph with the nodes and the properties of every table in ``nodes``, and their accounts."""
    known = Known.of(graph)
    sources = tables_in(analysis.nodes)
    tables = [
        _read(source, analysis, graph, known, all_columns=all_columns, alone=len(sources) == 1)
        for source in sources
    ]
    where = " or ".join(table.account.name for table in tables)
    titles = list(dict.fromkeys(title for table in tables for title in table.columns))
    if lacking := sorted(analysis.node_properties_used() - set(titles)):
        raise InputError(f"The analysis needs the column {lacking[0]!r}, and there is none in {where}.")
    ids = pl.concat([table.ids for table in tables])
    names = pl.concat([known.ids, ids.filter(~known.among(ids)).unique()]).sort()
    nodes, moved = (
        names.search_sorted(some_ids).to_numpy().astype(np.int32) for some_ids in (ids, known.ids)
    )
    if len(absent := np.flatnonzero(np.bincount(nodes, minlength=len(names)) == 0)):
        warn(
            f"{where} has no row for {counted(len(absent), 'node')} of the contacts: "
            f"{some(names.gather(absent[:5]).to_list())}{' and more' * (len(absent) > 5)}. "
            "Their contacts are kept, and they have no properties."
        )
    columns = {
        title: np.concatenate(
            [t.columns.get(title, np.full(len(t.ids), None)).astype(object) for t in tables]
        )
        for title in titles
    }
    if len(names) > len(graph):
        graph = replace(
            graph,
            ids=listed(names, integers=bool(graph.ids) and isinstance(graph.ids[0], int)),
            source=moved[graph.source],
            target=graph.target if graph.places is not None else moved[graph.target],
        )
    return replace(graph, node_properties=by_node(nodes, columns, len(names))), [t.account for t in tables]


def by_node(nodes: np.ndarray, columns: dict[str, np.ndarray], count: int) -> dict[str, list[object]]:
    """Columns by node. Rows that agree, blanks aside, become one. Otherwise a column that varies holds a list."""
    row = np.full(count, -1)
    row[nodes] = np.arange(len(nodes))
    result = {title: np.append(cells, objects([None]))[row].tolist() for title, cells in columns.items()}
    repeats: dict[int, list[int]] = defaultdict(list)
    for i in np.flatnonzero(np.bincount(nodes)[nodes] > 1).tolist() if len(nodes) and columns else ():
        repeats[int(nodes[i])].append(i)
    for node, rows in repeats.items():
        cells = {title: column[rows].tolist() for title, column in columns.items()}
        filled = {title: [cell for cell in own if not is_blank(cell)] for title, own in cells.items()}
        agreed = all(len(set(map(folded, own))) < 2 for own in filled.values())
        for title, own in cells.items():
            alike = agreed or all(cell == own[0] for cell in own)
            result[title][node] = min(filled[title] or own, key=str) if alike else own
    return result


def _read(
    source: TableSource,
    analysis: Analysis,
    graph: GraphArrays,
    known: Known,
    *,
    all_columns: bool,
    alone: bool,
) -> _Rows:
    """Among several tables, one need not have every column that is asked for."""
    used, given = sorted(analysis.node_properties_used()), analysis.nodes_id
    request = Request(
        least=1,
        columns=[*used, *([] if given is None else str(given).split("+"))] if alone else [],
        encoding=analysis.encoding,
        sheet=analysis.nodes_sheet,
        sheet_option="nodes_sheet",
        is_id=known,
    )
    side = Side.read(source, request)
    table = side.table

    def has(column: str | int) -> bool:
        return (
            alone
            or table.lookup(column) is not None
            or all(table.lookup(p) is not None for p in str(column).split("+"))
        )

    needed = {name: table.find_joined(name, "The analysis") for name in used if has(name)}
    times = {name: positions for name, positions in needed.items() if name in analysis.node_times_used()}
    if given is not None and has(given):
        key = table.find_joined(given, named("nodes_id"))
    else:
        taken = [i for positions in times.values() for i in positions]
        key = (id_column(side, known, "nodes_id", taken, preferred=str(analysis.id_property or "id")),)
    ids = side.ids(key)
    blank = side.rows.only(ids.is_null())
    report_bad_rows(
        len(blank),
        blank.lines[:5].tolist(),
        skip=analysis.skip_bad_rows,
        unit=f"{named('nodes')} {table.unit}",
        cells=blank[key[0]].unique(),
    )
    taken = [*key, *(i for positions in needed.values() for i in positions)]
    others = kept_columns(table, taken) if all_columns else {}
    account = side.account("nodes", {"id": key}, [*taken, *others.values()])
    side, ids = side.only(ids.is_not_null()), ids.drop_nulls()
    columns = {}
    for name, positions in ({title: (i,) for title, i in others.items()} | needed).items():
        if name in times:
            values, form = times_beside(side, positions, analysis, graph, "nodes_time_format")
            columns[name] = objects(values)
            table.remarks += [f"{name!r} as {form} times"] * bool(form)
        else:
            column = Property(table, positions, analysis, name=name if name in needed else None)
            column.add(side.rows)
            columns[name] = column.values()
    strangers = ids.filter(~known.among(ids)).unique(maintain_order=True).to_list()
    account = replace(account, dropped={**account.dropped, "a blank id": len(blank)}).joined(
        ids.n_unique(),
        strangers,
        graph.ids,
        f"If another column holds the ids, name it with {named('nodes_id')}.",
    )
    note(account.sentence())
    return _Rows(ids, columns, account)
