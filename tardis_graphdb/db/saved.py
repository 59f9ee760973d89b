"""What a database says of its own model: the one that was saved, and those that imports recorded.

An option that is given wins over the saved model, that over an import's record, and that over the default.
"""

from dataclasses import dataclass, replace
from typing import Self

from ..errors import InputError, warn
from ..options.analysis import Analysis
from ..options.database import join_names, split_names
from ..options.spelling import named
from .model import FIELDS, Model, one_each, storable_options, stored_options
from .names import is_reserved, is_usable, quoted
from .pages import Tx, run, value
from .records import FORMAT, Record, lock, require_known_format
from .survey import counts, ends
from .times import native

SAVED = (*FIELDS, "directed", "timezone", "time_unit")
"""The options that a saved model can hold."""

_OF_NODES = ("node_label", "id_property", "standing", "timezone")
_OF_CONTACTS = (
    "relationship",
    "time_property",
    "end_property",
    "query",
    "where",
    "transfers",
    "event_label",
    "place_label",
    "visits",
)
_CATALOGUE = """
RETURN COLLECT { CALL db.labels() YIELD label RETURN label },
  COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType },
  COLLECT { MATCH (m:TardisModel) RETURN properties(m) },
  COLLECT { MATCH (i:TardisImport) RETURN properties(i) ORDER BY i.node_label, i.relationship },
  COLLECT { MATCH (r:TardisRun) WHERE r.current RETURN r {.labels, .relationships, .relationship_properties} }
"""


@dataclass(frozen=True)
class Catalogue:
    """A database's own ``labels`` and ``types``, without those of this package, and its records of models.

    ``slots`` are the properties that results put on the contacts.
    """

    labels: list[str]
    types: list[str]
    saved: Record
    imports: list[Record]
    slots: set[str]

    @classmethod
    def read(cls, tx: Tx) -> Self:
        [(labels, types, models, imports, runs)] = run(tx, _CATALOGUE)
        written = {name for one in runs for name in one["labels"] or ()}
        links = {"LIKELY_INFECTED", *(name for one in runs for name in one["relationships"] or ())}
        saved = stored_options(require_known_format(models[0], "The saved model")) if models else {}
        return cls(
            sorted(
                name for name in labels if name not in written and is_usable(name) and not is_reserved(name)
            ),
            sorted(filter(is_usable, set(types) - links)),
            {name: saved[name] for name in SAVED if name in saved},
            native(imports),
            {name for one in runs for name in one["relationship_properties"] or ()},
        )

    def labels_in_use(self, tx: Tx) -> list[str]:
        """Those of ``labels`` that a node has. The others are only in the schema."""
        sizes = counts(tx, [f"(:{quoted(label)})" for label in self.labels])
        return [label for label, size in zip(self.labels, sizes, strict=True) if size]

    def imported(self, model: Model) -> list[Record]:
        """The records of the imports that made a model's contacts."""
        return [
            require_known_format(one, f"The import under {one['node_label']!r}")
            for one in self.imports
            if one["node_label"] in model.node_labels
            and one["relationship"] in model.relationships
            and model.query is None
        ]


def save(tx: Tx, options: Record) -> None:
    """Keep options as the database's model, in place of any before."""
    forget(tx)
    record = storable_options(options) | {"name": "default", "format": FORMAT}
    run(tx, "CREATE (m:TardisModel) SET m = $record", record=record)


def forget(tx: Tx) -> bool:
    """Delete the saved model, and say whether there was one."""
    lock(tx)
    Catalogue.read(tx)  # refuses what a later version saved
    return bool(value(tx, "MATCH (m:TardisModel) DETACH DELETE m RETURN count(*)"))


def effective_model(tx: Tx, analysis: Analysis) -> Model:
    """The model that an analysis means in this database."""
    return Model.of(settled(tx, Catalogue.read(tx), analysis))


