"""Reach, verify and path."""

import numpy as np

from ..errors import InputError, some
from ..graph.problem import Problem, among
from ..questions.spread import Spread
from ..reachability.hops import fewest_hops
from ..reachability.sweep import reached
from ..results.reach import Chain, Reach, ReachSizes, Verdict
from ..solvers.question import targets_needed


def answer_reach(problem: Problem) -> Reach | ReachSizes:
    analysis = problem.analysis
    if analysis.from_ is None and analysis.to is None:
        return ReachSizes._of(problem)
    if analysis.from_ is not None and analysis.to is not None:
        raise InputError("Give --from or --to, not both. For a chain between two nodes, use `tardis path`.")
    backward = analysis.to is not None
    node = problem.position(analysis.to, "--to") if backward else problem.position(analysis.from_, "--from")
    wanted = (problem.candidates if backward else problem.targets).copy()
    wanted[node] = True
    return Reach(
        problem.graph.ids[node], problem, Spread.of(problem, np.array([node]), wanted, backward=backward)
    )


def answer_verify(problem: Problem) -> Verdict:
    analysis = problem.analysis
    if analysis.members is None:
        raise InputError("--members is missing. Give the sources to check, as in --members a,b,c.")
    chosen = among(problem.graph, analysis.members, "--members", problem.present)
    if barred := problem.ids(np.flatnonzero(chosen & ~problem.candidates)):
        raise InputError(f"--members has {some(barred)}, which --candidates does not. Change one of them.")
    members = np.flatnonzero(chosen)
    covered = reached(problem.course.reversed() if analysis.sentinels else problem.course, members)
    count = int((covered & problem.targets).sum())
    missed = problem.ids(np.flatnonzero(problem.targets & ~covered))
    return Verdict(
        valid=count >= targets_needed(problem), members=problem.ids(members), reached=count, missed=missed
    )


def answer_path(problem: Problem) -> Chain:
    analysis, ids = problem.analysis, problem.graph.ids
    source, target = problem.position(analysis.from_, "--from"), problem.position(analysis.to, "--to")
    spread = Spread.of(problem, np.array([source]), np.arange(len(ids)) == target)
    nodes, times = spread.chain(0) if len(spread.trace.nodes) else ([], [])
    if analysis.fewest_hops and len(times) > 1:
        positions, steps = fewest_hops(problem.course, source, target)
        nodes, times = problem.ids(np.array(positions)), problem.clock.values(np.array(steps))
    return Chain(source=ids[source], target=ids[target], nodes=nodes, times=times)
