"""Where in a database the contacts are."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Self

from ..errors import InputError, counted
from ..options.analysis import Analysis
from ..options.database import NAMES, ModelOptions, join_names, split_names
from ..options.spelling import named
from .names import literal, quoted, readable
from .records import Record

ELEMENT_ID = "elementId()"
"""In place of an id property: nodes that have no unique one go by Neo4j's own id."""

SEVERAL = frozenset(name for name, declared in ModelOptions.options().items() if declared.kind is NAMES)


@dataclass(frozen=True, kw_only=True)
class Model:
    """The names of one data set, in the form of their options. A pulled graph keeps its model in ``origin``.

    ``relationship`` is None if events are joined to people by any type. With a ``query``, the labels and id
    properties are those of the nodes that it returned.

    >>> print(Model(node_label="Patient|Staff", id_property="mrn|badge", relationship="MET"))
    (:Patient|Staff)-[:MET]->(:Patient|Staff)
    """

    node_label: str = "Person"
    id_property: str = "id"
    relationship: str | None = "CONTACT"
    time_property: str = "time"
    end_property: str | None = None
    standing: str | None = None
    event_label: str | None = None
    place_label: str | None = None
    visits: bool = False
    time_format: str | None = None
    query: str | None = None
    where: tuple[str, ...] = ()
    transfers: bool = False

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        """The model that an analysis names, with defaults for what it leaves out."""
        return cls.from_options({name: getattr(analysis, name) for name in FIELDS})

    @classmethod
    def from_options(cls, options: Record) -> Self:
        given = {name: options[name] for name in FIELDS if options.get(name) is not None}
        given["where"] = tuple(given.get("where", ()))
        if "event_label" in given:
            given.setdefault("relationship", None)
        return cls(**given)

    @classmethod
    def stored(cls, record: Record) -> Self:
        """The model that a run's, an import's or a saved model's node describes."""
        return cls.from_options(stored_options(record))

    def names(self) -> Record:
        """What :meth:`stored` reads: a single name as it is, and several as a list."""
        return storable_options({name: getattr(self, name) for name in STORED})

    def options(self) -> Record:
        """Every option of the model, with None for one that has its default."""
        usual = Model.from_options({"event_label": self.event_label})
        values = {name: value for name, value in vars(self).items() if value != getattr(usual, name)}
        return dict.fromkeys(FIELDS) | values | {"event_label": self.event_label, "where": self.where}

    def __post_init__(self) -> None:
        for option in SEVERAL:
            for name in split_names(getattr(self, option)):
                quoted(name)
        holders = "event_label" if self.event_label else "relationship"
        owners = {"id_property": "node_label", "time_property": holders, "end_property": holders}
        for option, owner in owners.items():
            given, wanted = (len(split_names(getattr(self, name))) for name in (option, owner))
            if given not in (0, 1, wanted):
                raise InputError(
                    f"{named(option)} has {counted(given, 'name')}, and {named(owner)} has {wanted}. "
                    "Give one for all, or one for each in the same order."
                )

    @property
    def node_labels(self) -> tuple[str, ...]:
        return tuple(self.id_properties)

    @property
    def id_properties(self) -> dict[str, str]:
        """The id property of each label."""
        return _paired(self.node_label, self.id_property)

    @property
    def relationships(self) -> tuple[str, ...]:
        return _distinct(self.relationship)

    @property
    def standing_types(self) -> tuple[str, ...]:
        return _distinct(self.standing)

    @property
    def event_labels(self) -> tuple[str, ...]:
        return _distinct(self.event_label)

    @property
    def place_labels(self) -> tuple[str, ...]:
        return _distinct(self.place_label)

    @property
    def start_properties(self) -> dict[str, str]:
        """The time property of each event label, or without events of each relationship type."""
        return _paired(self.event_label or self.relationship, self.time_property)

    @property
    def end_properties(self) -> dict[str, str]:
        """As ``start_properties``, or empty. Contacts that do not last, among others that do, end at their time."""
        return _paired(self.event_label or self.relationship, self.end_property) if self.end_property else {}

    @property
    def time_properties(self) -> list[str]:
        return [*_distinct(self.time_property), *_distinct(self.end_property)]

    @property
    def label(self) -> str:
        """The node labels as Cypher, to follow a colon."""
        return any_of(self.node_labels)

    @property
    def type(self) -> str:
        """The relationship types as Cypher, to follow a colon."""
        return any_of(self.relationships) or "%"

    @property
    def id(self) -> str:
        """The id property of a model with one label, quoted."""
        return quoted(self.id_properties[self.node_labels[0]])

    def id_of(self, node: str) -> str:
        """Cypher for the id of a variable's node. With several labels it is ``Label:id``, by the first it has."""
        own = {
            label: f"elementId({node})" if name == ELEMENT_ID else f"{node}.{readable(name)}"
            for label, name in self.id_properties.items()
        }
        if len(own) == 1:
            return own[self.node_labels[0]]
        cases = (
            f"WHEN {node}:{readable(label)} AND trim(toStringOrNull({value})) <> '' "
            f"THEN {literal(label + ':')} + toString({value})"
            for label, value in own.items()
        )
        return f"CASE {' '.join(cases)} END"

    def __str__(self) -> str:
        node, place = (
            f"(:{any_of(labels)})" if labels else "()" for labels in (self.node_labels, self.place_labels)
        )
        link = f"-[:{any_of(self.relationships)}]-" if self.relationships else "--"
        if self.event_labels:
            return f"{node}{link}(:{any_of(self.event_labels)})" + f"--{place}" * bool(self.place_labels)
        return f"{node}{link}>{place if self.visits or self.place_labels else node}"


FIELDS = tuple(field.name for field in fields(Model))
STORED = tuple(name for name in FIELDS if name not in ("query", "where", "transfers"))
"""The properties that :meth:`Model.names` can give."""


def any_of(names: tuple[str, ...]) -> str:
    """Labels or types as Cypher's ``A|B``."""
    return "|".join(map(readable, names))


def one_each(names: Iterable[str]) -> str:
    """The option that gives each label or type its property in turn."""
    names = list(names)
    return join_names(names[:1] if len(set(names)) == 1 else names)


def storable_options(options: Record) -> Record:
    """Options as a node holds them."""
    several = {name: split_names(options[name]) for name in SEVERAL if options.get(name) is not None}
    lists = {name: names[0] if len(names) == 1 else list(names) for name, names in several.items()}
    return {name: value for name, value in options.items() if value is not None} | lists


def stored_options(record: Record) -> Record:
    """A node's properties, with the model's names in the form of options again."""
    held = {name: value for name, value in record.items() if value is not None}
    return held | {
        name: join_names([value] if isinstance(value, str) else value)
        for name, value in held.items()
        if name in SEVERAL
    }


def _distinct(text: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(split_names(text)))


def _paired(owners: str | None, names: str) -> dict[str, str]:
    first, second = split_names(owners), split_names(names)
    return dict(zip(first, second * len(first) if len(second) == 1 else second, strict=True))
