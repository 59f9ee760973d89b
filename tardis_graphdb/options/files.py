"""The options that say how to read a file."""

from dataclasses import dataclass

from ..errors import InputError, suggestion
from .option import (
    COLUMN,
    SWITCH,
    TABLE,
    TEXT,
    YES_OR_NO,
    Group,
    option,
)
from .spelling import named
from .values import TableSource

DATE_ORDERS = ("day-first", "month-first", "year-first")
TIME_FORMATS = (*DATE_ORDERS, "yyyymmdd", "unix", "unix-ms", "excel", "number")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}


@dataclass(frozen=True, kw_only=True)
class FileOptions(Group):
    title = "Reading FILE (columns go by name or 1-based number)"
    home = "tg.read"

    source: str | int | None = option(COLUMN, "The column of first ids.", local=True)
    target: str | int | None = option(COLUMN, "The column of second ids.", local=True)
    time: str | int | None = option(COLUMN, "The column of times, or two joined as in date+hour.", local=True)
    end: str | int | None = option(COLUMN, "The column of end times, for contacts that last.", local=True)
    nodes: TableSource | None = option(TABLE, "A table of nodes and their properties.", local=True)
    nodes_id: str | int | None = option(COLUMN, "The id column of {nodes}.", local=True)
    skip_bad_rows: bool = option(SWITCH, "Go on past rows with a blank id or time, and count them.")
    time_format: str | None = option(
        TEXT, f"{', '.join(TIME_FORMATS)}, or a pattern such as %d.%m.%Y.", metavar="FORMAT"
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
        form = self.time_format
        if form is not None and "%y" not in form.lower():
            if form.lower() not in TIME_FORMATS:
                raise InputError(
                    f"{named('time_format')} must be one of {', '.join(TIME_FORMATS)}, or a strptime pattern with a "
                    f"year, such as %d.%m.%Y, not {form!r}.{suggestion(form, TIME_FORMATS)}"
                )
            object.__setattr__(self, "time_format", form.lower())
        for name in ("id", "sheet"):
            if self.nodes is None and getattr(self, f"nodes_{name}") is not None:
                raise InputError(f"{named(f'nodes_{name}')} only applies with {named('nodes')}.")
