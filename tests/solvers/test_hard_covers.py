"""Branching and MaxSAT against brute force, and what must hold of any optimiser: it repeats, and it stops."""

import os
import signal
import subprocess
import sys
import threading
from functools import reduce
from itertools import combinations, count
from operator import or_

import numpy as np
import pytest

from tardis_graphdb.reachability.sets import Sets
from tardis_graphdb.runtime.workers import Workers
from tardis_graphdb.solvers import branching, integer, maxsat, regions
from tardis_graphdb.solvers.cover import minimum_cover
from tardis_graphdb.solvers.timer import Timer
from tests.cases import SCALE


def random_rows(rng, height, width, density):
    """Columns of very different sizes or much the same, with no empty row."""
    matrix = rng.random((height, width)) < density * rng.uniform(rng.choice([0.3, 1]), 1, width)
    for _ in range(2):
        matrix[np.arange(height), rng.integers(width, size=height)] = True
    return Sets.of(map(np.flatnonzero, matrix))


def mesh(rng, across, down):
    """The closed neighbourhoods of a grid with some edges missing."""
    near = [{node} for node in range(across * down)]
    for node in range(across * down):
        for other in (node + 1,) * ((node + 1) % across > 0) + (node + across,):
            if other < len(near) and rng.random() < 0.9:
                near[node].add(other)
                near[other].add(node)
    return Sets.of(map(sorted, near))


def brute_force(rows, width):
    masks = [sum(1 << i for i, row in enumerate(rows.lists()) if column in row) for column in range(width)]
    everything = (1 << len(rows)) - 1
    return next(
        k for k in count(1) if any(reduce(or_, some) == everything for some in combinations(masks, k))
    )


def assert_smallest(rows, found, least):
    columns, bound = found
    assert len(set(columns.tolist())) == bound == least
    assert all(set(row) & set(columns.tolist()) for row in rows.lists())


class Looks(Timer):
    """Runs out after so many looks, whatever the clock says."""

    def __init__(self, looks):
        self.looks = looks

    @property
    def left(self):
        self.looks -= 1
        return self.looks


@pytest.mark.slow
def test_branching_agrees_with_brute_force_wherever_it_pauses(monkeypatch):
    sizes = set()
    for seed in range(150 * SCALE):
        rng = np.random.default_rng(seed)
        height, width = rng.choice([5, 30, 64, 65, 150]), int(rng.integers(2, 15))
        rows = random_rows(rng, height, width, rng.uniform(0.1, 0.9))
        sizes.add(least := brute_force(rows, width))
        found = branching.fewest(rows, width, 1, np.inf, np.inf, Timer())
        assert_smallest(rows, found, least)
        with monkeypatch.context() as patch:
            patch.setattr(branching, "_SLICE", 1)
            assert (branching.fewest(rows, width, least, np.inf, np.inf, Timer())[0] == found[0]).all()
    assert sizes >= set(range(1, 10))


@pytest.mark.slow
def test_branching_agrees_with_brute_force_on_more_columns_than_one_block():
    for seed in range(12 * SCALE):
        rng = np.random.default_rng(seed)
        width = int(rng.integers(66, 100))
        rows = random_rows(rng, int(rng.integers(40, 140)), width, 0.72)
        assert_smallest(
            rows, branching.fewest(rows, width, 1, np.inf, np.inf, Timer()), brute_force(rows, width)
        )


@pytest.mark.slow
def test_branching_finds_a_planted_cover_among_many_near_misses():
    for seed in range(20 * SCALE):
        rng, size = np.random.default_rng(seed), 3 + seed % 3
        matrix = rng.random((260, 150)) < 0.36
        planted = rng.choice(150, size, replace=False)
        matrix[:, planted] = rng.random((260, size)) < 0.1
        matrix[np.arange(260), rng.choice(planted, 260)] = True
        rows = Sets.of(map(np.flatnonzero, matrix))
        assert branching.fewest(rows, 150, 1, np.inf, np.inf, Timer())[0].tolist() == sorted(planted)


