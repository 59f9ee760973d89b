"""One call: check its map, pull, answer and perhaps write, all in the caller's transaction."""

import time
from collections.abc import Mapping
from dataclasses import replace

from ..db.nodes import keys_in
from ..db.pages import Tx, run
from ..db.pull.graph import pull
from ..db.queue.stored import as_option
from ..db.write.update import write
from ..errors import DatabaseError, InputError, collected, warn
from ..jobs.description import untrusted
from ..options.analysis import Analysis
from ..options.procedures import PROCEDURES, Procedure
from ..options.spelling import named
from ..options.values import Json, NodeId
from ..questions.asking import ask
from ..runtime.workers import cores
from .rows import yielded
from .transaction import CallersTransaction
from .wire import Channel, Node

_PROTOCOL = 1


def answer(channel: Channel, request: Json) -> Json:
    """The last message of a call."""
    began, caller = time.perf_counter(), CallersTransaction(channel)
    procedure = _procedure(request)
    with collected() as said:
        analysis = _analysis(procedure, request["options"], request["settings"].get("allow_query") is True)
        graph = pull(caller, analysis)
        keys = dict(zip(graph.ids, caller.read(keys_in, graph).tolist(), strict=True))
        analysis = caller.read(_with_ids, analysis, keys)
        result = ask(graph, analysis)
        answered = time.perf_counter()
        facts: dict[str, object] = {"compute_millis": round(1000 * (answered - began))}
        if analysis.write:
            facts["run"] = write(caller, result, analysis)
            facts["write_millis"] = round(1000 * (time.perf_counter() - answered))
    return yielded(procedure, result, keys, facts, list(dict.fromkeys([*said, *result.warnings])))


def _procedure(request: Json) -> Procedure:
    """The procedure that was called, if the server's jar and this package agree on it."""
    found = PROCEDURES.get(request["procedure"]) if request["protocol"] == _PROTOCOL else None
    if found is None or request["columns"] != [f"{column.name} {column.type}" for column in found.columns]:
        raise DatabaseError(
            "The server's plugin is of another version of tardis-graphdb than its solver. Run `tardis plugin "
            "install` and restart the server, or for the local Neo4j run `tardis db start`."
        )
    return found


def _analysis(procedure: Procedure, given: Mapping[str, object], allow_query: bool) -> Analysis:
    options = {name: _value(value) for name, value in given.items() if value is not None}
    own = {"command": procedure.command, "write": procedure.mode == "write"}
    for name, value in options.items():
        if own.get(name.rstrip("_"), value) != value:
            related = (one.name for one in PROCEDURES.values() if one.command == procedure.command)
            raise InputError(
                f"{procedure.name} cannot take {named(name, value)}, since a procedure's name says what it does. "
                f"There are: {', '.join(related)}."
            )
    analysis = untrusted(options | own, "call")
    if analysis.query is not None and not allow_query:
        raise InputError(
            f"This call has {named('query')} in its map, and Cypher can load files and URLs. "
            "If every map can be trusted, run `tardis plugin install --allow-query`."
        )
    if analysis.reach_labels and not analysis.write:
        raise InputError(f"{named('reach_labels', True)} only applies to tardis.{procedure.command}.write.")
    if "history" in analysis.given() and not analysis.write:
        warn(f"{named('history')} does nothing in a call that does not write, and is ignored.")
    return replace(analysis, threads=analysis.threads and min(analysis.threads, cores()))


def _value(value: object) -> object:
    if isinstance(value, list):
        return list(map(_value, value))
    if isinstance(value, dict):
        return {key: _value(item) for key, item in value.items()}
    return value if isinstance(value, Node) else as_option(value)


def _with_ids(tx: Tx, analysis: Analysis, keys: Mapping[NodeId, int]) -> Analysis:
    """The analysis with an id in place of each node."""
    changes: dict[str, object] = {}
    for name in Analysis.options():
        value = getattr(analysis, name)
        items = value if isinstance(value, tuple) else (value,)
        if elements := [item.element_id for item in items if isinstance(item, Node)]:
            cypher = (
                "UNWIND $elements AS element MATCH (n) WHERE elementId(n) = element RETURN element, id(n)"
            )
            ids = {key: node for node, key in keys.items()}
            found = {element: ids[key] for element, key in run(tx, cypher, elements=elements) if key in ids}
            if strangers := [element for element in elements if element not in found]:
                raise InputError(
                    f"{named(name)} has a node that is not among those that were read, with the elementId "
                    f"{strangers[0]!r}. Check its label, or give {named('node_label')} and {named('id_property')}."
                )
            known = tuple(found[item.element_id] if isinstance(item, Node) else item for item in items)
            changes[name] = known if isinstance(value, tuple) else known[0]
    return replace(analysis, **changes)  # type: ignore[arg-type]
