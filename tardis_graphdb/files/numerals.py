"""Numbers as people write them, with a decimal point or a decimal comma."""

import polars as pl

from .table import nulled

_GROUPERS = " \xa0\u202f\u2009'’"
_FOREIGN = dict(zip("０１２３４５６７８９．，－−", "0123456789.,--", strict=True))
NUMERAL = rf"^[-+−－]?[.,]?\d[\d.,．，{_GROUPERS}]*([eE][-+]?\d+)?$"
MARKS = {"point": ".", "comma": ","}


def as_integers(text: pl.Series) -> pl.Series | None:
    """The cells if all are plain integers: the commonest case, which needs no trimming and has one reading."""
    if text.head(1).cast(pl.Int64, strict=False).count():
        whole = text.cast(pl.Int64, strict=False)
        if whole.null_count() == text.null_count():
            return whole
    return None


def read_numbers(text: pl.Series, decimal: str) -> pl.Series:
    """Integers if every cell is one, else floats, and null for a cell that is no such number.

    >>> read_numbers(pl.Series(["1.234,5", "2,5", "2.5"]), "comma").to_list()
    [1234.5, 2.5, None]
    """
    numbers = _cast(text) if decimal == "point" else text.cast(pl.Int64, strict=False)
    if not numbers.has_nulls():
        return numbers
    mark = MARKS[decimal]
    grouper = f"[{_GROUPERS}{',' if mark == '.' else '.'}]"
    whole = f"([0-9]*|[1-9][0-9]{{0,2}}({grouper}[0-9]{{3}})+)"
    text = text.str.replace_many(_FOREIGN)
    text = nulled(text, ~text.str.contains(f"^[-+]?{whole}([{mark}][0-9]*)?([eE][-+]?[0-9]+)?$"))
    return _cast(text.str.replace_all(grouper, "").str.replace(",", ".", literal=True))


def _cast(text: pl.Series) -> pl.Series:
    whole = text.cast(pl.Int64, strict=False)
    if whole.null_count() == text.null_count():
        return whole
    numbers = text.cast(pl.Float64, strict=False)
    return nulled(numbers, ~numbers.is_finite())
