"""``demo``: the whole path, on simulated data and the local Neo4j."""

from pathlib import Path
from typing import Any

import click

from ..errors import counted
from .declare import command, json_option
from .terminal import print_json, print_table, say

SEED = 20
MODEL: dict[str, Any] = {"node_label": "DemoPerson", "relationship": "DEMO_CONTACT"}
LABEL = "DemoSource"


@command("demo", "tardis demo")
@click.option("-o", "--output", default="tardis-demo.html", metavar="FILE", help="Default: tardis-demo.html.")
@json_option
def demo(output: str, as_json: bool) -> None:
    """Explain a simulated hospital outbreak, from start to report.

    It uses the local Neo4j, never a server of yours, and labels of its own.
    """
    from ..db.connection import open_connection
    from ..db.database import Database
    from ..demo.outbreak import INFECTIOUS, LATENCY, simulate
    from ..questions.solve import solve
    from ..report import write_report
    from ..report.page import destination

    destination(output)
    outbreak = simulate(SEED)
    timing = {"latency": f"{LATENCY.days}d", "infectious": f"{INFECTIOUS.days}d"}
    question: dict[str, Any] = {"targets": "result=positive", "deadline": "tested", **timing}
    with Database(open_connection(local=True)) as database:
        database.load(outbreak.graph(), replace=True, **MODEL)
        result = solve(database.pull(**MODEL), roles=True, **question)
        database.write(result, LABEL)
        rows = database.query("demo_cases")
    write_report(result, output)
    if as_json:
        print_json(result.to_json() | {"report": str(Path(output).resolve())})
        return

    say(
        f"\nA simulated hospital has {counted(result.nodes, 'person', 'people')}, "
        f"{counted(result.contacts, 'contact')} and {counted(result.targets, 'positive test')}.\n"
        "Can one introduction explain those tests, each by its date?\n"
    )
    say(f"{'Yes' if result.size == 1 else 'No'}. {result.summary()}")
    say(f"\nThe answer is in Neo4j, under the label {LABEL}. `tardis query demo_cases` reads it back:\n")
    print_table({name: [row[name] for row in rows] for name in rows[0]})
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in (MODEL | question).items())
    say(
        f"\nThe simulation really had {counted(len(outbreak.introductions), 'introduction')}: "
        f"{', '.join(outbreak.introductions)}. The number is a lower bound, and the\n"
        "members are possible sources, not culprits.\n\n"
        f"Ask it yourself:     tardis solve {flags}\n"
        "Stop the database:   tardis db stop\n"
        f"Open the report:     {Path(output).resolve()}"
    )
