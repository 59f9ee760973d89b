"""``python -m benchmarks.cluster [CONTACTS]``: one Parquet file in memory, on capped Dask workers, and through disk.

Every run is the command line in a process of its own. The scheduler is this process, which never reads the contacts.
"""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import dask
import distributed
import polars as pl

from .datasets import synthetic
from .measure import header, isolated, row

WORKERS = 2
_BYTES_A_UNIT = 1 if sys.platform == "darwin" else 1024
_TARDIS = "from tardis_graphdb.cli.main import main; main()"
_SHORT = "import psutil; from tardis_graphdb.runtime import memory; "
_SHORT += "memory.available = lambda: {} - psutil.Process().memory_info().rss; "


class Usage(NamedTuple):
    peak: int
    cpu: float

    @classmethod
    def of(cls, used: resource.struct_rusage) -> "Usage":
        return cls(used.ru_maxrss * _BYTES_A_UNIT, used.ru_utime + used.ru_stime)


def _own_usage() -> tuple[int, int, float]:
    used = resource.getrusage(resource.RUSAGE_SELF)
    return os.getpid(), used.ru_maxrss * _BYTES_A_UNIT, used.ru_utime + used.ru_stime


def _write(path: Path, contacts: int) -> None:
    """The rows are in no order, so every one of them has to be moved."""
    graph = synthetic(contacts)
    pl.DataFrame({"source": graph.source, "target": graph.target, "time": graph.start}).write_parquet(path)


def _solve(path: Path, *options: str, prelude: str = "") -> tuple[str, float, Usage]:
    """The minimum, the seconds, and what the process used."""
    command, began = [sys.executable, "-c", prelude + _TARDIS, "solve", str(path), "--json"], time.monotonic()
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as said:
        process = subprocess.Popen([*command, "--time-limit", "3000", *options], stdout=out, stderr=said)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode, seconds = status, time.monotonic() - began
        out.seek(0), said.seek(0)
        if status:
            raise SystemExit(said.read().decode())
        answer = json.load(out)
    size = f"{answer['size']:,}, {'proven' if answer['optimal'] else 'not proven'}"
    return f"{size}; {answer['contacts']:,} contacts", seconds, Usage.of(used)


def _gigabytes(*sizes: float) -> str:
    return ", ".join(f"{size / 1e9:.2f}" for size in sizes) + " GB"


def _sweeps(cluster: distributed.LocalCluster) -> int:
    ends = cluster.scheduler.task_prefixes.get("tardis-result")
    return 0 if ends is None else ends.state_counts["memory"]


def _kill_in_mid_sweep(client: distributed.Client, seen: list[object], over: threading.Event) -> None:
    """Kill a worker once it holds partitions and the solver's sweeps have begun."""
    while not over.wait(0.2):
        if _sweeps(client.cluster) >= 3:
            seen.append(own := next(iter(client.run(_own_usage).values())))
            os.kill(own[0], signal.SIGKILL)
            return


def _on_cluster(path: Path, cap: int, *, kill: bool) -> Counter[str]:
    """Print a row, and return the workers' seconds by kind of task."""
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 30,
        "threads_per_worker": 1,
    }
    settings |= {
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
        "local_directory": str(path.parent),
    }
    with (
        dask.config.set(
            {"distributed.deploy.lost-worker-timeout": "10 minutes"}
        ),  # let a slow restart finish
        distributed.LocalCluster(n_workers=WORKERS, memory_limit=cap, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        first, killed, over, before = client.run(os.getpid), [], threading.Event(), _own_usage()
        if kill:
            threading.Thread(target=_kill_in_mid_sweep, args=(client, killed, over), daemon=True).start()
        answer, seconds, own = _solve(path, "--scheduler", cluster.scheduler_address)
        over.set()
        workers = [*killed, *client.run(_own_usage).values()]
        restarts = len({*first.values(), *(pid for pid, _, _ in workers)}) - WORKERS - len(killed)
        cpu = own.cpu + sum(cpu for _, _, cpu in workers) + _own_usage()[2] - before[2]
        how = f"{WORKERS} workers capped at {_gigabytes(cap)}" + ", one killed" * len(killed)
        how += f", {restarts} restarted by Dask" * (restarts > 0)
        peaks = (
            _gigabytes(own.peak),
            _gigabytes(*(peak for _, peak, _ in workers)),
            _gigabytes(_own_usage()[1]),
        )
        row(how, answer, seconds, cpu, *peaks)
        costs = Counter({"client, CPU": own.cpu, "scheduler, CPU": _own_usage()[2] - before[2]})
        for (context, *kind), amount in cluster.scheduler.cumulative_worker_metrics.items():
            if context == "execute" and kind[-2:] == ["thread-cpu", "seconds"]:
                costs[f"workers, CPU in {kind[-3].removeprefix('tardis-')}"] += amount
        costs["workers, CPU in all"] = sum(cpu for _, _, cpu in workers)
        sweeps = _sweeps(cluster)
        return Counter(
            {f"{name} ({sweeps} sweeps)" if "step" in name else name: s for name, s in costs.items()}
        )


def main(contacts: int = 50_000_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        isolated(_write, path := Path(folder, "contacts.parquet"), contacts)
        header("run", "minimum", "time", "CPU", "peak of the client", "of the workers", "of the scheduler")
        answer, seconds, whole = _solve(path)
        row("one process, in memory", answer, seconds, whole.cpu, _gigabytes(whole.peak), "", "")
        costs = _on_cluster(path, whole.peak // 3, kill=False)
        _on_cluster(path, whole.peak // 3, kill=True)
        answer, seconds, own = _solve(path, prelude=_SHORT.format(allowed := 3 * whole.peak // 5))
        row(
            f"one process, told of {_gigabytes(allowed)}",
            answer,
            seconds,
            own.cpu,
            _gigabytes(own.peak),
            "",
            "",
        )
    header("on the cluster", "seconds")
    for name, seconds in costs.items():
        if seconds >= 0.5:
            row(name, float(seconds))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
