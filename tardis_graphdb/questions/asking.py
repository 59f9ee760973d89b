"""From a graph and an analysis to a result. The command line, Python, jobs and procedures all come through here."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from ..errors import InputError, collected
from ..graph.arrays import with_nodes
from ..graph.bystanders import with_cases
from ..graph.stays import with_transfers
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.evidence import stored_under
from ..options.spelling import named
from ..partitions.scan import Scan


def ask(graph: TemporalGraph | Scan, analysis: Analysis) -> Any:
    """The result of the question that the analysis names, with the warnings of reading and of answering."""
    if isinstance(graph, Scan):
        from ..partitions.answering import answered

        return answered(graph, analysis, ask)
    require_graph(graph)
    with collected() as said:
        analysis.warn_of_idle_options()
        graph = with_cases(graph, analysis)
        graph = with_laboratory(with_transfers(graph) if analysis.transfers else graph, analysis)
        result = import_module(f"{__package__}.{analysis.command}").answer(graph, analysis)
    return replace(result, warnings=list(dict.fromkeys([*graph.warnings, *said])))


def with_laboratory(graph: TemporalGraph, analysis: Analysis) -> TemporalGraph:
    """The graph with the tests and distances that the analysis names. A tested node needs no contact."""
    for option, held in (("tests", graph.tests), ("distances", graph.distances)):
        source = getattr(analysis, option)
        if (label := stored_under(source)) is not None:
            if held is None or held.label != label:
                raise InputError(
                    f"{named(option, source)} names something in Neo4j, which this graph was not read with. Give a "
                    "table, or read the contacts from Neo4j with the same option."
                )
        elif source is not None:
            from ..files import laboratory

            read = laboratory.read_tests if option == "tests" else laboratory.read_distances
            table: Any = read(source, analysis, graph)
            graph = with_nodes(replace(graph, **{option: table}), table.tested if option == "tests" else ())
    return graph


def require_graph(graph: object) -> None:
    if not isinstance(graph, TemporalGraph):
        raise InputError(
            f"Expected a TemporalGraph, not {type(graph).__name__}. Build one with "
            "TemporalGraph.from_contacts, TemporalGraph.from_networkx or tg.read. "
            "For Parquet files too large to read, use tg.scan."
        )
