"""The timeline of who could have infected whom: time across, people down, grouped by member."""

from dataclasses import dataclass, field
from itertools import cycle
from statistics import median
from typing import Any

from ..errors import counted
from . import style
from .chains import Group
from .names import plotted, times, written
from .style import Spec
from .subject import Subject

_ROW, _ROOMY_ROW, _TOP, _BOTTOM = 16, 20, 40, 48  # pixels
_FEW_ROWS = 40
_AXIS_ROWS = 4
_MOST_PANELS = 8
_LONGEST_NAME = 20
_MARKS = {
    "member": {"symbol": "diamond", "size": 11},
    "target": {"symbol": "circle", "size": 8},
    "relay": {"symbol": "circle", "size": 7, "color": "white"},
    "late": {"symbol": "x", "size": 9},
    "deadline": {"symbol": "line-ns", "size": 10, "line": {"color": style.INK, "width": 2}},
}


@dataclass
class Timeline:
    """The figure, and what the page needs to follow a click and to trace a chain.

    The plot is a stack of equal slots. ``slots`` holds the hop of the row in each, or None, and ``points``
    holds each drawn hop's time, slot and panel.
    """

    subject: Subject
    data: list[Spec] = field(default_factory=list)
    layout: Spec = field(default_factory=dict)
    slots: list[int | None] = field(default_factory=list)
    points: dict[int, tuple[Any, int, str]] = field(default_factory=dict)
    key: dict[str, str] = field(default_factory=dict)
    """The kinds of mark that are in use, with their meanings."""
    panels: int = 1

    @classmethod
    def of(cls, subject: Subject) -> "Timeline | None":
        """None if nobody meets anybody in the chains."""
        groups = subject.chains.groups
        spans = [(min(steps), max(steps)) for group in groups if (steps := _steps(subject, group))]
        if all(len(group.rows) == 1 for group in groups):
            return None
        whole = max(last for _, last in spans) - min(first for first, _ in spans)
        brief = len(spans) == len(groups) <= _MOST_PANELS and 20 * median(b - a for a, b in spans) < whole
        timeline = cls(subject, panels=len(groups) if brief else 1)
        timeline._draw([[group] for group in groups] if brief else [groups])
        return timeline

    def _draw(self, panels: list[list[Group]]) -> None:
        """Groups that are brief and far apart each get a panel, with a time axis of its own."""
        colours, extents = cycle(style.COLOURS), []
        self.layout = {"shapes": [], "annotations": []}
        for number, groups in enumerate(panels, 1):
            panel = str(number) if number > 1 else ""
            labels: dict[int, str] = {}
            self.slots += [None] * _AXIS_ROWS * (number > 1)
            steps = [step for group in groups for step in _steps(self.subject, group)]
            top, ends = len(self.slots), (min(steps), max(steps))
            alone = [group for group in groups if len(group.rows) == 1]
            for group in groups:
                if len(group.rows) > 1:
                    labels |= self._band([group], self._heading(group), next(colours), panel, ends)
            if alone:
                labels |= self._band(alone, self._heading(*alone), style.MUTED, panel, ends)
            extents.append((panel, top, len(self.slots), labels, times(self.subject.problem, ends)))

        total = len(self.slots)
        for panel, top, bottom, labels, span in extents:
            time = style.time_axis(self.subject.problem, *span, automargin=False, fixedrange=False)
            self.layout[f"xaxis{panel}"] = time | {"anchor": f"y{panel}", "side": "top", "title": None}
            self.layout[f"yaxis{panel}"] = style.axis(
                anchor=f"x{panel}",
                domain=[1 - bottom / total, 1 - top / total],
                range=[bottom - 0.5, top - 0.5],
                tickvals=list(labels),
                ticktext=list(labels.values()),
                tickfont={"size": 11, "color": style.INK},
                ticklabelstandoff=4,
                gridcolor=style.BAND,
                automargin=False,
            )
        if len(panels) == 1:  # a tall plot needs the times at its foot too
            foot: Spec = {"anchor": "y", "overlaying": "x", "matches": "x", "showgrid": False}
            foot["tickmode"] = (
                "linear" if "dtick" in time else "auto"
            )  # or Plotly rounds the labels of its own
            self.layout["xaxis2"] = time | foot
            self.data.append({"type": "scatter", "x": [], "y": [], "xaxis": "x2", "showlegend": False})
        longest = max(
            len(self.subject.names[node]) for group in self.subject.chains.groups for node in group.rows
        )
        bottom = _BOTTOM if len(panels) == 1 else 8
        height = _TOP + total * (_ROOMY_ROW if total <= _FEW_ROWS else _ROW) + bottom
        margin = {"l": 16 + 8 * min(longest, _LONGEST_NAME), "r": 16, "t": _TOP, "b": bottom}
        title = "Who could have passed it to a sentinel" if self._backward else "Who could have infected whom"
        self.layout |= style.layout(title, height, margin=margin | {"autoexpand": False})

    @property
    def _backward(self) -> bool:
        return self.subject.analysis.sentinels

    def _heading(self, *groups: Group) -> str:
        subject, group = self.subject, groups[0]
        if len(group.rows) == 1:
            return f"<b>{counted(len(groups), subject.role)}</b> with no chain drawn"
        name, size = style.text(subject.names[group.member], _LONGEST_NAME), subject.count(group.size)
        return f"<b>To {name}</b>, from {size}" if self._backward else f"<b>From {name}</b>, first to {size}"

    def _band(
        self, groups: list[Group], heading: str, colour: str, panel: str, ends: tuple[int, int]
    ) -> dict[int, str]:
        """Draw some groups under one heading, and return the label of each slot."""
        subject, labels, top = self.subject, {}, len(self.slots)
        self.slots += [None, None]
        marks: dict[str, list[tuple[Any, int, str]]] = {kind: [] for kind in _MARKS}
        links: list[tuple[Any, Any]] = []
        waits: list[tuple[Any, Any]] = []
        for group in groups:
            for node, row in group.rows.items():
                slot, name = len(self.slots), style.text(subject.names[node], _LONGEST_NAME)
                labels[slot] = f"<b>{name}</b>" if node == group.member else name
                self.slots.append(row[0])
                for at in row:
                    [time] = times(subject.problem, [self._step(at, group, ends)])
                    self.points[at] = (plotted(time), slot, panel)
                    marks[self._kind(at)].append((plotted(time), slot, self._hover(at, time)))
                if (step := subject.deadline(node)) is not None and subject.chains.own[node] == row[0]:
                    [time] = times(subject.problem, [step])
                    marks["deadline"].append(
                        (plotted(time), slot, f"<b>{name}</b><br>deadline: {written(time)}")
                    )
                    waits += [self.points[row[0]][:2], (plotted(time), slot), (None, None)]
            links += self._links(group)

        on = {"type": "scatter", "xaxis": f"x{panel}", "yaxis": f"y{panel}", "showlegend": False}
        dotted, solid = {"color": "#8795a3", "width": 1, "dash": "dot"}, {"color": colour, "width": 1.3}
        for points, line in ((waits, dotted), (links, solid)):
            if points:
                x, y = map(list, zip(*points, strict=True))
                self.data.append(on | {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"})
        for kind, placed in marks.items():
            if placed:
                x, y, hover = map(list, zip(*placed, strict=True))
                marker = {"color": colour, "line": {"color": colour, "width": 1.3}} | _MARKS[kind]
                entry = {"name": self._meaning(kind), "legendgroup": kind, "showlegend": kind not in self.key}
                shown = {"mode": "markers", "marker": marker, "hovertext": hover, "hoverinfo": "text"}
                self.data.append(on | {"x": x, "y": y, "cliponaxis": False} | shown | entry)
                self.key[kind] = self._meaning(kind)
        across = {"xref": "paper", "yref": f"y{panel}"}
        self.layout["shapes"].append(
            across
            | {"type": "rect", "x0": 0, "x1": 1, "y0": top - 0.1, "y1": top + 1.3}
            | {"fillcolor": "#edf1f5", "line": {"width": 0}}
        )
        self.layout["annotations"].append(
            across
            | {"x": 0, "y": top + 0.6, "xanchor": "left", "xshift": 4, "text": heading, "showarrow": False}
        )
        return labels

    def _links(self, group: Group) -> list[tuple[Any, Any]]:
        """Each carrier's line along their row, with an upright one for each contact."""
        after: dict[int, list[int]] = {}
        for at in (at for row in group.rows.values() for at in row):
            if (before := self.subject.chains.hops[at].before) is not None:
                after.setdefault(before, []).append(at)
        line: list[tuple[Any, Any]] = []
        for before, hops in after.items():
            start, row, _ = self.points[before]
            contacts = [self.points[at][:2] for at in hops]
            line += [
                (start, row),
                ((min if self._backward else max)(x for x, _ in contacts), row),
                (None, None),
            ]
            for x, slot in contacts:
                line += [(x, row), (x, slot), (None, None)]
        return line

    def _step(self, at: int, group: Group, ends: tuple[int, int]) -> int:
        """A member stands at its outermost contact, else at its deadline or the edge."""
        hops = self.subject.chains.hops
        if (step := hops[at].step) is not None:
            return step
        steps = [step for row in group.rows.values() for i in row if (step := hops[i].step) is not None]
        if not steps and (step := self.subject.deadline(group.member)) is not None:
            return step
        return (max if self._backward else min)(steps or ends)

    def _kind(self, at: int) -> str:
        subject, hop = self.subject, self.subject.chains.hops[at]
        if hop.before is None:
            return "member"
        if not subject.problem.targets[hop.node] or subject.chains.own[hop.node] != at:
            return "relay"
        return "target" if subject.covered[hop.node] else "late"

    def _meaning(self, kind: str) -> str:
        one = self.subject.noun[0].capitalize()
        return {
            "member": "Sentinel" if self._backward else "Possible source",
            "target": "Last chance to pass it on" if self._backward else f"{one} first exposed",
            "relay": "Carries it onward",
            "late": "Exposed after their deadline",
            "deadline": "Deadline",
        }[kind]

    def _hover(self, at: int, time: Any) -> str:
        names, hops = self.subject.names, self.subject.chains.hops
        node, before, _ = hops[at]
        if before is None:
            return f"<b>{style.text(names[node])}</b><br>{self._meaning('member').lower()}"
        way = "to" if self._backward else "from"
        return f"<b>{style.text(names[node])}</b><br>{way} {style.text(names[hops[before].node])}<br>{written(time)}"


def _steps(subject: Subject, group: Group) -> list[int]:
    """Every time that a group shows."""
    steps = [subject.chains.hops[at].step for row in group.rows.values() for at in row]
    return [step for step in steps + [subject.deadline(node) for node in group.rows] if step is not None]
