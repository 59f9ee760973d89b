"""The path rule: the one value in which the options about paths travel to the kernels."""

from dataclasses import dataclass
from typing import Self

from ..errors import InputError, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from .arrays import GraphArrays
from .axis import FOREVER
from .clock import Clock


@dataclass(frozen=True, kw_only=True)
class PathRule:
    """A node exposed at step ``a`` passes on at ``t`` if ``a + wait <= t <= a + span``.

    Plain strict paths have ``wait`` 1, nonstrict ones 0, and both have ``span`` ``FOREVER``. A visitor who
    passes on at ``t`` exposes the others in that place until ``t + linger``.
    """

    directed: bool = False
    wait: int = 1
    span: int = FOREVER
    linger: int = 0

    @classmethod
    def of(cls, graph: GraphArrays, analysis: Analysis, clock: Clock) -> Self:
        directed = graph.directed if analysis.directed is None else analysis.directed
        if analysis.visits and graph.places is None:
            raise InputError(
                f"The graph holds contacts, not visits. Give {named('visits', True)} when building or reading it."
            )
        if analysis.visits is False and graph.places is not None:
            warn(f"{named('visits', False)} is ignored: the graph was built or read as visits.")
        if directed and graph.places is not None:
            raise InputError("Visits cannot be directed: sharing a place works both ways. Leave one out.")
        if analysis.linger is not None and graph.places is None:
            raise InputError(
                f"{named('linger')} is about places, and these are contacts. Read stays with {named('visits', True)}, "
                "or leave it out."
            )
        latency = 0 if analysis.latency is None else clock.duration(analysis.latency, "latency")
        period = None if analysis.infectious is None else clock.duration(analysis.infectious, "infectious")
        return cls(
            directed=directed,
            wait=max(latency, int(not analysis.nonstrict)),
            span=FOREVER if period is None else latency + period,
            linger=0 if analysis.linger is None else clock.duration(analysis.linger, "linger"),
        )


STRICT, NONSTRICT = PathRule(), PathRule(wait=0)
