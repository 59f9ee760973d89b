"""``python -m benchmarks.inference [accuracy | variants | hagelloch | speed]``: the tables of docs/inference.md."""

import csv
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

import tardis_graphdb as tg

from .datasets import data_folder
from .measure import afresh, header, isolated, median_seconds, row
from .simulation import (
    DAYS,
    EACH,
    NEVER,
    OUTSIDE,
    SEED,
    SETTINGS,
    WINDOWS,
    Contacts,
    Outbreak,
    outbreaks,
    simulate,
)

INFORMED = WINDOWS | {
    "weight": "minutes",
    "sensitivity": 1,
    "found": 0.6,
    "test_delay": "2..6",
    "expected_introductions": 3,
}
BINS = np.array([0, 0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.98])
PLOT = Path(__file__).parents[1] / "docs" / "images" / "calibration.svg"
AUC, POOLED_AUC = "missed cases, mean AUC", "the same, all outbreaks pooled"


def _auc(hidden: np.ndarray, clear: np.ndarray) -> float:
    """The chance that a missed case has a higher risk than somebody who was never infected. A tie counts half."""
    ordered = np.sort(clear)
    below = np.searchsorted(ordered, hidden, "left") + np.searchsorted(ordered, hidden, "right")
    return float(below.mean() / (2 * len(clear)))


@dataclass
class Scores:
    """Each measure's values, and for each kind of claim its probabilities with whether they came true."""

    values: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    claims: defaultdict[str, list[tuple[float, bool]]] = field(default_factory=lambda: defaultdict(list))
    risks: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)

    def rank(
        self, outbreak: Outbreak, number: int, sources: np.ndarray, missed: np.ndarray, infector: np.ndarray
    ) -> None:
        """Score a count, people in order of being an introduction, a risk of infection, and infectors."""
        truth, others = outbreak.introduced, ~outbreak.cases
        self.values["count within 1"].append(abs(number - truth.sum()) <= 1)
        self.values["count minus truth"].append(number - truth.sum())
        self.values["top k are introductions"] += truth[sources[:number]].tolist()
        self.values["top one is"].append(truth[sources[0]])
        hidden, clear = (missed[others & ((outbreak.exposed != NEVER) == was)] for was in (True, False))
        if len(hidden) and len(clear):
            self.values[AUC].append(_auc(hidden, clear))
        self.values.setdefault(POOLED_AUC, [])
        self.risks.append((hidden, clear))
        self.values["infector of a case"] += (infector == outbreak.infector)[outbreak.cases].tolist()
        self.values["the same, if infected inside"] += (infector == outbreak.infector)[
            outbreak.cases & ~truth
        ].tolist()

    def add(self, outbreak: Outbreak, result: tg.Inference) -> int:
        found, said, truth = result.workings, result.introductions, outbreak.introduced
        order = np.argsort(-found.introduction, kind="stable")
        self.rank(outbreak, said.median, order, found.infected, found.infector)
        self.values["interval holds"].append(said.low <= truth.sum() <= said.high)
        self.values["interval's width"].append(said.high - said.low)
        self.values["converged"].append(result.converged)
        dated = outbreak.exposed[outbreak.cases]
        self.values["day in its interval"] += (
            (found.likely_from[outbreak.cases] <= dated) & (dated <= found.likely_until[outbreak.cases])
        ).tolist()
        others, pairs = ~outbreak.cases, found.pairs
        self.claims["introduction"] += zip(found.introduction, truth, strict=True)
        self.claims["missed case"] += zip(
            found.infected[others], outbreak.exposed[others] != NEVER, strict=True
        )
        self.claims["infector"] += zip(
            pairs.probability, outbreak.infector[pairs.infected] == pairs.infector, strict=True
        )
        return said.median

    def shown(self, name: str) -> str:
        if name not in self.values:
            return ""
        if name == POOLED_AUC:
            return f"{_auc(*map(np.concatenate, zip(*self.risks, strict=True))):.3f}"
        style = {"count minus truth": "+.2f", "interval's width": ".1f", AUC: ".3f"}.get(name, ".1%")
        return format(np.mean(self.values[name]), style)

    def calibration(self, kind: str) -> list[tuple[float, float, int]]:
        """For each bin: the mean probability, the share that was true, and how many there were."""
        said, true = np.array(self.claims[kind]).T
        bins = np.searchsorted(BINS, said, side="right")
        return [
            (said[bins == b].mean(), true[bins == b].mean(), int((bins == b).sum())) for b in np.unique(bins)
        ]


