"""What kind of temporal graph some contacts make."""

from dataclasses import dataclass, fields
from typing import Any

from ..errors import counted
from ..questions.result import Result


@dataclass(frozen=True, kw_only=True)
class Info(Result):
    """The contacts in the window, in the paper's terms.

    - ``contacts`` counts distinct rows, and ``edges`` the pairs that ever meet: the footprint.
    - ``lifetime`` counts the times at which there is a contact, from ``first`` to ``last``.
    - ``components`` are those of the footprint, whatever the direction. An isolated node is one.
    - ``simple``: no pair meets at two times. ``proper``: nobody has two contacts at once. ``happy``: both.
    - ``treewidth_bound`` is an upper bound, and can be far above the treewidth of a large graph.
    - ``method`` is what ``solve`` would use under the same options.

    ``edges``, ``max_degree`` and ``simple`` are None when visits overlap too often to list the pairs.
    """

    nodes: int
    isolated: int
    contacts: int
    directed: bool
    lifetime: int
    first: Any
    last: Any
    edges: int | None
    max_degree: int | None
    components: int
    largest_component: int
    simple: bool | None
    proper: bool
    happy: bool
    forest: bool
    treewidth_bound: int
    method: str

    def summary(self) -> str:
        contacts = counted(self.contacts, "directed contact" if self.directed else "contact")
        period = f", from {self.first} to {self.last}" if self.lifetime else ""
        pairs = "Too many pairs to list"
        if self.edges is not None:
            pairs = f"{counted(self.edges, 'pair')}, at most {self.max_degree:,} for one node"
        simple = "yes, each pair meets at one time" if self.simple else "no, some pair meets at several times"
        rows = {
            "Lifetime": counted(self.lifetime, "time") + f" with a contact{period}",
            "Footprint": pairs,
            "Components": f"{self.components:,}, the largest with {counted(self.largest_component, 'node')}",
            "Simple": "unknown" if self.simple is None else simple,
            "Proper": "yes, nobody has two contacts at once"
            if self.proper
            else "no, somebody has two contacts at once",
            "Happy": "yes, simple and proper" if self.happy else "no",
            "Forest": "yes, the footprint has no cycle" if self.forest else "no",
            "Treewidth": f"at most {self.treewidth_bound:,}",
            "Method": f"{self.method}, under --method auto",
        }
        head = f"{counted(self.nodes, 'node')} ({self.isolated:,} isolated) and {contacts}."
        return "\n".join([head, *(f"{name + ':':<12}{text}" for name, text in rows.items())])

    def to_json(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def _columns(self) -> dict[str, list[Any]]:
        return {name: [value] for name, value in self.to_json().items()}

    def _preview(self) -> dict[str, list[Any]]:
        return {}
