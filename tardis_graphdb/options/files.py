"""The options that say how to read a file."""

from dataclasses import dataclass

from ..errors import InputError, suggestion
from .option import Group, option

DATE_ORDERS = ("day-first", "month-first", "year-first")
TIME_FORMATS = (*DATE_ORDERS, "yyyymmdd", "unix", "unix-ms", "excel", "number")
DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}


@dataclass(frozen=True, kw_only=True)
class FileOptions(Group):
    title = "Reading FILE (columns go by name or 1-based number)"

    source: str | int | None = option("scalar", "The column of first ids.", metavar="COLUMN", local=True)
    target: str | int | None = option("scalar", "The column of second ids.", metavar="COLUMN", local=True)
    time: str | int | None = option(
        "scalar", "The column of times, or two joined as in date+hour.", metavar="COLUMN", local=True
    )
    end: str | int | None = option(
        "scalar", "The column of end times, for contacts that last.", metavar="COLUMN", local=True
    )
    nodes: str | None = option("path", "A table of nodes and their properties.", metavar="FILE", local=True)
    nodes_id: str | int | None = option("scalar", "The id column of --nodes.", metavar="COLUMN", local=True)
    skip_bad_rows: bool = option("flag", "Go on past rows with a blank id or time, and count them.")
    time_format: str | None = option(
        "text", f"{', '.join(TIME_FORMATS)}, or a pattern such as %d.%m.%Y.", metavar="FORMAT", local=True
    )
    sheet: str | int | None = option("scalar", "The sheet of a workbook.", metavar="SHEET", local=True)
    nodes_sheet: str | int | None = option("scalar", "The sheet of --nodes.", metavar="SHEET", local=True)
    header: bool | None = option("any", "Whether the first row holds names.", metavar="yes|no", local=True)
    delimiter: str | None = option(
        "text", "One character, or tab, or space for runs of spaces.", metavar="CHARACTER", local=True
    )
    decimal: str | None = option("text", "The decimal mark.", choices=("point", "comma"), local=True)
    encoding: str | None = option(
        "text", "The encoding of text that is not Unicode, such as cp1250.", metavar="NAME", local=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.header is not None:
            answer = {"yes": True, "true": True, "no": False, "false": False}.get(str(self.header).lower())
            if answer is None:
                raise InputError(f"--header must be yes or no, not {self.header!r}.")
            object.__setattr__(self, "header", answer)
        if self.delimiter is not None:
            mark = (DELIMITERS | {r"\t": "\t"}).get(self.delimiter.lower(), self.delimiter)
            if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
                raise InputError(
                    f"--delimiter must be one punctuation mark, tab or space, not {self.delimiter!r}."
                )
            object.__setattr__(self, "delimiter", mark)
        form = self.time_format
        if form is not None and "%y" not in form.lower():
            if form.lower() not in TIME_FORMATS:
                raise InputError(
                    f"--time-format must be one of {', '.join(TIME_FORMATS)}, or a strptime pattern with a "
                    f"year, such as %d.%m.%Y, not {form!r}.{suggestion(form, TIME_FORMATS)}"
                )
            object.__setattr__(self, "time_format", form.lower())
        for name in ("id", "sheet"):
            if self.nodes is None and getattr(self, f"nodes_{name}") is not None:
                raise InputError(f"--nodes-{name} only applies with --nodes FILE.")
