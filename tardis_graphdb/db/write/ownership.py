"""A result may only take names that are free, or that the run it replaces owns."""

from collections.abc import Sequence

from ...errors import InputError, counted
from ...options.spelling import named
from ..names import quoted, require_unreserved
from ..pages import Tx, run, value
from ..records import Record
from .marks import Marks

_NAMES_IN_USE = (
    "CALL db.labels() YIELD label WITH collect(label) AS labels "
    "RETURN labels, COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey }"
)


def check(tx: Tx, marks: Marks, held: Record, others: Sequence[Record]) -> None:
    """Refuse ``marks`` if they would change what neither they nor the ``held`` names' run wrote."""
    require_unreserved(marks.label, named("label"))
    names = marks.names()
    for other in others:
        if other["label"] != marks.label and other["label"].lower() == marks.label.lower():
            raise _taken(f"The label {marks.label!r} differs only in case from one that", other)
        for kind, noun in _NOUNS.items():
            if shared := sorted(set(names[kind]) & set(other[kind])):
                raise _taken(f"The {noun} {shared[0]!r}", other)

    in_use, known = map(set, run(tx, _NAMES_IN_USE)[0])
    # A label in use also keeps its name as a prefix, so `--label Person` writes nothing at all.
    siblings = {label for other in others for label in other["labels"]}
    for label in [*names["labels"], *{marks.label} - siblings]:
        if label in in_use and label not in held["labels"]:
            count = value(tx, f"MATCH (n:{quoted(label)}) RETURN count(n)")
            raise _foreign("label", label, counted(count, "node"))

    for kind, scopes, pattern, noun in (
        ("properties", "node_labels", "(x:{})", "node"),
        ("relationship_properties", "relationship_types", "()-[x:{}]->()", "relationship"),
    ):
        for name in known.intersection(names[kind]):
            ours = held[scopes] if name in held[kind] else []
            tests = [f"x.{quoted(name)} IS NOT NULL", *(f"NOT x:{quoted(label)}" for label in ours)]
            for scope in sorted(set(names[scopes]) - set(ours)):
                cypher = f"MATCH {pattern.format(quoted(scope))} WHERE {' AND '.join(tests)} RETURN count(x)"
                if count := value(tx, cypher):
                    raise _foreign("property", name, counted(count, f"{scope!r} {noun}"))


_NOUNS = {"labels": "label", "properties": "property", "relationship_properties": "property"}


def _taken(subject: str, other: Record) -> InputError:
    return InputError(
        f"{subject} belongs to another result, written under {other['label']!r}. Nothing was written. "
        f"Choose another {named('label')}, or remove that result with `tardis clear`."
    )


def _foreign(noun: str, name: str, where: str) -> InputError:
    return InputError(
        f"The {noun} {name!r} is in use on {where}, and no run of tardis wrote it. Nothing was written. "
        f"Choose another {named('label')}."
    )