def simple_rules(scores: Scores, outbreak: Outbreak, k: int) -> None:
    """Always say 4. The earliest cases are the introductions, and minutes with cases are the risk. An infector is
    the earlier case, not of another strain, with the most minutes 2 to 10 days before the positive test."""
    rows, positive, n = outbreak.contacts, outbreak.first_positive, outbreak.contacts.people
    sender, receiver = np.append(rows.first, rows.second), np.append(rows.second, rows.first)
    day, minutes = np.tile(rows.day, 2), np.tile(rows.minutes, 2)
    risk = np.bincount(receiver, minutes * outbreak.cases[sender], n)
    typed = {node: strain for node, _, _, strain in outbreak.tests}
    strain = np.array([ord(typed.get(node) or "\0") for node in outbreak.ids])
    fits = (strain[sender] == strain[receiver]) | (strain[sender] * strain[receiver] == 0)
    fits &= (
        outbreak.cases[sender]
        & (positive[sender] < positive[receiver])
        & (abs(positive[receiver] - day - 6) <= 4)
    )
    shared = np.bincount(receiver * n + sender, minutes * fits, n * n).reshape(n, n)
    infector = np.where(shared.any(axis=1), shared.argmax(axis=1), OUTSIDE)
    scores.rank(
        outbreak, k, np.argsort(np.where(outbreak.cases, positive, DAYS), kind="stable"), risk, infector
    )
    scores.values["count within 1"][-1] = abs(4 - outbreak.introduced.sum()) <= 1
    scores.values["count minus truth"][-1] = 4 - outbreak.introduced.sum()


def estimate(outbreak: Outbreak, **options: Any) -> tg.Inference:
    return tg.infer(outbreak.graph(), tests=outbreak.tests, **INFORMED | options)


VARIANTS: dict[str, Callable[[Outbreak], tg.Inference]] = {
    "as above": lambda it: estimate(it),
    "30% of contacts missing": lambda it: estimate(it.missing(0.3)),
    "vague prior": lambda it: estimate(it, expected_introductions=None),
}


def _table(columns: dict[str, Scores]) -> None:
    header("", *columns)
    for name in list(columns.values())[-1].values:
        row(name, *(scores.shown(name) for scores in columns.values()))


def accuracy(each: int = EACH, seed: int = SEED) -> Scores:
    rules, model, by_setting = Scores(), Scores(), {setting: Scores() for setting in SETTINGS}
    for setting, own in by_setting.items():
        for outbreak in outbreaks(setting, each, seed):
            result = estimate(outbreak)
            own.add(outbreak, result)
            simple_rules(rules, outbreak, model.add(outbreak, result))
    _table({"simple rules": rules, "infer": model, **by_setting})
    header("claim", "probability: share that was true (how many)")
    for kind in model.claims:
        row(kind, ", ".join(f"{said:.2f}: {true:.2f} ({n:,})" for said, true, n in model.calibration(kind)))
    return model


def variants(each: int = 20, seed: int = SEED) -> None:
    columns = {name: Scores() for name in VARIANTS}
    for setting in SETTINGS:
        for outbreak in outbreaks(setting, each, seed):
            for name, ask in VARIANTS.items():
                columns[name].add(outbreak, ask(outbreak))
    _table(columns)


def plot(scores: Scores) -> None:
    """Draw the calibration, for the bins of twenty claims or more."""
    ticks = "".join(
        f'<path d="M{60 + 3 * p} 20v300M60 {20 + 3 * p}h300" stroke="#e5e5e5"/>'
        f'<text x="{60 + 3 * p}" y="338" text-anchor="middle">{p}%</text>'
        f'<text x="54" y="{324 - 3 * p}" text-anchor="end">{p}%</text>\n'
        for p in range(0, 101, 25)
    )
    curves = ""
    for at, (kind, colour) in enumerate(zip(scores.claims, ("#0072b2", "#d55e00", "#009e73"), strict=True)):
        points = [
            (round(60 + 300 * x), round(320 - 300 * y)) for x, y, n in scores.calibration(kind) if n >= 20
        ]
        curves += f'<g fill="{colour}"><text x="72" y="{40 + 18 * at}">● {kind}</text>'
        curves += (
            f'<polyline points="{" ".join(f"{x},{y}" for x, y in points)}" fill="none" stroke="{colour}"/>'
        )
        curves += "".join(f'<circle cx="{x}" cy="{y}" r="3"/>' for x, y in points) + "</g>\n"
    PLOT.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="385" height="368" font-family="sans-serif" font-size="12">\n'
        f'<rect width="385" height="368" fill="white"/>\n{ticks}'
        f'<path d="M60 320L360 20" stroke="#777" stroke-dasharray="4 4"/>\n{curves}'
        '<text x="210" y="358" text-anchor="middle">probability given</text>\n'
        '<text transform="translate(16 170) rotate(-90)" text-anchor="middle">share that was true</text>\n</svg>\n',
        encoding="utf-8",
    )


