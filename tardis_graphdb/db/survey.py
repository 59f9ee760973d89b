"""Quick looks at a database: counts from its count store, and properties from samples, with what they seem to be."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from ..options.values import as_number
from .model import ELEMENT_ID
from .names import IMPORTED, quoted
from .pages import Tx, run, value
from .times import NUMBER, TEXT, TimeType, type_named

SAMPLE = 200
"""How many nodes or relationships are looked at."""


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b({pattern})\b")


PEOPLE = _words(
    r"\w*persons?|people|patients?|staff|nurses?|doctors?|physicians?|clinicians?|hcws?|workers?|employees?|"
    "residents?|students?|pupils?|teachers?|child|visitors?|individuals?|participants?|users?|members?|cases?|"
    "carers?|providers?|practitioners?|animals?|cows?|cattle|pigs?|hosts?"
)
PLACES = _words(
    "places?|locations?|wards?|rooms?|beds?|bays?|units?|venues?|sites?|herds?|farms?|holdings?|premises|"
    "buildings?|facility|hospitals?|clinics?|departments?|schools?|classrooms?|shops?|offices?|areas?|zones?"
)
EVENTS = _words(
    "visits?|encounters?|events?|meetings?|stays?|admissions?|sessions?|shifts?|gatherings?|calls?"
)
HOMES = _words(
    "households?|home|house|housemate|roommate|flatmate|classmate|cohabits?|lives?|family|spouse|married|partner|sibling|shares"
)
TESTS = _words("tests?|swabs?|results?|samples?|specimens?|isolates?|cultures?|pcr|screens?|screenings?")
_RESULTS = _words(r"\w*results?|outcome|positive|detected|interpretation")
_STARTS = _words(
    r"start\w*|begin\w*|since|from|in|admit\w*|admission|arriv\w*|enter\w*|entry|checkin|(date|time)in"
)
_ENDS = _words(
    r"end(ed|s|time|date)?|until|to|out|left|leave|discharg\w*|depart(ed|ure)|exit|finish\w*|stop\w*|checkout|(date|time)out"
)
_TIMES = _words(r"\w*(time|date|day)s?|timestamps?|ts|t|at|on|when|epoch|tick|step")
_BOOKKEEPING = _words(r"created|updated|modified|imported|loaded|birth\w*|born|dob|result|confirmed\w*|onset")
_KEYS = _words(r"\w*id|uuid|key|mrn|badge|tag|number|no|nr|code|identifier")
_DATED = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4}([T ,].*)?")
_LIST = re.compile(r"LIST<(.*?)( NOT NULL)?(\|.*)?>.*")


def like(pattern: re.Pattern[str], name: str) -> bool:
    """Whether one of a name's words fits.

    >>> like(PLACES, "HospitalWard"), like(PLACES, "Steward")
    (True, False)
    """
    return bool(pattern.search(re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).lower()))


@dataclass(frozen=True)
class Property:
    """A property as a sample shows it. ``type`` is Cypher's, of its items if it is ``listed``."""

    name: str
    type: str
    example: str | None
    listed: bool = False

    @classmethod
    def of(cls, name: str, value_type: str, example: str | None) -> Self:
        items = _LIST.fullmatch(value_type)
        return cls(
            name, (items[1] if items else value_type).removesuffix(" NOT NULL").strip(), example, bool(items)
        )

    @property
    def kind(self) -> TimeType | None:
        return type_named(self.type)

    @property
    def is_time(self) -> bool:
        """By its type or its looks, and for a bare number by its name too."""
        if self.kind is TEXT:
            return bool(_DATED.fullmatch(self.example or "")) and not like(_KEYS, self.name)
        if self.kind is NUMBER:
            return any(like(words, self.name) for words in (_TIMES, _STARTS, _ENDS))
        return self.kind is not None

    @property
    def time_format(self) -> str | None:
        """The format that a number's size suggests."""
        number = abs(float(as_number(self.example) or 0)) if self.kind is NUMBER else 0.0
        if number % 1 == 0 and re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d", str(int(number))):
            return "yyyymmdd"
        return "unix" if 10**8 <= number < 10**10 else "unix-ms" if 10**11 <= number < 10**13 else None


Shape = dict[str, Property]


def example_of(cell: str) -> str:
    """Cypher for the type of a value, and for the value, or its first item, as text."""
    return f"valueType({cell}), toStringOrNull(([] + {cell})[0])"


