"""Import, pull and write-back on a fresh local Neo4j: ``python -m benchmarks.database 1000000 10000000``.

Each size gets a server of its own in a temporary folder. With two sizes, the ratios of their times follow.
``--beside FOLDER`` first runs the benchmark of another checkout, and compares each time with it.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import psutil

import tardis_graphdb as tg
from tardis_graphdb.db.load import offline
from tardis_graphdb.db.server.local import LocalServer
from tardis_graphdb.graph.axis import TimeAxis
from tardis_graphdb.graph.zones import DAY

from .datasets import synthetic
from .measure import header, row

T = TypeVar("T")

_SAMPLE = 100_000
_BY_RECORD = "MATCH (a:Person)-[r:CONTACT]->(b:Person) RETURN a.id, b.id, r.time LIMIT $most"


def measure(contacts: int, datetimes: bool, other: dict[str, float]) -> dict[str, float]:
    graph, seconds, server = synthetic(contacts), {}, LocalServer()
    if datetimes:
        graph = replace(graph, start=(19_722 + graph.start) * DAY + graph.source, axis=TimeAxis("datetime"))

    def cpu() -> float:
        client = sum(psutil.Process().cpu_times()[:4])  # with its ended children, such as a restarted server
        return client + sum(process.cpu_times()[:2]) if (process := server.process()) else client

    def timed(name: str, work: Callable[[], T], repeats: int = 1, scale: float = 1) -> T:
        costs = []
        for _ in range(repeats):
            before, start = cpu(), time.perf_counter()
            outcome = work()
            costs.append(((time.perf_counter() - start) * scale, (cpu() - before) * scale))
        seconds[name], used = min(costs)
        beside = (other[name], f"{seconds[name] / other[name]:.2f}×") if other.get(name) else ("", "")
        row(name, seconds[name], used, *beside * bool(other))
        return outcome

    def by_record() -> None:
        with db._connection.session() as session:
            for _ in session.run(_BY_RECORD, most=sample):
                pass

    compared = ("the other checkout", "against it") * bool(other)
    header(f"{contacts:,} contacts, {graph.axis.kind} times", "time", "CPU", *compared)
    try:
        with tg.connect() as db:
            timed("import", lambda: db.load(graph))
            timed("time index, in the background", lambda: db.query("CALL db.awaitIndexes(3600)"))
            pulled = timed("pull", db.pull, 3)
            sample = min(_SAMPLE, len(pulled.start))
            timed("a record each (sampled, scaled)", by_record, 2, len(pulled.start) / sample)
            result = timed("solve", lambda: tg.solve(pulled), 2)
            timed("write-back", lambda: db.write(result))
            timed("write-back, unchanged", lambda: db.write(result))
            timed("clear", db.clear)
            timed("write-back, on a warm server", lambda: db.write(result))
            if result.members != tg.solve(graph).members:
                raise SystemExit("The pulled graph gives another answer than the one that was imported.")
    finally:
        server.kill()
    return seconds


def measure_other(folder: str, contacts: int, datetimes: bool) -> dict[str, float]:
    """The times that another checkout's own benchmark prints."""
    command = [sys.executable, "-m", "benchmarks.database", str(contacts), *["--datetimes"] * datetimes]
    environment = os.environ | {"PYTHONPATH": folder}
    said = subprocess.run(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    print(f"In {folder}: {said}", end="", file=sys.stderr, flush=True)
    times = re.findall(r"(?m)^[ |] (\S.*?)[ |]+([0-9.]+) s ", said)  # a table, or the first release's lines
    return {name: float(seconds) for name, seconds in times}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contacts", type=int, nargs="+")
    parser.add_argument("--datetimes", action="store_true", help="date-times in place of integer times")
    parser.add_argument("--importer", choices=("auto", "bolt", "offline"), default="auto")
    parser.add_argument(
        "--beside", metavar="FOLDER", type=os.path.abspath, help="another checkout to compare with"
    )
    arguments = parser.parse_args()
    if arguments.importer != "auto":
        offline.LEAST_CONTACTS = 1 if arguments.importer == "offline" else 2**62
    os.environ.pop("NEO4J_URI", None)
    results = []
    for contacts in arguments.contacts:
        other = measure_other(arguments.beside, contacts, arguments.datetimes) if arguments.beside else {}
        with tempfile.TemporaryDirectory() as os.environ["TARDIS_HOME"]:
            results.append(measure(contacts, arguments.datetimes, other))
    for name in results[0] if len(results) > 1 else ():
        print(
            f"{name}: {results[-1][name] / results[0][name]:.1f} times as long on the last size as on the first"
        )


if __name__ == "__main__":
    main()
