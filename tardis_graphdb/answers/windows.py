"""The minimum over sliding windows. Windows are independent, so they are what gets shared out."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, LimitError, UnreachableError
from ..graph.axis import FOREVER
from ..graph.clock import Clock
from ..graph.problem import Problem, in_timezone, latest_tick
from ..graph.temporal import TemporalGraph
from ..graph.zones import DAY, to_instants, to_wall
from ..options.analysis import Analysis
from ..results.series import Series, Window
from ..runtime.progress import task
from ..runtime.workers import workers_for
from ..solvers.timer import Timer
from .solve import answer_solve

MOST_WINDOWS = 10_000


def answer_windows(graph: TemporalGraph, analysis: Analysis) -> Series:
    graph = in_timezone(graph, analysis.timezone)
    spans = _spans(graph, analysis)
    shared = replace(graph, origin=None), replace(analysis, threads=1, scheduler=None, roles=False)
    windows = []
    with (
        Timer(analysis.time_limit) as timer,
        workers_for(analysis) as workers,
        task("Solving windows", len(spans)) as advance,
    ):
        for window in workers.map(_solve, shared, ((span, timer) for span in spans)):
            windows.append(window)
            advance(1)
    return Series(windows)


def _spans(graph: TemporalGraph, analysis: Analysis) -> list[tuple[int, int]]:
    """The first and last tick of each window. Lengths of whole days follow the calendar, from a midnight."""
    if analysis.window is None:
        raise InputError("--window is missing. Give the length of each window, as in --window 7d.")
    axis, clock = graph.axis, Clock.of(graph.axis, analysis)
    length = clock.duration(analysis.window, "--window") * clock.resolution
    step = length if analysis.step is None else clock.duration(analysis.step, "--step") * clock.resolution
    if not (length and step):
        raise InputError("--window and --step must be above zero.")
    first, last = clock.window(analysis, latest_tick(graph))
    zone = axis.timezone if axis.kind == "datetime" and length % DAY == step % DAY == 0 else None
    given, limit = first != -FOREVER, last
    first = first if given else int(graph.start.min()) if len(graph.start) else 0
    ends = np.array([first, max(first, latest_tick(graph) if last == FOREVER else last)])
    first, last = (to_wall(ends, zone) if zone else ends).tolist()
    if not given:
        first -= first % (DAY if zone else clock.resolution)
    count = max(0, -((first + length - 1 - last) // step)) + 1
    if count > MOST_WINDOWS:
        raise LimitError(
            f"That makes {count:,} windows, and the limit is {MOST_WINDOWS:,}. Use a longer --step."
        )
    starts = np.array([start for i in range(count) if (start := first + i * step) <= last], np.int64)
    stops = starts + length
    if zone:
        starts, stops = to_instants(starts, zone, quiet=True), to_instants(stops, zone, quiet=True)
    return list(zip(starts.tolist(), np.minimum(stops - 1, limit).tolist(), strict=True))


def _solve(shared: tuple[TemporalGraph, Analysis], item: tuple[tuple[int, int], Timer]) -> Window:
    (graph, analysis), (span, timer) = shared, item
    problem = Problem.of(graph, analysis, span)
    found: dict[str, Any] = {
        "nodes": problem.nodes,
        "isolated": problem.isolated,
        "contacts": problem.contacts,
    }
    try:
        solution = answer_solve(problem, timer=Timer(timer.left))
    except UnreachableError:
        pass
    else:
        found |= {
            name: getattr(solution, name) for name in ("size", "optimal", "lower_bound", "reached", "members")
        }
    return Window(since=graph.axis.value(span[0]), until=graph.axis.value(span[1]), **found)
