"""The difference between the data to import and the database, worked out in one read transaction."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from ...errors import InputError, counted, warn
from ...graph.arrays import Column, with_nodes
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.database import split_names
from ...options.spelling import named
from ..model import Model
from ..names import IMPORTED, quoted, require_unreserved
from ..pages import Tx
from ..records import FORMAT, WRITTEN_UNDER, Record, import_records, table_records
from ..runs import current_runs
from ..values import storable
from .contacts import ContactPlan
from .laboratory import DISTANCE, HAD_TEST, TEST, DistancePlan, People, TestPlan, with_stored_samples
from .nodes import NodePlan
from .target import stored_model

TABLES = ("tests", "distances")


class Step(NamedTuple):
    """``work(tx, some_rows)`` changes the database. One that retires nodes counts those deleted and those kept."""

    work: Callable[[Tx, Any], tuple[int, int] | None]
    rows: Any


def records_under(tx: Tx, label: str) -> list[Record]:
    """Every record of an import under a node label."""
    return import_records(tx, label) + [one for one in table_records(tx) if one["node_label"] == label]


class Plan:
    """``names`` says what to call each of the ``contacts``, ``tests`` and ``distances`` that are imported.

    ``record`` describes the contacts and ``tables`` the rest, and ``seen`` is how the database described them.
    """

    def __init__(
        self, tx: Tx, graph: TemporalGraph, model: Model, analysis: Analysis, names: Mapping[str, str]
    ) -> None:
        self.label, self.names, self._replacing = model.node_labels[0], names, analysis.replace
        self.seen = self._found = records_under(tx, self.label)
        results = current_runs(tx)
        self._written = {
            kind: [name for result in results for name in result[kind]]
            for kind in ("labels", "properties", "relationships")
        }
        self.contacts: ContactPlan | None = None
        self.record: Record = {}
        self._earlier: Record = {}
        self._shared = False
        if "contacts" in names:
            self._plan_contacts(tx, graph, model, analysis)
        else:
            key = model.id_properties[self.label]
            self.nodes = [NodePlan.of(tx, self.label, key, graph.ids, {}, replace=False, shared=True)]
        self.tests: TestPlan | None = None
        self.distances: DistancePlan | None = None
        self.tables: list[Record] = []
        self._plan_tables(tx, graph)

    def _plan_contacts(self, tx: Tx, graph: TemporalGraph, asked: Model, analysis: Analysis) -> None:
        imports = [one for one in self.seen if "relationship" in one]
        self._earlier = next((one for one in imports if one["relationship"] == asked.relationships[0]), {})
        self._shared = any(one is not self._earlier for one in imports)
        kept = {} if analysis.replace else self._earlier
        model = stored_model(graph, asked, analysis, kept)
        self._check_names(model)

        key = model.id_properties[self.label]
        reserved = dict.fromkeys((IMPORTED, WRITTEN_UNDER), "this package keeps its own mark there")
        reserved |= dict.fromkeys(self._written["properties"], "a written result has a property of that name")
        columns = _columns(graph.node_properties, reserved | {key: "the ids go there"})
        plan = partial(NodePlan.of, tx, id_property=key, replace=analysis.replace)
        self.nodes = [plan(self.label, ids=graph.ids, columns=columns, shared=self._shared)]
        if graph.places is not None:
            self.nodes.append(plan(model.place_labels[0], ids=graph.places, columns={}, shared=True))
        reserved |= dict.fromkeys(model.time_properties, "the times go there")
        columns = _columns(graph.contact_properties, reserved)
        ends = self.nodes[0], self.nodes[-1]
        self.contacts = ContactPlan.of(
            tx, model, graph, columns, ends, self._earlier, replace=analysis.replace
        )
        if (old := self._earlier.get("place_label")) and analysis.replace and old != ends[1].label:
            self.nodes.append(plan(old, ids=[], columns={}, shared=True))
        directed = graph.directed or kept.get("directed", False)
        self.record = model.names() | {
            "format": FORMAT,
            "file": self.names["contacts"],
            "directed": directed if analysis.directed is None else analysis.directed,
            "contact_properties": sorted({*columns, *kept.get("contact_properties", ())}),
        }

    def _check_names(self, model: Model) -> None:
        if self.label in model.place_labels:
            raise InputError(
                f"Nodes and places cannot both be {self.label!r}. Change {named('place_label')}."
            )
        for option, taken, ours in (
            ("node_label", self._written["labels"], (TEST,)),
            ("place_label", self._written["labels"], (TEST,)),
            ("relationship", self._written["relationships"], (HAD_TEST, DISTANCE)),
        ):
            for name in split_names(getattr(model, option)):
                require_unreserved(name, named(option))
                if name in taken:
                    raise InputError(f"{named(option, name)} is a name of a written result. Choose another.")
                if name in ours and self.names.keys() & TABLES:
                    raise InputError(f"{named(option, name)} is where tests or distances go. Choose another.")

    def _plan_tables(self, tx: Tx, graph: TemporalGraph) -> None:
        """Replacing contacts also removes the tables that came with contacts, but none that came alone."""
        earlier = {one["table"]: one for one in self.seen if "table" in one}
        with_contacts = self.record.get("relationship")
        for table in TABLES:
            old = earlier.get(table, {})
            together = with_contacts and (self._replacing or not old or old.get("with") == with_contacts)
            if table in self.names:
                record = {
                    "node_label": self.label,
                    "table": table,
                    "format": FORMAT,
                    "file": self.names[table],
                }
                self.tables.append(record | ({"with": with_contacts} if together else {}))
            elif self._replacing and with_contacts and old.get("with") == with_contacts:
                self.tables.append(old)
        changing = {record["table"] for record in self.tables}
        if not changing:
            return
        nodes = self.nodes[0]
        people = People(nodes, graph)
        if "tests" in changing:
            if graph.tests is not None and TEST in self._written["labels"]:
                raise InputError(
                    f"Tests get the label {TEST!r}, which a written result has. Clear that first."
                )
            self.tests = TestPlan.of(tx, people, graph.tests, graph.axis.timezone, swap=self._replacing)
            if self.contacts is None:
                nodes.let_go(tx, self.tests.untested)
        if "distances" in changing:
            if graph.distances is not None and not (self._replacing and "tests" in changing):
                graph = with_stored_samples(tx, people, graph)
            if graph.distances is not None and not self._replacing:
                graph = with_nodes(graph, (node for node in nodes.existing.ids if node is not None))
            self.distances = DistancePlan.of(tx, people, graph, swap=self._replacing)

    @property
    def settled(self) -> bool:
        """Whether the database's records are whole, and say what this import's would."""

        def gist(record: Record) -> Record:
            return {key: value for key, value in record.items() if key not in ("file", "revision")}

        seen = list(map(gist, self._found))
        return all(one["table"] in self.names for one in self.tables) and all(
            gist(one) | {"complete": True} in seen for one in (self.record, *self.tables) if one
        )

    def steps(self, *, contacts_too: bool = True) -> list[Step]:
        """What to do, in order. Without ``contacts_too``, the nodes and the contacts are in place already."""
        parts = [part for part in (self.tests, self.distances) if part is not None]
        parts_too = [self.contacts] if self.contacts is not None and contacts_too else []
        steps = [Step(part.delete, part.obsolete) for part in (*parts_too, *parts)]
        for nodes in self.nodes if contacts_too else ():
            steps += [Step(nodes.create, nodes.missing), Step(nodes.update, nodes.updates)]
        steps += [Step(part.create, part.missing) for part in (*parts_too, *parts)]
        for nodes in self.nodes:
            retire = partial(nodes.retire, labels=self._written["labels"], names=self._written["properties"])
            steps.append(Step(retire, nodes.leftovers))
        return steps

    def warn(self, staying: int) -> None:
        """Say what the finished import has left behind."""
        if staying and self.contacts is not None and not self._shared:
            warn(
                f"Kept {counted(staying, 'node')} that the new data lacks, for having tests, relationships, labels "
                f"or properties that this import did not write. {named('active_only', True)} leaves out nodes "
                "without contacts."
            )
        for old in (self._earlier, *(one for one in self._found if one.get("table") in self.names)):
            if old and not old["complete"] and not self._replacing and old["file"] not in self.names.values():
                warn(f"The earlier import of {old['file']!r} did not finish. Run it again too.")


def _columns(columns: Mapping[str, Column], taken: Mapping[str, str]) -> dict[str, list[object]]:
    """Property columns that can be stored. ``taken`` gives the names that cannot be used, and why."""
    stored = {}
    for name, cells in columns.items():
        quoted(name := str(name))
        if name in taken:
            raise InputError(f"The column {name!r} cannot be imported: {taken[name]}. Rename the column.")
        stored[name] = storable(cells, name)
    return stored
