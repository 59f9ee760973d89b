"""What the figures share. They are Plotly's plain dicts, which cost nothing to build."""

from datetime import date, datetime
from html import escape
from typing import Any

from ..graph.problem import Problem
from ..options.values import Time
from .names import length

Spec = dict[str, Any]

INK, MUTED, GRID, BAND = "#1b2733", "#566573", "#e3e8ed", "#f5f7fa"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5e3c99", "#8c6d1f")
"""Okabe and Ito's, which colour-blind readers can tell apart, and two dark ones."""
OTHERS, POSITIVE, PROBABLE = "#8795a3", "#b3122b", "#6a4c93"
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"


def text(value: str, most: int = 80) -> str:
    """Text that Plotly shows as it is, though it reads some HTML, and TeX in a notebook.

    >>> text("<b>$1"), text("abcdefghij", 5)
    ('&lt;b&gt;&#36;1', 'ab…ij')
    """
    if len(value) > most:
        value = f"{value[: most // 2]}…{value[-((most - 1) // 2) :]}"
    return escape(value, quote=False).replace("$", "&#36;")


def layout(title: str, height: int, **more: object) -> Spec:
    return {
        "title": {"text": title, "x": 0, "xref": "paper"},
        "height": height,
        "font": {"family": FONT, "size": 12, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "white",
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"family": FONT, "color": INK}},
        "hovermode": "closest",
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    } | more


def axis(title: str = "", **more: object) -> Spec:
    return {
        "title": {"text": title, "font": {"size": 12, "color": MUTED}, "standoff": 8},
        "gridcolor": GRID,
        "zeroline": False,
        "tickfont": {"color": MUTED},
        "automargin": True,
        "fixedrange": True,
    } | more


def time_axis(problem: Problem, first: Time, last: Time, **more: object) -> Spec:
    """An axis for times from ``first`` to ``last``, with no ticks between whole numbers or days."""
    if not isinstance(first, date):
        whole: Spec = {"dtick": 1} if isinstance(first, int) and length(first, last) < 6 else {}
        title = f"Time ({problem.clock.unit})" if problem.clock.unit else "Time"
        return axis(title, type="linear", exponentformat="none", separatethousands=True, **whole) | more
    days: Spec = (
        {"dtick": 86_400_000}
        if not isinstance(first, datetime) and length(first, last) < 6 * 86_400_000
        else {}
    )
    formats = [
        {"dtickrange": [None, 59_999], "value": "%H:%M:%S\n%-d %b"},
        {"dtickrange": [60_000, 86_399_999], "value": "%H:%M\n%-d %b"},
        {"dtickrange": [86_400_000, 27 * 86_400_000], "value": "%-d %b\n%Y"},
    ]
    return axis(type="date", tickformatstops=formats, **days) | more
