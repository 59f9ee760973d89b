"""The caller's transaction as one more kind of connection. The server runs each statement that it is sent."""

import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NoReturn, Self, TypeVar

from neo4j import Record

from ..db.connection import Connection
from ..options.values import Json
from .wire import Channel

T = TypeVar("T")

_QUERY_TYPES = {"READ_ONLY": "r", "READ_WRITE": "rw", "WRITE": "w"}


class Records:
    """What the driver's result and its summary offer, for records that have all arrived."""

    def __init__(self, reply: Json) -> None:
        self._names: list[str] = reply["names"]
        self._records = [Record(zip(self._names, row, strict=True)) for row in reply["records"]]
        self.query_type = _QUERY_TYPES.get(reply["type"], "s")

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def keys(self) -> list[str]:
        return self._names

    def value(self, key: int | str = 0) -> list[object]:
        return [record[key] for record in self]

    def values(self) -> list[list[object]]:
        return [list(record) for record in self]

    def data(self) -> list[dict[str, Any]]:
        return [dict(record) for record in self]

    def single(self, strict: bool = False) -> Record | None:
        return self._records[0] if self._records or strict else None

    def consume(self) -> Self:
        return self


class CallersTransaction(Connection):
    """It is its own transaction, too. If a statement fails, the server ends the call and this process."""

    enclosed = True

    def __init__(self, channel: Channel) -> None:
        self._channel, self._turn = channel, threading.Lock()
        self.local, self.database, self.address, self._owned = False, None, "this server", False

    def run(self, cypher: str, parameters: Mapping[str, object] | None = None, **more: object) -> Records:
        with self._turn:
            self._channel.send({"cypher": cypher, "parameters": {**(parameters or {}), **more}})
            return Records(self._channel.receive())

    def read(self, work: Callable[..., T], *args: object, **kwargs: object) -> T:
        return work(self, *args, **kwargs)

    write = read

    def session(self, **config: object) -> NoReturn:
        raise RuntimeError("A procedure has only its caller's transaction.")
