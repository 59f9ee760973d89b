"""The functions of the Python API. Keywords are the command line's options, with underscores."""

from collections.abc import Iterable
from typing import Any

from .answers import answer
from .errors import InputError
from .graph.temporal import TemporalGraph
from .options.analysis import Analysis
from .results.reach import Chain, Reach, ReachSizes, Verdict
from .results.series import Series
from .results.solution import Solution


def _ask(
    command: str, graph: TemporalGraph, options: dict[str, Any], previous: Iterable[Any] | None = None
) -> Any:
    return answer(graph, Analysis.in_memory(command, options), previous)


def solve(graph: TemporalGraph, *, previous: Iterable[Any] | None = None, **options: Any) -> Solution:
    """The fewest sources that together reach every target: a minimum TaRDiS (Kutner and Larios-Jones).

    The members are always checked by a sweep. They are a proven minimum if ``optimal``, and then depend
    only on the data and the options. Otherwise ``time_limit`` ran out, and ``lower_bound`` still holds.
    Among equally good sets, as many of the ``previous`` members are kept as possible.

    Path rule: ``strict``, ``directed``, ``since``, ``until``, ``last``, ``active_only``, ``resolution``,
    ``timezone``, ``latency``, ``infectious``, ``time_unit``, ``where``. Cases: ``targets``, ``candidates``,
    ``exclude``, ``deadline``, ``earliest``. Question: ``cost``, ``budget``, ``cover``, ``sentinels``,
    ``at_most``, ``roles``, ``method``, ``time_limit``. Machines: ``threads``, ``scheduler``.

    >>> g = TemporalGraph.from_contacts([("b", "c", 5), ("a", "b", 5)], directed=True)
    >>> solve(g).size, solve(g, strict=False).members
    (2, ['a'])
    """
    return _ask("solve", graph, options, previous)


def verify(graph: TemporalGraph, members: Iterable[Any], **options: Any) -> Verdict:
    """Whether ``members`` together reach every target, and whom they miss. They need not be a minimum.

    >>> verify(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]), ["a"]).missed
    ['c']
    """
    return _ask("verify", graph, options | {"members": members})


def is_tardis(graph: TemporalGraph, members: Iterable[Any], **options: Any) -> bool:
    """Whether ``members`` together reach every target. :func:`verify` also says whom they miss.

    >>> is_tardis(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]), ["c"])
    True
    """
    return verify(graph, members, **options).valid


def reach(graph: TemporalGraph, source: Any = None, *, to: Any = None, **options: Any) -> Reach:
    """Whom ``source`` reaches, with earliest arrivals; or who reaches ``to``, with last departures.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)])
    >>> reach(g, "a"), reach(g, to="a")
    ({'a': None, 'b': 1, 'c': 2}, {'a': None, 'b': 1})
    """
    if source is None and to is None:
        raise InputError("Give a source, or to=. For every node's count, use reach_sizes.")
    return _ask("reach", graph, options | {"from": source, "to": to})


def reach_sizes(graph: TemporalGraph, **options: Any) -> ReachSizes:
    """How many targets each node reaches, itself included. ``.reached_by`` counts the other way.

    >>> reach_sizes(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))
    {'a': 3, 'b': 3, 'c': 2}
    """
    return _ask("reach", graph, options | {"from": None, "to": None})


def path(graph: TemporalGraph, source: Any, target: Any, **options: Any) -> Chain:
    """The chain of contacts that arrives first, or with ``fewest_hops`` the shortest. It is false if none exists.

    Under ``infectious`` it is a walk, and may pass a node twice.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("a", "c", 9)])
    >>> path(g, "a", "c").nodes, path(g, "a", "c", fewest_hops=True).times
    (['a', 'b', 'c'], [9])
    """
    return _ask("path", graph, options | {"from": source, "to": target})


def windows(graph: TemporalGraph, window: Any, step: Any = None, **options: Any) -> Series:
    """:func:`solve` in sliding windows of length ``window``, ``step`` apart. They share one ``time_limit``.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("a", "b", 4)])
    >>> [(w.since, w.until, w.size) for w in windows(g, 2).windows]
    [(1, 2, 1), (3, 4, 2)]
    """
    return _ask("windows", graph, options | {"window": window, "step": step})
