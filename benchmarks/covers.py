"""Hard covers: PACE 2025 dominating sets, and seeded random graphs with every contact at one time.

``python -m benchmarks.covers [pace | dense | sparse ...] [--time-limit SECONDS]``. Each instance is run once.
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from itertools import count

import numpy as np

import tardis_graphdb as tg

from .datasets import data_folder
from .measure import header, row

Instances = Iterator[tuple[str, tg.TemporalGraph]]
_DENSE = 12


def _random(nodes: int, density: float, rng: np.random.Generator) -> tg.TemporalGraph:
    pairs = np.argwhere(np.triu(rng.random((nodes, nodes)) < density, 1)).tolist()
    return tg.TemporalGraph.from_contacts([(u, v, 1) for u, v in pairs], nodes=range(nodes))


def pace() -> Instances:
    for file in sorted((data_folder() / "dominating-set").rglob("*.gr*")):
        yield file.name.partition(".")[0], tg.read(file)


def dense() -> Instances:
    """200 to 500 nodes and a fifth to two fifths of all pairs, drawn evenly, where 8 or fewer should do."""
    drawn = 0
    for seed in count(100):
        rng = np.random.default_rng(seed)
        nodes, density = int(rng.integers(200, 501)), round(rng.uniform(0.2, 0.4), 2)
        choices = np.log((nodes - np.arange(8)) / np.arange(1, 9)).sum()
        if choices + (nodes - 8) * np.log1p(-((1 - density) ** 8)) > 0:  # more than one set of 8 is expected
            yield f"{nodes} nodes, {density:.0%} of pairs", _random(nodes, density, rng)
            if (drawn := drawn + 1) == _DENSE:
                return


def sparse() -> Instances:
    for nodes, degree in ((100, 10), (200, 5), (300, 4), (1000, 3)):
        yield (
            f"{nodes:,} nodes, {degree} contacts each",
            _random(nodes, degree / nodes, np.random.default_rng(0)),
        )


KINDS = {"pace": pace, "dense": dense, "sparse": sparse}


def main(kinds: tuple[str, ...] = tuple(KINDS), time_limit: float = 30) -> None:
    tg.solve(_random(150, 0.3, np.random.default_rng(0)))  # compiles the kernels
    for kind in kinds:
        header(kind, "time", "CPU time", "minimum")
        for name, graph in KINDS[kind]():
            start, cpu = time.perf_counter(), time.process_time()
            result = tg.solve(graph, time_limit=time_limit)
            size = (
                f"{result.size:,}"
                if result.optimal
                else f"not proven: {result.lower_bound:,} to {result.size:,}"
            )
            row(name, time.perf_counter() - start, time.process_time() - cpu, size)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*")
    parser.add_argument("--time-limit", type=float, default=30)
    arguments = parser.parse_args()
    if unknown := set(arguments.kinds) - set(KINDS):
        parser.error(f"No kind {unknown.pop()!r}. There are: {', '.join(KINDS)}.")
    warnings.simplefilter("ignore")
    main(tuple(arguments.kinds or KINDS), arguments.time_limit)
