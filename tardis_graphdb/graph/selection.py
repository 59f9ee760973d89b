"""From the options that name nodes, properties and contacts to arrays that line up with the graph."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import compress

import numpy as np

from ..errors import InputError, collected, some, suggestion, warn
from ..options.conditions import Condition, Label, Term, parse_union
from ..options.spelling import named
from ..options.values import NodeId, Nodes, PerNode, folded, is_blank
from .arrays import Column, position_of, with_rows
from .axis import FOREVER
from .cells import Tally, mind_lacking, rows_of, several
from .clock import Clock
from .plausible import mind_own_times, without_placeholders
from .temporal import TemporalGraph

_NEVER_BLANK = (int, date, datetime)


def positions(graph: TemporalGraph, ids: Iterable[NodeId], name: str) -> np.ndarray:
    """Where the ``ids`` given for the option ``name`` are in the graph. Unknown ones are an error."""
    found = [(node, position_of(graph, node)) for node in ids]
    if unknown := [node for node, position in found if position is None]:
        hint = f" Its ids look like {some(graph.ids, 3)}." if graph.ids else ""
        if any(isinstance(node, str) and "=" in node for node in unknown):
            hint += " A list holds ids only: join conditions in one text, as in 'ward=A or result=positive'."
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


def contact_column(graph: TemporalGraph, key: str, name: str) -> Column:
    """The contacts' property that the option ``name`` needs."""
    return _column(graph.contact_properties, key, name, "contact property")


def contact_tally(graph: TemporalGraph, condition: Condition) -> Tally:
    cells = contact_column(graph, condition.name, named("where"))
    return Tally.of(condition, cells, graph.axis.timezone)


def node_tally(graph: TemporalGraph, condition: Condition, name: str) -> Tally:
    cells = _column(graph.node_properties, condition.name, name, "node property")
    return Tally.of(condition, cells, graph.axis.timezone)


def matching_contacts(graph: TemporalGraph, condition: Condition) -> np.ndarray:
    """The mask of rows that pass one condition of ``where``."""
    return matching_all(graph, [condition])


def matching_all(graph: TemporalGraph, conditions: Sequence[Condition]) -> np.ndarray:
    """The mask of rows that pass every one of some conditions."""
    tallies = [contact_tally(graph, condition) for condition in conditions]
    keep = np.logical_and.reduce([tally.kept for tally in tallies])
    mind_matches(tallies, bool(keep.any()), graph.axis.timezone)
    return keep


def mind_matches(tallies: Sequence[Tally], any_kept: bool, timezone: str) -> None:
    """Warn of what is odd in how the conditions of ``where`` met the contacts."""
    for tally in tallies:
        if len(tally.kept) and not tally.kept.any():
            warn(f"{named('where')} {tally.condition} matches no contact. {tally.values_seen()}")
        mind_lacking(named("where"), tally.condition, tally.lacking, "contact")
        tally.mind_values(named("where"), timezone)
    if not any_kept and all(tally.kept.any() for tally in tallies):
        warn(
            f"No contact matches all of {named('where')} {' and '.join(str(t.condition) for t in tallies)}. "
            "For any of several values, list them, as in ward=A,B."
        )


def only_matching(graph: TemporalGraph, conditions: Sequence[Condition]) -> TemporalGraph:
    """The graph with all its nodes, and the rows that pass every condition."""
    if not conditions:
        return graph
    with collected() as said:
        keep = np.flatnonzero(matching_all(graph, conditions))
    accounts = list(graph.accounts)
    if accounts:
        failed = {f"not matching {' and '.join(map(str, conditions))}": len(graph.start) - len(keep)}
        accounts[0] = replace(accounts[0], dropped={**accounts[0].dropped, **failed})
    return replace(with_rows(graph, keep), warnings=(*graph.warnings, *said), accounts=tuple(accounts))


class _Clause:
    """Terms that ``and`` joins. The conditions must all hold of one row of a node."""

    def __init__(self, graph: TemporalGraph, terms: list[Term], name: str) -> None:
        self.tallies = [node_tally(graph, term, name) for term in terms if isinstance(term, Condition)]
        self.columns = [_column(graph.node_properties, t.condition.name, name, "") for t in self.tallies]
        self.mask = np.ones(len(graph), bool)
        for term in terms:
            if isinstance(term, Label):
                self.mask &= np.array(_column(graph.node_labels, term.name, name, "node label"), bool)
            elif isinstance(term, tuple):
                self.mask &= np.bincount(positions(graph, term, name), minlength=len(graph)) > 0
        for tally in self.tallies:
            self.mask &= tally.kept
        for node in np.flatnonzero(self.mask).tolist() if len(self.tallies) > 1 else ():
            if any(isinstance(cells[node], list) for cells in self.columns):
                self.mask[node] = bool(self.beside(node, None))

    def beside(self, node: int, cell: object) -> list[object]:
        """The values that another ``cell`` of the node has in the rows that match."""
        rows = rows_of([*(cells[node] for cells in self.columns), cell])
        return [
            row[-1] for row in rows if all(t.verdicts.get(v) for t, v in zip(self.tallies, row, strict=False))
        ]


def selected(graph: TemporalGraph, selector: Nodes, name: str, *, required: bool = False) -> np.ndarray:
    """The mask of nodes that a selector names. To match none is an error if some are ``required``."""
    clauses = [_Clause(graph, terms, name) for terms in parse_union(selector)]
    mask = np.logical_or.reduce([clause.mask for clause in clauses])
    for number, clause in enumerate(clauses, 1):
        if isinstance(selector, str) and not clause.mask.any():
            part = f"Part {number} of " * bool(mask.any())
            seen = (
                " ".join(tally.values_seen() for tally in clause.tallies)
                or "Check the spelling and the case."
            )
            if required and not mask.any():
                raise InputError(f"{name} {selector!r} matches no node. {seen}")
            warn(f"{part}{name} {selector!r} matches no node. {seen}")
        for tally in clause.tallies:
            if len(clauses) == 1 or tally.condition.choices:
                tally.mind_values(name, graph.axis.timezone)
            if not tally.condition.wants_equal:
                mind_lacking(name, tally.condition, tally.lacking, "node")
    return mask


