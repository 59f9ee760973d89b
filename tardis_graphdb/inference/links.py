"""From rows of contact, in any order and overlapping, to the network that the kernels read."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel
from .model import Links, Network


class Runs(NamedTuple):
    """``sender`` can infect ``receiver`` with ``weight`` in each step from ``start`` to before ``stop``."""

    sender: np.ndarray
    receiver: np.ndarray
    start: np.ndarray
    stop: np.ndarray
    weight: np.ndarray
    layer: np.ndarray

    @classmethod
    def of(cls, *columns: np.ndarray | float) -> "Runs":
        """Columns in their types. A number stands for a column of it."""
        kinds = (np.int32, np.int32, np.int32, np.int32, np.float32, np.int16)
        typed = (np.asarray(column, kind) for column, kind in zip(columns, kinds, strict=True))
        return cls(*(np.broadcast_to(column, np.shape(columns[0])) for column in typed))

    @classmethod
    def joined(cls, parts: list["Runs"]) -> "Runs":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, rows: np.ndarray) -> "Runs":
        return Runs(*(column[rows] for column in self))

    def swapped(self) -> "Runs":
        return self._replace(sender=self.receiver, receiver=self.sender)


def network(n: int, steps: int, layers: int, runs: Runs, *, symmetric: bool = False) -> Network:
    """Weights that meet in a step add up. If the runs are ``symmetric``, both directions share their arrays."""
    outgoing = _links(n, steps, layers, runs)
    incoming = outgoing if symmetric else _links(n, steps, layers, runs.swapped())
    return Network(outgoing, incoming, _links(n, steps, layers, runs._replace(receiver=runs.sender)))


def _links(n: int, steps: int, layers: int, runs: Runs) -> Links:
    order = np.argsort(runs.sender.astype(np.int64) * n + runs.receiver, kind="stable")
    sizes = _merge(runs, order, _room(n, layers, 0, 0), np.zeros((steps + 1, layers)), False)
    links = _room(n, layers, *sizes)
    _merge(runs, order, links, np.zeros((steps + 1, layers)), True)
    np.cumsum(links.pairs, out=links.pairs)
    return links


def _room(n: int, layers: int, pairs: int, runs: int) -> Links:
    return Links(
        np.zeros(n + 1, np.int64),
        np.empty(pairs, np.int32),
        np.zeros(pairs + 1, np.int64),
        np.empty(runs, np.int32),
        np.empty(runs, np.int32),
        np.empty((runs, layers), np.float32),
    )


@kernel
def _merge(rows: Runs, order: np.ndarray, links: Links, by_step: np.ndarray, fill: bool) -> tuple[int, int]:
    """Count the pairs and the runs, and ``fill`` them in. ``order`` puts each pair's rows together.

    ``by_step`` sums in double precision, so that the order of the rows does not show in the rounded weights.
    """
    pairs = runs = at = 0
    layers = by_step.shape[1]
    while at < len(order):
        sender, receiver = rows.sender[order[at]], rows.receiver[order[at]]
        start, stop = len(by_step), 0
        while at < len(order) and rows.sender[order[at]] == sender and rows.receiver[order[at]] == receiver:
            row = order[at]
            for step in range(rows.start[row], rows.stop[row]):
                by_step[step, rows.layer[row]] += rows.weight[row]
            start, stop, at = min(start, rows.start[row]), max(stop, rows.stop[row]), at + 1
        began = start
        for step in range(start, stop):
            ends = met = False
            for layer in range(layers):
                met |= by_step[step, layer] > 0
                ends |= by_step[step, layer] != by_step[step + 1, layer]
            if ends and met and fill:
                links.start[runs], links.stop[runs] = began, step + 1
                for layer in range(layers):
                    links.weight[runs, layer] = by_step[step, layer]
            runs += ends and met
            began = step + 1 if ends else began
            for layer in range(layers):
                by_step[step, layer] = 0
        if fill:
            links.pairs[sender + 1] += 1
            links.other[pairs], links.runs[pairs + 1] = receiver, runs
        pairs += 1
    return pairs, runs
