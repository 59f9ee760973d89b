"""One sheet of an .xlsx workbook, with every cell as text."""

import logging
import zipfile
from dataclasses import replace
from typing import IO, TYPE_CHECKING

import numpy as np
import polars as pl

from ...errors import InputError, LimitError, counted, some, suggestion
from ...options.spelling import named
from ...runtime import memory
from ..table import Batch, Request, Table, column_number, without_empty_rows
from . import limits
from .frames import memory_table
from .layout import SAMPLE_ROWS, find_layout
from .sheets import Looks, column_at

if TYPE_CHECKING:
    from fastexcel import ExcelReader, ExcelSheet

_BYTES_A_CELL = 80
_MIDNIGHT = r"[ T]00:00:00(\.0+)?$"
_CHUNK = 4_000_000


def sheet_table(file: IO[bytes], archive: zipfile.ZipFile, name: str, request: Request) -> Table:
    import fastexcel

    _check_size(archive, name)
    file.seek(0)
    logging.getLogger("fastexcel").setLevel(logging.ERROR)
    try:
        sheet = _choose(fastexcel.read_excel(file.read()), name, request)
        frame = sheet.to_polars()
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError):
        raise InputError(f"{name} is a damaged workbook. Open it and save it again, or as CSV.") from None
    where = f"sheet {sheet.name!r} of {name}"
    if frame.is_empty():
        raise InputError(f"There is nothing in {where}. Choose another sheet.")
    frame, merged = _as_it_looks([_as_shown(cells) for cells in frame], Looks.of(archive, sheet.name))
    filled = without_empty_rows(Batch(frame, np.arange(1, frame.height + 1)))
    layout = find_layout(filled.frame.head(SAMPLE_ROWS).fill_null("").rows(), where, request)
    body = filled.frame.slice(layout.start)
    table = memory_table(body, body.columns, name, filled.lines[layout.start :])
    remarks = [f"sheet {sheet.name!r}"] + ["no header"] * (layout.header is None)
    remarks += [f"{counted(layout.skipped, 'title row')} skipped"] * bool(layout.skipped)
    remarks += [f"{counted(merged, 'merged range')} filled"] * bool(merged)
    return replace(table, header=layout.header, remarks=remarks)


def _choose(book: "ExcelReader", name: str, request: Request) -> "ExcelSheet":
    """The sheet that was asked for, or else the only visible one that could hold the table."""

    def load(sheet: str, rows: int | None = None) -> "ExcelSheet":
        return book.load_sheet(sheet, header_row=None, skip_rows=0, n_rows=rows, dtypes="string")

    names, asked = book.sheet_names, str(request.sheet).strip()
    option = named(request.sheet_option)
    if not names:
        raise InputError(f"{name} is a damaged workbook, with no sheet. Save it again, or as CSV.")
    if request.sheet is None:
        used = [
            sheet for sheet in map(load, names) if sheet.height and sheet.width and sheet.visible == "visible"
        ]
        used = [sheet for sheet in used if sheet.width >= request.least] or used
        if len(used) > 1:
            raise InputError(
                f"{name} has several sheets: {some([sheet.name for sheet in used], 20)}. Choose one with {option}."
            )
        return used[0] if used else load(names[0])
    found = [sheet for sheet in names if sheet.strip().casefold() == asked.casefold()]
    if found and not isinstance(request.sheet, int):
        return load(found[0])
    if (number := column_number(asked)) and number <= len(names):
        return load(names[number - 1])
    raise InputError(
        f"{name} has no sheet {asked!r}.{suggestion(asked, names)} Give {option} one of {some(names, 20)}."
    )


def _as_shown(cells: pl.Series) -> pl.Series:
    """Workbooks hold dates as midnights, and hours alone as times on a day zero."""
    cells = cells.str.replace(r"^1899-12-3[01] ", "")
    moments = cells.filter(cells.str.contains(r"^\d{4}-\d\d-\d\d[ T]\d\d:"))
    return (
        cells.str.replace(_MIDNIGHT, "") if len(moments) and moments.str.contains(_MIDNIGHT).all() else cells
    )


def _as_it_looks(columns: list[pl.Series], looks: Looks) -> tuple[pl.DataFrame, int]:
    """The cells with plain dates among date-times as dates, and merged ranges filled, and how many those are.

    A range that is alone in its row, as a title or a caption is, stays one cell.
    """
    mixed = [
        i for i, cells in enumerate(columns) if looks.date_styles and cells.str.contains(_MIDNIGHT).any()
    ]
    filled, height = 0, len(columns[0])
    if (mixed or looks.merged) and len(cells := looks.cells()):
        shift = int(cells["column"].to_numpy().min())  # empty columns on the left are not read
        for i in mixed:
            rows = cells.filter("date", pl.col("column") == i + shift, pl.col("row") < height)["row"]
            columns[i] = columns[i].scatter(rows, columns[i].gather(rows).str.replace(_MIDNIGHT, ""))
        lists = [cells.to_list() for cells in columns] if looks.merged else []
        for top, bottom, left, right in looks.merged:
            across = lists[max(0, left - shift) : max(0, right - shift + 1)]
            if not across or left < shift or top >= height or across[0][top] is None:
                continue
            if left == right or sum(column[top] is not None for column in lists) > 1:
                filled, down = filled + 1, slice(top, min(bottom + 1, height))
                for column in across:
                    column[down] = [across[0][top]] * (down.stop - top)
        columns = [pl.Series(column, dtype=pl.String) for column in lists] or columns
    return pl.DataFrame({str(i): cells for i, cells in enumerate(columns)}), filled


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is held as one rectangle, so a single far-off cell can claim any amount of memory.

    Reading each part to its end also proves that it is no larger than the archive says.
    """
    cells = size = 0
    for part in archive.infolist():
        rows = columns = 0
        with archive.open(part) as stream:
            tail = b""
            while chunk := stream.read(_CHUNK):
                if part.filename.lower().endswith(".xml"):
                    extent = _extent(tail + chunk)
                    rows, columns, tail = max(rows, extent[0]), max(columns, extent[1]), chunk[-1000:]
        if rows * columns > limits.SHEET_CELLS:
            raise LimitError(
                f"A sheet of {name} spans {rows:,} rows by {columns:,} columns, more than the limit of "
                f"{limits.SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
            )
        cells, size = cells + rows * columns, size + part.file_size
    memory.require(cells * _BYTES_A_CELL + size, f"Reading {name}", "Save the sheet as CSV.")


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column among the cells that are not merely formatted."""
    cell = r"""[<:]c\s(?:[^<>]*\s)?r\s*=\s*["'][A-Za-z]+[0-9]+["'](?:[^<>]*[^/<>])?>"""
    found = pl.Series([xml.decode(errors="replace")]).str.extract_all(cell)[0]
    places = found.str.extract(r"""\sr\s*=\s*["']([A-Za-z]+[0-9]+)""")
    letters = places.str.strip_chars_end("0123456789").str.to_uppercase().unique()
    rows = places.str.extract("([0-9]{1,15})").cast(pl.Int64).to_numpy()
    columns = (column_at(word[:8]) + 1 for word in letters)
    return int(rows.max(initial=0)), max(columns, default=0)
