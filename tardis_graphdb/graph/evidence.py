"""From findings to the one mechanism that carries them: when each node may be exposed to each strain."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import counted, some, warn
from ..options.spelling import named
from ..options.values import NodeId
from ..runtime import memory
from .axis import FOREVER
from .course import ANY_TIME, NEVER, Exposure, Window
from .findings import UNTYPED, Findings
from .strains import Strains, Typing
from .windows import ALWAYS, before, ruled_out, within, without

NOT_TYPED: Typing = (UNTYPED, UNTYPED)
_BYTES_A_CARRIER = 16
_Test = tuple[int, int, int]
"""A test's first and last step, and its strain."""


class Use(Flag):
    """The kinds of evidence. Leaving one out shows what it adds."""

    NOTHING = 0
    DATES = auto()
    STRAINS = auto()
    NEGATIVES = auto()
    KNOWN = auto()
    ALL = DATES | STRAINS | NEGATIVES | KNOWN


class Case(NamedTuple):
    """A node with one strain. ``positive`` holds the steps of its first positive test, if it had one."""

    node: int
    typing: Typing = NOT_TYPED
    positive: Window | None = None


@dataclass(frozen=True, eq=False)
class Evidence:
    """``cases`` is in order of node, and also has those who are only known to be typed.

    ``exposure`` is None if everybody may be exposed at any time. ``used`` are the kinds that had anything to say.
    """

    findings: Findings
    strains: Strains
    cases: list[Case]
    exposure: Exposure | None
    used: Use

    def date(self, case: Case) -> int:
        """The step of a case's first positive, else of its onset, else ``FOREVER``."""
        if case.positive is not None:
            return case.positive[0]
        onset = int(self.findings.onset_first[case.node])
        return FOREVER if onset == -FOREVER else onset


def evidence_of(findings: Findings, ids: list[NodeId], use: Use = Use.ALL) -> Evidence:
    """Apply the rules of docs/meaning.md. What they drop is counted in warnings."""
    builder = _Builder(findings, use)
    cases = list(builder.cases())
    strains = Strains(findings.names, {case.typing for case in cases})
    exposure = builder.exposure(cases, strains)
    for what, nodes in builder.dropped.items():
        warn(what.format(counted(len(nodes), "node")) + f": {some([ids[node] for node in sorted(nodes)])}.")
    used = Use.STRAINS if len(strains) > 1 else Use.NOTHING
    used |= Use.NEGATIVES if builder.negatives else Use.NOTHING
    used |= (
        Use.DATES
        if any(case.positive or builder.onset(case.node) != ALWAYS for case in cases)
        else Use.NOTHING
    )
    return Evidence(findings, strains, cases, exposure, used & use)


