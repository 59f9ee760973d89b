"""Fewest columns by core-guided MaxSAT, the fastest optimiser measured on short rows.

It wishes every column unused. A SAT solver names a *core* of wishes that cannot all hold, which raises the bound by
one, and they give way to the wish that no more than one of them fails (OLL: Morgado, Dodaro and Marques-Silva 2014).
Most cores are found in small regions first, where each costs little. Larger regions in between do harm, since they
pile cores on cores. The time varies severalfold with the SAT solver and the regions, so it is tried several times over.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from threading import Event
from typing import NamedTuple

import numpy as np
from pysat.card import ITotalizer
from pysat.solvers import Solver

from ..reachability.sets import Sets
from .regions import regions
from .timer import Timer

_CONFLICTS_A_SLICE = 5_000  # between two looks at the time
_CONFLICTS_TO_SHRINK = 1_000  # for dropping one wish from a core
_PROPAGATIONS_A_REGION = 200_000


class Attempt(NamedTuple):
    """A SAT solver, the propagations that it may spend (unlike seconds, these repeat), and a seed for the regions."""

    solver: str
    propagations: int
    seed: int = 0


GLANCE = [Attempt("glucose3", 1_000_000)]
IN_EARNEST = [
    Attempt("cadical195", 20_000_000, 1),
    Attempt("cadical195", 25_000_000, 2),
    Attempt("glucose3", 30_000_000, 3),
    Attempt("cadical195", 40_000_000, 4),
    Attempt("cadical195", 60_000_000, 5),
]


@dataclass(eq=False)
class _Core:
    """Wishes that cannot all hold. The bound and later cores account for ``allowed`` failures among them.

    ``column`` tells its region.
    """

    wishes: list["_Wish"]
    column: int
    allowed: int = 1

    @cached_property
    def weight(self) -> int:
        """How many columns it rests on, counted once for each way."""
        return sum(map(_weight, self.wishes))


_Wish = int | tuple[_Core, int]
"""That a column is unused, or that no more than so many of a core's wishes fail."""


def _weight(wish: _Wish) -> int:
    return 1 if isinstance(wish, int) else wish[0].weight


class _Stopped(Exception):
    pass


def fewest(
    rows: Sets, width: int, attempts: list[Attempt], timer: Timer, enough: float
) -> tuple[np.ndarray | None, int]:
    """A smallest cover, or None if it stopped first, and a lower bound. A bound of ``enough`` stops it."""
    bound, abandoned = 0, Event()
    # In the main thread, PySAT takes over the handler of Ctrl-C and does not give it back when it fires.
    with ThreadPoolExecutor(1, thread_name_prefix="tardis-sat") as thread:
        try:
            for attempt in attempts:
                if bound >= enough or timer.over:
                    break
                proof = _Proof(rows, width, attempt, enough, lambda: timer.over or abandoned.is_set())
                if (found := thread.submit(proof.run).result()) is not None:
                    return found, proof.bound
                bound = max(bound, proof.bound)
        finally:
            abandoned.set()
    return None, bound


class _Proof:
    """One attempt: the cores found so far, and the bound that they give."""

    def __init__(
        self, rows: Sets, width: int, attempt: Attempt, enough: float, halted: Callable[[], bool]
    ) -> None:
        self.rows, self.width, self.attempt, self.enough, self.halted = rows, width, attempt, enough, halted
        self.cores: list[_Core] = []
        self.bound = 0

    def run(self) -> np.ndarray | None:
        start, left = np.arange(self.width), self.attempt.propagations
        for clique in _cliques(self.rows):
            self.cores.append(_Core(list(clique), clique[0], len(clique) - 1))
            self.bound += len(clique) - 1
            start[clique] = clique[0]
        for columns, rows, cores in self._regions(start):
            if left <= 0 or self.bound >= self.enough or self.halted():
                break
            whole = len(columns) == self.width
            with Solver(name=self.attempt.solver) as solver:
                region = _Region(self, solver, left if whole else min(left, _PROPAGATIONS_A_REGION))
                try:
                    region.settle(columns, rows, cores)
                    if whole:
                        return np.flatnonzero(np.isin(columns + 1, solver.get_model()))
                except _Stopped:
                    pass
                left -= region.spent
        return None

    def _regions(self, start: np.ndarray) -> Iterator[tuple[np.ndarray, Sets, list[_Core]]]:
        """Each region's columns, the rows that lie within it and its cores, and last the same of the whole."""
        names, label = np.unique(regions(self.rows, start, self.attempt.seed), return_inverse=True)
        labels, firsts = label[self.rows.items], self.rows.offsets[:-1]
        inside = np.flatnonzero(np.minimum.reduceat(labels, firsts) == np.maximum.reduceat(labels, firsts))
        columns = Sets.of_pairs(label, np.arange(self.width), len(names))
        own, cores = Sets.of_pairs(labels[firsts[inside]], inside, len(names)), defaultdict(list)
        for core in self.cores:
            cores[label[core.column]].append(core)
        for region in range(len(names) if len(names) > 1 else 0):
            yield columns[region], Sets.of(self.rows[row] for row in own[region]), cores[region]
        yield np.arange(self.width), self.rows, self.cores


