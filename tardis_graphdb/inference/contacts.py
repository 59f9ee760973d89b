"""How much contact each pair has in each step: from contacts, shared visits, groups and standing pairs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, counted, muted, some, warn
from ..graph.axis import FOREVER
from ..graph.clock import Clock
from ..graph.keeping import kept_rows, latest_tick, timeline_of
from ..graph.problem import Problem
from ..graph.selection import contact_column
from ..graph.standing import memberships
from ..graph.timeline import changes
from ..options.spelling import named
from ..options.values import as_number
from ..runtime import memory
from .links import Runs, network
from .model import Network
from .period import Period

_BYTES_PER_PAIR = 200
_BRIEFEST = 1 / 1440
"""An overlap counts for at least a minute in a day, so that an instant among long stays is not lost."""


class Meetings(NamedTuple):
    """Rows in ticks, with both ends included. ``end`` is None if none lasts. ``amount`` is None if only the time
    counts; else it is the weight of a row, or of each of its ticks if it lasts."""

    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    end: np.ndarray | None
    amount: np.ndarray | None
    directed: bool


def meetings_of(problem: Problem, clock: Clock) -> Meetings:
    """The contacts that the options keep. Visits become the overlaps of their visitors."""
    graph, analysis = problem.graph, problem.analysis
    if analysis.weight is not None and graph.places is None:
        return _weighted(problem, analysis.weight)
    if analysis.weight is not None:
        warn(f"{named('weight')} is ignored: for visits, the time that two of them overlap is what counts.")
    with muted():
        rows = timeline_of(graph, analysis, replace(clock, resolution=1), problem.window, problem.present)[0]
    if not rows.places or rows.end is None:
        return Meetings(rows.source, rows.target, rows.start, rows.end, None, rows.rule.directed)
    linger = rows.rule.linger
    if linger >= clock.resolution:
        warn(
            f"In the estimate, {named('linger')} only lengthens a stay: a place is infectious while the one who "
            "left it is. The proven minimum follows it exactly."
        )
    until = rows.end + linger
    if linger:  # up to the same visitor's return, so that no time counts twice
        order = np.lexsort((rows.start, rows.target, rows.source))
        back = np.flatnonzero(~changes(rows.source[order], rows.target[order]))
        until[order[back - 1]] = np.minimum(until[order[back - 1]], rows.start[order[back]] - 1)
    first, second = _overlapping(rows.target, rows.start, until)
    if linger:
        first, second = np.append(first, second), np.append(second, first)
    start = np.maximum(rows.start[first], rows.start[second])
    end = np.minimum(until[first], rows.end[second])
    real = (start <= end) & (rows.source[first] != rows.source[second])
    return Meetings(
        rows.source[first[real]], rows.source[second[real]], start[real], end[real], None, linger > 0
    )


def _weighted(problem: Problem, name: str) -> Meetings:
    graph, (first, last) = problem.graph, problem.window
    keep = graph.source != graph.target
    if (kept := kept_rows(graph, problem.analysis, problem.window, problem.present)) is not None:
        keep &= kept
    amount, start, end = _amounts(problem, name, keep), graph.start[keep], None
    if graph.end is not None:
        still = latest_tick(graph) if last == FOREVER else last
        end = np.where(graph.end[keep] == FOREVER, still, graph.end[keep])
        amount, end = amount / (end - start + 1), np.minimum(end, last)
    directed = problem.timeline.rule.directed
    return Meetings(graph.source[keep], graph.target[keep], np.maximum(start, first), end, amount, directed)


def _amounts(problem: Problem, name: str, keep: np.ndarray) -> np.ndarray:
    column = contact_column(problem.graph, name, named("weight"))
    cells = (column if isinstance(column, np.ndarray) else np.fromiter(column, object, len(column)))[keep]
    if cells.dtype.kind in "iuf":
        amounts = cells.astype(float)
    else:
        texts = list(map(str, cells.tolist()))
        numbers = {text: np.nan if (it := as_number(text)) is None else float(it) for text in set(texts)}
        amounts = np.fromiter(map(numbers.__getitem__, texts), float, len(texts))
    if (bad := ~((amounts >= 0) & (amounts < 1e30))).any():
        values = sorted({"" if cell is None else str(cell) for cell in cells[bad].tolist()})
        raise InputError(
            f"{named('weight', name)} needs a number of zero or more, and {counted(int(bad.sum()), 'contact')} "
            f"had {some(values)}. Correct them, or leave them out with {named('where', f'{name}>=0')}."
        )
    return amounts


def _overlapping(place: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each two rows of one place that overlap, once."""
    times, rank = np.unique(np.append(start, end), return_inverse=True)
    opens, closes = place.astype(np.int64) * len(times) + rank.reshape(2, -1)
    order = np.argsort(opens, kind="stable")
    later = np.searchsorted(opens[order], closes[order], side="right") - np.arange(len(order)) - 1
    memory.require(
        _BYTES_PER_PAIR * int(later.sum()),
        f"Weighing {counted(int(later.sum()), 'pair')} who share a place or a group",
        f"Use smaller places and groups, or narrow the window with {named('since')} and {named('until')}.",
    )
    first = np.repeat(np.arange(len(order)), later)
    return order[first], order[np.arange(len(first)) + first + 1 - np.repeat(np.cumsum(later) - later, later)]


