"""Connected components of any graph that is given as arrays."""

import numpy as np

from ..runtime.compiled import kernel


def connected(n: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each of ``n`` vertices, the smallest one that the edges (int32) connect it with."""
    parent = np.arange(n, dtype=np.int32)
    unite(parent, first, second)
    return parent


@kernel
def unite(parent: np.ndarray, first: np.ndarray, second: np.ndarray) -> None:
    """Rem's union-find: parents only ever get smaller, so one ascending pass finds every root."""
    for i in range(len(first)):
        u, v = first[i], second[i]
        while parent[u] != parent[v]:
            if parent[u] < parent[v]:
                u, v = v, u
            above = parent[u]
            parent[u] = parent[v]
            if above == u:
                break
            u = above
    for u in range(len(parent)):
        parent[u] = parent[parent[u]]
