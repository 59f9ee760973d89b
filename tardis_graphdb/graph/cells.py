"""A condition on a column, with its account, and the rows of a node that has several."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, counted, some, warn
from ..options.conditions import Condition
from ..options.values import as_number, folded, is_blank, is_empty
from .arrays import Column
from .laboratory import outcome_of
from .zones import zone

Row = tuple[object, ...]


def several(cell: object) -> Sequence[object]:
    """The values in a cell: one, or in a list one for each row."""
    return (cell or [None]) if isinstance(cell, list) else [cell]


@dataclass(frozen=True)
class Tally:
    """What a condition made of a column. A list is ``kept`` if any of its values is. ``seen`` counts the values."""

    condition: Condition
    verdicts: dict[object, bool]
    kept: np.ndarray
    lacking: int
    seen: Counter[object]

    @classmethod
    def of(cls, condition: Condition, cells: Column, timezone: str) -> "Tally":
        """Test each distinct value once."""
        days = zone(timezone)
        if isinstance(cells, np.ndarray) and cells.dtype != object:
            distinct, which = np.unique(cells, return_inverse=True)
            seen = Counter(dict(zip(distinct.tolist(), np.bincount(which).tolist(), strict=True)))
            verdicts = {value: condition.matches(value, days) for value in seen}
            lacking = sum(count for value, count in seen.items() if condition.lacks(value))
            return cls(condition, verdicts, np.array(list(verdicts.values()), bool)[which], lacking, seen)
        cells = list(cells)
        lists = list in set(map(type, cells))
        try:
            seen = Counter((value for cell in cells for value in several(cell)) if lists else cells)
        except TypeError:
            raise InputError(
                f"{condition} cannot be applied: {condition.name!r} holds nested values."
            ) from None
        condition = condition.among(seen)
        verdicts = {value: condition.matches(value, days) for value in seen}
        blanks = set(filter(condition.lacks, seen))
        if lists:
            kept = (any(map(verdicts.__getitem__, several(cell))) for cell in cells)
            lacking = sum(blanks.issuperset(several(cell)) for cell in cells)
        else:
            kept, lacking = map(verdicts.__getitem__, cells), sum(seen[value] for value in blanks)  # type: ignore[assignment]
        return cls(condition, verdicts, np.fromiter(kept, bool, len(cells)), lacking, seen)

    def values_seen(self, most: int = 8) -> str:
        values = [value for value, _ in self.seen.most_common() if not is_empty(value)]
        shown = [value if isinstance(value, str | int | float) else str(value) for value in values]
        return (
            f"The values of {self.condition.name!r} are {some(shown, most)}."
            if shown
            else "It has no values."
        )

    def mind_values(self, option: str, timezone: str) -> None:
        """Warn of a listed value that no cell has, and of a cell that is all but the value asked for."""
        condition, days = self.condition, zone(timezone)
        if condition.orders or not self.kept.any():
            return
        for wanted in condition.values:
            one = replace(condition, sign="=", value=wanted, choices=())
            if (condition.choices or not condition.wants_equal) and not any(
                one.matches(v, days) for v in self.seen
            ):
                warn(f"{option} {condition} names {wanted!r}, which never occurs. {self.values_seen()}")
            near = [
                value
                for value, verdict in self.verdicts.items()
                if isinstance(value, str) and verdict != condition.wants_equal and _resembles(value, wanted)
            ]
            if near:
                warn(
                    f"{option} {condition} does not take {some(near)} for {wanted!r}. If it should, list them too."
                )


def _resembles(cell: str, wanted: str) -> bool:
    """``POS``, ``Detected`` and ``positive (weak)`` resemble ``positive``, and ``007`` resembles ``7``."""
    if max(len(cell), len(wanted)) > 1 and outcome_of(cell) == outcome_of(wanted) is not None:
        return True
    if (number := as_number(wanted)) is not None:
        return number == as_number(cell) and "." not in cell
    cell, wanted = folded(cell), folded(wanted)
    if len(wanted) < 3 or not wanted.isalpha():
        return False
    short, long = sorted((cell.rstrip("."), wanted), key=len)
    return (
        len(short) > 2
        and long.startswith(short)
        and (len(short) == 3 or not long[len(short) :][:2].strip().isalnum())
    )


def mind_lacking(option: str, condition: Condition, lacking: int, noun: str) -> None:
    """Say how many rows failed a condition only because they have no value."""
    if lacking:
        verbs = ("has", "does") if lacking == 1 else ("have", "do")
        warn(
            f"{counted(lacking, noun)} {verbs[0]} no value for {condition.name!r}, and so {verbs[1]} not match "
            f"{option} {condition}."
        )


def rows_of(cells: Sequence[object]) -> list[Row]:
    """One node's rows, given its cell in each of some columns.

    Lists of one length line up. A blank is filled from any row that does not disagree with its own, as when one
    row holds a person's ward and another a test.

    >>> rows_of([["A", None, None], [None, "neg", "pos"]])
    [('A', 'neg'), ('A', 'pos')]
    """
    columns = [[None if is_empty(value) else value for value in several(cell)] for cell in cells]
    count = max(map(len, columns))
    rows: list[Row] = [()] * count
    for values in columns:
        if len(values) == count:
            rows = [(*row, value) for row, value in zip(rows, values * (len(rows) // count), strict=True)]
        else:
            rows = [(*row, value) for value in values for row in rows]
    rows = list(dict.fromkeys(rows))
    return list(dict.fromkeys(full for row in rows for full in _filled(row, rows)))


def _filled(row: Row, rows: list[Row]) -> Iterator[Row]:
    gaps = [i for i, value in enumerate(row) if is_blank(value)]
    fillers = [
        other
        for other in (rows if gaps else ())
        if any(not is_blank(other[i]) for i in gaps)
        and all(
            i in gaps or is_blank(value) or folded(value) == folded(row[i]) for i, value in enumerate(other)
        )
    ]
    if not fillers:
        yield row
    for other in fillers:
        yield from _filled(
            tuple(other[i] if i in gaps and other[i] is not None else v for i, v in enumerate(row)), rows
        )
