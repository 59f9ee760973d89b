"""The first reading: who there is, what the times are, and all that deserves a warning. No rows are kept."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from ..errors import InputError, counted, held, warn
from ..files.columns.ids import Ids, listed
from ..files.nodes import with_node_tables
from ..files.roles import mind_unused
from ..graph.axis import TimeAxis
from ..graph.cells import Tally
from ..graph.ids import mind_ids, mind_lists, mind_stand_ins, with_lists_split
from ..graph.plausible import usual_range, warn_of_strays
from ..graph.rows import report_bad_rows
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..runtime import memory
from ..runtime.progress import note, task
from .directory import Keys
from .matching import Matching, Seen, Tallies, seen_in
from .pieces import BadRows, File, NeedsMemoryError, Piece, Rows, pieces_of
from .store import Kept, Store
from .timeline import ABSENT
from .times import Glimpse, check_numbers, common_axis, settled_form, ticks_on

MOST_ROWS = 500_000
_BYTES_A_ROW, _BYTES_AN_ID = 200, 200
_SAMPLE = 10_000
_COUNT = re.compile(r"(\d[\d,]*) (?:(time|row)s?\b|of them)")
_EXAMPLES = re.compile(r"(: '| such as | has ').*")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PartitionedGraph(TemporalGraph):
    """The nodes of contacts that stay in their files, for one analysis.

    ``start`` has only the first time, the least and the most, which are what other times are judged against.
    """

    store: Store
    glimpses: list[Glimpse]
    keys: Keys
    matching: Matching
    tallies: list[Tally]


class _Summary(NamedTuple):
    """``times`` is None if there is no good row, and an error if the piece alone cannot be read."""

    ids: pl.Series
    bad: BadRows
    seen: list[Seen]
    times: Glimpse | InputError | None
    warnings: list[str]


def _summary(analysis: Analysis, piece: Piece) -> _Summary:
    with held() as said:
        rows, times = Rows(piece, analysis), None
        try:
            times = Glimpse.of(piece, rows.times()) if len(rows.source) else None
        except InputError as fault:
            times = fault  # type: ignore[assignment]
    people = [rows.source, rows.target, *rows.bystanders]
    whole = all(
        ids.dtype.is_integer() and ids.cast(pl.Int64, strict=False).count() == len(ids) for ids in people
    )
    ids = pl.concat([ids.cast(pl.Int64 if whole else pl.String) for ids in people]).unique()
    return _Summary(ids, rows.bad, seen_in(rows), times, said)


def _brief(piece: Piece, summary: _Summary) -> _Summary:
    """Without what has been taken in, and with the piece itself: what comes back from a worker is a copy."""
    times = replace(summary.times, piece=piece) if isinstance(summary.times, Glimpse) else summary.times
    return summary._replace(ids=pl.Series(), seen=[], times=times)


class _People:
    """The distinct ids of all the pieces. ``integers`` says whether each piece has them typed so."""

    def __init__(self) -> None:
        self._ids, self._seen, self._new, self.integers = (
            Ids(),
            np.zeros(0, bool),
            [np.empty(0, np.int32)],
            True,
        )

    def add(self, ids: pl.Series) -> None:
        self.integers &= ids.dtype.is_integer()
        codes = self._ids.codes(ids)
        places = codes.astype(np.int64) << 1 ^ codes >> 31  # codes have either sign
        if (size := int(places.max(initial=0)) + 1) > len(self._seen):
            self._seen = np.append(self._seen, np.zeros(max(size - len(self._seen), size // 4), bool))
        self._new.append(codes[~self._seen[places]])
        self._seen[places] = True

    def sorted(self) -> pl.Series:
        count = sum(map(len, self._new))
        memory.require(_BYTES_AN_ID * count, f"Holding {count:,} ids", "Use a machine with more memory.")
        return self._ids.sort(self._new)


def survey(files: list[File], analysis: Analysis, store: Store) -> PartitionedGraph:
    for file in files:
        if (roles := file.columns(analysis)[0]).end:
            raise NeedsMemoryError(f"The column of ends, {file.table.titles(roles.end)!r},")
    size = min(MOST_ROWS, max(store.room // _BYTES_A_ROW, MOST_ROWS // 10))
    pieces = pieces_of(files, size, alone=len(files) == 1 and analysis.nodes is None)
    plain, people, tallies = for_workers(analysis), _People(), Tallies(analysis)
    shared, summaries, bad = store.share(plain), [], {file: BadRows() for file in files}
    with task(f"Reading {_title(files)}", len(pieces)) as advance:
        for piece, summary in zip(pieces, store.each(_summary, shared, pieces), strict=True):
            people.add(summary.ids)
            tallies.add(piece.file, summary.seen)
            bad[piece.file].add(summary.bad)
            summaries.append(_brief(piece, summary))
            advance(1)
    glimpses = _settled(pieces, summaries, analysis, store, shared)
    _pass_on(pieces, summaries)
    axis = common_axis(glimpses, analysis.time_format)
    glimpses = [one.on(axis) for one in glimpses]
    for file, own in bad.items():
        report_bad_rows(own.count, own.lines, skip=analysis.skip_bad_rows, unit="row", cells=own.cells)
        inside = [one for one in glimpses if one.piece.file is file]
        if inside and axis.kind == "integer" and not analysis.time_format:
            check_numbers(file, inside, plain)
        _account(file, analysis, inside)

    with task("Sorting ids"):
        names, integers = people.sorted(), people.integers
        del people
        ticks = np.concatenate([np.empty(0, np.int64), *(one.reading.ticks for one in glimpses)])
        start = np.array([ticks[0], ticks.min(), ticks.max()]) if len(ticks) else ticks
        nobody = np.empty(0, np.int32)
        ids = listed(names, integers=False)
        graph = TemporalGraph(
            ids=ids, source=nobody, target=nobody, start=start, axis=axis, directed=bool(analysis.directed)
        )
        if with_lists_split(graph) is not graph:
            raise NeedsMemoryError("A cell that lists several ids")
        positions = None
        if analysis.nodes is not None:
            graph = with_node_tables(graph, analysis, all_columns=False)[0]
            if len(graph) > len(names):
                positions = pl.Series(graph.ids).search_sorted(names).to_numpy().astype(np.int32)
        mind_ids(graph.ids)
        mind_lists(graph.ids, "node")
        named_in_rows = np.arange(len(names), dtype=np.int32) if positions is None else positions
        mind_stand_ins(graph.ids, "node", [named_in_rows] * 2)  # as if each were in two
    _mind_strays(files, glimpses, axis, store, shared)
    matching, totals = tallies.finish()
    return PartitionedGraph(
        **vars(replace(graph, source=ABSENT, target=ABSENT)),
        store=store,
        glimpses=glimpses,
        keys=Keys.of(names, positions, integers=integers),
        matching=matching,
        tallies=totals,
    )


def for_workers(analysis: Analysis) -> Analysis:
    """The options that bear on reading a piece. Others may hold clients, tables and long lists."""
    names = ["source", "target", "time", "time_format", "decimal", "where", "timezone", "time_unit", "since"]
    names += ["until", "last", "latency", "infectious", "resolution"]
    dated = [name for name in ("deadline", "earliest") if isinstance(getattr(analysis, name), str)]
    return Analysis(**{name: getattr(analysis, name) for name in (*names, *dated)})


def _title(files: list[File]) -> str:
    return files[0].name if len(files) == 1 else counted(len(files), "file")


def _settled(
    pieces: list[Piece], summaries: list[_Summary], analysis: Analysis, store: Store, shared: Kept[Analysis]
) -> list[Glimpse]:
    """Read pieces again where the others say how, and put their new summaries in place."""
    clear = [summary.times for summary in summaries if isinstance(summary.times, Glimpse)]
    clear = list(
        {(one.piece.file, one.reading.axis.numeric, one.reading.order): one for one in clear}.values()
    )
    again = {
        index: piece._replace(form=form)
        for index, (piece, summary) in enumerate(zip(pieces, summaries, strict=True))
        if summary.times and not analysis.time_format and (form := settled_form(piece, summary.times, clear))
    }
    for index, summary in zip(again, store.each(_summary, shared, again.values()), strict=True):
        if isinstance(summary.times, Glimpse):
            summaries[index] = _brief(again[index], summary)
        elif isinstance(summaries[index].times, Glimpse):
            raise InputError(
                f"The times mix numbers and dates, which are in {pieces[index].place}. Use one kind."
            )
    for summary in summaries:
        if isinstance(summary.times, InputError):
            raise summary.times
    return [summary.times for summary in summaries if isinstance(summary.times, Glimpse)]


def _pass_on(pieces: list[Piece], summaries: list[_Summary]) -> None:
    """Give each kind of warning once for a file, with the first piece's examples and the count of all."""
    kinds: dict[tuple[File, str], list[str]] = {}
    for piece, summary in zip(pieces, summaries, strict=True):
        for text in summary.warnings:
            kinds.setdefault((piece.file, _EXAMPLES.sub("", _COUNT.sub("", text))), []).append(text)
    for texts in kinds.values():
        if found := _COUNT.search(texts[0]):
            total = sum(int(own[1].replace(",", "")) for text in texts if (own := _COUNT.search(text)))
            whole = counted(total, found[2]) if found[2] else f"{total:,} of them"
            texts[0] = texts[0].replace(found[0], whole, 1)
        warn(texts[0])


