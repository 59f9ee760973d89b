"""Fit a model to a database: what holds its times, how they are stored, and what is wrong if that is not there."""

from dataclasses import dataclass, replace

from ...errors import InputError, warn
from ...options.analysis import Analysis
from ...options.database import join_names
from ...options.spelling import named
from ..model import Model, any_of, one_each
from ..names import AbsentError, absent, quoted
from ..nodes import property_names
from ..pages import Tx, value
from ..saved import Catalogue
from ..survey import Ends, Property, Shape, counts, ends, likely_end, likely_start, shape, sought
from .rows import Timing, needs_times


@dataclass(frozen=True)
class Holder:
    """The relationships of one type, or the events of one label, as ``x``.

    - ``alone`` matches all ``total`` of them, and ``own`` the ``count`` that touch the model's nodes.
    - ``joined`` also binds the node ``a``, and with ``then`` after it, ``target`` is the key of the other end.
    - ``start`` and ``end`` are properties. Those in ``shape`` have values.
    """

    name: str
    noun: str
    alone: str
    own: str
    joined: str
    total: int
    count: int
    start: str
    end: str | None
    shape: Shape
    then: str = ""
    target: str = "id(b)"
    either_way: bool = False

    @property
    def is_event(self) -> bool:
        return self.target != "id(b)"

    def times(self) -> tuple[str, str]:
        """Cypher for the start and the end. What has no end property ends at its time."""
        return f"x.{quoted(self.start)}", f"x.{quoted(self.end or self.start)}"


@dataclass(frozen=True)
class Fit:
    """``model`` has what was guessed. ``links`` counts the relationships of each type that the model names."""

    model: Model
    holders: list[Holder]
    timing: Timing
    links: dict[str, Ends]


def fit(tx: Tx, catalogue: Catalogue, analysis: Analysis, wanted: list[str], *, guessing: bool) -> Fit:
    """Without ``guessing``, the model is taken exactly as it is."""
    model = Model.of(analysis)
    model = replace(model, visits=model.visits or bool(model.event_label or model.place_label))
    for option, labels in (("event_label", model.event_labels), ("place_label", model.place_labels)):
        for label in labels:
            if label not in catalogue.labels:
                raise absent("node has the label", label, catalogue.labels, named(option))
            if label in model.node_labels:
                raise InputError(f"{named(option)} and {named('node_label')} are both {label!r}. Change one.")
    imported = {one["relationship"]: one for one in catalogue.imported(model)}
    links = ends(tx, model.event_labels or model.node_labels, model.relationships)
    holders = (
        _events(tx, model, links) if model.event_labels else _relationships(tx, model, links, set(imported))
    )
    holders = [
        replace(one, shape={name: held for name, held in one.shape.items() if name not in catalogue.slots})
        for one in holders
    ]
    for name in wanted:
        if any(one.count for one in holders) and not any(_has(tx, one, name) for one in holders):
            raise _lacking(tx, holders[0], name, "where")
    if not needs_times(analysis):
        return Fit(model, holders, Timing(), links)
    if guessing and model.event_label and analysis.time_property is None:
        holders = list(map(_with_likely_start, holders))
    holders, standing = _timed(tx, holders)
    lasting = [one.end is not None and (_has(tx, one, one.end) or one.name in imported) for one in holders]
    if model.end_property and not any(lasting) and any(one.count for one in holders):
        raise _lacking(tx, holders[0], holders[0].end or "", "end_property")
    holders = [
        one
        if lasts or not one.count
        else _without_end(one, model, wanted, guessing and one.name not in imported)
        for one, lasts in zip(holders, lasting, strict=True)
    ]
    lasts = any(one.end for one in holders)
    model = replace(
        model,
        relationship=join_names(one.name for one in holders) if standing else model.relationship,
        standing=join_names([*model.standing_types, *standing]) if standing else model.standing,
        time_property=one_each(one.start for one in holders),
        end_property=one_each(one.end or one.start for one in holders) if lasts else None,
    )
    starts = [one.shape[one.start] for one in holders if one.start in one.shape]
    closes = [one.shape[one.end] for one in holders if one.end and one.end in one.shape]
    return Fit(model, holders, Timing.of(starts, closes, str(model), lasting=lasts), links)


