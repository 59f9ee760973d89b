"""What the procedures yield, and which maps they refuse."""

import json
import random
import re
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from tardis_graphdb.db.server import plugin
from tardis_graphdb.db.times import native
from tardis_graphdb.options.commands import COMMANDS
from tardis_graphdb.options.procedures import PROCEDURES
from tardis_graphdb.questions.result import json_text

from ..jobs.conftest import QUERY, count, flags, labelled, meet, questions, unworded
from .conftest import refusal

ROOT = Path(__file__).parents[2]
TREE = (
    "CALL tardis.solve($options) YIELD node, member, source, via, arrival "
    "RETURN node.id AS id, member, source.id AS source, via.id AS via, arrival ORDER BY id"
)


def values(connection, cypher, **parameters):
    return [tuple(native(row).values()) for row in connection.rows(cypher, parameters, write=True)]


def test_every_question_is_described(db):
    shown = {row["name"]: row for row in db.rows("SHOW PROCEDURES WHERE name STARTS WITH 'tardis.'")}
    for command, row in COMMANDS.items():
        assert shown[f"tardis.{command}"]["description"].startswith(row.help.splitlines()[0])
        assert shown.get(f"tardis.{command}.write", {}).get("mode") == ("WRITE" if row.writes else None)
    assert shown["tardis.solve.stats"]["mode"] == shown["tardis.solve"]["mode"] == "READ"


def test_the_fixed_columns(ward):
    assert values(ward, TREE, options={"directed": True}) == [
        ("a", True, "a", None, None),
        ("b", False, "a", "a", 1),
        ("c", False, "a", "b", 2),
        ("d", True, "d", None, None),
        ("e", False, "d", "d", 1),
    ]
    summary = "YIELD size, optimal, lowerBound, members, warnings "
    summary += "RETURN size, optimal, lowerBound, [n IN members | n.id], warnings"
    for mode in ("stats", "write"):
        assert labelled(ward) == []
        assert values(ward, f"CALL tardis.solve.{mode}({{directed: true}}) {summary}") == [
            (2, True, 2, ["a", "d"], [])
        ]
    assert labelled(ward) == ["a", "d"]
    reach = "CALL tardis.reach({from: 'b', directed: true}) YIELD node, via, arrival RETURN node.id, via.id, arrival"
    assert values(ward, reach) == [("b", None, None), ("c", "b", 2)]
    path = "CALL tardis.path({from: 'a', to: $to}) YIELD nodes, times RETURN [n IN nodes | n.id], times"
    assert (values(ward, path, to="c"), values(ward, path, to="e")) == ([(["a", "b", "c"], [1, 2])], [])
    assert values(ward, "CALL tardis.solve() YIELD node RETURN count(node)") == [(5,)]
    assert len(values(ward, TREE, options={"directed": True, "budget": 1})) == 3


def test_every_procedure_gives_the_command_lines_answer(tardis, ward):
    asked = questions(ward)
    for procedure in PROCEDURES.values():
        options = asked[procedure.command]
        direct = tardis(procedure.command, *flags(options), "--json")
        rows = ward.rows(f"CALL {procedure.name}($options)", {"options": options}, write=True)
        empty = [name for name in rows[0] if all(row[name] is None for row in rows)]
        assert set(empty) <= {
            "departure",
            "strain",
            "reach",
            "reachedBy",
            "upperBound",
            "cost",
            "infector",
        }, procedure.name
        if procedure.mode != "stream" and isinstance(direct, dict):
            answer = json.loads(json_text(rows[0]["answer"]))
            assert unworded(answer) == unworded(direct)


