"""What a result of ``infer`` writes: probabilities on the nodes, and who may have infected whom."""

from dataclasses import asdict, replace

import numpy as np

from ...questions.infer import Inference
from .marks import Links, Marks, Property

LIKELY_INFECTED = "LIKELY_INFECTED"


def inference_marks(result: Inference, marks: Marks) -> Marks:
    """``marks`` with an inference's properties, relationships and facts."""
    found, problem = result.workings, result.workings.problem
    nodes = np.flatnonzero(problem.present)
    dated, rank = found.dated[nodes], np.full(len(problem.graph), None)
    rank[found.swab] = range(1, len(found.swab) + 1)
    properties = {
        "p_introduction": Property.plain(found.introduction[nodes]),
        "p_infected": Property.plain(found.infected[nodes]),
        "likely_infector": Property.nodes(found.infector[nodes]),
        "p_infector": Property.plain(found.infector_probability[nodes]),
        "swab_rank": Property.plain(rank[nodes]),
    }
    for name in ("likely_from", "likely_at", "likely_until"):
        properties[name] = Property.times(getattr(found, name)[nodes[dated]], dated, problem.clock.axis)
    facts = {
        name: getattr(result, name) for name in ("minimum", "converged", "rhat", "sweeps", "assumptions")
    }
    for name, count in (("introductions", result.introductions), ("missed", result.missed)):
        facts |= {f"{name}_{end}": number for end, number in asdict(count).items()}
    return replace(
        marks,
        described=nodes,
        properties=marks.prefixed(properties),
        links=Links(
            LIKELY_INFECTED,
            found.pairs.infector,
            found.pairs.infected,
            "probability",
            found.pairs.probability,
        ),
        facts=marks.facts | facts | {"nodes": len(nodes)},
    )
