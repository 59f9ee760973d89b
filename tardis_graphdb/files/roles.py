"""Which column is which: as the user says, or by names that leave no doubt."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..errors import InputError, some, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import is_blank
from .table import Table, bare, clipped, words
from .times.joined import CLOCK, DATE, part_named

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


def _dated(*stems: str) -> set[str]:
    forms = ("{}", "{}date", "{}time", "{}datetime", "{}dt", "{}at", "{}on", "date{}", "dateof{}")
    return {form.format(stem) for stem in stems for form in forms}


_ARRIVALS = _dated(
    "admission", "admitted", "admit", "adm", "arrival", "arrived", "entry", "checkin", "in", "from"
)
_DEPARTURES = _dated(
    "discharge", "discharged", "disch", "dis", "departure", "departed", "exit", "checkout", "out", "to"
)
_ROLE_NAMES = {name for pair in _CONTACT_PAIRS + _VISIT_PAIRS for name in pair} | _TIMES | _ENDS | {"day"}
_LIKE_AN_END = re.compile(
    r"end(ed|date|time)?|stop(ped)?|finish(ed)?|until|till|to|out|left|leave|exit|checkout|disch.*|depart(ure|ed).*"
    r"|fin|sortie|ende|bis|entlass.*|alta|ontslag.*"
)
_LIKE_A_LENGTH = re.compile(r"los|duration.*|nights|(lengthof|days(of|in|on)?)(stay|ward)?.{0,5}")
_PERSON_ID = re.compile(
    f"({'|'.join(_PEOPLE[1:])}|subject|resident|pat|pt|host)(id|identifier|no|nr|num|number|code)?"
    "|pid|mrn|(hospital|nhs)(no|number)"
)
_OTHER_IDS = ("name", "case", "holding", "ids", "nodes", "record")
_ANY_ID = re.compile(r"(?i)(id|identifier|\bno|_no|nr|number|code|key)\W*$|^id[\W_]")

Columns = tuple[int, ...]


@dataclass(frozen=True)
class Roles:
    """Positions of columns. Each role may be joined from several, and an edge list has no time."""

    source: Columns
    target: Columns
    time: Columns
    end: Columns

    def positions(self) -> list[int]:
        return [*self.source, *self.target, *self.time, *self.end]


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
    if bare(name) == "id" or _PERSON_ID.fullmatch(bare(name)):
        return 1
    return 2 if _key(name) in _OTHER_IDS else 3 if _ANY_ID.search(name) else 4


def _named(table: Table, names: Collection[str], taken: Iterable[int] = ()) -> list[int]:
    return [i for i, name in enumerate(table.header or ()) if _key(name) in names and i not in taken]


def _only(positions: list[int]) -> Columns:
    return tuple(positions) if len(positions) == 1 else ()


def _given(table: Table, analysis: Analysis, option: str) -> Columns:
    column = getattr(analysis, option)
    return () if column is None else table.find_joined(column, named(option))


def _ends_of_contact(table: Table, analysis: Analysis) -> tuple[Columns, Columns]:
    source, target = _given(table, analysis, "source"), _given(table, analysis, "target")
    pairs = _VISIT_PAIRS if analysis.visits else _CONTACT_PAIRS
    if source or target:
        return (
            source or _only(_named(table, {first for first, _ in pairs}, target)),
            target or _only(_named(table, {second for _, second in pairs}, source)),
        )
    for known in (pairs[:1], pairs):
        found = [(i, j) for one, other in known for i in _named(table, [one]) for j in _named(table, [other])]
        if len(found) == 1:
            return found[0][:1], found[0][1:]
    return ((0,), (1,)) if not analysis.row.timed and table.width == 2 else ((), ())


def _parts(table: Table, position: int) -> dict[str, int]:
    """If a column is named as a part of a date, all the parts of that date."""
    parts = {i: part for i, name in enumerate(table.header or ()) if (part := part_named(name))}
    return {kind: i for i, (kind, rest) in parts.items() if position in parts and rest == parts[position][1]}


def _whole_time(table: Table, found: list[int]) -> Columns:
    """One column, a date with its hour, or a year, a month and a day."""
    hours = [i for i in found if table.holds(i, CLOCK)]
    if len(found) == 2 and len(hours) == 1:
        return (*(i for i in found if i not in hours), *hours)
    parts = _parts(table, found[0]) if len(found) == 1 and not table.holds(found[0], DATE) else {}
    if {"year", "month", "day"} <= set(parts):
        return parts["year"], parts["month"], parts["day"]
    return _only(found)


def find_roles(table: Table, analysis: Analysis) -> Roles:
    """The columns of a table of contacts. An end is guessed only for visits, or if the time is guessed too."""
    source, target = _ends_of_contact(table, analysis)
    end = _given(table, analysis, "end")
    taken = [*source, *target, *end]
    times = _named(table, _TIMES, taken) or _named(table, ["day"], taken)
    times = times or _named(table, _ARRIVALS if analysis.visits else (), taken)
    time = _given(table, analysis, "time") or _whole_time(table, times)
    timeless = table.static_nodes is not None or not analysis.row.timed
    missing = [named("source")] * (not source) + [named("target")] * (not target)
    missing += [named("time")] * (not time and (not timeless or bool(end)))
    if missing:
        raise InputError(_unclear(table, missing, times))
    if source == target or {*source, *target} & {*time, *end}:
        raise InputError(
            f"{named('source')}, {named('target')} and {named('time')} must be different columns. {table.listing()}"
        )
    if time and not end and (analysis.visits or analysis.time is None):
        ends = _named(table, _ENDS | _DEPARTURES if analysis.visits else _ENDS, [*taken, *time])
        end = _whole_time(table, [i for i in ends if _key(table.title(i)) in _ENDS or _has_times(table, i)])
        if len(end) == 1 and len(time) == 2 and table.holds(end[0], CLOCK):
            end = (time[0], *end)
    return Roles(source, target, time, end)


def _has_times(table: Table, position: int) -> bool:
    """Whether a column's first cells could be times: ``discharged`` may as well hold yes and no."""
    cells = [cell for cell in table.sample(position) if not is_blank(cell)]
    return all(re.search(r"\d", cell) for cell in cells) and not (cells and set(cells) <= {"0", "1"})