@pytest.mark.parametrize("kind", ["integer", "date", "datetime"])
def test_random_options_agree_with_the_command_line(tardis, db, kind):
    rng = random.Random(kind)
    when = {
        "integer": lambda day: day,
        "date": lambda day: date(2024, 3, 25) + timedelta(day),
        "datetime": lambda day: datetime(2024, 3, 25, tzinfo=UTC) + timedelta(day, rng.randrange(86_400)),
    }[kind]
    unit = "" if kind == "integer" else "d"
    ids = [number if kind == "date" else f"p{number}" for number in range(14)]
    meet(db, [(*rng.sample(ids, 2), when(rng.randrange(12))) for _ in range(40)])
    db.rows(
        "UNWIND $rows AS row MATCH (n:Person {id: row[0]}) SET n.onset = row[1], n.price = row[2] "
        "WITH n, row WHERE row[3] SET n:Case",
        {"rows": [[id, when(rng.randrange(6, 14)), rng.randrange(1, 9), rng.random() < 0.5] for id in ids]},
        write=True,
    )
    choices = {
        "directed": True,
        "nonstrict": True,
        "latency": f"1{unit}",
        "infectious": f"3{unit}",
        "since": str(when(2)),
        "targets": ":Case",
        "deadline": "onset",
        "exclude": "price=3",
        "active_only": True,
        "roles": True,
    }
    for _ in range(8):
        options = {name: value for name, value in choices.items() if rng.random() < 0.35}
        options |= rng.choice([{}, {}, {"cost": "price"}, {"budget": 2}, {"cover": "80%"}])
        options |= {"timezone": "Europe/Paris"} if kind == "datetime" and rng.random() < 0.5 else {}
        direct = tardis("solve", *flags(options), "--write", "--json")
        [(answer,)] = values(db, "CALL tardis.solve.stats($options) YIELD answer", options=options)
        assert unworded(answer) == unworded(direct), options
        differing = (
            "CALL tardis.solve($options) YIELD node, member, source, via, arrival "
            "WITH count(*) AS rows, sum(CASE WHEN member AND node:TaRDiS OR [source.id, via.id, arrival] = "
            "[node.tardis_source, node.tardis_via, node.tardis_arrival] THEN 0 ELSE 1 END) AS wrong "
            "RETURN rows - COUNT { (n:Person WHERE n:TaRDiS OR n.tardis_source IS NOT NULL) }, wrong"
        )
        assert values(db, differing, options=options) == [(0, 0)]


def test_the_map_takes_cyphers_values_and_nodes(db):
    noon = datetime(2024, 3, 30, 12, tzinfo=UTC)
    meet(db, [(1, "01", noon), ("01", 'é"$\\', noon + timedelta(1)), ("01", 4, noon + timedelta(3))])
    reach = (
        "MATCH (a {id: 1}), (gone {id: $gone}) CALL tardis.reach({from: a, exclude: [gone], until: null, "
        "latency: duration($latency), since: date('2024-03-30'), timezone: 'Europe/Paris'}) "
        "YIELD node, arrival RETURN node.id, arrival"
    )
    reached = values(db, reach, latency="P2D", gone='é"$\\')
    assert reached == [(1, None), ("01", noon), (4, noon + timedelta(3))]
    assert reached[2][1].utcoffset() == ZoneInfo("Europe/Paris").utcoffset(datetime(2024, 4, 2))
    assert [id for id, _ in values(db, reach, latency="PT23H59M59.5S", gone=4)] == [1, "01", 'é"$\\']
    verify = "CALL tardis.solve.stats({}) YIELD members CALL tardis.verify({members: members}) YIELD valid RETURN valid"
    assert values(db, verify) == [(True,)]


def test_with_strains_a_row_is_a_case(db):
    meet(db, [("a", "b", 5), ("b", "c", 8)])
    db.rows(
        "UNWIND [['a', 4, 'X'], ['a', 4, 'Y'], ['c', 10, 'X']] AS test MATCH (n {id: test[0]}) "
        "CREATE (n)-[:HAD]->(:Test {time: test[1], result: 'positive', strain: test[2]})",
        write=True,
    )
    cypher = (
        "CALL tardis.solve({tests: ':Test', directed: true}) YIELD node, strain, source, member, target "
        "WHERE target RETURN node.id AS id, strain, member, source.id ORDER BY id, strain"
    )
    assert values(db, cypher) == [("a", "X", True, "a"), ("a", "Y", True, "a"), ("c", "X", False, "a")]


