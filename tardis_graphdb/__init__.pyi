# Made by `python -m tools.generate`. Change the declarations and docstrings, not this file.
from collections.abc import Iterable
from typing import Literal

from . import constructions as constructions
from .db.database import Database as _Database
from .db.load.importing import Imported
from .db.nodes import Nodes
from .db.pull.rows import Rows
from .errors import DatabaseError as DatabaseError
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .errors import TardisError as TardisError
from .errors import TardisWarning as TardisWarning
from .graph.temporal import TemporalGraph as TemporalGraph
from .inference.contacts import Meetings
from .options.values import Duration, FilePath, NodeId, PerNode, Span, Tables, Time
from .options.variation import Variations
from .partitions.scan import Paths, Scan
from .questions.check import Check as Check
from .questions.infer import Count as Count
from .questions.infer import Individual as Individual
from .questions.infer import Inference as Inference
from .questions.info import Info as Info
from .questions.maxmin import Timetable as Timetable
from .questions.path import Chain as Chain
from .questions.reach import Reach as Reach
from .questions.reach import ReachSizes as ReachSizes
from .questions.reasons import Separation as Separation
from .questions.reasons import Stage as Stage
from .questions.result import Result
from .questions.solve import Introduction as Introduction
from .questions.solve import Role as Role
from .questions.solve import Solution as Solution
from .questions.vary import Variant as Variant
from .questions.vary import Variants as Variants
from .questions.verify import Verdict as Verdict
from .questions.windows import Series as Series
from .questions.windows import Window as Window
from .report import figures as figures
from .report import write_report as write_report
from .version import __version__ as __version__

__all__ = [
    "Chain",
    "Check",
    "Count",
    "Database",
    "DatabaseError",
    "Individual",
    "Inference",
    "Info",
    "InputError",
    "Introduction",
    "LimitError",
    "Reach",
    "ReachSizes",
    "Role",
    "Separation",
    "Series",
    "Solution",
    "Stage",
    "TardisError",
    "TardisWarning",
    "TemporalGraph",
    "Timetable",
    "Variant",
    "Variants",
    "Verdict",
    "Window",
    "canonical_tardis",
    "check",
    "connect",
    "figures",
    "infer",
    "info",
    "is_tardis",
    "locally_earliest_edges",
    "maxmin",
    "path",
    "reach",
    "reach_sizes",
    "read",
    "scan",
    "solve",
    "vary",
    "verify",
    "windows",
    "write_report",
]

def read(
    file_or_frame: Tables,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    end: str | int | None = None,
    nodes: Tables | None = None,
    nodes_id: str | int | None = None,
    skip_bad_rows: bool = False,
    time_format: str | None = None,
    nodes_time_format: str | None = None,
    sheet: str | int | None = None,
    nodes_sheet: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    directed: bool | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    onset: PerNode | None = None,
) -> TemporalGraph:
    """Read contacts from a table. Its other columns become properties of the contacts.

    Ids from a file are text. Those from a frame stay integers if both columns hold integers. What could be
    read in two ways raises an :class:`InputError` that names the option which settles it.

    Args:
        file_or_frame: A file's path, a pandas or polars frame, or a list of them to read as one.
        deadline: A column of ``nodes`` that must be read as times.
        earliest: Another such column.
        onset: A third.
        source: The column of first ids.
        target: The column of second ids.
        time: The column of times, or several joined as in date+hour.
        end: The column of end times, for contacts that last.
        nodes: A table of nodes and their properties. Repeatable.
        nodes_id: The id column of nodes=.
        skip_bad_rows: Go on past rows with a blank id or time, and count them.
        time_format: day-first, month-first, year-first, yyyymmdd, unix, unix-ms, unix-days, excel, number, or a
            pattern such as %d.%m.%Y.
        nodes_time_format: The format of the times in nodes=, if it differs.
        sheet: The sheet of a workbook.
        nodes_sheet: The sheet of nodes=.
        header: Whether the first row holds names.
        delimiter: One character, or tab, or space for runs of spaces.
        decimal: The decimal mark.
        encoding: The encoding of text that is not Unicode, such as cp1250.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.

    >>> import polars as pl
    >>> read(pl.DataFrame({"a": [1, 2], "b": [2, 3], "day": ["28/1/20", "2/2/20"]}), source="a", target="b")
    <TemporalGraph: 3 nodes, 2 contacts, date times>
    """

