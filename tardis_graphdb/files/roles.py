"""Which column is which: as the user says, or by names that leave no doubt."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..errors import InputError, some, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from .table import Table, bare

_NUMBERED = ("id", "node", "person", "individual", "animal", "participant", "user")
_CONTACT_PAIRS = [
    ("source", "target"),
    *[(first, second) for first in ("source", "src", "origin") for second in ("destination", "dest", "dst")],
    *[("from", "to"), ("fromnode", "tonode"), ("u", "v"), ("i", "j"), ("infector", "infectee")],
    *[(first, second) for first in ("sender", "actor") for second in ("receiver", "recipient")],
    *[(noun + first, noun + second) for noun in _NUMBERED for first, second in ("12", "ab")],
]
_PEOPLE = ("id", "node", "person", "patient", "individual", "animal", "participant", "visitor")
_PLACES = ("place", "location", "ward", "room", "venue", "herd")
_VISIT_PAIRS = [("source", "target"), *((person, place) for person in _PEOPLE for place in _PLACES)]
_TIMES = {"time", "t", "timestamp", "date", "datetime", "contacttime", "contactdate"}
_TIMES |= {"start", "starttime", "startdate", "begin", "datein", "timein"}
_ENDS = {"end", "endtime", "enddate", "stop", "dateout", "timeout"}
_ROLE_NAMES = {name for pair in _CONTACT_PAIRS + _VISIT_PAIRS for name in pair} | _TIMES | _ENDS | {"day"}
_NODE_IDS = (("id",), _PEOPLE, ("name", "case", "holding", "ids", "nodes"))
_PERSON_ID = re.compile(
    f"({'|'.join(_PEOPLE[1:])}|subject|resident|pat|pt|host)(id|identifier|no|nr|num|number|code)?"
    "|pid|mrn|(hospital|nhs)(no|number)"
)
_ANY_ID = re.compile(r"(?i)(id|identifier|\bno|_no|nr|number|code|key)\W*$|^id[\W_]")


@dataclass(frozen=True)
class Roles:
    """Positions of columns. A time may be split over two, and an edge list has none."""

    source: int
    target: int
    time: tuple[int, ...]
    end: tuple[int, ...]

    def positions(self) -> list[int]:
        return [self.source, self.target, *self.time, *self.end]


def _key(name: str) -> str:
    """``Source_ID`` is ``source``."""
    return bare(name).removesuffix("id") or bare(name)


def names_a_role(name: str) -> bool:
    return _key(name) in _ROLE_NAMES


def names_an_id(name: str) -> bool:
    return id_rank(name) < 3


def id_rank(name: str, preferred: str = "id") -> int:
    """How likely a column is to hold people's ids, by its name alone: from 0, the likeliest, to 4."""
    if bare(name) == bare(preferred):
        return 0
    if _PERSON_ID.fullmatch(bare(name)):
        return 1
    return 2 if _key(name) in _NODE_IDS[2] else 3 if _ANY_ID.search(name) else 4


def _named(table: Table, names: Collection[str], taken: Iterable[int | None] = ()) -> list[int]:
    return [i for i, name in enumerate(table.header or ()) if _key(name) in names and i not in taken]


def _only(positions: list[int]) -> int | None:
    return positions[0] if len(positions) == 1 else None


def _ends_of_contact(table: Table, analysis: Analysis) -> tuple[int | None, int | None]:
    source = None if analysis.source is None else table.find(analysis.source, named("source"))
    target = None if analysis.target is None else table.find(analysis.target, named("target"))
    pairs = _VISIT_PAIRS if analysis.visits else _CONTACT_PAIRS
    if source is not None and target is None:
        return source, _only(_named(table, {second for _, second in pairs}, [source]))
    if source is None and target is not None:
        return _only(_named(table, {first for first, _ in pairs}, [target])), target
    if source is not None:
        return source, target
    for known in (pairs[:1], pairs):
        found = [(i, j) for one, other in known for i in _named(table, [one]) for j in _named(table, [other])]
        if len(found) == 1:
            return found[0]
    return (0, 1) if not analysis.row.timed and table.width == 2 else (None, None)


def find_roles(table: Table, analysis: Analysis) -> Roles:
    """The columns of a table of contacts. An end is guessed only if the time is."""
    source, target = _ends_of_contact(table, analysis)
    end = () if analysis.end is None else table.find_joined(analysis.end, named("end"))
    taken = [source, target, *end]
    times, ends = _named(table, _TIMES, taken) or _named(table, ["day"], taken), _named(table, _ENDS, taken)
    time = tuple(times) if len(times) == 1 else ()
    if analysis.time is not None:
        time = table.find_joined(analysis.time, named("time"))
    timeless = table.static_nodes is not None or not analysis.row.timed
    missing = [named("source")] * (source is None) + [named("target")] * (target is None)
    missing += [named("time")] * (not time and (not timeless or bool(end)))
    if missing or source is None or target is None:
        raise InputError(_unclear(table, missing, times))
    if source == target or {source, target} & {*time, *end}:
        raise InputError(
            f"{named('source')}, {named('target')} and {named('time')} must be different columns. {table.listing()}"
        )
    if time and not end and (ends := [i for i in ends if i not in time]):
        if analysis.time is None and len(ends) == 1:
            end = (ends[0],)
        else:
            title = table.title(ends[0])
            warn(
                f"The column {title!r} is not used, so contacts do not last. To use it, say {named('end', title)}."
            )
    return Roles(source, target, time, end)


def _unclear(table: Table, missing: list[str], times: list[int]) -> str:
    flags = " and ".join(filter(None, [", ".join(missing[:-1]), missing[-1]]))
    if table.width < 2:
        advice = f"If the columns were not told apart, say what separates them with {named('delimiter')}."
    elif named("time") in missing and len(times) > 1:
        advice = f"The time could be {some([table.title(i) for i in times])}; join a date and an hour with +."
    elif len(missing) == 3 == table.width:
        advice = f"If they come in that order: {named('source', 1)} {named('target', 2)} {named('time', 3)}."
    else:
        advice = ""
    return f"Say which column is which with {flags}, by name or number. {table.listing()} {advice}".strip()


def find_id(table: Table, analysis: Analysis) -> int:
    """The id column of a table of nodes."""
    if analysis.nodes_id is not None:
        return table.find(analysis.nodes_id, named("nodes_id"))
    if table.header is None or table.width == 1:
        return 0
    exact = [i for i, name in enumerate(table.header) if bare(name) == bare(analysis.id_property or "id")]
    found = _only(exact or next(filter(None, (_named(table, names) for names in _NODE_IDS)), []))
    if found is None:
        raise InputError(
            f"Say which column of {named('nodes')} holds the ids with {named('nodes_id')}. {table.listing()}"
        )
    return found
