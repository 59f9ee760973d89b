"""Python values as Neo4j properties."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError
from ..options.values import NodeId, is_empty

_INTEGERS = range(-(2**63), 2**63)


def storable(column: Iterable[object], name: str) -> list[object]:
    """A column as values that Neo4j can hold, with None for a blank. Anything else is refused.

    A list with blanks or mixed types becomes text, so that the lists of a person's rows still line up.

    >>> storable([[date(2024, 3, 1), None], [1, 2], ""], "tested")
    [['2024-03-01', ''], [1, 2], None]
    """
    if isinstance(column, np.ndarray):
        precise = column.dtype.kind == "M" and column.dtype != "datetime64[D]"
        column = (column.astype("datetime64[us]") if precise else column).tolist()
    return [_storable(cell, name) for cell in column]


def _storable(cell: Any, name: str) -> Any:
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if is_empty(cell):
        return None
    if hasattr(cell, "to_pydatetime"):
        return cell.to_pydatetime()
    if isinstance(cell, Decimal):
        return float(cell)
    if isinstance(cell, int):
        return cell if cell in _INTEGERS else str(cell)
    if isinstance(cell, str | float | date | datetime | time | timedelta):
        return cell
    if isinstance(cell, list | tuple):
        items = [_storable(item, name) for item in cell]
        kinds = set(map(type, items))
        if kinds <= {type(None)}:
            return None
        if list not in kinds:
            return items if len(kinds) == 1 else list(map(_text, items))
    raise InputError(
        f"The property {name!r} holds {repr(cell)[:60]}, which Neo4j cannot store. It takes text, numbers, "
        "times, and lists of these. Convert it, or leave it out."
    )


def _text(item: object) -> str:
    return "" if item is None else item.isoformat() if isinstance(item, date | time) else str(item)


def uniform(ids: list[NodeId]) -> list[NodeId]:
    """Ids as a list that Neo4j can hold: as they are if they have one type, else as text.

    >>> uniform([1, 2]), uniform([1, "a"])
    ([1, 2], ['1', 'a'])
    """
    return ids if len(set(map(type, ids))) <= 1 else list(map(str, ids))
