"""The data files of Stata, SPSS, SAS and R, read by libraries that the ``stats`` extra installs."""

import re
import warnings
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import IO

import numpy as np
import polars as pl

from ...errors import InputError, some
from ...options.spelling import named
from ..table import Request, Table
from .frames import DataFrame, frame_table

_MARKS = {
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01[\0\x01]": ("Stata", "read_dta"),
    rb"\$FL[23]@\(#\)": ("SPSS", "read_sav"),
    rb"\0{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"X\n\0\0\0[\x02\x03]": ("R", "read_rds"),
    rb"RDX[23]\nX\n": ("R", "read_rda"),
}


def statistics_format(head: bytes) -> tuple[str, str] | None:
    """The program that wrote a file, and the library's function for it."""
    return next((found for mark, found in _MARKS.items() if re.match(mark, head)), None)


def statistics_table(file: IO[bytes], program: str, function: str, name: str, request: Request) -> Table:
    """Coded values come as their labels, and the values that a file declares missing as blanks."""
    try:
        library = import_module("rdata" if program == "R" else "pyreadstat")
    except ImportError:
        raise InputError(
            f"{name} is a data file of {program}. To read it, run: pip install 'tardis-graphdb[stats]'"
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = _from_r(library, function, file) if program == "R" else _labelled(library, function, file)
    except MemoryError:
        raise
    except Exception as error:  # the libraries have no exception of their own for every kind of damage
        raise InputError(
            f"Cannot read {name} as a data file of {program}: {error}. Save it again, or as CSV."
        ) from None
    table = frame_table(_chosen(found, name, request), name)
    table.remarks.append(program)
    return table


def _labelled(library: ModuleType, function: str, file: IO[bytes]) -> Mapping[str, DataFrame]:
    columns, meta = getattr(library, function)(file, output_format="dict")
    frame = {}
    for title, cells in columns.items():
        labels = meta.variable_value_labels.get(title, {})
        values = [None if cell != cell else labels.get(cell, cell) for cell in cells]
        if all(
            cell is None or (isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53)
            for cell in cells
        ):
            values = [int(value) if isinstance(value, float) else value for value in values]
        if labels:
            values = [None if value is None else str(value) for value in values]
        frame[title] = pl.Series(values, strict=False)
    return {"": pl.DataFrame(frame)}


def _from_r(library: ModuleType, function: str, file: IO[bytes]) -> Mapping[str, DataFrame]:
    import pandas as pd  # the library needs it too, and takes only its arrays of objects

    def dates(days: np.ndarray, attributes: Mapping[str, np.ndarray]) -> object:
        return pd.array(_numbers(days).cast(pl.Int32, strict=False).cast(pl.Date).to_list(), object)

    def moments(seconds: np.ndarray, attributes: Mapping[str, np.ndarray]) -> object:
        zone = str([*attributes.get("tzone", ()), ""][0])
        instants = (
            (_numbers(seconds) * 1e6).round().cast(pl.Int64, strict=False).cast(pl.Datetime("us", "UTC"))
        )
        shown = (
            instants.dt.replace_time_zone(None) if zone == "UTC" else instants
        )  # readr's default for no zone
        return pd.array(shown.to_list(), object)

    classes = {**library.conversion.DEFAULT_CLASS_MAP, "Date": dates, "POSIXct": moments}
    found = getattr(library, function)(file, constructor_dict=classes, default_encoding="utf-8")
    found = found if function == "read_rda" else {"": found}
    return {str(title): frame for title, frame in found.items() if hasattr(frame, "iloc")}


def _numbers(values: np.ndarray) -> pl.Series:
    return pl.Series(np.ma.filled(np.ma.asarray(values, float), np.nan)).fill_nan(None)


def _chosen(frames: Mapping[str, DataFrame], name: str, request: Request) -> DataFrame:
    """An R workspace may hold several frames, which are chosen like sheets."""
    if not frames:
        raise InputError(f"{name} holds no data frame. Save the table as one, or as CSV.")
    if len(frames) == 1 and request.sheet is None:
        return next(iter(frames.values()))
    if str(request.sheet) not in frames:
        raise InputError(
            f"{name} holds {some(list(frames), 20)}. Choose one with {named(request.sheet_option)}."
        )
    return frames[str(request.sheet)]
