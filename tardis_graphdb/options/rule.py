"""The options that say which paths count."""

from dataclasses import dataclass

from .option import (
    DURATION,
    SWITCH,
    TEXT,
    TEXTS,
    TIME,
    Group,
    option,
)
from .values import Duration, Time

TIME_UNITS = ("us", "ms", "s", "min", "h", "d", "w")


@dataclass(frozen=True, kw_only=True)
class RuleOptions(Group):
    title = "Path rule"

    directed: bool | None = option(
        SWITCH,
        "A contact works from source to target only. Default: as the graph was imported or built.",
        fallback=False,
        opposite="undirected",
    )
    nonstrict: bool = option(SWITCH, "A chain may use several contacts at one time.")
    since: str | Time | None = option(
        TIME,
        "The first time of the window.",
    )
    until: str | Time | None = option(
        TIME,
        "The last time of the window.",
    )
    last: Duration | None = option(
        DURATION,
        "A window of this length, ending at {until}, else now.",
    )
    active_only: bool = option(SWITCH, "Leave out nodes with no contact in the window.")
    resolution: Duration | None = option(
        DURATION,
        "Floor times, as in 1d, 20s or 300.",
    )
    latency: Duration | None = option(
        DURATION,
        "The wait from exposure to passing on, as in 36h.",
    )
    infectious: Duration | None = option(
        DURATION,
        "How long a node passes on after the latency.",
    )
    linger: Duration | None = option(DURATION, "How long a place stays infectious after a visitor.")
    groups: tuple[str, ...] = option(
        TEXTS,
        "Nodes that share a value of this property are in contact throughout. Repeatable.",
        (),
        metavar="PROPERTY",
    )
    time_unit: str | None = option(
        TEXT, "The unit of numeric times, so that durations such as 2h apply.", choices=TIME_UNITS
    )
