"""From the options that name nodes, properties and contacts to arrays that line up with the graph."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, some, suggestion, warn
from ..options.conditions import Condition, Label, parse_selector
from ..options.spelling import named
from ..options.values import NodeId, Nodes, PerNode, is_blank
from .arrays import Column, position_of
from .axis import FOREVER
from .clock import Clock
from .temporal import TemporalGraph
from .zones import zone


def positions(graph: TemporalGraph, ids: Iterable[NodeId], name: str) -> np.ndarray:
    """Where the ``ids`` given for the option ``name`` are in the graph. Unknown ones are an error."""
    found = [(node, position_of(graph, node)) for node in ids]
    if unknown := [node for node, position in found if position is None]:
        hint = f" Its ids look like {some(graph.ids, 3)}." if graph.ids else ""
        raise InputError(
            f"{name} names {some(unknown)}, which the graph does not have.{hint} "
            f"Check the spelling; a node with no contact can be added with {named('nodes')}."
        )
    return np.array([position for _, position in found], np.int64)


def _column(columns: Mapping[str, Column], key: str, name: str, kind: str) -> Column:
    if key in columns:
        return columns[key]
    alike = [known for known in columns if known.strip().casefold() == key.strip().casefold()]
    if len(alike) == 1:
        return columns[alike[0]]
    known = f" There are: {some(list(columns), 10)}." if columns else ""
    way_out = f" With a file, node properties come from {named('nodes')}." * (
        kind.startswith("node") and not columns
    )
    raise InputError(
        f"{name} needs the {kind} {key!r}, and there is none.{suggestion(key, columns)}{known}{way_out}"
    )


def _matching(condition: Condition, cells: Column, timezone: str) -> np.ndarray:
    """Test each distinct value once."""
    days = zone(timezone)
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        distinct, which = np.unique(cells, return_inverse=True)
        return np.array([condition.matches(value, days) for value in distinct.tolist()], bool)[which]
    cells = list(cells)
    try:
        verdicts = {value: condition.matches(value, days) for value in dict.fromkeys(cells)}
    except TypeError:
        raise InputError(f"{condition} cannot be applied: {condition.name!r} holds lists.") from None
    return np.fromiter(map(verdicts.__getitem__, cells), bool, len(cells))


def matching_contacts(graph: TemporalGraph, condition: Condition) -> np.ndarray:
    """The mask of rows that pass one ``--where``."""
    return _matching(
        condition,
        _column(graph.contact_properties, condition.name, named("where"), "contact property"),
        graph.axis.timezone,
    )


def only_matching(graph: TemporalGraph, conditions: list[Condition]) -> TemporalGraph:
    """The graph with all its nodes, and the rows that pass every condition."""
    if not conditions:
        return graph
    keep = np.flatnonzero(np.all([matching_contacts(graph, condition) for condition in conditions], axis=0))
    return replace(
        graph,
        source=graph.source[keep],
        target=graph.target[keep],
        start=graph.start[keep],
        end=None if graph.end is None else graph.end[keep],
        contact_properties={
            name: cells[keep] if isinstance(cells, np.ndarray) else [cells[i] for i in keep.tolist()]
            for name, cells in graph.contact_properties.items()
        },
    )


def selected(graph: TemporalGraph, selector: Nodes, name: str) -> np.ndarray:
    """The mask of nodes named by ids, ``property=value`` or ``:Label``."""
    parsed = parse_selector(selector)
    if isinstance(parsed, Label):
        return np.array(_column(graph.node_labels, parsed.name, name, "node label"), bool)
    if isinstance(parsed, Condition):
        return _matching(
            parsed, _column(graph.node_properties, parsed.name, name, "node property"), graph.axis.timezone
        )
    mask = np.zeros(len(graph), bool)
    mask[positions(graph, parsed, name)] = True
    return mask


def per_node(graph: TemporalGraph, given: PerNode, name: str, wanted: np.ndarray) -> dict[int, Any]:
    """The values of a property or a mapping, by position, for those ``wanted`` nodes that have one."""
    cells: Iterable[tuple[int, Any]]
    if isinstance(given, str):
        cells = enumerate(_column(graph.node_properties, given, name, "node property"))
    else:
        cells = zip(positions(graph, given, name).tolist(), given.values(), strict=True)
    return {node: value for node, value in cells if wanted[node] and not is_blank(value)}


def among(graph: TemporalGraph, selector: Nodes | None, name: str, present: np.ndarray) -> np.ndarray:
    """The mask of present nodes that the option ``name`` selects, by default all."""
    if selector is None:
        return present
    chosen = selected(graph, selector, name)
    if isinstance(selector, str) and not chosen.any():
        raise InputError(f"{name} {selector!r} matches no node. Check the spelling and the case.")
    if (dropped := np.flatnonzero(chosen & ~present)).size:
        ids = [graph.ids[node] for node in dropped]
        warn(
            f"{named('exclude')} or {named('active_only', True)} leaves out {len(ids):,} of {name}: {some(ids)}."
        )
    return chosen & present


def own_times(
    graph: TemporalGraph, clock: Clock, given: PerNode | None, name: str, wanted: np.ndarray, *, upper: bool
) -> np.ndarray | None:
    if given is None:
        return None
    values = per_node(graph, given, name, wanted)
    ticks: dict[str, int] = {}
    for node, value in values.items():
        if str(value) not in ticks:
            ticks[str(value)] = clock.axis.bound(value, f"{name} of {graph.ids[node]!r}", upper=upper)
    times = np.full(len(graph), FOREVER if upper else -FOREVER)
    times[list(values)] = clock.steps(np.array([ticks[str(value)] for value in values.values()], np.int64))
    return times