def each_node(
    graph: TemporalGraph, given: PerNode, name: str, wanted: np.ndarray, rows: Nodes | None = None
) -> dict[int, list[object]]:
    """All the distinct values of a property or a mapping, by position, for those ``wanted`` nodes that have any.

    Of a node with several rows that the selector ``rows`` matches, only the matching rows count.
    """
    nodes, values = _values(graph, given, name, wanted, rows)
    found: dict[int, list[object]] = {}
    for node, value in zip(nodes, values, strict=True):
        found.setdefault(node, []).append(value)
    return found


def _values(
    graph: TemporalGraph, given: PerNode, name: str, wanted: np.ndarray, rows: Nodes | None
) -> tuple[list[int], list[object]]:
    """:func:`each_node` as two lists that line up. Only a node with several rows is looked at on its own."""
    if isinstance(given, str):
        column, at = _column(graph.node_properties, given, name, "node property"), np.arange(len(graph))
    else:
        column, at = list(given.values()), positions(graph, given, name)
    keep = wanted[at]
    nodes, cells = at[keep].tolist(), list(compress(column, keep.tolist()))
    if list in set(map(type, cells)):
        own = isinstance(rows, str) and isinstance(given, str)
        clauses = [_Clause(graph, terms, name) for terms in parse_union(rows or ())] if own else []
        pairs = [(n, v) for n, cell in zip(nodes, cells, strict=True) for v in _matching(n, cell, clauses)]
        nodes, cells = [node for node, _ in pairs], [value for _, value in pairs]
    filled = [type(cell) in _NEVER_BLANK or not is_blank(cell) for cell in cells]
    return list(compress(nodes, filled)), list(compress(cells, filled))


def _matching(node: int, cell: object, clauses: list[_Clause]) -> Iterable[object]:
    values = several(cell)
    if len(values) == 1:
        return values
    if matching := [clause for clause in clauses if clause.mask[node]]:
        values = [value for clause in matching for value in clause.beside(node, cell)]
    return dict.fromkeys(values)


def per_node(graph: TemporalGraph, given: PerNode, name: str, wanted: np.ndarray) -> dict[int, object]:
    """The one value of a property or a mapping, by position, for those ``wanted`` nodes that have one."""
    found = each_node(graph, given, name, wanted)
    if torn := [graph.ids[node] for node, values in found.items() if len(set(map(folded, values))) > 1]:
        raise InputError(
            f"{name} needs one value a node, and the rows of {some(torn)} disagree. Correct them."
        )
    return {node: values[0] for node, values in found.items()}


def among(graph: TemporalGraph, selector: Nodes | None, name: str, present: np.ndarray) -> np.ndarray:
    """The mask of present nodes that the option ``name`` selects, by default all."""
    if selector is None:
        return present
    chosen = selected(graph, selector, name, required=True)
    if (dropped := np.flatnonzero(chosen & ~present)).size:
        ids = [graph.ids[node] for node in dropped]
        warn(
            f"{named('exclude')} or {named('active_only', True)} leaves out {len(ids):,} of {name}: {some(ids)}."
        )
    return chosen & present


def first_times(
    graph: TemporalGraph, given: PerNode, name: str, wanted: np.ndarray, rows: Nodes | None
) -> tuple[np.ndarray, np.ndarray, list[object]]:
    """The nodes that have a time among their matching ``rows``, and where each one's first is in a list of times.

    Placeholders are blank, and odd times get a warning.
    """
    where = f"{name} {given!r}" if isinstance(given, str) else name
    owners, cells = _values(graph, given, name, wanted, rows)
    cells = without_placeholders(cells, graph, where)
    known: dict[object, int] = {}
    # Two date-times in the hour that a clock change repeats are equal, but are not spelt alike.
    keys = (str(cell) if isinstance(cell, datetime) else cell for cell in cells)
    which = np.array([-1 if key is None else known.setdefault(key, len(known)) for key in keys], np.int64)
    dated = np.flatnonzero(which >= 0)
    nodes, which = np.array(owners, np.int64)[dated], which[dated]
    examples = dated[np.unique(which, return_index=True)[1]].tolist()
    times = [cells[row] for row in examples]
    ticks = np.array(
        [
            graph.axis.bound(cells[row], f"{name} of {graph.ids[owners[row]]!r}", upper=True)
            for row in examples
        ],
        np.int64,
    )
    order = np.lexsort((ticks[which], nodes))
    nodes, firsts = np.unique(nodes[order], return_index=True)
    which = which[order[firsts]]
    if isinstance(given, str):
        mind_own_times(ticks[which], graph, where, lambda row: graph.ids[nodes[row]])
    return nodes, which, times


def own_times(
    graph: TemporalGraph,
    clock: Clock,
    given: PerNode | None,
    name: str,
    wanted: np.ndarray,
    *,
    upper: bool,
    rows: Nodes | None = None,
) -> np.ndarray | None:
    """:func:`first_times` in steps, with ``FOREVER`` or its negative for a node that has none."""
    if given is None:
        return None
    nodes, which, values = first_times(graph, given, name, wanted, rows)
    ticks = np.array([clock.axis.bound(value, name, upper=upper) for value in values], np.int64)
    times = np.full(len(graph), FOREVER if upper else -FOREVER)
    times[nodes] = clock.steps(ticks[which])
    return times
