"""The options that bring in what the laboratory knows."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .files import TIME_FORMAT
from .option import AMOUNT, COLUMN, COUNT, NODES, PER_NODE, SPAN, SWITCH, Group, Kind, option
from .values import Frame, Nodes, PerNode, Rows, Span


def _rows(value: object) -> object:
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if isinstance(value, Frame):
        return value
    if not isinstance(value, Iterable):
        raise TypeError
    rows = tuple(value)
    if not all(isinstance(row, Sequence) and not isinstance(row, str) for row in rows):
        raise TypeError
    return rows


def stored_under(value: object) -> str | None:
    """The label or type in ``:Test``, or None for a table."""
    return value[1:] if isinstance(value, str) and value.startswith(":") else None


ROWS = Kind(
    "a file's path, a frame, a list of tuples, or a name in Neo4j such as :Test",
    "Rows",
    _rows,
    is_local=lambda value: stored_under(value) is None,
)


@dataclass(frozen=True, kw_only=True)
class LaboratoryOptions(Group):
    title = "Laboratory tables"

    tests: Rows | None = option(
        ROWS, "Test results (id, time, result, strain): a table, or :Label in Neo4j.", metavar="FILE|:LABEL"
    )
    test_id: str | int | None = option(COLUMN, "The tests' column of people's ids.", needs=("tests",))
    test_time: str | int | None = option(COLUMN, "The tests' column or property of times.", needs=("tests",))
    test_result: str | int | None = option(
        COLUMN, "The tests' column or property of results.", needs=("tests",)
    )
    test_sample: str | int | None = option(
        COLUMN, "The tests' column or property with the names that {distances} uses.", needs=("tests",)
    )
    test_time_format: str | None = option(TIME_FORMAT, "The tests' own {time_format}.", needs=("tests",))
    test_sheet: str | int | None = option(
        COLUMN, "The sheet of {tests}.", metavar="SHEET", local=True, needs=("tests",)
    )
    strain: str | int | None = option(
        COLUMN,
        "The tests' column or property of strains. Without tests, a node property that makes a typed case.",
    )
    distances: Rows | None = option(
        ROWS, "SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.", metavar="FILE|:TYPE"
    )


@dataclass(frozen=True, kw_only=True)
class EvidenceOptions(Group):
    title = "Laboratory evidence (a range is A..B, or A.. for no end)"

    detectable: Span | None = option(SPAN, "A test is positive in this range after exposure, as in 2d..10d.")
    negatives_needed: int = option(
        COUNT, "How many negative tests it takes to rule a time out.", 1, least=1, needs=("detectable",)
    )
    onset: PerNode | None = option(PER_NODE, "The time at which symptoms began. It makes a node a case.")
    incubation: Span | None = option(SPAN, "The range from exposure to onset. Default: 0..", needs=("onset",))
    max_distance: str | int | None = option(
        AMOUNT, "People within this distance share a strain.", metavar="N"
    )
    known: Nodes | None = option(NODES, "Known introductions, such as those positive on admission.")
    cases_in_window: bool = option(SWITCH, "Cases dated before or after the window are not targets.")
