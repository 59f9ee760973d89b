"""What lies under the timeline's chains: each row's stays, tests and onset."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ..errors import muted
from ..graph.axis import FOREVER
from ..graph.course import Window
from ..graph.keeping import kept_rows, latest_tick
from . import style
from .names import capital, edges, length, plotted, spanned, times, written
from .style import Spec
from .subject import Subject

MOST_A_ROW = 100
"""How many stays a row shows, and how many tests."""
_TINTS = ("#cfe3f5", "#fde0c2", "#cfeedd", "#ead9f2", "#f7efb8", "#f9d5dc", "#c6ecef", "#e6dccb")
_OTHER_PLACES = "#dfe4e9"
_LEAST_MARGIN = 7  # steps
_BAR, _RAISED, _MOST_LANES = 0.78, 0.26, 3  # in rows
_PIN = {"symbol": "triangle-down", "size": 10}
_MARKS: dict[str, tuple[str, Spec]] = {
    "negative": (
        "Negative test",
        _PIN | {"size": 8, "color": "white", "line": {"color": style.MUTED, "width": 1.2}},
    ),
    "positive": ("Positive test", _PIN | {"color": style.POSITIVE, "line": {"color": "white", "width": 0.6}}),
    "onset": ("Onset", {"symbol": "star", "size": 10, "color": style.POSITIVE}),
}


class Stay(NamedTuple):
    first: int
    last: int
    place: int


class Event(NamedTuple):
    """A test or an onset. ``kind`` is a key of the marks, and ``words`` are for its label."""

    step: int
    kind: str
    words: str


class Ward:
    """The records of some nodes, each in order of time.

    Drawing fills ``places`` with the tint of each that has its own, and ``key`` with the meanings of the marks.
    ``unseen`` counts the stays and tests that it leaves out.
    """

    def __init__(self, subject: Subject, nodes: list[int]) -> None:
        self._subject = subject
        self.stays, self.events = _stays(subject, nodes), _events(subject, nodes)
        self.places: dict[str, str] = {}
        self.key: dict[str, str] = {}
        self.unseen = 0
        self._rows: list[tuple[int, int, str, Window]] = []

    def __bool__(self) -> bool:
        return bool(self.stays or self.events)

    def telling(self, node: int) -> list[int]:
        """The steps that must be in view: the onset, and each new positive with the negative before the first."""
        seen: set[tuple[str, str]] = set()
        steps, negative = [], None
        for step, kind, words in self.events.get(node, ()):
            if kind == "negative":
                negative = step
            elif (strain := (kind, words.partition("<br>")[0])) not in seen:
                steps += [step] if negative is None or seen else [negative, step]
                seen.add(strain)
        return steps

    def view(self, nodes: list[int], steps: list[int]) -> Window:
        """All the records of some nodes, unless that would leave little room for the ``steps``."""
        every = [step for node in nodes for stay in self.stays.get(node, ()) for step in stay[:2]]
        every += [event.step for node in nodes for event in self.events.get(node, ())] + steps
        first, last = min(steps or every), max(steps or every)
        if first == last or max(every) - min(every) <= 2 * (last - first):
            return min(every), max(every)
        margin = max((last - first) // 8, _LEAST_MARGIN)
        return max(min(every), first - margin), min(max(every), last + margin)

    def together(self, source: int, target: int, step: int) -> int | None:
        """The place in which one node could have exposed another at a step, if it is one of their stays."""
        linger = self._subject.problem.timeline.rule.linger
        had = {one.place for one in self.stays.get(source, ()) if one.first <= step <= one.last + linger}
        there = (one.place for one in self.stays.get(target, ()) if one.first <= step <= one.last)
        return next((place for place in there if place in had), None)

    def add_row(self, node: int, slot: int, panel: str, view: Window) -> None:
        self._rows.append((node, slot, panel, view))

    def bars(self) -> list[Spec]:
        """The stays, with a tint for each of the commonest places. Those that overlap share their row."""
        subject, shown = self._subject, []
        for node, slot, panel, (first, last) in self._rows:
            own = self.stays.get(node, [])
            seen = [stay for stay in own if stay.first <= last and stay.last >= first][:MOST_A_ROW]
            self.unseen += len(own) - len(seen)
            lanes = _lanes(seen)
            width = _BAR / (max(lanes, default=0) + 1)
            shown += [
                (panel, stay, node, slot - _BAR / 2 + width * (lane + 0.5), width)
                for stay, lane in zip(seen, lanes, strict=True)
            ]
        common = Counter(subject.names.place(stay.place) for _, stay, *_ in shown).most_common()
        self.places = dict(zip(sorted(name for name, _ in common[: len(_TINTS)]), _TINTS, strict=False))
        other = f"{len(common) - len(_TINTS):,} other place{'s' * (len(common) - len(_TINTS) > 1)}"
        traces: dict[tuple[str, str], list[tuple[object, ...]]] = defaultdict(list)
        for panel, (first, last, place), node, y, width in shown:
            [start], [end] = edges(subject.problem, [first], -1), edges(subject.problem, [last], 1)
            name, span = subject.names.place(place), map(written, times(subject.problem, [first, last]))
            hover = f"<b>{style.text(subject.names[node])}</b> in {style.text(name)}<br>{' to '.join(span)}"
            traces[name if name in self.places else other, panel].append(
                (plotted(start), length(start, end), y, width, hover)
            )
        self.places |= {other: _OTHER_PLACES} if len(common) > len(_TINTS) else {}
        data, listed = [], set()
        for (name, panel), bars in sorted(
            traces.items(), key=lambda item: list(self.places).index(item[0][0])
        ):
            columns = zip(
                ("base", "x", "y", "width", "hovertext"), map(list, zip(*bars, strict=True)), strict=True
            )
            marker = {"color": self.places[name], "line": {"color": "white", "width": 0.5}}
            entry = {"name": style.text(name), "legendgroup": name, "showlegend": name not in listed}
            data.append(
                {"type": "bar", "orientation": "h", "marker": marker} | _on(panel) | dict(columns) | entry
            )
            listed.add(name)
        return data

    def pins(self) -> list[Spec]:
        """The tests and onsets, a little above the line of their row so that no chain hides them."""
        subject = self._subject
        placed: dict[tuple[str, str], list[tuple[object, float, str]]] = defaultdict(list)
        for node, slot, panel, (first, last) in self._rows:
            own = self.events.get(node, [])
            seen = [event for event in own if first <= event.step <= last]
            seen = sorted(seen, key=lambda event: event.kind == "negative")[:MOST_A_ROW]
            self.unseen += len(own) - len(seen)
            for event, time in zip(seen, times(subject.problem, [event.step for event in seen]), strict=True):
                hover = f"<b>{style.text(subject.names[node])}</b><br>{event.words}"
                placed[event.kind, panel].append((plotted(time), slot - _RAISED, hover))
        data = []
        for (kind, panel), pins in sorted(placed.items(), key=lambda item: list(_MARKS).index(item[0][0])):
            (x, y, hovers), (meaning, marker) = map(list, zip(*pins, strict=True)), _MARKS[kind]
            entry = {"name": meaning, "legendgroup": kind, "showlegend": kind not in self.key}
            marks = {"type": "scatter", "mode": "markers", "marker": marker, "cliponaxis": False}
            data.append(marks | _on(panel) | {"x": x, "y": y, "hovertext": hovers} | entry)
            self.key[kind] = meaning
        return data


def _on(panel: str) -> Spec:
    return {"xaxis": f"x{panel}", "yaxis": f"y{panel}", "hoverinfo": "text"}


def _lanes(stays: list[Stay]) -> list[int]:
    """A move from one place to the next on one day needs no second lane."""
    ends: list[int] = []
    lanes = []
    for stay in stays:
        lane = min(next((i for i, end in enumerate(ends) if end <= stay.first), len(ends)), _MOST_LANES - 1)
        ends[lane : lane + 1] = [stay.last]
        lanes.append(lane)
    return lanes


def _stays(subject: Subject, nodes: list[int]) -> dict[int, list[Stay]]:
    """The visits that the analysis kept, those on which nobody else was met too."""
    problem, graph = subject.problem, subject.problem.graph
    if graph.places is None:
        return {}
    with muted():  # solving has given them
        kept = kept_rows(graph, problem.analysis, problem.window, problem.present)
    rows = np.flatnonzero(np.isin(graph.source, nodes) & (True if kept is None else kept))
    since, until = problem.window
    end = (graph.start if graph.end is None else graph.end)[rows]
    ticks = (
        np.maximum(graph.start[rows], since),
        np.minimum(end, latest_tick(graph) if until == FOREVER else until),
    )
    found: dict[int, set[Stay]] = defaultdict(set)
    for node, *stay in np.column_stack(
        [graph.source[rows], *map(problem.clock.steps, ticks), graph.target[rows]]
    ).tolist():
        found[node].add(Stay(*stay))
    place = subject.names.place
    return {node: sorted(own, key=lambda stay: (*stay[:2], place(stay.place))) for node, own in found.items()}


def _events(subject: Subject, nodes: list[int]) -> dict[int, list[Event]]:
    """One that is dated by its day, among finer times, stands at noon. Onsets are properties, and can be hidden."""
    problem, tests = subject.problem, subject.problem.graph.tests
    if problem.evidence is None:
        return {}
    found, events = problem.evidence.findings, defaultdict(set)
    for i in np.flatnonzero(np.isin(found.node, nodes)).tolist():
        assert tests is not None
        kind, strain = "positive" if found.positive[i] else "negative", tests.strains[i]
        words = capital(kind) + ("" if strain is None else f", {style.text(subject.names.strain(strain))}")
        step = (int(found.first[i]) + int(found.last[i])) // 2
        events[int(found.node[i])].add(Event(step, kind, f"{words}<br>{written(tests.times[i])}"))
    for node in [] if subject.pseudonyms else [node for node in nodes if found.onset_last[node] < FOREVER]:
        first, last = int(found.onset_first[node]), int(found.onset_last[node])
        events[node].add(Event((first + last) // 2, "onset", f"Onset<br>{spanned(problem, first, last)}"))
    return {node: sorted(own) for node, own in events.items()}
