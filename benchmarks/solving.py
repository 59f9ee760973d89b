"""The proven minimum: in memory, under each option, and as a whole command."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

import tardis_graphdb as tg

from .datasets import SYNTHETIC, data_folder, load, synthetic
from .measure import afresh, header, isolated, median_seconds, row

_TARDIS = [sys.executable, "-m", "tardis_graphdb"]


def _timed_solve(graph: tg.TemporalGraph, runs: int, **options: Any) -> tuple[float, int]:
    seconds, result = median_seconds(lambda: tg.solve(afresh(graph), **options), runs)
    if not result.optimal:
        raise SystemExit(f"Not proven: {result!r}")
    return seconds, result.size


def _in_memory(name: str) -> tuple[float, float, int]:
    graph, runs = load(name), 3 if name == "10M" else 9
    return _timed_solve(graph, runs, threads=1)[0], *_timed_solve(graph, runs)


def solve() -> None:
    header("data", "one thread", "all cores", "minimum", "peak memory")
    for name in ("gallery", "mathoverflow", "1M", "10M"):
        (one, every, size), peak = isolated(_in_memory, name)
        row(name, one, every, f"{size:,}", peak)


def _command(*arguments: Any, **environment: str) -> tuple[float, str, str]:
    """The time, output and peak memory of one command."""
    start, command = time.perf_counter(), [*_TARDIS, *map(str, arguments)]
    with subprocess.Popen(
        command, env=os.environ | environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    return time.perf_counter() - start, output, f"{usage.ru_maxrss * 1024 / 1e9:.2f} GB"


def startup() -> None:
    hospital = (
        "solve",
        data_folder() / "hospital_lyon_contacts.dat.gz",
        "--source",
        2,
        "--target",
        3,
        "--time",
        1,
    )
    header("whole command", "time")
    row("`tardis --help`", median_seconds(partial(_command, "--help"), 9)[0])
    row("`tardis solve` on the hospital, warm", median_seconds(partial(_command, *hospital), 9)[0])
    with tempfile.TemporaryDirectory() as empty:
        row("the same, the first time ever", _command(*hospital, NUMBA_CACHE_DIR=empty)[0])


def _write_csv(contacts: int, file: Path) -> None:
    graph = synthetic(contacts)
    ids = np.array(graph.ids, np.int32)
    pl.DataFrame({"source": ids[graph.source], "target": ids[graph.target], "time": graph.start}).write_csv(
        file
    )


def files() -> None:
    header("`tardis solve FILE --json`", "time", "minimum", "proven", "peak memory")
    for name, contacts in SYNTHETIC.items():
        with tempfile.TemporaryDirectory() as folder:
            isolated(_write_csv, contacts, Path(folder) / "contacts.csv")
            seconds, output, peak = _command("solve", Path(folder) / "contacts.csv", "--json")
        found = json.loads(output)
        row(name, seconds, f"{found['size']:,}", "yes" if found["optimal"] else "no", peak)
