"""Carry out an update so that a crash leaves the old answer or the new one.

Everything happens in one transaction. Only if the server has too little memory for that is it done in
batches, under a run that says it is incomplete and owns both the old names and the new.
"""

import math
import re
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar

from ...errors import DatabaseError
from ...runtime.progress import note, task
from ..connection import Connection
from ..failures import Neo4jFailure, OutOfMemory
from ..pages import Tx, value
from ..records import Guard, lock, lock_without_schema

BATCH = 20_000

Batch = Callable[[Tx], int]
"""Writes, and returns how many nodes or relationships it changed."""

_TRIES = 5
_BYTES_A_CHANGE = 1_000

T = TypeVar("T")
U = TypeVar("U", bound="Update")


def slices(length: int) -> Iterator[slice]:
    """The rows of each batch."""
    return (slice(first, first + BATCH) for first in range(0, length, BATCH))


class Update(ABC):
    """One attempt, from the moment that it holds the lock. Subclasses set ``batches`` and ``claimed``."""

    batches: list[Batch]
    claimed: list[str]
    """The element ids of the runs that are incomplete until :meth:`finish`."""

    def __init__(self) -> None:
        self.revision = uuid.uuid4().hex
        self.changed = 0

    @abstractmethod
    def finish(self, tx: Tx) -> None:
        """What follows the last batch."""

    def resume(self, work: Callable[[Tx], T], tx: Tx) -> T:
        """Go on in another transaction, if the runs are still this attempt's."""
        cypher = "MATCH (r:TardisRun) WHERE elementId(r) IN $runs AND r.revision = $revision RETURN count(r)"
        if value(tx, cypher, runs=self.claimed, revision=self.revision) != len(self.claimed):
            raise DatabaseError("A later run has taken over this label, and its answer stands instead.")
        return work(tx)


def commit(connection: Connection, start: Callable[[Tx, bool], U], guard: Guard | None, doing: str) -> U:
    """Carry out the update that ``start(tx, apart)`` plans: ``apart`` if its batches commit one by one."""

    def locked(work: Callable[[Tx], T]) -> T:
        def transaction(tx: Tx) -> T:
            # The lock comes first, so that a job's lease can still be renewed while its writer waits.
            lock(tx)
            if connection.enclosed:
                lock_without_schema(tx)
            if guard is not None:
                guard(tx)
            return work(tx)

        for _ in range(0 if connection.enclosed else _TRIES - 1):
            try:
                return connection.write(transaction)
            except Neo4jFailure as failure:
                if not failure.code.endswith("EntityNotFound"):  # somebody deleted a node just now
                    raise
        return connection.write(transaction)

    most = cache(lambda: math.inf if connection.enclosed else _most_changes(connection))

    def whole(tx: Tx) -> U:
        update = start(tx, False)
        for batch in update.batches:
            if update.changed >= BATCH and update.changed > most():
                raise OutOfMemory("This is too large for one transaction.", "")
            update.changed += batch(tx)
        update.finish(tx)
        return update

    try:
        with task(doing):
            return locked(whole)
    except OutOfMemory:
        if connection.enclosed:
            raise
    note(
        "This is too large for one transaction, so it goes in batches. Until the last, its run is incomplete."
    )
    update = locked(lambda tx: start(tx, True))
    with task(doing, len(update.batches)) as advance:
        for batch in update.batches:
            update.changed += locked(partial(update.resume, batch))
            advance(1)
        locked(partial(update.resume, update.finish))
    return update


def _most_changes(connection: Connection) -> float:
    """How many changes surely fit in one transaction, as far as the server tells.

    Its own count of a transaction's memory is too low: left to that, it can run out of heap and hang.
    """
    with suppress(Neo4jFailure):
        for row in connection.rows("SHOW SETTINGS 'dbms.memory.transaction.total.max' YIELD value"):
            if size := re.fullmatch(r"([0-9.,]+)([KMGT])iB", row["value"] or ""):
                return float(size[1].replace(",", ".")) * 1024 ** " KMGT".index(size[2]) / _BYTES_A_CHANGE
    return math.inf
