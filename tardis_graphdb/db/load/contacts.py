"""What an import must do to the relationships: create those that are missing, delete those that it replaces."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from ...errors import InputError, counted
from ...graph.axis import FOREVER, TimeAxis
from ...graph.temporal import TemporalGraph
from ...options.spelling import named
from ..model import Model
from ..names import IMPORTED, quoted
from ..pages import Tx, cells, locate, nullable, relationship_pages, run, value
from ..records import Record
from ..times import stored_type, to_numbers, zone_name
from .nodes import NodePlan, require_all


@dataclass
class ContactPlan:
    """``missing`` has the columns ``source``, ``target``, ``t0`` and maybe ``t1``, and ``row`` for
    looking up ``columns``. ``obsolete`` has a relationship's key and that of its start node."""

    model: Model
    axis: TimeAxis
    sources: NodePlan
    targets: NodePlan
    columns: Mapping[str, list[object]]
    distinct: int
    missing: pl.DataFrame
    obsolete: pl.DataFrame

    @classmethod
    def of(
        cls,
        tx: Tx,
        model: Model,
        graph: TemporalGraph,
        columns: Mapping[str, list[object]],
        nodes: tuple[NodePlan, NodePlan],
        earlier: Record,
        *,
        replace: bool,
    ) -> "ContactPlan":
        """Two contacts are the same if their nodes, times and imported properties are."""
        names = sorted({*columns, *(earlier.get("contact_properties", ()) if replace else ())})
        codes: list[dict[Hashable, int]] = [{None: 0} for _ in names]
        wanted = _wanted(graph, model)
        for i, name in enumerate(names):
            wanted = wanted.with_columns(
                (_coded(columns[name], codes[i]) if name in columns else pl.lit(0, pl.Int32)).alias(f"p{i}")
            )
        identity = wanted.columns
        wanted = wanted.with_row_index("row").sort(identity) if columns else wanted.sort(identity)
        repeat = pl.all_horizontal(pl.col(identity).eq_missing(pl.col(identity).shift()))
        wanted = wanted.filter(~repeat)
        missing, obsolete = wanted, pl.DataFrame()
        if (present := _present(tx, model, graph.axis, nodes, names, codes)) is not None:
            if replace:
                _check_staying(present.filter(~pl.col("imported")), model, graph.axis, lasting=False)
            else:
                _check_staying(present, model, graph.axis, lasting="end_property" in earlier)
            both = pl.concat(
                [wanted.select(identity).clear(), present.select(identity).clear()], how="vertical_relaxed"
            )
            left, right = wanted.cast(both.schema), present.cast(both.schema)
            missing = wanted.filter(~_among(left, right, identity))
            if replace:
                obsolete = present.filter(pl.col("imported") & ~_among(right, left, identity)).select(
                    "key", "of"
                )
        return cls(model, graph.axis, *nodes, columns, len(wanted), missing, obsolete)

    def create(self, tx: Tx, rows: pl.DataFrame) -> None:
        model, kind = self.model, stored_type(self.axis)
        parameters: dict[str, object] = {"timezone": zone_name(self.axis.timezone)}
        for end, nodes in (("source", self.sources), ("target", self.targets)):
            positions = rows[end].to_numpy()
            parameters[end] = nodes.keys[positions].tolist()
            parameters[f"{end}_id"] = [nodes.ids[i] for i in positions.tolist()]
        values = [f"{IMPORTED}: true"]
        for i, name in enumerate(model.time_properties):
            parameters[f"t{i}"] = rows[f"t{i}"].to_list()
            values.append(
                f"{quoted(name)}: CASE WHEN $t{i}[i] IS NOT NULL THEN {kind.value(f'$t{i}[i]')} END"
            )
        for i, (name, column) in enumerate(self.columns.items()):
            parameters[f"p{i}"] = [column[row] for row in rows["row"].to_list()]
            values.append(f"{quoted(name)}: $p{i}[i]")
        created = value(
            tx,
            "UNWIND range(0, size($source) - 1) AS i "
            "MATCH (a) WHERE id(a) = $source[i] MATCH (b) WHERE id(b) = $target[i] WITH i, a, b SKIP 0 "
            f"WHERE a.{model.id} = $source_id[i] AND b.{model.id} = $target_id[i] "
            f"CREATE (a)-[:{model.type} {{{', '.join(values)}}}]->(b) RETURN count(*)",
            **parameters,
        )
        require_all(created, len(rows))

    def delete(self, tx: Tx, rows: pl.DataFrame) -> None:
        run(
            tx,
            "UNWIND range(0, size($keys) - 1) AS i MATCH ()-[r]->() WHERE id(r) = $keys[i] WITH r, i "
            f"WHERE type(r) = $type AND id(startNode(r)) = $of[i] AND r.{IMPORTED} DELETE r",
            keys=rows["key"].to_list(),
            of=rows["of"].to_list(),
            type=self.model.relationships[0],
        )


