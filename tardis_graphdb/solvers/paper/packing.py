"""Distance-3 independent sets: nodes whose closed neighbourhoods share nothing."""

import numpy as np

from ...reachability.sets import Sets
from ..cover import disjoint_rows
from ..timer import Timer


def neighbourhoods(n: int, edges: np.ndarray) -> Sets:
    """For each node, itself and its neighbours."""
    owners = np.concatenate([np.arange(n), edges[:, 0], edges[:, 1]])
    items = np.concatenate([np.arange(n), edges[:, 1], edges[:, 0]])
    return Sets.sized(np.bincount(owners, minlength=n), items[np.lexsort((items, owners))])


def maximal_packing(around: Sets) -> np.ndarray:
    """A large set, found quickly, to which no node can be added."""
    return _extended(around, disjoint_rows(around))


def maximum_packing(around: Sets, start: np.ndarray, timer: Timer) -> tuple[np.ndarray, int]:
    """The largest set found, which is maximal and no smaller than ``start``, and an upper bound on any."""
    from ..integer import most_disjoint

    chosen, most = most_disjoint(around, len(around), start, timer)
    return _extended(around, chosen), most


def _extended(around: Sets, chosen: np.ndarray) -> np.ndarray:
    taken, found = np.zeros(len(around), bool), chosen.tolist()
    taken[around.take(chosen).items] = True
    for node in np.flatnonzero(around.count(taken) == 0).tolist():
        if not taken[around[node]].any():
            taken[around[node]] = True
            found.append(node)
    return np.array(sorted(found), np.int64)
