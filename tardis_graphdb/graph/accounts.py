"""What became of each table that was read: its rows, its columns, and how its ids met the contacts'."""

import re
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
        elif odd := _unlike(strangers, known):
            warn(
                f"{self.name} has {some(odd, 3)} among ids such as {known[0]!r}, with no contact. Each is read as a "
                "node. If it is a caption or a note, delete its row."
            )
        return replace(self, ids=count, matched=matched)

    def sentence(self) -> str:
        """One line that says how the table was read."""
        how = f" ({', '.join(self.remarks)})" if self.remarks else ""
        columns = ", ".join(f"{role} {title!r}" for role, title in self.columns.items())
        rows = counted(self.kept, f"{self.holds.removesuffix('s')} row")
        return f"Read {rows} from {self.name}{how}{': ' * bool(columns)}{columns}."


def _unlike(strangers: Sequence[NodeId], known: Sequence[NodeId]) -> list[NodeId]:
    """The strangers with no digit where all known ids have one, with far more words, or with no letter."""
    sample = [str(node) for node in known[:: len(known) // 1000 + 1]]
    if not strangers or not sample:
        return []
    numbered = all(re.search(r"\d", text) for text in sample)
    needed = re.compile(r"\d" if numbered else r"[^\W_]")
    most = max(text.count(" ") for text in sample) + (0 if numbered else 3)
    return [node for node in strangers if not needed.search(str(node)) or str(node).count(" ") > most]
