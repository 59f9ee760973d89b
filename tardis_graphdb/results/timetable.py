"""The answer to MaxMinTaRDiS."""

from dataclasses import dataclass, field
from typing import Any

from ..errors import counted
from ..questions.result import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Timetable(Result):
    """A time from 1 to ``lifetime`` for each pair that must meet, as ``(u, v, time)`` in ``times``.

    Under it, ``members`` reach everyone, and fewer than ``value`` nodes cannot. No timetable of this
    ``variant`` and lifetime needs more than ``upper_bound``. A node that meets nobody counts as one.
    """

    value: int
    upper_bound: int
    variant: str
    lifetime: int
    method: str
    nodes: int
    members: list[Any] = field(repr=False)
    times: list[tuple[Any, Any, int]] = field(repr=False)
    _origin: Any = field(default=None, repr=False)

    @property
    def lower_bound(self) -> int:
        """The same as ``value``: the timetable is its witness."""
        return self.value

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no timetable needs more introductions."""
        return self.value == self.upper_bound

    def summary(self) -> str:
        least = "at least " * (len(self.members) > self.value)
        lines = [
            f"This {self.variant} timetable of lifetime {self.lifetime:,} needs {least}"
            f"{counted(self.value, 'introduction')} to reach everyone.",
            "That is the most that any needs (proven)."
            if self.optimal
            else f"It is not proven the best: the best needs from {self.value:,} to {self.upper_bound:,}.",
            f"{counted(self.nodes, 'node')}, {counted(len(self.times), 'pair')}. Method: {self.method}.",
        ]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        names = (
            "value",
            "optimal",
            "lower_bound",
            "upper_bound",
            "variant",
            "lifetime",
            "method",
            "nodes",
            "members",
        )
        return {name: getattr(self, name) for name in names} | {"times": [list(row) for row in self.times]}

    def _columns(self) -> dict[str, list[Any]]:
        return {name: [row[i] for row in self.times] for i, name in enumerate(("source", "target", "time"))}
