"""``python -m benchmarks.outbreaks``: the proven minimum against the truth, for the tables of docs/accuracy.md."""

import warnings
from collections.abc import Callable

import numpy as np

from tardis_graphdb.graph.problem import Problem
from tardis_graphdb.options.analysis import Analysis
from tardis_graphdb.questions.asking import with_laboratory
from tardis_graphdb.runtime.workers import ALONE
from tardis_graphdb.solvers.minimum import Minimum, minimum
from tardis_graphdb.solvers.timer import Timer

from .measure import header, row
from .simulation import DAYS, NEVER, SETTINGS, WINDOWS, Outbreak, outbreaks

Question = Callable[[Outbreak], Minimum]


def _solve(outbreak: Outbreak, **options: object) -> Minimum:
    """The set that ``tg.solve`` names, without the further solving that says what each kind of evidence added."""
    analysis = Analysis.from_options(WINDOWS | {"tests": outbreak.tests} | options)
    return minimum(Problem.of(with_laboratory(outbreak.graph(), analysis), analysis), Timer(), ALONE)


def _contacts_alone(outbreak: Outbreak) -> Minimum:
    cases = {outbreak.ids[i]: int(outbreak.first_positive[i]) for i in np.flatnonzero(outbreak.cases)}
    return _solve(outbreak, tests=None, detectable=None, targets=list(cases), deadline=cases)


def _positives(outbreak: Outbreak, columns: int) -> Minimum:
    return _solve(outbreak, tests=[test[:columns] for test in outbreak.tests if test[2] == "positive"])


def _within(snps: int) -> Question:
    return lambda it: _solve(it, distances=it.distances or None, max_distance=snps)


TRUE: dict[str, Question] = {
    "contacts, and the day of each positive": _contacts_alone,
    "with the detectable window": lambda it: _positives(it, 3),
    "and strains": lambda it: _positives(it, 4),
    "and negative tests": _solve,
}
"""Everything that these are told is true, so none may come out above the truth."""
WRONG: dict[str, tuple[float, Question]] = {
    **{f"SNP threshold {snps}": (1, _within(snps)) for snps in (1, 2, 3, 5)},
    "10% false negatives": (0.9, _solve),
    "30% false negatives": (0.7, _solve),
    "the same, two negatives needed": (0.7, lambda it: _solve(it, negatives_needed=2)),
    "30% of contacts missing": (1, lambda it: _solve(it.missing(0.3))),
    "70% of contacts missing": (1, lambda it: _solve(it.missing(0.7))),
}
"""The tests' true sensitivity, and the question."""


def _row(name: str, ask: Question, sensitivity: float = 1) -> int:
    """Print one row, and count the outbreaks in which the minimum was above the truth."""
    counts = []
    for outbreak in (it for setting in SETTINGS for it in outbreaks(setting, sensitivity=sensitivity)):
        result, truth = ask(outbreak), outbreak.introduced
        if not result.answer.optimal:
            raise SystemExit(f"{name}: a minimum was not proven.")
        named = np.isin(np.arange(len(truth)), result.nodes)
        earliest = np.argsort(np.where(outbreak.cases, outbreak.first_positive, DAYS), kind="stable")[
            : named.sum()
        ]
        counts.append(
            (len(result.members), truth.sum(), named.sum(), truth[named].sum(), truth[earliest].sum())
        )
    size, true, named, right, by_rule = np.array(counts).T
    row(
        name,
        f"{size.mean():.2f}",
        f"{true.mean():.2f}",
        *(f"{share.mean():.1%}" for share in (size < true, size == true, size > true)),
        *(
            f"{part.sum() / whole.sum():.0%}"
            for part, whole in ((right, named), (by_rule, named), (right, true))
        ),
    )
    return int((size > true).sum())


def _settings() -> None:
    header("setting", "people", "infected", "cases", "introductions", "that led to a case")
    for setting in SETTINGS:
        counts = [
            (len(it.ids), (it.exposed != NEVER).sum(), it.cases.sum(), it.introduced.sum(), it.traced)
            for it in outbreaks(setting, sensitivity=1)
        ]
        row(setting, *(f"{mean:.3g}" for mean in np.mean(counts, axis=0)))


def main() -> None:
    _settings()
    columns = (
        "minimum",
        "truth",
        "below",
        "equal",
        "above",
        "named are true",
        "earliest cases are",
        "true are named",
    )
    header("evidence", *columns)
    if sum(_row(name, ask) for name, ask in TRUE.items()):
        raise SystemExit("A proven minimum is above the truth, though all that it was told is true.")
    header("what is wrong", *columns)
    for name, (sensitivity, ask) in WRONG.items():
        _row(name, ask, sensitivity)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
