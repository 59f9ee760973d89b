"""Leave on the server the contacts that a window or a condition would drop anyway.

The analysis still applies its own filters, so this only has to keep too much rather than too little. Whatever
would be an error or a warning in a whole pull stays in, or turns the narrowing off.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from ...errors import InputError, muted
from ...graph.axis import FOREVER, TimeAxis
from ...graph.clock import Clock, duration_ticks
from ...graph.zones import DAY, zone
from ...options.analysis import Analysis
from ...options.conditions import Condition
from ...options.values import as_number, is_blank
from ..connection import Connection
from ..failures import Neo4jFailure
from ..names import quoted
from ..pages import Tx, cells, run, value
from ..times import DATE, LOCAL, NUMBER, TEXT, ZONED
from .holders import Fit, Holder
from .ticks import TimeReader, may_spell_dates, mixes_units

_VALUES_SAMPLED = 20_000
_MOST_REJECTED = 500
_SIGNS = {"=": "=", "==": "=", "!=": "<>", "<>": "<>", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_TICKS_A_NUMBER = {"unix": 10**6, "unix-ms": 10**3}
_YEARS_1_TO_9999 = (-719_000 * DAY, 2_932_000 * DAY)


@dataclass(frozen=True)
class Narrowing:
    """``tests`` are Cypher on ``t0``, ``t1`` and the wanted properties ``p0`` and on.

    ``ranges`` holds, for the holders whose index can serve, the numbers from which and below which to read.
    ``latest`` is the tick of the data's latest time, if the analysis depends on it: its rows are kept.
    """

    tests: list[str] = field(default_factory=list)
    parameters: dict[str, object] = field(default_factory=dict)
    ranges: dict[str, tuple[int, int]] = field(default_factory=dict)
    latest: int | None = None


def narrowing(connection: Connection, tx: Tx, found: Fit, analysis: Analysis, wanted: list[str]) -> Narrowing:
    """What the server can leave out, which may be nothing."""
    timing, holders = found.timing, [one for one in found.holders if one.count]
    opened = analysis.since is not None or analysis.last is not None
    windowed = opened or analysis.until is not None
    readable = timing.kind is not TEXT and not timing.listed and not timing.lengths
    if timing.kind is NUMBER and analysis.time_format not in (None, "number", *_TICKS_A_NUMBER):
        readable = False
    if not (holders and timing.timed and readable and (windowed or analysis.where)):
        return Narrowing()
    spanning = analysis.window is not None or bool(analysis.groups or found.model.standing)
    if (
        analysis.row.whole or analysis.transfers or (spanning and not opened)
    ):  # they reach back to the data's first time
        return Narrowing()
    types = {one.shape[name].type for one in holders for name in (one.start, one.end) if name in one.shape}
    exact = sorted(types - {"DURATION"})[0]
    indexed = _indexed(connection, holders) if windowed and not timing.lasting else set()
    oddities = [
        (0, 0)
        if one.name in indexed and _vouched(connection, tx, found, one, exact)
        else _oddities(tx, found, one, exact)
        for one in holders
    ]
    if any(mixed for mixed, _ in oddities):
        return Narrowing()
    indexed -= {one.name for one, (_, blank) in zip(holders, oddities, strict=True) if blank}
    numeric = timing.kind is NUMBER and analysis.time_format not in _TICKS_A_NUMBER
    to_now = analysis.last is not None and not numeric
    open_ended = timing.lasting or analysis.last is not None or spanning
    needs_latest = analysis.until is None and not to_now and open_ended
    span = None
    if timing.kind is NUMBER or needs_latest or indexed:
        span = _span(tx, found, holders, indexed)
        guessed = timing.kind is NUMBER and analysis.time_format is None
        if span is None or (guessed and (mixes_units(*span) or may_spell_dates(*span))):
            return Narrowing()
    try:
        with muted():
            ticks, _, axis = TimeReader(timing.kind, analysis).ticks(np.array(span or (0, 0)), None, "")
            first, last = _window(axis, int(ticks[1]), analysis, found) if windowed else (None, None)
    except InputError:
        return Narrowing()
    if axis.kind == "decimal" and (timing.lasting or axis.floats):
        return Narrowing()  # the length of a tick depends on every value
    tests, parameters = _conditions(tx, holders, analysis, wanted)
    kind, end = timing.kind, "t1" if timing.lasting else "t0"
    parameters |= {"timezone": "Z", "first": first, "last": last}
    tests += [f"NOT coalesce({end} < {kind.value('$first')}, false)"] * (first is not None)
    tests += [f"t0 <= {kind.value('$last')}"] * (last is not None)
    kept = ["t0 IS NULL"] + ["t1 < t0"] * timing.lasting
    if span and needs_latest:
        parameters["latest"] = span[1]
        kept += [f"{kind.plain(name)} = $latest" for name in dict.fromkeys(("t0", end))]
    ranges = {}
    if span and indexed:
        low, high = max(span[0], span[0] if first is None else first), span[1] if last is None else last
        low = min(low, span[1]) if needs_latest else low
        ranges = dict.fromkeys(indexed, (int(low // 1), int(min(high, span[1]) // 1) + 1))
    return Narrowing(
        [f"({' AND '.join(tests)}) OR {' OR '.join(kept)}"] if tests else [],
        parameters,
        ranges,
        int(ticks[1]) if needs_latest else None,
    )


def _oddities(tx: Tx, found: Fit, holder: Holder, exact: str) -> tuple[int, int]:
    """How many times are of another type than ``exact``, and how many are missing."""
    _, start, end = found.timing.bindings(*holder.times())
    # Given NOT x IS :: T NOT NULL, Neo4j scans the index, and so misses the nulls.
    odd = [f"{start} IS NULL", f"NOT {start} IS :: {exact}"] + [
        f"NOT {end} IS :: {exact}"
    ] * found.timing.lasting
    odd += [f"{start} <> {start}"] * (exact == "FLOAT")
    cypher = f"MATCH {holder.alone} WHERE {' OR '.join(odd)} RETURN count({start}), count(*)"
    [(mixed, total)] = run(tx, cypher)
    return mixed, total - mixed


def _vouched(connection: Connection, tx: Tx, found: Fit, holder: Holder, exact: str) -> bool:
    """Whether the index alone shows that every row has a time of the type ``exact``, which spares a scan.

    It must have held every row when Neo4j last measured it, and not have changed since. It is in order of type,
    so its two ends tell the rest, but for fractions among whole numbers.
    """
    sizes = []
    with suppress(Neo4jFailure):  # not every user may ask
        sizes = connection.rows(
            "CALL db.stats.retrieve('GRAPH COUNTS') YIELD data UNWIND data.indexes AS i WITH i "
            "WHERE i.indexType = 'RANGE' AND i[$kind] = [$name] AND i.properties = [$time] "
            "AND i.updatesSinceEstimation = 0 RETURN i.totalSize AS size",
            {
                "kind": "labels" if holder.is_event else "relationshipTypes",
                "name": holder.name,
                "time": holder.start,
            },
        )
    return (
        bool(sizes)
        and sizes[0]["size"] == value(tx, f"MATCH {holder.alone} RETURN count(*)")
        and value(tx, f"RETURN all(t IN {_ends(found, holder)} WHERE t IS :: {exact} AND t = t)")
    )


def _ends(found: Fit, holder: Holder) -> str:
    """Cypher for the first and the last time in an index."""
    _, start, _ = found.timing.bindings(*holder.times())
    ordered = f"MATCH {holder.alone} WHERE {start} IS NOT NULL RETURN {start} ORDER BY {start}"
    return f"COLLECT {{ {ordered} LIMIT 1 }} + COLLECT {{ {ordered} DESC LIMIT 1 }}"


def _indexed(connection: Connection, holders: list[Holder]) -> set[str]:
    """The holders whose times have a range index."""
    if connection.enclosed:
        return set()
    indexes = []
    with suppress(Neo4jFailure):  # not every user may list them
        indexes = connection.rows(
            "SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties, state WHERE state = 'ONLINE'"
        )
    held = [(one["entityType"] == "NODE", one["labelsOrTypes"], one["properties"]) for one in indexes]
    return {one.name for one in holders if (one.is_event, [one.name], [one.start]) in held}


def _span(tx: Tx, found: Fit, holders: list[Holder], indexed: set[str]) -> tuple[float, float] | None:
    """The first and the last time, as they travel."""
    kind, numbers = found.timing.kind, []
    for holder in holders:
        _, start, end = found.timing.bindings(*holder.times())
        if holder.name in indexed:
            cypher = f"RETURN [t IN {_ends(found, holder)} | {kind.plain('t')}]"
        else:
            cypher = (
                f"MATCH {holder.alone} WITH min({start}) AS first, max({start}) AS last, max({end}) AS over "
                f"RETURN [t IN [first, last, over] WHERE t IS NOT NULL | {kind.plain('t')}]"
            )
        numbers += value(tx, cypher)
    return (min(numbers), max(numbers)) if numbers and np.isfinite(numbers).all() else None


def _window(axis: TimeAxis, latest: int, analysis: Analysis, found: Fit) -> tuple[float | None, float | None]:
    """The window as the times travel, with room for what lingers, for rounding, and for any zone. None is open."""
    clock = Clock.of(axis, analysis)
    first, last = clock.window(analysis, latest)
    linger = 0 if analysis.linger is None else duration_ticks(analysis.linger, "linger", axis, clock.unit)
    room = clock.resolution - 1 + (DAY if found.timing.kind is LOCAL or clock.by_calendar else 0)
    room += axis.kind != "date"  # whole numbers may turn out to have fractions among them

    def number(tick: int, outward: int) -> float:
        if found.timing.kind in (ZONED, LOCAL):
            return int(np.clip(tick, *_YEARS_1_TO_9999))
        if found.timing.kind is DATE:
            return int(np.clip(tick, _YEARS_1_TO_9999[0] // DAY, _YEARS_1_TO_9999[1] // DAY))
        return (
            cast(float, axis.value(tick))
            if axis.numeric
            else tick // _TICKS_A_NUMBER[str(analysis.time_format)] + outward
        )

    # A window that ends now ends a little later by the time that the question is asked.
    bounded = last != FOREVER and analysis.until is not None
    return (
        None if first == -FOREVER else number(max(first - linger - room, -FOREVER), 0),
        number(last + room, 1) if bounded else None,
    )


def _conditions(
    tx: Tx, holders: list[Holder], analysis: Analysis, wanted: list[str]
) -> tuple[list[str], dict[str, object]]:
    """Tests that fail for values that the analysis would reject. Blanks pass, so that it can count them."""
    tests: list[str] = []
    parameters: dict[str, object] = {}
    for i, condition in enumerate(analysis.conditions):
        cell, number = f"p{wanted.index(condition.name)}", as_number(condition.value)
        if number is not None and abs(number) < 2**53 and as_number(float(number)) == number:
            parameters[f"limit{i}"] = float(number)
            failing = f"{cell} = {cell} AND NOT {cell} {_SIGNS[condition.sign]} $limit{i}"
            tests.append(f"NOT ({NUMBER.test(cell)} AND {failing})")
        elif rejected := _rejected(tx, holders, condition, analysis):
            parameters[f"rejected{i}"] = rejected
            tests.append(f"NOT coalesce({cell} IN $rejected{i}, false)")
    return tests, parameters


def _rejected(tx: Tx, holders: list[Holder], condition: Condition, analysis: Analysis) -> list[object]:
    """Those of the commonest values that fail, by the analysis's own test."""
    rejected, days = [], zone(analysis.timezone or "UTC")
    readings = (condition, replace(condition, choices=()))  # a,b may turn out to be one value
    for holder in holders:
        cell = f"x.{quoted(condition.name)}"
        common = value(
            tx,
            f"MATCH {holder.alone} WITH {cell} AS cell LIMIT {_VALUES_SAMPLED} WHERE NOT cell IS :: LIST<ANY> "
            f"WITH cell, count(*) AS n ORDER BY n DESC LIMIT {_MOST_REJECTED} RETURN collect(cell)",
        )
        for stored, plain in zip(common, cells(common), strict=True):
            with suppress(InputError):
                if not is_blank(plain) and not any(one.matches(plain, days) for one in readings):
                    rejected.append(stored)
    return rejected
