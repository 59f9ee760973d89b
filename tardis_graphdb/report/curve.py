"""The epidemic curve: cases by their dates, coloured by the introduction that could have reached them first."""

import math
from collections import Counter
from datetime import date, datetime, timedelta
from itertools import count
from typing import NamedTuple

import numpy as np

from ..errors import counted
from ..graph.axis import FOREVER
from ..options.values import Time
from . import style
from .names import later, length, plotted, times, written
from .style import Spec
from .subject import Subject

_MOST_BARS = 70
_MOST_BOXES = 300
"""Up to this many cases each have a box of their own."""
_OTHERS, _MISSED = -1, -2


class Period(NamedTuple):
    """One bar: where it starts and ends on the axis, and in words."""

    start: Time
    end: Time
    words: str


def dated(subject: Subject) -> np.ndarray:
    """The cases that have a date to show."""
    return np.flatnonzero(subject.roster.dates < FOREVER)


def dated_by(subject: Subject) -> str:
    """Which of a case's times is its date."""
    analysis, shown = subject.analysis, not subject.pseudonyms
    kinds = ["first positive test"] * (subject.problem.graph.tests is not None)
    kinds += ["onset"] * (shown and analysis.onset is not None)
    if shown and analysis.deadline is not None:
        kinds.append(f"deadline ({analysis.deadline})" if isinstance(analysis.deadline, str) else "deadline")
    return f"their {', or else '.join(kinds)}"


def curve(subject: Subject) -> Spec | None:
    roster, cases = subject.roster, dated(subject)
    if not len(cases) or subject.analysis.sentinels:
        return None
    cases = cases[np.argsort(subject.names.rank[roster.case_nodes[cases]], kind="stable")]
    steps, which = np.unique(roster.dates[cases], return_inverse=True)
    values = times(subject.problem, steps)
    unit, periods = _periods(values)
    series: dict[int, list[tuple[Period, int]]] = {one: [] for one in (*subject.colours, _OTHERS, _MISSED)}
    for case, at in zip(cases.tolist(), which.tolist(), strict=True):
        member = int(roster.origins[roster.entries[case]]) if roster.covered[case] else _MISSED
        series[member if member in series else _OTHERS].append((periods[at], case))
    data = [_bars(subject, member, own, len(cases) <= _MOST_BOXES) for member, own in series.items() if own]
    highest = max(Counter(periods[at] for at in which.tolist()).values())
    first, last = periods[0], periods[-1]
    bar = length(first.start, first.end)
    margin = bar * max(1, (12 - length(first.start, last.end) // bar) // 2)
    across = style.time_axis(
        subject.problem,
        values[0],
        values[-1],
        range=[plotted(later(first.start, -margin)), plotted(later(last.end, margin))],
    )
    across |= {"showgrid": False, "ticks": "outside", "tickcolor": style.OTHERS}
    up = style.axis(f"Cases {unit}", tickformat=",d", **({"dtick": 1} if highest < 8 else {}))
    height = min(300, 110 + 30 * highest)
    return {
        "data": data,
        "layout": style.layout("Epidemic curve", height, barmode="stack", xaxis=across, yaxis=up),
    }


def _bars(subject: Subject, member: int, cases: list[tuple[Period, int]], boxes: bool) -> Spec:
    rest = counted(
        len(subject.roster.nodes) - len(subject.colours), f"{'other ' * bool(subject.colours)}source"
    )
    name = {_OTHERS: f"From {rest}", _MISSED: "Not reached"}.get(member) or f"From {subject.member(member)}"
    if boxes:
        bars = [(period, 1, f"<b>{style.text(subject.case(case))}</b>") for period, case in cases]
    else:
        totals = Counter(period for period, _ in cases)
        bars = [
            (period, total, f"<b>{counted(total, 'case')}</b>") for period, total in sorted(totals.items())
        ]
    colour = "white" if member == _MISSED else subject.colours.get(member, style.OTHERS)
    return {
        "type": "bar",
        "name": style.text(name, 60),
        "x": [plotted(period.start) for period, _, _ in bars],
        "y": [total for _, total, _ in bars],
        "offset": 0,
        "width": [length(period.start, period.end) for period, _, _ in bars],
        "marker": {
            "color": colour,
            "line": {"color": style.MUTED if member == _MISSED else "white", "width": 1 if boxes else 0.4},
        },
        "hovertext": [f"{words}<br>{period.words}<br>{style.text(name)}" for period, _, words in bars],
        "hoverinfo": "text",
    }


def _periods(values: list[Time]) -> tuple[str, list[Period]]:
    """The length of a bar in words, and the bar of each of some times in order."""
    if not isinstance(values[0], date):
        return _by_numbers([value for value in values if not isinstance(value, date)])
    moments, half = [value for value in values if isinstance(value, date)], timedelta(hours=12)
    days = [datetime(one.year, one.month, one.day) for one in moments]
    span, centred = (days[-1] - days[0]).days, half * (not isinstance(values[0], datetime))
    if span < _MOST_BARS:
        return "a day", [Period(day - centred, day - centred + 2 * half, written(day.date())) for day in days]
    if span < 7 * _MOST_BARS:
        mondays = [day - timedelta(days=day.weekday()) for day in days]
        return "a week", [
            Period(day, day + timedelta(days=7), f"week of {written(day.date())}") for day in mondays
        ]
    if span < 30 * _MOST_BARS:
        firsts = [day.replace(day=1) for day in days]
        nexts = [(first + timedelta(days=31)).replace(day=1) for first in firsts]
        return "a month", [Period(a, b, written(a.date())[2:]) for a, b in zip(firsts, nexts, strict=True)]
    return "a year", [
        Period(datetime(day.year, 1, 1), datetime(day.year, 12, 31), str(day.year)) for day in days
    ]


def _by_numbers(values: list[float]) -> tuple[str, list[Period]]:
    """Bars of a round width: 1, 2 or 5 times a power of ten."""
    span, whole = values[-1] - values[0], isinstance(values[0], int)
    widths = (digit * 10**power for power in count(0 if whole or not span else -12) for digit in (1, 2, 5))
    width = next(width for width in widths if span < width * _MOST_BARS)
    starts = [
        value // width * width if whole else math.floor(round(value / width, 9)) * width for value in values
    ]
    if width == 1 and whole:
        return "a time unit", [Period(start - 0.5, start + 0.5, f"time {start}") for start in starts]
    return f"in {width:,.12g} time units", [
        Period(one, one + width, f"from time {one:.12g}") for one in starts
    ]
