"""Find the models that fit a database, from samples of each label and type. Nothing here scans it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from ...errors import counted
from ...options.database import join_names, split_names
from ...options.spelling import current, named
from .. import survey
from ..model import ELEMENT_ID, SEVERAL, Model, any_of, one_each
from ..names import quoted
from ..pages import Tx, run
from ..records import Record
from ..saved import Catalogue
from ..survey import EVENTS, HOMES, PEOPLE, PLACES, Property, like, likely_end, likely_start
from .unused import NEVER_CONTACTS

_FIRST = ("node_label", "id_property", "event_label", "place_label", "relationship", "visits")
_MOST_LABELS = 60
_NODES_FOR_A_KEY = 20_000


@dataclass(frozen=True)
class Suggestion:
    """A model with counts of its ``nodes`` and of its ``rows``, which are relationships or events."""

    model: Model
    nodes: int
    rows: int
    doubts: int = 0
    notes: list[str] = field(default_factory=list)

    def options(self) -> Record:
        """The options that name it, without those that have their defaults."""
        options = {name: value for name, value in self.model.options().items() if value}
        return options or {"relationship": self.model.relationship}

    def spelt(self) -> str:
        return spelt(self.options())

    def described(self) -> str:
        row = "event" if self.model.event_label else "visit" if self.model.visits else "contact"
        return f"{self.model}, {counted(self.nodes, 'node')} and {counted(self.rows, row)}"


def spelt(options: Record) -> str:
    """Options as the caller would write them, with those that give the shape first."""
    options = {name: options[name] for name in _FIRST if name in options} | options
    if current().style != "flag":
        return ", ".join(named(name, value) for name, value in options.items())
    several = {name: split_names(value) for name, value in options.items() if name in SEVERAL}
    return " ".join(
        named(name, one)
        for name, value in options.items()
        for one in (
            [join_names([one]) for one in several[name]]
            if name in several
            else value
            if isinstance(value, list | tuple)
            else [value]
        )
    )


class _Link(NamedTuple):
    first: str
    type: str
    second: str


def suggestions(tx: Tx, catalogue: Catalogue) -> list[Suggestion]:
    """The likeliest first: with the fewest guesses, then with the most rows."""
    sample = _Sample(tx, catalogue)
    found = [*sample.direct(), *sample.visits(), *sample.events()]
    found.sort(key=lambda one: (one.doubts, -one.rows, one.model.event_label is not None, str(one.model)))
    return list({one.model: one for one in found}.values())


class _Sample:
    """Which labels are joined by which types. A node goes by the commonest of its labels."""

    def __init__(self, tx: Tx, catalogue: Catalogue) -> None:
        self.tx = tx
        labels = [name for name in catalogue.labels if not name.startswith("_")]
        types = [name for name in catalogue.types if name not in NEVER_CONTACTS]
        sizes = Counter(
            dict(zip(labels, survey.counts(tx, [f"(:{quoted(name)})" for name in labels]), strict=True))
        )
        self.sizes = dict((+sizes).most_common(_MOST_LABELS))
        self.key = cache(lambda label: survey.unique_property(tx, label, most=_NODES_FOR_A_KEY))
        self._divided = cache(self._has_keyed_parts)
        self.shapes = {label: survey.shape(tx, f"(x:{quoted(label)})") for label in self.sizes}
        self.tests = [label for label, shape in self.shapes.items() if survey.holds_tests(label, shape)]
        ends = "RETURN DISTINCT labels(startNode(r)), type(r), labels(endNode(r))"
        seen = [
            row
            for name in types
            for row in run(tx, f"MATCH ()-[r:{quoted(name)}]->() WITH r LIMIT {10 * survey.SAMPLE} {ends}")
        ]
        for label in self.sizes:
            near = f"MATCH (n:{quoted(label)}) WITH n LIMIT {survey.SAMPLE}"
            seen += run(tx, f"{near} CALL (n) {{ MATCH (n)-[r]-() RETURN r LIMIT 100 }} {ends}")
        links = {
            _Link(self._main(first), name, self._main(second))
            for first, name, second in seen
            if name in types
        }
        self.links = sorted(
            one for one in links if one.first and one.second and not {one.first, one.second} & set(self.tests)
        )
        self.of_type = {
            name: survey.shape(tx, f"()-[x:{quoted(name)}]->()") for name in {one.type for one in self.links}
        }
        self.starts = {name: start for name, shape in self.of_type.items() if (start := likely_start(shape))}
        self.timed = [one for one in self.links if one.type in self.starts]

    def _main(self, labels: list[str]) -> str:
        known = [name for name in self.sizes if name in labels]
        keyed = [name for name in known if known[1:] and self.key(name) != ELEMENT_ID]
        return next(iter(keyed if keyed and (known[0] in keyed or self._divided(known[0])) else known), "")

    def _has_keyed_parts(self, label: str) -> bool:
        """Whether each node of the sample has another label with a key, as a Person is a Patient or Staff."""
        near = f"MATCH (n:{quoted(label)}) WITH n LIMIT {_NODES_FOR_A_KEY} RETURN DISTINCT labels(n)"
        return all(
            any(name in self.sizes and self.key(name) != ELEMENT_ID for name in labels)
            for (labels,) in run(self.tx, near)
        )

    def _doubts(self, people: Iterable[str]) -> int:
        return int(not all(like(PEOPLE, name) for name in people))

    def _is_place(self, label: str) -> bool:
        return not like(PEOPLE, label) and (like(PLACES, label) or like(EVENTS, label))

    def direct(self) -> Iterator[Suggestion]:
        """Timed relationships within a label, or between labels that may all be people."""
        links = [
            one
            for one in self.timed
            if one.first == one.second or not (self._is_place(one.first) or self._is_place(one.second))
        ]
        sure = [one for one in links if one.first == one.second or not self._doubts([one.first, one.second])]
        for group in [*_connected(sure), *_connected(links)]:
            people, types = (
                sorted({name for one in group for name in (one.first, one.second)}),
                sorted({one.type for one in group}),
            )
            doubts = self._doubts(people) + (not set(group) <= set(sure))
            yield self._of_types(people, types, doubts)
            for name in types if types[1:] else ():
                own = sorted(
                    {label for one in group if one.type == name for label in (one.first, one.second)}
                )
                yield self._of_types(own, [name], doubts + 1)

    def visits(self) -> Iterator[Suggestion]:
        """Timed relationships from some labels to another, which is no person."""
        by_place = defaultdict(list)
        for one in self.timed:
            backward = self._is_place(one.first) and not self._is_place(one.second)
            person, place = (one.second, one.first) if backward else (one.first, one.second)
            if person != place and not like(PEOPLE, place) and not self._is_place(person):
                by_place[place].append((person, one.type))
        groups = [[place] for place in by_place]
        if len(named_so := [place for place in by_place if self._is_place(place)]) > 1:
            groups.insert(0, named_so)
        for places in groups:
            people, types = (
                sorted(set(side))
                for side in zip(*(pair for place in places for pair in by_place[place]), strict=True)
            )
            doubts = self._doubts(people) + (not self._is_place(places[0]))
            shared = any(
                one.type in types and not {one.first, one.second} & set(places) for one in self.timed
            )
            yield self._of_types(
                people, types, doubts, visits=True, place_label=join_names(places) if shared else None
            )

    def events(self) -> Iterator[Suggestion]:
        """Nodes with a time, between people, or between a person and a place."""
        for label, shape in self.shapes.items():
            start = likely_start(shape)
            if (
                start is None
                or label in self.tests
                or like(PEOPLE, label)
                or (like(PLACES, label) and not like(EVENTS, label))
            ):
                continue
            links = [
                one
                for one in self.links
                if one.type not in self.starts and (one.first == label) != (one.second == label)
            ]
            around = {one.second if one.first == label else one.first: one.second == label for one in links}
            people = sorted(name for name in around if like(PEOPLE, name))
            people = people or sorted(
                name for name, inward in around.items() if inward and not self._is_place(name)
            )
            others = [name for name in around if name not in people and not like(EVENTS, name)]
            places = sorted(name for name in others if like(PLACES, name))
            doubts = self._doubts(people) + (not like(EVENTS, label))
            if not people:
                continue
            end = likely_end(shape, start)
            times = _times([start], [end]) | {"event_label": label, "relationship": None}
            gathered = self._gathers(label, people)
            if gathered:
                yield self._suggestion(people, self.sizes[label], doubts, **times)
            for place in places or ([] if gathered else others):
                yield self._suggestion(
                    people, self.sizes[label], doubts + gathered + (not places), place_label=place, **times
                )

    def _gathers(self, label: str, people: list[str]) -> bool:
        """Whether an event of the sample has several people."""
        cypher = (
            f"MATCH (x:{quoted(label)}) WITH x LIMIT {10 * survey.SAMPLE} MATCH (x)--(n:{any_of(tuple(people))}) "
            "WITH x, count(DISTINCT n) AS people WHERE people > 1 RETURN 1 LIMIT 1"
        )
        return bool(run(self.tx, cypher))

    def _of_types(self, people: list[str], types: list[str], doubts: int, **options: object) -> Suggestion:
        starts = [self.starts[name] for name in types]
        closes = [likely_end(self.of_type[name], start) for name, start in zip(types, starts, strict=True)]
        found = survey.ends(self.tx, people, types).values()
        rows = sum(min(one.total, one.leaving or one.arriving) for one in found)
        mixed = len({start.kind for start in starts}) > 1
        return self._suggestion(
            people,
            rows,
            doubts + 2 * mixed,
            relationship=join_names(types),
            **_times(starts, closes),
            **options,
        )

    def _suggestion(self, people: list[str], rows: int, doubts: int, **options: Any) -> Suggestion:
        untimed = [one for one in self.links if one.type not in self.starts and one.first in people]
        standing = {
            one.type
            for one in untimed
            if like(HOMES, one.second) or (one.second in people and like(HOMES, one.type))
        }
        others = sorted({one.type for one in untimed if one.second in people} - standing)
        model = Model(
            node_label=join_names(people),
            id_property=one_each(map(self.key, people)),
            standing=join_names(sorted(standing)) if standing else None,
            **options,
        )
        notes = [
            f"{name!r} has no time. If it is a contact that holds throughout, add {named('standing', name)}."
            for name in others
        ]
        notes += [
            f"To use the laboratory's results, add {named('tests', ':' + label)} to a question."
            for label in self.tests
        ]
        return Suggestion(model, sum(self.sizes[name] for name in people), rows, doubts, notes)


def _times(starts: list[Property], ends: list[Property | None]) -> Record:
    lasts = ((end or start).name for start, end in zip(starts, ends, strict=True))
    return {
        "time_property": one_each(start.name for start in starts),
        "end_property": one_each(lasts) if any(ends) else None,
        "time_format": starts[0].time_format,
    }


def _connected(links: list[_Link]) -> list[list[_Link]]:
    groups: list[list[_Link]] = []
    for link in links:
        touching = [
            group
            for group in groups
            if any({one.first, one.second} & {link.first, link.second} for one in group)
        ]
        groups = [group for group in groups if group not in touching]
        groups.append([link, *(one for group in touching for one in group)])
    return groups
