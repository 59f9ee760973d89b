"""How likely each person's tests are, for each step at which they might have been infected."""

from dataclasses import dataclass

import numpy as np

from ..graph.axis import FOREVER
from ..graph.course import Window
from ..graph.findings import UNTYPED
from .cases import Cases
from .model import Observations
from .period import Period

_UNLIKELY = 1e-6
"""Stands in for zero where the options rule out what was seen, so that the least bad reading is left."""
_FORBIDDEN = 1e-30


@dataclass(frozen=True, kw_only=True)
class Testing:
    """A test is positive with ``sensitivity`` if taken ``detectable`` steps after exposure, which is None if that
    is not known. Illness leads to a test after a ``delay``, each of whose steps is as likely."""

    detectable: Window | None
    sensitivity: float
    delay: Window

    def due(self, lag: np.ndarray) -> np.ndarray:
        """The chance that the test for an illness has come by a lag, at a time when it can be positive."""
        (first, last), (soonest, latest) = self.delay, self.detectable or (0, FOREVER)
        return np.maximum(np.minimum(lag, min(last, latest)) - max(first, soonest) + 1, 0) / (
            last - first + 1
        )


def negatives_of(cases: Cases, present: np.ndarray) -> np.ndarray:
    """The distinct rows (node, first, last, strain) of those negative tests that came before any positive."""
    if cases.evidence is None:
        return np.empty((0, 4), np.int64)
    found = cases.evidence.findings
    counts = (
        ~found.positive
        & (present & ~cases.set_aside)[found.node]
        & (found.last < cases.positive[0, found.node])
    )
    return np.unique(np.column_stack([found.node, found.first, found.last, found.strain])[counts], axis=0)


def observations_of(
    cases: Cases, testing: Testing, period: Period, present: np.ndarray, outside_from: np.ndarray
) -> Observations:
    n, steps, negatives = len(present), period.steps, negatives_of(cases, present)
    during = (negatives[:, 1] >= period.first) & (negatives[:, 1] < period.first + steps)
    screening = min(1.0, (during.sum() + 1) / (present.sum() * steps))
    covered = _covered(negatives, testing, period)
    general = covered[covered[:, 3] == UNTYPED]

    own = cases.is_case | cases.set_aside | (np.bincount(general[:, 0], minlength=n) > 0)
    row = np.cumsum(own) * own  # row 0 is for all of whom nothing was seen
    against = np.zeros((own.sum() + 1, steps + 1), np.float32)
    for column, change in ((1, 1), (2, -1)):
        np.add.at(against, (row[general[:, 0]], general[:, column]), change)
    against = np.cumsum(against, axis=1)[:, :steps]

    start = np.where(present, period.place(cases.low), 0)
    stop = np.where(present, period.place(np.minimum(cases.high, FOREVER - 1) + 1), 0)
    who, step = np.flatnonzero(cases.is_case), np.arange(steps)
    allowed = (step >= start[who, None]) & (step < stop[who, None])
    fewest = against[row[who]].min(axis=1, where=allowed, initial=np.inf, keepdims=True)
    against[row[who]] = np.where(allowed, against[row[who]] - fewest, 0)
    miss = max(1 - testing.sensitivity, _UNLIKELY)
    if_unfound = np.float32(miss) ** against
    if_unfound[row[who]] *= allowed
    unnoticed = 1 - testing.sensitivity * testing.due(steps - 1 - step)
    if_found = if_unfound * np.maximum(unnoticed, _UNLIKELY).astype(np.float32)
    if_found[row[cases.set_aside]] = 1

    tested, told = who[cases.positive[1, who] < FOREVER], who[cases.positive[1, who] == FOREVER]
    first, last = (end[:, None] - period.first - step for end in cases.positive[:, tested])
    on_time = (testing.due(last) - testing.due(first - 1)) / (last - first + 1)
    not_before = np.maximum(1 - testing.sensitivity * testing.due(last), _UNLIKELY)
    if_found[row[tested]] = if_unfound[row[tested]] * (not_before + on_time / screening)
    if_found[row[told]] = if_unfound[row[told]]
    if_unfound[row[told]] *= _UNLIKELY

    strain = np.full(n, UNTYPED)
    for node, fitting in cases.strains.items():
        strain[node] = fitting[0] if len(fitting) == 1 else UNTYPED
    return Observations(
        row, if_found, if_unfound, cases.is_case, start, stop, strain, outside_from,
        *_denials(cases, covered[covered[:, 3] != UNTYPED], miss, steps),
    )  # fmt: skip


def _covered(negatives: np.ndarray, testing: Testing, period: Period) -> np.ndarray:
    """Rows of (node, start, stop, strain): the exposures that each negative test should have shown."""
    if testing.detectable is None:
        return negatives[:0]
    node, first, last, strain = negatives.T
    start, stop = period.place(last - testing.detectable[1]), period.place(first - testing.detectable[0] + 1)
    return np.column_stack([node, start, stop, strain])[start < stop]


def _denials(
    cases: Cases, covered: np.ndarray, miss: float, steps: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What speaks against single strains: a negative test for one, and a typing that leaves several open."""
    rows: list[tuple[int, int, int, int, float]] = []
    if cases.evidence is not None:
        strains = cases.evidence.strains
        for node, start, stop, name in covered.tolist():
            rows += [(node, strain, start, stop, miss) for strain in strains.fitting((name, UNTYPED))]
        for node, fitting in cases.strains.items():
            others = set(range(len(strains))).difference(fitting) if len(fitting) > 1 else ()
            rows += [(node, strain, 0, steps, _FORBIDDEN) for strain in others]
    table = np.array(sorted(rows), float).reshape(-1, 5)
    offsets = np.searchsorted(table[:, 0], np.arange(len(cases.is_case) + 1))
    return offsets, table[:, 1:4].astype(np.int64), table[:, 4].copy()
