"""The footprint of any timeline: who meets whom, whenever that is. Contacts may last, or be visits."""

from dataclasses import replace
from math import inf

import numpy as np

from ...errors import counted
from ...graph import timeline as timelines
from ...graph.axis import FOREVER
from ...graph.timeline import Timeline, distinct
from ...runtime import memory
from . import structure


def direct_contacts(timeline: Timeline, most: float = inf) -> tuple[Timeline, bool]:
    """The timeline with each overlap of two visits as a contact, and whether it has them all.

    If there are over ``most``, each visit meets only the earlier visit to its place that ends last. That
    keeps the components, and the times at which there is a contact.
    """
    if not timeline.places:
        return timeline, True
    assert timeline.end is not None
    order = np.argsort(timeline.target, kind="stable")
    direct, order = np.split(order, [np.count_nonzero(timeline.target < timeline.n)])
    visitor, start, place = (
        timeline.source[order],
        timeline.start[order],
        timeline.target[order].astype(np.int64) << 32,
    )
    lingers = timeline.target[order] < timeline.n + timeline.places - timeline.groups
    end = timeline.end[order] + timeline.rule.linger * lingers
    starts, rows = distinct(start), np.arange(len(order))
    over = np.searchsorted(
        place | np.searchsorted(starts, start), place | np.searchsorted(starts, end, "right")
    )
    following = over - rows - 1
    total = int(following.sum())
    if total <= most:
        memory.require(150 * total, f"Listing {counted(total, 'overlap')} of visits", "Narrow the window.")
        first = np.repeat(rows, following)
        second = first + 1 + np.arange(total) - (np.cumsum(following) - following)[first]
    else:
        leaves = place | np.searchsorted(distinct(end), end)
        lingering = np.maximum.accumulate(np.where(leaves == np.maximum.accumulate(leaves), rows, 0))[:-1]
        overlaps = over[lingering] > rows[1:]
        first, second = lingering[overlaps], rows[1:][overlaps]
    during = start[second], np.minimum(end[first], end[second])
    parts = [
        tuple(column[direct] for column in (timeline.source, timeline.target, timeline.start, timeline.end)),
        (visitor[first], visitor[second], *during),
        *[(visitor[second], visitor[first], *during)] * timeline.rule.directed,
    ]
    contacts = map(np.concatenate, zip(*parts, strict=True))
    return timelines.build(timeline.n, *contacts, rule=replace(timeline.rule, linger=0))[0], total <= most


def edges(timeline: Timeline) -> np.ndarray:
    """The pairs that have a direct contact in either direction, in order, each with its smaller node first."""
    return structure.pairs_of(distinct(structure.pair_keys(timeline.source, timeline.target)))


def lifetime(timeline: Timeline) -> int:
    """At how many times there is a direct contact."""
    if timeline.end is None or not len(timeline):
        return int(timelines.changes(timeline.start).sum())
    covered = np.maximum.accumulate(timeline.end)
    return int((covered - np.maximum(timeline.start - 1, np.append(-FOREVER, covered[:-1]))).sum())


def is_simple(timeline: Timeline) -> bool:
    """Whether each pair has a direct contact at one time only. If directed, each direction is a pair."""
    if timeline.end is not None and (timeline.end != timeline.start).any():
        return False
    return len(distinct(timeline.source.astype(np.int64) << 32 | timeline.target)) == len(timeline)


def is_proper(timeline: Timeline) -> bool:
    """Whether no node has two direct contacts at one time."""
    if timeline.end is None:
        return structure.is_proper(timeline)
    node = np.column_stack([timeline.source, timeline.target]).ravel()
    order = np.argsort(node, kind="stable")
    node, row = node[order], order // 2
    return not ((node[1:] == node[:-1]) & (timeline.start[row[1:]] <= timeline.end[row[:-1]])).any()
