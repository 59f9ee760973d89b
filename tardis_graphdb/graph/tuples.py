"""From tuples of contacts to a graph."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ..errors import InputError, collected
from ..options.values import Frame, NodeId, is_blank
from .accounts import Account
from .arrays import G, in_text_order
from .axis import FOREVER, TimeAxis, encode_times
from .review import reviewed
from .rows import BAD, report_bad_rows

Contacts: TypeAlias = Iterable[Sequence[object]] | Frame
Population: TypeAlias = Iterable[NodeId] | Mapping[Any, Mapping[str, object]]


def from_tuples(
    cls: type[G],
    contacts: Contacts,
    nodes: Population,
    *,
    directed: bool,
    visits: bool,
    timezone: str,
    skip_bad_rows: bool = False,
) -> G:
    """See ``TemporalGraph.from_contacts``."""
    with collected() as said:
        given = list(_tuples(contacts))
        rows, start, end, axis = _timed_rows(given, timezone, skip_bad_rows)
    named_in_bad_rows = [
        node
        for row in (given if len(rows) < len(given) else ())
        for node in list(row)[: 1 if visits else 2]
        if not is_blank(node)
    ]
    try:
        people: dict[NodeId, int] = {
            node: i for i, node in enumerate(dict.fromkeys([*nodes, *named_in_bad_rows]))
        }
        others = {} if visits else people
        source = np.array([people.setdefault(row[0], len(people)) for row in rows], np.int32)
        target = np.array([others.setdefault(row[1], len(others)) for row in rows], np.int32)
    except TypeError as error:
        raise InputError(f"Ids must be text, numbers or other hashable values: {error}.") from None
    known = {node: values or {} for node, values in nodes.items()} if isinstance(nodes, Mapping) else {}
    names = dict.fromkeys(name for values in known.values() for name in values)
    graph = cls(
        ids=list(people),
        source=source,
        target=target,
        start=start,
        end=end,
        axis=axis,
        directed=directed,
        places=list(others) if visits else None,
        node_properties={name: [known.get(node, {}).get(name) for node in people] for name in names},
    )
    account = Account(
        holds="visits" if visits else "contacts",
        name="the contacts",
        read=len(given),
        dropped={BAD: len(given) - len(rows)},
    )
    with collected() as more:
        graph = reviewed(in_text_order(graph), account, end_option=None)
    return replace(graph, warnings=(*said, *more))


def _tuples(contacts: Any) -> Iterable[Sequence[object]]:
    if not hasattr(contacts, "columns"):
        return contacts
    names = list(contacts.columns)
    roles = [name for name in ("source", "target", "time", "start", "end") if name in names]
    if len(roles) != len(names):
        raise InputError(
            f"The frame's columns are {names}, not just source, target, time and end. "
            "Say which is which with tg.read(frame, source=..., target=..., time=...)."
        )
    return zip(*(contacts[name].to_list() for name in roles), strict=True)


def _timed_rows(
    rows: list[Sequence[object]], timezone: str, skip_bad_rows: bool
) -> tuple[list[Sequence[object]], np.ndarray, np.ndarray | None, TimeAxis]:
    """The good rows, with their starts and ends as ticks."""
    for number, row in enumerate(rows, 1):
        if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or len(row) not in (3, 4):
            raise InputError(f"Contact {number} is {row!r}. Give (u, v, time) or (u, v, start, end).")
    good = np.array([not (is_blank(row[0]) or is_blank(row[1]) or is_blank(row[2])) for row in rows], bool)
    kept = [row for row, keep in zip(rows, good, strict=True) if keep]
    lasting = any(len(row) == 4 for row in kept)
    closed = np.array([not is_blank(row[-1]) for row in kept] if lasting else [], bool)
    ends = [kept[i][-1] for i in np.flatnonzero(closed)]
    ticks, axis = encode_times([row[2] for row in kept] + ends, timezone)
    start, end = ticks[: len(kept)], None
    if lasting:
        end = np.full(len(kept), FOREVER)
        end[closed] = ticks[len(kept) :]
        ordered = start <= end
        good[good] = ordered
        kept, start, end = [kept[i] for i in np.flatnonzero(ordered)], start[ordered], end[ordered]
    bad = np.flatnonzero(~good) + 1
    cells = (cell for number in bad[:100] for cell in rows[number - 1])
    report_bad_rows(len(bad), bad[:5].tolist(), skip=skip_bad_rows, unit="row", cells=cells)
    return kept, start, end, axis
