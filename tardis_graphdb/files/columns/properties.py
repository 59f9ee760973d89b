"""The other columns of a table, typed where that is safe. The rule is the same whoever asks for them."""

from collections.abc import Collection, Sequence
from typing import TypeVar

import numpy as np
import polars as pl

from ...errors import InputError, warn
from ...options.analysis import Analysis
from ...options.files import DATE_ORDERS
from ..numerals import NUMERAL
from ..table import Batch, Table, trimmed
from ..times.column import AmbiguousError, TimeReader, present
from ..times.dates import read_dates
from .dictionary import Dictionary
from .ids import joined_ids

Value = TypeVar("Value")

# A leading zero or plus, an exponent without sign or point, more digits than fit, or spaces.
_CODE = r"^-?0\d|^\+|^\d+[eE]\d|^-?\d{19}|^-0$|^[^.,]* [^.,]*$"


def kept_columns(table: Table, taken: Collection[int]) -> dict[str, int]:
    """Every column without a role, by title. A first column without a name is a row index."""
    index = table.header is not None and table.header[0] in ("", "Unnamed: 0", "__index_level_0__")
    return {table.title(i): i for i in range(index, table.width) if i not in taken}


class Property:
    """Collects one column, or several joined. Text is kept once per distinct value.

    ``name`` is what an option calls it, if one needs it. Only then does doubt stop the run.
    """

    def __init__(
        self, table: Table, positions: Sequence[int], analysis: Analysis, *, name: str | None
    ) -> None:
        self.table, self.positions, self.analysis, self.needed = table, positions, analysis, name is not None
        self.where = table.where(positions)
        self._is_code = name is not None and name in (analysis.node_strain, *analysis.groups)
        self._dictionary = Dictionary()
        self._codes = [np.empty(0, np.int32)]
        self._typed_already: list[pl.Series] = []

    def add(self, batch: Batch) -> None:
        cells = (
            batch[self.positions[0]]
            if len(self.positions) == 1
            else joined_ids(batch, self.positions, self.table)
        )
        if cells.dtype == pl.String or len(self._codes) > 1:
            self._codes.append(self._dictionary.codes(cells.cast(pl.String)))
        else:
            self._typed_already.append(cells)

    def values(self) -> np.ndarray:
        """An array of numbers if there are no blanks, else of objects with None for a blank."""
        if self._typed_already:
            cells = pl.concat(self._typed_already)
            plain = cells.dtype.is_numeric() and not cells.has_nulls()
            return cells.to_numpy() if plain else objects(cells.to_list())
        codes = np.concatenate(self._codes)
        distinct = self._typed(trimmed(self._dictionary.texts(np.arange(self._dictionary.size)), ("", "NA")))
        distinct += [None] * bool(codes.min(initial=0) < 0)
        numeric = set(map(type, distinct)) in ({int}, {float})
        return (np.array(distinct) if numeric else objects(distinct))[codes]

    def _typed(self, text: pl.Series) -> list[object]:
        cells = text.filter(known := present(text).is_not_null())
        values: Sequence[object] | None = None
        if cells.is_empty() or self._is_code:
            return text.to_list()
        if cells.str.contains("(?i)^(true|false)$").all():
            values = (cells.str.to_lowercase() == "true").to_list()
        elif cells.str.contains(NUMERAL).all() and not _are_codes(cells):
            values = self._read(cells, "number")
        form = self.analysis.time_format
        if values is None and form and "%" in form:
            values = self._read(cells, form)
        if values is None and _starts_with_date(cells):
            values = self._read(cells, form if form in DATE_ORDERS else None)
        return text.to_list() if values is None else spread(values, known)

    def _read(self, cells: pl.Series, form: str | None) -> Sequence[object] | None:
        reader = TimeReader(self.where, "", form, self.analysis.decimal, semicolons=self.table.semicolons)
        try:
            reader.add(cells, None)
            return reader.finish()[0].to_list()
        except AmbiguousError as doubt:
            if self.needed:
                raise
            warn(f"{doubt} Until then, it is kept as text.")
        except InputError:
            pass  # not all of one kind, so it is text
        return None


def _are_codes(cells: pl.Series) -> bool:
    """Whether reading distinct cells as numbers would lose something, as with ``007``, or ``1.10`` beside ``1.1``."""
    fractions = cells.filter(cells.str.contains(r"^\d+\.\d*[1-9]")).unique()
    return bool(cells.str.contains(_CODE).any() or fractions.str.strip_chars_end("0").is_duplicated().any())


def _starts_with_date(cells: pl.Series) -> bool:
    head = cells.head(20)
    return not head.str.contains(r"^\d+$").any() and any(
        not values.has_nulls() for values in read_dates(head).readings.values()
    )


def objects(values: Sequence[object]) -> np.ndarray:
    return np.fromiter(values, object, len(values))


def spread(values: Sequence[Value], known: pl.Series) -> list[Value | None]:
    """The values at the ``known`` places, and None at the others."""
    result = np.full(len(known), None, object)
    result[known.to_numpy()] = objects(values)
    return result.tolist()
