"""Programs for the rules that :mod:`.program` leaves out: intervals, stays, infectious periods and tests.

Each contact is taken once at every step that it lasts, so this serves where that is a few steps, as with dates.
"""

from dataclasses import replace

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import ANY_TIME, NEVER, Course
from ..graph.timeline import Timeline
from . import ticking_kernel as k
from .program import Program, program, programmable

LEAST_WORK, _WORK_A_TICK = 2_000_000, 2
_MOST_TICKS, _TICKS_A_ROW = 40_000_000, 64
_NONE = np.empty(0, np.int64)


def ticks(timeline: Timeline) -> float:
    """How many contacts there are if each step of an interval counts as one."""
    if timeline.end is None:
        return len(timeline)
    if "ticks" not in timeline.cache:
        timeline.cache["ticks"] = float((timeline.end - timeline.start + 1).sum(dtype=np.float64))
    return timeline.cache["ticks"]


def worth_a_program(course: Course, searches: int) -> bool:
    """Whether a program can stand for some searches, and they are too much work to do before it would be compiled.

    Bits cannot tell whose infection lingers, which matters if infections end.
    """
    timeline = course.timeline
    affordable = ticks(timeline) <= min(_MOST_TICKS, _TICKS_A_ROW * (len(timeline) + timeline.n))
    exact = not timeline.rule.linger or timeline.rule.span == FOREVER
    return affordable and exact and len(timeline) * searches > LEAST_WORK + _WORK_A_TICK * ticks(timeline)


def program_of(course: Course) -> Program:
    timeline = course.timeline
    if not timeline.places and programmable(replace(course, timeline=replace(timeline, end=None))):
        return program(_points(timeline))
    n, rule, rows, total = timeline.n, timeline.rule, _rows(timeline), int(ticks(timeline))
    offsets, gates, masks = _gates(course)
    widest = int(np.diff(offsets).max(initial=0))
    given = (
        *(*rows, n, n + timeline.places - timeline.groups, rule.directed, timeline.backward),
        *(rule.wait, rule.span, rule.linger),
        *(_NONE if times is None else times for times in (course.earliest, course.deadline)),
        *(offsets, gates, len(masks)),
    )
    room, vertices = 12 * total, n + timeline.places
    while (
        True
    ):  # these arrays are sized for the worst case, but only the pages that get used are ever allocated
        operations, loops = np.empty((room, 4), np.uint32), np.empty((total * (rule.wait == 0), 2), np.int64)
        first, at = np.full(n, FOREVER), np.zeros(k.COUNTERS, np.int64)
        free = np.empty(2 * total + (8 + 6 * widest) * vertices + 4 * len(timeline), np.int32)
        vertex, records = (
            np.full((vertices, k.VERTEX_COLUMNS), -1),
            np.empty((2 * total, k.RECORD_COLUMNS), np.int64),
        )
        lists = np.empty((4, max(len(timeline), vertices)), np.int32)
        k.write_program(*given, operations, loops, first, at, free, vertex, records, lists)
        if (count := int(at[k.OPERATIONS])) <= room:
            last = np.arange(n, 2 * n, dtype=np.int32)
            return Program(
                operations[:count], int(at[k.SLOTS]), first, last, masks, loops[: at[k.LOOPS]].copy()
            )
        room = count


def _points(timeline: Timeline) -> Timeline:
    """Each interval as a contact at each of its steps."""
    if timeline.end is None:
        return timeline
    lengths = timeline.end - timeline.start + 1
    row = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    times = (timeline.start - (np.cumsum(lengths) - lengths))[row] + np.arange(len(row))
    since = times - times.min(initial=FOREVER)
    order = np.argsort(since.astype(np.uint16) if since.max(initial=0) < 2**16 else since, kind="stable")
    row = row[order]
    return replace(
        timeline,
        source=timeline.source[row],
        target=timeline.target[row],
        start=times[order],
        end=None,
        cache={},
    )


def _rows(timeline: Timeline) -> tuple[np.ndarray, ...]:
    source, target, start = timeline.source, timeline.target, timeline.start
    end = start if timeline.end is None else timeline.end
    if not timeline.backward:
        return source, target, start, end
    order, visit = np.argsort(-end, kind="stable"), target >= timeline.n
    return (
        np.where(visit, source, target)[order],
        np.where(visit, target, source)[order],
        -end[order],
        -start[order],
    )


def _gates(course: Course) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each node's windows with the mask of strains that they are for, and which strains each mask has."""
    exposure, n = course.exposure, course.timeline.n
    masks = {(every := np.ones(course.strains, bool)).tobytes(): 0}
    if exposure is None:
        return _NONE, np.empty((0, 3), np.int64), every[None]
    lists = exposure.lists.reshape(course.strains, n)
    varied = (lists != lists[0]).any(axis=0)
    same = np.flatnonzero(~varied & (lists[0] != ANY_TIME))
    own = [
        (node, one, masks.setdefault((column == one).tobytes(), len(masks)))
        for node, column in zip(np.flatnonzero(varied).tolist(), lists[:, varied].T, strict=True)
        for one in set(column.tolist()) - {NEVER}
    ]
    pairs = np.vstack(
        [np.column_stack([same, lists[0, same], 0 * same]), np.array(own, np.int64).reshape(-1, 3)]
    )
    node, which, mask = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    # One more list, at -1, stands for any time.
    begins, sizes = (
        np.append(exposure.offsets[:-1], len(exposure.low)),
        np.append(np.diff(exposure.offsets), 1),
    )
    pair = np.repeat(np.arange(len(node)), sizes[which])
    window = (begins[which] - (np.cumsum(sizes[which]) - sizes[which]))[pair] + np.arange(len(pair))
    low, high = np.append(exposure.low, -FOREVER)[window], np.append(exposure.high, FOREVER)[window]
    offsets = np.searchsorted(node[pair], np.arange(n + 1))
    return (
        offsets,
        np.column_stack([low, high, mask[pair]]),
        np.array([np.frombuffer(one, bool) for one in masks]),
    )
