"""The options that say which Neo4j to use, what to read there, and where to write."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from .option import COUNT, PATH, SWITCH, TEXT, Group, Kind, option

_ONE_NAME = re.compile(r"(?:^|\|)(?:`((?:[^`]|``)*)`(?=\||$)|([^|]*))")


def split_names(text: str | None) -> tuple[str, ...]:
    """The names in ``A|B``. One that itself holds a bar stands in backticks.

    >>> split_names("MET|`IN|OUT`"), split_names("a`b")
    (('MET', 'IN|OUT'), ('a`b',))
    """
    if text is None or "|" not in text:
        return () if text is None else (text,)
    return tuple(ticked.replace("``", "`") or plain.strip() for ticked, plain in _ONE_NAME.findall(text))


def join_names(names: Iterable[str]) -> str:
    """What :func:`split_names` reads."""
    names = list(names)
    if len(names) == 1 and "|" not in names[0]:
        return names[0]
    return "|".join(
        "`" + name.replace("`", "``") + "`" if re.search(r"[|`]|^\s|\s$", name) else name for name in names
    )


def _names(value: str | Iterable[str]) -> str | None:
    texts = [value] if isinstance(value, str) else list(value)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError
    return join_names(name for text in texts for name in split_names(text)) if texts else None


NAMES = Kind("a name, several as A|B, or a list of names", "str | Iterable[str]", _names, repeats=True)
"""Held as one text, ``A|B``, and as None if left out."""


@dataclass(frozen=True, kw_only=True)
class ConnectionOptions(Group):
    title = "Connection (with none, the local Neo4j; the password comes from NEO4J_PASSWORD)"
    home = "tg.connect"

    uri: str | None = option(TEXT, "The server's address. Default: NEO4J_URI.", metavar="URI", local=True)
    user: str | None = option(
        TEXT, "The user's name. Default: NEO4J_USERNAME, else neo4j.", metavar="NAME", local=True
    )
    database: str | None = option(
        TEXT, "The database's name. Default: NEO4J_DATABASE.", metavar="NAME", local=True
    )
    env_file: str | None = option(PATH, "A file of NEO4J_* settings, such as Aura's credentials.", local=True)


@dataclass(frozen=True, kw_only=True)
class ModelOptions(Group):
    title = "The graph in Neo4j"
    home = "Database.pull"

    node_label: str | None = option(
        NAMES, "The label of the nodes. Repeatable, or A|B.", fallback="Person", metavar="LABEL"
    )
    id_property: str | None = option(
        NAMES,
        "The property that identifies a node: one, or one for each label in turn.",
        fallback="id",
        metavar="NAME",
    )
    relationship: str | None = option(
        NAMES, "The relationship type of contacts. Repeatable, or A|B.", fallback="CONTACT", metavar="TYPE"
    )
    time_property: str | None = option(
        NAMES,
        "The property with a contact's time, or a list of times: one, or one for each type in turn.",
        fallback="time",
        metavar="NAME",
    )
    end_property: str | None = option(
        NAMES, "The property with a contact's end or Duration: one, or one for each type.", metavar="NAME"
    )
    standing: str | None = option(
        NAMES, "A relationship type that holds throughout, such as HOUSEHOLD. Repeatable.", metavar="TYPE"
    )
    event_label: str | None = option(
        NAMES,
        "The label of nodes that hold the time, and join people by any type unless {relationship} says.",
        metavar="LABEL",
    )
    place_label: str | None = option(
        NAMES, "The label of the places that visits or events lead to. An import uses Place.", metavar="LABEL"
    )
    query: str | None = option(
        TEXT, "Cypher that returns two nodes as source and target, time and optionally end.", metavar="CYPHER"
    )


@dataclass(frozen=True, kw_only=True)
class WriteOptions(Group):
    title = "Writing back"
    home = "Database.write"

    write: bool = option(SWITCH, "Write the answer to Neo4j.")
    label: str | None = option(
        TEXT,
        "The label to write under. Default: TaRDiS, or Sentinel for sentinels.",
        metavar="LABEL",
        needs=("write",),
    )
    reach_labels: bool = option(SWITCH, "Also label each member's whole reachability set.")
    history: int = option(COUNT, "How many runs to keep under the label.", 100, least=1)


@dataclass(frozen=True, kw_only=True)
class ImportOptions(Group):
    title = "Importing"
    home = "Database.load"

    replace: bool = option(
        SWITCH, "Swap what earlier imports made under this node label and type for the new data."
    )
