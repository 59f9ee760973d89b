"""The options that say which paths count, and what is asked."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from .option import Group, option

Time = str | float | date
Duration = str | float | timedelta
Nodes = str | tuple[Any, ...]
PerNode = str | dict[Any, Any]

METHODS = ("auto", "exact", "greedy", "tree", "treewidth")
TIME_UNITS = ("us", "ms", "s", "min", "h", "d", "w")
DEFAULT_TIME_LIMIT = 300.0


@dataclass(frozen=True, kw_only=True)
class ContactOptions(Group):
    title = "Contacts"

    visits: bool = option("flag", "Each row or relationship goes from a node to a place.")
    where: tuple[str, ...] = option(
        "texts", "Keep the contacts that match, such as 'minutes>=15'. Repeatable.", (), metavar="CONDITION"
    )
    timezone: str | None = option(
        "text", "The zone of times that have none, and of whole days. Default: UTC.", metavar="ZONE"
    )


@dataclass(frozen=True, kw_only=True)
class RuleOptions(Group):
    title = "Path rule"

    directed: bool = option("flag", "A contact works from source to target only.")
    nonstrict: bool = option("flag", "A chain may use several contacts at one time.")
    since: Time | None = option("scalar", "The first time of the window.", metavar="TIME")
    until: Time | None = option("scalar", "The last time of the window.", metavar="TIME")
    last: Duration | None = option(
        "scalar", "A window of this length, ending at --until, else now.", metavar="DURATION"
    )
    active_only: bool = option("flag", "Leave out nodes with no contact in the window.")
    resolution: Duration | None = option("scalar", "Floor times, as in 1d, 20s or 300.", metavar="DURATION")
    latency: Duration | None = option(
        "scalar", "The wait from exposure to passing on, as in 36h.", metavar="DURATION"
    )
    infectious: Duration | None = option(
        "scalar", "How long a node passes on after the latency.", metavar="DURATION"
    )
    time_unit: str | None = option(
        "text", "The unit of numeric times, so that durations such as 2h apply.", choices=TIME_UNITS
    )


@dataclass(frozen=True, kw_only=True)
class CaseOptions(Group):
    title = "Cases (NODES is a,b,c or property=value or :Label)"

    targets: Nodes | None = option("nodes", "Who must be reached. Default: all.", metavar="NODES")
    candidates: Nodes | None = option("nodes", "Who may be a source. Default: all.", metavar="NODES")
    exclude: Nodes | None = option("nodes", "Remove these nodes and their contacts.", metavar="NODES")
    deadline: PerNode | None = option(
        "per-node", "A target counts only if reached by this time of its own.", metavar="PROPERTY"
    )
    earliest: PerNode | None = option(
        "per-node", "A source leaves no sooner than this time of its own.", metavar="PROPERTY"
    )


@dataclass(frozen=True, kw_only=True)
class QuestionOptions(Group):
    title = "Question"

    cost: PerNode | None = option("per-node", "Find the cheapest set, by this cost.", metavar="PROPERTY")
    budget: int | None = option("count", "The K sources that reach the most targets.", metavar="K", least=1)
    cover: str | int | None = option(
        "scalar", "The fewest sources that reach Q targets: a count, or 90%.", metavar="Q"
    )
    sentinels: bool = option("flag", "The fewest nodes such that every target reaches one.")
    at_most: int | None = option("count", "Only decide whether K sources are enough.", metavar="K")
    roles: bool = option("flag", "Say which members are essential, and who can replace the others.")
    method: str = option("text", "How to solve.", "auto", choices=METHODS)
    time_limit: float = option(
        "seconds", "Then return the best set found, with a bound.", DEFAULT_TIME_LIMIT, metavar="SECONDS"
    )


@dataclass(frozen=True, kw_only=True)
class SubjectOptions(Group):
    """What single commands ask about. Each command shows only its own."""

    title = "What to ask"

    members: Nodes | None = option("nodes", "The sources to check.", metavar="NODES")
    from_: Any = option("any", "The node to start from.", metavar="ID")
    to: Any = option("any", "The node to arrive at.", metavar="ID")
    fewest_hops: bool = option("flag", "The shortest chain instead of the earliest.")
    lifetime: int | None = option("count", "The number of time slots.", metavar="T", least=1)
    variant: str = option(
        "text", "The kind of timetable.", "strict", choices=("strict", "nonstrict", "happy")
    )
    window: Duration | None = option("scalar", "The length of each sliding window.", metavar="DURATION")
    step: Duration | None = option(
        "scalar", "From one window to the next. Default: its length.", metavar="DURATION"
    )


@dataclass(frozen=True, kw_only=True)
class MachineOptions(Group):
    title = "Machines"

    threads: int | None = option("count", "Default: all cores.", metavar="N", least=1)
    scheduler: Any = option("any", "The address of a Dask scheduler.", metavar="ADDRESS", local=True)