def scan(
    files: Paths,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    end: str | int | None = None,
    nodes: Tables | None = None,
    nodes_id: str | int | None = None,
    skip_bad_rows: bool = False,
    time_format: str | None = None,
    nodes_time_format: str | None = None,
    sheet: str | int | None = None,
    nodes_sheet: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    directed: bool | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
) -> Scan:
    """Name contacts in Parquet files without reading them. Any question takes the result in place of a graph.

    With ``scheduler``, ``solve``, ``reach`` and ``reach_sizes`` then leave the contacts on the Dask workers, in
    partitions. Without it, they go through a temporary file if memory is short. Each question reads the files anew.

    Args:
        files: The path of a Parquet file or of a folder of them, or a list of paths.
        source: The column of first ids.
        target: The column of second ids.
        time: The column of times, or several joined as in date+hour.
        end: The column of end times, for contacts that last.
        nodes: A table of nodes and their properties. Repeatable.
        nodes_id: The id column of nodes=.
        skip_bad_rows: Go on past rows with a blank id or time, and count them.
        time_format: day-first, month-first, year-first, yyyymmdd, unix, unix-ms, unix-days, excel, number, or a
            pattern such as %d.%m.%Y.
        nodes_time_format: The format of the times in nodes=, if it differs.
        sheet: The sheet of a workbook.
        nodes_sheet: The sheet of nodes=.
        header: Whether the first row holds names.
        delimiter: One character, or tab, or space for runs of spaces.
        decimal: The decimal mark.
        encoding: The encoding of text that is not Unicode, such as cp1250.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.

    >>> import polars as pl, tempfile, tardis_graphdb as tg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pl.DataFrame({"source": ["a"], "target": ["b"], "time": [1]}).write_parquet(f"{folder}/1.parquet")
    ...     tg.solve(scan(folder)).members
    ['a']
    """

