"""One typed description of an analysis: what to read, the path rule, the question, and where to write.

This package imports nothing heavy, because the command line builds its flags from it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ..errors import InputError
from .conditions import Condition, Label, parse_selector
from .database import ModelOptions, WriteOptions
from .engine import CaseOptions, ContactOptions, MachineOptions, QuestionOptions, RuleOptions, SubjectOptions
from .files import FileOptions
from .option import Group, flag, option

COMMANDS = ("solve", "verify", "reach", "path", "info", "maxmin", "windows")

_CLASHES = (
    ("since", "last", "both set the start of the window"),
    ("budget", "cover", "ask opposite questions"),
    ("budget", "at_most", "both limit the number of sources"),
    ("budget", "cost", "conflict: a budget counts sources, whatever they cost"),
    ("at_most", "cost", "conflict: --at-most counts sources, whatever they cost"),
    ("at_most", "roles", "conflict: roles need a minimum set, and --at-most stops before it has one"),
    ("sentinels", "deadline", "conflict: sentinels take no deadline"),
    ("visits", "directed", "conflict: sharing a place works both ways"),
)


@dataclass(frozen=True, kw_only=True)
class Analysis(
    MachineOptions,
    WriteOptions,
    SubjectOptions,
    QuestionOptions,
    CaseOptions,
    RuleOptions,
    ContactOptions,
    ModelOptions,
    FileOptions,
):
    """Every option of every analysis, checked.

    >>> Analysis.from_options({"strict": False, "last": "14d"}).record()
    {'nonstrict': True, 'last': '14d'}
    """

    command: str = option("text", "Which analysis to run.", "solve", choices=COMMANDS)

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self.given()
        for first, second, why in _CLASHES:
            if first in given and second in given:
                raise InputError(f"{flag(first)} and {flag(second)} {why}. Leave one out.")

    @classmethod
    def from_options(cls, values: Mapping[str, Any]) -> Self:
        """As for any group, and ``strict=False`` is another way to say ``nonstrict=True``."""
        values = dict(values)
        if "strict" in values:
            nonstrict = not cls.options()["nonstrict"].checked("strict", values.pop("strict"))
            if values.setdefault("nonstrict", nonstrict) != nonstrict:
                raise InputError("strict and nonstrict contradict each other. Leave one out.")
        return super().from_options(values)

    @classmethod
    def in_memory(cls, command: str, options: Mapping[str, Any]) -> Self:
        """From the keywords of a Python function that is given a graph, and so neither reads nor writes."""
        analysis = cls.from_options({**options, "command": command})
        elsewhere: dict[type[Group], str] = {
            FileOptions: "tg.read",
            ModelOptions: "Database.pull",
            WriteOptions: "Database.write",
        }
        for group, function in elsewhere.items():
            if misplaced := [name for name in analysis.given() if name in group.options()]:
                raise InputError(
                    f"{misplaced[0]}= does not apply to a graph in memory. Give it to {function}."
                )
        return analysis

    @property
    def written_label(self) -> str:
        """The label that results go under."""
        return self.label if self.label is not None else "Sentinel" if self.sentinels else "TaRDiS"

    @property
    def conditions(self) -> list[Condition]:
        """What a contact must match to be kept."""
        return [Condition.parse(text) for text in self.where]

    def node_properties_used(self) -> set[str]:
        """The node properties that a reader must supply."""
        named = {name for name in (self.deadline, self.earliest, self.cost) if isinstance(name, str)}
        return named | {selector.name for selector in self._selectors() if isinstance(selector, Condition)}

    def node_labels_used(self) -> set[str]:
        """The node labels that a reader must supply."""
        return {selector.name for selector in self._selectors() if isinstance(selector, Label)}

    def _selectors(self) -> list[Any]:
        selectors = (self.targets, self.candidates, self.exclude, self.members)
        return [parse_selector(selector) for selector in selectors if selector is not None]
