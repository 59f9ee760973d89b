"""The shipped queries, and running any Cypher."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from neo4j import graph, time

from ..errors import InputError, some, suggestion, warn
from ..options.analysis import Analysis
from ..options.database import join_names
from ..options.spelling import command_named, named
from ..runtime.progress import note
from .connection import Connection
from .model import STORED, Model, stored_options
from .names import IMPORTED, readable
from .pages import Tx, value
from .pull.statement import Statement
from .records import Record
from .rewriting import has_id, rewritten
from .runs import SOLVE, current_runs
from .saved import Catalogue, settled
from .times import native

_PACKAGE = Path(__file__).parents[1]
_NAME = re.compile(r"[\w.-]+")
_COMMENT = re.compile(r"//.*")


@dataclass(frozen=True)
class Query:
    name: str
    text: str

    @property
    def purpose(self) -> str:
        return self.text.partition("\n")[0].removeprefix("// ")

    @property
    def parameters(self) -> list[str]:
        return sorted(set(re.findall(r"\$(\w+)", _COMMENT.sub("", self.text))))


@cache
def shipped() -> dict[str, Query]:
    """The queries by name: those of a checkout, else those in the wheel."""
    checkout = (_PACKAGE.parent / "pyproject.toml").exists() and (_PACKAGE.parent / "cypher").is_dir()
    folder = (_PACKAGE.parent if checkout else _PACKAGE) / "cypher"
    return {path.stem: Query(path.stem, path.read_text("utf-8")) for path in sorted(folder.glob("*.cypher"))}


def shipped_as(text: str) -> Query | None:
    """The shipped query of this name, or None if the text is Cypher."""
    if not text.strip():
        raise InputError("The query is empty. Give Cypher, or a name that `tardis query` lists.")
    if not _NAME.fullmatch(text):
        return None
    name = text.removesuffix(".cypher").replace("-", "_")
    if name not in shipped():
        raise InputError(
            f"There is no query {text!r}.{suggestion(name, shipped())} There are: {', '.join(shipped())}."
        )
    return shipped()[name]


def prepared(
    connection: Connection, query: Query, values: Mapping[str, object]
) -> tuple[str, dict[str, object]]:
    """A shipped query's text and parameters. ``values`` may also hold ``label`` and the model's options."""
    names = {"label", *STORED}
    if stray := sorted(set(values) - names - set(query.parameters)):
        takes = f"It takes {some(query.parameters)}." if query.parameters else "It takes none."
        raise InputError(f"The query {query.name} has no parameter {stray[0]!r}. {takes}")
    options = {name: values[name] for name in names if values.get(name) is not None}
    asked = Analysis.from_options(options)
    label = asked.written_label
    parameters = {name: values[name] for name in query.parameters if name in values}

    def resolve(tx: Tx) -> str:
        runs = current_runs(tx)
        own = sorted((one for one in runs if one["label"] == label), key=lambda one: one["part"] != SOLVE)
        if "run.part = 'solve'" in query.text and not any(one["part"] == SOLVE for one in own):
            labels = [one["label"] for one in runs if one["part"] == SOLVE]
            others = f", or name one of these with {named('label')}: {some(labels, 10)}" if labels else ""
            warn(f"No set is written under {label!r}. Write the result of {command_named('solve')}{others}.")
        if not all(one["complete"] for one in own):
            warn(
                f"The result under {label!r} is incomplete: it is being written, or was cut short. Run it again."
            )
        model = _model(tx, own[0] if own else None, asked)
        if "id" in parameters:
            parameters["id"] = _stored_id(tx, model, parameters["id"])
        if query.name == "contacts" and model.query is not None:
            return _contacts_in(Statement.of(model.query), model)
        strains = any(f"{label.lower()}_strains" in one["properties"] for one in own)
        return rewritten(query.text, label, model, parameters.get("id"), strains=strains)

    return connection.read(resolve), parameters


def _model(tx: Tx, run: Record | None, asked: Analysis) -> Model:
    """That of the label's run, else the database's. Given names win."""
    catalogue = Catalogue.read(tx)
    if run is not None:
        options = json.loads(
            value(tx, "MATCH (r:TardisRun {id: $id}) RETURN r.options", id=run["id"]) or "{}"
        )
        own = {name: held for name, held in stored_options(run).items() if name in STORED}
        catalogue = replace(
            catalogue, saved=own | {name: options[name] for name in options.keys() & {"query"}}
        )
    elif not catalogue.saved and asked.relationship is None:
        imported = (one for one in catalogue.imports if one["node_label"] == (asked.node_label or "Person"))
        asked = replace(
            asked, relationship=next((join_names([one["relationship"]]) for one in imported), None)
        )
    return Model.of(settled(tx, catalogue, asked))


def _contacts_in(statement: Statement, model: Model) -> str:
    """One person's rows of a query, which returns nodes or ids."""
    returned = {one.alias for one in statement.projections if one.final}
    start = readable(model.time_property) if model.time_property in returned else "time"
    end = next((readable(name) for name in (model.end_property, "end") if name and name in returned), "null")
    name = f"coalesce({model.id_of('other')}, other.name, other['id'], elementId(other))"
    return (
        f"CALL () {{\n{statement.text}\n}}\n"
        f"WITH [source, target, 0] AS ends, {start} AS time, {end} AS end\n"
        f"WITH [other IN ends[..2] | CASE WHEN other IS :: NODE THEN {name} ELSE other END] AS ids, time, end\n"
        f"WHERE $id IN ids{'[..1]' * model.visits}\n"
        "RETURN ids[CASE ids[0] WHEN $id THEN 1 ELSE 0 END] AS other, time, end, ids[0] = $id AS outgoing\n"
        "ORDER BY time, toString(other)\n"
    )


