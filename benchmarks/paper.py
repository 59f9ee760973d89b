"""The paper's algorithms at scale: ``python -m benchmarks.paper [forests] [ladders] [maxmin] [school]``."""

import random
import sys
import time
from collections.abc import Callable
from typing import Any

import networkx as nx

import tardis_graphdb as tg

from .datasets import data_folder

SCHOOL_SECONDS = 60


def timed(footprint: nx.Graph, lifetime: int, repeats: int = 1) -> tg.TemporalGraph:
    rng = random.Random(0)
    contacts = [(u, v, rng.randint(1, lifetime)) for u, v in footprint.edges for _ in range(repeats)]
    return tg.TemporalGraph.from_contacts(contacts)


def clocked(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def row(*cells: Any) -> None:
    print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def head(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def forests() -> None:
    head("--method tree, 100,000 nodes, 2 times an edge of 20", "paths", "minimum", "seconds")
    shapes = {"random tree": nx.random_labeled_tree(100_000, seed=0), "path": nx.path_graph(100_000)}
    for name, footprint in shapes.items():
        graph = timed(footprint, 20, repeats=2)
        for strict in (True, False):
            found, seconds = clocked(tg.solve, graph, method="tree", strict=strict)
            row(name, "strict" if strict else "nonstrict", found.size, seconds)


def ladders() -> None:
    head("--method treewidth, lifetime 3", "paths", "minimum", "seconds", "µs a node")
    for n in (100, 1_000, 3_000, 10_000):
        graph = timed(nx.ladder_graph(n), 3)
        for strict in (True, False):
            found, seconds = clocked(tg.solve, graph, method="treewidth", strict=strict)
            row(
                f"2 × {n:,} ladder",
                "strict" if strict else "nonstrict",
                found.size,
                seconds,
                round(5e5 * seconds / n),
            )


def timetable(name: str, graph: Any, variant: str, lifetime: int, time_limit: float) -> None:
    found, seconds = clocked(tg.maxmin, graph, lifetime, variant, time_limit=time_limit)
    row(name, variant, lifetime, found.value, found.upper_bound, "yes" if found.optimal else "no", seconds)


def maxmin() -> None:
    head("MaxMinTaRDiS, about 30 edges", "variant", "lifetime", "value", "upper bound", "proven", "seconds")
    shapes = {
        "dodecahedron": nx.dodecahedral_graph(),
        "random cubic": nx.random_regular_graph(3, 20, seed=1),
        "cycle": nx.cycle_graph(30),
        "2 × 11 ladder": nx.ladder_graph(11),
        "4 × 5 grid": nx.grid_2d_graph(4, 5),
    }
    for name, graph in shapes.items():
        degree = max(dict(graph.degree).values())
        for variant, lifetime in (("nonstrict", 3), ("nonstrict", 4), ("happy", 3), ("happy", 4)):
            if variant != "happy" or lifetime >= degree:
                timetable(name, graph, variant, lifetime, 60)


def school() -> None:
    head(
        f"MaxMinTaRDiS in {SCHOOL_SECONDS} s",
        "variant",
        "lifetime",
        "value",
        "upper bound",
        "proven",
        "seconds",
    )
    graph = tg.read(data_folder() / "primaryschool.csv.gz", source=2, target=3, time=1)
    for variant, lifetime in (
        ("strict", 3),
        ("nonstrict", 2),
        ("nonstrict", 3),
        ("happy", 134),
        ("happy", 200),
    ):
        timetable("school, 8,317 pairs", graph, variant, lifetime, SCHOOL_SECONDS)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (forests, ladders, maxmin, school)}
    if unknown := set(sys.argv[1:]) - set(parts):
        raise SystemExit(f"There is no part {unknown.pop()!r}. Choose from {', '.join(parts)}.")
    tg.maxmin(nx.petersen_graph(), 3, "nonstrict")  # load the libraries and the compiled code first
    for name in sys.argv[1:] or parts:
        parts[name]()
