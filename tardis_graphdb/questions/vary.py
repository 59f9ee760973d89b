"""How does the minimum depend on a guess? Each combination of values is a question of its own."""

from contextlib import suppress
from dataclasses import dataclass, fields, replace

from ..errors import InputError, UnreachableError, counted, warn
from ..graph.problem import Problem
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.keywords import asks
from ..options.option import storable
from ..options.spelling import named
from ..options.values import Json, NodeId
from ..options.variation import Variations
from ..runtime.machines import workers_for
from ..runtime.progress import task
from ..solvers.minimum import minimum
from ..solvers.timer import Timer
from .asking import ask
from .reasons import dated_outside
from .result import Columns, Result, records, shown


@asks("vary", tolerated=())
def vary(graph: TemporalGraph, over: Variations, *, options: Analysis) -> "Variants":
    """:func:`solve` for each combination of some options' values. They share one ``time_limit``.

    Args:
        graph: The contacts.
        over: The values to try for each option, where None leaves it out; or text such as ``latency=1d,2d``.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], directed=True)
    >>> [(one.options, one.size) for one in vary(g, {"latency": [1, 2]}).variants]
    [({'latency': 1}, 1), ({'latency': 2}, 2)]
    """
    return ask(graph, options)


@dataclass(frozen=True, kw_only=True)
class Variant:
    """The minimum under one combination of values. The other attributes are those of :class:`Solution`.

    Attributes:
        options: The value of each varied option.
        size: The minimum, or None if some target cannot be reached.
    """

    options: dict[str, object]
    size: int | None = None
    optimal: bool | None = None
    lower_bound: float | None = None
    reached: int | None = None
    members: list[NodeId] | None = None


@dataclass(frozen=True)
class Variants(Result):
    """The minimum for each combination of values.

    Attributes:
        variants: One :class:`Variant` each. The last option changes fastest.
    """

    variants: list[Variant]

    def to_json(self) -> Json:
        return records(self._columns())

    def _columns(self) -> Columns:
        varied = {
            name: [_plain(one.options[name]) for one in self.variants] for name in self.variants[0].options
        }
        return varied | {
            item.name: [getattr(one, item.name) for one in self.variants] for item in fields(Variant)[1:]
        }

    def _preview(self) -> Columns:
        columns = self._columns()
        constant = ["lower_bound"] * (columns["lower_bound"] == columns["size"])
        constant += ["reached"] * (len(set(columns["reached"]) - {None}) < 2)
        return {name: cells for name, cells in columns.items() if name not in constant}

    def summary(self) -> str:
        sizes = [one.size for one in self.variants if one.size is not None]
        tried = (
            f"{counted(len(self.variants), 'value')} of {' and '.join(map(shown, self.variants[0].options))}"
        )
        lines = []
        if sizes:
            span = (
                f"stays at {sizes[0]:,}"
                if len(set(sizes)) == 1
                else f"runs from {min(sizes):,} to {max(sizes):,}"
            )
            lines.append(f"Over {tried}, the size {span}.")
        if unanswered := len(self.variants) - len(sizes):
            lines.append(f"For {counted(unanswered, 'value')}, the candidates cannot reach the targets.")
        if unproven := sum(one.optimal is False for one in self.variants):
            lines.append(f"For {counted(unproven, 'value')}, it is not proven. Raise {named('time_limit')}.")
        return "\n".join(lines)


def _plain(value: object) -> object:
    """A value as one cell: a list becomes text."""
    stored = None if value is None else storable(value)
    return ",".join(stored) if isinstance(stored, list) else stored


def answer(graph: TemporalGraph, analysis: Analysis) -> Variants:
    if not analysis.over:
        raise InputError(f"Say what to vary, as in {named('over', 'latency=1d,2d')}.")
    asked, found = analysis.variants(), []
    with (
        Timer(analysis.time_limit) as timer,
        workers_for(analysis) as workers,
        task("Solving for each value", len(asked)) as advance,
    ):
        for index, (values, own) in enumerate(asked):
            variant, problem = Variant(options=values), Problem.of(graph, own)
            if outside := dated_outside(problem):
                warn(outside)
            # A hard value may use twice its share of what is left, and so cannot starve the others.
            with suppress(UnreachableError), Timer(timer.left * min(1, 2 / (len(asked) - index))) as share:
                best = minimum(problem, share, workers)
                variant = replace(
                    variant,
                    size=len(best.members),
                    optimal=best.answer.optimal,
                    lower_bound=best.lower_bound,
                    reached=best.reached,
                    members=problem.ids(best.nodes),
                )
            found.append(variant)
            advance(1)
    return Variants(found)
