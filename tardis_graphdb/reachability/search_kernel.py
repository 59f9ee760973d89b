"""The one search that knows every rule: Dijkstra's algorithm over spells of being infectious.

A *spell* is an interval in which a node passes on. Where a spell overlaps a contact in ``x..y``, the other
node gets the spell ``x + wait .. y + span``. Spells leave the heap by start, so one number per node, how far
it is covered, tells what is new about the next. Intervals are never expanded into ticks.

A place gets a spell while an infectious visitor is in it, and exposes its other visitors at once. Only
times that two visitors already cover are old there, since nobody exposes themselves. With no end to
the infectious period that would change nothing, and one visitor is enough.

Laboratory evidence clips each exposure to the windows that its node has for the search's strain. Forward, the
contact is the exposure, so it is clipped before the wait is added. Backward, the spell is, so it is clipped after.
"""

import numpy as np

from ..graph.axis import FOREVER
from ..runtime.compiled import kernel, part

NODE, PARENT, EXPOSED, SHED = range(4)
"""Columns of ``spells``. The parent is the spell of the node that passed it on, or -1 for a source. In
a place where it lingers, ``SHED`` is when the parent began to pass on there; elsewhere it is ``FOREVER``."""
_START, _MINUS_END, _TIE, _SPELL = range(4)  # columns of the heap; a tie is (source, node before)
_STAMP, _COVERED, _LAST_START, _LAST_END, _LAST_TIE = range(5)  # columns of the state
_COVERED_TWICE, _NEXT_VISIT, _COVERER = _LAST_START, _LAST_END, _LAST_TIE  # the same columns, for a place
SPELL_COLUMNS, HEAP_COLUMNS, STATE_COLUMNS = 4, 4, 5

GAVE_UP, NO_ROOM = -1, -2
_LOW = (1 << 32) - 1
_POPPING, _GIVING_UP = 16, 48  # work, in contacts read; searches that bring nothing soon use up the effort


@part
def _precedes(heap: np.ndarray, i: int, start: int, minus_end: int, tie: int) -> bool:
    if heap[i, _START] != start:
        return heap[i, _START] < start
    if heap[i, _MINUS_END] != minus_end:
        return heap[i, _MINUS_END] < minus_end
    return heap[i, _TIE] <= tie


@part
def _push(heap: np.ndarray, at: int, start: int, minus_end: int, tie: int, spell: int) -> None:
    """Put an entry into the hole ``at``, or above it."""
    while at > 0 and not _precedes(heap, (at - 1) >> 1, start, minus_end, tie):
        for column in range(HEAP_COLUMNS):
            heap[at, column] = heap[(at - 1) >> 1, column]
        at = (at - 1) >> 1
    heap[at, _START], heap[at, _MINUS_END], heap[at, _TIE], heap[at, _SPELL] = start, minus_end, tie, spell


@part
def _drop_first(heap: np.ndarray, last: int) -> None:
    at = 0
    while 2 * at + 1 < last:
        child, right = 2 * at + 1, 2 * at + 2
        if right < last and not _precedes(heap, child, heap[right, 0], heap[right, 1], heap[right, 2]):
            child = right
        for column in range(HEAP_COLUMNS):
            heap[at, column] = heap[child, column]
        at = child
    _push(heap, at, heap[last, _START], heap[last, _MINUS_END], heap[last, _TIE], heap[last, _SPELL])


@part
def _begin(
    spells: np.ndarray,
    heap: np.ndarray,
    count: int,
    pending: int,
    node: int,
    parent: int,
    exposed: int,
    shed: int,
    start: int,
    end: int,
    tie: int,
) -> None:
    spells[count, NODE], spells[count, PARENT] = node, parent
    spells[count, EXPOSED], spells[count, SHED] = exposed, shed
    _push(heap, pending, start, -end, tie, count)


@part
def _is_new(state: np.ndarray, w: int, start: int, end: int, tie: int) -> bool:
    """Whether a spell could add to what a node has, in which case it is noted as the node's last."""
    last = state[w, _LAST_START]
    if last <= start and end <= state[w, _LAST_END] and (last < start or state[w, _LAST_TIE] <= tie):
        return False
    if end <= state[w, _COVERED]:
        return False
    state[w, _LAST_START], state[w, _LAST_END], state[w, _LAST_TIE] = start, end, tie
    return True


