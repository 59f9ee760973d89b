"""``TardisRun`` nodes: the history of each label, and the record of which names are this package's.

Under one label stand several *parts* that do not replace each other: the set of ``solve``, the sizes of
``reach``, a timetable, and single reachability sets. Each part's newest run is ``current``, and owns the
labels and properties that it lists.
"""

import json
from typing import Any

from ..errors import InputError, some
from ..options.spelling import command_named, named
from .model import Model
from .pages import Tx, run, value
from .records import FORMAT, Record, require_known_format
from .times import native

SOLVE = "solve"
OWNED = ("labels", "properties", "node_labels", "relationship_properties", "relationship_types")
"""The lists of names on a run. Properties are its own only on nodes with those labels, or on those types."""


def current_runs(tx: Tx) -> list[Record]:
    """Every part's current run, without its lists of members."""
    names = ("format", "id", "label", "part", "number", "complete", "end_property", *Model().names(), *OWNED)
    fields = ", ".join(f".{name}" for name in names)
    found = run(
        tx,
        f"MATCH (r:TardisRun) WHERE r.current OR r.format <> $format RETURN r {{{fields}}}",
        format=FORMAT,
    )
    return [require_known_format(row[0], f"The result under {row[0]['label']!r}") for row in found]


def last_members(tx: Tx, label: str) -> list[Any] | None:
    """The members of the last set that was written whole under a label, or None."""
    cypher = (
        "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part AND r.complete "
        "WITH r ORDER BY r.number DESC LIMIT 1 RETURN r.members"
    )
    members: list[Any] | None = value(tx, cypher, label=label, part=SOLVE)
    return members


def stored_run(tx: Tx, label: str | None, which: int | str | None = None) -> Record:
    """A run of ``solve`` by its number or id, else the current one, with ``options`` as a dict.

    Without a label, it is that of the run with this id, else the default.
    """
    labels = [held["label"] for held in current_runs(tx) if held["part"] == SOLVE]
    label = label or value(tx, "MATCH (r:TardisRun {id: $id}) RETURN r.label", id=str(which)) or "TaRDiS"
    found = value(
        tx,
        "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part "
        "AND CASE WHEN $which IS NULL THEN r.current ELSE $which IN [r.id, toString(r.number)] END "
        "RETURN properties(r)",
        label=label,
        part=SOLVE,
        which=None if which is None else str(which),
    )
    if found is None and label in labels:
        raise InputError(f"There is no run {which!r} under {label!r}. `tardis query history` lists them.")
    if found is None:
        others = f", or name one of these with {named('label')}: {some(labels, 10)}" if labels else ""
        raise InputError(
            f"No set is written under {label!r}. Write the result of {command_named('solve')}{others}."
        )
    return dict(native(found), options=json.loads(found["options"]))


def prune(tx: Tx, label: str, part: str, keep: int) -> None:
    """Delete all but the newest runs of a part."""
    run(
        tx,
        "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part "
        "WITH r ORDER BY r.number DESC SKIP $keep DETACH DELETE r",
        label=label,
        part=part,
        keep=min(keep, 2**31),
    )
