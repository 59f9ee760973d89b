"""The options that say what is asked, and of whom."""

from dataclasses import dataclass

from .option import (
    AMOUNT,
    COUNT,
    DURATION,
    IDS,
    NODE,
    NODES,
    PER_NODE,
    SECONDS,
    SWITCH,
    TEXT,
    Group,
    option,
)
from .values import Duration, NodeId, Nodes, PerNode

METHODS = ("auto", "exact", "greedy", "tree", "treewidth")
DEFAULT_TIME_LIMIT = 300.0


@dataclass(frozen=True, kw_only=True)
class QuestionOptions(Group):
    title = "Question"

    cost: PerNode | None = option(PER_NODE, "Find the cheapest set, by this cost.")
    budget: int | None = option(COUNT, "The K sources that reach the most targets.", metavar="K", least=1)
    cover: str | int | None = option(
        AMOUNT, "The fewest sources that reach Q targets: a count, or 90%.", metavar="Q"
    )
    sentinels: bool = option(SWITCH, "The fewest nodes such that every target reaches one.")
    at_most: int | None = option(COUNT, "Only decide whether K sources are enough.", metavar="K")
    roles: bool = option(SWITCH, "Say which members are essential, and who can replace the others.")
    method: str = option(TEXT, "How to solve.", "auto", choices=METHODS)
    time_limit: float = option(SECONDS, "Then return the best set found, with a bound.", DEFAULT_TIME_LIMIT)
    previous: tuple[NodeId, ...] | None = option(
        IDS,
        "Among equally good sets, keep as many of these members as possible.",
        local=True,
        python_only=True,
    )


@dataclass(frozen=True, kw_only=True)
class SubjectOptions(Group):
    """What single commands ask about. Each command shows only its own."""

    title = "What to ask"

    members: Nodes | None = option(NODES, "The sources to check.")
    from_: NodeId | None = option(NODE, "The node to start from.")
    to: NodeId | None = option(NODE, "The node to arrive at.")
    fewest_hops: bool = option(SWITCH, "The shortest chain instead of the earliest.")
    lifetime: int | None = option(COUNT, "The number of time slots.", metavar="T", least=1)
    variant: str = option(TEXT, "The kind of timetable.", "strict", choices=("strict", "nonstrict", "happy"))
    window: Duration | None = option(
        DURATION,
        "The length of each sliding window.",
    )
    step: Duration | None = option(
        DURATION,
        "From one window to the next. Default: its length.",
    )
