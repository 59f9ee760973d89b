"""From a result to the columns that a procedure yields."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

from ..errors import counted
from ..options.procedures import Procedure
from ..options.values import Json, NodeId
from ..questions.result import Result, columns_of


def yielded(
    procedure: Procedure,
    result: Result,
    keys: Mapping[NodeId, int],
    facts: Mapping[str, object],
    warnings: list[str],
) -> Json:
    """The number of ``rows``, the ``columns``, and the ``keys`` of the nodes in them.

    A node is sent as its key, and a column that is the same in every row as one cell.
    """
    if procedure.mode == "stream":
        table, rows = _table(procedure, result)
    else:
        table, rows = _summary(procedure, result, facts)
    columns, nodes = [], set()
    for column in procedure.columns:
        cells: list[Any] = next((table[key] for key in column.keys if key in table), [None])
        if column.type == "NODE":
            nodes.update(cells)
            cells = list(map(keys.get, cells))
        elif column.type == "NODES":
            nodes.update(*(cell or () for cell in cells))
            cells = [cell and list(map(keys.get, cell)) for cell in cells]
        columns.append([warnings] if column.name == "warnings" else cells)
    found = [keys.get(node, -1) for node in nodes - {None}]
    if absent := found.count(-1):
        warnings.append(
            f"{counted(absent, 'id has', 'ids have')} no node in the database, so null is yielded."
        )
    return {"rows": rows, "columns": columns, "keys": found}


def _table(procedure: Procedure, result: Result) -> tuple[dict[str, list[Any]], int]:
    table = dict(columns_of(result))
    if procedure.only is not None:
        kept = table.pop(procedure.only)
        table = {name: list(compress(cells, kept)) for name, cells in table.items()}
    rows = max(map(len, table.values()), default=0)
    declared = {key for column in procedure.columns for key in column.keys}
    others = [name for name in table if name not in declared]
    details = [
        dict(zip(others, row, strict=True)) for row in zip(*map(table.__getitem__, others), strict=True)
    ]
    of_all = {"optimal": [getattr(result, "optimal", None)]}
    return of_all | table | {"details": details or [{}]}, rows


def _summary(
    procedure: Procedure, result: Result, facts: Mapping[str, object]
) -> tuple[dict[str, list[Any]], int]:
    whole = result.to_json()
    answer = whole if isinstance(whole, dict) else {"rows": len(whole)}
    values = {**answer, **facts, "summary": result.summary(), "answer": answer}
    return {name: [value] for name, value in values.items()}, int(
        procedure.only is None or answer[procedure.only]
    )
