"""A fingerprint of all that an answer depends on, by which a stored run can tell that the data has changed."""

import hashlib

import numpy as np

from ...graph.problem import Problem
from ...graph.selection import per_node
from ...options.spelling import named


def digest(problem: Problem) -> str:
    """Equal for equal problems, whatever the order of their rows. It is comparable within one version."""
    timeline, course, cost = problem.timeline, problem.course, problem.analysis.cost
    costs = {} if cost is None else per_node(problem.graph, cost, named("cost"), problem.candidates)
    rule = (
        timeline.rule.directed,
        timeline.rule.wait,
        timeline.rule.span,
        sorted((at, str(c)) for at, c in costs.items()),
    )
    hashed = hashlib.sha256("\0".join(map(str, [*problem.graph.ids, rule])).encode(errors="replace"))
    rows = timeline.source, timeline.target, timeline.start, timeline.end
    for array in (
        *rows,
        problem.present,
        problem.targets,
        problem.candidates,
        course.earliest,
        course.deadline,
    ):
        hashed.update(b"-" if array is None else np.ascontiguousarray(array).data)
    return hashed.hexdigest()[:32]
