"""``solve``, ``verify``, ``reach``, ``path`` and ``windows``."""

from typing import Any

import click

from ..options.database import WriteOptions
from ..options.engine import CaseOptions, MachineOptions, QuestionOptions, SubjectOptions
from .answering import answer
from .declare import PATHS, command, file_argument, json_option, options, output_option


@command(
    "solve",
    "tardis solve contacts.csv --nodes people.csv --targets result=positive --deadline tested\n"
    "tardis solve --last 14d --latency 2d --write",
)
@file_argument
@options(QuestionOptions, CaseOptions, *PATHS, WriteOptions, MachineOptions)
@json_option
@output_option
def solve(**values: Any) -> None:
    """Find the fewest sources that could have reached everyone.

    The contacts come from FILE, or without it from Neo4j.
    """
    answer("solve", **values)


@command("verify", "tardis verify contacts.csv --members ann,bo")
@file_argument
@options(SubjectOptions, QuestionOptions, only=["members", "sentinels", "cover"])
@options(CaseOptions, *PATHS, MachineOptions)
@json_option
@output_option
def verify(**values: Any) -> None:
    """Check that some sources reach everyone.

    The exit status is 0 if they do. Otherwise it is 1, and those who are missed are named.
    """
    if not answer("verify", **values):
        click.get_current_context().exit(1)


@command("reach", "tardis reach contacts.csv --from ann\ntardis reach --to bo --infectious 5d --write")
@file_argument
@options(SubjectOptions, only=["from_", "to"])
@options(CaseOptions, *PATHS)
@options(WriteOptions, only=["write", "label", "history"])
@options(MachineOptions)
@json_option
@output_option
def reach(**values: Any) -> None:
    """List whom a node reaches, or who reaches it.

    With neither --from nor --to, count both for every node.
    """
    answer("reach", **values)


@command("path", "tardis path contacts.csv --from ann --to cy --fewest-hops")
@file_argument
@options(SubjectOptions, only=["from_", "to", "fewest_hops"])
@options(CaseOptions, *PATHS, MachineOptions)
@json_option
@output_option
def path(**values: Any) -> None:
    """Show a chain of contacts from one node to another.

    It is the one that arrives first, unless --fewest-hops asks for the shortest.
    """
    answer("path", **values)


@command("windows", "tardis windows contacts.csv --window 14d --step 7d --active-only")
@file_argument
@options(SubjectOptions, only=["window", "step"])
@options(QuestionOptions, only=["cost", "budget", "cover", "sentinels", "method", "time_limit"])
@options(CaseOptions, *PATHS, MachineOptions)
@json_option
@output_option
def windows(**values: Any) -> None:
    """Find the minimum in each of a series of sliding windows.

    The contacts are read once, and the windows share one time limit.
    """
    answer("windows", **values)
