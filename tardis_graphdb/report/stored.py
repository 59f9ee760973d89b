"""A run that was written to Neo4j, laid over the data as it is now."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class StoredRun:
    """The run's record, and in sentences what differs now."""

    record: dict[str, Any]
    changes: list[str]
