"""One typed description of an analysis: what to read, the path rule, the question, and where to write."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import wraps
from itertools import product
from typing import Any, Self

from ..errors import InputError, suggestion, warn
from .commands import COMMANDS, Command, without
from .conditions import Condition, Label, parse_conditions, terms_of
from .database import ImportOptions, ModelOptions, WriteOptions
from .evidence import EvidenceOptions, LaboratoryOptions
from .files import FileOptions
from .inference import InferenceOptions
from .machines import MachineOptions
from .option import AMOUNT, COUNT, DURATION, TEXT, TIME, YES_OR_NO, Option, option
from .question import QuestionOptions, SubjectOptions
from .rule import RuleOptions
from .selection import CaseOptions, ContactOptions
from .spelling import named
from .variation import VariationOptions

MOST_VARIANTS = 1_000

_CLASHES = (
    ("since", "last", "both set the start of the window"),
    ("budget", "cover", "ask opposite questions"),
    ("budget", "at_most", "both limit the number of sources"),
    ("budget", "cost", "conflict: a budget counts sources, whatever they cost"),
    ("at_most", "cost", "conflict: the first counts sources, whatever they cost"),
    ("at_most", "roles", "conflict: roles need a minimum set, and the first stops before it has one"),
    ("sentinels", "deadline", "conflict: sentinels take no deadline"),
    ("sentinels", "known", "conflict: known introductions are sources"),
    ("visits", "directed", "conflict: sharing a place works both ways"),
)


def _of_every_variant(names: Callable[["Analysis"], set[str]]) -> Callable[["Analysis"], set[str]]:
    """What is read once must serve every value that is tried."""

    @wraps(names)
    def joined(analysis: "Analysis") -> set[str]:
        return (
            {name for _, one in analysis.variants() for name in names(one)}
            if analysis.over
            else names(analysis)
        )

    return joined


@dataclass(frozen=True, kw_only=True)
class Analysis(
    MachineOptions,
    ImportOptions,
    WriteOptions,
    SubjectOptions,
    VariationOptions,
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
        for varied in self.over:  # so that a command can be varied as it stands
            object.__setattr__(self, varied.name, self._variable(varied.name).default)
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

    def _variable(self, name: str) -> Option:
        fixed = (
            "over",
            "time_limit",
            "visits",
            "transfers",
            *LaboratoryOptions.options(),
            *MachineOptions.options(),
        )
        names = without(COMMANDS["vary"].options, *fixed)
        if name not in names:
            why = ": the data is read once" if name in self.options() else ""
            raise InputError(f"{named('over')} cannot vary {name!r}{why}.{suggestion(name, names)}")
        if sum(varied.name == name for varied in self.over) > 1:
            raise InputError(f"{named('over')} names {name!r} twice. List its values once, with commas.")
        return self.options()[name]

    def variants(self) -> list[tuple[dict[str, object], Self]]:
        """For each combination of the values in ``over``, those values and the analysis with them."""
        if not 0 < (count := math.prod(len(varied.values) for varied in self.over)) <= MOST_VARIANTS:
            raise InputError(f"{named('over')} makes {count:,} combinations. Ask for 1 to {MOST_VARIANTS:,}.")
        axes = [
            [(one.name, _typed(self.options()[one.name], value)) for value in one.values] for one in self.over
        ]
        combinations: list[dict[str, Any]] = list(map(dict, product(*axes)))
        varied = [(values, replace(self, over=(), **values)) for values in combinations]
        return [
            ({name: None if given is None else getattr(one, name) for name, given in values.items()}, one)
            for values, one in varied
        ]

    def warn_of_idle_options(self) -> None:
        """Name each given option that does nothing without another."""
        given = {*self.given(), *(varied.name for varied in self.over)}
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
        return [one for text in self.where for one in parse_conditions(text)]

    @_of_every_variant
    def node_properties_used(self) -> set[str]:
        """The node properties that a reader must supply."""
        properties = (self.deadline, self.earliest, self.cost, self.onset, self.node_strain, *self.groups)
        names = {name for name in properties if isinstance(name, str)}
        return names | {selector.name for selector in self._selectors() if isinstance(selector, Condition)}

    @_of_every_variant
    def node_times_used(self) -> set[str]:
        """Those of the node properties that must hold times."""
        return {name for name in (self.deadline, self.earliest, self.onset) if isinstance(name, str)}

    @_of_every_variant
    def contact_properties_used(self) -> set[str]:
        """The contacts' properties that a reader must supply."""
        return {condition.name for condition in self.conditions} | set(filter(None, [self.weight]))

    @property
    def node_strain(self) -> str | None:
        """The node property that holds strains, if there are no tests to hold them."""
        return None if self.strain is None or self.tests is not None else str(self.strain)

    @_of_every_variant
    def node_labels_used(self) -> set[str]:
        """The node labels that a reader must supply."""
        return {selector.name for selector in self._selectors() if isinstance(selector, Label)}

    def _selectors(self) -> list[object]:
        selectors = (self.targets, self.candidates, self.exclude, self.members, self.known)
        return [term for selector in selectors if selector is not None for term in terms_of(selector)]


def _typed(declared: Option, value: object) -> object:
    """A varied value that came as text, as the number or the truth that it spells."""
    if isinstance(value, str) and declared.kind.switch:
        return YES_OR_NO.convert(value) if value.lower() in ("yes", "no", "true", "false") else value
    if (
        isinstance(value, str)
        and declared.kind in (AMOUNT, COUNT, DURATION, TIME)
        and re.fullmatch("0|-?[1-9][0-9]{0,17}", value)
    ):
        return int(value)
    return value
