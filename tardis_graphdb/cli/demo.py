"""``demo``: the whole path, on simulated data and the local Neo4j."""

from dataclasses import asdict
from typing import Any

import click

from ..errors import counted
from ..options.spelling import flag
from .declare import command, json_option
from .terminal import print_json, print_table, say

SEED = 0
MODEL: dict[str, Any] = {"node_label": "DemoPerson", "relationship": "DEMO_CONTACT"}
LABEL, TESTS = "DemoSource", ":DemoTest"
GUESSES = ("negatives-needed=1,2", "latency=1d,2d,3d,4d")


@command("demo", "tardis demo")
@click.option("-o", "--output", default="tardis-demo.html", metavar="FILE", help="Default: tardis-demo.html.")
@json_option
def demo(output: str, as_json: bool) -> None:
    """Explain a simulated hospital outbreak, from start to report.

    It uses the local Neo4j, never a server of yours, and people, wards and tests with labels of its own.
    """
    from ..db.connection import open_connection
    from ..db.database import Database
    from ..demo.outbreak import WINDOWS, simulate
    from ..demo.truth import Truth
    from ..questions.infer import infer
    from ..questions.solve import solve
    from ..questions.vary import vary
    from ..report.page import destination, save
    from ..report.subject import Subject

    page, outbreak = destination(output), simulate(SEED)
    question: dict[str, Any] = {"tests": TESTS, **WINDOWS}
    with Database(connection := open_connection(local=True)) as database:
        connection.rows(f"MATCH (test{TESTS}) DETACH DELETE test", write=True)
        database.load(outbreak.graph(), tests=outbreak.tests, place_label="DemoWard", replace=True, **MODEL)
        # Under the usual label, they would turn up whenever the user's own tests are read.
        connection.rows(f"MATCH (:DemoPerson)-->(test:Test) SET test{TESTS} REMOVE test:Test", write=True)
        graph = database.pull(tests=TESTS, **MODEL)
        result = solve(graph, roles=True, **question)
        database.write(result, LABEL)
        rows = database.query("demo_cases")
    estimate = infer(graph, **question)
    variants = vary(graph, GUESSES, **question)
    save(Subject(solution=result, vary=variants, infer=estimate, asked={"over": GUESSES}), page)
    truth = Truth.of(outbreak, result, estimate)
    if as_json:
        print_json(
            result.to_json() | {"infer": estimate.to_json(), "truth": asdict(truth), "report": str(page)}
        )
        return

    say(
        f"\nA simulated hospital has {counted(result.nodes, 'person', 'people')}, "
        f"{counted(result.contacts, 'stay')} on wards and {counted(len(outbreak.tests), 'swab')}, of which "
        f"{result.targets} are positive.\nCan one introduction explain them?\n"
    )
    say(f"{'Yes' if result.size == 1 else 'No'}. {result.summary()}")
    say(f"\nThe answer is in Neo4j, under the label {LABEL}. `tardis query demo_cases` reads it back:\n")
    print_table({name: [row[name] for row in rows] for name in rows[0]})
    say(
        "\nThat number is a floor, and those are possible sources, not culprits. How many were there, probably?\n"
    )
    say(estimate.summary().partition("\nThis assumes:")[0])
    flags = " ".join(f"{flag(name)} {value}" for name, value in (MODEL | question).items())
    say(
        f"\nAsk it yourself:     tardis solve {flags}\n"
        "Stop the database:   tardis db stop\n"
        f"Open the report:     {page}\n"
    )
    say(truth.summary(result, estimate))
