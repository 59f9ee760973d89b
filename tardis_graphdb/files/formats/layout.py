"""Where a table starts, and whether it has a header, judged from its first rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...options.spelling import named
from ...options.values import is_blank, tidy
from .. import roles
from ..table import Request, bare, clipped, column_number
from . import limits

SAMPLE_ROWS = 200
COMMENT_MARKS = ("#", "%", "//", "```")
_VALUE = re.compile(
    r"(?i)[-+]?[.,]?\d[\d\s.,'’:/+\-TZE]*|.{0,30}\d:\d\d.{0,40}"
    r"|(\w+, )?(\d+\w{0,2}\W{0,2}[^\W\d]{3,9}|[^\W\d]{3,9}\W{1,2}\d+\w{0,2},?\W)\W{0,2}\d{2,4}"
)

Row = Sequence[str]


@dataclass(frozen=True)
class Layout:
    """``start`` is the first row of data, and ``skipped`` counts the titles and comments above it."""

    header: list[str] | None
    width: int
    start: int
    skipped: int


def find_layout(sample: Sequence[Row], name: str, request: Request) -> Layout:
    """A row that could be data is never taken for a title or a header: at worst it becomes a bad row."""
    numbers = [i for i, row in enumerate(sample) if any(map(tidy, row))]
    rows = [[tidy(cell) for cell in sample[i]] for i in numbers]
    if not rows:
        raise InputError(f"{name} is empty. Check the export that made it.")
    if request.raw:
        return Layout(None, max(map(len, rows)), numbers[0], 0)
    judge = _Judge(rows, request)
    header, start = judge.split(name)
    names = None if header is None else _uncommented(rows[header])
    width = len(names) if names else judge.width
    limits.check_columns(max(map(len, rows)), name)
    first = numbers[start] if start < len(rows) else numbers[-1] + 1
    return Layout(names, width, first, start - (header is not None))


def _is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a time rather than a name."""
    return len(cell) < 80 and _VALUE.fullmatch(cell) is not None


def _is_remark(row: Row) -> bool:
    """Whether a row is a comment whatever its shape. ``#7`` may be an id, but ``# 7`` is not."""
    return re.match(r"(#+|%+|//)(\s|$)|```", row[0]) is not None


def _uncommented(row: Row) -> list[str]:
    return [row[0].lstrip("#% \xa0") or row[0], *row[1:]]


