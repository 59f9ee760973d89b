"""How a question gets at scanned contacts: on a cluster's workers, in memory, or on disk if memory is short."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from ..errors import LimitError, held, warn
from ..files.contacts import read_graph
from ..graph.temporal import TemporalGraph
from ..graph.zones import zone
from ..options.analysis import Analysis
from ..options.spelling import named
from ..runtime.memory import NoRoomError
from ..runtime.progress import note
from ..runtime.workers import cores
from .pieces import File, NeedsMemoryError, fingerprint
from .scan import Scan
from .store import Store

R = TypeVar("R")
Ask = Callable[[TemporalGraph, Analysis], R]

FEW_ROWS = 1_000_000
"""So many take less memory than the program itself, and are simply read."""
_NEED_MEMORY: tuple[str, ...] = ("end", "visits", "transfers", "groups", "linger", "sheet")
_NEED_MEMORY += ("tests", "distances", "strain", "onset", "known")


def answered(contacts: Scan, analysis: Analysis, ask: Ask[R]) -> R:
    """What ``ask`` makes of the contacts. Whatever keeps them from being partitioned is said."""
    analysis, paths, said = contacts.applied_to(analysis), contacts.paths, list(contacts.warnings)

    def asked(graph: TemporalGraph, analysis: Analysis) -> R:
        return ask(replace(graph, warnings=(*said, *graph.warnings)), analysis)

    if not analysis.row.partitioned:
        return asked(read_graph(paths, analysis), analysis)
    files = [] if analysis.scheduler is None else _files(paths)
    if sum(file.rows for file in files) > FEW_ROWS:
        try:
            return _on_cluster(files, analysis, asked)
        except NeedsMemoryError as obstacle:
            said.append(
                f"{obstacle} needs all the contacts at once, so this process and every worker hold them: "
                f"{named('scheduler')} shares out time, but not memory."
            )
        warn(said[-1])
    try:
        return asked(read_graph(paths, analysis), analysis)
    except (NoRoomError, MemoryError) as error:
        refusal = str(error) if isinstance(error, NoRoomError) else "The contacts do not fit in memory."
    try:
        _check_options(analysis)
        del said[len(contacts.warnings) :]
        note("The contacts do not fit in memory, so they are worked through in partitions.")
        return _on_disk(_files(paths), analysis, asked)
    except NeedsMemoryError as obstacle:
        raise LimitError(
            f"{refusal} {obstacle} needs all the contacts at once; without it, they are worked through in partitions."
        ) from None


def _files(paths: tuple[str, ...]) -> list[File]:
    return list(map(File.of, paths))


def _check_options(analysis: Analysis) -> None:
    given = analysis.given()
    if name := next((name for name in _NEED_MEMORY if given.get(name, False) is not False), None):
        raise NeedsMemoryError(named(name))
    if analysis.method in ("tree", "treewidth"):
        raise NeedsMemoryError(named("method", analysis.method))


def _on_disk(files: list[File], analysis: Analysis, ask: Ask[R]) -> R:
    from .disk import Disk

    with closing(Disk(analysis.threads or cores())) as store:
        return _through(store, files, analysis, ask)


def _on_cluster(files: list[File], analysis: Analysis, ask: Ask[R]) -> R:
    _check_options(analysis)
    from ..runtime.cluster import Cluster  # first, because it says so if Dask is missing

    with closing(Cluster(analysis.scheduler, 1)) as cluster:
        from .cluster import Remote

        with closing(Remote(cluster)) as store:
            for marks in store.everywhere(partial(_marks, [file.path for file in files])):
                if unseen := [file for file, mark in zip(files, marks, strict=True) if mark != file.mark]:
                    raise NeedsMemoryError(
                        f"Reading {unseen[0].path}, which not every worker has at that path,"
                    )
            return _through(store, files, replace(analysis, scheduler=cluster.client), ask)


def _marks(paths: list[Path]) -> list[tuple[int, int] | None]:
    return list(map(fingerprint, paths))


def _through(store: Store, files: list[File], analysis: Analysis, ask: Ask[R]) -> R:
    from . import cutting, relation  # noqa: F401  (they register with the layers below)
    from .survey import survey

    zone(analysis.timezone or "UTC")
    with held() as said:  # the reader in memory will give them, if it has to take over
        graph = survey(files, analysis, store)
    for warning in said:
        warn(warning)
    return ask(replace(graph, warnings=tuple(said)), analysis)
