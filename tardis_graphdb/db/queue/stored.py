"""A job's or a schedule's node.

Anyone who can write Cypher can make these nodes, so no property can be trusted to be there or have its type.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, ClassVar, Self

from neo4j.graph import Node
from neo4j.time import Date, DateTime, Duration

from ...errors import InputError
from ..pages import Tx
from ..records import FORMAT

OWN = "my_"
"""The start of the properties that are the user's own. They are kept, and mean nothing here."""
STATES = ("queued", "running", "done", "failed", "cancelled")


@dataclass(frozen=True)
class _Stored:
    """A node's properties, split into its ``fields``, the ``options`` of its analysis, and the user's ``own``."""

    LABEL: ClassVar[str]
    FIELDS: ClassVar[tuple[str, ...]]

    element: str
    fields: dict[str, Any]
    options: dict[str, object]
    own: dict[str, object]

    @classmethod
    def of(cls, node: Node) -> Self:
        return cls.from_properties(node.element_id, node)

    @classmethod
    def from_properties(cls, element: str, properties: Mapping[str, object]) -> Self:
        own = {name: value for name, value in properties.items() if name.startswith(OWN)}
        options = {
            name: as_option(value)
            for name, value in properties.items()
            if value is not None and name not in own
        }
        return cls(element, {name: options.pop(name, None) for name in cls.FIELDS}, options, own)

    @classmethod
    def read(cls, tx: Tx, element: str) -> Self | None:
        found = tx.run(
            f"MATCH (n:{cls.LABEL}) WHERE elementId(n) = $element RETURN n", element=element
        ).value()
        return cls.of(found[0]) if found else None

    @classmethod
    def locked(cls, tx: Tx, element: str) -> Self | None:
        """The node as it is once this transaction holds its lock, unless it is gone."""
        tx.run(
            f"MATCH (n:{cls.LABEL}) WHERE elementId(n) = $element SET n._lock = true REMOVE n._lock",
            element=element,
        ).consume()
        return cls.read(tx, element)

    def update(self, tx: Tx, **changes: object) -> None:
        """Set properties, or with None remove them."""
        tx.run(
            f"MATCH (n:{self.LABEL}) WHERE elementId(n) = $element SET n += $changes",
            element=self.element,
            changes=changes,
        ).consume()

    @property
    def name(self) -> str:
        name = self.fields[self.FIELDS[0]]
        return self.element if name in (None, "") else str(name)

    @property
    def refusal(self) -> str | None:
        """Why this version must leave the node alone, if it must."""
        found = self.fields["format"]
        if isinstance(found, int | float) and found > FORMAT:
            return f"it has format {found}, and this version reads format {FORMAT}. Upgrade tardis-graphdb."
        return None

    def require_known_format(self) -> None:
        if self.refusal:
            raise InputError(f"{self.name!r} was left as it is: {self.refusal}")


class Job(_Stored):
    LABEL = "TardisJob"
    FIELDS = (
        *("id", "state", "schedule", "created", "started", "finished", "attempts", "worker", "lease"),
        *("summary", "answer", "warnings", "error", "format"),
    )

    def identity(self) -> dict[str, str | None]:
        """How a notice names it."""
        schedule = self.fields["schedule"]
        return {"job": self.name, "schedule": None if schedule is None else str(schedule)}

    @property
    def awaits_a_worker(self) -> bool:
        """Whether it is queued, or is meant to be: it has no state, or one such as ``Queued``."""
        state = self.fields["state"]
        return state is None or (isinstance(state, str) and state.strip().lower() == "queued")

    @property
    def oddity(self) -> str | None:
        """Why no worker will run it, if its state is the reason."""
        if self.awaits_a_worker or self.fields["state"] in STATES:
            return None
        return f"its state is {self.fields['state']!r}. Set it to 'queued' to run it."

    @property
    def attempts(self) -> int:
        """Tries so far. A job that ended and was queued again starts afresh."""
        count = self.fields["attempts"]
        return max(count, 0) if type(count) is int and count < 2**31 and not self.fields["finished"] else 0


class Schedule(_Stored):
    LABEL = "TardisSchedule"
    FIELDS = ("name", "cron", "cron_timezone", "paused", "next", "error", "format")


def as_option(value: object) -> object:
    """Neo4j's dates and durations as Python's. One that Python cannot hold becomes its text."""
    if isinstance(value, list):
        return list(map(as_option, value))
    try:
        if isinstance(value, Date | DateTime):
            return value.to_native()
        if isinstance(value, Duration) and not value.months:
            return timedelta(value.days, value.seconds, value.nanoseconds // 1000)
    except (OverflowError, ValueError):
        return str(value)
    return value if isinstance(value, str | int | float | date | None) else str(value)