@part
def _later(time: int, span: int) -> int:
    return FOREVER if span == FOREVER or time == FOREVER else time + span


@kernel
def search(
    offsets: np.ndarray,
    other: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    latest: np.ndarray,
    n: int,
    first_group: int,
    wait: int,
    span: int,
    linger: int,
    backward: bool,
    earliest: np.ndarray,
    deadline: np.ndarray,
    lists: np.ndarray | None,
    windows: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    room: int,
    wanted: np.ndarray,
    sources: np.ndarray,
    together: int,
    limit: int,
    effort: int,
    stamp: int,
    state: np.ndarray,
    spells: np.ndarray,
    heap: np.ndarray,
    found: np.ndarray,
    found_spell: np.ndarray,
    sizes: np.ndarray,
) -> tuple[int, int]:
    """Search from each run of ``together`` sources in turn. Return the searches done and the work spent.

    Sources, ``wanted`` and ``found`` are carriers, and those of one search have one strain. ``lists``, ``windows``,
    ``low`` and ``high`` are the arrays of an ``Exposure``, and one exposure makes at most ``room`` spells. Without
    ``lists``, those branches are not compiled. Empty ``earliest`` and ``deadline`` mean none.
    Nothing lingers in the places from ``first_group`` on.

    Each search appends to ``found`` the ``wanted`` carriers that it reaches in time, with their first spells, and
    its size goes to ``sizes``: ``GAVE_UP`` if it met more than ``limit`` nodes, or ``NO_ROOM`` if ``spells`` is
    too short. The call ends then, or when ``effort`` is spent or ``found`` may be full. Search ``i`` marks the
    state with ``stamp + 2i``, and one more once reached.
    """
    used = work = 0
    tested = lists is not None
    for index in range(len(sizes)):
        if work >= effort or used + n > len(found):
            return index, work
        met, first_found = together, used
        seen, reached = stamp + 2 * index, stamp + 2 * index + 1
        count = pending = 0
        base = np.int64(sources[index * together]) // n * n if tested and together else 0
        for k in range(index * together, (index + 1) * together):
            v = sources[k] - base
            leaves = earliest[v] if len(earliest) else -FOREVER
            own = lists[base + v] if lists is not None else -1
            state[v, _STAMP], state[v, _COVERED] = reached, -FOREVER - 1
            state[v, _LAST_START], state[v, _LAST_END] = leaves if own < 0 else FOREVER, FOREVER
            state[v, _LAST_TIE] = 0
            if wanted[base + v]:
                found[used], found_spell[used] = base + v, count
                used += 1
            _begin(
                spells,
                heap,
                count,
                pending,
                v,
                -1,
                leaves,
                FOREVER,
                leaves,
                FOREVER if own < 0 else leaves - 1,
                v << 32,
            )
            count, pending = count + 1, pending + 1
            if lists is not None and own >= 0 and (backward or span >= wait):
                for j in range(windows[own], windows[own + 1]):
                    x, y = (low[j], high[j]) if backward else (low[j] + wait, _later(high[j], span))
                    _begin(spells, heap, count, pending, v, -1, leaves, FOREVER, max(x, leaves), y, v << 32)
                    count, pending = count + 1, pending + 1

        while pending and met <= limit:
            start, end, tie, spell = heap[0, _START], -heap[0, _MINUS_END], heap[0, _TIE], heap[0, _SPELL]
            pending -= 1
            _drop_first(heap, pending)
            work += _POPPING
            v = spells[spell, NODE]
            is_place = v >= n
            if not is_place and state[v, _STAMP] == seen:
                state[v, _STAMP] = reached
                if wanted[base + v] and (len(deadline) == 0 or spells[spell, EXPOSED] <= deadline[v]):
                    found[used], found_spell[used] = base + v, spell
                    used += 1
            if end < start or (span < wait and not is_place and spells[spell, PARENT] >= 0):
                continue

            parent = spells[spell, PARENT] if is_place else spell
            carrier = spells[parent, NODE]
            at, stop = offsets[v], offsets[v + 1]
            once_is_enough = is_place and span == FOREVER and not tested
            if once_is_enough:
                at = state[v, _NEXT_VISIT]
            else:
                by_another = is_place and span != FOREVER and state[v, _COVERER] != carrier
                covered = state[v, _COVERED_TWICE if by_another else _COVERED]
                if end <= covered:
                    continue
                if start <= covered:  # queue the new part, so that only the longest of its rivals is scanned
                    _push(heap, pending, covered + 1, -end, tie, spell)
                    pending += 1
                    continue
                if by_another:
                    state[v, _COVERED_TWICE] = end if end < state[v, _COVERED] else state[v, _COVERED]
                if end > state[v, _COVERED]:
                    state[v, _COVERED] = end
                    if is_place:
                        state[v, _COVERER] = carrier
                top = stop
                while at < top:
                    middle = (at + top) >> 1
                    if latest[middle] < start:
                        at = middle + 1
                    else:
                        top = middle
            if count + (stop - at) * room > len(spells):
                sizes[index] = NO_ROOM
                return index + 1, work

            tie = (tie & ~_LOW) | carrier
            shed = spells[spell, EXPOSED] if linger and n <= v < first_group else FOREVER
            while at < stop and starts[at] <= end and met <= limit:
                w = np.int64(other[at])
                x = starts[at] if starts[at] > start else start
                y = ends[at] if ends[at] < end else end
                at, work = at + 1, work + 1
                if x > y or w == carrier:
                    continue
                if state[w, _STAMP] < seen:
                    met += 1
                    state[w, _STAMP], state[w, _COVERED] = seen, -FOREVER
                    state[w, _LAST_START] = FOREVER if w < n else -FOREVER
                    state[w, _NEXT_VISIT], state[w, _COVERER] = offsets[w] if w >= n else 0, -1
                own = lists[base + w] if lists is not None and w < n else -1
                needless = _COVERED if span == FOREVER else _COVERED_TWICE
                if w >= n and (tested or span != FOREVER) and y + linger <= state[w, needless]:
                    continue
                if w >= n:
                    _begin(
                        spells,
                        heap,
                        count,
                        pending,
                        w,
                        parent,
                        x,
                        shed,
                        x,
                        y + linger * (w < first_group),
                        tie,
                    )
                    count, pending = count + 1, pending + 1
                elif own < 0:
                    if _is_new(state, w, x + wait, _later(y, span), tie):
                        _begin(
                            spells, heap, count, pending, w, parent, x, shed, x + wait, _later(y, span), tie
                        )
                        count, pending = count + 1, pending + 1
                elif lists is not None and not backward:
                    for j in range(windows[own], windows[own + 1]):
                        a, b = max(x, low[j]), min(y, high[j])
                        if a <= b and _is_new(state, w, a + wait, _later(b, span), tie):
                            _begin(
                                spells,
                                heap,
                                count,
                                pending,
                                w,
                                parent,
                                a,
                                shed,
                                a + wait,
                                _later(b, span),
                                tie,
                            )
                            count, pending = count + 1, pending + 1
                elif lists is not None and span >= wait and _is_new(state, w, x + wait, _later(y, span), tie):
                    for j in range(windows[own], windows[own + 1]):
                        a, b = max(x + wait, low[j]), min(_later(y, span), high[j])
                        if a > b:
                            continue
                        met_at = x if span == FOREVER else max(x, a - span)
                        if (
                            met_at + wait < a and state[w, _STAMP] == seen
                        ):  # an empty spell keeps arrivals in order
                            _begin(
                                spells,
                                heap,
                                count,
                                pending,
                                w,
                                parent,
                                met_at,
                                shed,
                                met_at + wait,
                                met_at - 1,
                                tie,
                            )
                            count, pending = count + 1, pending + 1
                        _begin(spells, heap, count, pending, w, parent, met_at, shed, a, b, tie)
                        count, pending = count + 1, pending + 1
            if once_is_enough:
                state[v, _NEXT_VISIT] = at

        if met > limit:
            sizes[index], used = GAVE_UP, first_found
            work += _GIVING_UP * met
        else:
            sizes[index] = used - first_found
    return len(sizes), work
