"""The options that say how to read a file."""

import os
from dataclasses import dataclass

from ..errors import InputError
from .option import (
    COLUMN,
    SWITCH,
    TEXT,
    YES_OR_NO,
    Group,
    Kind,
    option,
)
from .spelling import named
from .values import Frame, Tables, TableSource

DATE_ORDERS = ("day-first", "month-first", "year-first")
TIME_FORMATS = (*DATE_ORDERS, "yyyymmdd", "unix", "unix-ms", "unix-days", "excel", "number")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}


def tables_in(value: Tables | None) -> tuple[TableSource, ...]:
    """One table or several, as a tuple."""
    if isinstance(value, list | tuple):
        return tuple(value)
    return () if value is None else (value,)  # type: ignore[return-value]


def _tables(value: Tables) -> Tables | None:
    tables = tuple(one if isinstance(one, Frame) else os.fspath(one) for one in tables_in(value))
    return tables[0] if len(tables) == 1 else tables or None


def _time_format(form: str) -> str:
    if "%y" in form.lower() or "%G" in form:
        return form
    spelt = form.lower().replace("_", "-").replace("first", "-first").replace("--", "-")
    if spelt not in TIME_FORMATS:
        raise ValueError
    return spelt


TABLES = Kind("a file's path or a frame, or a list of them", "Tables", _tables, "FILE", repeats=True)
TIME_FORMAT = Kind(
    f"one of {', '.join(TIME_FORMATS)}, or a strptime pattern with a year, such as %d.%m.%Y",
    "str",
    _time_format,
    "FORMAT",
)


@dataclass(frozen=True, kw_only=True)
class FileOptions(Group):
    title = "Reading FILE (columns go by name or 1-based number)"
    home = "tg.read"

    source: str | int | None = option(COLUMN, "The column of first ids.", local=True)
    target: str | int | None = option(COLUMN, "The column of second ids.", local=True)
    time: str | int | None = option(
        COLUMN, "The column of times, or several joined as in date+hour.", local=True
    )
    end: str | int | None = option(COLUMN, "The column of end times, for contacts that last.", local=True)
    nodes: Tables | None = option(TABLES, "A table of nodes and their properties. Repeatable.", local=True)
    nodes_id: str | int | None = option(COLUMN, "The id column of {nodes}.", local=True)
    skip_bad_rows: bool = option(SWITCH, "Go on past rows with a blank id or time, and count them.")
    time_format: str | None = option(
        TIME_FORMAT, f"{', '.join(TIME_FORMATS)}, or a pattern such as %d.%m.%Y."
    )
    nodes_time_format: str | None = option(
        TIME_FORMAT, "The format of the times in {nodes}, if it differs.", local=True
    )
    sheet: str | int | None = option(COLUMN, "The sheet of a workbook.", metavar="SHEET", local=True)
    nodes_sheet: str | int | None = option(COLUMN, "The sheet of {nodes}.", metavar="SHEET", local=True)
    header: bool | None = option(YES_OR_NO, "Whether the first row holds names.", local=True)
    delimiter: str | None = option(
        TEXT, "One character, or tab, or space for runs of spaces.", metavar="CHARACTER", local=True
    )
    decimal: str | None = option(TEXT, "The decimal mark.", choices=("point", "comma"), local=True)
    encoding: str | None = option(
        TEXT, "The encoding of text that is not Unicode, such as cp1250.", metavar="NAME", local=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.delimiter is not None:
            mark = (DELIMITERS | {r"\t": "\t"}).get(self.delimiter.lower(), self.delimiter)
            if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
                raise InputError(
                    f"{named('delimiter')} must be one punctuation mark, tab or space, not {self.delimiter!r}."
                )
            object.__setattr__(self, "delimiter", mark)
        for name in ("id", "sheet", "time_format"):
            if self.nodes is None and getattr(self, f"nodes_{name}") is not None:
                raise InputError(f"{named(f'nodes_{name}')} only applies with {named('nodes')}.")
