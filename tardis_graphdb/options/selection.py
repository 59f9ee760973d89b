"""The options that pick contacts and nodes."""

from dataclasses import dataclass

from .option import NODES, PER_NODE, SWITCH, TEXT, TEXTS, Group, option
from .values import Nodes, PerNode


@dataclass(frozen=True, kw_only=True)
class ContactOptions(Group):
    title = "Contacts"

    visits: bool | None = option(
        SWITCH, "Each row or relationship goes from a node to a place.", fallback=False, opposite="no_visits"
    )
    transfers: bool = option(SWITCH, "A visit with no end lasts until the person's next one.")
    where: tuple[str, ...] = option(
        TEXTS,
        "Keep the contacts that match, such as 'minutes>=15 and ward=A,B'. Repeatable.",
        (),
        metavar="CONDITION",
    )
    timezone: str | None = option(
        TEXT, "The zone of times that have none, and of whole days. Default: UTC.", metavar="ZONE"
    )


@dataclass(frozen=True, kw_only=True)
class CaseOptions(Group):
    title = "Cases (NODES is a,b,c or property=value or :Label; join with 'and' or 'or', or repeat)"

    targets: Nodes | None = option(NODES, "Who must be reached. Default: all.")
    candidates: Nodes | None = option(NODES, "Who may be a source. Default: all.")
    exclude: Nodes | None = option(NODES, "Remove these nodes and their contacts.")
    deadline: PerNode | None = option(PER_NODE, "A target counts only if reached by this time of its own.")
    earliest: PerNode | None = option(PER_NODE, "A source leaves no sooner than this time of its own.")
