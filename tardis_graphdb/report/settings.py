"""What it takes to repeat the run: the command, the counts and the version."""

import shlex
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from ..options.analysis import Analysis
from ..options.database import ModelOptions, WriteOptions
from ..options.evidence import stored_under
from ..options.machines import MachineOptions
from ..options.option import NODES, storable
from ..options.spelling import flag
from ..version import __version__
from .names import capital, written
from .subject import Subject

HIDDEN = "HIDDEN"
_IRRELEVANT = {*WriteOptions.options(), *MachineOptions.options(), "command"}
# Under pseudonyms only these keep their values, so that an option added later is hidden until it is listed.
IMPERSONAL = frozenset(
    """directed nonstrict since until last resolution latency infectious linger time_unit timezone budget cover
    at_most method time_limit window step time_format header decimal delimiter encoding detectable incubation
    negatives_needed max_distance sensitivity found test_delay expected_introductions seed""".split()  # noqa: SIM905
) | {name for name, declared in Analysis.options().items() if declared.kind.switch}
_TABLES = ("nodes", "tests", "distances")


def repeat(subject: Subject) -> str:
    """The command that gives this page, or for what was made in Python, the call that gives its answer."""
    analysis, declared = _settled(subject), Analysis.options()
    given = {name: value for name, value in analysis.given().items() if name not in _IRRELEVANT}
    in_memory = [name for name, value in given.items() if isinstance(value, dict) or _in_memory(name, value)]
    if in_memory or not (subject.files or subject.model):
        keywords = (
            f"{name}={name if name in in_memory else repr(_shown(subject, name, value))}"
            for name, value in given.items()
            if name not in ModelOptions.options() and stored_under(value if name in _TABLES else None) is None
        )
        return f"tg.solve({', '.join(['graph', *keywords])})"
    words = [
        "tardis",
        "report",
        *("FILE" if subject.pseudonyms else Path(file).name for file in subject.files),
    ]
    for name, typed in (given | dict(subject.asked or {})).items():
        value = _shown(subject, name, typed)
        if name == "header":
            words += [flag(name), "yes" if value else "no"]
        elif isinstance(value, bool):
            words += [flag(name)] if value else [flag(other) for other in [declared[name].opposite] if other]
        elif isinstance(value, list) and declared[name].kind.repeats and declared[name].kind is not NODES:
            words += [word for one in value for word in (flag(name), one)]
        elif isinstance(value, list):
            words += [flag(name), ",".join('"' + node.replace('"', '""') + '"' for node in value)]
        else:
            words += [flag(name), str(value)]
    words += [flag("infer")] * (subject.infer is not None and subject.asked is not None)
    words += [] if subject.noun is None else [flag("noun"), subject.noun]
    return shlex.join([*words, *[flag("pseudonyms")] * subject.pseudonyms, "-o", "report.html"])


def _settled(subject: Subject) -> Analysis:
    """A window that ended "now" gets its end."""
    analysis, problem = subject.analysis, subject.problem
    if analysis.last is None or analysis.until is not None:
        return analysis
    return replace(analysis, until=problem.clock.axis.value(problem.window[1]))


def _in_memory(name: str, value: object) -> bool:
    """Whether a table is a frame or rows, not files."""
    parts = value if isinstance(value, tuple) and value else (value,)
    return name in _TABLES and not all(isinstance(part, str) for part in parts)


def _shown(subject: Subject, name: str, value: object) -> object:
    """A value as it would be typed. A file loses its folder."""
    if subject.pseudonyms and name == "over" and isinstance(value, tuple):
        return [str(one) if one.name in IMPERSONAL else f"{one.name}={HIDDEN}" for one in value]
    if subject.pseudonyms and name not in IMPERSONAL:
        return HIDDEN
    if name in _TABLES and stored_under(value) is None:
        return [Path(file).name for file in value] if isinstance(value, tuple) else Path(str(value)).name
    return storable(value)


def facts(subject: Subject) -> dict[str, str]:
    solution, problem, run = subject.solution, subject.problem, subject.run
    axis = problem.clock.axis
    kind = {"integer": "whole numbers", "decimal": "decimal numbers", "date": "dates"}.get(axis.kind)
    found = {
        capital(subject.node.many): f"{solution.nodes:,}",
        "With no contact in the period": f"{solution.isolated:,}",
        "To be reached": f"{solution.targets:,}",
        f"Possible {subject.role}s to choose from": f"{problem.candidates.sum():,}",
        f"Distinct {'contacts' if problem.graph.places is None else 'visits'}": f"{solution.contacts:,}",
        "Times": kind or f"date-times, in {axis.timezone}",
        "Method": solution.method,
    }
    if (tests := problem.graph.tests) is not None:
        found["Tests"] = f"{tests.positive.sum():,} positive, {(~tests.positive).sum():,} negative"
    if run is not None:
        record = run.record
        name = "" if subject.pseudonyms else f" under {record['label']} (id {record['id']})"
        found["Stored run"] = (
            f"number {record['number']}{name}, written {written(record['written'].replace(microsecond=0))} "
            f"by version {record['version']}"
        )
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    return found | {"Version": f"tardis-graphdb {__version__}", "Report made": written(now)}