def shape(tx: Tx, pattern: str) -> Shape:
    """The properties of the first few that a pattern binds to ``x``, each with its commonest type."""
    return shape_from(run(tx, shape_statement(f"MATCH {pattern}")))


def shape_statement(clauses: str) -> str:
    """What :func:`shape_from` reads, for any clauses that bind ``x``."""
    return (
        f"{clauses} WITH x LIMIT {SAMPLE} UNWIND keys(x) AS name WITH name, x[name] AS cell WHERE cell <> [] "
        "WITH name, valueType(cell) AS type, count(*) AS n, head(collect(cell)) AS cell "
        f"RETURN name, {example_of('cell')} ORDER BY name, n, type"
    )


def shape_from(records: Iterable[Sequence[Any]]) -> Shape:
    return {row[0]: Property.of(*row) for row in records if row[0] != IMPORTED}


def sought(tx: Tx, pattern: str, name: str) -> Property | None:
    """A property that a sample lacked, if any ``x`` has it."""
    cell = f"x.{quoted(name)}"
    found = run(tx, f"MATCH {pattern} WHERE {cell} <> [] RETURN {example_of(cell)} LIMIT 1")
    return Property.of(name, *found[0]) if found else None


def likely_start(properties: Shape) -> Property | None:
    """The property that most looks like the time of a contact."""
    times = [one for one in properties.values() if one.is_time and not one.name.startswith("tardis_")]
    return min(
        times,
        key=lambda one: (
            like(_BOOKKEEPING, one.name),
            like(_ENDS, one.name),
            one.name != "time",
            not like(_STARTS, one.name),
            not like(_TIMES, one.name),
        ),
        default=None,
    )


def likely_end(properties: Shape, start: Property) -> Property | None:
    """The property that looks like the end of a contact with this start, else its Duration."""
    others = [one for one in properties.values() if one.name != start.name]
    ends = (one for one in others if one.kind is start.kind and one.is_time and like(_ENDS, one.name))
    return next(ends, None) or next((one for one in others if one.type == "DURATION"), None)


def holds_tests(label: str, properties: Shape) -> bool:
    """Whether nodes look like laboratory results."""
    results = [one for one in properties.values() if like(_RESULTS, one.name) and not one.is_time]
    return like(TESTS, label) and bool(results)


def counts(tx: Tx, patterns: Sequence[str]) -> list[int]:
    """How often each pattern occurs. One with a single label or type, and no other at its far end, costs nothing."""
    cypher = f"RETURN [{', '.join(f'COUNT {{ {pattern} }}' for pattern in patterns)}]"
    return list(value(tx, cypher)) if patterns else []


@dataclass(frozen=True)
class Ends:
    """The relationships of one type: all of them, those that leave a node with some labels, and those that arrive."""

    total: int
    leaving: int
    arriving: int


def ends(tx: Tx, labels: Sequence[str], types: Iterable[str]) -> dict[str, Ends]:
    """By type. A node with two of the labels counts twice."""
    types, nodes, width = list(types), ["()", *(f"(:{quoted(label)})" for label in labels)], len(labels)
    patterns = [
        pattern
        for link in (f"-[:{quoted(name)}]->" for name in types)
        for pattern in (*(f"{node}{link}()" for node in nodes), *(f"(){link}{node}" for node in nodes[1:]))
    ]
    found = iter(counts(tx, patterns))
    return {
        name: Ends(*(sum(next(found) for _ in range(count)) for count in (1, width, width))) for name in types
    }


def unique_property(tx: Tx, label: str, preferred: Iterable[str] = (), most: int = 2**62) -> str:
    """A property that tells the first ``most`` nodes with a label apart, else ``ELEMENT_ID``."""
    properties = shape(tx, f"(x:{quoted(label)})").values()
    usable = [one.name for one in properties if one.type in ("STRING", "INTEGER") and not one.listed]
    keys = sorted((name for name in usable if like(_KEYS, name)), key=lambda name: (name != "id", len(name)))
    for name in dict.fromkeys([*preferred, *keys, "name"]):
        cypher = (
            f"MATCH (n:{quoted(label)}) WITH n LIMIT $most "
            f"RETURN count(n) = count(DISTINCT toStringOrNull(n.{quoted(name)}))"
        )
        if name == ELEMENT_ID or (name in usable and value(tx, cypher, most=most)):
            return name
    return ELEMENT_ID
