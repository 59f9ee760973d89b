"""What a result wants to see in the database, by node position. Nothing here talks to Neo4j."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...errors import counted
from ..model import Model
from ..names import quoted, readable
from ..records import Record


@dataclass(frozen=True)
class Property:
    """``cells(rows, ids)`` gives the values that travel, given each node's id as the database has it.

    ``cypher`` turns one of them into the property.
    """

    cells: Callable[[np.ndarray, list[Any]], list[Any]]
    cypher: Callable[[str], str] = str


@dataclass(frozen=True, kw_only=True)
class Marks:
    """``properties`` line up with ``described``. ``facts`` and ``options`` go on the run.

    ``pulled`` says that every id was once read from a node of the model.
    """

    label: str
    part: str
    model: Model
    ids: list[Any]
    pulled: bool
    timezone: str
    options: Record
    facts: Record
    labels: dict[str, np.ndarray] = field(default_factory=dict)
    described: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    properties: dict[str, Property] = field(default_factory=dict)
    slot_property: str | None = None
    slots: dict[tuple[int, int], int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in (self.label, *self.labels, *self.properties):
            quoted(name)

    def names(self) -> Record:
        """The names that these marks take, in the form of a run."""
        slotted = self.slot_property is not None
        return {
            "label": self.label,
            "labels": list(self.labels),
            "properties": list(self.properties),
            "node_labels": [self.model.node_label],
            "relationship_properties": [self.slot_property] * slotted,
            "relationship_types": [self.model.relationship] * slotted,
        }

    def positions(self) -> np.ndarray:
        """Every node that is written to."""
        paired = np.array(list(self.slots), np.int64).ravel()
        return np.unique(np.concatenate([self.described, paired, *self.labels.values()]))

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
        return "; ".join(parts)
