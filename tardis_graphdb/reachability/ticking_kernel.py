"""Write the program for any rule, step by step. An operation ``(a, b, c, d)`` is ``slot a = b | (c & d)``.

Node ``v`` starts in slot ``v`` and collects what reaches it in slot ``n + v``. What it catches at one step goes
into a slot of its own, and joins its queue. What it can pass on is the OR of those in the queue that are old enough
and not too old, which takes a few operations each if the queue is kept as two stacks: the *front* holds ORs from
each record to the front's end, and one slot holds the OR of the *back*. What lingers in a place is queued alike.

A *gate* is a slot with the bits of those strains that a node may be exposed to at the time.
"""

import numpy as np

from ..graph.axis import FOREVER
from ..runtime.compiled import kernel, part

# Columns of a vertex. Its queue runs from the oldest record through the back's first and the first too young.
_OLDEST, _FIRST_BACK, _YOUNG, _NEWEST, _BACK, _OWN, _STEP, _PASSES, _GATE, _CAUGHT = range(10)
_VISITOR = _GATE  # for a place: the head of the list of this step's visits
VERTEX_COLUMNS = 10
_TIME, _SLOT, _NEXT, _BEFORE = range(4)
RECORD_COLUMNS = 4
OPERATIONS, SLOTS, LOOPS, _RECORDS, _FREE, _PASSING, _ZERO = range(7)
COUNTERS = 7
_NONE = -1


@part
def _emit(operations: np.ndarray, at: np.ndarray, a: int, b: int, c: int, d: int) -> int:
    """Past the array's end, operations are only counted."""
    i = at[OPERATIONS]
    if i < len(operations):
        operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3] = a, b, c, d
    at[OPERATIONS] = i + 1
    return a


@part
def _take(free: np.ndarray, at: np.ndarray) -> int:
    if at[_FREE]:
        at[_FREE] -= 1
        return np.int64(free[at[_FREE]])  # type: ignore[return-value]
    at[SLOTS] += 1
    return at[SLOTS] - 1


@part
def _give(free: np.ndarray, at: np.ndarray, slot: int) -> None:
    free[at[_FREE]] = slot
    at[_FREE] += 1


@part
def _passing(free: np.ndarray, at: np.ndarray) -> int:
    """A slot for this step only. They are listed from the far end of ``free``."""
    at[_PASSING] += 1
    slot = free[len(free) - at[_PASSING]] = _take(free, at)
    return slot


@part
def _join(operations: np.ndarray, at: np.ndarray, free: np.ndarray, one: int, other: int) -> int:
    """A slot with the OR of two, of which either may be none."""
    if one == _NONE or other == _NONE:
        return max(one, other)
    return _emit(operations, at, _passing(free, at), one, other, at[_ZERO] + 1)


@kernel
def _ripe(
    operations: np.ndarray,
    at: np.ndarray,
    free: np.ndarray,
    vertex: np.ndarray,
    records: np.ndarray,
    v: int,
    oldest: int,
    newest: int,
) -> int:
    """A slot with the OR of a vertex's own bits and its records from ``oldest`` to ``newest``, or none."""
    zero, every, own = at[_ZERO], at[_ZERO] + 1, vertex[v, _OWN]
    first = vertex[v, _OLDEST]
    while first != _NONE and records[first, _TIME] < oldest:
        if first == vertex[v, _FIRST_BACK]:
            r = vertex[v, _NEWEST] if vertex[v, _YOUNG] == _NONE else records[vertex[v, _YOUNG], _BEFORE]
            while records[r, _TIME] >= oldest and records[records[r, _BEFORE], _TIME] >= oldest:
                before = records[r, _BEFORE]
                _emit(
                    operations, at, records[before, _SLOT], records[before, _SLOT], records[r, _SLOT], every
                )
                r = before
            _give(free, at, vertex[v, _BACK])
            vertex[v, _FIRST_BACK] = vertex[v, _BACK] = _NONE
        if first == vertex[v, _YOUNG]:
            vertex[v, _YOUNG] = records[first, _NEXT]
        _give(free, at, records[first, _SLOT])
        first = vertex[v, _OLDEST] = records[first, _NEXT]
    while vertex[v, _YOUNG] != _NONE and records[vertex[v, _YOUNG], _TIME] <= newest:
        r, held = vertex[v, _YOUNG], vertex[v, _BACK]
        if held == _NONE:
            held, vertex[v, _BACK], vertex[v, _FIRST_BACK] = zero if own == _NONE else own, _take(free, at), r
        _emit(operations, at, vertex[v, _BACK], held, records[r, _SLOT], every)
        vertex[v, _YOUNG] = records[r, _NEXT]
        if oldest == -FOREVER:  # it never expires, so the back is all that is needed of it
            _give(free, at, records[r, _SLOT])
            first = vertex[v, _OLDEST] = records[r, _NEXT]
    back = own if vertex[v, _BACK] == _NONE else vertex[v, _BACK]
    if first == _NONE or first == vertex[v, _FIRST_BACK] or first == vertex[v, _YOUNG]:
        return back
    return _join(operations, at, free, back, records[first, _SLOT])


