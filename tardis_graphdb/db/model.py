"""Where in a database the contacts are."""

from dataclasses import dataclass
from typing import Any, Self

from ..options.analysis import Analysis
from .names import quoted, readable


@dataclass(frozen=True, kw_only=True)
class Model:
    """The names of one data set. A pulled graph keeps its model in ``origin``."""

    node_label: str = "Person"
    id_property: str = "id"
    relationship: str = "CONTACT"
    time_property: str = "time"
    end_property: str | None = None
    visits: bool = False
    query: str | None = None
    where: tuple[str, ...] = ()

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        return cls.stored({name: getattr(analysis, name) for name in cls.__dataclass_fields__})

    @classmethod
    def stored(cls, record: dict[str, Any]) -> Self:
        """The model that a run's or an import's node describes."""
        return cls(
            **{name: record[name] for name in cls.__dataclass_fields__ if record.get(name) is not None}
        )

    def names(self) -> dict[str, Any]:
        """What :meth:`stored` reads."""
        kept = {name: value for name, value in vars(self).items() if name not in ("query", "where")}
        return {name: value for name, value in kept.items() if value is not None}

    def __post_init__(self) -> None:
        for name in (self.node_label, self.id_property, self.relationship, *self.time_properties):
            quoted(name)

    @property
    def time_properties(self) -> list[str]:
        return [self.time_property] + ([] if self.end_property is None else [self.end_property])

    @property
    def label(self) -> str:
        """The node label, quoted."""
        return quoted(self.node_label)

    @property
    def id(self) -> str:
        """The id property, quoted."""
        return quoted(self.id_property)

    @property
    def type(self) -> str:
        """The relationship type, quoted."""
        return quoted(self.relationship)

    def __str__(self) -> str:
        node = f"(:{readable(self.node_label)})"
        return f"{node}-[:{readable(self.relationship)}]->{'()' if self.visits else node}"
