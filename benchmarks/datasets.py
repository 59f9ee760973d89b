"""The graphs that the benchmarks run on."""

import os
from pathlib import Path

import numpy as np

import tardis_graphdb as tg

REAL = {
    "gallery": ("science_gallery.tsv.gz", {"source": 2, "target": 3, "time": 1}),
    "mathoverflow": ("sx-mathoverflow.txt.gz", {"source": 1, "target": 2, "time": 3, "directed": True}),
}
SYNTHETIC = {"1M": 10**6, "10M": 10**7, "100M": 10**8}


def data_folder() -> Path:
    if not os.environ.get("TARDIS_TEST_DATA"):
        raise SystemExit("Set TARDIS_TEST_DATA to the folder of outside data sets; see docs/performance.md.")
    return Path(os.environ["TARDIS_TEST_DATA"])


def synthetic(contacts: int, seed: int = 0) -> tg.TemporalGraph:
    """A node for every ten contacts. Both ends are drawn by activity, Pareto(2) + 0.2; times are 1..365."""
    rng = np.random.default_rng(seed)
    n = contacts // 10
    activity = rng.pareto(2, n) + 0.2

    def ends() -> np.ndarray:
        nodes = np.repeat(np.arange(n, dtype=np.int32), rng.multinomial(contacts, activity / activity.sum()))
        rng.shuffle(nodes)
        return nodes

    ids = sorted(map(str, range(n)))
    return tg.TemporalGraph(ids=ids, source=ends(), target=ends(), start=rng.integers(1, 366, contacts))


def load(name: str) -> tg.TemporalGraph:
    if name in SYNTHETIC:
        return synthetic(SYNTHETIC[name])
    file, options = REAL[name]
    return tg.read(data_folder() / file, **options)
