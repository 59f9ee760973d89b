"""The temporal graph: who met whom and when, as it was given."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from ..errors import counted
from . import networks
from .arrays import GraphArrays
from .tuples import Contacts, Population, from_tuples

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TemporalGraph(GraphArrays):
    """Nodes and their timestamped contacts, in memory.

    Build one with :meth:`from_contacts`, :meth:`from_networkx`, ``tg.read`` or ``Database.pull``.

    Attributes:
        ids: The nodes, in the order of their ids as text.
        directed: Whether contacts work one way only, unless a question says otherwise.
    """

    @classmethod
    def from_contacts(
        cls,
        contacts: Contacts,
        nodes: Population = (),
        directed: bool = False,
        *,
        visits: bool = False,
        timezone: str = "UTC",
        skip_bad_rows: bool = False,
    ) -> Self:
        """Build a graph from tuples.

        Args:
            contacts: ``(u, v, time)`` or ``(u, v, start, end)`` tuples, or a frame with just those columns.
                An ``end`` of None means still going on.
            nodes: More nodes, which may have no contact. A mapping gives each node's properties.
            directed: A contact works from ``u`` to ``v`` only.
            visits: ``v`` is a place, and nodes are in contact while their visits to it overlap.
            timezone: The zone of times that have none, and of whole days.
            skip_bad_rows: Go on past rows with a blank id or time, and count them.

        >>> TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], nodes=["z"])
        <TemporalGraph: 4 nodes, 2 contacts, integer times>
        """
        return from_tuples(
            cls,
            contacts,
            nodes,
            directed=directed,
            visits=visits,
            timezone=timezone,
            skip_bad_rows=skip_bad_rows,
        )

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", time: str = "time", end: str | None = None, timezone: str = "UTC"
    ) -> Self:
        """Build a graph from a copy of any NetworkX graph, with its direction, parallel edges and attributes.

        Args:
            graph: Each edge is a contact, or one for each of its times.
            time: The edge attribute that holds a time, or a list of times.
            end: The edge attribute that holds the end of a contact. An edge without it is still going on.
            timezone: The zone of times that have none, and of whole days.

        >>> import networkx as nx
        >>> TemporalGraph.from_networkx(nx.DiGraph([("a", "b", {"time": [1, 5]})]))
        <TemporalGraph: 2 nodes, 2 directed contacts, integer times>
        """
        return networks.from_networkx(cls, graph, time, end, timezone)

    def to_networkx(self, time: str = "time", end: str = "end") -> "nx.Graph":
        """A multigraph with an edge for each contact, and the properties as attributes.

        A graph that came from NetworkX goes back as it came: the same class, keys, attributes and lists of times.
        Visits give a two-sided graph, whose places are the nodes ``("place", id)`` with ``bipartite=1``. Labels
        from Neo4j are in each node's ``labels``. :meth:`from_networkx` reads all of it back.

        Args:
            time: The edge attribute for a contact's time.
            end: The edge attribute for its end.

        >>> list(TemporalGraph.from_contacts([("a", "b", 1)]).to_networkx().edges(data=True))
        [('a', 'b', {'time': 1})]
        """
        return networks.to_networkx(self, time, end)

    def __repr__(self) -> str:
        row = "visit" if self.places is not None else "directed contact" if self.directed else "contact"
        sizes = f"{counted(len(self), 'node')}, {counted(len(self.start), row)}"
        return f"<TemporalGraph: {sizes}, {self.axis.kind} times>"
