"""From a graph and an analysis to a result. The command line, jobs and the Python API all come through here."""

from collections.abc import Iterable
from typing import Any

from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..questions.result import Result
from .reach import answer_path, answer_reach, answer_verify
from .solve import answer_solve
from .windows import answer_windows


def answer(graph: TemporalGraph, analysis: Analysis, previous: Iterable[Any] | None = None) -> Result:
    """Run ``analysis.command``. Among equally good sets, ``solve`` keeps to the ``previous`` members."""
    if analysis.command in ("info", "maxmin"):
        from ..theory import answer_info, answer_maxmin

        return (answer_info if analysis.command == "info" else answer_maxmin)(graph, analysis)
    if analysis.command == "windows":
        return answer_windows(graph, analysis)
    problem = Problem.of(graph, analysis)
    if analysis.command == "solve":
        return answer_solve(problem, previous or ())
    return {"verify": answer_verify, "reach": answer_reach, "path": answer_path}[analysis.command](problem)
