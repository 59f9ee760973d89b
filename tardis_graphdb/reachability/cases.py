"""The relation under laboratory evidence: a source is a node with a strain, and a target is a case."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import NEVER, Course
from ..graph.evidence import NOT_TYPED, Case
from ..graph.problem import Problem
from ..runtime.workers import ALONE, Workers
from .blocks import BITS, new_bits, sweep_block
from .program import Program
from .relation import SEVERAL, Batch, Relation, relation_on
from .search import batches, reach_sets, searched
from .sets import Sets
from .sweep import reached
from .swept_rows import swept_rows
from .ticking import program_of, worth_a_program
from .trace import trace

_WORK_AN_ENTRY = 50
_CHECKS = 8
_MOST_REMEMBERED = 20_000_000


def relation_of(problem: Problem) -> Relation:
    """Sentinels are the sources of the course run backward."""
    sentinels, evidence = problem.analysis.sentinels, problem.evidence
    course = problem.course.reversed() if sentinels else problem.course
    if evidence is None:
        return relation_on(course)
    firsts: list[Case] = []
    if problem.known is not None:
        own: dict[int, list[Case]] = {node: [] for node in np.flatnonzero(problem.known).tolist()}
        for case in evidence.cases:
            own.get(case.node, []).append(case)
        for node, cases in own.items():
            earliest = min(map(evidence.date, cases), default=FOREVER)
            firsts += [case for case in cases if evidence.date(case) == earliest] or [Case(node)]
    return CaseRelation(course, carriers_of(problem, problem.cases), carriers_of(problem, firsts), sentinels)


def carriers_of(problem: Problem, cases: list[Case]) -> Sets:
    """For each case, its node with each strain that it could have."""
    assert problem.evidence is not None
    n, exposure, fitting = problem.timeline.n, problem.course.exposure, problem.evidence.strains.fitting
    strains = {
        typing: np.array(fitting(typing), np.int32) * np.int32(n)
        for typing in {case.typing for case in cases}
    }
    parts = [strains[case.typing] + np.int32(case.node) for case in cases]
    sets = Sets.sized(
        np.array(list(map(len, parts)), np.int64), np.concatenate([np.empty(0, np.int32), *parts])
    )
    return sets if exposure is None else sets.within(exposure.lists != NEVER)


def typed_carriers(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The sorted carriers of every typed case, and the date of each."""
    evidence = problem.evidence
    if evidence is None:
        return np.empty(0, np.int32), np.empty(0, np.int64)
    typed = [case for case in evidence.cases if case.typing != NOT_TYPED]
    carriers = carriers_of(problem, typed)
    order = np.argsort(carriers.items)
    return carriers.items[order], np.array(list(map(evidence.date, typed)), np.int64)[carriers.owners[order]]


