"""The table of questions. The command line, Python, jobs and procedures read a question's row, never its name."""

from collections.abc import Iterable
from dataclasses import dataclass

from .database import ModelOptions
from .evidence import EvidenceOptions, LaboratoryOptions
from .inference import InferenceOptions
from .machines import MachineOptions
from .question import QuestionOptions
from .rule import RuleOptions
from .selection import CaseOptions, ContactOptions


@dataclass(frozen=True, kw_only=True)
class Command:
    """One question, answered by ``answer(graph, analysis)`` in the module of its name in ``questions``.

    - ``options`` are those that it takes of any graph, and ``writes`` those of its write-back, if it has one.
    - Without ``timed`` it needs only who meets whom: no times, and no direction.
    - With ``whole`` it needs every row, so no reader may leave any out beforehand.
    - If ``partitioned``, it sees the contacts only through a relation, so they can stay in partitions.
    - A ``verdict`` exits with 1 if its result is false. A ``table`` can be saved with ``-o``.
    """

    help: str
    example: str
    options: tuple[str, ...]
    writes: tuple[str, ...] = ()
    timed: bool = True
    whole: bool = False
    partitioned: bool = False
    verdict: bool = False
    table: bool = True

    @property
    def on_neo4j(self) -> tuple[str, ...]:
        """Every option that applies when the contacts come from Neo4j."""
        return (*self.options, *ModelOptions.options(), "skip_bad_rows", "time_format", *self.writes)


def without(names: Iterable[str], *unwanted: str) -> tuple[str, ...]:
    return tuple(name for name in names if name not in unwanted)


CONTACTS = tuple(ContactOptions.options())
WINDOW = ("since", "until", "last", "active_only", "time_unit", "exclude", *CONTACTS)
EVIDENCE = (*LaboratoryOptions.options(), *EvidenceOptions.options())
PATHS = (*CaseOptions.options(), *EVIDENCE, *RuleOptions.options(), *CONTACTS)
MACHINES = tuple(MachineOptions.options())
SOLVING = (*QuestionOptions.options(), *PATHS, *MACHINES)
WRITING = ("write", "label", "history")

COMMANDS = {
    "solve": Command(
        help="Find the fewest sources that could have reached everyone.\n\n"
        "The contacts come from FILE, or without it from Neo4j.",
        example="tardis solve contacts.csv --nodes people.csv --targets result=positive --deadline tested\n"
        "tardis solve --last 14d --latency 2d --write",
        options=SOLVING,
        writes=(*WRITING, "reach_labels"),
        partitioned=True,
    ),
    "verify": Command(
        help="Check that some sources reach everyone.\n\n"
        "The exit status is 0 if they do. Otherwise it is 1, and those who are missed are named.",
        example="tardis verify contacts.csv --members ann,bo",
        options=("members", "sentinels", "cover", *PATHS, *MACHINES),
        verdict=True,
    ),
    "reach": Command(
        help="List whom a node reaches, or who reaches it.\n\n"
        "With neither --from nor --to, count both for every node.",
        example="tardis reach contacts.csv --from ann\ntardis reach --to bo --infectious 5d --write",
        options=("from_", "to", *PATHS, *MACHINES),
        writes=WRITING,
        partitioned=True,
    ),
    "path": Command(
        help="Show a chain of contacts from one node to another.\n\n"
        "It is the one that arrives first, unless --fewest-hops asks for the shortest.",
        example="tardis path contacts.csv --from ann --to cy --fewest-hops",
        options=("from_", "to", "fewest_hops", *PATHS, *MACHINES),
    ),
    "windows": Command(
        help="Find the minimum in each of a series of sliding windows.\n\n"
        "The contacts are read once, and the windows share one time limit.",
        example="tardis windows contacts.csv --window 14d --step 7d --active-only",
        options=("window", "step", *without(SOLVING, "roles", "previous")),
    ),
    "vary": Command(
        help="Show how the minimum depends on a guess.\n\n"
        "The data is read once, and all the values share one time limit. An empty value leaves the option out.",
        example="tardis vary contacts.csv --tests tests.csv --over latency=1d,2d --over detectable=2d..7d,2d..14d",
        options=("over", *without(SOLVING, "roles", "previous")),
        whole=True,
    ),
    "infer": Command(
        help="Estimate how likely each source, missed case and infector is.\n\n"
        "Its figures are probable under a model, never proven. The proven minimum stands beside them.",
        example="tardis infer contacts.csv --tests tests.csv --latency 1d --infectious 6d --detectable 2d..10d",
        options=(*InferenceOptions.options(), "time_limit", *PATHS, *MACHINES),
        writes=WRITING,
    ),
    "check": Command(
        help="Show what solve would read, keep and drop, without solving.",
        example="tardis check stays.csv --visits --nodes people.csv --targets result=positive --deadline tested",
        options=without(SOLVING, "previous"),
        verdict=True,
        whole=True,
    ),
    "info": Command(
        help="Say what kind of temporal graph the contacts make.\n\n"
        "That is its size, lifetime and components, whether it is simple, proper, happy or a forest, a bound on "
        "its treewidth, and the method that `tardis solve` would use. Without FILE, it reads Neo4j.",
        example="tardis info contacts.csv\ntardis info --since 2024-03-01 --json",
        options=("cost", "budget", "cover", "sentinels", *PATHS),
        table=False,
    ),
    "maxmin": Command(
        help="Find the timetable that needs the most introductions.\n\n"
        "Each pair that meets in FILE, or in Neo4j, gets one time from 1 to --lifetime. The contacts' own times "
        "play no part, and FILE needs none. In a happy timetable, nobody meets two others at once. --write "
        "stores each pair's time as tardis_slot on its relationships.",
        example="tardis maxmin pairs.csv --lifetime 3 --variant happy -o timetable.csv\n"
        "tardis maxmin --lifetime 4 --variant nonstrict --write",
        options=("lifetime", "variant", "time_limit", *WINDOW),
        writes=WRITING,
        timed=False,
    ),
}
