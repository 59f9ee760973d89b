"""One HTML file that holds all that it needs, and whose policy forbids the network."""

import base64
import hashlib
import json
import os
import re
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from ..errors import InputError, counted
from ..files.saving import require_writable, save_bytes
from ..runtime.progress import task
from . import settings, wording
from .charts import charts
from .names import times, written
from .style import Spec
from .subject import Subject
from .table import table
from .timeline import Timeline


def destination(path: str | os.PathLike[str]) -> Path:
    """Where the page goes. What can be refused is refused here, before any work is done."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A report needs the path of a file to write, not {path!r}.")
    target = Path(path).expanduser()
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, and {str(path)!r} does not name one. End it in .html.")
    require_writable(path)
    return target.absolute()


def save(subject: Subject, target: Path) -> None:
    with task("Drawing the report"):
        content = _html(subject).encode(errors="backslashreplace")
    save_bytes(content, target)


def _html(subject: Subject) -> str:
    timeline, figures = Timeline.of(subject), charts(subject)
    if timeline is not None:
        figures["timeline"] = {"data": timeline.data, "layout": timeline.layout}
    people = _people(subject)
    return _template().render(
        subject=subject,
        solution=subject.solution,
        analysis=subject.analysis,
        finding=wording.finding(subject),
        remarks=wording.remarks(subject),
        assumptions=wording.assumptions(subject),
        cautions=wording.cautions(subject),
        timeline=timeline,
        titles={name: figure["layout"]["title"]["text"] for name, figure in figures.items()},
        table=table(subject),
        people=people,
        command=settings.repeat(subject),
        facts=settings.facts(subject),
        data=_json(_data(subject, people, figures, timeline)),
    )


@cache
def _template() -> jinja2.Template:
    """The page with what every report shares. The policy lets only these scripts run, by their hashes."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": "{:,}".format, "counted": counted, "written": written, "flags": _flags}
    scripts = [get_plotlyjs(), _asset("page.js")]
    hashes = [base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts]
    shared = {"stylesheet": _asset("page.css"), "scripts": scripts, "hashes": hashes}
    return environment.from_string(_asset("page.html"), shared)


def _flags(sentences: str) -> Markup:
    """Escaped text, with the command line's options set as code."""
    return Markup(re.sub(r"(?<= )--[a-z][a-z-]+", r"<code>\g<0></code>", str(escape(sentences))))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _people(subject: Subject) -> dict[int, int]:
    """Each node that the page names, with its index there."""
    chains = subject.chains
    nodes = np.array([*{*chains.own, *(hop.node for hop in chains.hops)}], np.int64)
    return {node: index for index, node in enumerate(subject.names.ordered(nodes).tolist())}


def _data(
    subject: Subject, people: dict[int, int], figures: dict[str, Spec], timeline: Timeline | None
) -> Spec:
    """What page.js reads. A time is an index into ``times``, and a person one into ``names``."""
    chains, problem = subject.chains, subject.problem
    deadlines = {
        index: step for node, index in people.items() if (step := subject.deadline(node)) is not None
    }
    steps = sorted({hop.step for hop in chains.hops if hop.step is not None} | set(deadlines.values()))
    when: dict[int | None, int] = {step: index for index, step in enumerate(steps)}
    late = problem.targets & ~subject.covered
    return {
        "figures": figures,
        "slots": timeline.slots if timeline else [],
        "points": timeline.points if timeline else {},
        "sentinels": subject.analysis.sentinels,
        "everyone": len(chains.own) == problem.nodes,
        "names": [subject.names[node] for node in people],
        "own": [-1 if (at := chains.own.get(node, -2)) is None else at for node in people],
        "late": [people[node] for node, at in chains.own.items() if at is not None and late[node]],
        "deadlines": {index: when[step] for index, step in deadlines.items()},
        "times": ["time " * problem.clock.axis.numeric + written(time) for time in times(problem, steps)],
        "hops": {
            "person": [people[hop.node] for hop in chains.hops],
            "before": [-1 if hop.before is None else hop.before for hop in chains.hops],
            "time": [when.get(hop.step, -1) for hop in chains.hops],
        },
    }


def _json(value: Any) -> str:
    """JSON that cannot end its script element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
