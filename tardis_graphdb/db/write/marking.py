"""What each kind of result writes."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import InputError, LimitError, counted
from ...graph.problem import Problem
from ...options.analysis import Analysis
from ...options.spelling import command_named, named
from ...questions.maxmin import Timetable
from ...questions.reach import Reach, ReachSizes
from ...questions.result import Result
from ...questions.solve import Solution
from ...questions.spread import Spread
from ...questions.workings import member_reach_sets, member_reach_sizes
from ..model import Model
from ..runs import SOLVE
from ..times import stored_type, to_numbers
from ..values import uniform
from .digest import digest
from .marks import Marks, Property

MOST_REACH_LABELS = 1_000
"""Neo4j never forgets the name of a label, so they are not made by the thousand."""
MOST_REACH_LABELLED = 2_000_000

_FACTS = ("size", "optimal", "lower_bound", "upper_bound", "reached", "targets", "nodes", "isolated")
_MORE_FACTS = ("contacts", "method", "cost", "enough", "value", "variant", "lifetime")


def marks_of(result: Result, analysis: Analysis) -> Marks:
    """The marks of a result. ``analysis`` says where to write; what was asked is taken from the result."""
    if not isinstance(result, Solution | Reach | ReachSizes | Timetable):
        raise InputError(
            f"A {type(result).__name__} cannot be written. Write a result of solve, reach, reach_sizes or maxmin."
        )
    if analysis.reach_labels and not isinstance(result, Solution):
        raise InputError(f"{named('reach_labels', True)} only applies to the members of solve. Leave it out.")
    if isinstance(result, Timetable):
        return _timetable(result, analysis)
    problem = result.workings if isinstance(result, ReachSizes) else result.workings.problem
    graph = problem.graph
    given = problem.analysis.given() | analysis.given() | {"command": problem.analysis.command}
    analysis = Analysis.from_options(
        given | {"directed": problem.timeline.rule.directed or given.get("directed")}
    )
    model = _model(graph.origin, analysis)
    marks = Marks(
        label=analysis.written_label,
        part=SOLVE,
        model=replace(model, visits=graph.places is not None),
        ids=graph.ids,
        pulled=model == graph.origin and model.query is None,
        timezone=graph.axis.timezone,
        options=_options(analysis, model, graph.axis.timezone),
        facts={
            "command": analysis.command,
            "warnings": result.warnings,
            "directed": problem.timeline.rule.directed,
        },
    )
    if isinstance(result, Solution):
        return _solution(result, marks, analysis.reach_labels)
    return _reach(result, marks, analysis.label) if isinstance(result, Reach) else _sizes(result, marks)


def _model(origin: Any, analysis: Analysis) -> Model:
    """The model of the pull, but for the names that are given."""
    given = {name: value for name, value in analysis.given().items() if name in Model().names()}
    return replace(origin if isinstance(origin, Model) else Model.of(analysis), **given)


def _options(analysis: Analysis, model: Model, timezone: str) -> dict[str, Any]:
    """The options that repeat the run, including those that went to the pull."""
    usual = vars(Model())
    pulled: dict[str, Any] = {
        name: None if value == usual[name] else value for name, value in vars(model).items()
    }
    pulled |= {"where": tuple(dict.fromkeys(model.where + analysis.where))}
    zone = analysis.timezone or (None if timezone == "UTC" else timezone)
    return replace(analysis, **pulled, timezone=zone, write=False).record()


def _facts(result: Any) -> dict[str, Any]:
    values = {name: getattr(result, name, None) for name in _FACTS + _MORE_FACTS}
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in values.items()}


def _solution(result: Solution, marks: Marks, reach_labels: bool) -> Marks:
    labels = {marks.label: result.workings.chosen}
    if reach_labels:
        _count_reach_labels(result)
        sets = member_reach_sets(result.workings)
        labels |= {f"{marks.label}_{member}": sets[i] for i, member in enumerate(result.members)}
    problem, spread = result.workings.problem, result.workings.spread
    trace = spread.trace
    others = np.flatnonzero(trace.via >= 0)
    kind = stored_type(problem.graph.axis)

    def by_id(positions: np.ndarray) -> Property:
        return Property(lambda rows, ids: [ids[node] for node in positions[others[rows]].tolist()])

    times = _numbers(problem, trace.arrival[others], spread.backward)
    properties = {
        "source": by_id(trace.origin),
        "via": by_id(trace.via),
        "departure" if spread.backward else "arrival": Property(
            lambda rows, _: times[rows].tolist(), kind.value
        ),
    }
    if not trace.nested or problem.analysis.infectious is not None:
        properties |= _chains(spread, others, kind.value)
    facts = marks.facts | _facts(result) | {"digest": digest(problem), "sentinels": spread.backward}
    facts["longest_chain"] = _longest_chain(spread, len(marks.ids))
    if problem.analysis.last is not None and problem.analysis.until is None:
        until = problem.graph.axis.value(problem.window[1])
        facts["until"] = until if problem.graph.axis.numeric else until.isoformat()
    return replace(
        marks,
        labels=labels,
        described=trace.nodes[others],
        properties={f"{marks.label.lower()}_{name}": column for name, column in properties.items()},
        facts=facts,
    )


def _count_reach_labels(result: Solution) -> None:
    way_out = (
        "Nothing was written. Leave it out, as each node names the member that reaches it first anyway; "
        f"or label one member's set by writing the result of {command_named('reach')}."
    )
    if result.size > MOST_REACH_LABELS:
        raise LimitError(
            f"{named('reach_labels', True)} would make {counted(result.size, 'label')}, and the limit is "
            f"{MOST_REACH_LABELS:,}. {way_out}"
        )
    if (
        total := int(member_reach_sizes(result.workings, result.workings.problem.present).sum())
    ) > MOST_REACH_LABELLED:
        raise LimitError(
            f"{named('reach_labels', True)} would put a label on a node {total:,} times, and the limit is "
            f"{MOST_REACH_LABELLED:,}. {way_out}"
        )


def _numbers(problem: Problem, steps: np.ndarray, backward: bool) -> np.ndarray:
    """Steps of a trace as the numbers that travel."""
    return to_numbers(problem.clock.ticks(-steps if backward else steps), problem.clock.axis)


def _chains(spread: Spread, others: np.ndarray, time: Callable[[str], str]) -> dict[str, Property]:
    """Whole walks, in the order of time, for when following ``via`` would not give a valid one."""
    order = -1 if spread.backward else 1

    def nodes(rows: np.ndarray, ids: list[Any]) -> list[Any]:
        walks = (spread.trace.chain(i)[0][::order] for i in others[rows].tolist())
        return [uniform([ids[node] for node in walk]) for walk in walks]

    def times(rows: np.ndarray, _: list[Any]) -> list[Any]:
        walks = [spread.trace.chain(i)[1][::order] for i in others[rows].tolist()]
        steps = np.array([step for walk in walks for step in walk], np.int64)
        numbers = _numbers(spread.problem, steps, spread.backward).tolist()
        return [numbers[first:last] for first, last in pairwise(np.cumsum([0, *map(len, walks)]).tolist())]

    return {
        "chain": Property(nodes),
        "chain_times": Property(times, lambda cell: f"[x IN {cell} | {time('x')}]"),
    }


def _longest_chain(spread: Spread, nodes: int) -> int:
    """The most steps along ``via`` from any node to a member."""
    trace = spread.trace
    ahead, hops = np.arange(nodes), np.zeros(nodes, np.int64)
    followers = trace.nodes[trace.via >= 0]
    ahead[followers], hops[followers] = trace.via[trace.via >= 0], 1
    for _ in range(nodes.bit_length()):
        if not hops[ahead].any():
            break
        hops, ahead = hops + hops[ahead], ahead[ahead]
    return int(hops.max(initial=0))


def _reach(result: Reach, marks: Marks, label: str | None) -> Marks:
    """Under the default label each set has a name of its own. A given label is the set's name."""
    spread = result.workings
    if label in (None, "TaRDiS"):
        label = f"{'Reaches' if spread.backward else 'ReachedFrom'}_{result.node}"
    facts = marks.facts | {"reached": len(spread.trace.nodes)}
    return replace(marks, part=f"set {label}", labels={str(label): spread.trace.nodes}, facts=facts)


