"""What the laboratory found, by node position and in steps."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from ..errors import InputError, counted, some, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import NodeId, Time, as_number
from .arrays import position_of
from .axis import FOREVER, encode_times
from .clock import Clock
from .course import Window
from .laboratory import Tests, name_of, numbered_strains
from .linking import connected
from .selection import each_node, own_times
from .temporal import TemporalGraph
from .zones import DAY, to_wall

UNTYPED = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """Test ``i`` was of ``node[i]``, at some step from ``first[i]`` to ``last[i]``: a date can span many steps.

    - ``strain`` indexes ``names``, or is ``UNTYPED``. ``typed`` has the strains that a property gives some nodes.
    - ``cluster`` numbers each node's linked group of genomes from 0, or is ``UNTYPED``.
    - A node's onset lies in ``onset_first..onset_last``, which is open at both ends if it has none.
    - ``detectable`` and ``incubation`` are ranges of steps, with ``FOREVER`` for no end.
    - ``makes_cases`` says that there are tests or onsets, so that the cases are the targets.
    """

    node: np.ndarray
    first: np.ndarray
    last: np.ndarray
    positive: np.ndarray
    strain: np.ndarray
    names: list[str]
    typed: dict[int, set[int]]
    cluster: np.ndarray
    onset_first: np.ndarray
    onset_last: np.ndarray
    detectable: Window | None
    incubation: Window
    negatives_needed: int
    makes_cases: bool

    @classmethod
    def of(cls, graph: TemporalGraph, analysis: Analysis, clock: Clock) -> Self | None:
        """None if neither the graph nor the options have any."""
        if analysis.detectable is not None and graph.tests is None:
            warn(f"{named('detectable')} does nothing without {named('tests')}, and is ignored.")
        cluster = _clusters(graph, analysis)
        if graph.tests is analysis.onset is analysis.node_strain is graph.distances is analysis.known is None:
            return None
        n, everyone = len(graph), np.ones(len(graph), bool)
        tests = graph.tests or Tests([], [], np.zeros(0, bool), [], [], [])
        given = {}
        if analysis.node_strain is not None:
            given = each_node(graph, analysis.node_strain, named("strain"), everyone, analysis.targets)
        by_node = [(node, name) for node, cells in given.items() for name in map(name_of, cells) if name]
        names, code = numbered_strains([*(name for _, name in by_node), *filter(None, tests.strains)])
        typed: defaultdict[int, set[int]] = defaultdict(set)
        for node, name in by_node:
            if name in code:
                typed[node].add(code[name])
        first, last = _steps(clock, tests.times)
        onsets = [
            own_times(
                graph, clock, analysis.onset, named("onset"), everyone, upper=end, rows=analysis.targets
            )
            for end in (False, True)
        ]
        return cls(
            node=_positions(graph, tests.ids),
            first=first,
            last=last,
            positive=tests.positive,
            strain=np.array([code.get(name, UNTYPED) for name in tests.strains], np.int64),
            names=names,
            typed=dict(typed),
            cluster=cluster,
            onset_first=np.full(n, -FOREVER) if onsets[0] is None else onsets[0],
            onset_last=np.full(n, FOREVER) if onsets[1] is None else onsets[1],
            detectable=None if analysis.detectable is None else clock.span(analysis.detectable, "detectable"),
            incubation=clock.span(analysis.incubation or "0..", "incubation"),
            negatives_needed=analysis.negatives_needed,
            makes_cases=graph.tests is not None or analysis.onset is not None,
        )

    def dates(self) -> np.ndarray:
        """Every step at which something was found."""
        steps = np.concatenate([self.first, self.last, self.onset_first, self.onset_last])
        return steps[np.abs(steps) < FOREVER]


def _positions(graph: TemporalGraph, ids: Sequence[NodeId]) -> np.ndarray:
    """Where each id is, or -1."""
    index = {node: at for at, node in enumerate(graph.ids)} if len(ids) > len(graph) // 50 else {}
    found = {node: index[node] if node in index else position_of(graph, node) for node in set(ids)}
    return np.array([-1 if (at := found[node]) is None else at for node in ids], np.int64)


def _steps(clock: Clock, times: list[Time]) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last step that each time could mean. Date-times are many, and go all at once."""
    axis = clock.axis
    exact = np.array([isinstance(time, datetime) and not axis.numeric for time in times], bool)
    ticks = np.zeros((2, len(times)), np.int64)
    if exact.any():
        instants = encode_times([times[i] for i in np.flatnonzero(exact)], axis.timezone)[0]
        ticks[:, exact] = to_wall(instants, axis.timezone) // DAY if axis.kind == "date" else instants
    others = [times[i] for i in np.flatnonzero(~exact)]
    for upper in (False, True):
        bounds = {
            time: axis.bound(time, f"A time in {named('tests')}", upper=upper)
            for time in dict.fromkeys(others)
        }
        ticks[int(upper), ~exact] = [bounds[time] for time in others]
    return clock.steps(ticks.min(axis=0)), clock.steps(ticks.max(axis=0))


def _clusters(graph: TemporalGraph, analysis: Analysis) -> np.ndarray:
    """Link the people whose closest samples are within the threshold. Clusters go by their first member."""
    cluster, distances, most = np.full(len(graph), UNTYPED), graph.distances, as_number(analysis.max_distance)
    if distances is None:
        if analysis.max_distance is not None:
            warn(f"{named('max_distance')} does nothing without {named('distances')}, and is ignored.")
        return cluster
    if most is None or most < 0:
        raise InputError(
            f"Distances make strains only with a threshold of zero or more. Give one, as in {named('max_distance', 3)}."
        )
    node = sequenced(graph)
    first, second = node[distances.first], node[distances.second]
    close = (distances.distance <= float(most)) & (first >= 0) & (second >= 0)
    leader = connected(len(graph), first[close].astype(np.int32), second[close].astype(np.int32))
    node = node[node >= 0]
    cluster[node] = np.unique(leader[node], return_inverse=True)[1]
    return cluster


def sequenced(graph: TemporalGraph) -> np.ndarray:
    """Whose each name in the distances is, by a test's sample or else as an id: a position, or -1."""
    distances = graph.distances
    assert distances is not None
    owners: defaultdict[str, set[NodeId]] = defaultdict(set)
    if graph.tests is not None:
        for person, sample in zip(graph.tests.ids, graph.tests.samples, strict=True):
            if sample is not None:
                owners[sample].add(person)
    if shared := [name for name in distances.names if len(owners.get(str(name), ())) > 1]:
        raise InputError(
            f"The tests give {counted(len(shared), 'sample')} to more than one person: {some(shared)}. Correct them, "
            f"or name another column with {named('test_sample')}."
        )
    node = _positions(graph, [next(iter(owners.get(str(name), [name]))) for name in distances.names])
    if unknown := [name for name, at in zip(distances.names, node, strict=True) if at < 0]:
        said = (
            f"{len(unknown):,} of the {len(node):,} names in the distances are no node and no test's sample"
        )
        if len(unknown) == len(node):
            raise InputError(
                f"{said}: {some(unknown)}. If they are samples, name the tests' column that has them: "
                f"{named('test_sample')}."
            )
        warn(f"{said}, and are left out: {some(unknown)}.")
    return node
