"""From a table of contacts to a temporal graph."""

import gzip
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..analysis import Analysis
from ..errors import InputError
from ..graph.temporal import TemporalGraph


def read(file: Any, **options: Any) -> TemporalGraph:
    """Read contacts from a file."""
    return read_graph(file, Analysis.from_options(options), all_columns=True)


def read_graph(file: Any, analysis: Analysis, *, all_columns: bool = False) -> TemporalGraph:
    data = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    lines = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode().splitlines()
    rows: list[Any] = [line.split("," if "," in lines[0] else None) for line in lines]
    if rows[0][0] == "p":
        nodes = [str(i + 1) for i in range(int(rows[0][2]))]
        return TemporalGraph.from_contacts([(*row, 1) for row in rows[1:]], nodes, analysis.directed)
    names = [] if any(cell.isdigit() for cell in rows[0]) else rows.pop(0)
    roles = ["source", "target"] + ["time"] * (analysis.command != "maxmin")
    roles += ["end"] * (analysis.end is not None or "end" in names)
    given = [str(getattr(analysis, role) or role) for role in roles]
    if not all(name in names or name.isdigit() for name in given):
        raise InputError("Say which column is which with --source, --target and --time.")
    at = [names.index(name) if name in names else int(name) - 1 for name in given]
    graph = TemporalGraph.from_contacts(
        [[row[i] for i in at] + [1] * (len(at) == 2) for row in rows],
        directed=analysis.directed,
        visits=analysis.visits,
        timezone=analysis.timezone or "UTC",
    )
    others = {name: [row[i] for row in rows] for i, name in enumerate(names) if i not in at}
    return replace(graph, contact_properties=others)
