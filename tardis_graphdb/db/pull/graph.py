"""From Neo4j to a :class:`TemporalGraph`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, collected, counted, some, warn
from ...graph.arrays import in_text_order
from ...graph.bystanders import with_cases
from ...graph.selection import only_matching
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.evidence import stored_under
from ...options.spelling import named
from ...runtime.progress import note
from .. import nodes as node_reads
from ..connection import Connection
from ..model import STORED, Model, any_of
from ..names import AbsentError, absent, quoted
from ..pages import Positions, Tx, keys_of
from ..saved import Catalogue, settled
from ..survey import counts
from . import tables, unused
from .contacts import ContactReader
from .holders import fit
from .query import QueryReader
from .standing import standing_pairs
from .suggest import suggestions


def pull(
    connection: Connection,
    analysis: Analysis,
    *,
    everything: bool = False,
    extra: Iterable[str] = (),
    model: Model | None = None,
    saved: bool = True,
) -> TemporalGraph:
    """What an analysis reads, with the ``extra`` properties of the contacts.

    With ``everything`` it serves later analyses too: nodes bring all their properties and labels. A ``model``,
    such as that of an earlier run, is read exactly as it is. Without ``saved``, the saved model plays no part.
    """

    def work(tx: Tx) -> TemporalGraph:
        catalogue = Catalogue.read(tx)
        catalogue = catalogue if saved else replace(catalogue, saved={})
        if model is None:
            meant = settled(tx, catalogue, analysis)
        else:
            meant = replace(analysis, **{name: getattr(model, name) for name in STORED})
        reading = _Pull(connection, tx, catalogue, meant, everything, guessing=model is None)
        try:
            graph = reading.graph(sorted(meant.contact_properties_used() | set(extra)))
        except AbsentError as error:
            raise InputError(f"{error}{_advice(tx, catalogue, analysis)}") from None
        return graph if analysis.where else only_matching(graph, meant.conditions)

    # While this transaction is open, Neo4j gives no deleted node's key to a new node.
    with collected() as said:
        graph = with_cases(connection.read(work), analysis)
    return replace(graph, warnings=tuple(said))


def _advice(tx: Tx, catalogue: Catalogue, analysis: Analysis) -> str:
    """What to say after an error that the model's names caused."""
    if analysis.query is not None:
        return ""
    if catalogue.saved:
        return " What you leave out comes from the saved model: `tardis model show` prints it."
    found = suggestions(tx, catalogue)
    if not found:
        return ""
    return (
        f"\nThis model fits the database: {found[0].described()}\n  {found[0].spelt()}\n"
        "`tardis model suggest` lists all that fit, and `tardis model save` keeps one for later commands."
    )