def _account(file: File, analysis: Analysis, glimpses: list[Glimpse]) -> None:
    (roles, filtered), table = file.columns(analysis), file.table
    if not glimpses:
        warn(f"There are no contacts in {file.name}. Check the export that made it.")
        return
    taken = ", ".join(
        f"{role} {table.titles(getattr(roles, role))!r}" for role in ("source", "target", "time")
    )
    rows, reading = counted(sum(one.rows for one in glimpses), "row"), glimpses[0].reading
    note(f"Read {rows} from {file.name} (Parquet): {taken}; times as {reading.description}.")
    used = {*roles.positions(), *(i for own in filtered.values() for i in own)}
    mind_unused(table, roles, used, visits=False, whole_days=reading.axis.kind == "date")


def _strays(
    analysis: Analysis, item: tuple[Piece, TimeAxis, int, int]
) -> tuple[int, list[int], tuple[int, str]]:
    """How many of a piece's times are outside a range, the extremes of the others, and the first with its id."""
    piece, axis, first, last = item
    with held():
        rows = Rows(piece, analysis)
        ticks = ticks_on(axis, rows.times())
    far = (ticks < first) | (ticks > last)
    rest, row = ticks[~far], int(far.argmax())
    return int(far.sum()), [rest.min(), rest.max()] if len(rest) else [], (ticks[row], str(rows.source[row]))


def _mind_strays(
    files: list[File], glimpses: list[Glimpse], axis: TimeAxis, store: Store, shared: Kept[Analysis]
) -> None:
    total = sum(one.rows for one in glimpses)
    if total < 2:
        return
    extremes = np.array([one.extremes for one in glimpses])
    share = [one.sample[: -(-one.rows * _SAMPLE // total)] for one in glimpses]
    first, last = usual_range(np.concatenate(share), int(extremes.min()), int(extremes.max()), axis)
    odd = (extremes[:, 0] < first) | (extremes[:, 1] > last)
    items = [(one.piece, axis, first, last) for one, own in zip(glimpses, odd, strict=True) if own]
    if found := list(store.each(_strays, shared, items)):
        rest = [*extremes[~odd].ravel(), *(tick for _, own, _ in found for tick in own)]
        where = " and ".join(file.name for file in files)
        count = sum(own for own, _, _ in found)
        warn_of_strays(where, axis, count, (min(rest), max(rest)) if rest else None, *found[0][2])
