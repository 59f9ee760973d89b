"""``TardisRun`` nodes: the history of each label, and the record of which names are this package's.

Under one label stand several *parts* that do not replace each other: the set of ``solve``, the sizes of
``reach``, a timetable, and single reachability sets. Each part's newest run is ``current``, and owns the
labels and properties that it lists.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError, some
from ..options.spelling import command_named, named
from ..options.values import NodeId
from .model import STORED
from .pages import Tx, run, value
from .records import FORMAT, Record, require_known_format
from .times import native
from .values import uniform

SOLVE = "solve"
OWNED = (
    "labels",
    "properties",
    "node_labels",
    "relationship_properties",
    "relationship_types",
    "relationships",
)
"""The lists of names on a run. Properties are its own only on nodes with those labels, or on those types.

Of the ``relationships``, which are types, it owns those that carry its label.
"""


class Case(NamedTuple):
    """A case or an introduction. ``strain`` is None if it has no type."""

    id: NodeId
    strain: str | None


@dataclass(frozen=True)
class News:
    """How a run of ``solve`` differs from the last whole one under its label.

    ``introductions`` are the new ones, and ``unexplained`` the new cases that no earlier source reaches in
    today's data. On a label's first run, ``previous_size`` is None and both are empty.
    """

    size: int
    previous_size: int | None
    introductions: list[Case]
    unexplained: list[Case]


def case_lists(name: str, ids: list[NodeId], strains: Sequence[str | None]) -> Record:
    """Cases as a run holds them: their ids, and beside them their strains, if any has one.

    >>> case_lists("cases", ["a", "b"], ["X", None])
    {'cases': ['a', 'b'], 'cases_strains': ['X', '']}
    """
    typed = {f"{name}_strains": [strain or "" for strain in strains]} if any(strains) else {}
    return {name: uniform(ids)} | typed


def listed_cases(record: Record, name: str) -> list[Case]:
    """What :func:`case_lists` stored."""
    ids = record.get(name) or []
    strains = record.get(f"{name}_strains") or [""] * len(ids)
    return [Case(node, strain or None) for node, strain in zip(ids, strains, strict=True)]


def current_runs(tx: Tx) -> list[Record]:
    """Every part's current run, without its lists of members."""
    names = ("format", "id", "label", "part", "number", "complete", *STORED, *OWNED)
    fields = ", ".join(f".{name}" for name in names)
    found = run(
        tx,
        f"MATCH (r:TardisRun) WHERE r.current OR r.format <> $format RETURN r {{{fields}}}",
        format=FORMAT,
    )
    runs = [require_known_format(row[0], f"The result under {row[0]['label']!r}") for row in found]
    return [one | {kind: one[kind] or [] for kind in OWNED} for one in runs]


def last_solution(tx: Tx, label: str) -> Record | None:
    """The last run of ``solve`` that was written whole under a label."""
    cypher = (
        "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part AND r.complete "
        "WITH r ORDER BY r.number DESC LIMIT 1 RETURN properties(r)"
    )
    found: Record | None = value(tx, cypher, label=label, part=SOLVE)
    return found


def news(tx: Tx, run_id: str) -> News | None:
    """What a run changed, or None if it is no run of ``solve``."""
    found = value(
        tx,
        "MATCH (r:TardisRun {id: $id}) WHERE r.part = $part RETURN r {.size, .previous_size, "
        ".new_introductions, .new_introductions_strains, .unexplained, .unexplained_strains}",
        id=run_id,
        part=SOLVE,
    )
    if found is None:
        return None
    lists = listed_cases(found, "new_introductions"), listed_cases(found, "unexplained")
    return News(found["size"], found["previous_size"], *lists)


def last_members(tx: Tx, label: str) -> list[NodeId] | None:
    """The members of the last set that was written whole under a label, or None."""
    cypher = (
        "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part AND r.complete "
        "WITH r ORDER BY r.number DESC LIMIT 1 RETURN r.members"
    )
    members: list[NodeId] | None = value(tx, cypher, label=label, part=SOLVE)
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
    """Delete all but the newest runs of a part. Only the current one keeps its list of cases."""
    run(
        tx,
        "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part "
        "FOREACH (old IN [one IN [r] WHERE NOT one.current] | REMOVE old.cases, old.cases_strains) "
        "WITH r ORDER BY r.number DESC SKIP $keep DETACH DELETE r",
        label=label,
        part=part,
        keep=min(keep, 2**31),
    )
