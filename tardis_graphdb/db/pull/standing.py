"""Pull the pairs that are in contact throughout: joined by a standing relationship, or by two to one node."""

import numpy as np

from ...errors import counted, warn
from ...graph.accounts import Account
from ...options.spelling import named
from ...runtime import memory
from ..model import Model
from ..names import absent, quoted
from ..pages import Positions, Tx, run, value

_BYTES_PER_PAIR = 40


def standing_pairs(tx: Tx, model: Model, positions: Positions) -> tuple[np.ndarray, list[Account]]:
    """The distinct pairs of positions, and an account of each type."""
    pairs, accounts = [np.zeros((0, 2), np.int64)], []
    for name in model.standing_types:
        [(near, far, direct)] = run(
            tx,
            f"MATCH (a:{model.label})-[:{quoted(name)}]-(b) WITH a, b, b:{model.label} AS direct "
            "WHERE NOT direct OR id(a) <= id(b) RETURN collect(id(a)), collect(id(b)), collect(direct)",
        )
        if not near:
            known = value(tx, f"MATCH (:{model.label})-[r]-() RETURN collect(DISTINCT type(r))")
            raise absent(
                f"relationship of a {model.node_label!r} node has the type", name, known, named("standing")
            )
        first, second, direct = positions(near), positions(far), np.array(direct)
        kept = (first >= 0) & (~direct | (second >= 0))
        pairs.append(np.column_stack([first, second])[kept & direct])
        pairs += _within(np.array(far)[kept & ~direct], first[kept & ~direct], name)
        dropped = {"an end that is not among the nodes": int((~kept).sum())}
        accounts.append(
            Account(holds="standing contacts", name=f"[:{name}]", read=len(near), dropped=dropped)
        )
        if not kept.all():
            warn(
                f"Left out {counted(int((~kept).sum()), f'{name!r} relationship')} of nodes that were not read."
            )
    joined = np.sort(np.concatenate(pairs), axis=1)
    return np.unique(joined[joined[:, 0] != joined[:, 1]], axis=0).astype(np.int32), accounts


def _within(groups: np.ndarray, members: np.ndarray, name: str) -> list[np.ndarray]:
    """Every two members of each group, such as a household's node."""
    order = np.argsort(groups, kind="stable")
    groups, members = groups[order], members[order]
    sizes = np.unique(groups, return_counts=True)[1]
    count = int((sizes * (sizes - 1) // 2).sum())
    memory.require(
        count * _BYTES_PER_PAIR,
        f"Joining {counted(count, 'pair')} by {name!r}",
        f"Put the group in a property, and name that with {named('groups')}.",
    )
    return [
        np.column_stack([members[:-gap], members[gap:]])[groups[:-gap] == groups[gap:]]
        for gap in range(1, sizes.max(initial=0))
    ]
