"""How many sources reach each node, without ever holding the pairs."""

from typing import NamedTuple

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import NEVER, Course
from ..options.spelling import named
from ..runtime import memory
from ..runtime.progress import task
from ..runtime.workers import Workers
from .blocks import BITS, count_bits, count_slots, new_bits, sweep_block
from .components import components
from .program import Program, programmable
from .search import batches, reach_sets
from .sets import Sets
from .sweep import reached, sweepable
from .ticking import program_of, ticks, worth_a_program
from .vectors import WORDS

_FEW = 8  # up to this many searches cost less than making a program
_WIDE = 500  # nodes: a search that meets fewer is never dropped for a sweep
_OPERATIONS_A_TASK = 20_000_000
_SEARCHES_A_TASK = 64
_WORK = "Counting who reaches whom"


def reached_by(course: Course, sources: np.ndarray, counted: np.ndarray, workers: Workers) -> np.ndarray:
    """For each node in the mask ``counted``, how many of the mask ``sources`` reach it. Others get zero."""
    origins, nodes = np.flatnonzero(sources), np.flatnonzero(counted)
    totals = np.zeros(course.timeline.n, np.int64)
    if min(len(origins), len(nodes)) > _FEW and _worth_sweeps(course):
        return _by_sweeps(course, origins, counted, np.zeros_like(counted), workers)[1]
    forward = len(origins) <= len(nodes)
    shared = (course, counted, True) if forward else (course.reversed(), sources, False)
    starts = origins if forward else nodes
    pieces = [starts[i : i + _SEARCHES_A_TASK] for i in range(0, len(starts), _SEARCHES_A_TASK)]
    with task(_WORK, len(pieces)) as advance:
        for where, counts in workers.map(_by_searches, shared, pieces):
            totals[where] += counts
            advance(1)
    return totals


def both_ways(
    course: Course, present: np.ndarray, targets: np.ndarray, candidates: np.ndarray, workers: Workers
) -> tuple[np.ndarray, np.ndarray]:
    """For each ``present`` node, how many ``targets`` it reaches, and how many ``candidates`` reach it."""
    if present.sum() > _FEW and np.array_equal(candidates, present) and _worth_sweeps(course):
        return _by_sweeps(course, np.flatnonzero(present), present, targets, workers)
    return reached_by(course.reversed(), targets, present, workers), reached_by(
        course, candidates, present, workers
    )


def _worth_sweeps(course: Course) -> bool:
    return programmable(course) or worth_a_program(course, course.timeline.n)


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


class _Sweep(NamedTuple):
    """Nodes are ordered by component, the one with the most sources first, so a block needs only the first few.

    ``sources``, ``counted`` and ``targets`` are by component. The last two list the slots of their nodes.
    """

    course: Course
    program: Program
    sources: Sets
    counted: Sets
    targets: Sets


def _by_sweeps(
    course: Course, origins: np.ndarray, counted: np.ndarray, targets: np.ndarray, workers: Workers
) -> tuple[np.ndarray, np.ndarray]:
    """How many of the mask ``targets`` each origin reaches, and how many origins reach each ``counted`` node.

    Components never meet, so each uses the same bits. Late sources go together, and skip early contacts.
    """
    timeline, n = course.timeline, course.timeline.n
    memory.require(
        (24 if programmable(course) else 250) * ticks(timeline) + (8 * WORDS + 12) * n * workers.threads,
        _WORK,
        f"Use fewer {named('threads')}.",
    )
    program, component = program_of(course), components(timeline)
    sizes = np.bincount(component[origins], minlength=n)
    used = np.flatnonzero(sizes)
    rank = np.full(n, len(used), np.min_scalar_type(len(used)))  # numpy sorts small types in linear time
    rank[used[np.argsort(-sizes[used], kind="stable")]] = np.arange(len(used))

    def grouped(nodes: np.ndarray) -> Sets:
        own = rank[component[nodes]]
        return Sets.sized(np.bincount(own, minlength=len(used) + 1), nodes[np.argsort(own, kind="stable")])

    sources = grouped(origins[np.argsort(program.first[origins], kind="stable")])
    by_slot = np.argsort(program.last)  # so that counting reads memory in order
    inner = grouped(by_slot[counted[by_slot]])
    outer = inner if np.array_equal(counted, targets) else grouped(by_slot[targets[by_slot]])
    sweep = _Sweep(
        course, program, sources, *(Sets(own.offsets, program.last[own.items]) for own in (inner, outer))
    )
    blocks = range(0, int(sizes.max()), BITS)
    most = _OPERATIONS_A_TASK // ((len(program.operations) + n) * course.strains)
    size = max(1, min(most, len(blocks) // (4 * workers.threads)))
    pieces = [blocks[i : i + size] for i in range(0, len(blocks), size)]
    outward, inward = np.zeros((2, n), np.int64)
    with task(_WORK, len(pieces)) as advance:
        for nodes, own, counts in workers.map(_count_blocks, sweep, pieces):
            outward[nodes] = own
            inward[inner.items[: len(counts)]] += counts
            advance(1)
    return outward, inward


def _count_blocks(sweep: _Sweep, blocks: range) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sources of some blocks, how many targets each reaches, and how many of them reach the first counted nodes."""
    course, program, sources, counted, targets = sweep
    bits, sizes, found = new_bits(program), -sources.sizes, []
    inward = np.zeros(counted.offsets[np.searchsorted(sizes, -blocks[0])], np.int32)
    for skipped in blocks:
        groups = int(np.searchsorted(sizes, -skipped))
        own = Sets.sized(np.minimum(-sizes[:groups] - skipped, BITS), sources.items[:0])
        owners = own.owners
        bit, outward = np.arange(len(owners)) - own.offsets[owners], np.zeros(len(owners), np.int64)
        nodes = sources.items[sources.offsets[owners] + skipped + bit]
        _with_every_strain(course, program, bits, nodes, bit)
        count_bits(bits, counted.items[: counted.offsets[groups]], inward)
        count_slots(bits, targets.items, targets.offsets[: groups + 1], own.offsets, outward)
        found.append((nodes, outward))
    nodes, outward = map(np.concatenate, zip(*found, strict=True))
    return nodes, outward, inward


def _with_every_strain(
    course: Course, program: Program, bits: np.ndarray, nodes: np.ndarray, bit: np.ndarray
) -> None:
    """Sweep a block of nodes. A node counts once, with however many strains it is reached."""
    if course.exposure is None or course.strains == 1:
        sweep_block(program, bits, nodes, bit)
        return
    n = course.timeline.n
    joined = np.zeros((n, WORDS), np.uint64)
    for base in range(0, course.carriers, n):
        if (able := course.exposure.lists[base + nodes] != NEVER).any():
            sweep_block(program, bits, base + nodes[able], bit[able])
            joined |= bits[n : 2 * n]
    bits[n : 2 * n] = joined
