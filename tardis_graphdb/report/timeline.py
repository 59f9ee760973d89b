"""The timeline of who could have infected whom: time across, nodes down, grouped by member."""

from dataclasses import dataclass, field
from statistics import median

import numpy as np

from ..errors import counted
from ..graph.course import Window
from ..options.values import Time
from . import style
from .chains import Group
from .names import capital, edges, plotted, times, written
from .roster import NOBODY
from .style import Spec
from .subject import Subject
from .ward import Ward

_ROW, _ROOMY_ROW, _TOP, _BOTTOM = 16, 20, 40, 48  # pixels
_ROOM_FOR_TESTS = 3
_FEW_ROWS = 40
_AXIS_ROWS = 4
_MOST_PANELS = 8
_MOST_MISSED = 12
_LONGEST_NAME = 20
_MARKS: dict[str, Spec] = {
    "member": {"symbol": "diamond", "size": 11},
    "target": {"symbol": "circle", "size": 8},
    "relay": {"symbol": "circle", "size": 7, "color": "white"},
    "late": {"symbol": "x", "size": 9},
    "deadline": {"symbol": "line-ns", "size": 10, "line": {"color": style.INK, "width": 2}},
}


@dataclass
class Timeline:
    """The figure, and what the page needs to follow a click and to trace a chain.

    The plot is a stack of equal slots. ``slots`` holds the hop of the row in each, or None. ``points`` holds each
    drawn hop's time, slot and panel, and ``where`` its place, if it has one. ``missed`` are the rows of some cases
    that no chain leads to.
    """

    subject: Subject
    ward: Ward
    missed: list[int]
    data: list[Spec] = field(default_factory=list)
    layout: Spec = field(default_factory=dict)
    slots: list[int | None] = field(default_factory=list)
    points: dict[int, tuple[float | str, int, str]] = field(default_factory=dict)
    where: dict[int, str] = field(default_factory=dict)
    key: dict[str, str] = field(default_factory=dict)
    """The kinds of mark that are in use, with their meanings."""
    panels: int = 1

    @classmethod
    def of(cls, subject: Subject) -> "Timeline | None":
        """None if nobody meets anybody in the chains, and there is no stay or test to show either."""
        groups, roster, missed = subject.chains.groups, subject.roster, []
        if subject.found_by_evidence:
            lost = roster.case_nodes[roster.counts & (roster.entries == NOBODY)]
            missed = subject.names.ordered(np.unique(lost))[:_MOST_MISSED].tolist()
        ward = Ward(subject, list({*missed, *(node for group in groups for node in group.rows)}))
        if not groups or (not ward and all(len(group.rows) == 1 for group in groups)):
            return None
        timeline = cls(subject, ward, missed)
        spans = [(min(steps), max(steps)) for group in groups if (steps := timeline._steps(group))]
        if len(spans) == len(groups) <= _MOST_PANELS and not missed:
            whole = max(last for _, last in spans) - min(first for first, _ in spans)
            usual = median(last - first for first, last in spans)
            if 20 * usual < whole and (usual or not ward):
                timeline.panels = len(groups)
        timeline._draw([[group] for group in groups] if timeline.panels > 1 else [groups])
        return timeline

    def _draw(self, panels: list[list[Group]]) -> None:
        """Groups that are brief and far apart each get a panel, with a time axis of its own."""
        subject, extents = self.subject, []
        self.layout = {"shapes": [], "annotations": []}
        for number, groups in enumerate(panels, 1):
            self.slots += [None] * _AXIS_ROWS * (number > 1)
            panel, top = str(number) if number > 1 else "", len(self.slots)
            labels, view = self._panel(groups, panel)
            extents.append((panel, top, len(self.slots), labels, view))
        self.data = [*self.ward.bars(), *self.data, *self.ward.pins()]
        self.key |= self.ward.key

        total = len(self.slots)
        for panel, top, bottom, labels, view in extents:
            time = style.time_axis(
                subject.problem, *times(subject.problem, view), automargin=False, fixedrange=False
            )
            if self.ward:
                spare = (view[1] - view[0]) // 80
                ends = edges(subject.problem, [view[0] - spare], -1) + edges(
                    subject.problem, [view[1] + spare], 1
                )
                time["range"] = list(map(plotted, ends))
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
            foot["tickmode"] = "linear" if "dtick" in time else "auto"  # or Plotly rounds its labels
            self.layout["xaxis2"] = time | foot
            self.data.append({"type": "scatter", "x": [], "y": [], "xaxis": "x2", "showlegend": False})
        nodes = [*self.missed, *(node for group in subject.chains.groups for node in group.rows)]
        longest = max(len(subject.names[node]) for node in nodes)
        bottom = _BOTTOM if len(panels) == 1 else 8
        row = (_ROOMY_ROW if total <= _FEW_ROWS else _ROW) + _ROOM_FOR_TESTS * bool(self.ward.key)
        margin = {
            "l": 16 + 8 * min(longest, _LONGEST_NAME),
            "r": 16,
            "t": _TOP,
            "b": bottom,
            "autoexpand": False,
        }
        self.layout |= style.layout(
            self._title(), _TOP + total * row + bottom, margin=margin, barmode="overlay"
        )

    def _title(self) -> str:
        title = "who could have passed it to a sentinel" if self._backward else "who could have infected whom"
        on_a_ward = self.ward and self.subject.found_by_evidence and self.subject.node.human
        return f"Ward timeline: {title}" if on_a_ward else capital(title)

    @property
    def _backward(self) -> bool:
        return self.subject.analysis.sentinels

    def _steps(self, group: Group) -> list[int]:
        """Every time that a group must show."""
        subject = self.subject
        steps = [subject.chains.hops[at].step for row in group.rows.values() for at in row]
        for node in group.rows:
            steps += [subject.deadline(node), *self.ward.telling(node)]
        return [step for step in steps if step is not None]

    def _panel(self, groups: list[Group], panel: str) -> tuple[dict[int, str], Window]:
        """Draw some groups on one time axis, and return the label of each slot and the steps in view."""
        subject, labels = self.subject, dict[int, str]()
        steps = [step for group in groups for step in self._steps(group)]
        steps += [step for node in self.missed for step in self.ward.telling(node)]
        view = self.ward.view([*self.missed, *(node for group in groups for node in group.rows)], steps)
        apart = subject.problem.evidence is not None and len(subject.colours) == len(subject.roster.nodes)
        alone = [group for group in groups if len(group.rows) == 1 and not apart]
        for group in groups:
            if group not in alone:
                self._head(self._heading(group), panel)
                labels |= self._band([group], subject.colours.get(group.member, style.MUTED), panel, view)
        if alone:
            self._head(f"<b>{counted(len(alone), subject.role)}</b> with no chain drawn", panel)
            labels |= self._band(alone, style.MUTED, panel, view)
        if self.missed:
            self._head(f"<b>Not {'watched over' if self._backward else 'reached'}</b>", panel)
        for node in self.missed:
            labels[len(self.slots)] = style.text(subject.names[node], _LONGEST_NAME)
            self.ward.add_row(node, len(self.slots), panel, view)
            self.slots.append(None)
        return labels, view

    def _heading(self, group: Group) -> str:
        subject, roster = self.subject, self.subject.roster
        name = style.text(subject.names[roster.nodes[group.member]], _LONGEST_NAME)
        size = style.text(subject.target.counted(int(roster.sizes[group.member])))
        if self._backward:
            return f"<b>To {name}</b>, from {size}"
        notes = [style.text(roster.strains[group.member], 30)] if roster.strains else []
        notes += ["known"] * subject.is_known(group.member)
        return f"<b>From {name}</b>" + f" ({', '.join(notes)})" * bool(notes) + f", first to {size}"

    def _head(self, heading: str, panel: str) -> None:
        top, across = len(self.slots), {"xref": "paper", "yref": f"y{panel}"}
        self.slots += [None, None]
        band = {"type": "rect", "x0": 0, "x1": 1, "y0": top - 0.1, "y1": top + 1.3, "fillcolor": "#edf1f5"}
        self.layout["shapes"].append(across | band | {"line": {"width": 0}})
        words = {"x": 0, "y": top + 0.6, "xanchor": "left", "xshift": 4, "text": heading, "showarrow": False}
        self.layout["annotations"].append(across | words)

    def _band(self, groups: list[Group], colour: str, panel: str, view: Window) -> dict[int, str]:
        """Draw some groups in one colour, and return the label of each slot."""
        subject, labels = self.subject, {}
        cases = {at: case for case, at in subject.chains.ends.items()}
        marks: dict[str, list[tuple[float | str, int, str]]] = {kind: [] for kind in _MARKS}
        links: list[tuple[object, object]] = []
        waits: list[tuple[object, object]] = []
        for group in groups:
            for node, row in group.rows.items():
                slot, name = len(self.slots), style.text(subject.names[node], _LONGEST_NAME)
                labels[slot] = f"<b>{name}</b>" if node == subject.roster.nodes[group.member] else name
                self.slots.append(row[0])
                self.ward.add_row(node, slot, panel, view)
                for at in row:
                    [time] = times(subject.problem, [self._step(at, group, view)])
                    self.points[at] = (plotted(time), slot, panel)
                    marks[self._kind(at, cases.get(at))].append((plotted(time), slot, self._hover(at, time)))
                if (step := subject.deadline(node)) is not None and row[0] in cases:
                    [time] = times(subject.problem, [step])
                    marks["deadline"].append(
                        (plotted(time), slot, f"<b>{name}</b><br>deadline: {written(time)}")
                    )
                    waits += [self.points[row[0]][:2], (plotted(time), slot), (None, None)]
            links += self._links(group)

        on = {"type": "scatter", "xaxis": f"x{panel}", "yaxis": f"y{panel}", "showlegend": False}
        dotted = {"color": style.OTHERS, "width": 1, "dash": "dot"}
        for points, line in ((waits, dotted), (links, {"color": colour, "width": 1.7 if self.ward else 1.3})):
            if points:
                x, y = map(list, zip(*points, strict=True))
                self.data.append(on | {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"})
        for kind, placed in marks.items():
            if placed:
                x, y, hover = map(list, zip(*placed, strict=True))
                marker = {"color": colour, "line": {"color": colour, "width": 1.3}} | _MARKS[kind]
                entry = {
                    "name": style.text(self._meaning(kind)),
                    "legendgroup": kind,
                    "showlegend": kind not in self.key,
                }
                shown = {"mode": "markers", "marker": marker, "hovertext": hover, "hoverinfo": "text"}
                self.data.append(on | {"x": x, "y": y, "cliponaxis": False} | shown | entry)
                self.key[kind] = self._meaning(kind)
        return labels

    def _links(self, group: Group) -> list[tuple[object, object]]:
        """Each carrier's line along their row, with an upright one for each contact."""
        after: dict[int, list[int]] = {}
        for at in (at for row in group.rows.values() for at in row):
            if (before := self.subject.chains.hops[at].before) is not None:
                after.setdefault(before, []).append(at)
        line: list[tuple[object, object]] = []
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

    def _step(self, at: int, group: Group, view: Window) -> int:
        """A member stands at its outermost contact, else at its own date, or at the start of its stay by then."""
        hops = self.subject.chains.hops
        if (step := hops[at].step) is not None:
            return step
        steps = [step for row in group.rows.values() for i in row if (step := hops[i].step) is not None]
        if steps:
            return max(steps) if self._backward else min(steps)
        date = max(self._steps(group), default=view[self._backward])
        begun = [stay.first for stay in self.ward.stays.get(hops[at].node, ()) if stay.first <= date]
        return max([*begun, view[0]]) if begun else date

    def _kind(self, at: int, case: int | None) -> str:
        if self.subject.chains.hops[at].before is None:
            return "member"
        return "relay" if case is None else "target" if self.subject.roster.covered[case] else "late"

    def _meaning(self, kind: str) -> str:
        return {
            "member": "Sentinel" if self._backward else "Possible source",
            "target": "Last chance to pass it on"
            if self._backward
            else f"{capital(self.subject.target.one)} first exposed",
            "relay": "Carries it onward",
            "late": "Exposed after their deadline",
            "deadline": "Deadline",
        }[kind]

    def _hover(self, at: int, time: Time) -> str:
        names, hops = self.subject.names, self.subject.chains.hops
        member, node, before, step = hops[at]
        if before is None or step is None:
            return f"<b>{style.text(self.subject.member(member))}</b><br>{self._meaning('member').lower()}"
        other, way, place = hops[before].node, "to" if self._backward else "from", ""
        if (
            shared := self.ward.together(*((node, other) if self._backward else (other, node)), step)
        ) is not None:
            self.where[at] = names.place(shared)
            place = f", in {style.text(self.where[at])}"
        return (
            f"<b>{style.text(names[node])}</b><br>{way} {style.text(names[other])}{place}<br>{written(time)}"
        )
