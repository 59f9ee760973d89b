"""How does the minimum change over sliding windows? Windows are independent, so they are what gets shared out."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ..errors import InputError, LimitError, UnreachableError, counted
from ..graph.axis import FOREVER
from ..graph.clock import Clock
from ..graph.keeping import latest_tick
from ..graph.problem import Problem, in_timezone
from ..graph.temporal import TemporalGraph
from ..graph.zones import DAY, to_instants, to_wall
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.spelling import named
from ..options.values import Duration, Json, NodeId, Time
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..runtime.workers import ALONE
from ..solvers.minimum import minimum
from ..solvers.timer import Timer
from .asking import ask
from .result import Columns, Result, records

MOST_WINDOWS = 10_000


@asks("windows")
def windows(
    graph: TemporalGraph, window: Duration, step: Duration | None = None, *, options: Analysis
) -> "Series":
    """:func:`solve` in sliding windows of length ``window``, ``step`` apart. They share one ``time_limit``.

    Args:
        graph: The contacts.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("a", "b", 4)])
    >>> [(w.since, w.until, w.size) for w in windows(g, 2).windows]
    [(1, 2, 1), (3, 4, 2)]
    """
    return ask(graph, options)


@dataclass(frozen=True, kw_only=True)
class Window:
    """The minimum in one window. The other attributes are those of :class:`Solution`.

    Attributes:
        since: The window's first time.
        until: Its last time.
        size: The minimum, or None if some target cannot be reached.
    """

    since: Time
    until: Time
    size: int | None = None
    optimal: bool | None = None
    lower_bound: float | None = None
    reached: int | None = None
    nodes: int
    isolated: int
    contacts: int
    members: list[NodeId] | None = None


@dataclass(frozen=True)
class Series(Result):
    """The minimum over sliding windows.

    Attributes:
        windows: One :class:`Window` each, in the order of time.
    """

    windows: list[Window]

    def to_json(self) -> Json:
        return records(self._columns())

    def _columns(self) -> Columns:
        return {item.name: [getattr(window, item.name) for window in self.windows] for item in fields(Window)}

    def _preview(self) -> Columns:
        return {name: cells for name, cells in self._columns().items() if name not in ("members", "reached")}

    def summary(self) -> str:
        sizes = [window.size for window in self.windows if window.size is not None]
        lines = (
            [
                f"Over {counted(len(self.windows), 'window')}, the size runs from {min(sizes):,} to {max(sizes):,}."
            ]
            if sizes
            else []
        )
        if unanswered := len(self.windows) - len(sizes):
            lines.append(f"In {counted(unanswered, 'window')}, the candidates cannot reach the targets.")
        if unproven := sum(window.optimal is False for window in self.windows):
            lines.append(f"In {counted(unproven, 'window')}, it is not proven. Raise {named('time_limit')}.")
        if any(window.isolated for window in self.windows):
            lines.append(
                f"Nodes with no contact in a window are their own sources; {named('active_only', True)} leaves "
                "them out."
            )
        return "\n".join(lines)


def answer(graph: TemporalGraph, analysis: Analysis) -> Series:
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
        raise InputError(
            f"{named('window')} is missing. Give the length of each window, as in {named('window', '7d')}."
        )
    axis, clock = graph.axis, Clock.of(graph.axis, analysis)
    length = clock.duration(analysis.window, "window") * clock.resolution
    step = length if analysis.step is None else clock.duration(analysis.step, "step") * clock.resolution
    if not (length and step):
        raise InputError(f"{named('window')} and {named('step')} must be above zero.")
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
            f"That makes {count:,} windows, and the limit is {MOST_WINDOWS:,}. Use a longer {named('step')}."
        )
    starts = np.array([start for i in range(count) if (start := first + i * step) <= last], np.int64)
    stops = starts + length
    if zone:
        starts, stops = to_instants(starts, zone, quiet=True), to_instants(stops, zone, quiet=True)
    return list(zip(starts.tolist(), np.minimum(stops - 1, limit).tolist(), strict=True))


def _solve(shared: tuple[TemporalGraph, Analysis], item: tuple[tuple[int, int], Timer]) -> Window:
    (graph, analysis), (span, timer) = shared, item
    problem = Problem.of(graph, analysis, span)
    since, until = map(graph.axis.value, span)
    window = Window(
        since=since, until=until, nodes=problem.nodes, isolated=problem.isolated, contacts=problem.contacts
    )
    try:
        with Timer(timer.left) as own:
            found = minimum(problem, own, ALONE)
    except UnreachableError:
        return window
    return replace(
        window,
        size=len(found.members),
        optimal=found.answer.optimal,
        lower_bound=found.lower_bound,
        reached=found.reached,
        members=problem.ids(found.nodes),
    )
