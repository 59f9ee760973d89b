"""Messages to and from the server: a length, then JSON. ``java/Wire.java`` is the other side, and tells the form."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, BinaryIO
from zoneinfo import ZoneInfo

from neo4j.time import Duration

from ..options.values import Json

_TAG = "\0"


@dataclass(frozen=True)
class Node:
    """A node that came as a value."""

    element_id: str

    def __repr__(self) -> str:
        return "a node"


@dataclass(frozen=True)
class Other:
    """A value that no option or time can be, such as a point."""

    text: str

    def __repr__(self) -> str:
        return self.text


class Channel:
    """The two pipes."""

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def send(self, message: Json) -> None:
        content = json.dumps(message, separators=(",", ":"), default=_parts, check_circular=False).encode()
        self._outgoing.write(len(content).to_bytes(4) + content)
        self._outgoing.flush()

    def receive(self) -> Json:
        """The next message. The process ends if the server has."""
        length = int.from_bytes(self._incoming.read(4))
        content = self._incoming.read(length)
        if not content or len(content) < length:
            raise SystemExit
        return json.loads(content, object_hook=_whole)


def _whole(value: dict[str, Any]) -> object:
    if _TAG not in value:
        return value
    kind, *parts = value[_TAG]
    if kind == "map":
        return dict(zip(*parts, strict=True))
    if kind == "node":
        return Node(*parts)
    if kind == "duration":
        return Duration(months=parts[0], days=parts[1], seconds=parts[2], nanoseconds=parts[3])
    with suppress(KeyError, ValueError):  # a year that Python cannot hold
        moment = {"date": date, "time": time, "datetime": datetime}[kind].fromisoformat(parts[0])  # type: ignore[attr-defined]
        with suppress(LookupError, ValueError, OverflowError):  # no zone, or one that only Java knows
            return moment.astimezone(ZoneInfo(parts[1])) if parts[1] else moment
        return moment
    return Other(parts[0])


def _parts(value: Any) -> Json:
    if isinstance(value, datetime):
        zone = getattr(value.tzinfo, "key", "UTC")
        # As in what is written back: in Cypher, 10:00Z is not equal to ten o'clock in the zone named UTC.
        parts = ["zoned", value.isoformat(), "" if zone == "UTC" else zone]
        return {_TAG: parts if value.tzinfo else ["local", value.isoformat()]}
    if isinstance(value, date):
        return {_TAG: ["date", value.isoformat()]}
    if isinstance(value, timedelta):
        return {_TAG: ["duration", f"PT{Decimal(value // timedelta(microseconds=1)).scaleb(-6):f}S"]}
    if isinstance(value, Decimal):
        return float(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)
