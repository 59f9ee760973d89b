"""Notices that wait to be sent: ``(:TardisNotice)`` nodes, each made in the transaction of its event.

A notice is locked while it is being sent, and deleted afterwards. So a crash leaves it for the next try, and a
receiver gets it at least once.
"""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress

from ...options.values import Json
from ...questions.result import json_text
from ..connection import Connection
from ..pages import Tx
from ..records import FORMAT

_LONGEST_WAIT_SECONDS = 600

Send = Callable[[Json, Json], str | None]
"""Takes a notice's facts and its personal part, and returns why it was not received, or None."""


def post(tx: Tx, event: str, facts: Mapping[str, object], personal: Mapping[str, object]) -> None:
    """Leave a notice, if any worker, running or not, has somebody to tell. Ids belong in ``personal``."""
    tx.run(
        "MATCH (w:TardisWorker {notifies: true}) WITH w LIMIT 1 "
        "CREATE (:TardisNotice {id: randomUUID(), event: $event, facts: $facts, personal: $personal, "
        "created: datetime.realtime(), due: datetime.realtime(), attempts: 0, format: $format})",
        event=event,
        facts=json_text(facts),
        personal=json_text(personal),
        format=FORMAT,
    ).consume()


def waiting(connection: Connection, *, due: bool = False) -> list[str]:
    """The element ids of the notices that are not sent yet, oldest first."""
    rows = connection.rows(
        "MATCH (n:TardisNotice {format: $format}) WHERE NOT $due OR NOT coalesce(n.due > datetime.realtime(), false) "
        "RETURN elementId(n) AS element ORDER BY n.created",
        {"due": due, "format": FORMAT},
    )
    return [row["element"] for row in rows]


def deliver(tx: Tx, element: str, receivers: Mapping[str, Send]) -> tuple[str, list[str]] | None:
    """Send a notice to the receivers that lack it. Returns its event and what went wrong, unless it is gone."""
    notice = "MATCH (n:TardisNotice) WHERE elementId(n) = $element"
    tx.run(f"{notice} SET n._lock = true REMOVE n._lock", element=element).consume()
    found = tx.run(f"{notice} RETURN n {{.*, created: toStringOrNull(n.created)}}", element=element).value()
    if not found:
        return None
    [stored] = found
    facts = _parsed(stored.get("facts")) | {
        name: str(stored.get(name)) for name in ("id", "event", "created")
    }
    sent = stored["sent"] if isinstance(stored.get("sent"), list) else []
    faults = {
        name: send(facts, _parsed(stored.get("personal")))
        for name, send in receivers.items()
        if name not in sent
    }
    if not any(faults.values()):
        tx.run(f"{notice} DETACH DELETE n", element=element).consume()
        return facts["event"], []
    attempts = min(max(stored["attempts"], 0), 10**6) if type(stored.get("attempts")) is int else 0
    tx.run(
        f"{notice} SET n.sent = $sent, n.attempts = $attempts, "
        "n.due = datetime.realtime() + duration({seconds: $wait})",
        element=element,
        sent=[name for name in receivers if not faults.get(name)],
        attempts=attempts + 1,
        wait=min(2 ** min(attempts, 20), _LONGEST_WAIT_SECONDS),
    ).consume()
    return facts["event"], [fault for fault in faults.values() if fault]


def _parsed(text: object) -> dict[str, Json]:
    """Anyone who can write Cypher can edit a notice."""
    with suppress(TypeError, ValueError, RecursionError):
        return dict(json.loads(text))  # type: ignore[arg-type]
    return {}