def hagelloch() -> None:
    """Measles, with the first symptoms 7 to 14 days after exposure. The windows were set before any run."""
    folder = data_folder() / "outbreaks" / "hagelloch"
    people, stays = (
        list(csv.DictReader((folder / name).read_text().splitlines())) for name in ("people.csv", "stays.csv")
    )
    nodes: dict[str, dict[str, Any]] = {
        one["id"]: {"onset": date.fromisoformat(one["onset"])} for one in people
    }
    for stay in stays:
        nodes[stay["id"]]["house" if stay["place"].startswith("house") else "class"] = stay["place"]
    graph = tg.TemporalGraph.from_contacts([], nodes)
    options = {"onset": "onset", "incubation": "7d..14d", "latency": "8d", "infectious": "8d", "found": 1}
    result = tg.infer(graph, groups=["house", "class"], **options)

    def nearest(child: str) -> str | None:
        """A housemate, else a classmate, who fell ill 7 to 16 days before: the one nearest to 11 days."""
        for group in ("house", "class"):
            mates = [other for other in nodes if nodes[other].get(group, 0) == nodes[child].get(group)]
            gaps = {other: (nodes[child]["onset"] - nodes[other]["onset"]).days for other in mates}
            if fitting := [other for other in mates if 7 <= gaps[other] <= 16]:
                return min(fitting, key=lambda other: abs(gaps[other] - 11))
        return None

    recorded = {one["id"]: one["infector"] for one in people if one["infector"] in nodes}
    likeliest = {one.id: one.infector for one in result.individuals}
    shares = [
        any(nodes[a].get(g, 0) == nodes[b].get(g) for g in ("house", "class")) for a, b in recorded.items()
    ]
    header(
        "recorded infectors",
        "in the same house or class",
        "infer",
        "simple rule",
        "introductions",
        "converged",
    )
    right = (
        sum(guess(child) == true for child, true in recorded.items()) for guess in (likeliest.get, nearest)
    )
    row(
        len(recorded),
        sum(shares),
        *right,
        f"{result.introductions}, proven {result.minimum}",
        result.converged,
    )


def _synthetic(people: int, contacts: int, days: int, introductions: int) -> Outbreak:
    """Wards of 200 people. Nine in ten contacts are within a ward, and they last 10 minutes on average."""
    rng = np.random.default_rng(0)
    first = rng.integers(people, size=contacts, dtype=np.int32)
    near = first // 200 * 200 + rng.integers(200, size=contacts)
    second = np.where(rng.random(contacts) < 0.9, near, rng.integers(people, size=contacts)).astype(np.int32)
    rows = Contacts(people, first, second, rng.integers(days, size=contacts), rng.exponential(10, contacts))
    tries = (simulate(rows.only(first != second), rng, introductions=introductions) for _ in count())
    return next(outbreak for outbreak in tries if outbreak.cases.sum() >= 30)


def _timed(people: int, contacts: int, days: int, introductions: int) -> list[object]:
    warnings.simplefilter("ignore")
    outbreak = _synthetic(people, contacts, days, introductions)
    graph, options = (
        outbreak.graph(),
        INFORMED | {"tests": outbreak.tests, "expected_introductions": introductions},
    )
    if people < 1000:
        seconds, result = median_seconds(lambda: tg.infer(afresh(graph), **options), 5)
    else:
        began, result = time.perf_counter(), tg.infer(graph, **options)
        seconds = time.perf_counter() - began
    said = result.introductions
    found = f"{said.median} ({said.low} to {said.high}), truth {outbreak.introduced.sum()}"
    return [f"{outbreak.cases.sum():,}", found, f"{result.sweeps:,}", result.converged, seconds]


SIZES = (
    (200, 30_000, 28, 4),
    (20_000, 1_000_000, 28, 100),
    (20_000, 1_000_000, 365, 300),
)


def speed(sizes: tuple[tuple[int, int, int, int], ...] = SIZES) -> None:
    header("people", "contacts", "days", "cases", "introductions", "sweeps", "converged", "time", "memory")
    for size in sizes:
        cells, peak = isolated(_timed, *size)
        row(*(f"{number:,}" for number in size[:3]), *cells, peak)


SECTIONS = {
    "accuracy": lambda: plot(accuracy()),
    "variants": variants,
    "hagelloch": hagelloch,
    "speed": speed,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"No section {unknown.pop()!r}. There are: {', '.join(SECTIONS)}.")
    warnings.simplefilter("ignore")
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
