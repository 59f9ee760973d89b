"""The answer of ``windows``."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..errors import counted
from ..questions.result import Result, records


@dataclass(frozen=True, kw_only=True)
class Window:
    """The minimum in one window, both ends included. If some target cannot be reached, ``size`` is None."""

    since: Any
    until: Any
    size: int | None = None
    optimal: bool | None = None
    lower_bound: float | None = None
    reached: int | None = None
    nodes: int
    isolated: int
    contacts: int
    members: list[Any] | None = None


@dataclass(frozen=True)
class Series(Result):
    """The minimum over sliding windows."""

    windows: list[Window]

    def to_json(self) -> list[dict[str, Any]]:
        return records(self._columns())

    def _columns(self) -> Mapping[str, list[Any]]:
        return {item.name: [getattr(window, item.name) for window in self.windows] for item in fields(Window)}

    def _preview(self) -> Mapping[str, list[Any]]:
        return {name: cells for name, cells in self._columns().items() if name not in ("members", "reached")}

    def summary(self) -> str:
        sizes = [window.size for window in self.windows if window.size is not None]
        lines = (
            [
                f"Over {counted(len(self.windows), 'window')}, the size runs from {min(sizes):,} to {max(sizes):,}."
            ]
            if sizes
            else []
        )
        if unanswered := len(self.windows) - len(sizes):
            lines.append(f"In {counted(unanswered, 'window')}, the candidates cannot reach the targets.")
        if unproven := sum(window.optimal is False for window in self.windows):
            lines.append(f"In {counted(unproven, 'window')}, it is not proven. Raise --time-limit.")
        if any(window.isolated for window in self.windows):
            lines.append(
                "Nodes with no contact in a window are their own sources; --active-only leaves them out."
            )
        return "\n".join(lines)
