"""A page that an infection-control team can read, and its figures for a notebook."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from ..questions.infer import Inference
from ..questions.solve import Solution
from ..questions.vary import Variants
from ..questions.windows import Series
from . import style
from .charts import charts
from .page import destination, save
from .subject import Subject
from .timeline import Timeline

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = ["figures", "write_report"]

_HEADROOM = 70  # pixels for a title and a key, which the page sets in its own text
_KEY_WIDTH = 210


def write_report(
    solution: Solution,
    path: str | os.PathLike[str],
    *,
    pseudonyms: bool = False,
    windows: Series | None = None,
    vary: Variants | None = None,
    infer: Inference | None = None,
    noun: str | None = None,
) -> Path:
    """Write a result of :func:`solve` as one HTML page that works offline, and return the page's full path.

    A failure leaves an older file as it was. If the solution has no ``roles``, they get a few seconds here, and
    what is left is shown as undecided.

    Args:
        solution: A result of :func:`solve`.
        path: The file to write. Its name ends in ``.html``.
        pseudonyms: Replace the ids, strains and places at random, and drop every property and warning. The
            times and the pattern of contacts and tests stay, and may still identify somebody.
        windows: A result of :func:`windows` to add, which should have had the same options.
        vary: A result of :func:`vary` to add, likewise.
        infer: A result of :func:`infer` to add, likewise. The page keeps it apart from what is proven.
        noun: What a node is, such as ``farm``, or with its plural ``ox,oxen``. Default: the last word of the
            nodes' label in Neo4j, else ``person``.

    >>> import tempfile, tardis_graphdb as tg
    >>> solution = tg.solve(tg.TemporalGraph.from_contacts([("a", "b", 1)]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_report(solution, f"{folder}/page.html").name
    'page.html'
    """
    target = destination(path)
    save(
        Subject(solution=solution, pseudonyms=pseudonyms, windows=windows, vary=vary, infer=infer, noun=noun),
        target,
    )
    return target


def figures(
    solution: Solution,
    *,
    pseudonyms: bool = False,
    windows: Series | None = None,
    vary: Variants | None = None,
    infer: Inference | None = None,
    noun: str | None = None,
) -> dict[str, "Figure"]:
    """The report's figures, as Plotly's, by name.

    They are ``timeline`` (the chains, over any stays and tests), ``epidemic_curve``, ``reached``, ``gains``,
    ``windows``, ``vary`` and ``infer``. One that has nothing to show is left out. The timeline draws the chains
    in at most 120 rows, and its title says of whom.

    Args:
        solution: A result of :func:`solve`.
        pseudonyms: As for :func:`write_report`.
        windows: As for :func:`write_report`.
        vary: As for :func:`write_report`.
        infer: As for :func:`write_report`.
        noun: As for :func:`write_report`.

    >>> import tardis_graphdb as tg
    >>> list(figures(tg.solve(tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))))
    ['timeline', 'reached', 'gains']
    """
    from plotly.graph_objects import Figure

    subject = Subject(
        solution=solution, pseudonyms=pseudonyms, windows=windows, vary=vary, infer=infer, noun=noun
    )
    found = {}
    if (timeline := Timeline.of(subject)) is not None:
        figure = found["timeline"] = Figure(timeline.data, timeline.layout)
        figure.update_layout(
            title_text=f"{figure.layout.title.text}: {style.text(subject.share(subject.chains.drawn))}"
        )
    found |= {name: Figure(spec) for name, spec in charts(subject).items()}
    for name in found.keys() & {"timeline", "epidemic_curve"}:
        beside = {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0}
        found[name].update_layout(showlegend=True, legend=beside, margin_r=_KEY_WIDTH)
    for figure in found.values():
        layout = figure.layout
        figure.update_layout(template="none", paper_bgcolor="white", height=layout.height + _HEADROOM)
        figure.update_layout(
            margin_t=layout.margin.t + _HEADROOM, title={"y": 1, "yanchor": "top", "pad": {"t": 12}}
        )
    return found
