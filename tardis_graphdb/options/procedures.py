"""The procedures: one for each question and mode, with the columns that it yields.

A question that ``_TABLES`` and ``_ANSWERS`` do not name still gets its procedures, with the general columns.
"""

import re
from dataclasses import dataclass
from typing import Literal

from .commands import COMMANDS, Command

Type = Literal["NODE", "NODES", "BOOLEAN", "INTEGER", "NUMBER", "STRING", "LIST", "MAP", "ANY"]
Mode = Literal["stream", "stats", "write"]


@dataclass(frozen=True)
class Column:
    """What a procedure yields under one name: the first of ``keys`` that the result has, else null."""

    name: str
    type: Type
    keys: tuple[str, ...]


@dataclass(frozen=True)
class Procedure:
    """``stream`` yields the rows of a result's table, and the other modes one row of its JSON value.

    A row whose value under ``only`` is false is left out.
    """

    name: str
    command: str
    mode: Mode
    description: str
    columns: tuple[Column, ...]
    only: str | None = None


def _columns(**types: Type | tuple[Type, str]) -> tuple[Column, ...]:
    """Columns in camel case, as Neo4j's own are. A pair also lists the keys, if they are not the name."""
    pairs = {name: (it, name) if isinstance(it, str) else it for name, it in types.items()}
    return tuple(
        Column(re.sub("_(.)", lambda found: found[1].upper(), name), kind, tuple(keys.split()))
        for name, (kind, keys) in pairs.items()
    )


_NODE = _columns(node=("NODE", "id"))
_MINIMUM = _columns(size="INTEGER", optimal="BOOLEAN", lower_bound="NUMBER", members="NODES")
_WAY = _columns(via="NODE", arrival="ANY", departure="ANY")
_TABLES = {
    "solve": (
        *_NODE,
        *_columns(member="BOOLEAN", source=("NODE", "source sentinel")),
        *_WAY,
        *_columns(strain="ANY", target="BOOLEAN", optimal="BOOLEAN"),
    ),
    "reach": (*_NODE, *_WAY, *_columns(reach="INTEGER", reached_by="INTEGER")),
    "windows": (*_columns(since="ANY", until="ANY"), *_MINIMUM),
    "vary": _MINIMUM,
    "infer": (
        *_NODE,
        *_columns(introduction="NUMBER", infected="NUMBER", infector="NODE", infector_probability="NUMBER"),
    ),
    "maxmin": _columns(source="NODE", target="NODE", time="INTEGER", optimal="BOOLEAN"),
}
_ANSWERS = {
    "solve": (*_MINIMUM, *_columns(reached="INTEGER", upper_bound="INTEGER", cost="NUMBER")),
    "verify": _columns(valid="BOOLEAN", reached="INTEGER", missed="NODES"),
    "path": _columns(nodes="NODES", times="LIST"),
    "info": _columns(nodes="INTEGER", contacts="INTEGER", first="ANY", last="ANY"),
    "infer": _columns(introductions="MAP", converged="BOOLEAN"),
    "maxmin": _columns(value="INTEGER", optimal="BOOLEAN", upper_bound="INTEGER"),
}
_ONE_ROW = {"verify": None, "path": "found", "check": None}
"""The questions whose table is only a part of one answer, each with its ``only``."""
_ONLY = {"solve": "reached"}

_OF_A_ROW = _columns(details="MAP", warnings="LIST")
_OF_AN_ANSWER = _columns(warnings="LIST", summary="STRING", answer="MAP", compute_millis="INTEGER")
_OF_A_WRITE = _columns(run="STRING", write_millis="INTEGER")


def _of(command: str, row: Command) -> list[Procedure]:
    name, answer = f"tardis.{command}", (*_ANSWERS.get(command, ()), *_OF_AN_ANSWER)

    def described(does: str) -> str:
        text = row.help.partition("\n")[0]
        return f"{text} {does} The map takes the options of `tardis {command} --help`, in snake case."

    if command in _ONE_ROW or not row.table:
        return [
            Procedure(name, command, "stats", described("Yields one row."), answer, _ONE_ROW.get(command))
        ]
    table = (*_TABLES.get(command, _NODE), *_OF_A_ROW)
    made = [
        Procedure(
            name, command, "stream", described("Yields the rows of its table."), table, _ONLY.get(command)
        ),
        Procedure(f"{name}.stats", command, "stats", described("Yields one row that sums it up."), answer),
    ]
    if row.writes:
        does = "Writes the answer in the caller's transaction, and yields one row."
        made.append(Procedure(f"{name}.write", command, "write", described(does), (*answer, *_OF_A_WRITE)))
    return made


PROCEDURES = {one.name: one for command, row in COMMANDS.items() for one in _of(command, row)}