@dataclass
class _Pull:
    connection: Connection
    tx: Tx
    catalogue: Catalogue
    analysis: Analysis
    everything: bool
    guessing: bool

    def graph(self, wanted: list[str]) -> TemporalGraph:
        tx, catalogue, analysis = self.tx, self.catalogue, self.analysis
        if catalogue.saved and self.guessing:
            note("Using the saved model.")
        graph, keys = self._queried(wanted) if analysis.query is not None else self._modelled(wanted)
        model = graph.origin
        assert isinstance(model, Model)
        analysis = replace(analysis, time_format=model.time_format or analysis.time_format)
        if analysis.time_unit is not None and graph.axis.numeric:
            graph = replace(graph, axis=replace(graph.axis, unit=analysis.time_unit))
        tests, distances = stored_under(analysis.tests), stored_under(analysis.distances)
        if analysis.query is None:
            graph = self._described(graph, keys, analysis)
        else:
            graph, keys = self._with_bystanders(graph, keys, analysis)
        if model.standing:
            pairs, accounts = standing_pairs(tx, model, Positions(keys))
            graph = replace(graph, standing=pairs, accounts=(*graph.accounts, *accounts))
        graph = in_text_order(graph)
        if tests is not None:
            known = graph if graph.bystanders is None else replace(graph, ids=graph.bystanders.ids)
            graph = replace(graph, tests=tables.pull_tests(tx, catalogue, tests, model, known, analysis))
        elif analysis.tests is None and "tests" in analysis.row.options and self.guessing:
            unused.mind_tests(tx, catalogue, model)
        if distances is not None:
            graph = replace(graph, distances=tables.pull_distances(tx, catalogue, distances, model))
        return graph

    def _modelled(self, wanted: list[str]) -> tuple[TemporalGraph, np.ndarray]:
        tx, catalogue, analysis = self.tx, self.catalogue, self.analysis
        asked = Model.of(analysis)
        for record in catalogue.imported(asked):
            if not record["complete"]:
                raise InputError(
                    f"The import of {record['file']!r} under {record['node_label']!r} has not finished, so contacts "
                    "are missing. Wait for it, or run it again."
                )
        sizes = counts(tx, [f"(:{quoted(label)})" for label in asked.node_labels])
        if not all(sizes):
            if not (known := catalogue.labels_in_use(tx)):
                raise InputError(
                    "The database is empty. Load contacts with `tardis import FILE`, or give a FILE."
                )
            raise absent("node has the label", asked.node_labels[sizes.index(0)], known, named("node_label"))
        found = fit(tx, catalogue, analysis, wanted, guessing=self.guessing)
        graph, keys = ContactReader(self.connection, tx, analysis, found, wanted).graph(sum(sizes))
        if Catalogue.read(tx).imported(asked) != catalogue.imported(asked):
            raise InputError(f"An import changed {asked} while it was being read. Run this again.")
        unused.mind_other_types(tx, catalogue, found.model, analysis)
        if found.model.visits:
            unused.mind_other_people(tx, catalogue, found.model)
        return graph, keys

    def _queried(self, wanted: list[str]) -> tuple[TemporalGraph, np.ndarray]:
        analysis = self.analysis
        if analysis.event_label is not None:
            warn(f"{named('event_label')} is ignored: the contacts come from {named('query')}.")
        stored = (analysis.standing, stored_under(analysis.tests), stored_under(analysis.distances))
        needed = bool(analysis.node_properties_used() or analysis.node_labels_used() or any(stored))
        reader = QueryReader(
            self.connection, self.tx, self.catalogue, analysis, wanted, needed or analysis.write
        )
        graph, keys = reader.graph()
        if needed and (missing := [graph.ids[i] for i in np.flatnonzero(keys < 0)]):
            raise InputError(
                f"{named('query')} returns ids that no {reader.model.node_label!r} node has as its "
                f"{reader.model.id_property!r}, so their properties and labels are unknown: {some(missing)}. Return "
                f"the nodes themselves, or give {named('node_label')} and {named('id_property')} too."
            )
        return graph, keys

    def _described(self, graph: TemporalGraph, keys: np.ndarray, analysis: Analysis) -> TemporalGraph:
        """The graph with the properties and labels of its nodes."""
        tx, model = self.tx, graph.origin
        assert isinstance(model, Model)
        names, used = analysis.node_properties_used(), analysis.node_labels_used()
        labels = set(used)
        if self.everything:
            names |= set(node_reads.property_names(tx, f"(x:{model.label})"))
            labels |= set(node_reads.label_names(tx, model))
        masks = {}
        for name, carriers in node_reads.carriers(tx, labels).items():
            masks[name] = np.isin(keys, carriers)
            if name in used and (others := len(carriers) - int(masks[name].sum())):
                warn(
                    f"Left out {counted(others, f'{name!r} node')} that {'is' if others == 1 else 'are'} not among "
                    f"the {model.node_label!r} nodes. To read such nodes too, repeat {named('node_label')}."
                )
        columns = node_reads.properties(tx, model, keys, names)
        columns = tables.with_times(
            columns, analysis.node_times_used(), graph, analysis, guessing=self.everything
        )
        return replace(graph, node_properties=columns, node_labels=masks)

    def _with_bystanders(
        self, graph: TemporalGraph, keys: np.ndarray, analysis: Analysis
    ) -> tuple[TemporalGraph, np.ndarray]:
        """As :meth:`_described`, and with the model's nodes that a query did not return, in case they are cases.

        Those that have a standing contact join the graph at once. It comes with the keys of its nodes.
        """
        model = graph.origin
        assert isinstance(model, Model)
        nodes = node_reads.Nodes.of(self.tx, model) if (keys >= 0).any() else node_reads.Nodes(keys[:0], [])
        first = {str(node): i for i, node in enumerate(nodes.ids) if not node_reads.unusable(node)}
        others = sorted(first[text] for text in first.keys() - set(map(str, graph.ids)))
        housed = (
            keys_of(self.tx, model.label, f"(n)-[:{any_of(model.standing_types)}]-()")
            if model.standing
            else keys[:0]
        )
        joining = np.isin(nodes.keys, housed)
        others.sort(key=lambda i: not joining[i])
        keys = np.concatenate([keys, nodes.keys[others]])
        everyone = replace(graph, ids=[*graph.ids, *(nodes.ids[i] for i in others)])
        everyone = self._described(everyone, keys, analysis)
        none, count = graph.source[:0], len(graph) + int(joining[others].sum())
        bystanders = replace(
            everyone, source=none, target=none, start=graph.start[:0], end=None, contact_properties={}
        )
        graph = replace(
            graph,
            ids=everyone.ids[:count],
            node_properties={name: cells[:count] for name, cells in everyone.node_properties.items()},
            node_labels={name: mask[:count] for name, mask in everyone.node_labels.items()},
            bystanders=in_text_order(bystanders) if others else None,
        )
        return graph, keys[:count]
