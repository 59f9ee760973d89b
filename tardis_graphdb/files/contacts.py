"""From tables of contacts and of nodes to a temporal graph."""

import os
from dataclasses import replace

from ..errors import InputError, collected
from ..graph.ids import with_lists_split
from ..graph.review import reviewed
from ..graph.selection import only_matching
from ..graph.temporal import TemporalGraph
from ..graph.zones import zone
from ..options.analysis import Analysis
from ..options.commands import CONTACTS
from ..options.files import FileOptions, tables_in
from ..options.keywords import takes
from ..options.spelling import named
from ..options.values import Tables, TableSource
from .formats.frames import is_frame
from .merging import merged
from .nodes import with_node_tables
from .rows import Contacts, read_rows
from .times.column import AmbiguousError


@takes([*FileOptions.options(), "directed", *CONTACTS, "deadline", "earliest", "onset"])
def read(file_or_frame: Tables, *, options: Analysis) -> TemporalGraph:
    """Read contacts from a table. Its other columns become properties of the contacts.

    Ids from a file are text. Those from a frame stay integers if both columns hold integers. What could be
    read in two ways raises an :class:`InputError` that names the option which settles it.

    Args:
        file_or_frame: A file's path, a pandas or polars frame, or a list of them to read as one.
        deadline: A column of ``nodes`` that must be read as times.
        earliest: Another such column.
        onset: A third.

    >>> import polars as pl
    >>> read(pl.DataFrame({"a": [1, 2], "b": [2, 3], "day": ["28/1/20", "2/2/20"]}), source="a", target="b")
    <TemporalGraph: 3 nodes, 2 contacts, date times>
    """
    return only_matching(read_graph(file_or_frame, options, all_columns=True), options.conditions)


def read_graph(file: Tables, analysis: Analysis, *, all_columns: bool = False) -> TemporalGraph:
    """Read paths, ``-`` or frames, with the properties that the analysis names, or with ``all_columns``.

    ``where`` is not applied here: its columns are supplied under the names that it uses.
    """
    files = tables_in(file)
    if not files or not all(isinstance(one, str | os.PathLike) or is_frame(one) for one in files):
        raise InputError(
            f"Cannot read a {type(file).__name__}. Give a file's path, or a pandas or polars frame. "
            "For tuples, use TemporalGraph.from_contacts."
        )
    tables = (*files, *tables_in(analysis.nodes), analysis.tests, analysis.distances)
    if sum(isinstance(table, str) and table == "-" for table in tables) > 1:
        raise InputError(
            f"FILE and a table such as {named('nodes')} cannot both be standard input. Save one as a file."
        )
    zone(analysis.timezone or "UTC")
    with collected() as said:
        parts = _read_each(files, analysis, all_columns=all_columns)
        accounts = [part.account for part in parts]
        graph = with_lists_split(
            merged([part.graph for part in parts], [account.name for account in accounts])
        )
        if analysis.nodes is not None:
            graph, more = with_node_tables(graph, analysis, all_columns=all_columns)
            accounts += more
        graph = reviewed(graph, *accounts, transfers=analysis.transfers)
    return replace(graph, warnings=tuple(said))


def _read_each(files: tuple[TableSource, ...], analysis: Analysis, *, all_columns: bool) -> list[Contacts]:
    """Each has its own columns and formats. One whose dates fit two orders takes the order that the others have."""
    parts: dict[int, Contacts] = {}
    doubts: dict[int, AmbiguousError] = {}
    for i, file in enumerate(files):
        try:
            parts[i] = read_rows(file, analysis, all_columns=all_columns, alone=len(files) == 1)
        except AmbiguousError as doubt:
            doubts[i] = doubt
    orders = {part.order for part in parts.values()} - {""}
    for i, unsettled in doubts.items():
        if len(orders) != 1 or analysis.time_format or (isinstance(files[i], str) and files[i] == "-"):
            raise unsettled
        ordered = replace(analysis, time_format=next(iter(orders)))
        parts[i] = read_rows(files[i], ordered, all_columns=all_columns, alone=False)
    return [parts[i] for i in range(len(files))]