def mind_unused(table: Table, roles: Roles, used: Collection[int], *, visits: bool, whole_days: bool) -> None:
    """Warn of columns left unused that look like an end, a clock time or a part of the date."""
    free = [i for i in range(table.width) if i not in used]
    parts = _parts(table, roles.time[0]) if not table.holds(roles.time[0], DATE) else {}
    kinds = ("year", "month" if "month" in parts else "week", "day", "hour", "minute")
    joined = [parts[kind] for kind in kinds if kind in parts]
    if others := [i for i in joined if i in free]:
        whole = table.titles(joined)
        warn(
            f"The time in {table.name} is {table.titles(roles.time)!r} alone, without "
            f"{some([table.title(i) for i in others])}. To use them, join them, as in {named('time', whole)}."
        )
    for i in (i for i in free if i not in others):
        title = table.title(i)
        ending = any(map(_LIKE_AN_END.fullmatch, words(title))) or bare(title) in _ENDS
        ending |= "last" in words(title) and "first" in words(table.title(roles.time[0]))
        hourly = (
            table.holds(i, CLOCK) or (part_named(title) or ("", ""))[0] == "hour" or bare(title) == "time"
        )
        hourly |= "time" in words(title) and table.holds(i, r"([01]\d|2[0-3])[0-5]\d")
        if whole_days and hourly and any(table.sample(i)) and not _LIKE_A_LENGTH.fullmatch(bare(title)):
            option, day = ("end", roles.end) if ending and roles.end else ("time", roles.time)
            warn(
                f"The hours in column {title!r}, such as {clipped(max(table.sample(i)))}, are not used. "
                f"To use them, say {named(option, table.titles([*day, i]))}."
            )
        elif not roles.end and ((ending and _has_times(table, i)) or (visits and table.holds(i, DATE))):
            what = "visits" if visits else "contacts"
            warn(
                f"The column {title!r} is not used, so {what} do not last. To use it, say {named('end', title)}."
            )
        elif not roles.end and visits and _LIKE_A_LENGTH.fullmatch(bare(title)):
            warn(
                f"The column {title!r} is not used, so visits do not last. Add a column of ends for {named('end')}."
            )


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
