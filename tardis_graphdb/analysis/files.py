"""The options that say how to read a file."""

from dataclasses import dataclass

from .option import Group, option


@dataclass(frozen=True, kw_only=True)
class FileOptions(Group):
    title = "Reading FILE (columns go by name or 1-based number)"

    source: str | int | None = option("scalar", "The column of first ids.", metavar="COLUMN", local=True)
    target: str | int | None = option("scalar", "The column of second ids.", metavar="COLUMN", local=True)
    time: str | int | None = option("scalar", "The column of times.", metavar="COLUMN", local=True)
    end: str | int | None = option(
        "scalar", "The column of end times, for contacts that last.", metavar="COLUMN", local=True
    )
    nodes: str | None = option("path", "A table of nodes and their properties.", metavar="FILE", local=True)
    skip_bad_rows: bool = option("flag", "Go on past rows with a blank id or time, and count them.")
