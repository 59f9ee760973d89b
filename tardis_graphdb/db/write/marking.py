"""What each kind of result writes. A new question adds one function, and its row in ``_MARKERS``."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.problem import Problem
from ...graph.timeline import distinct
from ...options.analysis import Analysis
from ...options.spelling import command_named, named
from ...options.values import NodeId
from ...questions.infer import Inference
from ...questions.maxmin import Timetable
from ...questions.reach import Reach, ReachSizes
from ...questions.result import Result
from ...questions.solve import Solution
from ..model import STORED, Model
from ..records import Record
from .inference import inference_marks
from .marks import Marks, Property
from .solution import solution_marks

FindModel = Callable[[Analysis], Model]
"""Where the nodes are for a result that was not pulled."""

_FACTS = (
    *("size", "optimal", "lower_bound", "upper_bound", "reached", "targets", "nodes", "isolated"),
    *("contacts", "method", "cost", "enough", "value", "variant", "lifetime", "warnings"),
)


def marks_of(result: Result, analysis: Analysis, find_model: FindModel) -> Marks:
    """The marks of a result. ``analysis`` says where to write; what was asked is taken from the result."""
    marker = next((marker for kind, marker in _MARKERS.items() if isinstance(result, kind)), None)
    if marker is None:
        writers = ", ".join(map(command_named, ("solve", "reach", "infer")))
        raise InputError(
            f"A {type(result).__name__} cannot be written. Write a result of {writers} or "
            f"{command_named('maxmin')}."
        )
    if analysis.reach_labels and not isinstance(result, Solution):
        raise InputError(f"{named('reach_labels', True)} only applies to the members of solve. Leave it out.")
    marks = marker(result, analysis, find_model)
    facts = {name: getattr(result, name, None) for name in _FACTS} | marks.facts
    plain = {name: fact.item() if isinstance(fact, np.generic) else fact for name, fact in facts.items()}
    return replace(marks, facts=plain)


def _unmarked(problem: Problem, analysis: Analysis, find_model: FindModel) -> Marks:
    """What every answer to a problem has in common: where it goes, and what was asked."""
    graph, directed = problem.graph, problem.timeline.rule.directed
    given = problem.analysis.given() | analysis.given() | {"command": problem.analysis.command}
    tables = {name: table for name in ("tests", "distances") if (table := getattr(graph, name)) is not None}
    given |= {name: f":{table.label}" for name, table in tables.items() if table.label is not None}
    analysis = Analysis.from_options(given | {"directed": directed or given.get("directed")})
    model = _model(graph.origin, analysis, find_model)
    shares_places = graph.places is not None and model.event_label is None
    return Marks(
        label=analysis.written_label,
        part=analysis.command,
        model=replace(model, visits=model.visits or shares_places),
        ids=graph.ids,
        pulled=model == graph.origin and model.query is None,
        tested=graph.tests.tested if graph.origin and graph.tests and graph.tests.label is None else (),
        timezone=graph.axis.timezone,
        options=_options(analysis, model, graph.axis.timezone),
        facts={"command": analysis.command, "directed": directed, "laboratory": list(tables) or None},
    )


def _model(origin: object, analysis: Analysis, find_model: FindModel) -> Model:
    """The model of the pull, but for the names that are given. An analysis that says ``write`` made that pull."""
    if not isinstance(origin, Model):
        return find_model(analysis)
    if analysis.write:
        return origin
    return replace(origin, **{name: value for name, value in analysis.given().items() if name in STORED})


def _options(analysis: Analysis, model: Model, timezone: str) -> Record:
    """The options that repeat the run, including those that went to the pull."""
    pulled: Record = model.options() | {"where": tuple(dict.fromkeys(model.where + analysis.where))}
    zone = analysis.timezone or (None if timezone == "UTC" else timezone)
    return replace(analysis, **pulled, timezone=zone, write=False).record()


def _solution(result: Solution, analysis: Analysis, find_model: FindModel) -> Marks:
    marks = _unmarked(result.workings.problem, analysis, find_model)
    return solution_marks(result, marks, reach_labels=analysis.reach_labels)


def _inference(result: Inference, analysis: Analysis, find_model: FindModel) -> Marks:
    return inference_marks(result, _unmarked(result.workings.problem, analysis, find_model))


def _reach(result: Reach, analysis: Analysis, find_model: FindModel) -> Marks:
    """Under the default label each set has a name of its own. A given label is the set's name."""
    spread, label = result.workings, analysis.label
    marks = _unmarked(spread.problem, analysis, find_model)
    if label is None or label == "TaRDiS":
        label = f"{'Reaches' if spread.backward else 'ReachedFrom'}_{result.node}"
    facts = marks.facts | {"reached": len(result)}
    return replace(marks, part=f"set {label}", labels={label: distinct(spread.trace.nodes)}, facts=facts)


def _sizes(result: ReachSizes, analysis: Analysis, find_model: FindModel) -> Marks:
    marks = _unmarked(result.workings, analysis, find_model)
    columns = {"reach": list(result.values()), "reached_by": list(result.reached_by.values())}
    return replace(
        marks,
        described=np.flatnonzero(result.workings.present),
        properties=marks.prefixed({name: Property.plain(cells) for name, cells in columns.items()}),
        facts=marks.facts | {"nodes": len(result)},
    )


def _timetable(result: Timetable, analysis: Analysis, find_model: FindModel) -> Marks:
    analysis = replace(analysis, command="maxmin", lifetime=result.lifetime, variant=result.variant)
    model = _model(result.workings, analysis, find_model)
    if indirect := [
        name for name in ("visits", "event_label", "place_label", "query") if getattr(model, name)
    ]:
        raise InputError(
            f"A timetable is written on each pair's relationships, and with {named(indirect[0])} there are "
            "none to write on. Save its table instead."
        )
    position: dict[NodeId, int] = {}
    slots = {
        (position.setdefault(u, len(position)), position.setdefault(v, len(position))): int(slot)
        for u, v, slot in result.times
    }
    return Marks(
        label=analysis.written_label,
        part="maxmin",
        model=model,
        ids=list(position),
        pulled=model == result.workings,
        timezone="UTC",
        options=_options(analysis, model, "UTC"),
        facts={"command": "maxmin"},
        slot_property=f"{analysis.written_label.lower()}_slot",
        slots=slots,
    )


_MARKERS: dict[type[Result], Callable[[Any, Analysis, FindModel], Marks]] = {
    Solution: _solution,
    Inference: _inference,
    Reach: _reach,
    ReachSizes: _sizes,
    Timetable: _timetable,
}
