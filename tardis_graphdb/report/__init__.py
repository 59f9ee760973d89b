"""A page that an infection-control team can read, and its figures for a notebook."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..questions.solve import Solution
from ..questions.windows import Series
from .charts import charts
from .page import destination, save
from .subject import Subject
from .timeline import Timeline

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = ["figures", "write_report"]

_HEADROOM = 70  # pixels for a title and a key, which the page sets in its own text


def write_report(
    solution: Solution,
    path: str | os.PathLike[str],
    *,
    pseudonyms: bool = False,
    windows: Series | None = None,
) -> Path:
    """Write a result of :func:`solve` as one HTML page that works offline, and return the page's full path.

    A failure leaves an older file as it was. If the solution has no ``roles``, they get a few seconds here, and
    what is left is shown as undecided.

    Args:
        solution: A result of :func:`solve`.
        path: The file to write. Its name ends in ``.html``.
        pseudonyms: Replace the ids at random, and drop every property. The contacts' times and pattern stay,
            and may still identify somebody.
        windows: A result of :func:`windows` to add, which should have had the same options.

    >>> import tempfile, tardis_graphdb as tg
    >>> solution = tg.solve(tg.TemporalGraph.from_contacts([("a", "b", 1)]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(solution, f"{folder}/page.html").name
    'page.html'
    """
    target = destination(path)
    save(Subject(solution, pseudonyms, windows), target)
    return target


def figures(
    solution: Solution, *, pseudonyms: bool = False, windows: Series | None = None
) -> dict[str, "Figure"]:
    """The report's figures, as Plotly's: ``timeline``, ``reached``, ``gains`` and ``windows``.

    One that has nothing to show is left out. The timeline draws at most 120 rows, and its title says of whom.

    Args:
        solution: A result of :func:`solve`.
        pseudonyms: As for :func:`write_report`.
        windows: As for :func:`write_report`.

    >>> import tardis_graphdb as tg
    >>> list(figures(tg.solve(tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))))
    ['timeline', 'reached', 'gains']
    """
    from plotly.graph_objects import Figure

    subject = Subject(solution, pseudonyms, windows)
    found = {}
    if (timeline := Timeline.of(subject)) is not None:
        figure = found["timeline"] = Figure(timeline.data, timeline.layout)
        under_title = 1 - 38 / (figure.layout.height + _HEADROOM)
        figure.update_layout(
            showlegend=True, legend={"y": under_title, "yref": "container", "yanchor": "top"}
        )
        figure.update_layout(title_text=f"{figure.layout.title.text}: {subject.share(subject.chains.drawn)}")
    found |= {name: Figure(spec) for name, spec in charts(subject).items()}
    for figure in found.values():
        layout = figure.layout
        figure.update_layout(template="none", paper_bgcolor="white", height=layout.height + _HEADROOM)
        figure.update_layout(
            margin_t=layout.margin.t + _HEADROOM, title={"y": 1, "yanchor": "top", "pad": {"t": 12}}
        )
    return found
