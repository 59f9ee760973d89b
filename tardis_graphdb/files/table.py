"""What every format is turned into: columns with or without names, and rows in batches."""

import mmap
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from ..errors import InputError, some, suggestion
from ..options.values import MISSING, PADDING, tidy

BATCH_CELLS = 2_000_000
FIRST_ROWS = 20
_OWN_PAGES = 100_000


@dataclass(frozen=True)
class Batch:
    """Some rows. A column is named by its position from 0, and ``lines`` is where a person finds each row.

    A column that came as text may come as integers in a later batch, if they are spelt just as the text was.
    """

    frame: pl.DataFrame
    lines: np.ndarray

    def __getitem__(self, position: int) -> pl.Series:
        return self.frame[str(position)]

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, keep: pl.Series) -> "Batch":
        return self if keep.all() else Batch(self.frame.filter(keep), self.lines[keep.to_numpy()])


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the user said about a file, and what the caller expects of it.

    ``least`` is the fewest columns that make sense, and ``columns`` are those asked for by name or number.
    ``is_id`` marks a table beside the contacts, and knows their ids. ``sheet_option`` chooses its sheet.
    """

    least: int
    columns: Sequence[str] = ()
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    sheet_option: str = "sheet"
    name: str = "the frame"
    """What messages call a frame."""
    raw: bool = False
    """Every row is wanted as it stands, with no title or header told apart. Text then comes as ``lines``."""
    is_id: Callable[[str], bool] | None = None


@dataclass(kw_only=True)
class Table:
    """An open table. ``batches`` is called once, with the positions of the columns that are needed.

    ``header`` is None if the columns have no names. ``remarks`` say how the file was read, and may grow
    while it is. ``done`` gives the share that has been read, or 0 if that is unknown.
    """

    name: str
    header: list[str] | None
    width: int
    first_rows: Callable[[], Sequence[Sequence[str]]]
    batches: Callable[[Sequence[int]], Iterator[Batch]]
    remarks: list[str] = field(default_factory=list)
    done: Callable[[], float] = lambda: 0.0
    unit: str = "row"
    semicolons: bool = False
    lines: Callable[[], list[str]] | None = None
    static_nodes: int | None = None
    """For a PACE graph: its nodes are 1 to this number, and it has no times."""

    def title(self, position: int) -> str:
        """A column's name, or its number if it has none of its own."""
        name = self.header[position] if self.header else ""
        return name if name and self.header and self.header.index(name) == position else str(position + 1)

    def lookup(self, column: str | int) -> int | None:
        """The position of a column given by number, or by name in any case."""
        text = tidy(str(column))
        if (number := column_number(text)) and number <= self.width:
            return number - 1
        for spelling in (str, str.casefold, bare) if bare(text) else (str,):
            found = [i for i, name in enumerate(self.header or ()) if spelling(name) == spelling(text)]
            if len(found) > 1:
                raise InputError(
                    f"{self.name} has {len(found)} columns named {text!r}. "
                    f"Choose one by its number: {some([i + 1 for i in found])}."
                )
            if found:
                return found[0]
        return None

    def find(self, column: str | int, option: str) -> int:
        position = self.lookup(column)
        if position is None:
            hint = suggestion(str(column), self.header or ()) if self.header else " Columns count from 1."
            raise InputError(
                f"{option} needs the column {column!r}, and there is none.{hint} {self.listing()}"
            )
        return position

    def find_joined(self, column: str | int, option: str) -> tuple[int, ...]:
        """The position of one column, or those of several as in ``date+hour``."""
        parts = str(column).split("+")
        if (
            len(parts) > 1
            and all(parts)
            and str(column).casefold() not in map(str.casefold, self.header or ())
        ):
            return tuple(self.find(part, option) for part in parts)
        return (self.find(column, option),)

    def titles(self, positions: Sequence[int]) -> str:
        return "+".join(map(self.title, positions))

    def where(self, positions: Sequence[int]) -> str:
        """A column, or some that are joined, at the start of a sentence."""
        return f"Column {self.titles(positions)!r} of {self.name}"

    def sample(self, position: int) -> list[str]:
        """A column's first cells, as text."""
        return [tidy(row[position]) for row in self.first_rows() if position < len(row)]

    def holds(self, position: int, pattern: str) -> bool:
        """Whether most of a column's first cells, blanks aside, match a pattern."""
        cells = [cell for cell in self.sample(position) if cell not in MISSING]
        return 2 * sum(re.fullmatch(pattern, cell) is not None for cell in cells) > len(cells)

    def listing(self) -> str:
        """A sentence that shows the columns with their numbers."""
        cells = self.header or next(iter(self.first_rows()), [])
        shown = ", ".join(f"{i} {clipped(cell)}" for i, cell in enumerate(cells[:25], 1))
        shown += f" and {len(cells) - 25:,} more" * (len(cells) > 25)
        if self.header:
            return f"The columns of {self.name} are: {shown}."
        return f"{self.name} has no header, and its first row is: {shown}."


