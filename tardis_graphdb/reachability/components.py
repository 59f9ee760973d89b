"""Weak components. Nothing passes between them, so each is a problem of its own."""

import numpy as np

from ..graph.linking import connected
from ..graph.timeline import Timeline


def components(timeline: Timeline) -> np.ndarray:
    """For each node, the smallest node of its component."""
    if "components" not in timeline.cache:
        labels = connected(timeline.n + timeline.places, timeline.source, timeline.target)
        timeline.cache["components"] = labels[: timeline.n]
    return timeline.cache["components"]