@dataclass(frozen=True, eq=False)
class CaseRelation(Relation):
    """Target ``i`` is reached if any of the carriers ``cases[i]`` is. Sources are carriers, or nodes if ``by_node``.

    After the cases comes a target for each ``known`` introduction, which only its own carriers reach.
    """

    cases: Sets
    known: Sets
    by_node: bool

    @cached_property
    def _remembered(self) -> dict[bytes, np.ndarray]:
        return {}

    @cached_property
    def _program(self) -> Program:
        return program_of(self.course)

    @cached_property
    def case_of(self) -> np.ndarray:
        """Each carrier's case, or -1."""
        case = np.full(self.course.carriers, -1, np.int32)
        case[self.cases.items] = self.cases.owners
        return case

    @cached_property
    def _shared(self) -> tuple[Course, np.ndarray]:
        return self.course, self.case_of >= 0

    @property
    def height(self) -> int:
        return len(self.cases) + len(self.known)

    def target_nodes(self, targets: np.ndarray) -> np.ndarray:
        firsts = np.concatenate([sets.items[sets.offsets[:-1]] for sets in (self.cases, self.known)])
        return self.source_nodes(firsts[targets])

    def sources_at(self, nodes: np.ndarray) -> np.ndarray:
        return nodes if self.by_node else self.course.carriers_at(nodes)

    def carriers(self, sources: np.ndarray) -> np.ndarray:
        return self.course.carriers_at(sources) if self.by_node else sources

    def candidates(self, nodes: np.ndarray) -> np.ndarray:
        """The mask of sources at a mask of nodes, with the known ones."""
        if self.by_node:
            return nodes
        mask = np.tile(nodes, self.course.strains)
        if self.course.exposure is not None:
            mask &= self.course.exposure.lists != NEVER
        mask[self.known.items] = True
        return mask

    def strains_of(self, targets: np.ndarray) -> np.ndarray:
        cases = self.cases
        return np.where(
            cases.sizes[targets] > 1, SEVERAL, cases.items[cases.offsets[targets]] // self.course.timeline.n
        )

    def given_rows(self) -> tuple[np.ndarray, Sets]:
        return len(self.cases) + np.arange(len(self.known)), self.known

    def reached(self, sources: np.ndarray, workers: Workers = ALONE) -> np.ndarray:
        """Most strains keep their sources from one round to the next, so what those reach is remembered."""
        mask, memo = np.zeros(self.height, bool), self._remembered
        mask[len(self.cases) + self.known.owners[np.isin(self.known.items, sources)]] = True
        if self.course.exposure is None:
            mask[: len(self.cases)] = reached(self.course, sources)[self.cases.items]
            return mask
        if sum(map(len, memo.values())) > _MOST_REMEMBERED:
            memo.clear()
        strains = {
            own.tobytes(): own
            for own in self.course.by_strain(np.sort(self.carriers(sources)).astype(np.int64))
        }
        new = {key: own for key, own in strains.items() if key not in memo}
        if len(new) > 1 and worth_a_program(self.course, _CHECKS * len(new)):
            found = self._swept(list(new.values()))
        else:
            found = workers.map(_searched, self._shared, new.values())
        memo |= {key: self.case_of[carriers] for key, carriers in zip(new, found, strict=True)}
        for key in strains:
            mask[memo[key]] = True
        return mask

    def _swept(self, strains: list[np.ndarray]) -> Iterator[np.ndarray]:
        """For the sources of each of some strains, the cases' carriers that they reach. A strain is one bit."""
        n, bits = self.course.timeline.n, new_bits(self._program)
        for first in range(0, len(strains), BITS):
            block = Sets.of(strains[first : first + BITS])
            sweep_block(self._program, bits, block.items, block.owners)
            for bit in range(len(block)):
                base = block[bit][0] // n * n
                own = np.flatnonzero(self._shared[1][base : base + n])
                yield (
                    base
                    + own[bits[self._program.last[own], bit >> 6] >> np.uint64(bit & 63) & np.uint64(1) > 0]
                )

    def swept_rows(self, targets: np.ndarray, candidates: np.ndarray, most: float) -> tuple[np.ndarray, Sets]:
        """A case that could have several strains takes a bit for each, and so they go one at a time."""
        wanted = np.tile(candidates, self.course.strains) if self.by_node else candidates
        if (self.cases.sizes[targets] == 1).all():
            kept, rows = swept_rows(self.backward_program, self.cases.take(targets).items, most)
            return targets[kept], self._as_sources(rows.within(wanted))
        found: list[np.ndarray] = []
        while len(found) < len(targets) and sum(map(len, found)) <= most:
            own = self.cases[targets[len(found)]]
            blocks = np.array_split(own, -(-len(own) // BITS))
            found.append(
                Sets.joined([swept_rows(self.backward_program, one, inf)[1] for one in blocks]).items
            )
        rows = Sets.sized(np.array(list(map(len, found))), np.concatenate(found))
        return targets[: len(found)], self._as_sources(rows.within(wanted))

    def origins(
        self, sources: np.ndarray, wanted: np.ndarray, workers: Workers = ALONE
    ) -> tuple[np.ndarray, np.ndarray]:
        n, carriers = self.course.timeline.n, np.zeros(self.course.carriers, bool)
        carriers[self.cases.take(wanted[: len(self.cases)]).items] = True
        sources = self.carriers(sources)
        relevant = np.isin(sources // n, np.flatnonzero(carriers) // n)
        found = trace(self.course, sources[relevant], carriers, self.case_of + 1, workers)
        cases, first = np.unique(self.case_of[found.strain * n + found.nodes], return_index=True)
        return cases, (found.origin + found.strain * n * (not self.by_node))[first]

    def rows(
        self, targets: np.ndarray, candidates: np.ndarray, limit: int = FOREVER, effort: int = FOREVER
    ) -> Iterator[Batch]:
        """A case that could have several strains is searched with the first, and with the rest if that is short."""
        backward, cases = self.course.reversed(), self.cases
        wanted = np.tile(candidates, self.course.strains) if self.by_node else candidates
        firsts, spare = cases.items[cases.offsets[targets]], effort
        for short, long, sets in batches(backward, firsts, wanted, limit, effort):
            whole = self.case_of[short].astype(np.int64)
            single = cases.sizes[whole] == 1
            yield whole[single], self.case_of[long], self._as_sources(sets.take(single))
            for index in np.flatnonzero(~single).tolist():
                if spare <= 0:
                    break
                case, parts = whole[index : index + 1], [sets[index]]
                for _, gave_up, more in batches(backward, cases[case[0]][1:], wanted, limit):
                    parts.append(more.items)
                    if len(gave_up):
                        yield case[:0], case, Sets.of([])
                        break
                else:
                    row = np.concatenate(parts)
                    yield case, case[:0], self._as_sources(Sets.sized(np.array([len(row)]), row))
                spare -= _WORK_AN_ENTRY * len(cases[case[0]]) * (len(parts[0]) + 1)

    def _as_sources(self, rows: Sets) -> Sets:
        return Sets.of_pairs(rows.owners, self.source_nodes(rows.items), len(rows)) if self.by_node else rows

    def counts(self, wanted: np.ndarray, counted: np.ndarray, workers: Workers) -> np.ndarray:
        cases, sources = np.flatnonzero(wanted[: len(self.cases)]), np.flatnonzero(counted)
        if self.by_node or self.cases.sizes[cases].sum() <= len(sources):
            return np.bincount(self.whole_rows(cases, counted).items, minlength=len(counted))
        carriers, totals = np.zeros(len(counted), bool), np.zeros(len(counted), np.int64)
        carriers[self.cases.take(cases).items] = True
        totals[sources] = reach_sets(self.course, sources, carriers).sizes
        return totals

    def lateness(self) -> np.ndarray:
        """Cases go by the end of their windows."""
        exposure, cases = self.course.reversed().exposure, self.cases
        firsts = cases.items[cases.offsets[:-1]]
        ends = np.full(len(cases), FOREVER)
        if exposure is not None:
            timed = exposure.lists[firsts] > NEVER
            ends[timed] = -exposure.low[exposure.offsets[exposure.lists[firsts[timed]]]]
        order = np.lexsort((super().lateness()[self.source_nodes(firsts)], ends))
        return np.append(np.argsort(order), np.zeros(len(self.known), np.int64))


def _searched(shared: tuple[Course, np.ndarray], sources: np.ndarray) -> np.ndarray:
    return searched(shared[0], sources, shared[1])
