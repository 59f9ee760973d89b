"""A fingerprint of all that an answer depends on, by which a stored run can tell that the data has changed."""

import hashlib

import numpy as np

from ...graph.problem import Problem
from ...graph.selection import per_node
from ...graph.timeline import Timeline
from ...options.spelling import named


def digest(problem: Problem) -> str:
    """Equal for equal problems, whatever the order of their rows. It is comparable within one version."""
    timeline, course, cost = problem.timeline, problem.course, problem.analysis.cost
    costs = {} if cost is None else per_node(problem.graph, cost, named("cost"), problem.candidates)
    rule: tuple[object, ...] = (timeline.rule.directed, timeline.rule.wait, timeline.rule.span)
    rule += (sorted((at, str(amount)) for at, amount in costs.items()),)
    hashed = hashlib.sha256("\0".join(map(str, [*problem.graph.ids, rule])).encode(errors="replace"))
    rows = timeline.source, _targets(timeline), timeline.start, timeline.end
    masks = problem.present, problem.targets, problem.candidates
    arrays = [*rows, *masks, course.earliest, course.deadline]
    # Only what a problem has is added, so that one without it keeps the fingerprint that was stored for it.
    if (exposure := course.exposure) is not None:
        arrays += [exposure.lists, exposure.offsets, exposure.low, exposure.high]
    if problem.known is not None:
        arrays.append(problem.known)
    if problem.evidence is not None:
        hashed.update(str((problem.evidence.strains.names, problem.cases)).encode(errors="replace"))
    if timeline.rule.linger or timeline.groups:
        arrays.append(np.array([timeline.rule.linger, timeline.groups]))
    for array in arrays:
        hashed.update(b"-" if array is None else np.ascontiguousarray(array).data)
    return hashed.hexdigest()[:32]


def _targets(timeline: Timeline) -> np.ndarray:
    """The rows' targets, with places numbered as if there were no others than those that are used."""
    if not timeline.places:
        return timeline.target
    used = np.bincount(timeline.target, minlength=timeline.n + timeline.places) > 0
    used[: timeline.n] = True
    return (np.cumsum(used) - 1).astype(timeline.target.dtype)[timeline.target]
