"""Heartbeats: a ``(:TardisWorker)`` for each worker, which stays for a while after the worker has gone."""

from dataclasses import dataclass
from datetime import datetime

from ..connection import Connection
from ..records import FORMAT
from ..times import native

_KEPT = "duration({days: 35})"


@dataclass(frozen=True)
class Heartbeat:
    """When a worker was last ``seen``, and whether it has been recently enough to be ``running``."""

    name: str
    running: bool
    seen: datetime
    notifies: bool


def beat(connection: Connection, name: str, seconds: float, *, notifies: bool) -> None:
    """Say that this worker is running for some seconds more, or with 0 that it has stopped."""
    connection.rows(
        "MERGE (w:TardisWorker {name: $name}) SET w += {seen: datetime.realtime(), notifies: $notifies, "
        "expires: datetime.realtime() + duration({milliseconds: toInteger($seconds * 1000)}), format: $format}",
        {"name": name, "seconds": seconds, "notifies": notifies, "format": FORMAT},
        write=True,
    )


def forget_the_gone(connection: Connection, host: str, *, notifies: bool) -> None:
    """Delete the heartbeats of workers that are long gone, and of those whose place a new one takes."""
    connection.rows(
        "MATCH (w:TardisWorker) WHERE w.expires <= datetime.realtime() "
        f"AND (w.seen < datetime() - {_KEPT} OR w.name STARTS WITH $host + ':' AND w.notifies = $notifies) "
        "DETACH DELETE w",
        {"host": host, "notifies": notifies},
        write=True,
    )


def heartbeats(connection: Connection) -> list[Heartbeat]:
    """The newest first."""
    rows = connection.rows(
        "MATCH (w:TardisWorker) WHERE w.name IS :: STRING NOT NULL AND w.seen IS :: ZONED DATETIME NOT NULL "
        "RETURN w.name AS name, coalesce(w.expires > datetime.realtime(), false) AS running, w.seen AS seen, "
        "coalesce(w.notifies = true, false) AS notifies ORDER BY seen DESC"
    )
    return [Heartbeat(**native(row)) for row in rows]
