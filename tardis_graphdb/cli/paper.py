"""``tardis info`` and ``tardis maxmin``."""

from typing import Any

from ..options.database import WriteOptions
from ..options.engine import CaseOptions, QuestionOptions, RuleOptions, SubjectOptions
from .answering import answer
from .declare import PATHS, READING, command, file_argument, json_option, options, output_option


@command("info", "tardis info contacts.csv\ntardis info --since 2024-03-01 --json")
@file_argument
@json_option
@options(*PATHS)
@options(CaseOptions, only=["exclude"])
def info(**values: Any) -> None:
    """Say what kind of temporal graph the contacts make.

    That is its size, lifetime and components, whether it is simple, proper, happy or a forest, a bound on
    its treewidth, and the method that `tardis solve` would use. Without FILE, it reads Neo4j.
    """
    answer("info", output=None, **values)


@command(
    "maxmin",
    "tardis maxmin pairs.csv --lifetime 3 --variant happy -o timetable.csv\n"
    "tardis maxmin --lifetime 4 --variant nonstrict --write",
)
@file_argument
@json_option
@output_option
@options(SubjectOptions, only=["lifetime", "variant"])
@options(QuestionOptions, only=["time_limit"])
@options(WriteOptions, only=["write", "label", "history"])
@options(RuleOptions, only=["since", "until", "last", "active_only", "time_unit"])
@options(CaseOptions, only=["exclude"])
@options(*READING)
def maxmin(**values: Any) -> None:
    """Find the timetable that needs the most introductions.

    Each pair that meets in FILE, or in Neo4j, gets one time from 1 to --lifetime. The contacts' own times
    play no part, and FILE needs none. In a happy timetable, nobody meets two others at once. --write
    stores each pair's time as tardis_slot on its relationships.
    """
    answer("maxmin", **values)
