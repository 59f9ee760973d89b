"""What became of each table that was read: its rows, its columns, and how its ids met the contacts'."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from ..errors import counted, some, warn
from ..options.values import NodeId


@dataclass(frozen=True, kw_only=True)
class Account:
    """One table, or one kind of node or relationship in Neo4j.

    - ``holds`` is contacts, visits, nodes, tests or distances. ``name`` is as messages give it.
    - ``dropped`` counts rows by reason, such as "a blank id or time".
    - ``columns`` gives the column or property that was taken for each role, and ``unused`` the others.
    - ``ids`` counts the distinct ids of a table that is joined to the contacts, and ``matched`` those found there.
    """

    holds: str
    name: str
    read: int
    dropped: Mapping[str, int] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    unused: Sequence[str] = ()
    remarks: Sequence[str] = ()
    ids: int | None = None
    matched: int | None = None

    @property
    def kept(self) -> int:
        return self.read - sum(self.dropped.values())

    def joined(self, count: int, strangers: Sequence[NodeId], known: Sequence[NodeId], way_out: str) -> Self:
        """Record that ``strangers``, of ``count`` ids, are not among the ``known``. Warn if that is half or more."""
        matched = count - len(strangers)
        if strangers and len(known) and 2 * matched < min(count, len(known)):
            how_many = f"Only {matched:,}" if matched else "None"
            warn(
                f"{how_many} of the {counted(count, 'id')} in {self.name} {'is' if matched < 2 else 'are'} in "
                f"the contacts. It has {some(strangers[:3])}, and they have {some(known[:3])}. {way_out}"
            )
        return replace(self, ids=count, matched=matched)

    def sentence(self) -> str:
        """One line that says how the table was read."""
        how = f" ({', '.join(self.remarks)})" if self.remarks else ""
        columns = ", ".join(f"{role} {title!r}" for role, title in self.columns.items())
        rows = counted(self.kept, f"{self.holds.removesuffix('s')} row")
        return f"Read {rows} from {self.name}{how}{': ' * bool(columns)}{columns}."