@part
def _queue(at: np.ndarray, vertex: np.ndarray, records: np.ndarray, v: int, time: int, slot: int) -> None:
    r = at[_RECORDS]
    at[_RECORDS] += 1
    records[r, _TIME], records[r, _SLOT], records[r, _NEXT], records[r, _BEFORE] = (
        time,
        slot,
        _NONE,
        vertex[v, _NEWEST],
    )
    if vertex[v, _OLDEST] == _NONE:
        vertex[v, _OLDEST] = r
    else:
        records[vertex[v, _NEWEST], _NEXT] = r
    if vertex[v, _YOUNG] == _NONE:
        vertex[v, _YOUNG] = r
    vertex[v, _NEWEST] = r


@kernel
def _gate(
    operations: np.ndarray,
    at: np.ndarray,
    free: np.ndarray,
    offsets: np.ndarray,
    gates: np.ndarray,
    v: int,
    low: int,
    high: int,
) -> int:
    """The gate of the strains that a node may be exposed to at some time from ``low`` to ``high``, or none."""
    every, found = at[_ZERO] + 1, np.int64(_NONE)
    if len(offsets) == 0 or offsets[v] == offsets[v + 1]:
        return every
    for k in range(offsets[v], offsets[v + 1]):
        slot = every + gates[k, 2]
        always = gates[k, 0] == -FOREVER and gates[k, 1] == FOREVER
        if slot != found and (always or max(low, gates[k, 0]) <= min(high, gates[k, 1])):
            found = _join(operations, at, free, found, slot)
    return found  # type: ignore[return-value]


@part
def _expose(
    operations: np.ndarray,
    at: np.ndarray,
    free: np.ndarray,
    vertex: np.ndarray,
    v: int,
    slot: int,
    at_once: bool,
    backward: bool,
) -> None:
    """Forward, the gate stands before what a node catches, and backward, before what it passes on."""
    gate, every = vertex[v, _GATE], at[_ZERO] + 1
    if slot == _NONE or (gate == _NONE and not backward):
        return
    held = vertex[v, _CAUGHT]
    if held == _NONE:
        held, vertex[v, _CAUGHT] = at[_ZERO], _take(free, at)
    _emit(operations, at, vertex[v, _CAUGHT], held, slot, every if backward else gate)
    if at_once and gate != _NONE:
        _emit(operations, at, vertex[v, _PASSES], vertex[v, _PASSES], slot, gate)


