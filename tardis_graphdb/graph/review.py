"""What every reader does with the graph that it has built: look it over, and keep the account."""

from dataclasses import replace

from .accounts import Account
from .arrays import G
from .axis import FOREVER
from .ids import mind_ids, mind_lists, mind_stand_ins
from .plausible import mind_strays
from .stays import mind_ends, with_transfers


def reviewed(graph: G, *accounts: Account, transfers: bool = False, end_option: str | None = "end") -> G:
    """The graph with its accounts, after warning of odd ids, times and ends.

    ``end_option`` is the option that names the ends. Without one, they are taken to be as meant.
    """
    name = " and ".join(one.name for one in accounts if one.holds in ("contacts", "visits")) or "the contacts"
    if transfers:
        graph = with_transfers(graph)
    people = [graph.source, graph.target] if graph.places is None else [graph.source]
    for kind, ids, columns in (("node", graph.ids, people), ("place", graph.places or [], [graph.target])):
        mind_ids(ids)
        mind_lists(ids, kind)
        mind_stand_ins(ids, kind, columns)
    mind_strays(graph.start, graph.axis, name[0].upper() + name[1:], lambda row: graph.ids[graph.source[row]])
    if graph.end is not None:
        closed = (graph.end != FOREVER).nonzero()[0]
        mind_strays(
            graph.end[closed],
            graph.axis,
            f"The end in {name}",
            lambda row: graph.ids[graph.source[closed[row]]],
        )
    if end_option:
        mind_ends(graph, name, end_option, transfers=transfers)
    return replace(graph, accounts=(*graph.accounts, *accounts))
