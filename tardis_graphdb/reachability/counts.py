"""How many sources reach each node, without ever holding the pairs."""

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Course
from ..options.spelling import named
from ..runtime import memory
from ..runtime.progress import task
from ..runtime.workers import Workers
from .blocks import BITS, WORDS, Sweep, count_blocks
from .components import components
from .program import program, programmable
from .search import batches, reach_sets
from .sweep import reached, sweepable

_FEW = 8  # up to this many searches cost less than making a program
_WIDE = 500  # nodes: a search that meets fewer is never dropped for a sweep
_OPERATIONS_A_TASK = 20_000_000
_SEARCHES_A_TASK = 64
_WORK = "Counting who reaches whom"


def reached_by(course: Course, sources: np.ndarray, counted: np.ndarray, workers: Workers) -> np.ndarray:
    """For each node in the mask ``counted``, how many of the mask ``sources`` reach it. Others get zero."""
    origins, nodes = np.flatnonzero(sources), np.flatnonzero(counted)
    totals = np.zeros(course.timeline.n, np.int64)
    if programmable(course) and min(len(origins), len(nodes)) > _FEW:
        totals[nodes] = _by_sweeps(course, origins, nodes, workers)
        return totals
    forward = len(origins) <= len(nodes)
    shared = (course, counted, True) if forward else (course.reversed(), sources, False)
    starts = origins if forward else nodes
    pieces = [starts[i : i + _SEARCHES_A_TASK] for i in range(0, len(starts), _SEARCHES_A_TASK)]
    with task(_WORK, len(pieces)) as advance:
        for where, counts in workers.map(_by_searches, shared, pieces):
            totals[where] += counts
            advance(1)
    return totals


def _by_searches(
    shared: tuple[Course, np.ndarray, bool], starts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where one pass over the contacts can replace a search, it does for those that spread widely."""
    course, wanted, forward = shared
    limit = max(_WIDE, len(course.timeline) // 500) if sweepable(course) else FOREVER
    counts = np.zeros(len(wanted), np.int64)
    if course.strains > 1:  # a node counts once, with however many strains it is reached
        carriers = np.tile(wanted, course.strains)
        for start in starts:
            found = np.unique(
                reach_sets(course, course.carriers_at(np.array([start])), carriers).items % len(wanted)
            )
            counts[found if forward else start] += 1 if forward else len(found)
        return np.flatnonzero(counts), counts[counts > 0]
    for narrow, wide, sets in batches(course, starts, wanted, limit):
        if forward:
            counts += np.bincount(sets.items, minlength=len(wanted))
        else:
            counts[narrow] = sets.sizes
        for start in wide:
            found = reached(course, np.array([start])) & wanted
            if forward:
                counts += found
            else:
                counts[start] = found.sum()
    return np.flatnonzero(counts), counts[counts > 0]


def _by_sweeps(course: Course, origins: np.ndarray, nodes: np.ndarray, workers: Workers) -> np.ndarray:
    """Components never meet, so each uses the same bits. Late sources go together, and skip early contacts."""
    timeline = course.timeline
    memory.require(
        24 * len(timeline) + (8 * WORDS + 12) * timeline.n * workers.threads,
        _WORK,
        f"Use fewer {named('threads')}.",
    )
    sweep = Sweep(program(timeline), nodes)
    component = components(timeline)[origins]
    order = np.lexsort((sweep.program.first[origins], component))
    origins, component = origins[order], component[order]
    rank = np.arange(len(origins)) - np.searchsorted(component, component)
    order = np.argsort(rank // BITS, kind="stable")
    cuts = np.cumsum(np.bincount(rank // BITS))[:-1]
    blocks = list(zip(np.split(origins[order], cuts), np.split(rank[order] % BITS, cuts), strict=True))

    most = _OPERATIONS_A_TASK // (len(sweep.program.operations) + timeline.n)
    size = max(1, min(most, len(blocks) // (4 * workers.threads)))
    pieces = [blocks[i : i + size] for i in range(0, len(blocks), size)]
    totals = np.zeros(len(nodes), np.int64)
    with task(_WORK, len(pieces)) as advance:
        for counts in workers.map(count_blocks, sweep, pieces):
            totals += counts
            advance(1)
    return totals
