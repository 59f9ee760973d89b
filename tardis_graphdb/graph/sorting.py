"""Sort point contacts and drop repeats, in linear time. On large graphs this is a third of a solve."""

import numpy as np

from ..runtime.compiled import kernel

_DIGIT = 11  # bits sorted in one pass: the counters and their write positions fit in the cache
_NOTHING = np.empty(0, np.int64)


def distinct_points(
    n: int, source: np.ndarray, target: np.ndarray, start: np.ndarray, directed: bool, in_place: bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int, np.ndarray]:
    """Distinct rows by ``(start, source, target)`` without self contacts, the count with them, and who has a row.

    A row is packed into one integer if it fits, and into two otherwise. ``in_place`` spoils the
    given rows, all but their range of times.
    """
    m, width = len(start), n.bit_length()
    first, last = (int(start.min()), int(start.max())) if m else (0, 0)
    time_bits = (last - first).bit_length()
    packed = time_bits + 2 * width < 64
    in_place = in_place and packed and all(own.flags.carray for own in (source, target, start))
    keys, times = start if in_place else np.empty(m, np.int64), _NOTHING if packed else start - first
    given = np.ascontiguousarray(source, np.int32), np.ascontiguousarray(target, np.int32)
    _pack(*given, np.ascontiguousarray(start) if packed else _NOTHING, first, width, directed, keys)
    if not packed:
        keys, times = _sorted(keys, times, 0, 2 * width)
        times, keys = _sorted(times, keys, 0, time_bits)
    else:
        # Rows often come in time order, and otherwise their leading bits nearly always put them in place.
        bits = time_bits + 2 * width
        for lowest in (max(bits - _DIGIT * (m.bit_length() // _DIGIT + 1), 0), 0):
            if not _settle(keys):
                keys, _ = _sorted(keys, times, lowest, bits)
    if in_place and keys is not start:
        start[:], keys = keys, start
    (source, target), active = given if in_place else np.empty((2, m), np.int32), np.zeros(n, bool)
    kept, distinct = _unpack(keys, times, first, width, source, target, active)
    if in_place:
        keys[kept:], keys[max(kept, m - 1) :] = first, last
    return source[:kept], target[:kept], keys[:kept], distinct, active


def _sorted(keys: np.ndarray, carried: np.ndarray, lowest: int, bits: int) -> tuple[np.ndarray, np.ndarray]:
    """A stable radix sort by the bits ``lowest..bits-1``. ``carried`` is empty, or moves with the keys."""
    passes = -((lowest - bits) // _DIGIT)
    spare = np.empty_like(keys), np.empty_like(carried)
    for index in range(passes):
        digit = -((lowest - bits) // passes)
        _distribute(keys, carried, lowest + index * digit, np.zeros(1 << digit, np.int64), *spare)
        (keys, carried), spare = spare, (keys, carried)
    return keys, carried


@kernel
def _pack(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    first: int,
    width: int,
    directed: bool,
    keys: np.ndarray,
) -> None:
    for i in range(len(keys)):
        u, v = np.int64(source[i]), np.int64(target[i])
        pair = u << width | v if directed or u < v else v << width | u
        keys[i] = start[i] - first << 2 * width | pair if len(start) else pair


@kernel
def _settle(keys: np.ndarray) -> bool:
    """An insertion sort that gives up, and returns False, as soon as the keys prove far from sorted."""
    moves = 0
    for i in range(1, len(keys)):
        key, at = keys[i], i
        while at > 0 and keys[at - 1] > key:
            keys[at] = keys[at - 1]
            at -= 1
        keys[at] = key
        moves += i - at
        if moves > 16 * i + 10_000:
            return False
    return True


@kernel
def _distribute(
    keys: np.ndarray,
    carried: np.ndarray,
    shift: int,
    cursors: np.ndarray,
    to: np.ndarray,
    carried_to: np.ndarray,
) -> None:
    mask, total = len(cursors) - 1, 0
    for i in range(len(keys)):
        cursors[np.uint64(keys[i] >> shift & mask)] += 1
    for i in range(len(cursors)):
        cursors[i], total = total, total + cursors[i]
    for i in range(len(keys)):
        digit = np.uint64(keys[i] >> shift & mask)
        at = np.uint64(cursors[digit])
        cursors[digit] += 1
        to[at] = keys[i]
        if len(carried):
            carried_to[at] = carried[i]


@kernel
def _unpack(
    keys: np.ndarray,
    times: np.ndarray,
    first: int,
    width: int,
    source: np.ndarray,
    target: np.ndarray,
    active: np.ndarray,
) -> tuple[int, int]:
    """The times of the rows that are kept overwrite ``keys``."""
    kept = distinct = 0
    mask, last_key, last_time = (1 << width) - 1, -1, -1
    for i in range(len(keys)):
        key = keys[i]
        time = times[i] if len(times) else key >> 2 * width
        u, v, new = key >> width & mask, key & mask, key != last_key or time != last_time
        active[u] = active[v] = True
        source[kept], target[kept], keys[kept] = u, v, time + first
        kept, distinct, last_key, last_time = kept + (new and u != v), distinct + new, key, time
    return kept, distinct
