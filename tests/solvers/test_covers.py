"""The cover's reductions and optimisers, on covers too large for brute force, against one plain integer programme."""

import numpy as np
import pytest

from tardis_graphdb.reachability.sets import Sets
from tardis_graphdb.solvers import integer, maxsat
from tardis_graphdb.solvers.cover import Effort, disjoint_rows, minimum_cover
from tardis_graphdb.solvers.local_search import improved
from tardis_graphdb.solvers.timer import Timer
from tests.cases import SCALE


def random_cover(seed):
    rng = np.random.default_rng(seed)
    width, longest = int(rng.integers(20, 140)), int(rng.choice([3, 5, 14]))
    rows = Sets.of(rng.choice(width, rng.integers(2, longest + 1), replace=False) for _ in range(width))
    costs = rng.integers(0, 5, width) if seed % 3 == 0 else np.ones(width, np.int64)
    best, bound = integer.cheapest(rows, costs, np.arange(width), Timer())
    assert costs[best].sum() == bound
    return rows, costs, bound


def covers(rows, columns):
    return all(set(row) & set(columns.tolist()) for row in rows.lists())


@pytest.mark.slow
def test_every_effort_gives_a_cover_and_a_true_bound():
    for seed in range(24 * SCALE):
        rows, costs, least = random_cover(seed)
        for effort in Effort:
            columns, bound = minimum_cover(rows, costs, effort=effort)
            assert covers(rows, columns) and bound <= least <= costs[columns].sum()
        assert bound == costs[columns].sum()
        packed = rows.take(disjoint_rows(rows)).items
        assert len(set(packed.tolist())) == len(packed) > 0


@pytest.mark.parametrize("attempt", maxsat.IN_EARNEST[1:3])
def test_each_maxsat_attempt_and_the_local_search_find_the_minimum(attempt):
    for seed in (1, 2, 4):
        rows, costs, least = random_cover(seed)
        columns, bound = maxsat.fewest(rows, len(costs), [attempt], Timer(), np.inf)
        searched = improved(rows, len(costs), np.arange(len(costs)), least)
        assert (
            covers(rows, columns)
            and covers(rows, searched)
            and len(columns) == len(searched) == bound == least
        )


@pytest.mark.slow
def test_at_most_decides_on_a_cover_that_the_reductions_leave():
    for seed in (seed for seed in range(15 * SCALE) if seed % 3):
        rows, _, least = random_cover(seed)
        assert len(minimum_cover(rows, at_most=least).columns) == least
        assert minimum_cover(rows, at_most=least - 1).bound == least