def _sizes(result: ReachSizes, marks: Marks) -> Marks:
    def counts(values: Any) -> Property:
        column = np.fromiter(values, np.int64, len(result))
        return Property(lambda rows, _: column[rows].tolist())

    prefix = marks.label.lower()
    return replace(
        marks,
        part="reach",
        described=np.flatnonzero(result.workings.present),
        properties={
            f"{prefix}_reach": counts(result.values()),
            f"{prefix}_reached_by": counts(result.reached_by.values()),
        },
        facts=marks.facts | {"nodes": len(result)},
    )


def _timetable(result: Timetable, analysis: Analysis) -> Marks:
    analysis = replace(analysis, command="maxmin", lifetime=result.lifetime, variant=result.variant)
    origin = result.workings
    model = _model(origin, analysis)
    if model.visits or model.query is not None:
        raise InputError(
            f"A timetable is written on each pair's relationships, and with {named('visits', True)} or "
            f"{named('query')} there are none to write on. Save it with -o FILE."
        )
    position: dict[Any, int] = {}
    slots = {
        (position.setdefault(u, len(position)), position.setdefault(v, len(position))): int(slot)
        for u, v, slot in result.times
    }
    return Marks(
        label=analysis.written_label,
        part="maxmin",
        model=model,
        ids=list(position),
        pulled=model == origin,
        timezone="UTC",
        options=_options(analysis, model, "UTC"),
        facts={"command": "maxmin"} | _facts(result),
        slot_property=f"{analysis.written_label.lower()}_slot",
        slots=slots,
    )
