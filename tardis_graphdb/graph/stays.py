"""Stays without an end: a log of transfers, in which each lasts to the person's next row, and those left open."""

import re
from dataclasses import replace

import numpy as np

from ..errors import InputError, counted, some, warn
from ..options.spelling import named
from .arrays import G, GraphArrays, with_rows
from .axis import FOREVER
from .zones import DAY, to_wall

GONE = "(gone)"
"""The place of a row in a log that names none."""
_EXIT = re.compile(r"(?i)\(gone\)|discharged?( home)?|home|died|dead|death|deceased|exit|out|left")
_SAMPLE = 100_000


def _next_start(source: np.ndarray, start: np.ndarray) -> np.ndarray:
    """For each row, the same person's next later start, or ``FOREVER``."""
    times, rank = np.unique(start, return_inverse=True)
    keys = source.astype(np.int64) * len(times) + rank
    known = np.append(np.unique(keys), np.iinfo(np.int64).max)
    following = known[np.searchsorted(known, keys, side="right")]
    return np.where(following // len(times) == source, times[following % len(times)], FOREVER)


def with_transfers(graph: G) -> G:
    """The visits with each missing end at the person's next row. A row for leaving only ends the stay before."""
    if graph.places is None:
        raise InputError(
            f"{named('transfers', True)} is for stays in places. Read them with {named('visits', True)}."
        )
    if not len(graph.start):
        return graph
    following = _next_start(graph.source, graph.start)
    end = following if graph.end is None else np.where(graph.end == FOREVER, following, graph.end)
    exits = [i for i, place in enumerate(graph.places) if _EXIT.fullmatch(str(place))]
    leaving = np.isin(graph.target, exits)
    if not leaving.any():
        return graph if graph.end is not None and (end == graph.end).all() else replace(graph, end=end)
    warn(
        f"In {counted(int(leaving.sum()), 'row')} the place is {some([graph.places[i] for i in exits])}, "
        "which only ends the stay before it."
    )
    return with_rows(replace(graph, end=end), np.flatnonzero(~leaving))


def mind_ends(graph: GraphArrays, name: str, end_option: str, *, transfers: bool) -> None:
    """Warn of rows that last for ever or not at all, and of ends that may have lost their hour."""
    if graph.end is None:
        if graph.places is not None and _looks_like_a_log(graph):
            warn(
                f"The visits in {name} have no ends, so each counts at its own time only. If they have ends, "
                f"name them with {named(end_option)}. If each lasts until the person's next row, say "
                f"{named('transfers', True)}."
            )
        return
    if (unended := np.flatnonzero(graph.end == FOREVER)).size:
        noun, advice = "contact" if graph.places is None else "stay", ""
        if graph.places is not None and not transfers:
            rows = np.flatnonzero(np.isin(graph.source, graph.source[unended]))
            later = (_next_start(graph.source[rows], graph.start[rows]) != FOREVER) & (
                graph.end[rows] == FOREVER
            )
            if later.any():
                advice = f" For {later.sum():,} the person has a later stay: "
                advice += f"{named('transfers', True)} ends it there."
        whose = [graph.ids[node] for node in np.unique(graph.source[unended[:1000]])[:3]]
        warn(
            f"{counted(len(unended), noun)} in {name} {'has' if len(unended) == 1 else 'have'} no end, and so "
            f"{'goes' if len(unended) == 1 else 'go'} on to the last time, as for {some(whose)}.{advice}"
        )
    if graph.axis.kind == "datetime" and not transfers:
        ends = graph.end[:_SAMPLE][graph.end[:_SAMPLE] != FOREVER]
        clocks, counts = np.unique(to_wall(ends, graph.axis.timezone) % DAY, return_counts=True)
        timed = (to_wall(graph.start[:_SAMPLE], graph.axis.timezone) % DAY).any() or len(clocks) > 1
        if timed and len(clocks) and clocks[0] == 0 and counts[0] >= counts[1:].max(initial=0):
            warn(
                f"Midnight is the commonest end in {name}. If those were plain dates, their last day is lost: "
                f"write them without an hour, or say {named('resolution', '1d')}."
            )


def _looks_like_a_log(graph: GraphArrays) -> bool:
    """Whether people's rows mostly change place, where a register would repeat it."""
    rows = np.flatnonzero(graph.source < _SAMPLE // 100)[:_SAMPLE]
    rows = rows[np.lexsort((graph.target[rows], graph.start[rows], graph.source[rows]))]
    same_person = np.diff(graph.source[rows]) == 0
    moves = (np.diff(graph.target[rows]) != 0)[same_person]
    return bool(moves.mean() > 0.5) if len(moves) else len(np.unique(graph.start[rows])) > 1
