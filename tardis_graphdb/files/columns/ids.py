"""From columns of ids to positions in the sorted list of distinct ids."""

import string
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

from ...errors import InputError
from ...options.values import GAP, HYPHEN, JOINER, MISSING, UNSEEN, NodeId
from ..numerals import as_integers
from ..table import Batch, Table, drained, nulled, trimmed, without
from .dictionary import Dictionary

_SERIALS = 2**24
_EXACT_FLOAT = 2**53


def id_cells(cells: pl.Series, where: str) -> pl.Series:
    """Ids as integers if they are typed so, else as trimmed text in one Unicode form. Blanks are null."""
    if cells.dtype.is_float():
        if (cells.abs() >= _EXACT_FLOAT).any():
            raise InputError(f"{where} holds ids as floats that have lost digits. Load that column as text.")
        whole = cells.cast(pl.Int64)
        if (whole == cells).all():  # what pandas makes of integers with blanks
            return whole
        return whole.cast(pl.String).zip_with((whole == cells).fill_null(True), cells.cast(pl.String))
    if cells.dtype.is_integer():
        return cells
    if cells.dtype.is_nested() or cells.dtype == pl.Duration:
        raise InputError(f"{where} holds values of the type {cells.dtype}. Ids must be text or numbers.")
    text = cells.cast(pl.String)
    if as_integers(text) is not None:
        return text
    if not text.str.join("\x01").str.contains(r"[^\x01 -~]|  |\x01 | \x01|^ | $").any():
        return without(text, MISSING)
    text = (
        text.str.replace_all(UNSEEN, "")
        .str.replace_all(JOINER, "${1}")
        .str.replace_all(GAP, " ")
        .str.replace_all(HYPHEN, "-")
    )
    return trimmed(text).str.normalize("NFC")


def joined_ids(batch: Batch, positions: Sequence[int], table: Table) -> pl.Series:
    """The ids in one column, or in several joined as in ``hospital+ward``. A blank part leaves no id."""
    ids, *others = (id_cells(batch[i], table.where([i])) for i in positions)
    for part in others:
        ids = ids.cast(pl.String) + "+" + part.cast(pl.String)
    return ids


class Ids:
    """Gives each id a code, batch by batch, and sorts them at the end.

    Most ids are one stem and a serial number: ``17``, ``P17``, ``FR000017``. Those spelt like the first id
    have that number as their code, which is many times faster than hashing. Any other id has the bitwise
    complement of its code in a dictionary.
    """

    def __init__(self) -> None:
        self._stem: str | None = None
        self._digits = 0
        """The length that serial numbers are padded to, or 0."""
        self._others = Dictionary()
        self._positions = np.empty(0, np.int32)

    def codes(self, cells: pl.Series) -> np.ndarray:
        """The codes of cells from :func:`id_cells`, without the nulls."""
        if cells.is_empty():
            return np.empty(0, np.int32)
        if self._stem == "" and not self._digits and cells.dtype.is_integer():
            numbers = cells.to_numpy()
            if numbers.min() >= 0 and numbers.max() < _SERIALS:
                return numbers.astype(np.int32)
        serials = self._serials(cells)
        if not serials.has_nulls():
            return serials.to_numpy()
        others = serials.is_null()
        codes = serials.fill_null(0).to_numpy(writable=True)
        codes[others.to_numpy()] = ~self._others.codes(cells.filter(others).cast(pl.String))
        return codes

    def _serials(self, cells: pl.Series) -> pl.Series:
        """The number of each id that can be spelt again from it, and null for the others."""
        if self._stem is None:
            sample = cells.head(1000).cast(pl.String)
            self._stem = str(sample[0]).rstrip(string.digits)
            tails = sample.str.strip_prefix(self._stem)
            padded = tails.filter(tails.str.contains("^0[0-9]{1,17}$"))
            self._digits = len(padded[0]) if len(padded) and self._stem + padded[0] in sample else 0
        if self._stem or self._digits or cells.dtype == pl.String:
            cells = cells.cast(pl.String)
            if self._stem:
                cells = nulled(cells, ~cells.str.starts_with(self._stem)).str.strip_prefix(self._stem)
            if self._digits:
                cells = nulled(cells, (cells < "0") | (cells.str.len_bytes() != self._digits))
            else:
                cells = nulled(cells, (cells < "1") & (cells != "0"))  # a sign or a leading zero
        numbers = cells.cast(pl.Int32, strict=False)
        return nulled(numbers, ~numbers.is_between(0, _SERIALS - 1))

    def sort(self, chunks: list[np.ndarray]) -> pl.Series:
        """The ids that some chunk uses, in text order. :meth:`positions` then counts in that list."""
        limit = max((int(chunk.max(initial=-1)) for chunk in chunks), default=-1) + 1
        used = np.zeros(limit + self._others.size, bool)  # negative codes count from its end
        with ThreadPoolExecutor(2) as pool:  # it waits on memory, and NumPy lets go of the interpreter
            list(pool.map(lambda chunk: used.__setitem__(chunk, True), chunks))
        serials, others = np.flatnonzero(used[:limit]), np.flatnonzero(used[limit:]) + limit
        if not self._digits:
            serials = serials[_text_order(serials)]
        spelt = (self._stem or "") + pl.Series(serials).cast(pl.String).str.zfill(self._digits)
        found = pl.DataFrame({"id": spelt, "code": serials})
        if len(others):
            rest = pl.DataFrame({"id": self._others.texts(len(used) - 1 - others), "code": others})
            found = pl.concat([found, rest]).sort("id")
        self._positions = np.zeros(len(used), np.int32)
        self._positions[found["code"].to_numpy()] = np.arange(found.height, dtype=np.int32)
        return found["id"]

    def positions(self, chunks: list[np.ndarray]) -> np.ndarray:
        """The chunks as one array of positions. The list is emptied on the way, to free their memory."""
        return drained(chunks, np.int32, self._positions)


def _text_order(numbers: np.ndarray) -> np.ndarray:
    """The order of serial numbers as text: by their digits padded with zeros, then by their length."""
    digits = np.searchsorted(10 ** np.arange(1, 9), numbers, side="right")
    return np.argsort(numbers * 10 ** (8 - digits) * 10 + digits, kind="stable")


def listed(names: pl.Series, *, integers: bool) -> list[NodeId]:
    """Python ids, made a piece at a time so that Ctrl-C is heard. They are ``integers`` only if all can be."""
    integers = integers and names.str.contains("^(0|-?[1-9][0-9]*)$").all()
    ids: list[NodeId] = []
    for start in range(0, len(names), 1_000_000):
        piece = names.slice(start, 1_000_000).to_list()
        ids += map(int, piece) if integers else piece
    return ids