def _among(rows: pl.DataFrame, others: pl.DataFrame, identity: list[str]) -> pl.Series:
    found = others.select(identity).unique().with_columns(found=True)
    joined = rows.select(identity).join(found, identity, "left", nulls_equal=True, maintain_order="left")
    return joined["found"].is_not_null()


def _coded(column: Iterable[object], codes: dict[Hashable, int]) -> pl.Series:
    hashable = (tuple(cell) if type(cell) is list else cell for cell in column)
    return pl.Series([codes.setdefault(cell, len(codes)) for cell in hashable], dtype=pl.Int32)


def _wanted(graph: TemporalGraph, model: Model) -> pl.DataFrame:
    """The graph's rows with times as they travel. Among contacts that last, an instant ends as it starts."""
    frame = pl.DataFrame(
        {"source": graph.source, "target": graph.target, "t0": to_numbers(graph.start, graph.axis)}
    )
    if model.end_property is None:
        return frame
    end = graph.start if graph.end is None else graph.end
    ongoing = end == FOREVER
    numbers = pl.Series("t1", to_numbers(np.where(ongoing, graph.start, end), graph.axis))
    return frame.with_columns(numbers.scatter(np.flatnonzero(ongoing), None))


def _present(
    tx: Tx,
    model: Model,
    axis: TimeAxis,
    nodes: tuple[NodePlan, NodePlan],
    names: list[str],
    codes: list[dict[Hashable, int]],
) -> pl.DataFrame | None:
    """The relationships that the data set has now, in the form of :func:`_wanted`, or None."""
    total = value(tx, f"MATCH (:{model.label})-[r:{model.type}]->() RETURN count(r)")
    if not total:
        return None
    times = [f"t{i}" for i in range(len(model.time_properties))]
    bound = {"source": "key", "target": "id(b)", "own": "id(r)", "imported": f"r.{IMPORTED} IS NOT NULL"}
    expressions = [*bound, *map(stored_type(axis).number, times)]
    bound |= {time: f"r.{quoted(name)}" for time, name in zip(times, model.time_properties, strict=True)}
    bound |= {f"p{i}": f"r.{quoted(name)}" for i, name in enumerate(names)}
    expressions += [nullable(f"p{i}") for i in range(len(names))]
    orders = [np.argsort(plan.keys) for plan in nodes]
    lookups = [(plan.keys[order], np.append(order, -1)) for plan, order in zip(nodes, orders, strict=True)]
    frames = []
    keys = nodes[0].existing.keys
    for page in relationship_pages(lambda work: work(tx), keys, model.type, bound, expressions, total=total):
        source, target, own, imported, *rest = page
        if not source:
            continue
        columns: dict[str, object] = {"key": own, "of": source, "imported": imported}
        for name, found, (known, positions) in zip(
            ("source", "target"), (source, target), lookups, strict=True
        ):
            columns[name] = positions[locate(known, found)].astype(np.int32)
        other_type = [cell[0] if type(cell) is list and cell else None for cell in rest[0]]
        columns["other_type"] = pl.Series(other_type, dtype=pl.String)
        for time in times:
            numbers = [None if type(cell) is list else cell for cell in rest.pop(0)]
            columns[time] = pl.Series(
                numbers, dtype=pl.Float64 if float in set(map(type, numbers)) else pl.Int64
            )
        columns |= {f"p{i}": _coded(cells(column), codes[i]) for i, column in enumerate(rest)}
        frames.append(pl.DataFrame(columns))
    return pl.concat(frames, how="vertical_relaxed") if frames else None


def _check_staying(staying: pl.DataFrame, model: Model, axis: TimeAxis, *, lasting: bool) -> None:
    """Refuse to put contacts beside others that could then no longer be read, or would mean something else."""
    way_out = f"Import under another {named('node_label')} or {named('relationship')}"
    way_out += (
        f", or swap the earlier import with {named('replace', True)}." if staying["imported"].any() else "."
    )
    if len(others := staying["other_type"].drop_nulls()):
        raise InputError(
            f"The new times are {stored_type(axis).plural}, but {model} has {counted(len(others), 'time')} of "
            f"type {others[0].replace(' NOT NULL', '')}. {way_out}"
        )
    if model.end_property and not lasting and len(staying) and staying["t1"].is_null().all():
        raise InputError(
            f"The new contacts have ends, but those in {model} have no {model.end_property!r}, and would "
            f"count as still going on. {way_out}"
        )