class _Region:
    """A SAT solver for one region. Its columns are the first variables, and ``wishes`` holds the literals to assume."""

    def __init__(self, proof: _Proof, solver: Solver, propagations: int) -> None:
        self.proof, self.solver, self.propagations = proof, solver, propagations
        self.variables: dict[int, int] = {}
        self.wishes: dict[int, _Wish] = {}
        self.counters: dict[_Core, ITotalizer] = {}
        self.top = 0

    @property
    def spent(self) -> int:
        return int(self.solver.accum_stats()["propagations"])

    def settle(self, columns: np.ndarray, rows: Sets, cores: list[_Core]) -> None:
        """Find cores until all wishes hold. New wishes wait until the old ones do, which keeps cores disjoint."""
        self.variables = {column: variable for variable, column in enumerate(columns.tolist(), 1)}
        self.wishes, self.top = (
            {-variable: column for column, variable in self.variables.items()},
            len(columns),
        )
        self.solver.append_formula(Sets(rows.offsets, np.searchsorted(columns, rows.items) + 1).lists())
        for core in cores:
            for wish in core.wishes:
                self.wishes.pop(-self._fails(wish), None)
        waiting = list(cores)
        while True:
            for core in waiting:
                self._wish_for(core)
            waiting, self.wishes = [], dict(sorted(self.wishes.items(), key=lambda item: _weight(item[1])))
            while not self._holds(list(self.wishes)):
                wishes = [self.wishes.pop(literal) for literal in self._shrunk(self.solver.get_core())]
                relaxed = [wish[0] for wish in wishes if isinstance(wish, tuple)]
                for core in relaxed:
                    core.allowed += 1
                self.proof.cores.append(_Core(wishes, int(columns[0])))
                self.proof.bound += 1
                self.solver.add_clause([self._fails(wish) for wish in wishes])
                waiting += [*relaxed, self.proof.cores[-1]]
            if not waiting:
                return

    def _fails(self, wish: _Wish) -> int:
        """The literal that is true if the wish fails."""
        return self.variables[wish] if isinstance(wish, int) else int(self._counter(*wish).rhs[wish[1]])

    def _counter(self, core: _Core, most: int) -> ITotalizer:
        """Counts the core's failed wishes, at least far enough to tell whether they exceed ``most``."""
        counter = self.counters.get(core)
        if counter is None:
            failures = [self._fails(wish) for wish in core.wishes]
            counter = self.counters[core] = ITotalizer(
                failures, max(most, min(core.allowed, len(failures) - 1)), self.top
            )
            self.solver.append_formula([failures, *counter.cnf.clauses])
        elif most >= len(counter.rhs):
            known = len(counter.cnf.clauses)
            counter.increase(most, self.top)
            self.solver.append_formula(counter.cnf.clauses[known:])
        self.top = max(self.top, counter.top_id)
        return counter

    def _wish_for(self, core: _Core) -> None:
        if core.allowed < len(core.wishes):
            self.wishes[-self._fails((core, core.allowed))] = core, core.allowed
        elif len(core.wishes) == 1:
            self.solver.add_clause([self._fails(core.wishes[0])])

    def _holds(self, literals: list[int]) -> bool:
        while (verdict := self._try(literals, _CONFLICTS_A_SLICE)) is None:
            pass
        return verdict

    def _try(self, literals: list[int], conflicts: int) -> bool | None:
        proof = self.proof
        if proof.bound >= proof.enough or proof.halted() or self.spent > self.propagations:
            raise _Stopped
        self.solver.conf_budget(conflicts)
        # Expecting an interrupt lets other threads run, but CaDiCaL cannot.
        verdict: bool | None = self.solver.solve_limited(
            literals, expect_interrupt=proof.attempt.solver == "glucose3"
        )
        return verdict

    def _shrunk(self, core: list[int]) -> list[int]:
        """A core from which no wish can be dropped at little cost. The weightiest are tried first."""
        needed: list[int] = []
        core.sort(key=lambda literal: _weight(self.wishes[literal]))
        while core and len(core) + len(needed) > 1:
            literal = core.pop()
            if self._try(needed + core, _CONFLICTS_TO_SHRINK) is False:
                smaller = set(self.solver.get_core())
                core = [other for other in core if other in smaller]
            else:
                needed.append(literal)
        return needed + core


def _cliques(rows: Sets) -> Iterator[list[int]]:
    """Disjoint groups of three or more columns of which every two make a row. A cover lacks at most one of each."""
    partners: defaultdict[int, set[int]] = defaultdict(set)
    for one, other in rows.take(rows.sizes == 2).lists():
        partners[one].add(other)
        partners[other].add(one)
    free = set(partners)
    for column in sorted(partners, key=lambda column: len(partners[column])):
        clique, common = [column], partners[column] & free if column in free else set()
        while common:
            clique.append(max(sorted(common), key=lambda other: len(partners[other] & common)))
            common &= partners[clique[-1]]
        if len(clique) > 2:
            free -= set(clique)
            yield clique
