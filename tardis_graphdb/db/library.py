"""The shipped queries, and running any Cypher.

A label given as a parameter is matched without its index. So the files spell out the default names, which
lets them be pasted as they are, and :meth:`Query.text_for` puts other names in their place.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from neo4j import graph, time

from ..errors import InputError, some, suggestion, warn
from ..options.analysis import Analysis
from ..options.spelling import command_named, named
from ..runtime.progress import note
from .connection import Connection
from .model import Model
from .names import IMPORTED, literal, readable
from .pages import Tx, value
from .records import import_records
from .runs import SOLVE, current_runs
from .times import native

_PACKAGE = Path(__file__).parents[1]
_NAME = re.compile(r"[\w.-]+")
_COMMENT = re.compile(r"//.*")
_DEFAULTS = re.compile(
    r"""//.*
    | :Person:\$\('(?P<dynamic>TaRDiS_|Reaches_)'\ \+\ toString\(\$id\)\)
    | :(?P<label>TaRDiS|Person|CONTACT)\b
    | 'TaRDiS(?P<text>_?)'
    | \.tardis(?P<written>_\w+)
    | (?<!job)\.(?P<property>id|time|end)\b""",
    re.VERBOSE,
)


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

    def text_for(self, label: str, model: Model, node: Any = None) -> str:
        """The query for a result's label and a model. Knowing ``$id`` lets it find labels by their index."""
        names = {"TaRDiS": label, "Person": model.node_label, "CONTACT": model.relationship}
        names |= {"id": model.id_property, "time": model.time_property, "end": model.end_property or "end"}

        def renamed(found: re.Match[str]) -> str:
            if found["dynamic"]:
                start = f"{label}_" if found["dynamic"] == "TaRDiS_" else found["dynamic"]
                if node is None or "\\" in f"{node}":
                    return f":{readable(model.node_label)}:$({literal(start)} + toString($id))"
                return f":{readable(f'{start}{node}')}"
            if found["label"]:
                return f":{readable(names[found['label']])}"
            if found["text"] is not None:
                return literal(label + found["text"])
            if found["written"]:
                return f".{readable(label.lower() + found['written'])}"
            return f".{readable(names[found['property']])}" if found["property"] else found.group()

        return _DEFAULTS.sub(renamed, self.text)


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


def prepared(connection: Connection, query: Query, values: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """A shipped query's text and parameters. ``values`` may also hold ``label`` and the model's options."""
    names = {"label", *Model().names(), "end_property"} - {"visits"}
    if stray := sorted(set(values) - names - set(query.parameters)):
        takes = f"It takes {some(query.parameters)}." if query.parameters else "It takes none."
        raise InputError(f"The query {query.name} has no parameter {stray[0]!r}. {takes}")
    options = {name: values[name] for name in names if values.get(name) is not None}
    asked = Analysis(**options)
    label, options = asked.written_label, {name: getattr(asked, name) for name in options}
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
        known = own or import_records(tx, options.get("node_label", "Person"), options.get("relationship"))
        model = Model.stored((known[0] if known else {}) | options)
        if "id" in parameters:
            parameters["id"] = _stored_id(tx, model, parameters["id"])
        return query.text_for(label, model, parameters.get("id"))

    return connection.read(resolve), parameters


def _stored_id(tx: Tx, model: Model, node: Any) -> Any:
    """The id as the database has it: typed ``17`` may be a number there."""
    text = str(node)
    spellings = [node, text, *([int(text)] if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else [])]
    cypher = f"MATCH (n:{model.label}) WHERE n.{model.id} IN $ids RETURN n.{model.id} LIMIT 1"
    if (found := value(tx, cypher, ids=spellings)) is None:
        raise InputError(f"No {model.node_label!r} node has the {model.id_property!r} {text!r}. Check it.")
    return found


def answer(connection: Connection, text: str, values: Mapping[str, Any]) -> dict[str, list[Any]]:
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


def _plain(cell: Any, hidden: str | None) -> Any:
    """A node or a relationship is its properties, and a path is a list of them in turn."""
    if isinstance(cell, graph.Path):
        steps = zip(cell.relationships, cell.nodes[1:], strict=True)
        cell = [cell.start_node, *(item for step in steps for item in step)]
    if isinstance(cell, graph.Node | graph.Relationship | dict):
        return {key: _plain(item, hidden) for key, item in sorted(cell.items()) if key != hidden}
    if isinstance(cell, list | tuple) and not isinstance(cell, time.Duration):
        return [_plain(item, hidden) for item in cell]
    return native(cell)
