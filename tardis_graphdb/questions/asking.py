"""From a graph and an analysis to a result. The command line, Python, jobs and procedures all come through here."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from ..errors import InputError, collected
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis


def ask(graph: TemporalGraph, analysis: Analysis) -> Any:
    """The result of the question that the analysis names, with the warnings of reading and of answering."""
    require_graph(graph)
    with collected() as said:
        analysis.warn_of_idle_options()
        result = import_module(f"{__package__}.{analysis.command}").answer(graph, analysis)
    return replace(result, warnings=list(dict.fromkeys([*graph.warnings, *said])))


def require_graph(graph: object) -> None:
    if not isinstance(graph, TemporalGraph):
        raise InputError(
            f"Expected a TemporalGraph, not {type(graph).__name__}. Build one with "
            "TemporalGraph.from_contacts, TemporalGraph.from_networkx or tg.read."
        )
