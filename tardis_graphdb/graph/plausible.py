"""Times that cannot be meant: placeholders, strays far from the rest, and whole columns on another scale."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import numpy as np

from ..errors import counted, some, warn
from ..options.values import as_time
from .arrays import GraphArrays
from .axis import FOREVER, TimeAxis
from .zones import DAY

_PLACEHOLDERS = {date.min, date(1753, 1, 1), date(1800, 1, 1), date(1899, 12, 30), date(1899, 12, 31)}
_PLACEHOLDERS |= {
    date(1900, 1, 1),
    date(1901, 1, 1),
    date(1904, 1, 1),
    date(2999, 12, 31),
    date(9999, 9, 9),
    date.max,
}
_FAR_DAYS, _FAR_SPANS, _FAR_NUMERIC_SPANS = 300, 3, 20
_SAMPLE = 10_000


def per_day(axis: TimeAxis) -> int:
    return 1 if axis.kind == "date" else DAY


def is_placeholder(time: object, graph: GraphArrays) -> bool:
    """Whether a time is what some system writes for none, such as 1900-01-01, decades from the contacts."""
    time = as_time(time, numeric=False) if isinstance(time, str) else time
    if not isinstance(time, date) or graph.axis.numeric or not len(graph.start):
        return False
    day = date(time.year, time.month, time.day)
    if day not in _PLACEHOLDERS and day != date(1970, 1, 1):
        return False
    return abs(day.year - 1970 - int(graph.start[0]) / per_day(graph.axis) / 365.25) > 20


def without_placeholders(times: Sequence[Any], graph: GraphArrays, where: str) -> list[Any]:
    """The times with None for each placeholder, which a warning counts."""
    found = {time for time in set(times) if is_placeholder(time, graph)}
    if not found:
        return list(times)
    count = sum(time in found for time in times)
    warn(
        f"{where} has {some(sorted(map(str, found)))} in {counted(count, 'row')}. "
        "That is what some systems write for no date, so it is read as blank."
    )
    return [None if time in found else time for time in times]


def _core_range(ticks: np.ndarray, axis: TimeAxis) -> tuple[int, int]:
    """The first and last tick but for a few that a wide gap parts from the rest."""
    sample = np.sort(ticks[:: len(ticks) // _SAMPLE + 1])
    few = min(max(2, len(sample) // 20), (len(sample) - 1) // 2)
    choices = [(low, high) for low in _cuts(sample[: few + 1]) for high in _cuts(-sample[::-1][: few + 1])]
    for low, high in sorted(choices, key=sum, reverse=True):
        core = sample[low : len(sample) - high]
        span = int(core[-1]) - int(core[0])
        if low + high > few or (axis.numeric and len(np.unique(core)) < 4):
            continue
        far = _FAR_NUMERIC_SPANS * span if axis.numeric else max(_FAR_DAYS * per_day(axis), _FAR_SPANS * span)
        first, last = int(core[0]) - far, int(core[-1]) + far
        if (not low or int(sample[low - 1]) < first) and (not high or int(sample[-high]) > last):
            return max(first, -FOREVER), min(last, FOREVER)
    return -FOREVER, FOREVER


def _cuts(edge: np.ndarray) -> list[int]:
    """How many of the outermost ticks may be strays: none, or those beyond one of the widest gaps."""
    return [0, *(np.argsort(np.diff(edge))[-3:] + 1).tolist()]


def usual_range(ticks: np.ndarray, least: int, most: int, axis: TimeAxis) -> tuple[int, int]:
    """The first and last tick that is no stray. ``ticks`` may be a sample of all, from ``least`` to ``most``."""
    first, last = _core_range(ticks, axis)
    if not axis.numeric and least < -25_000 * per_day(axis) and most > 0:
        first = max(first, -25_000 * per_day(axis))  # about 1900, however many there are
    return first, last


def mind_strays(ticks: np.ndarray, axis: TimeAxis, where: str, whose: Callable[[int], object]) -> None:
    """Warn of the few times that are far from all the others. ``whose`` gives the id for a row."""
    if len(ticks) < 2:
        return
    least, most = int(ticks.min()), int(ticks.max())
    first, last = usual_range(ticks, least, most, axis)
    if first <= least and most <= last:
        return
    far = (ticks < first) | (ticks > last)
    row, rest = int(far.argmax()), ticks[~far]
    period = (int(rest.min()), int(rest.max())) if len(rest) else None
    warn_of_strays(where, axis, int(far.sum()), period, int(ticks[row]), whose(row))


def warn_of_strays(
    where: str, axis: TimeAxis, count: int, rest: tuple[int, int] | None, tick: int, whose: object
) -> None:
    """``rest`` is the period of the other times, and ``tick`` is one of the strays."""
    period = f", which run from {axis.value(rest[0])} to {axis.value(rest[1])}" if rest else ""
    warn(
        f"{where}: {counted(count, 'time is', 'times are')} far from the others{period}, such as "
        f"{axis.value(tick)} for {whose!r}. They are used as they are. Correct any that is mistyped."
    )


def mind_own_times(ticks: np.ndarray, graph: GraphArrays, where: str, whose: Callable[[int], object]) -> None:
    """Warn if people's own times, such as deadlines or tests, do not go with the contacts'."""
    if not len(ticks) or not len(graph.start):
        return
    axis, first, last = graph.axis, int(graph.start.min()), int(graph.start.max())
    if graph.end is not None:
        last = int(graph.end.max(where=graph.end != FOREVER, initial=last))
    span = last - first
    far = (
        _FAR_NUMERIC_SPANS * max(span, 10 ** (axis.digits + 1)) if axis.numeric else _FAR_DAYS * per_day(axis)
    )
    early, late = ticks < first, ticks > last + far
    if early.all() or late.all():
        side = "before the first contact" if early.all() else "long after the last contact"
        warn(
            f"Every time in {where} is {side}: {whose(0)!r} has {_shown(axis, ticks[0])}, and the contacts run "
            f"from {axis.value(first)} to {axis.value(last)}. Check that both are on one scale."
        )
    elif (strays := (ticks < first - max(far, span)) | (ticks > last + max(far, span))).any():
        row = int(strays.argmax())
        warn(
            f"{where} has {counted(int(strays.sum()), 'time')} far from the contacts, which run from "
            f"{axis.value(first)} to {axis.value(last)}, such as {_shown(axis, ticks[row])} for {whose(row)!r}. "
            "They are used as they are. Correct any that is mistyped."
        )


def _shown(axis: TimeAxis, tick: int) -> object:
    return (
        axis.value(tick)
        if axis.kind != "datetime"
        else np.datetime64(int(tick), "us").astype("datetime64[D]")
    )