class _Judge:
    """Compares each of the first rows with the body of the table: the later half of the sample."""

    def __init__(self, rows: list[list[str]], request: Request) -> None:
        self.rows, self.request = rows, request
        full = [row for row in rows if not _is_remark(row) and len(row) >= request.least] or rows
        body = full[len(full) // 2 :]
        widths = Counter(map(len, body))
        asked = [number for column in request.columns if (number := column_number(column))]
        usual = max(widths, key=lambda width: (widths[width], width))
        self.width = max(usual, min(max(asked, default=0), max(map(len, full))))
        self.asked = {bare(column) for column in request.columns if not column_number(column)}
        self.valued = []
        for i in range(min(self.width, limits.COLUMNS)):
            cells = [row[i] for row in body if i < len(row) and not is_blank(row[i])]
            if cells and 2 * sum(map(_is_value, cells)) >= len(cells):
                self.valued.append(i)

    def split(self, name: str) -> tuple[int | None, int]:
        """The header's position, if there is one, and that of the first row of data."""
        rows, given = self.rows, self.request.header
        data = next((i for i, row in enumerate(rows) if self._holds_values(row)), len(rows))
        if given is not False:
            above = data if self.valued else self._first_full_row() + 1
            named = [i for i in range(min(above, len(rows))) if self._has_known_names(i)]
            if named:
                header = next((i for i in named if not self._is_comment(rows[i])), named[-1])
                return header, self._first_row(header + 1, titles=False)
        first = self._first_row(0, titles=True)
        if first == len(rows) or given is False:
            return None, first
        if given or rows[first][:3] == ["", "0", "1"]:
            header = first
        elif self.valued:
            header = next((i for i in reversed(range(first, data)) if self._could_be_names(i)), -1)
        else:
            header = first if self._names_nodes(first, name) else -1
        return (None, first) if header < 0 else (header, header + 1)

    def _is_comment(self, row: Row) -> bool:
        return _is_remark(row) or (row[0].startswith(COMMENT_MARKS) and len(row) != self.width)

    def _first_full_row(self) -> int:
        """Among nothing but text, any row as wide as the table may be data, so no header comes after it."""

        full = (
            i
            for i, row in enumerate(self.rows)
            if len(row) == self.width and not _is_remark(row) and (all(row[:2]))
        )
        return next(full, len(self.rows))

    def _first_row(self, start: int, *, titles: bool) -> int:
        """The first row that is not a comment, nor, if those are expected, a title."""
        for i in range(start, len(self.rows)):
            row = self.rows[i]
            if self._holds_values(row):
                return i
            lone = sum(map(bool, row)) == 1 < min(self.width, self.request.least) and not _is_value(row[0])
            prose = len(row) > self.width + 1 and bool(self.valued) and not any(map(_is_value, row))
            if not (self._is_comment(row) or (titles and (lone or prose) and not self._recurs(i))):
                return i
        return len(self.rows)

    def _holds_values(self, row: Row) -> bool:
        """Whether a row has numbers and times where the body does."""
        if _is_remark(row) or len(row) < self.request.least:
            return False
        if row[:3] == ["", "0", "1"] and row[1:] == list(map(str, range(len(row) - 1))):
            return False  # the header that pandas gives to columns without names
        if self.request.is_id and bare(row[0]) == "id":
            return False  # the other names may be years
        cells = [row[i] for i in self.valued if i < len(row) and not is_blank(row[i])]
        return bool(cells) and all(map(_is_value, cells)) and not self._has_asked_names(row)

    def _has_asked_names(self, row: Row) -> bool:
        return bool(self.asked) and self.asked <= set(map(bare, row))

    def _has_known_names(self, i: int) -> bool:
        row = _uncommented(self.rows[i])
        if self._is_comment(self.rows[i]) and len(row) != self.width:
            return False
        if sum(map(bool, row)) < min(self.width, 2):
            return False
        if self._has_asked_names(row):
            return True
        if self.request.is_id:
            return any(map(roles.names_an_id, row)) and not self._recurs(i) and not self.request.is_id(row[0])
        least = max(2, min(self.width, self.request.least)) if self.valued or any(map(_is_value, row)) else 2
        return sum(map(roles.names_a_role, row)) >= least and not (not self.valued and self._recurs(i))

    def _could_be_names(self, i: int) -> bool:
        row = self.rows[i]
        cells = [row[j] if j < len(row) else "" for j in self.valued if j or row[0]]
        return (
            not self._is_comment(row)
            and sum(map(bool, row)) >= min(self.width, self.request.least)
            and not any(is_blank(cell) or _is_value(cell) for cell in cells)
            and not self._recurs(i)
            and not (self.request.is_id and self.request.is_id(row[0]))
        )

    def _recurs(self, i: int) -> bool:
        """Whether a cell comes again further down, as ids do and names do not."""
        row = self.rows[i]
        cells = {cell for cell in row if not is_blank(cell)}
        return any(other != row and not cells.isdisjoint(other) for other in self.rows[i + 1 :])

    def _names_nodes(self, i: int, name: str) -> bool:
        """Whether the first row of a table of nothing but text is its header."""
        is_id, row = self.request.is_id, self.rows[i]
        if is_id is None or any(map(is_id, row)) or self._recurs(i):
            return False
        if self.asked or any(map(column_number, self.request.columns)):
            return bool(self.asked)
        raise InputError(
            f"Cannot tell whether {clipped(row[0])} in {name} is a column's name or a node. "
            f"If a name, say {named('nodes_id', clipped(row[0]))}. If a node, say {named('nodes_id', 1)}."
        )