@kernel
def write_program(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    n: int,
    first_group: int,
    directed: bool,
    backward: bool,
    wait: int,
    span: int,
    linger: int,
    earliest: np.ndarray,
    deadline: np.ndarray,
    offsets: np.ndarray,
    gates: np.ndarray,
    masks: int,
    operations: np.ndarray,
    loops: np.ndarray,
    first: np.ndarray,
    at: np.ndarray,
    free: np.ndarray,
    vertex: np.ndarray,
    records: np.ndarray,
    lists: np.ndarray,
) -> None:
    """Rows are in the course's own time and direction, by ``start``; a visit's ``target`` is its place.

    ``gates[offsets[v]:offsets[v + 1]]`` are a node's windows as (low, high, mask). Slot ``2n`` stays zero, and the
    ``masks`` follow it, the first with every bit. With no ``wait``, each step's ``loops`` entry is a run of
    operations to repeat until nothing changes. ``vertex`` starts as all -1, and ``lists`` is four rows of scratch.
    """
    zero, every = 2 * n, 2 * n + 1
    at[_ZERO], at[SLOTS] = zero, every + masks
    current, link, after, met = lists[0], lists[1], lists[2], lists[3]
    following = count = step = time = 0
    at_once = wait == 0
    while following < len(start) or count:
        time, step, began, touched = time + 1 if count else start[following], step + 1, at[OPERATIONS], 0
        while following < len(start) and start[following] == time:
            current[count] = following
            count, following = count + 1, following + 1

        for k in range(2 * count):
            row = current[k >> 1]
            v = np.int64(target[row] if k & 1 else source[row])
            if vertex[v, _STEP] != step:
                vertex[v, _STEP], vertex[v, _CAUGHT], vertex[v, _VISITOR], met[touched] = (
                    step,
                    _NONE,
                    _NONE,
                    v,
                )
                touched += 1
                if v >= n:
                    lingers = linger and v < first_group
                    vertex[v, _PASSES] = (
                        _ripe(operations, at, free, vertex, records, v, time - linger, time)
                        if lingers
                        else _NONE
                    )
                else:
                    first[v] = min(first[v], began)
                    oldest = -FOREVER if span == FOREVER else time - span
                    own = _NONE
                    if vertex[v, _OWN] == _NONE and (len(earliest) == 0 or earliest[v] <= time):
                        if backward or len(offsets) == 0 or offsets[v] == offsets[v + 1]:
                            vertex[v, _OWN] = v
                            if vertex[v, _BACK] != _NONE:
                                _emit(operations, at, vertex[v, _BACK], vertex[v, _BACK], v, every)
                        else:
                            own = _gate(operations, at, free, offsets, gates, v, oldest, time - wait)
                    passes = _ripe(operations, at, free, vertex, records, v, oldest, time - wait)
                    gate = vertex[v, _GATE] = _gate(operations, at, free, offsets, gates, v, time, time)
                    if own != _NONE:
                        passes = _emit(
                            operations, at, _passing(free, at), zero if passes == _NONE else passes, v, own
                        )
                    if backward and gate == _NONE:
                        passes = _NONE
                    elif at_once or (backward and gate != every and passes != _NONE):
                        held = zero if passes == _NONE else passes
                        passes = _emit(
                            operations, at, _passing(free, at), zero, held, gate if backward else every
                        )
                    vertex[v, _PASSES] = passes
                    if at_once:
                        vertex[v, _CAUGHT] = _emit(operations, at, _take(free, at), zero, zero, zero)
            if v >= n:
                link[k >> 1], vertex[v, _VISITOR] = vertex[v, _VISITOR], k >> 1

        loop = at[OPERATIONS]
        for k in range(count):
            u, v = np.int64(source[current[k]]), np.int64(target[current[k]])
            if v < n:
                for _ in range(2 - directed):
                    _expose(operations, at, free, vertex, v, vertex[u, _PASSES], at_once, backward)
                    u, v = v, u
        for i in range(touched):
            place = met[i]
            if place < n:
                continue
            # Nobody exposes themselves: each visitor gets what those before it in the list pass on, and those after.
            # With no end to the infectious period that would change nothing, and all get the same.
            pool, visit, last = np.int64(_NONE), vertex[place, _VISITOR], np.int64(_NONE)
            while visit != _NONE:
                v = np.int64(source[current[visit]])
                if span != FOREVER:
                    _expose(operations, at, free, vertex, v, pool, at_once, backward)
                pool = _join(operations, at, free, pool, vertex[v, _PASSES])
                after[visit] = last
                last, visit = visit, np.int64(link[visit])
            if span != FOREVER:
                pool = np.int64(_NONE)
            elif linger and place < first_group:
                if pool != _NONE:
                    vertex[place, _CAUGHT] = _emit(operations, at, _take(free, at), zero, pool, every)
                pool = _join(operations, at, free, pool, vertex[place, _PASSES])
            while last != _NONE:
                v = np.int64(source[current[last]])
                _expose(operations, at, free, vertex, v, pool, at_once, backward)
                if span != FOREVER:
                    pool = _join(operations, at, free, pool, vertex[v, _PASSES])
                last = np.int64(after[last])
        if at_once:
            loops[at[LOOPS], 0], loops[at[LOOPS], 1] = loop, at[OPERATIONS]
            at[LOOPS] += 1

        for i in range(touched):
            v = np.int64(met[i])
            caught = vertex[v, _CAUGHT]
            if caught == _NONE:
                continue
            if v < n and (len(deadline) == 0 or time <= deadline[v]):
                latest = FOREVER if span == FOREVER else time + span
                gate = (
                    _gate(operations, at, free, offsets, gates, v, time + wait, latest) if backward else every
                )
                if gate != _NONE:
                    _emit(operations, at, n + v, n + v, caught, gate)
            _queue(at, vertex, records, v, time, caught)
        while at[_PASSING]:
            at[_PASSING] -= 1
            _give(free, at, free[len(free) - 1 - at[_PASSING]])
        staying = 0
        for k in range(count):
            if end[current[k]] > time:
                current[staying] = current[k]
                staying += 1
        count = staying
