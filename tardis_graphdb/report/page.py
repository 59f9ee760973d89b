"""One HTML file that holds all that it needs, and whose policy forbids the network."""

import base64
import hashlib
import json
import os
import re
from collections import defaultdict
from functools import cache
from html import unescape
from importlib.resources import files
from pathlib import Path

import jinja2
import numpy as np
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ..errors import InputError, counted
from ..files.saving import require_writable, save_bytes
from ..options.spelling import command_named, named
from ..questions.infer import percent
from ..runtime.progress import task
from . import curve, probable, reasons, settings, variants, wording
from .assumptions import assumptions
from .charts import charts
from .names import capital, spanned, times, written
from .style import Spec
from .subject import Subject
from .table import table
from .timeline import Timeline

_NOT_REACHED, _NOT_HELD = -1, -2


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
        warnings=wording.warnings(subject),
        assumptions=assumptions(subject),
        why=reasons.why(subject),
        dated=len(curve.dated(subject)),
        dated_by=curve.dated_by(subject),
        curve_key=[
            (unescape(one["name"]), one["marker"]["color"])
            for one in figures.get("epidemic_curve", {}).get("data", ())
        ],
        budgeted=variants.budgeted(subject),
        marked=variants.marked(subject),
        unvaried=variants.left_out(subject),
        probable=probable.of(subject),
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
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "counted": counted, "written": written, "flags": _flags}
    environment.filters |= {"capital": capital, "percent": percent}
    environment.globals |= {"named": named, "command_named": command_named}
    scripts = [get_plotlyjs(), _asset("page.js")]
    hashes = [base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts]
    shared = {"stylesheet": _asset("page.css"), "scripts": scripts, "hashes": hashes}
    return environment.from_string(_asset("page.html"), shared)


def _flags(sentences: str) -> Markup:
    """Escaped text, with options and commands set as code."""
    pieces = re.split(
        r"(`[^`]+`|(?<![^ ])(?:--[a-z][a-z-]+|tg\.[a-z_]+|[a-z_]+=(?:True|False|(?![^ ,.]))))", sentences
    )
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(piece.strip("`")) if i % 2 else piece for i, piece in enumerate(pieces))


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
    roster, own = subject.roster, [chains.own.get(node) for node in people]
    late = {chains.ends[case] for case in roster.missed.tolist() if case in chains.ends}
    return {
        "figures": figures,
        "slots": timeline.slots if timeline else [],
        "points": timeline.points if timeline else {},
        "sentinels": subject.analysis.sentinels,
        "everyone": len(chains.own) == problem.nodes,
        "names": [subject.names[node] for node in people],
        "nobody": capital(subject.node.nobody),
        "own": [_NOT_HELD if hops is None else hops[0] if hops else _NOT_REACHED for hops in own],
        "more": {index: hops[1:] for index, hops in enumerate(own) if hops and hops[1:]},
        "late": sorted(late),
        "strains": {
            at: roster.strains[hop.member] for at, hop in enumerate(chains.hops) if hop.before is None
        }
        if roster.strains
        else {},
        "notes": _notes(subject, people),
        "where": timeline.where if timeline else {},
        "deadlines": {index: when[step] for index, step in deadlines.items()},
        "times": ["time " * problem.clock.axis.numeric + written(time) for time in times(problem, steps)],
        "hops": {
            "person": [people[hop.node] for hop in chains.hops],
            "before": [-1 if hop.before is None else hop.before for hop in chains.hops],
            "time": [when.get(hop.step, -1) for hop in chains.hops],
        },
    }


def _notes(subject: Subject, people: dict[int, int]) -> dict[int, list[str]]:
    """What the laboratory knows of each case, and whether a chain accounts for it."""
    problem, roster, notes = subject.problem, subject.roster, defaultdict(list)
    for number, case in enumerate(problem.cases if problem.evidence is not None else ()):
        if case.node not in people:
            continue
        facts = [roster.case_strains[number]] if number in roster.case_strains else []
        if case.positive is not None:
            facts.append(
                f"first positive {'at time ' * problem.clock.axis.numeric}{spanned(problem, *case.positive)}"
            )
        if facts:
            notes[people[case.node]].append(
                capital(", ".join(facts)) + ("." if roster.covered[number] else ": not reached.")
            )
    return {person: sorted(notes[person]) for person in sorted(notes)}


def _json(value: object) -> str:
    """JSON that cannot end its script element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
