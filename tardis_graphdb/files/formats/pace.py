"""PACE ``.gr`` files: ``p ds n m``, then ``m`` edges between the nodes 1 to ``n``. ``c`` starts a comment."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl

from ...errors import InputError, counted
from ...runtime import memory
from ..table import Batch, Table, clipped
from .decoding import Block
from .delimited import single_spaced

_PROBLEM = re.compile(
    rb"(?:c(?:[ \t].*)?\n|[ \t]*\n)*+p[ \t]+(?:ds|tw|td|tdp|vc|cep|tww)[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*\n"
)
_BYTES_A_NODE = 150


def is_pace(data: bytes) -> bool:
    return _PROBLEM.match(data) is not None


def pace_table(first: Block, blocks: Iterator[Block], name: str) -> Table:
    problem = _PROBLEM.match(first.data)
    assert problem
    nodes, edges, heading = int(problem[1]), int(problem[2]), problem[0].count(b"\n")
    memory.require(nodes * _BYTES_A_NODE, f"A graph of {nodes:,} nodes", f"Check the p line of {name}.")

    def batches() -> Iterator[Batch]:
        found = 0
        for block in blocks:
            text = pl.Series([single_spaced(block.data).decode()]).str.split("\n")[0]
            lines = np.arange(block.line, block.line + len(text))
            batch = Batch(text.to_frame("0"), lines).only(
                ~text.str.contains("^(c( |$)|$)") & pl.Series(lines > heading)
            )
            ends = batch[0].str.splitn(" ", 2).struct.rename_fields(["0", "1"]).struct.unnest()
            ends = ends.cast(pl.Int64, strict=False)
            fits = ends.select(pl.all_horizontal(pl.all().is_between(1, nodes).fill_null(False))).to_series()
            if not fits.all():
                row = (~fits).arg_true()[0]
                raise InputError(
                    f"Line {batch.lines[row]:,} of {name} is {clipped(batch[0][row])}. "
                    f"An edge must be two numbers from 1 to {nodes}. Correct it."
                )
            found += len(batch)
            yield Batch(ends, batch.lines)
        if found != edges:
            raise InputError(
                f"{name} announces {counted(edges, 'edge')} and has {found:,}. "
                "Copy it again if it was cut short, or correct its p line."
            )

    return Table(
        name=name,
        header=["source", "target"],
        width=2,
        first_rows=list,
        batches=lambda wanted: batches(),
        remarks=["PACE graph"],
        unit="line",
        static_nodes=nodes,
    )
