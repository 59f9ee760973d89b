"""Sweeps for infections that end, where every exposure starts a spell of its own. Paths are strict."""

import numpy as np

from ..runtime.compiled import kernel

_FROM, _UNTIL, _OLDEST, _NEWEST, _LATEST = range(5)
STATE_COLUMNS = 5
"""For a node: when its oldest spell that is not over passes on, that spell, its newest, and when that began."""


@kernel
def arrivals(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    span: int,
    leaves: np.ndarray,
    arrival: np.ndarray,
    until: np.ndarray,
    fired: np.ndarray,
) -> None:
    """A second cursor trails by ``wait``, and turns the exposures that it passes into infectious time."""
    m, sign, trailing = len(start), -1 if backward else 1, 0
    for k in range(m):
        i = m - 1 - k if backward else k
        u, v, t = source[i], target[i], sign * start[i]
        while True:
            j = m - 1 - trailing if backward else trailing
            if sign * start[j] + wait > t:
                break
            if fired[j] & 1:
                until[target[j]] = sign * start[j] + span
            if fired[j] & 2:
                until[source[j]] = sign * start[j] + span
            trailing += 1
        for way in range(1, 2 + both_ways):
            if leaves[u] <= t or t <= until[u]:
                fired[i] |= way
                if t < arrival[v]:
                    arrival[v] = t
            u, v = v, u


@kernel
def walks(
    source: np.ndarray,
    target: np.ndarray,
    start: np.ndarray,
    both_ways: bool,
    backward: bool,
    wait: int,
    span: int,
    count: int,
    node: np.ndarray,
    time: np.ndarray,
    parent: np.ndarray,
    origin: np.ndarray,
    following: np.ndarray,
    firsts: np.ndarray,
    state: np.ndarray,
    own: np.ndarray,
) -> tuple[int, int]:
    """Append a spell for each exposure to the ``count`` of the sources, and list each node's first in ``firsts``.

    Returns how many there are of both. A node passes on from its oldest spell that will do, which keeps walks short.
    ``following`` links a node's spells. ``own`` has a source's own, and starts as -1, as does ``state``.
    """
    m, found = len(start), count
    for k in range(count):
        own[node[k]] = firsts[k] = k
    for k in range(m):
        i = m - 1 - k if backward else k
        now = -start[i] if backward else start[i]
        for way in range(1 + both_ways):
            u, v = (target[i], source[i]) if way else (source[i], target[i])
            while state[u, _OLDEST] >= 0 and state[u, _UNTIL] < now:
                later = state[u, _OLDEST] = following[state[u, _OLDEST]]
                if later >= 0:
                    state[u, _FROM], state[u, _UNTIL] = time[later] + wait, time[later] + span
            spell = state[u, _OLDEST] if state[u, _FROM] <= now else -1
            if own[u] >= 0 and time[own[u]] <= now:
                spell = own[u]
            newest = state[v, _NEWEST]
            if spell >= 0 and newest >= 0 and state[v, _LATEST] == now:
                if origin[spell] < origin[newest] or (
                    origin[spell] == origin[newest] and u < node[parent[newest]]
                ):
                    parent[newest], origin[newest] = spell, origin[spell]
            elif spell >= 0:
                node[count], time[count], parent[count], origin[count] = v, now, spell, origin[spell]
                following[count] = -1
                if newest >= 0:
                    following[newest] = count
                elif own[v] < 0:
                    firsts[found], found = count, found + 1
                if state[v, _OLDEST] < 0:
                    state[v, _FROM], state[v, _UNTIL], state[v, _OLDEST] = now + wait, now + span, count
                state[v, _NEWEST], state[v, _LATEST], count = count, now, count + 1
    return count, found
