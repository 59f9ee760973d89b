"""Pull the contacts of a model: relationships between its nodes, or their visits to places and events."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ...errors import counted, muted, warn
from ...graph.accounts import Account
from ...graph.problem import latest_tick
from ...graph.review import reviewed
from ...graph.rows import BAD
from ...graph.selection import matching_contacts
from ...graph.temporal import TemporalGraph
from ...graph.timeline import distinct
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import NodeId
from ...runtime import memory
from ...runtime.progress import task
from ...runtime.workers import cores
from ..connection import Connection
from ..model import any_of
from ..names import AbsentError, quoted
from ..nodes import Nodes, place_names, population
from ..pages import Page, Part, Tx, collected, key_parts, locate, node_columns, pages, run, split_keys
from .holders import Fit, Holder
from .narrowing import Narrowing, narrowing
from .rows import Rows

_BYTES_PER_CONTACT = 60
_READERS = 4
_MANY = 20_000  # from this many rows on, other transactions share the work


@dataclass
class ContactReader:
    """``wanted`` are the contacts' properties."""

    connection: Connection
    tx: Tx
    analysis: Analysis
    found: Fit
    wanted: list[str]

    def __post_init__(self) -> None:
        self.model, self.count = self.found.model, sum(one.count for one in self.found.holders)
        shared = self.count >= _MANY and not self.connection.enclosed
        self.readers = min(_READERS, self.analysis.threads or cores() + 1) if shared else 1

    def _read(self, work: Callable[[Tx], Any]) -> Any:
        return work(self.tx) if self.readers == 1 else self.connection.read(work)

    def graph(self, node_count: int) -> tuple[TemporalGraph, np.ndarray]:
        """The graph, and the key of each of its nodes."""

        def plan(tx: Tx) -> Narrowing:
            return narrowing(self.connection, tx, self.found, self.analysis, self.wanted)

        with ThreadPoolExecutor(1) as pool, task("Reading nodes"):
            planned = pool.submit(copy_context().run, self._read, plan) if self.readers > 1 else None
            nodes, skipped = population(self.tx, self.model, self.analysis.skip_bad_rows, node_count)
            narrow = planned.result() if planned else plan(self.tx)
        outside = sum(self._outsiders(one, skipped) for one in self.found.holders if not one.is_event)
        graph, rows = self._contacts(nodes, narrow)
        if narrow.tests and self._misleads(graph, narrow):
            graph, rows = self._contacts(nodes, Narrowing())
        first = self.found.holders[0]
        used = {name for one in self.found.holders for name in (one.start, one.end)} | set(self.wanted)
        account = Account(
            holds="visits" if self.model.visits else "contacts",
            name=str(self.model),
            read=rows + outside,
            dropped={BAD: rows - len(graph.start), "an end that is not among the nodes": outside},
            columns={
                role: name
                for role, name in (("time", self.model.time_property), ("end", self.model.end_property))
                if name
            },
            unused=[name for name in first.shape if name not in used],
        )
        people = Account(
            holds="nodes",
            name=f"(:{self.model.label})",
            read=len(nodes.ids) + len(skipped),
            dropped={"a blank id": len(skipped)},
            columns={"id": self.model.id_property},
        )
        meeting = self.model.event_label and not self.model.place_label and graph.end is None
        end_option = None if meeting else "end_property"  # people meet at an event that does not last
        graph = reviewed(graph, account, people, transfers=self.analysis.transfers, end_option=end_option)
        return graph, nodes.keys

    def _misleads(self, graph: TemporalGraph, narrow: Narrowing) -> bool:
        """Whether the latest time was not this model's, or a condition keeps nothing and must say what there is."""
        if not len(graph.start) and graph.axis.numeric:
            return True  # with no number left, nothing says whether they are Unix times
        with muted():
            unmatched = not all(matching_contacts(graph, one).any() for one in self.analysis.conditions)
        return unmatched or narrow.latest not in (None, latest_tick(graph))

    def _contacts(self, nodes: Nodes, narrow: Narrowing) -> tuple[TemporalGraph, int]:
        """The graph, and how many rows were read for it."""
        analysis = self.analysis
        if (
            narrow.tests and analysis.time_format is None
        ):  # a part may look like dates, though the whole does not
            analysis = replace(analysis, time_format="number")
        rows = Rows.gathered(self._pages(nodes, narrow), self.found.timing, self.wanted, analysis)
        keep, places = (rows.source >= 0) & (rows.target >= 0), None
        if self.model.visits:
            keys, places = self._places(rows, keep, nodes, whole=not narrow.tests)
            rows = replace(rows, target=locate(keys, rows.target).astype(np.int32))
        graph = rows.graph(keep, nodes.ids, places, str(self.model))
        form = rows.times.form if analysis is self.analysis else None
        return replace(graph, origin=replace(self.model, time_format=form)), int(keep.sum())

    def _pages(self, nodes: Nodes, narrow: Narrowing) -> Iterator[list[object]]:
        def require(rows: int) -> None:
            way_out = f"Pull fewer with {named('since')} or {named('where')}, or use a larger machine."
            memory.require(rows * _BYTES_PER_CONTACT, f"Pulling {counted(rows, 'contact')}", way_out)

        require(0 if narrow.tests else self.count)
        so_far = 0
        with task("Pulling contacts", None if narrow.tests else self.count) as advance:
            for holder in self.found.holders:
                for source, target, *rest in self._pages_of(holder, nodes, narrow):
                    targets = np.array(target, np.int64)
                    if not self.model.visits:
                        targets = locate(nodes.keys, targets).astype(np.int32)
                    yield [locate(nodes.keys, source).astype(np.int32), targets, *rest]
                    advance(len(source))
                    require((so_far := so_far + len(source)) * bool(narrow.tests))

    def _pages_of(self, holder: Holder, nodes: Nodes, narrow: Narrowing) -> Iterator[Page]:
        timing, kind = self.found.timing, self.found.timing.kind
        unwind, start, end = timing.bindings(*holder.times())
        bound = ["id(a) AS source", f"{holder.target} AS target"]
        bound += [f"{start} AS t0"] * timing.timed + [f"{end} AS t1"] * timing.lasting
        bound += [f"x.{quoted(name)} AS p{i}" for i, name in enumerate(self.wanted)]
        split: Callable[[Part], list[Part]]
        if holder.name in narrow.ranges:
            match = (
                f"MATCH {holder.joined} USING INDEX x:{quoted(holder.name)}({quoted(holder.start)}) "
                f"WHERE {start} >= {kind.value('$low')} AND {start} < {kind.value('$high')}"
            )
            low, high = narrow.ranges[holder.name]
            parts, split = _split_range({"low": low, "high": high}, self.readers), _split_range
        else:
            match = f"UNWIND $keys AS key MATCH {holder.joined} WHERE id(a) = key"
            parts, split = key_parts(nodes.keys, holder.count), split_keys
        values = ["source", "target", *timing.expressions(len(self.wanted))]
        cypher = f"{match}{holder.then}{unwind} WITH {', '.join(bound)}"
        cypher += "".join(f" WHERE {test} WITH *" for test in narrow.tests)
        cypher += f" LIMIT $most RETURN {collected(values)}"
        return pages(self._read, cypher, parts, split, readers=self.readers, parameters=narrow.parameters)

    def _places(
        self, rows: Rows, keep: np.ndarray, nodes: Nodes, *, whole: bool
    ) -> tuple[np.ndarray, list[NodeId]]:
        """The sorted keys of the places, and their names."""
        model = self.model
        columns = [place_names(model)]
        columns += [f"n:{any_of(model.place_labels)}"] if model.event_label and model.place_label else []
        keys, (places, *placed) = node_columns(self.tx, distinct(rows.target[keep]), columns)
        if placed and (lost := placed[0].count(False)):
            which = f"{counted(lost, f'{model.event_label!r} node')} with no {model.place_label!r}"
            if lost == len(keys) and whole:
                raise AbsentError(f"No {model.event_label!r} node is joined to a {model.place_label!r} node.")
            warn(f"Found {which}. Each joins only its own people.")
        if model.event_label and not model.place_label and whole and len(keys) == keep.sum() > 1:
            raise AbsentError(
                f"Each {model.event_label!r} node has one {model.node_label!r} node, so nobody meets. If they are "
                f"visits, name their places with {named('place_label')}. If they join others, add those to "
                f"{named('node_label')}."
            )
        if people := int((locate(nodes.keys, keys) >= 0).sum()):
            warn(
                f"{counted(people, 'place')} of the visits {'is' if people == 1 else 'are'} among the "
                f"{model.node_label!r} nodes. A visit to one is no contact with it, only with its other visitors."
            )
        return keys, places

    def _outsiders(self, holder: Holder, skipped: np.ndarray) -> int:
        """Count and report the relationships that have only one end among the nodes."""
        model, links = self.model, self.found.links[holder.name]
        closed = links.total == links.leaving and (model.visits or links.total == links.arriving)
        if not links.total or (
            closed and not len(skipped) and not model.place_label and not model.node_labels[1:]
        ):
            return 0
        first, second = (f"{node}:{model.label} AND NOT id({node}) IN $skipped" for node in "ab")
        if model.visits:
            far = [f"{node}:{any_of(model.place_labels)}" if model.place_labels else "true" for node in "ba"]
            inside = f"(first AND {far[0]})" + f" OR (second AND {far[1]})" * holder.either_way
        else:
            inside = "first AND second"
        [(kept, outside)] = run(
            self.tx,
            f"MATCH (a)-[:{quoted(holder.name)}]->(b) WITH a, b, {first} AS first, {second} AS second "
            f"WHERE a:{model.label} OR b:{model.label} WITH {inside} AS inside "
            "RETURN count(CASE WHEN inside THEN 1 END), count(CASE WHEN NOT inside THEN 1 END)",
            skipped=skipped.tolist(),
        )
        ends = f"{model.place_label or model.node_label!r} node"
        if outside and not kept and not len(skipped):
            way_out = f"If they end at places, add {named('visits', True)}. "
            way_out += f"If they end at other people, add their label to {named('node_label')}."
            raise AbsentError(
                f"None of the {outside:,} {holder.noun}s that leave a {model.node_label!r} node ends at a {ends}. "
                + (f"Check {named('place_label')}." if model.visits else way_out)
            )
        if outside:
            warn(
                f"Left out {counted(outside, holder.noun)} whose other end is not among the {ends}s that were read."
            )
        return int(outside)


def _split_range(part: Part, count: int = 8) -> list[Part]:
    low, high = part["low"], part["high"]
    edges = sorted({low + (high - low) * i // count for i in range(count + 1)}) if low < high else []
    return [{"low": first, "high": last} for first, last in pairwise(edges)]
