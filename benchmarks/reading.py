"""``python -m benchmarks.reading [CHECKOUT]`` times ``tg.read`` on ten million clean rows, beside another checkout."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from .datasets import SYNTHETIC, synthetic
from .measure import header, isolated, row

_READ = """
import resource, sys, time, tardis_graphdb as tg
start = time.perf_counter()
tg.read(sys.argv[1])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9)
"""
_IDS, _DAY = pl.col("source", "target").cast(pl.String), (pl.col("time") + 19_722).cast(pl.Date)
_SPELLINGS = {
    "whole numbers": [],
    "ids such as P0000017, and dates": ["P" + _IDS.str.zfill(7), _DAY],
    "ids such as 17x, and date-times": [_IDS + "x", _DAY.cast(pl.Datetime) + pl.duration(seconds="source")],
}


def _write(folder: Path) -> None:
    graph = synthetic(SYNTHETIC["10M"])
    ids = np.array(graph.ids, np.int32)
    frame = pl.DataFrame({"source": ids[graph.source], "target": ids[graph.target], "time": graph.start})
    for number, changes in enumerate(_SPELLINGS.values()):
        spelt = frame.with_columns(change.name.keep() for change in changes)
        spelt.write_csv(folder / f"{number}.csv", datetime_format="%Y-%m-%d %H:%M:%S")


def _read(file: Path, checkout: Path) -> tuple[float, str]:
    """The better of two runs."""
    command, environment = [sys.executable, "-c", _READ, file], os.environ | {"PYTHONPATH": str(checkout)}
    runs = (subprocess.check_output(command, cwd=file.parent, env=environment) for _ in range(2))
    seconds, peak = min(tuple(map(float, run.split())) for run in runs)
    return seconds, f"{peak:.2f} GB"


def main(*others: str) -> None:
    checkouts = [Path(__file__).parent.parent, *(Path(other).absolute() for other in others)]
    header("10M rows of CSV", "time", "peak memory", *("the other checkout", "its peak") * len(others))
    with tempfile.TemporaryDirectory() as folder:
        isolated(_write, Path(folder))
        for number, name in enumerate(_SPELLINGS):
            row(name, *(cell for one in checkouts for cell in _read(Path(folder) / f"{number}.csv", one)))


if __name__ == "__main__":
    main(*sys.argv[1:])
