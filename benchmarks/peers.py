"""Every node's reach size, against other libraries. They are timed on a sample of sources, and scaled up.

Each peer gets the distinct contacts in time order, as arcs, and its loading is not timed. It runs on one
thread unless it starts more by itself. Our time includes sorting the rows, which the peers' does not, so it is
also given for a graph that has been sorted.
"""

import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import tardis_graphdb as tg

from .datasets import load
from .measure import afresh, header, isolated, median_seconds, row

_SAMPLE, _SECONDS = 200, 4

Count = Callable[[int], int]


def _tglib(arcs: np.ndarray, by_node: bool = False) -> Count:
    import pytglib

    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder) / "arcs", arcs, fmt="%d")
        stream = pytglib.load_ordered_edge_list(str(Path(folder) / "arcs"))
    inner, window = stream.getNodeMap(), stream.getTimeInterval()
    if not by_node:
        return lambda source: pytglib.number_of_reachable_nodes(stream, inner[source], window)
    lists = pytglib.to_incident_lists(stream)
    return lambda source: int(
        (np.asarray(pytglib.earliest_arrival_times(lists, inner[source], window)) <= window[1]).sum()
    )


def _tglib_lists(arcs: np.ndarray) -> Count:
    return _tglib(arcs, by_node=True)


def _reticula(arcs: np.ndarray) -> Count:
    import reticula as ret

    edge = ret.directed_temporal_edge[ret.int64, ret.int64]
    network = ret.directed_temporal_network[ret.int64, ret.int64]([edge(*arc) for arc in arcs.tolist()])
    rule = ret.temporal_adjacency.simple[edge]()
    return lambda source: ret.out_cluster(network, rule, source, 0).volume()


def _raphtory(arcs: np.ndarray) -> Count:
    import pandas as pd
    import raphtory

    graph = raphtory.Graph()
    graph.load_edges(pd.DataFrame(arcs, columns=["u", "v", "t"]), time="t", src="u", dst="v")

    def count(source: int) -> int:
        found = raphtory.algorithms.temporally_reachable_nodes(graph, 10**6, 0, [source])
        return sum(1 for history in found.values() if history["reachable_nodes"])

    return count


PEERS = {
    "TGLib, edge stream": _tglib,
    "TGLib, incident lists": _tglib_lists,
    "Reticula": _reticula,
    "Raphtory": _raphtory,
}


def _ours(name: str) -> tuple[float, float, list[int]]:
    graph = load(name)
    seconds, sizes = median_seconds(lambda: tg.reach_sizes(afresh(graph)), 9)
    return seconds, median_seconds(lambda: tg.reach_sizes(graph), 9)[0], list(sizes.values())


def _theirs(name: str, peer: str) -> tuple[float, dict[int, int]]:
    graph = load(name)
    arcs = np.column_stack([graph.start - graph.start.min() + 1, graph.source, graph.target])
    arcs = np.concatenate([arcs] if graph.directed else [arcs, arcs[:, [0, 2, 1]]])
    arcs = np.unique(arcs[arcs[:, 1] != arcs[:, 2]], axis=0)[:, [1, 2, 0]]
    count, nodes = PEERS[peer](arcs), np.unique(arcs[:, :2]).tolist()
    sizes, start = {}, time.perf_counter()
    for source in random.Random(0).sample(nodes, _SAMPLE):
        sizes[source] = count(source)
        if (seconds := time.perf_counter() - start) > _SECONDS:
            break
    return seconds / len(sizes) * len(nodes), sizes


def main() -> None:
    header("data", "library", "all reach sizes", "ratio", "peak memory", "sampled sources that agree")
    for name in ("gallery", "mathoverflow", "1M"):
        (ours, ready, sizes), peak = isolated(_ours, name)
        row(name, "tardis-graphdb", ours, "", peak, "")
        row(name, "tardis-graphdb, already sorted", ready, f"{ready / ours:.2f}×", "", "")
        for peer in PEERS:
            if (name, peer) == ("1M", "Raphtory"):  # it does not finish in minutes
                continue
            try:
                (theirs, sampled), peak = isolated(_theirs, name, peer)
            except ImportError:
                row(name, peer, "not installed: pip install '.[bench]'", "", "", "")
                continue
            agree = sum(sizes[source] == size for source, size in sampled.items())
            row(name, peer, theirs, f"{theirs / ours:,.0f}×", peak, f"{agree} of {len(sampled)}")