@dataclass
class _Builder:
    findings: Findings
    use: Use
    negatives: dict[int, list[_Test]] = field(default_factory=dict)
    dropped: defaultdict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    lists: dict[tuple[Window, ...], int] = field(default_factory=lambda: {(): NEVER})
    alike: dict[object, tuple[list[tuple[int, int]], list[str]]] = field(default_factory=dict)

    def _tests(self, chosen: np.ndarray) -> dict[int, list[_Test]]:
        """Each node's tests among some."""
        found, by_node = self.findings, defaultdict(list)
        columns = (column[chosen].tolist() for column in (found.node, found.first, found.last, found.strain))
        for node, first, last, strain in zip(*columns, strict=True):
            by_node[node].append((first, last, strain))
        return by_node

    def cases(self) -> Iterator[Case]:
        found, typing = self.findings, Use.STRAINS in self.use
        positives = self._tests(found.positive)
        others = (found.cluster != UNTYPED) | (found.onset_last < FOREVER)
        for node in sorted({*positives, *found.typed, *np.flatnonzero(others).tolist()}):
            tests, cluster = positives.get(node, []), int(found.cluster[node]) if typing else UNTYPED
            names = sorted({*found.typed.get(node, ()), *(strain for _, _, strain in tests)} - {UNTYPED})
            if typing and len(names) > 1 and any(strain == UNTYPED for _, _, strain in tests):
                self.dropped["Untyped positives are left out for {} in which several strains were found"].add(
                    node
                )
            for name in names if typing and names else [UNTYPED]:
                own = [test for test in tests if test[2] == name or not (typing and len(names) > 1)]
                first = (min(t[0] for t in own), min(t[1] for t in own)) if own else None
                yield Case(node, (name, cluster), first)

    def onset(self, node: int) -> Window:
        return self._onsets.get(node, ALWAYS)

    @cached_property
    def _onsets(self) -> dict[int, Window]:
        found = self.findings
        nodes = np.flatnonzero((found.onset_last < FOREVER) & (Use.DATES in self.use))
        steps = np.sort([found.onset_first[nodes], found.onset_last[nodes]], axis=0).T.tolist()
        return {
            node: before(a, b, found.incubation) for node, (a, b) in zip(nodes.tolist(), steps, strict=True)
        }

    def _read_negatives(self, strains: Strains) -> None:
        found, negative = self.findings, ~self.findings.positive
        if Use.NEGATIVES not in self.use or not negative.any():
            return
        if found.detectable is None:
            warn(
                f"{counted(int(negative.sum()), 'negative test was', 'negative tests were')} not used. To let them "
                f"rule times out, say when a test is positive after exposure, as in {named('detectable', '2d..10d')}."
            )
            return
        seen = np.isin(found.strain, [name for name, _ in strains.typings])
        if Use.STRAINS in self.use and (idle := np.unique(found.strain[negative & ~seen])).size:
            warn(
                f"{counted(int((negative & ~seen).sum()), 'negative test speaks', 'negative tests speak')} only of "
                f"strains that nobody had, and so of nothing: {some([found.names[name] for name in idle])}."
            )
        self.negatives = self._tests(negative & seen)

    def _lists(self, case: Case, is_case: bool) -> list[tuple[int, int]]:
        """The number of each of a case's :meth:`_windows`. Many were tested alike, and share the work."""
        negatives = tuple(self.negatives.get(case.node, ()))
        key = case.typing[0], case.positive, self.onset(case.node), negatives, is_case
        if (known := self.alike.get(key)) is None:
            windows, dropped = self._windows(*key)
            known = self.alike[key] = (
                [(name, self._list(own)) for name, own in sorted(windows.items())],
                dropped,
            )
        for what in known[1]:
            self.dropped[what].add(case.node)
        return known[0]

    def _windows(
        self, own: int, positive: Window | None, onset: Window, tests: tuple[_Test, ...], is_case: bool
    ) -> tuple[dict[int, list[Window]], list[str]]:
        """The windows for each given strain that negatives speak of, and for ``UNTYPED``; and what was dropped."""
        found, allowed, dropped = self.findings, ALWAYS, []
        if positive is not None and Use.DATES in self.use:
            allowed = before(*positive, found.detectable or (0, FOREVER))
        elif positive is None:
            allowed, onset = onset, ALWAYS
        negatives = tests if positive is None else [test for test in tests if test[1] < positive[0]]
        windows = {}
        for name in {UNTYPED, *(strain for _, _, strain in negatives if own == UNTYPED)}:
            speaking = [(first, last) for first, last, strain in negatives if strain in (UNTYPED, name, own)]
            gaps = ruled_out(speaking, found.detectable, found.negatives_needed) if found.detectable else []
            windows[name] = without(allowed, gaps)
        if is_case and not windows[UNTYPED]:
            dropped.append("The negative tests are dropped for {}, as they leave no time for its exposure")
            windows = {UNTYPED: [allowed]}
        if onset == ALWAYS:
            return windows, dropped
        if not within(windows[UNTYPED], onset):
            return windows, [*dropped, "The onset is dropped for {}, as it does not fit the tests"]
        return {name: within(own_windows, onset) for name, own_windows in windows.items()}, dropped

    def _list(self, windows: list[Window]) -> int:
        return ANY_TIME if windows == [ALWAYS] else self.lists.setdefault(tuple(windows), len(self.lists))

    def exposure(self, cases: list[Case], strains: Strains) -> Exposure | None:
        self._read_negatives(strains)
        n = len(self.findings.cluster)
        memory.require(
            _BYTES_A_CARRIER * n * len(strains) if n * len(strains) < 2**31 else float("inf"),
            f"Following {counted(len(strains) - 1, 'strain')} through {counted(n, 'node')}",
            "Narrow the data to fewer nodes or strains.",
        )
        usual, typed = np.full(n, ANY_TIME, np.int32), []
        healthy = [Case(node) for node in self.negatives.keys() - {case.node for case in cases}]
        for index, case in enumerate(cases + healthy):
            for name, windows in self._lists(case, index < len(cases)):
                if name == UNTYPED:
                    usual[case.node] = windows if case.typing == NOT_TYPED else NEVER
                typing = case.typing if name == UNTYPED else (name, case.typing[1])
                if typing != NOT_TYPED:
                    typed.append((strains.fitting(typing), case.node, windows))
        if not typed and (usual == ANY_TIME).all():
            return None
        lists = np.tile(usual, (len(strains), 1))
        for fitting, node, windows in typed:
            lists[fitting, node] = windows
        low, high = np.array([window for own in self.lists for window in own], np.int64).reshape(-1, 2).T
        return Exposure(lists.ravel(), np.cumsum([0, *map(len, self.lists)]), low.copy(), high.copy())