def _timed(rows: Meetings, period: Period) -> Runs:
    """A row that lasts has a run for its first step, one for its last, and one for the whole steps between."""
    clock, ends = period.clock, (rows.source, rows.target)
    first = clock.steps(rows.start) - period.first
    if rows.end is None:
        return Runs.of(*ends, first, first + 1, 1 if rows.amount is None else rows.amount, 0)
    last = clock.steps(rows.end) - period.first
    per_tick = 1 / clock.resolution if rows.amount is None else rows.amount
    if clock.resolution == 1:
        return Runs.of(*ends, first, last + 1, per_tick, 0)
    edges, least = period.ticks(np.arange(period.steps + 1)), _BRIEFEST * (rows.amount is None)
    head = (np.minimum(rows.end + 1, edges[first + 1]) - rows.start) * per_tick
    tail = (rows.end + 1 - edges[last]) * per_tick
    return Runs.joined(
        [
            Runs.of(*ends, first, first + 1, np.maximum(head, least), 0),
            Runs.of(*ends, first + 1, last, clock.resolution * per_tick, 0).only(first + 1 < last),
            Runs.of(*ends, last, last + 1, np.maximum(tail, least), 0).only(first < last),
        ]
    )


def _standing(problem: Problem, period: Period) -> dict[str, Runs]:
    """A layer for each property that makes groups, and one for the standing pairs."""
    graph, clock = problem.graph, period.clock
    since, until = (end if abs(end) == FOREVER else clock.steps(np.array([end]))[0] for end in problem.window)
    start, stop = period.place(np.array([since, until + 1]))
    with muted():
        kinds = {
            f"the same {name}": memberships(replace(graph, standing=None), (name,), problem.present)
            for name in problem.analysis.groups
        }
        if graph.standing is not None:
            kinds["standing contacts"] = memberships(graph, (), problem.present)
    layers = {}
    for name, members in kinds.items():
        always = np.zeros(len(members), np.int64)
        first, second = _overlapping(members[:, 1], always, always)
        layers[name] = Runs.of(members[first, 0], members[second, 0], start, stop, 1, 0)
    return layers


def network_of(problem: Problem, rows: Meetings, period: Period) -> tuple[Network, list[str]]:
    """The network, and the names of its layers. Nothing leads to a known introduction."""
    timed = _timed(rows, period)
    layers = {"contacts": timed} | _standing(problem, period)
    layers = {name: runs for name, runs in layers.items() if runs.weight.any()} or {"contacts": timed}
    parts = []
    for layer, (name, runs) in enumerate(layers.items()):
        runs = Runs.of(*runs[:-1], layer)
        parts += [runs] if rows.directed and name == "contacts" else [runs, runs.swapped()]
    runs, known = Runs.joined(parts), problem.known
    if known is not None:
        runs = runs.only(~known[runs.receiver])
    symmetric = not rows.directed and known is None
    return network(len(problem.graph), period.steps, len(layers), runs, symmetric=symmetric), list(layers)
