"""What it takes to repeat the run: the command, the counts and the version."""

import shlex
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..options.analysis import Analysis
from ..options.database import ModelOptions, WriteOptions
from ..options.machines import MachineOptions
from ..options.option import storable
from ..options.rule import RuleOptions
from ..options.spelling import flag
from ..version import __version__
from .names import written
from .subject import Subject

HIDDEN = "HIDDEN"
_IRRELEVANT = {*WriteOptions.options(), *MachineOptions.options(), "command"}
# Under pseudonyms only these keep their values, so that an option added later is hidden until it is listed.
_IMPERSONAL = {*RuleOptions.options(), "timezone", "budget", "cover", "at_most", "method", "time_limit"}
_IMPERSONAL |= {"window", "step", "time_format", "header", "decimal", "delimiter", "encoding"}


def repeat(subject: Subject) -> str:
    """The command that gives this answer, or for a graph made in Python, the call."""
    given = _given(subject)
    mapped = any(isinstance(value, dict) for value in subject.analysis.given().values())
    if mapped or (subject.file is None and not subject.pulled):
        given = {name: value for name, value in given.items() if name not in ModelOptions.options()}
        return f"tg.solve({', '.join(['graph', *(f'{name}={value!r}' for name, value in given.items())])})"
    words, declared = ["tardis", "report"], Analysis.options()
    if subject.file is not None:
        words.append("FILE" if subject.pseudonyms else Path(subject.file).name)
    for name, value in given.items():
        if name == "header":
            words += [flag(name), "yes" if value else "no"]
        elif isinstance(value, bool):
            words += [flag(name)] if value else [flag(other) for other in [declared[name].opposite] if other]
        elif name == "where" and isinstance(value, list):
            words += [word for condition in value for word in (flag(name), condition)]
        elif isinstance(value, list):
            words += [flag(name), ",".join('"' + node.replace('"', '""') + '"' for node in value)]
        else:
            words += [flag(name), str(value)]
    return shlex.join([*words, *["--pseudonyms"] * subject.pseudonyms, "-o", "report.html"])


def _given(subject: Subject) -> dict[str, Any]:
    """A window that ended "now" gets its end, and a file loses its folder."""
    analysis, problem = subject.analysis, subject.problem
    if analysis.last is not None and analysis.until is None:
        analysis = replace(analysis, until=problem.clock.axis.value(problem.window[1]))
    if analysis.nodes is not None:
        analysis = replace(analysis, nodes=Path(str(analysis.nodes)).name)
    given = {name: storable(value) for name, value in analysis.given().items() if name not in _IRRELEVANT}
    if subject.pseudonyms:
        flags = {name for name, declared in Analysis.options().items() if declared.kind.switch}
        return {name: value if name in _IMPERSONAL | flags else HIDDEN for name, value in given.items()}
    return given


def facts(subject: Subject) -> dict[str, str]:
    solution, problem, run = subject.solution, subject.problem, subject.run
    axis = problem.clock.axis
    kind = {"integer": "whole numbers", "decimal": "decimal numbers", "date": "dates"}.get(axis.kind)
    found = {
        "People": f"{solution.nodes:,}",
        "With no contact in the period": f"{solution.isolated:,}",
        "To be reached": f"{solution.targets:,}",
        f"Possible {subject.role}s to choose from": f"{problem.candidates.sum():,}",
        f"Distinct {'contacts' if problem.graph.places is None else 'visits'}": f"{solution.contacts:,}",
        "Times": kind or f"date-times, in {axis.timezone}",
        "Method": solution.method,
    }
    if run is not None:
        record = run.record
        name = "" if subject.pseudonyms else f" under {record['label']} (id {record['id']})"
        found["Stored run"] = (
            f"number {record['number']}{name}, written {written(record['written'].replace(microsecond=0))} "
            f"by version {record['version']}"
        )
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    return found | {"Version": f"tardis-graphdb {__version__}", "Report made": written(now)}