def _stored_id(tx: Tx, model: Model, node: object) -> object:
    """The id as the database has it: typed ``17`` may be a number there."""
    text, own = str(node), model.id_of("n")
    spellings = [node, text, *([int(text)] if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else [])]
    several = len(model.node_labels) > 1
    test = has_id(model, "n", "$text") if several else f"{own} IN $ids"
    found = value(tx, f"MATCH (n:{model.label}) WHERE {test} RETURN {own} LIMIT 1", ids=spellings, text=text)
    if found is None and model.query is None:
        way_out = (
            f"With several labels, write it as in {model.node_labels[0]}:17." if several else "Check it."
        )
        raise InputError(f"No {model.node_label!r} node has the {model.id_property!r} {text!r}. {way_out}")
    return node if found is None else found


def answer(connection: Connection, text: str, values: Mapping[str, object]) -> dict[str, list[object]]:
    """Run a shipped query or any Cypher, and return its records by column."""
    query, parameters = shipped_as(text), dict(values)
    if query is not None:
        text, parameters = prepared(connection, query, values)
        if missing := [name for name in query.parameters if name not in parameters]:
            raise InputError(f"The query {query.name} needs a value: add --param {missing[0]}=VALUE.")
        text = "CYPHER 5 " + text
    # Outside a managed transaction, so that CALL … IN TRANSACTIONS works and a write is never repeated.
    with connection.session() as session:
        try:
            result = session.run(text, parameters)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"Neo4j cannot take this query's text or parameters: {error}.") from None
        names, records = result.keys(), list(result)
        counters = vars(result.consume().counters)
    if changes := [f"{name.replace('_', ' ')} {n:,}" for name, n in counters.items() if name[0] != "_" and n]:
        note(f"Changed the database: {', '.join(changes)}.")
    hidden = None if query is None else IMPORTED
    return {name: [_plain(record[i], hidden) for record in records] for i, name in enumerate(names)}


def _plain(cell: object, hidden: str | None) -> object:
    """A node or a relationship is its properties, and a path is a list of them in turn."""
    if isinstance(cell, graph.Path):
        steps = zip(cell.relationships, cell.nodes[1:], strict=True)
        cell = [cell.start_node, *(item for step in steps for item in step)]
    if isinstance(cell, graph.Node | graph.Relationship | dict):
        return {key: _plain(item, hidden) for key, item in sorted(cell.items()) if key != hidden}
    if isinstance(cell, list | tuple) and not isinstance(cell, time.Duration):
        return [_plain(item, hidden) for item in cell]
    return native(cell)