@pytest.mark.parametrize("solver", ["glucose3", "cadical195"])
def test_maxsat_agrees_with_brute_force_across_tiny_regions(solver, monkeypatch):
    monkeypatch.setattr(regions, "_DOUBLINGS", 2)
    for seed in range(40 * SCALE):
        rng = np.random.default_rng(seed)
        width, longest = int(rng.integers(5, 13)), rng.choice([2, 3, 5])
        rows = Sets.of(
            rng.choice(width, rng.integers(2, longest + 1), replace=False) for _ in range(3 * width)
        )
        found = maxsat.fewest(rows, width, [maxsat.Attempt(solver, 10**9, seed)], Timer(), np.inf)
        assert_smallest(rows, found, brute_force(rows, width))


@pytest.mark.slow
@pytest.mark.parametrize("propagations", [300, 200_000])
def test_maxsat_agrees_with_an_integer_programme_on_meshes_even_if_regions_are_left_unsettled(
    propagations, monkeypatch
):
    monkeypatch.setattr(regions, "_DOUBLINGS", 5)
    monkeypatch.setattr(maxsat, "_PROPAGATIONS_A_REGION", propagations)
    for seed in range(8 * SCALE):
        rows = mesh(np.random.default_rng(seed), 7, 15)
        least = integer.cheapest(rows, np.ones(len(rows), np.int64), np.arange(len(rows)), Timer())[1]
        attempt = maxsat.IN_EARNEST[seed % len(maxsat.IN_EARNEST)]
        assert_smallest(rows, maxsat.fewest(rows, len(rows), [attempt], Timer(), np.inf), least)
        for looks in (3, 30, 100):
            found, bound = maxsat.fewest(rows, len(rows), [attempt], Looks(looks), np.inf)
            assert found is None and bound <= least


@pytest.mark.slow
def test_branching_stops_at_its_effort_or_the_time_with_a_true_bound():
    rows = random_rows(np.random.default_rng(0), 600, 600, 0.1)
    for effort, timer in ((1e6, Timer()), (np.inf, Looks(12))):
        found, bound = branching.fewest(rows, 600, 1, np.inf, effort, timer)
        assert found is None and 1 < bound < 15


@pytest.mark.slow
def test_dense_components_are_proven_by_branching_and_alike_on_any_number_of_threads(monkeypatch):
    rng = np.random.default_rng(1)
    parts = [Sets.of(map(np.flatnonzero, rng.random((150, 150)) < 0.3)) for _ in range(2)] + [
        mesh(rng, 6, 25)
    ]
    rows = Sets.joined([Sets(part.offsets, part.items + 150 * i) for i, part in enumerate(parts)])
    monkeypatch.delattr(integer, "cheapest")
    alone, shared = (minimum_cover(rows, workers=Workers(threads)) for threads in (1, 3))
    assert_smallest(rows, alone, shared.bound)
    assert (alone.columns == shared.columns).all()
    assert len(minimum_cover(rows, at_most=alone.bound).columns) == alone.bound
    assert minimum_cover(rows, np.full(450, 3), at_most=3 * alone.bound - 1).bound == 3 * alone.bound


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_maxsat_each_time_and_leaves_no_thread():
    rows, before = (
        mesh(np.random.default_rng(0), 60, 60),
        signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        for solver in ("cadical195", "glucose3", "cadical195"):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            with pytest.raises(KeyboardInterrupt):
                maxsat.fewest(rows, len(rows), [maxsat.Attempt(solver, 10**12)], Timer(), np.inf)
            assert not [thread for thread in threading.enumerate() if thread.name.startswith("tardis-sat")]
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.slow
def test_an_easy_dense_cover_does_not_load_the_branching():
    """Three columns share out the rows, and the relaxation shows that no fewer could."""
    code = """
import sys, numpy as np
from tardis_graphdb.reachability.sets import Sets
from tardis_graphdb.solvers.cover import minimum_cover
matrix = np.random.default_rng(0).random((150, 150)) < 0.2
matrix[np.arange(150), np.arange(150) % 3] = True
print(minimum_cover(Sets.of(map(np.flatnonzero, matrix))).bound, 'tardis_graphdb.solvers.branching' in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["3", "False"]
