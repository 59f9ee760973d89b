"""From columns of ids to positions in the sorted list of distinct ids."""

import numpy as np
import polars as pl

from ..errors import InputError, counted, some
from ..progress import warn
from .table import MISSING_WORDS, nulled, trimmed

_SMALL = 2**24
_EXACT_FLOAT = 2**53


def id_cells(cells: pl.Series, where: str) -> pl.Series:
    """Ids as trimmed text, or as integers if that loses nothing of their spelling. Blanks are null."""
    if cells.dtype.is_float():
        if (cells.abs() >= _EXACT_FLOAT).any():
            raise InputError(f"{where} holds ids as floats that have lost digits. Load that column as text.")
        whole = cells.cast(pl.Int64)
        if (whole == cells).all():  # what pandas makes of integers with blanks
            return whole
        return whole.cast(pl.String).zip_with(whole == cells, cells.cast(pl.String))
    if cells.dtype.is_integer():
        return cells
    if cells.dtype.is_nested() or cells.dtype == pl.Duration:
        raise InputError(f"{where} holds values of the type {cells.dtype}. Ids must be text or numbers.")
    cells = cells.cast(pl.String)
    numbers = _small_numbers(cells)
    return numbers if numbers.null_count() == cells.null_count() else trimmed(cells)


def _small_numbers(cells: pl.Series) -> pl.Series:
    """The ids that are small integers in their shortest spelling, and null for the others."""
    numbers = cells.cast(pl.Int32, strict=False)
    if numbers.null_count() == len(cells):
        return numbers
    if cells.dtype == pl.String:
        numbers = nulled(numbers, (cells < "1") & (cells != "0"))  # a sign or a leading zero
    return nulled(numbers, ~numbers.is_between(0, _SMALL - 1))


class Ids:
    """Gives each id a code, batch by batch, and sorts them at the end.

    Small integers are their own codes, which spares the commonest ids a hash table. Any other id has the
    bitwise complement of its place in a dictionary.
    """

    def __init__(self) -> None:
        self._categories = pl.Categories.random()
        self._entries = pl.Series([], dtype=pl.Categorical(self._categories))  # keeps the dictionary alive
        self._positions = np.empty(0, np.int32)

    def codes(self, cells: pl.Series) -> np.ndarray:
        """The codes of cells from :func:`id_cells`, without the nulls."""
        numbers = _small_numbers(cells)
        if not numbers.has_nulls():
            return numbers.to_numpy()
        others = numbers.is_null()
        text = cells.filter(others).cast(pl.String)
        if text.str.contains(r"[^\x00-\u02ff]").any():
            text = text.str.normalize("NFC")
        entries = text.cast(self._entries.dtype)
        codes = numbers.fill_null(0).to_numpy(writable=True)
        codes[others.to_numpy()] = ~entries.to_physical().to_numpy().astype(np.int32)
        return codes

    def is_among(self, cell: str, chunks: list[np.ndarray]) -> bool:
        codes = self.codes(trimmed(pl.Series([cell])).drop_nulls())
        return any(code in chunk for code in codes for chunk in chunks)

    def sort(self, chunks: list[np.ndarray]) -> pl.Series:
        """The ids that some chunk uses, in text order. :meth:`positions` then counts in that list."""
        words = self._categories.to_series().cast(pl.String)
        numbers = max([-1, *(int(chunk.max()) for chunk in chunks if len(chunk))]) + 1
        used = np.zeros(numbers + len(words), bool)  # negative codes count from its end
        for chunk in chunks:
            used[chunk] = True
        codes = np.flatnonzero(used)
        small, large = codes[codes < numbers], codes[codes >= numbers]
        small = small[_text_order(small)]
        found = pl.DataFrame({"id": pl.Series(small).cast(pl.String), "code": small})
        if len(large):
            others = pl.DataFrame({"id": words.gather(len(used) - 1 - large), "code": large})
            found = pl.concat([found, others]).lazy().sort("id").collect()
        self._positions = np.zeros(len(used), np.int32)
        self._positions[found["code"].to_numpy()] = np.arange(found.height, dtype=np.int32)
        if len(large):
            _mind_spelling(others["id"])
        return found["id"]

    def positions(self, chunks: list[np.ndarray]) -> np.ndarray:
        """The chunks as one array of positions. The list is emptied on the way, to free their memory."""
        stop = sum(map(len, chunks))
        result = np.empty(stop, np.int32)
        while chunks:
            chunk = chunks.pop()
            result[stop - len(chunk) : stop] = self._positions[chunk]
            stop -= len(chunk)
        return result


def _text_order(numbers: np.ndarray) -> np.ndarray:
    """The order of small integers as text: by their digits padded with zeros, then by their length."""
    digits = np.searchsorted(10 ** np.arange(1, 9), numbers, side="right")
    return np.argsort(numbers * 10 ** (8 - digits) * 10 + digits, kind="stable")


def _mind_spelling(ids: pl.Series) -> None:
    """Warn of ids that are probably not what was meant. They are kept as they are."""
    frame = ids.to_frame("id").lazy().with_columns(lower=pl.col("id").str.to_lowercase())
    if frame.select((pl.col("id") != pl.col("lower")).any()).collect().item():
        repeated = frame.filter(pl.col("lower").is_duplicated())
        if len(alike := repeated.sort("lower", "id").collect()["id"]):
            warn(
                f"{counted(len(alike), 'id')} differ from another only in case, such as {some(alike[:2].to_list())}. "
                "They are kept apart. If they are one node, spell them alike."
            )
    odd = pl.col("lower").is_in([*MISSING_WORDS, "na", "-", "?", ".", "unknown", "#ref!", "#value!"])
    if words := frame.filter(odd).collect()["id"].sort().to_list():
        warn(f"The ids include {some(words)}, each read as one node. For a missing id, write NA or nothing.")
    if rounded := ids.filter(ids.str.contains(r"^\d[.,]\d+E\+\d\d$")).sort().to_list():
        warn(
            f"The ids include {some(rounded, 2)}. A spreadsheet may have rounded long numbers, which merges "
            "nodes. If so, export that column again as text."
        )
