"""Programs are only worth making for large problems. Here they are forced on small ones, beside the searches."""

import random

import pytest

import tardis_graphdb as tg
from tardis_graphdb.reachability import counts, ticking
from tardis_graphdb.solvers import cover, rows
from tests.cases import SCALE, random_cases
from tests.outbreaks import Outbreak

pytestmark = [pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning"), pytest.mark.slow]


@pytest.fixture
def force(monkeypatch):
    def switch(on):
        monkeypatch.setattr(ticking, "LEAST_WORK", -float("inf") if on else float("inf"))
        monkeypatch.setattr(counts, "_FEW", 0 if on else float("inf"))
        monkeypatch.setattr(rows, "_FIRST_LIMIT", 1 if on else 64)
        monkeypatch.setattr(cover, "_MANY_ENTRIES", 0 if on else float("inf"))

    return switch


def problems():
    yield from random_cases(200, most=16)
    yield from (Outbreak(seed, most=12) for seed in range(300 * SCALE))


def test_reach_sizes_agree_with_searches(force):
    for problem in problems():
        found = []
        for on in (False, True):
            force(on)
            sizes = tg.reach_sizes(problem.graph, **problem.options)
            found.append((dict(sizes), sizes.reached_by))
        assert found[0] == found[1], problem


def test_minima_agree_with_searches(force):
    rng = random.Random(0)
    for problem in problems():
        options, found = {name: value for name, value in problem.options.items() if name != "candidates"}, []
        options["sentinels"] = "deadline" not in options and rng.random() < 0.2
        for on in (False, True):
            force(on)
            result = tg.solve(problem.graph, **options)
            found.append((result.size, result.optimal, [stage.minimum for stage in result.stages]))
        assert found[0] == found[1], problem
        force(False)
        assert tg.is_tardis(problem.graph, result.members, **options)