def bare(name: str) -> str:
    """A name without case, spaces or punctuation.

    >>> bare(" Contact_Time ")
    'contacttime'
    """
    return re.sub(r"[\W_]", "", name.casefold())


def words(name: str) -> list[str]:
    """The words of a column's name.

    >>> words("dischargeDate_2")
    ['discharge', 'date', '2']
    """
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def column_number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def clipped(cell: object) -> str:
    """A cell in quotes, short enough for a message."""
    text = str(cell)
    return repr(text if len(text) <= 50 else text[:49] + "…")


def trimmed(text: pl.Series, blanks: Collection[str] = MISSING) -> pl.Series:
    """Text without outer spaces, and null where it is blank."""
    return without(text.str.strip_chars(PADDING), blanks)


def without(text: pl.Series, blanks: Collection[str]) -> pl.Series:
    """Null for the ``blanks``. Most columns sort wholly before or after each of them, which is quick to see."""
    least, most = str(text.min() or ""), str(text.max() or "")
    possible = [blank for blank in blanks if least <= blank <= most]
    return nulled(text, text.is_in(possible)) if possible else text


def nulled(cells: pl.Series, where: pl.Series) -> pl.Series:
    return cells.clone().scatter(where.arg_true(), None) if where.any() else cells


def held(chunk: np.ndarray) -> np.ndarray:
    """A chunk in pages of its own. On the heap, its memory would stay with the process after :func:`drained`."""
    if chunk.nbytes < _OWN_PAGES:
        return chunk
    copy = np.frombuffer(mmap.mmap(-1, chunk.nbytes, access=mmap.ACCESS_COPY), chunk.dtype)
    copy[:] = chunk
    return copy


def drained(
    chunks: list[np.ndarray], least: type[np.generic], through: np.ndarray | None = None
) -> np.ndarray:
    """The chunks as one array, or what they index in ``through``.

    The list is emptied a piece at a time, which frees memory and lets Ctrl-C in.
    """
    stop = sum(map(len, chunks))
    values = np.empty(stop, np.result_type(least, *{chunk.dtype for chunk in chunks}))
    while chunks:
        chunk = chunks.pop()
        values[stop - len(chunk) : stop] = chunk if through is None else through.take(chunk)
        stop -= len(chunk)
    return values


def without_empty_rows(batch: Batch) -> Batch:
    """Drop the rows of a text table that hold nothing at all."""
    if not (batch[0] < "!").fill_null(True).any():
        return batch
    filled = pl.all().str.strip_chars(PADDING).fill_null("") != ""
    return batch.only(batch.frame.select(pl.any_horizontal(filled)).to_series())


def text_frame(rows: Sequence[Sequence[str | None]], width: int) -> pl.DataFrame:
    """Rows of any length as ``width`` columns."""
    return pl.DataFrame(
        {
            str(i): pl.Series([row[i] if i < len(row) else None for row in rows], dtype=pl.String)
            for i in range(width)
        }
    )
