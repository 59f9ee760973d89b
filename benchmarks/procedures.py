"""A procedure's call against the command line, on a fresh local Neo4j: ``python -m benchmarks.procedures``."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import tardis_graphdb as tg
from tardis_graphdb.db.server.local import LocalServer

from .datasets import synthetic
from .measure import header, median_seconds, row

_CALLS = {
    "`tardis.solve.stats`": "CALL tardis.solve.stats($model) YIELD size",
    "`tardis.solve`, its rows counted": "CALL tardis.solve($model) YIELD member RETURN sum(toInteger(member)) AS size",
}


def _command(model: dict[str, str]) -> list[dict[str, int]]:
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in model.items()]
    command = [sys.executable, "-m", "tardis_graphdb", "solve", "--json", *flags]
    return [{"size": json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["size"]}]


def _timed(work: Callable[[], object], runs: int) -> tuple[float, float, object]:
    """The median time, the mean CPU time of the client, the server and its solvers together, and the result."""

    def used() -> float:
        server = LocalServer().process()
        return sum(sum(each.cpu_times()[:2]) for each in (server, *server.children())) + sum(os.times()[:4])

    work()
    before = used()
    seconds, found = median_seconds(work, runs)
    return seconds, (used() - before) / (runs + 1), found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contacts", type=int, nargs="*", default=[1_000_000, 300])
    sizes = parser.parse_args().contacts
    os.environ.pop("NEO4J_URI", None)
    with tempfile.TemporaryDirectory() as os.environ["TARDIS_HOME"]:
        try:
            header("contacts", "asked by", "median", "CPU", "against `tardis solve`")
            for contacts in sizes:
                model = {"node_label": f"Among{contacts}", "relationship": f"MET{contacts}"}
                with tg.connect() as db:
                    db.load(synthetic(contacts), **model)
                    direct, cpu, expected = _timed(partial(_command, model), 3)
                    row(f"{contacts:,}", "`tardis solve`", direct, cpu, "")
                    if contacts == sizes[0]:
                        began = time.perf_counter()
                        db.query(next(iter(_CALLS.values())), model=model)
                        row("", "the first call, which starts a solver", time.perf_counter() - began, "", "")
                    for name, cypher in _CALLS.items():
                        runs = 3 if contacts > 10_000 else 41
                        seconds, cpu, found = _timed(partial(db.query, cypher, model=model), runs)
                        if found != expected:
                            raise SystemExit(f"{name} gives {found}, and the command line {expected}.")
                        row("", name, seconds, cpu, f"{seconds / direct:.2f}×")
        finally:
            LocalServer().kill()


if __name__ == "__main__":
    main()