def test_warnings_come_with_every_mode(ward):
    ward.rows("MATCH (a {id: 'a'}), (e {id: 'e'}) CREATE (a)-[:CONTACT]->(e)", write=True)
    assert "skip_bad_rows: true" in refusal(ward, "CALL tardis.solve({})")
    for name in ("solve", "solve.stats", "solve.write", "reach", "info"):
        [(said,)] = values(
            ward, f"CALL tardis.{name}({{skip_bad_rows: true}}) YIELD warnings RETURN DISTINCT warnings"
        )
        assert "Skipped 1 bad row" in said[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("solve({timeLimit: 5})", "Did you mean 'time_limit'"),
        ("solve({time_limit: 'soon'})", "time_limit: must be"),
        ("solve({latency: duration('P1M')})", "latency:"),
        ("solve({since: point({x: 1, y: 2})})", "since:"),
        ("solve({since: date('+12024-01-01')})", "since:"),
        ("solve({budget: n})", "budget: must be a whole number"),
        ("solve({nodes: 'people.csv'})", "a file or an address"),
        ("solve({tests: 'tests.csv'})", "a file or an address"),
        ("solve({scheduler: 'elsewhere'})", "a file or an address"),
        ("solve({env_file: 'x'})", "a file or an address"),
        ("solve({query: 'RETURN 1'})", "--allow-query"),
        ("solve({write: true})", "tardis.solve.write"),
        ("solve({write_: true})", "tardis.solve.write"),
        ("solve.write({write: false})", "tardis.solve.stats"),
        ("solve({command: 'reach'})", "cannot take command: 'reach'"),
        ("solve({from: 'a'})", "or call reach or path"),
        ("solve({reach_labels: true})", "only applies to tardis.solve.write"),
        ("solve.write({label: 'Person'})", "Choose another label:"),
        ("path({from: n, to: 'a'})", "from: has a node that is not among"),
        ("path({from: 'a'})", "to:"),
    ],
)
def test_a_bad_map_is_refused_in_cyphers_words(ward, call, message):
    said = refusal(ward, f"CREATE (n:Stranger) WITH n CALL tardis.{call} YIELD warnings RETURN warnings")
    assert message in said and "Unexpected" not in said and "Exception" not in said
    assert "--" not in said.replace("--allow-query", "")
    assert count(ward, "()") == 5


def test_a_map_cannot_pose_as_another_value(ward):
    assert "no option '\\x00'" in refusal(ward, "CALL tardis.solve($map)", map={"\0": ["node", "x"]})


def test_an_allowed_query_only_reads(ward, server):
    plugin.configure(server.plugins, allow_query=True)
    try:
        members = "CALL tardis.solve.write({query: $query, directed: true}) YIELD members RETURN [n IN members | n.id]"
        assert values(ward, members, query=QUERY) == [(["a", "d"],)]
        assert "may only read" in refusal(ward, members, query=QUERY.replace("RETURN", "SET u.x = 1 RETURN"))
        assert "Invalid input" in refusal(ward, members, query="RETORN 1")
        strangers = (
            "CALL tardis.solve({query: 'RETURN 1 AS source, 2 AS target, 3 AS time'}) YIELD node, warnings"
        )
        assert (
            values(ward, strangers)
            == [(None, ["2 ids have no node in the database, so null is yielded."])] * 2
        )
    finally:
        plugin.configure(server.plugins, allow_query=False)


@pytest.mark.parametrize("page", ["README.md", "docs/procedures.md"])
def test_the_manuals_calls_run(db, page):
    blocks = lambda name: re.findall(r"(?ms)^```cypher\n(.*?)^```", (ROOT / name).read_text(encoding="utf-8"))  # noqa: E731
    db.rows(blocks("docs/procedures.md")[0], write=True)
    calls = [block for block in blocks(page) if "CALL tardis." in block]
    assert calls and all(db.rows(call, write=True) for call in calls)


def test_the_manual_lists_every_procedure_and_column():
    text = (ROOT / "docs/procedures.md").read_text(encoding="utf-8")
    for one in PROCEDURES.values():
        assert f"`tardis.{one.command}`" in text
        assert [column.name for column in one.columns if f"`{column.name}`" not in text] == []