def solve(
    graph: TemporalGraph | Scan,
    *,
    cost: PerNode | None = None,
    budget: int | None = None,
    cover: str | int | None = None,
    sentinels: bool = False,
    at_most: int | None = None,
    roles: bool = False,
    method: Literal["auto", "exact", "greedy", "tree", "treewidth"] = "auto",
    time_limit: float = 300.0,
    previous: Iterable[NodeId] | None = None,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Solution:
    """The fewest sources that together reach every target: a minimum TaRDiS (Kutner and Larios-Jones).

    The members are always checked by a sweep. They are a proven minimum if ``optimal``, and then depend
    only on the data and the options. Otherwise ``time_limit`` ran out, and ``lower_bound`` still holds.

    Args:
        graph: The contacts.
        cost: Find the cheapest set, by this cost.
        budget: The K sources that reach the most targets.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        sentinels: The fewest nodes such that every target reaches one.
        at_most: Only decide whether K sources are enough.
        roles: Say which members are essential, and who can replace the others.
        method: How to solve. Default: auto.
        time_limit: Then return the best set found, with a bound. Default: 300.
        previous: Among equally good sets, keep as many of these members as possible.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> g = TemporalGraph.from_contacts([("b", "c", 5), ("a", "b", 5)], directed=True)
    >>> solve(g).size, solve(g, strict=False).members
    (2, ['a'])
    """

def verify(
    graph: TemporalGraph,
    members: Nodes,
    *,
    sentinels: bool = False,
    cover: str | int | None = None,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Verdict:
    """Whether ``members`` together reach every target, and whom they miss. They need not be a minimum.

    A member may bring every strain that it can have, and the ``known`` introductions are members too.

    Args:
        graph: The contacts.
        members: The sources to check.
        sentinels: The fewest nodes such that every target reaches one.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> verify(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]), ["a"]).missed
    ['c']
    """

def is_tardis(
    graph: TemporalGraph,
    members: Nodes,
    *,
    sentinels: bool = False,
    cover: str | int | None = None,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> bool:
    """Whether ``members`` together reach every target. :func:`verify` also says whom they miss.

    Args:
        graph: The contacts.
        members: The sources to check.
        sentinels: The fewest nodes such that every target reaches one.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> is_tardis(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]), ["c"])
    True
    """

def reach(
    graph: TemporalGraph | Scan,
    source: NodeId | None = None,
    *,
    to: NodeId | None = None,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Reach:
    """Whom ``source`` reaches, with earliest arrivals; or who reaches ``to``, with last departures.

    Args:
        graph: The contacts.
        source: The node to start from.
        to: The node to arrive at.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)])
    >>> reach(g, "a"), reach(g, to="a")
    ({'a': None, 'b': 1, 'c': 2}, {'a': None, 'b': 1})
    """

def reach_sizes(
    graph: TemporalGraph | Scan,
    *,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> ReachSizes:
    """How many targets each node reaches, itself included. ``.reached_by`` counts the other way.

    Args:
        graph: The contacts.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> reach_sizes(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))
    {'a': 3, 'b': 3, 'c': 2}
    """

def path(
    graph: TemporalGraph,
    source: NodeId,
    target: NodeId,
    *,
    fewest_hops: bool = False,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Chain:
    """The chain of contacts that arrives first, or with ``fewest_hops`` the shortest. It is false if none exists.

    Under ``infectious`` it is a walk, and may pass a node twice.

    Args:
        graph: The contacts.
        source: The node to start from.
        target: The node to arrive at.
        fewest_hops: The shortest chain instead of the earliest.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("a", "c", 9)])
    >>> path(g, "a", "c").nodes, path(g, "a", "c", fewest_hops=True).times
    (['a', 'b', 'c'], [9])
    """

def windows(
    graph: TemporalGraph,
    window: Duration,
    step: Duration | None = None,
    *,
    cost: PerNode | None = None,
    budget: int | None = None,
    cover: str | int | None = None,
    sentinels: bool = False,
    at_most: int | None = None,
    method: Literal["auto", "exact", "greedy", "tree", "treewidth"] = "auto",
    time_limit: float = 300.0,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Series:
    """:func:`solve` in sliding windows of length ``window``, ``step`` apart. They share one ``time_limit``.

    Args:
        graph: The contacts.
        window: The length of each sliding window.
        step: From one window to the next. Default: its length.
        cost: Find the cheapest set, by this cost.
        budget: The K sources that reach the most targets.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        sentinels: The fewest nodes such that every target reaches one.
        at_most: Only decide whether K sources are enough.
        method: How to solve. Default: auto.
        time_limit: Then return the best set found, with a bound. Default: 300.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("a", "b", 4)])
    >>> [(w.since, w.until, w.size) for w in windows(g, 2).windows]
    [(1, 2, 1), (3, 4, 2)]
    """

def vary(
    graph: TemporalGraph,
    over: Variations,
    *,
    cost: PerNode | None = None,
    budget: int | None = None,
    cover: str | int | None = None,
    sentinels: bool = False,
    at_most: int | None = None,
    method: Literal["auto", "exact", "greedy", "tree", "treewidth"] = "auto",
    time_limit: float = 300.0,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Variants:
    """:func:`solve` for each combination of some options' values. They share one ``time_limit``.

    Args:
        graph: The contacts.
        over: The values to try for each option, where None leaves it out; or text such as ``latency=1d,2d``.
        cost: Find the cheapest set, by this cost.
        budget: The K sources that reach the most targets.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        sentinels: The fewest nodes such that every target reaches one.
        at_most: Only decide whether K sources are enough.
        method: How to solve. Default: auto.
        time_limit: Then return the best set found, with a bound. Default: 300.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> g = TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], directed=True)
    >>> [(one.options, one.size) for one in vary(g, {"latency": [1, 2]}).variants]
    [({'latency': 1}, 1), ({'latency': 2}, 2)]
    """

def infer(
    graph: TemporalGraph,
    *,
    weight: str | None = None,
    sensitivity: float | str | None = None,
    found: float | str | None = None,
    test_delay: Span | None = None,
    expected_introductions: float | None = None,
    seed: int = 0,
    time_limit: float = 300.0,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Inference:
    """How likely each introduction, missed case and infector is, under a model of transmission and testing.

    The figures are probable, never proven: they hold as far as the model and the contacts do, and only if
    ``converged``. The same ``seed`` gives the same answer on any threads, unless ``time_limit`` runs out.

    Args:
        graph: The contacts.
        time_limit: Then return the estimate so far, with a warning. Default: 300 seconds.
        weight: The contacts' column or property of minutes, which add up within a time step. Default: 1 a
            contact, and the overlap for those that last.
        sensitivity: The chance that a test within detectable= is positive. Default: 0.9.
        found: The share of infections that is tested because of illness. Default: learnt from the data.
        test_delay: The range from exposure to that test. Default: detectable=, else incubation=.
        expected_introductions: How many introductions you would expect before seeing the data. Default: a vague
            prior.
        seed: The same seed gives the same answer.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> g = TemporalGraph.from_contacts([("a", "b", 5), ("b", "c", 8)], nodes="defghijk")
    >>> tests = [("a", 6, "positive", "X"), ("c", 12, "positive", "X")]
    >>> r = infer(g, tests=tests, latency=1, infectious=6, detectable="2..10", expected_introductions=1)
    >>> r.minimum, r.swab[0]
    (1, 'b')
    """

def check(
    graph: TemporalGraph,
    *,
    cost: PerNode | None = None,
    budget: int | None = None,
    cover: str | int | None = None,
    sentinels: bool = False,
    at_most: int | None = None,
    roles: bool = False,
    method: Literal["auto", "exact", "greedy", "tree", "treewidth"] = "auto",
    time_limit: float = 300.0,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> Check:
    """Account for every table, join and filter that ``solve`` would use under the same options, without solving.

    Args:
        graph: The contacts.
        cost: Find the cheapest set, by this cost.
        budget: The K sources that reach the most targets.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        sentinels: The fewest nodes such that every target reaches one.
        at_most: Only decide whether K sources are enough.
        roles: Say which members are essential, and who can replace the others.
        method: How to solve. Default: auto.
        time_limit: Then return the best set found, with a bound. Default: 300.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> graph = TemporalGraph.from_contacts([("a", "b", 1)], nodes={"a": {"result": "Positive"}})
    >>> found = check(graph, targets="result=positive")
    >>> found.targets, found.conditions[0]["lacking"], found.conditions[0]["values"]
    (1, 1, {'Positive': 1})
    """

def info(
    graph: TemporalGraph,
    *,
    cost: PerNode | None = None,
    budget: int | None = None,
    cover: str | int | None = None,
    sentinels: bool = False,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    strict: bool | None = None,
) -> Info:
    """Describe a graph in the paper's terms. The options of a question only change the ``method`` named.

    Args:
        graph: The contacts.
        cost: Find the cheapest set, by this cost.
        budget: The K sources that reach the most targets.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        sentinels: The fewest nodes such that every target reaches one.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        strict: False says the same as nonstrict=True. Default: True.

    >>> found = info(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)]))
    >>> found.lifetime, found.happy, found.forest, found.method
    (2, True, True, 'tree')
    """

def maxmin(
    graph: Meetings,
    lifetime: int,
    variant: str = "strict",
    *,
    time_limit: float = 300.0,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    exclude: Nodes | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
) -> Timetable:
    """Give each edge a time from 1 to ``lifetime`` so that as many introductions as possible are needed.

    After ``time_limit`` seconds, the result is the best timetable found, with both bounds. It is proven best
    only if ``optimal``.

    Args:
        graph: An undirected NetworkX graph, a list of pairs, or a ``TemporalGraph``, whose own times only
            serve to apply a window.
        variant: ``strict``, ``nonstrict``, or ``happy``, where nobody meets two others at once. If no happy
            timetable exists, :class:`InputError` says why.
        lifetime: The number of time slots.
        time_limit: Then return the best set found, with a bound. Default: 300.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        exclude: Remove these nodes and their contacts.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.

    >>> found = maxmin([("a", "b"), ("b", "c"), ("c", "d")], lifetime=2, variant="happy")
    >>> found.value, found.optimal, found.times
    (2, True, [('a', 'b', 1), ('b', 'c', 2), ('c', 'd', 1)])
    """

def canonical_tardis(
    graph: TemporalGraph,
    *,
    cost: PerNode | None = None,
    budget: int | None = None,
    cover: str | int | None = None,
    sentinels: bool = False,
    time_limit: float = 300.0,
    targets: Nodes | None = None,
    candidates: Nodes | None = None,
    exclude: Nodes | None = None,
    deadline: PerNode | None = None,
    earliest: PerNode | None = None,
    tests: Rows | None = None,
    test_id: str | int | None = None,
    test_time: str | int | None = None,
    test_result: str | int | None = None,
    test_sample: str | int | None = None,
    test_time_format: str | None = None,
    test_sheet: str | int | None = None,
    strain: str | int | None = None,
    distances: Rows | None = None,
    detectable: Span | None = None,
    negatives_needed: int = 1,
    onset: PerNode | None = None,
    incubation: Span | None = None,
    max_distance: str | int | None = None,
    known: Nodes | None = None,
    cases_in_window: bool = False,
    directed: bool | None = None,
    nonstrict: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    resolution: Duration | None = None,
    latency: Duration | None = None,
    infectious: Duration | None = None,
    linger: Duration | None = None,
    groups: str | Iterable[str] = (),
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    threads: int | None = None,
    scheduler: object = None,
    strict: bool | None = None,
) -> list[NodeId]:
    """A minimum TaRDiS whose members are all ends of weakly locally earliest edges, or have no contact.

    One is sure to exist only for undirected graphs, with nonstrict paths or a proper graph, and with no
    option that changes the paper's question. Otherwise this raises :class:`InputError`. It raises
    :class:`LimitError` if ``time_limit`` ends before the proof.

    Args:
        graph: The contacts.
        cost: Find the cheapest set, by this cost.
        budget: The K sources that reach the most targets.
        cover: The fewest sources that reach Q targets: a count, or 90%.
        sentinels: The fewest nodes such that every target reaches one.
        time_limit: Then return the best set found, with a bound. Default: 300.
        targets: Who must be reached. Default: all.
        candidates: Who may be a source. Default: all.
        exclude: Remove these nodes and their contacts.
        deadline: A target counts only if reached by this time of its own.
        earliest: A source leaves no sooner than this time of its own.
        tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
        test_id: The tests' column of people's ids.
        test_time: The tests' column or property of times.
        test_result: The tests' column or property of results.
        test_sample: The tests' column or property with the names that distances= uses.
        test_time_format: The tests' own time_format=.
        test_sheet: The sheet of tests=.
        strain: The tests' column or property of strains. Without tests, a node property that makes a typed
            case.
        distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.
        detectable: A test is positive in this range after exposure, as in 2d..10d.
        negatives_needed: How many negative tests it takes to rule a time out. Default: 1.
        onset: The time at which symptoms began. It makes a node a case.
        incubation: The range from exposure to onset. Default: 0..
        max_distance: People within this distance share a strain.
        known: Known introductions, such as those positive on admission.
        cases_in_window: Cases dated before or after the window are not targets.
        directed: A contact works from source to target only. Default: as the graph was imported or built.
        nonstrict: A chain may use several contacts at one time.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        resolution: Floor times, as in 1d, 20s or 300.
        latency: The wait from exposure to passing on, as in 36h.
        infectious: How long a node passes on after the latency.
        linger: How long a place stays infectious after a visitor.
        groups: Nodes that share a value of this property are in contact throughout. Repeatable.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        threads: How many threads to use. Default: all cores.
        scheduler: The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in
            Parquet files then stay on its workers.
        strict: False says the same as nonstrict=True. Default: True.

    >>> canonical_tardis(TemporalGraph.from_contacts([("a", "b", 2), ("b", "c", 1)]))
    ['b']
    """

def locally_earliest_edges(
    graph: TemporalGraph,
    *,
    weakly: bool = False,
    since: str | Time | None = None,
    until: str | Time | None = None,
    last: Duration | None = None,
    active_only: bool = False,
    time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
    exclude: Nodes | None = None,
    visits: bool | None = None,
    transfers: bool = False,
    where: str | Iterable[str] = (),
    timezone: str | None = None,
    resolution: Duration | None = None,
    directed: bool | None = None,
) -> list[tuple[NodeId, NodeId, Time]]:
    """The contacts ``(u, v, time)`` that come before every other contact of ``u`` and ``v``, in time order.

    Args:
        graph: The contacts.
        weakly: Other contacts may share their time.
        directed: Only changes which end of a contact is listed first.
        since: The first time of the window.
        until: The last time of the window.
        last: A window of this length, ending at until=, else now.
        active_only: Leave out nodes with no contact in the window.
        time_unit: The unit of numeric times, so that durations such as 2h apply.
        exclude: Remove these nodes and their contacts.
        visits: Each row or relationship goes from a node to a place.
        transfers: A visit with no end lasts until the person's next one.
        where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
        timezone: The zone of times that have none, and of whole days. Default: UTC.
        resolution: Floor times, as in 1d, 20s or 300.

    >>> locally_earliest_edges(TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("c", "d", 1)]))
    [('a', 'b', 1), ('c', 'd', 1)]
    """

def connect(
    target: object = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: FilePath | None = None,
) -> Database:
    """Connect to Neo4j. With no address anywhere, the local Neo4j is used, and started if need be.

    What is not given comes from ``env_file``, else from ``NEO4J_URI``, ``NEO4J_USERNAME``, ``NEO4J_PASSWORD``
    and ``NEO4J_DATABASE``.

    Args:
        target: A URI, a neo4j driver, which is left open, or a py2neo ``Graph``.
        user: The user's name.
        password: The user's password.
        database: The database's name.
        env_file: A file of ``NEO4J_*`` settings, such as Aura's credentials.

    >>> with connect() as db:
    ...     db.query("RETURN 1 AS one")
    [{'one': 1}]
    """

class Database(_Database):
    def pull(
        self,
        *,
        contact_properties: Iterable[str] = (),
        node_label: str | Iterable[str] | None = None,
        id_property: str | Iterable[str] | None = None,
        relationship: str | Iterable[str] | None = None,
        time_property: str | Iterable[str] | None = None,
        end_property: str | Iterable[str] | None = None,
        standing: str | Iterable[str] | None = None,
        event_label: str | Iterable[str] | None = None,
        place_label: str | Iterable[str] | None = None,
        query: str | None = None,
        visits: bool | None = None,
        transfers: bool = False,
        where: str | Iterable[str] = (),
        timezone: str | None = None,
        directed: bool | None = None,
        skip_bad_rows: bool = False,
        threads: int | None = None,
        time_format: str | None = None,
        time_unit: Literal["us", "ms", "s", "min", "h", "d", "w"] | None = None,
        tests: Rows | None = None,
        test_id: str | int | None = None,
        test_time: str | int | None = None,
        test_result: str | int | None = None,
        test_sample: str | int | None = None,
        test_time_format: str | None = None,
        test_sheet: str | int | None = None,
        strain: str | int | None = None,
        distances: Rows | None = None,
    ) -> TemporalGraph:
        """Read the contacts into memory, with every property and label of their nodes.

        Options that are left out come from the saved model, else from what an import recorded.

        No relationship is dropped without an error or a warning. The read is not a snapshot: it may or may
        not see what others change meanwhile.

        Args:
            contact_properties: The relationships' properties that a later ``where`` will test.
            node_label: The label of the nodes. Repeatable, or A|B. Default: Person.
            id_property: The property that identifies a node: one, or one for each label in turn. Default: id.
            relationship: The relationship type of contacts. Repeatable, or A|B. Default: CONTACT.
            time_property: The property with a contact's time, or a list of times: one, or one for each type in
                turn. Default: time.
            end_property: The property with a contact's end or Duration: one, or one for each type.
            standing: A relationship type that holds throughout, such as HOUSEHOLD. Repeatable.
            event_label: The label of nodes that hold the time, and join people by any type unless relationship=
                says.
            place_label: The label of the places that visits or events lead to. An import uses Place.
            query: Cypher that returns two nodes as source and target, time and optionally end.
            visits: Each row or relationship goes from a node to a place.
            transfers: A visit with no end lasts until the person's next one.
            where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
            timezone: The zone of times that have none, and of whole days. Default: UTC.
            directed: A contact works from source to target only. Default: as the graph was imported or built.
            skip_bad_rows: Go on past rows with a blank id or time, and count them.
            threads: How many threads to use. Default: all cores.
            time_format: day-first, month-first, year-first, yyyymmdd, unix, unix-ms, unix-days, excel, number, or a
                pattern such as %d.%m.%Y.
            time_unit: The unit of numeric times, so that durations such as 2h apply.
            tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
            test_id: The tests' column of people's ids.
            test_time: The tests' column or property of times.
            test_result: The tests' column or property of results.
            test_sample: The tests' column or property with the names that distances= uses.
            test_time_format: The tests' own time_format=.
            test_sheet: The sheet of tests=.
            strain: The tests' column or property of strains. Without tests, a node property that makes a typed
                case.
            distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.

        >>> with connect() as db:
        ...     _ = db.query("CREATE (:Cow {tag: 1})-[:MET {time: 5}]->(:Cow {tag: 2})")
        ...     db.pull(node_label="Cow", id_property="tag", relationship="MET")
        <TemporalGraph: 2 nodes, 1 contact, integer times>
        """

    def load(
        self,
        data: Tables | TemporalGraph | None = None,
        *,
        replace: bool = False,
        source: str | int | None = None,
        target: str | int | None = None,
        time: str | int | None = None,
        end: str | int | None = None,
        nodes: Tables | None = None,
        nodes_id: str | int | None = None,
        skip_bad_rows: bool = False,
        time_format: str | None = None,
        nodes_time_format: str | None = None,
        sheet: str | int | None = None,
        nodes_sheet: str | int | None = None,
        header: bool | None = None,
        delimiter: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        encoding: str | None = None,
        node_label: str | Iterable[str] | None = None,
        id_property: str | Iterable[str] | None = None,
        relationship: str | Iterable[str] | None = None,
        time_property: str | Iterable[str] | None = None,
        end_property: str | Iterable[str] | None = None,
        place_label: str | Iterable[str] | None = None,
        visits: bool | None = None,
        transfers: bool = False,
        where: str | Iterable[str] = (),
        timezone: str | None = None,
        directed: bool | None = None,
        threads: int | None = None,
        tests: Rows | None = None,
        test_id: str | int | None = None,
        test_time: str | int | None = None,
        test_result: str | int | None = None,
        test_sample: str | int | None = None,
        test_time_format: str | None = None,
        test_sheet: str | int | None = None,
        strain: str | int | None = None,
        distances: Rows | None = None,
    ) -> Imported:
        """Import contacts, tests and distances, and return the counts of what changed.

        Loading the same data again changes nothing. Bad input is refused before anything is written. A load that
        is cut short leaves a part, which cannot be pulled until the load is repeated.

        Args:
            data: A file's path, a pandas or polars frame, a list of those, or a graph. Leave it out for
                only tests or distances.
            replace: Swap what earlier imports made under this node label and type for the new data.
            source: The column of first ids.
            target: The column of second ids.
            time: The column of times, or several joined as in date+hour.
            end: The column of end times, for contacts that last.
            nodes: A table of nodes and their properties. Repeatable.
            nodes_id: The id column of nodes=.
            skip_bad_rows: Go on past rows with a blank id or time, and count them.
            time_format: day-first, month-first, year-first, yyyymmdd, unix, unix-ms, unix-days, excel, number, or a
                pattern such as %d.%m.%Y.
            nodes_time_format: The format of the times in nodes=, if it differs.
            sheet: The sheet of a workbook.
            nodes_sheet: The sheet of nodes=.
            header: Whether the first row holds names.
            delimiter: One character, or tab, or space for runs of spaces.
            decimal: The decimal mark.
            encoding: The encoding of text that is not Unicode, such as cp1250.
            node_label: The label of the nodes. Repeatable, or A|B. Default: Person.
            id_property: The property that identifies a node: one, or one for each label in turn. Default: id.
            relationship: The relationship type of contacts. Repeatable, or A|B. Default: CONTACT.
            time_property: The property with a contact's time, or a list of times: one, or one for each type in
                turn. Default: time.
            end_property: The property with a contact's end or Duration: one, or one for each type.
            place_label: The label of the places that visits or events lead to. An import uses Place.
            visits: Each row or relationship goes from a node to a place.
            transfers: A visit with no end lasts until the person's next one.
            where: Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.
            timezone: The zone of times that have none, and of whole days. Default: UTC.
            directed: A contact works from source to target only. Default: as the graph was imported or built.
            threads: How many threads to use. Default: all cores.
            tests: Test results (id, time, result, strain): a table, or :Label in Neo4j.
            test_id: The tests' column of people's ids.
            test_time: The tests' column or property of times.
            test_result: The tests' column or property of results.
            test_sample: The tests' column or property with the names that distances= uses.
            test_time_format: The tests' own time_format=.
            test_sheet: The sheet of tests=.
            strain: The tests' column or property of strains. Without tests, a node property that makes a typed
                case.
            distances: SNPs or alleles between people or samples: a table, or :TYPE in Neo4j.

        >>> with connect() as db:
        ...     db.load(TemporalGraph.from_contacts([("a", "b", 1)])).contacts_created
        1
        """

    def write(
        self,
        result: Result,
        label: str | None = None,
        *,
        reach_labels: bool = False,
        history: int = 100,
        node_label: str | Iterable[str] | None = None,
        id_property: str | Iterable[str] | None = None,
        relationship: str | Iterable[str] | None = None,
    ) -> str:
        """Write a result as labels and properties, and return its run's id.

        It replaces the last such result under ``label``, in one transaction if the server's memory allows.
        Nodes are found by id, under the ``node_label`` and ``id_property`` of the pull unless given. A label or
        property that is in use, and that no run wrote, is refused.

        Args:
            result: A result of ``solve``, ``reach``, ``reach_sizes`` or ``maxmin``.
            label: The label to write under. Default: TaRDiS, or Sentinel for sentinels.
            reach_labels: Also label each member's whole reachability set.
            history: How many runs to keep under the label. Default: 100.
            node_label: The label of the nodes. Repeatable, or A|B. Default: Person.
            id_property: The property that identifies a node: one, or one for each label in turn. Default: id.
            relationship: The relationship type of contacts. Repeatable, or A|B. Default: CONTACT.

        >>> import tardis_graphdb as tg
        >>> with connect() as db:
        ...     _ = db.load(TemporalGraph.from_contacts([("a", "b", 1)], directed=True))
        ...     run = db.write(tg.solve(db.pull()), "First")
        ...     db.query("MATCH (n:First) RETURN n.id AS id")
        [{'id': 'a'}]
        """
