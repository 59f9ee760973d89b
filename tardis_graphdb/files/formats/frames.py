"""Tables whose columns have names and types of their own: polars, pandas and Parquet."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import IO, TYPE_CHECKING, TypeAlias, TypeGuard

import numpy as np
import polars as pl

from ...errors import InputError
from ...options.values import tidy
from ..table import BATCH_CELLS, FIRST_ROWS, Batch, Table
from . import limits

if TYPE_CHECKING:
    import pandas as pd

DataFrame: TypeAlias = "pl.DataFrame | pl.LazyFrame | pd.DataFrame"
_Slicer = Callable[[Sequence[int], int, int], list[pl.Series]]
_PARQUET_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


def is_frame(value: object) -> TypeGuard[DataFrame]:
    return isinstance(value, pl.DataFrame | pl.LazyFrame) or is_pandas(value)


def is_pandas(value: object) -> TypeGuard["pd.DataFrame"]:
    return hasattr(value, "iloc") and getattr(value, "ndim", 0) == 2


def frame_table(frame: DataFrame, name: str) -> Table:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        frame = frame.collect() if isinstance(frame, pl.LazyFrame) else frame
        return memory_table(frame, frame.columns, name)
    if any(title is not None and title not in frame.columns for title in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    converted: dict[int, pl.Series] = {}

    def rows(wanted: Sequence[int], start: int, count: int) -> list[pl.Series]:
        converted.update({i: _from_pandas(frame.iloc[:, i]) for i in wanted if i not in converted})
        return [converted[i].slice(start, count) for i in wanted]

    table = _sliced_table(rows, len(frame), list(map(str, frame.columns)), name)
    table.first_rows = cache(lambda: _as_text(frame.head(FIRST_ROWS).astype(object).to_numpy().tolist()))
    if list(frame.columns) == list(range(table.width)):
        table.header = None
    return table


def memory_table(frame: pl.DataFrame, names: list[str], name: str, lines: np.ndarray | None = None) -> Table:
    def rows(wanted: Sequence[int], start: int, count: int) -> list[pl.Series]:
        return [frame.to_series(i).slice(start, count) for i in wanted]

    return _sliced_table(rows, frame.height, names, name, lines)


def parquet_table(file: IO[bytes], name: str) -> Table:
    def collect(query: Callable[[pl.LazyFrame], pl.LazyFrame]) -> pl.DataFrame:
        try:
            file.seek(0)
            return query(pl.scan_parquet(file)).collect()
        except _PARQUET_FAULTS:
            raise InputError(f"{name} is a damaged Parquet file. Copy or export it again.") from None

    def rows(wanted: Sequence[int], start: int, count: int) -> list[pl.Series]:
        return collect(lambda scan: scan.select(pl.nth(wanted)).slice(start, count)).get_columns()

    names = collect(lambda scan: scan.head(0)).columns
    table = _sliced_table(rows, collect(lambda scan: scan.select(pl.len())).item(), names, name)
    table.remarks.append("Parquet")
    return table


def _sliced_table(
    rows: _Slicer, height: int, names: list[str], name: str, lines: np.ndarray | None = None
) -> Table:
    limits.check_columns(len(names), name)
    if not names:
        raise InputError(f"There are no columns in {name}. Give a table of contacts.")
    stop = 0

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        nonlocal stop
        step = max(1, BATCH_CELLS // len(wanted))
        for start in range(0, height, step):
            stop = min(start + step, height)
            columns = zip(wanted, rows(wanted, start, step), strict=True)
            frame = pl.DataFrame({str(i): _plain(cells) for i, cells in columns})
            yield Batch(frame, np.arange(start, stop) + 1 if lines is None else lines[start:stop])

    return Table(
        name=name,
        header=[tidy(name) for name in names],
        width=len(names),
        first_rows=cache(lambda: _as_text(zip(*rows(range(len(names)), 0, FIRST_ROWS), strict=True))),
        batches=batches,
        done=lambda: stop / max(height, 1),
    )


def _as_text(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    return [["" if cell is None else str(cell) for cell in row] for row in rows]


def _plain(cells: pl.Series) -> pl.Series:
    """One of the few types that the rest of the reader knows, with null for NaN."""
    kind = cells.dtype
    if kind.is_float():
        exact = cells if kind == pl.Float64 else cells.cast(pl.String)  # 0.1 stays 0.1
        return exact.cast(pl.Float64).fill_nan(None)
    if kind == pl.Object:
        return _from_objects(cells.to_list())
    if kind == pl.Binary:
        return pl.Series([cell and cell.decode(errors="backslashreplace") for cell in cells], dtype=pl.String)
    if isinstance(kind, pl.Categorical | pl.Enum | pl.Null | pl.Time) or kind.is_decimal():
        return cells.cast(pl.String)
    return cells


def _from_pandas(column: "pd.Series") -> pl.Series:
    """Convert without pyarrow, which pandas users need not have."""
    if getattr(column.dtype, "tz", None):
        return pl.Series(column.dt.tz_convert(None).to_numpy("datetime64[us]")).dt.replace_time_zone("UTC")
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufbM":
        return pl.Series(column.to_numpy("datetime64[us]" if column.dtype.kind == "M" else None))
    return _from_objects(column.astype(object).where(column.notna(), None).tolist())


def _from_objects(cells: list[object]) -> pl.Series:
    """Cells of one plain type keep it. Others become text, which the reader then judges as in a file."""
    kinds = set(map(type, cells)) - {type(None)}
    if kinds in ({str}, {bool}, {float}, {date}) or (
        kinds == {int} and all(abs(cell) < 2**63 for cell in cells if isinstance(cell, int))
    ):
        return pl.Series(cells)
    return pl.Series([None if cell is None else str(cell) for cell in cells], dtype=pl.String)
