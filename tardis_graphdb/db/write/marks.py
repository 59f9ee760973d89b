"""What a result wants to see in the database, by node position. Nothing here talks to Neo4j."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ...errors import counted
from ...graph.axis import TimeAxis
from ...graph.timeline import distinct
from ...options.values import NodeId
from ..model import Model
from ..names import quoted, readable
from ..records import Record
from ..times import stored_type, to_numbers


@dataclass(frozen=True)
class Property:
    """``cells(rows, ids)`` gives the values that travel, given each node's id as the database has it.

    ``cypher`` turns one of them into the property. A cell of None leaves the node without it.
    """

    cells: Callable[[np.ndarray, list[NodeId]], Sequence[object]]
    cypher: Callable[[str], str] = str

    @classmethod
    def plain(cls, values: np.ndarray | Sequence[object]) -> Self:
        """Numbers, text or lists as they are."""
        if isinstance(values, np.ndarray):
            return cls(lambda rows, _: values[rows].tolist())
        return cls(lambda rows, _: [values[row] for row in rows.tolist()])

    @classmethod
    def nodes(cls, positions: np.ndarray) -> Self:
        """The ids of other nodes, where -1 is none."""
        return cls(lambda rows, ids: [None if node < 0 else ids[node] for node in positions[rows].tolist()])

    @classmethod
    def times(cls, ticks: np.ndarray, known: np.ndarray, axis: TimeAxis) -> Self:
        """Times of the data's own type. ``ticks`` has one for each row that is ``known``."""
        numbers = np.full(len(known), None)
        numbers[known] = to_numbers(ticks, axis)
        time = stored_type(axis).value
        return cls(
            lambda rows, _: numbers[rows].tolist(),
            lambda cell: f"CASE WHEN {cell} IS NOT NULL THEN {time(cell)} END",
        )


@dataclass(frozen=True)
class Links:
    """Relationships of one type that a result makes, from ``sources`` to ``targets``, each with one number."""

    type: str
    sources: np.ndarray
    targets: np.ndarray
    name: str
    values: np.ndarray


@dataclass(frozen=True)
class Cases:
    """Nodes, each with a strain or None. A node may be there once for each strain."""

    nodes: np.ndarray
    strains: list[str | None]


@dataclass(frozen=True)
class Explanation:
    """Whom a set holds and must reach. ``reached_by(sources)`` masks the ``cases`` that other sources reach."""

    introductions: Cases
    cases: Cases
    reached_by: Callable[[Cases], np.ndarray]


@dataclass(frozen=True, kw_only=True)
class Marks:
    """``properties`` line up with ``described``. ``facts`` and ``options`` go on the run.

    ``pulled`` says that every id was once read from a node of the model, but perhaps for those ``tested`` in
    a table. ``slots`` go on the relationships that join each pair.
    """

    label: str
    part: str
    model: Model
    ids: list[NodeId]
    pulled: bool
    timezone: str
    options: Record
    facts: Record
    tested: Sequence[NodeId] = ()
    labels: dict[str, np.ndarray] = field(default_factory=dict)
    described: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    properties: dict[str, Property] = field(default_factory=dict)
    slot_property: str | None = None
    slots: dict[tuple[int, int], int] = field(default_factory=dict)
    links: Links | None = None
    explanation: Explanation | None = None

    def __post_init__(self) -> None:
        for name in (self.label, *self.labels, *self.properties):
            quoted(name)

    def prefixed(self, columns: dict[str, Property]) -> dict[str, Property]:
        """Columns under the names that they have beside this label."""
        return {f"{self.label.lower()}_{name}": column for name, column in columns.items()}

    def names(self) -> Record:
        """The names that these marks take, in the form of a run."""
        slotted = self.slot_property is not None
        return {
            "label": self.label,
            "labels": list(self.labels),
            "properties": list(self.properties),
            "node_labels": list(self.model.node_labels),
            "relationship_properties": [self.slot_property] * slotted,
            "relationship_types": [*self.model.relationships, *self.model.standing_types] * slotted,
            "relationships": [] if self.links is None else [self.links.type],
        }

    def positions(self) -> np.ndarray:
        """Every node that is written to, or that the run lists."""
        paired = np.array(list(self.slots), np.int64).ravel()
        linked = () if self.links is None else (self.links.sources, self.links.targets)
        cases = () if self.explanation is None else (self.explanation.cases.nodes,)
        return distinct(np.concatenate([self.described, paired, *linked, *cases, *self.labels.values()]))

    def summary(self) -> str:
        """What is written, to follow the word "Wrote"."""
        labels = list(self.labels.items())
        parts = [f":{readable(label)} on {counted(len(nodes), 'node')}" for label, nodes in labels[:1]]
        if labels[1:]:
            parts.append(f"{counted(len(labels) - 1, 'reach label')} such as :{readable(labels[1][0])}")
        if self.properties:
            names = ", ".join(map(readable, self.properties))
            parts.append(f"{names} on {counted(len(self.described), 'node')}")
        if self.slot_property is not None:
            pairs = counted(len(self.slots), "pair")
            parts.append(f"{readable(self.slot_property)} on the relationships of {pairs}")
        if self.links is not None:
            parts.append(counted(len(self.links.values), f"{readable(self.links.type)} relationship"))
        return "; ".join(parts)
