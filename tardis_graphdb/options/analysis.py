"""One typed description of an analysis: what to read, the path rule, the question, and where to write."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from ..errors import InputError, warn
from .commands import COMMANDS, Command
from .conditions import Condition, Label, parse_selector
from .database import ImportOptions, ModelOptions, WriteOptions
from .evidence import EvidenceOptions, LaboratoryOptions
from .files import FileOptions
from .inference import InferenceOptions
from .machines import MachineOptions
from .option import TEXT, option
from .question import QuestionOptions, SubjectOptions
from .rule import RuleOptions
from .selection import CaseOptions, ContactOptions
from .spelling import named

_CLASHES = (
    ("since", "last", "both set the start of the window"),
    ("budget", "cover", "ask opposite questions"),
    ("budget", "at_most", "both limit the number of sources"),
    ("budget", "cost", "conflict: a budget counts sources, whatever they cost"),
    ("at_most", "cost", "conflict: the first counts sources, whatever they cost"),
    ("at_most", "roles", "conflict: roles need a minimum set, and the first stops before it has one"),
    ("sentinels", "deadline", "conflict: sentinels take no deadline"),
    ("visits", "directed", "conflict: sharing a place works both ways"),
)


@dataclass(frozen=True, kw_only=True)
class Analysis(
    MachineOptions,
    ImportOptions,
    WriteOptions,
    SubjectOptions,
    InferenceOptions,
    QuestionOptions,
    EvidenceOptions,
    LaboratoryOptions,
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

    command: str = option(TEXT, "Which question to ask.", "solve", choices=tuple(COMMANDS))

    def __post_init__(self) -> None:
        super().__post_init__()
        given = {name for name, value in self.given().items() if value is not False}
        for first, second, why in _CLASHES:
            if first in given and second in given:
                raise InputError(f"{named(first)} and {named(second)} {why}. Leave one out.")

    @classmethod
    def from_options(cls, values: Mapping[str, object]) -> Self:
        """As for any group, and ``strict=False`` is another way to say ``nonstrict=True``."""
        values = dict(values)
        if "strict" in values:
            nonstrict = not cls.options()["nonstrict"].checked("strict", values.pop("strict"))
            if values.setdefault("nonstrict", nonstrict) != nonstrict:
                raise InputError("strict and nonstrict contradict each other. Leave one out.")
        return super().from_options(values)

    @property
    def row(self) -> Command:
        """The question's row in the table of commands."""
        return COMMANDS[self.command]

    def warn_of_idle_options(self) -> None:
        """Name each given option that does nothing without another."""
        given = self.given()
        for name, declared in self.options().items():
            if name in given and declared.needs and not any(other in given for other in declared.needs):
                others = " or ".join(map(named, declared.needs))
                warn(f"{named(name)} does nothing without {others}, and is ignored.")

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
        properties = (self.deadline, self.earliest, self.cost, self.onset, self.node_strain, *self.groups)
        names = {name for name in properties if isinstance(name, str)}
        return names | {selector.name for selector in self._selectors() if isinstance(selector, Condition)}

    def node_times_used(self) -> set[str]:
        """Those of the node properties that must hold times."""
        return {name for name in (self.deadline, self.earliest, self.onset) if isinstance(name, str)}

    def contact_properties_used(self) -> set[str]:
        """The contacts' properties that a reader must supply."""
        return {condition.name for condition in self.conditions}

    @property
    def node_strain(self) -> str | None:
        """The node property that holds strains, if there are no tests to hold them."""
        return None if self.strain is None or self.tests is not None else str(self.strain)

    def node_labels_used(self) -> set[str]:
        """The node labels that a reader must supply."""
        return {selector.name for selector in self._selectors() if isinstance(selector, Label)}

    def _selectors(self) -> list[object]:
        selectors = (self.targets, self.candidates, self.exclude, self.members, self.known)
        return [parse_selector(selector) for selector in selectors if selector is not None]
