from itertools import product

import numpy as np
import pytest

from tardis_graphdb.inference.chains import sample, start
from tardis_graphdb.inference.convergence import agreement
from tardis_graphdb.inference.model import Scratch, Tally
from tardis_graphdb.inference.people import update_people
from tardis_graphdb.inference.rates import reseed, update_rates
from tardis_graphdb.runtime.workers import ALONE
from tardis_graphdb.solvers.timer import Timer

from .enumeration import Parameters, fates, from_priors, posterior, tallied, tiny_model


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_each_conditional_is_exact(seed):
    rng = np.random.default_rng(seed)
    model, contact = tiny_model(rng, n=6, steps=7, strains=3)
    state, work = start(model, rng), Scratch.of(model)
    reseed(seed)
    for _ in range(3):
        update_rates(model, state)
        given = Parameters(
            state.outside, state.found, state.transmission[None], state.shares[None], state.shape[None]
        )
        for i in range(model.people):
            now = list(zip(state.time, state.strain, strict=True))
            days, sources, _ = posterior(
                model, contact, given, ([*now[:i], fate, *now[i + 1 :]] for fate in fates(model, i))
            )
            tally = Tally.empty(model)
            update_people(model, state, np.array([[-1, i]]), work, tally)
            found_days, found_sources = tallied(model, tally)
            assert found_days[i] == pytest.approx(days[i], abs=1e-5)
            assert found_sources[i] == pytest.approx(sources[i], abs=1e-5)
            assert tally.infected[i] == pytest.approx(days[i].sum(), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_probabilities_match_enumeration(seed):
    """Every outbreak is listed, and the rates, the profile and the shares are integrated over their priors."""
    rng = np.random.default_rng(seed)
    model, contact = tiny_model(rng, n=3, steps=5, strains=2)
    outbreaks = product(*(fates(model, i) for i in range(model.people)))
    days, sources, found = posterior(model, contact, from_priors(model.priors, rng, 10_000), outbreaks)
    draws = sample(model, seed, Timer(), ALONE, fewest=4096)
    found_days, found_sources = tallied(model, draws.tally)
    assert found_days == pytest.approx(days, abs=0.02)
    assert found_sources == pytest.approx(sources, abs=0.02)
    assert draws.trace[:, :, 0].mean() == pytest.approx(sources[:, -1].sum(), abs=0.04)
    assert draws.trace[:, :, 2].mean() == pytest.approx(found, abs=0.01)
    assert draws.agreement.converged


def test_chains_that_differ_are_not_converged():
    rng = np.random.default_rng(0)
    trace, chances = rng.poisson(3, (4, 400, 2)), np.full((2, 4, 5), 0.5)
    pairs = np.full((4, 3), 0.9), np.array([0, 2, 2])
    assert agreement(trace, chances, *pairs).converged
    for apart in (
        trace[:, :10],
        trace + np.array([0, 0, 0, 3])[:, None, None],
        trace + (np.arange(400) // 80)[:, None],
    ):
        assert not agreement(apart, chances, *pairs).converged
    chances[0, 1, 3] = 0.05
    assert not agreement(trace, chances, *pairs).converged
    pairs[0][1, 2] = 0.1
    assert agreement(trace, chances, *pairs).disputed.tolist() == [3, 2]
    assert agreement(trace + np.array([0, 100]), chances, *pairs).converged
