"""The options that say which Neo4j to use, what to read there, and where to write."""

from dataclasses import dataclass

from .option import Group, option


@dataclass(frozen=True, kw_only=True)
class ConnectionOptions(Group):
    title = "Connection (with none, the local Neo4j; the password comes from NEO4J_PASSWORD)"

    uri: str | None = option("text", "The server's address. Default: NEO4J_URI.", metavar="URI", local=True)
    user: str | None = option("text", "Default: NEO4J_USERNAME, else neo4j.", metavar="NAME", local=True)
    database: str | None = option("text", "Default: NEO4J_DATABASE.", metavar="NAME", local=True)
    env_file: str | None = option(
        "path", "A file of NEO4J_* settings, such as Aura's credentials.", metavar="FILE", local=True
    )


@dataclass(frozen=True, kw_only=True)
class ModelOptions(Group):
    title = "The graph in Neo4j"

    node_label: str = option("text", "The label of the nodes.", "Person", metavar="LABEL")
    id_property: str = option("text", "The property that identifies a node.", "id", metavar="NAME")
    relationship: str = option("text", "The relationship type of contacts.", "CONTACT", metavar="TYPE")
    time_property: str = option("text", "The property with a contact's time.", "time", metavar="NAME")
    end_property: str | None = option("text", "The property with a contact's end.", metavar="NAME")
    query: str | None = option(
        "text", "Cypher that returns source, target, time and optionally end.", metavar="CYPHER"
    )


@dataclass(frozen=True, kw_only=True)
class WriteOptions(Group):
    title = "Writing back"

    write: bool = option("flag", "Write the answer to Neo4j.")
    label: str | None = option(
        "text", "The label to write under. Default: TaRDiS, or Sentinel for sentinels.", metavar="LABEL"
    )
    reach_labels: bool = option("flag", "Also label each member's whole reachability set.")
    history: int = option("count", "How many runs to keep under the label.", 100, metavar="N", least=1)


@dataclass(frozen=True, kw_only=True)
class ImportOptions(Group):
    title = "Importing"

    replace: bool = option("flag", "Swap what earlier imports made under this node label and type for FILE.")
    place_label: str | None = option(
        "text", "With --visits, the places' label. Default: Place.", metavar="LABEL"
    )
