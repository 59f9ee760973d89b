"""Ways to look at a database or a graph from outside."""

from tardis_graphdb.db.names import quoted
from tardis_graphdb.graph.axis import FOREVER


def one(db, cypher, **parameters):
    [record] = db.query(cypher, **parameters)
    [value] = record.values()
    return value


def labelled(db, label="TaRDiS", key="id"):
    return sorted(one(db, f"MATCH (n:{quoted(label)}) RETURN collect(n[$key])", key=key), key=str)


def snapshot(db):
    """Every node and relationship, with its identity."""
    nodes = db.query("MATCH (n) RETURN elementId(n) AS key, labels(n) AS names, n AS values")
    links = db.query("MATCH ()-[r]->() RETURN 'r' + elementId(r) AS key, [type(r)] AS names, r AS values")
    return {row["key"]: (set(row["names"]), row["values"]) for row in nodes + links}


def rows(graph):
    """The distinct contacts by id and tick, with None for an end that is open."""
    others = graph.places or graph.ids
    columns = [[graph.ids[i] for i in graph.source], [others[i] for i in graph.target], graph.start.tolist()]
    if graph.end is not None:
        columns.append([None if end == FOREVER else end for end in graph.end.tolist()])
    return set(zip(*columns, strict=True))


def contents(db):
    """A snapshot without identities, nor the values of our records that differ from one run to the next."""
    found = []
    for names, values in snapshot(db).values():
        if names & {"TardisRun", "TardisImport"}:
            values |= dict.fromkeys(
                values.keys() & {"id", "revision", "written", "version", "digest", "method"}
            )
        found.append((sorted(names), values))
    return sorted(found, key=str)
