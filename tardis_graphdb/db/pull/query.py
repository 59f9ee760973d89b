"""Pull the rows of a user's query."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, some, warn
from ...graph.accounts import Account
from ...graph.review import reviewed
from ...graph.rows import BAD
from ...graph.temporal import TemporalGraph
from ...graph.timeline import distinct
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import NodeId
from ...runtime.progress import task
from ..connection import Connection
from ..failures import OutOfMemory
from ..model import Model
from ..names import quoted
from ..nodes import find_nodes, place_names, unusable
from ..pages import Page, Tx, cells, collected, locate, node_columns, nullable
from ..saved import Catalogue
from ..survey import Shape, likely_end, shape_from, shape_statement
from . import returned
from .rows import Rows, Timing, needs_times
from .statement import Statement

_ENDS = ("source", "target")


@dataclass
class _Side:
    """The ``source`` or the ``target`` column: its ids as returned, its nodes' keys, or both."""

    values: list[object] | None = None
    keys: np.ndarray | None = None


class QueryReader:
    """Reads the rows of a query. ``needed`` says that the nodes must be found, for their properties or to write."""

    def __init__(
        self,
        connection: Connection,
        tx: Tx,
        catalogue: Catalogue,
        analysis: Analysis,
        wanted: list[str],
        needed: bool,
    ) -> None:
        self.connection, self.tx, self.catalogue = connection, tx, catalogue
        self.analysis, self.wanted, self.needed = analysis, wanted, needed
        self.model, self.statement = Model.of(analysis), Statement.of(analysis.query or "")

    def graph(self) -> tuple[TemporalGraph, np.ndarray]:
        """The graph, and the key of each of its nodes, or -1."""
        columns = self._explained()
        start, end = self._time_columns(columns)
        behind = {f"_{name}_node": self.statement.behind(name, start or "time") for name in _ENDS}
        statement = self.statement.also_returning(behind)
        self.preferred = [name for own in behind.values() for one in own for name in one.properties]
        rows_of = f"{statement.prefix} CALL () {{\n{statement.text}\n}} "
        found = self._shape(rows_of, [*columns, *(name for name, own in behind.items() if own)], start)
        spare = likely_end(found, found[start]) if start in found and end is None else None
        closes = [found[name] for name in (end, spare and spare.name) if name in found]
        timing = Timing()
        if start is not None:
            starts = [found[start]] if start in found else []
            timing = Timing.of(starts, closes, named("query"), lasting=bool(end or spare))
        source, target, rest = self._rows(rows_of, found, timing, start, spare.name if spare else end)
        ids, keys, places, numbers = self._identified(source, target)
        if spare and places is None:
            timing, rest = replace(timing, lasting=False), [rest[0], *rest[2:]]
            if spare.name not in self.wanted:
                warn(
                    f"{named('query')} returns {spare.name!r}, which is not used, so each contact lasts an "
                    "instant. If it is their end, return it AS end."
                )
        elif spare:
            warn(f"The ends of the visits are taken from {spare.name!r}. To settle it, return it AS end.")
        rows = Rows.gathered([[*numbers, *rest]], timing, self.wanted, self.analysis)
        graph = rows.graph(np.ones(len(rows.source), bool), ids, places, named("query"))
        roles = {
            "source": "source",
            "target": "target",
            "time": start,
            "end": timing.lasting and (spare.name if spare else end),
        }
        account = Account(
            holds="contacts" if places is None else "visits",
            name="the query",
            read=len(rows.source),
            dropped={BAD: len(rows.source) - len(graph.start)},
            columns={role: name for role, name in roles.items() if name},
            unused=[name for name in columns if name not in (*roles.values(), *self.wanted)],
        )
        origin = replace(self.model, visits=places is not None, time_format=rows.times.form)
        graph = reviewed(
            replace(graph, origin=origin),
            account,
            transfers=self.analysis.transfers,
            end_option="end_property",
        )
        return graph, keys

    def _explained(self) -> list[str]:
        """The query's columns, without running it."""
        result = self.tx.run(f"EXPLAIN {self.statement.prefix} {self.statement.text}")
        columns = list(result.keys())
        if result.consume().query_type != "r":
            raise InputError(
                f"{named('query')} may only read, and this one writes. Run it with `tardis query` instead."
            )
        return columns

    def _time_columns(self, columns: list[str]) -> tuple[str | None, str | None]:
        """The columns of starts and ends go by the model's properties, else by ``time`` and ``end``."""
        start, end, timed = self.model.time_property, self.model.end_property, needs_times(self.analysis)
        start = start if start in columns else "time"
        end = end if end in columns or (end and "end" not in columns) else "end" if "end" in columns else None
        needed = (*_ENDS, *([start, end] if timed else []), *self.wanted)
        if missing := [name for name in needed if name is not None and name not in columns]:
            raise InputError(
                f"{named('query')} returns {some(columns, 10) or 'nothing'}, but not {some(missing)}. Name its "
                "columns, as in RETURN a AS source, b AS target, r.time AS time."
            )
        return (start, end) if timed else (None, None)

    def _shape(self, rows_of: str, columns: list[str], start: str | None) -> Shape:
        row = ", ".join(f"{quoted(name)}: {quoted(name)}" for name in columns)
        timed = f" WHERE x.{quoted(start)} IS NOT NULL" if start else ""
        found = shape_from(self.tx.run(shape_statement(f"{rows_of}WITH {{{row}}} AS x{timed}")))
        return found or shape_from(self.tx.run(shape_statement(f"{rows_of}WITH {{{row}}} AS x")))

    def _rows(
        self, rows_of: str, found: Shape, timing: Timing, start: str | None, end: str | None
    ) -> tuple[_Side, _Side, Page]:
        nodes = {name for name, one in found.items() if one.type == "NODE" and not one.listed}
        bound = {}
        for name in _ENDS:
            if name not in nodes:
                bound[f"{name}_values"] = nullable(name)
            if node := next((one for one in (name, f"_{name}_node") if one in nodes), None):
                bound[f"{name}_keys"] = f"coalesce(id({node}), -1)"
        # By way of a list, a column loses the type that would make Cypher refuse the tests for other types.
        first, last = (f"[{quoted(name)}, 0, ''][0]" if name else "null" for name in (start, end))
        unwind, first, last = timing.bindings(first, last)
        values = (
            bound | {"t0": first, "t1": last} | {f"p{i}": quoted(name) for i, name in enumerate(self.wanted)}
        )
        rows_of += f"{unwind} WITH {', '.join(f'{cypher} AS {name}' for name, cypher in values.items())} "
        with task("Running the query"):
            lists = self._columns(rows_of, [*bound, *timing.expressions(len(self.wanted))])
        if not lists or not lists[0]:
            raise InputError(f"{named('query')} returns no rows. Check it with `tardis query`.")
        held = dict(zip(bound, lists, strict=False))
        source, target = (
            _Side(
                held.get(f"{name}_values"),
                np.array(held[keys], np.int64) if (keys := f"{name}_keys") in held else None,
            )
            for name in _ENDS
        )
        return source, target, lists[len(bound) :]

    def _columns(self, rows_of: str, expressions: list[str]) -> Page:
        """One record of lists or, if the server cannot hold them, a record for each row."""
        try:
            [lists] = self.connection.read(
                lambda tx: list(tx.run(f"{rows_of}RETURN {collected(expressions)}"))
            )
        except OutOfMemory:
            if self.connection.enclosed:
                raise
            cypher = f"{rows_of}RETURN [{', '.join(expressions)}]"
            rows = self.connection.read(lambda tx: [record[0] for record in tx.run(cypher)])
            return [list(column) for column in zip(*rows, strict=True)]
        return list(lists)

    def _identified(
        self, source: _Side, target: _Side
    ) -> tuple[list[NodeId], np.ndarray, list[NodeId] | None, list[np.ndarray]]:
        """The nodes' ids and keys, the places if the rows are visits, and each row's two positions among them."""
        known = [side.keys for side in (source, target) if side.keys is not None]
        labels = returned.labels_of(self.tx, self.catalogue, np.concatenate(known)) if known else {}
        visits = bool(self.analysis.visits or self.analysis.place_label)
        if not visits and len(known) == 2:
            visits = returned.lead_to_places(self.analysis, labels, *known)
        ids, keys, numbers = self._people([source] if visits else [source, target], labels)
        if not visits:
            if target.keys is None and (keys[numbers[0]] >= 0).all() and (keys[numbers[1]] < 0).all():
                warn(
                    f"The sources of {named('query')} are {self.model.node_label!r} nodes, and none of its targets "
                    f"is. They are read as people too. If they are places, add {named('visits', True)}."
                )
            return ids, keys, None, numbers
        if target.values is not None:
            places, [positions] = _numbered([target.values])
            shared = {} if target.keys is None else returned.shared_ids(positions, target.keys)
            returned.require_labels_to_differ(shared, labels, places)
            if not shared:
                return ids, keys, places, [*numbers, positions]
        assert target.keys is not None
        found, [places] = node_columns(self.tx, distinct(target.keys), [place_names(self.model)])
        return ids, keys, places, [*numbers, locate(found, target.keys).astype(np.int32)]

    def _people(
        self, sides: list[_Side], labels: returned.Labels
    ) -> tuple[list[NodeId], np.ndarray, list[np.ndarray]]:
        """Ids stay as they were returned unless they mix nodes up, or are no way to find nodes that are needed."""
        values = [side.values for side in sides if side.values is not None]
        columns = [side.keys for side in sides if side.keys is not None]
        if len(values) < len(sides):
            if len(columns) < len(sides):
                raise InputError(
                    f"{named('query')} returns a node at one end of a contact and an id at the other. Return two "
                    f"nodes, or if the targets are places add {named('visits', True)}."
                )
            return self._as_nodes(columns, labels)
        ids, numbers = _numbered(values)
        if len(columns) < len(sides):
            properties = self.statement.labelled_properties(set(_ENDS[: len(sides)]))
            returned.mind_shared_ids(self.tx, properties, self.statement.types(), ids)
            return ids, self._found(ids), numbers
        at, own = np.concatenate(numbers), np.concatenate(columns)
        if shared := returned.shared_ids(at, own):
            returned.require_labels_to_differ(shared, labels, ids)
            warn(
                f"{named('query')} returns the same id for nodes with different labels, such as "
                f"{min((ids[number] for number in shared), key=str)!r}. They are kept apart, as Label:id."
            )
            return self._as_nodes(columns, labels)
        keys, found = np.full(len(ids), -1), self._found(ids)
        keys[at[at >= 0]] = own[at >= 0]
        astray = (found >= 0) & (found != keys)
        # A property of other nodes, under another name, may well hold the id of the model's node on purpose.
        meant = set(self.preferred) & set(self.model.id_properties.values())
        meant |= set(self.model.node_labels) & {name for kind in set(labels.values()) for name in kind}
        lost = (found < 0).any() and (self.needed or len(self.model.node_labels) > 1)
        if (lost or (astray.any() and meant)) and all(labels.get(key) for key in keys.tolist()):
            return self._as_nodes(columns, labels)
        return ids, found, numbers

    def _found(self, ids: list[NodeId]) -> np.ndarray:
        try:
            return find_nodes(self.tx, self.model, ids).keys
        except InputError:
            if self.needed:
                raise
            return np.full(len(ids), -1)

    def _as_nodes(
        self, columns: list[np.ndarray], labels: returned.Labels
    ) -> tuple[list[NodeId], np.ndarray, list[np.ndarray]]:
        keys = distinct(np.concatenate(columns))
        keys = keys[np.isin(keys, list(labels))]
        own = {key: labels[key] for key in keys.tolist()}
        self.model = returned.model_for(self.tx, self.analysis, own, self.preferred) if own else self.model
        keys, [ids] = node_columns(self.tx, keys, [self.model.id_of("n")])
        return ids, keys, [locate(keys, column).astype(np.int32) for column in columns]


def _numbered(columns: list[list[object]]) -> tuple[list[NodeId], list[np.ndarray]]:
    """The distinct ids, and for each column its ids' positions among them, or -1 for a blank."""
    known: dict[str, tuple[int, NodeId]] = {}
    numbered = []
    for values in map(cells, columns):
        if odd := set(map(type, values)) - {str, int, float, type(None)}:
            raise InputError(
                f"{named('query')} must return nodes or ids as source and target, not values of type "
                f"{odd.pop().__name__}. Write RETURN a AS source, b AS target."
            )
        numbers = {
            node: -1 if unusable(node) else known.setdefault(str(node), (len(known), node))[0]
            for node in dict.fromkeys(values)
        }
        numbered.append(np.fromiter(map(numbers.__getitem__, values), np.int32, len(values)))
    return [node for _, node in known.values()], numbered
