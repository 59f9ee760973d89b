"""The options that say which Neo4j to use, what to read there, and where to write."""

from dataclasses import dataclass

from .option import (
    COUNT,
    PATH,
    SWITCH,
    TEXT,
    Group,
    option,
)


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

    node_label: str | None = option(TEXT, "The label of the nodes.", fallback="Person", metavar="LABEL")
    id_property: str | None = option(
        TEXT, "The property that identifies a node.", fallback="id", metavar="NAME"
    )
    relationship: str | None = option(
        TEXT, "The relationship type of contacts.", fallback="CONTACT", metavar="TYPE"
    )
    time_property: str | None = option(
        TEXT, "The property with a contact's time.", fallback="time", metavar="NAME"
    )
    end_property: str | None = option(TEXT, "The property with a contact's end.", metavar="NAME")
    query: str | None = option(
        TEXT, "Cypher that returns source, target, time and optionally end.", metavar="CYPHER"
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
    place_label: str | None = option(
        TEXT, "With {visits}, the places' label. Default: Place.", metavar="LABEL"
    )