def settled(tx: Tx, catalogue: Catalogue, analysis: Analysis) -> Analysis:
    """The analysis with the options that it leaves out taken from the database."""
    given = {name: value for name, value in analysis.given().items() if name in SAVED}
    for option, known in (("node_label", catalogue.labels), ("relationship", catalogue.types)):
        if given.get(option) in known:  # it may hold a bar, and be one name
            given[option] = join_names([given[option]])
    options = _still_meant(tx, catalogue, given) | given
    options = _recorded(catalogue, Model.from_options(options), options) | options
    if options.get("event_label") or options.get("place_label") or options.get("visits"):
        if given.get("directed") and not options.get("visits"):
            raise InputError(
                f"{named('directed', True)} conflicts with events and places: sharing one works both ways. "
                f"Leave it out, or return the directed pairs from {named('query')}."
            )
        options["directed"] = given.get("directed")
    if not analysis.row.timed:
        options["directed"] = given.get("directed")
    return replace(analysis, **options)


def _still_meant(tx: Tx, catalogue: Catalogue, given: Record) -> Record:
    """The part of the saved model that goes with the given options."""
    saved = dict(catalogue.saved)
    if not saved:
        return {}
    model, labels = Model.from_options(saved), split_names(given.get("node_label"))
    types = split_names(given.get("relationship"))
    if labels and not set(labels) & set(model.node_labels):
        if any(one["node_label"] in labels for one in catalogue.imports):
            return {}
        saved.pop("standing", None)
    other_types = bool(types) and not set(types) & set(model.relationships)
    imported = {(one["node_label"], one["relationship"]) for one in catalogue.imports}
    pairs = {(label, name) for label in labels or model.node_labels for name in types}
    if (other_types and imported & pairs) or given.get("query", model.query) != model.query:
        saved = {name: saved[name] for name in _OF_NODES if name in saved}
    elif (
        ("event_label" in given and not model.event_label)
        or (model.query and "query" not in given and types)
        or (other_types and not _same_shape(tx, model, labels or model.node_labels, types))
    ):
        saved = {name: value for name, value in saved.items() if name not in _OF_CONTACTS}
    elif given.get("visits") is False and not model.event_label:
        saved.pop("place_label", None)
    holders = split_names(given.get("event_label")) if model.event_label else types
    for option, owners, known in (
        ("id_property", labels, model.id_properties),
        ("time_property", holders, model.start_properties),
        ("end_property", holders, model.end_properties),
    ):
        if owners and option in saved:
            saved[option] = one_each(known.get(one, next(iter(known.values()))) for one in owners)
    standing = [name for name in split_names(saved.pop("standing", None)) if name not in types]
    return saved | ({"standing": join_names(standing)} if standing else {})


def _same_shape(tx: Tx, model: Model, labels: tuple[str, ...], types: tuple[str, ...]) -> bool:
    """Whether relationships of other types lead to events or places, if the model's do."""
    if model.event_labels:
        return any(one.leaving or one.arriving for one in ends(tx, model.event_labels, types).values())
    return not model.visits or not any(
        one.leaving and one.arriving for one in ends(tx, labels, types).values()
    )


def _recorded(catalogue: Catalogue, model: Model, options: Record) -> Record:
    """What imports recorded, so that their data means what their files meant."""
    keys = {one["node_label"]: one["id_property"] for one in catalogue.imports if "id_property" in one}
    recorded: Record = {}
    if keys.keys() & set(model.node_labels):
        recorded["id_property"] = one_each(keys.get(label, "id") for label in model.node_labels)
    records = {one["relationship"]: one for one in catalogue.imported(model)}
    if not records or model.event_label:
        return recorded
    own = [records.get(name, {}) for name in model.relationships]
    starts = [one.get("time_property", "time") for one in own]
    recorded["time_property"] = one_each(starts)
    if any("end_property" in one for one in own):
        lasts = (one.get("end_property", start) for one, start in zip(own, starts, strict=True))
        recorded["end_property"] = one_each(lasts)
    for name in ("visits", "directed"):
        said = {bool(one.get(name)) for one in records.values()}
        recorded[name] = all(said)
        if len(said) > 1 and name not in options:
            warn(f"Only some of these types were imported with {named(name, True)}. All are read without it.")
    return recorded