def _relationships(tx: Tx, model: Model, links: dict[str, Ends], imported: set[str]) -> list[Holder]:
    holders = []
    place = f":{any_of(model.place_labels)}" if model.place_labels else ""
    for name, found in links.items():
        link = f"-[x:{quoted(name)}]-"
        backward = model.visits and found.arriving and (place or not found.leaving)
        count = found.leaving + (found.arriving if backward else 0)
        if not count and name not in imported:
            known = value(tx, f"MATCH (:{model.label})-[r]->() RETURN collect(DISTINCT type(r))")
            what = f"relationship that leaves a {model.node_label!r} node has the type"
            raise absent(what, name, known, named("relationship"))
        way = link if backward else f"{link}>"
        own = f"(:{model.label}){way}()"
        holders.append(
            Holder(
                name=name,
                noun=f"{name!r} relationship",
                alone=f"(){link}>()",
                own=own,
                joined=f"(a){way}(b{place})",
                total=found.total,
                count=count,
                start=model.start_properties[name],
                end=model.end_properties.get(name),
                shape=shape(tx, own),
                either_way=bool(backward),
            )
        )
    return holders


def _events(tx: Tx, model: Model, links: dict[str, Ends]) -> list[Holder]:
    events = any_of(model.event_labels)
    for name, found in links.items():
        if not found.leaving and not found.arriving:
            known = value(tx, f"MATCH (:{events})-[r]-(:{model.label}) RETURN collect(DISTINCT type(r))")
            raise absent(
                f"relationship of a {model.event_label!r} node has the type",
                name,
                known,
                named("relationship"),
            )
    link = f"-[:{model.type}]-" if model.relationships else "--"
    totals = counts(tx, [f"(:{quoted(label)})" for label in model.event_labels])
    holders = []
    for label, total in zip(model.event_labels, totals, strict=True):
        event = f"(x:{quoted(label)})"
        own = f"{event} WHERE EXISTS {{ (x){link}(:{model.label}) }} WITH x"
        holder = Holder(
            name=label,
            noun=f"{label!r} node",
            alone=event,
            own=own,
            joined=f"(a){link}{event}",
            total=total,
            count=2 * total,
            start=model.start_properties[label],
            end=model.end_properties.get(label),
            shape=shape(tx, own),
            target="id(x)",
        )
        if not holder.shape and not value(tx, f"MATCH {own} RETURN true LIMIT 1"):
            raise AbsentError(f"No {label!r} node is joined to a {model.node_label!r} node.")
        if model.place_labels:
            then = f" OPTIONAL MATCH (x)--(b:{any_of(model.place_labels)})"
            holder = replace(holder, then=then, target="coalesce(id(b), id(x))")
        holders.append(holder)
    return holders


def _has(tx: Tx, holder: Holder, name: str) -> bool:
    """Whether any has the property, which then is in the holder's ``shape``."""
    if name not in holder.shape and holder.count and (found := sought(tx, holder.own, name)):
        holder.shape[name] = found
    return name in holder.shape


def _lacking(tx: Tx, holder: Holder, name: str, option: str) -> InputError:
    return absent(f"{holder.noun} has the property", name, property_names(tx, holder.own), named(option))


def _with_likely_start(holder: Holder) -> Holder:
    if holder.start in holder.shape or (start := likely_start(holder.shape)) is None:
        return holder
    warn(
        f"The times of the {holder.noun}s are taken from {start.name!r}. If that is wrong, give "
        f"{named('time_property')}."
    )
    return replace(holder, start=start.name)


def _timed(tx: Tx, holders: list[Holder]) -> tuple[list[Holder], list[str]]:
    """The holders that have times, and the types among several that have nothing like one."""
    timed = [one for one in holders if not one.count or _has(tx, one, one.start)]
    standing = [one for one in holders if one not in timed]
    for one in standing:
        if not timed or one.is_event or likely_start(one.shape):
            raise _lacking(tx, one, one.start, "time_property")
        warn(
            f"The {one.noun}s have no {one.start!r}, so they are read as contacts that hold throughout, as "
            f"{named('standing', one.name)} would say."
        )
    return timed, [one.name for one in standing]


def _without_end(holder: Holder, model: Model, wanted: list[str], guessing: bool) -> Holder:
    """Visits that last an instant hardly ever meet, so they take what looks like their end."""
    start: Property = holder.shape[holder.start]
    end = likely_end(holder.shape, start) if guessing else None
    if end and model.visits:
        warn(
            f"The ends of the {holder.noun}s are taken from {end.name!r}. To settle it, say "
            f"{named('end_property', end.name)}, or for visits that do not last {named('end_property', start.name)}."
        )
        return replace(holder, end=end.name)
    if end and end.name not in wanted:
        warn(
            f"The {holder.noun}s have {end.name!r}, which is not used, so each lasts an instant. If it is their "
            f"end, say {named('end_property', end.name)}."
        )
    elif holder.end is not None:
        warn(f"No {holder.noun} has {holder.end!r}, so each of them lasts an instant.")
    return replace(holder, end=None)
