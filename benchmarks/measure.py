"""Timing, peak memory and tables."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import tardis_graphdb as tg


def median_seconds(work: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """The median time of ``runs`` runs after one that is not counted, and the last result."""
    seconds, result = [], work()
    for _ in range(runs):
        del result
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def afresh(graph: tg.TemporalGraph) -> tg.TemporalGraph:
    """The same rows with nothing cached, so that sorting and indexing them is timed too."""
    return replace(graph)


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    """A function's result, and the peak memory of the new process that it ran in."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    result = function(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return result, f"{peak / 1e9:.2f} GB"


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: Any) -> None:
    """One line of a Markdown table. A float is a number of seconds."""
    shown = (
        f"{cell:,.{0 if cell >= 100 else 1 if cell >= 10 else 2 if cell >= 0.1 else 3}f} s"
        if type(cell) is float
        else str(cell)
        for cell in cells
    )
    print("| " + " | ".join(shown) + " |", flush=True)
