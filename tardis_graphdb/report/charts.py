"""The smaller figures. Here are the share reached over time, what each member adds, and the sliding windows."""

from itertools import accumulate

import numpy as np

from ..errors import counted
from . import style
from .curve import curve
from .names import capital, plotted, times, written
from .probable import distribution
from .style import Spec
from .subject import Subject
from .variants import variants

_MOST_POINTS = 1_000


def charts(subject: Subject) -> dict[str, Spec]:
    """Those that have something to show, by name."""
    drawn = {"epidemic_curve": curve, "reached": _reached, "gains": _gains, "windows": _windows}
    drawn |= {"vary": variants, "infer": distribution}
    return {name: figure for name, draw in drawn.items() if (figure := draw(subject)) is not None}


def _reached(subject: Subject) -> Spec | None:
    problem, spread = subject.problem, subject.solution.workings.spread
    trace, timeline = spread.trace, problem.timeline
    if not (trace.via >= 0).any() or not subject.solution.targets:
        return None
    ends = [timeline.start[0], (timeline.start if timeline.end is None else timeline.end).max()]
    cases = subject.roster.entries[subject.roster.covered]
    curves = [
        (subject.target.many, subject.solution.workings.by_strain.trace.take(cases), subject.solution.targets)
    ]
    if (problem.present & ~problem.targets).any():
        curves.append((f"{subject.node.many} in all", trace, problem.nodes))
    sign, data = -1 if spread.backward else 1, []
    for (noun, found, total), colour, dash in zip(
        curves, (style.COLOURS[0], style.MUTED), ("solid", "dot"), strict=False
    ):
        arrivals = np.sort(found.arrival[found.via >= 0])
        steps = np.unique(np.concatenate([arrivals, sign * np.array(ends)]))
        steps = steps[np.unique(np.linspace(0, len(steps) - 1, _MOST_POINTS).round().astype(int))]
        so_far = (np.searchsorted(arrivals, steps, "right") + (found.via < 0).sum()).tolist()
        when = times(problem, sign * steps)
        data.append(
            {
                "type": "scatter",
                "name": style.text(capital(noun)),
                "x": [plotted(time) for time in when],
                "y": [count / total for count in so_far],
                "hovertext": [
                    f"{written(time)}<br><b>{count:,}</b> of {total:,} {style.text(noun)}"
                    for time, count in zip(when, so_far, strict=True)
                ],
                "hoverinfo": "text",
                "mode": "lines" if len(steps) > 1 else "markers",
                "line": {"shape": "hv", "color": colour, "width": 2, "dash": dash},
            }
        )
    data[0] |= {"fill": "tozeroy", "fillcolor": "rgba(0,114,178,0.08)"}
    title = "Who could still reach a sentinel" if spread.backward else "How fast it could have spread"
    axes = {
        "xaxis": style.time_axis(problem, *times(problem, ends)),
        "yaxis": style.axis(range=[0, 1.03], tickformat=".0%", dtick=0.25),
    }
    return {"data": data, "layout": style.layout(title, 320, showlegend=len(data) > 1, hovermode="x", **axes)}


def _gains(subject: Subject) -> Spec | None:
    solution = subject.solution
    if not (solution.size and solution.targets):
        return None
    labels = [style.text(subject.member(member), 28) for member, _ in subject.gains]
    adds = [gain for _, gain in subject.gains]
    colours = [subject.colours.get(member, style.OTHERS) for member, _ in subject.gains]
    if rest := solution.size - len(adds):
        labels.append(f"<i>{counted(rest, 'other')}</i>")
        adds.append(solution.reached - sum(adds))
        colours.append(style.OTHERS)
    totals = list(accumulate(adds))
    before = [total - gain for total, gain in zip(totals, adds, strict=True)]
    bar = {"type": "bar", "orientation": "h", "y": list(range(len(adds))), "width": 0.7}
    data = [
        bar | {"name": "Already", "x": before, "marker": {"color": style.GRID}, "hoverinfo": "skip"},
        bar
        | {
            "name": "Added",
            "x": adds,
            "marker": {"color": colours},
            "text": [f"+{gain:,}" for gain in adds],
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
            "hovertext": [
                f"{label} adds {gain:,}<br>{style.text(subject.share(total))} so far"
                for label, gain, total in zip(labels, adds, totals, strict=True)
            ],
            "hoverinfo": "text",
        },
    ]
    title = f"{style.text(capital(subject.target.many))} {'watched over' if subject.analysis.sentinels else 'reached'}"
    whole = {"dtick": 1} if solution.targets < 6 else {}
    layout = style.layout(
        f"What each further {subject.role} adds",
        min(320, 80 + 44 * len(adds)),
        barmode="stack",
        margin={"l": 8, "r": 24 + 8 * len(f"{max(adds):,}"), "t": 8, "b": 8},
        xaxis=style.axis(
            f"{title}, of {solution.targets:,}", range=[0, solution.targets], tickformat=",d", **whole
        ),
        yaxis=style.axis(
            tickvals=bar["y"], ticktext=labels, autorange="reversed", showgrid=False, ticklabelstandoff=6
        ),
    )
    return {"data": data, "layout": layout}


def _windows(subject: Subject) -> Spec | None:
    if subject.windows is None or not subject.windows.windows:
        return None
    windows, analysis = subject.windows.windows, subject.analysis
    if analysis.budget is not None:
        title, unit = (
            "The most that could be covered in each period",
            style.text(capital(subject.target.many)),
        )
    elif analysis.cost is not None:
        title, unit = "The size of the cheapest set in each period", f"{subject.role.capitalize()}s"
    else:
        unit = "Sentinels" if analysis.sentinels else "Introductions"
        title = f"The fewest {unit.lower()} in each period"
    values = [window.size if analysis.budget is None else window.reached for window in windows]
    x = [plotted(window.since) for window in windows]
    found = {
        "type": "scatter",
        "name": unit,
        "x": x,
        "y": values,
        "mode": "lines+markers",
        "line": {"color": style.COLOURS[0], "width": 2},
        "marker": {
            "size": 8 if len(windows) < 100 else 4,
            "color": [style.COLOURS[0] if window.optimal else "white" for window in windows],
            "line": {"color": style.COLOURS[0], "width": 1.5},
        },
        "cliponaxis": False,
        "hovertext": [
            f"{written(window.since)} to {written(window.until)}<br>{unit}: <b>{value or 0:,}</b>"
            + " (not proven)" * (not window.optimal)
            for window, value in zip(windows, values, strict=True)
        ],
        "hoverinfo": "text",
    }
    data = [found]
    if (
        analysis.budget is None
        and subject.target == subject.node
        and any(window.isolated for window in windows)
    ):
        name = f"{style.text(capital(subject.node.many))} with no contact"
        lonely = {"type": "scatter", "name": name, "mode": "lines", "hoverinfo": "name+y"}
        line = {"color": style.MUTED, "width": 1.5, "dash": "dot"}
        data.append(lonely | {"x": x, "y": [window.isolated for window in windows], "line": line})
    across = style.time_axis(subject.problem, windows[0].since, windows[-1].since)
    across["title"]["text"] = "Start of the period"
    whole = {"dtick": 1} if max(value or 0 for value in values) < 6 else {}
    up = style.axis(unit, rangemode="tozero", tickformat=",d", **whole)
    return {
        "data": data,
        "layout": style.layout(title, 300, showlegend=len(data) > 1, xaxis=across, yaxis=up),
    }
