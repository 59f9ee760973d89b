"""What solve would read, keep and drop."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from tardis_graphdb.cli.main import tardis

FILES = {
    "march.csv": "source,target,date,minutes,note\na,b,2024-03-01,20,\nb,c,2024-03-02,.,\n-,d,2024-03-02,30,\n",
    "april.csv": "source,target,date,minutes\nc,e,2024-04-01,5\n",
    "people.csv": "id,status\na,Confirmed\nb,no\nc,probable\nd,no\ne,\nz,no\nTotal,6\n",
    "tests.csv": "id,date,result\na,2024-03-03,pos\nb,2024-03-03,pending\nc,2024-03-09,pos\n",
}
QUESTION = "march.csv april.csv --skip-bad-rows --nodes people.csv --where minutes>=15 --tests tests.csv"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return lambda command: CliRunner().invoke(tardis, command.split(), catch_exceptions=False)


def test_every_table_and_condition_is_accounted_for(run):
    question = f"{QUESTION} --targets status=confirmed --targets status=probable --json"
    found, solved = (json.loads(run(f"{command} {question}").stdout) for command in ("check", "solve"))
    assert [
        (t["holds"], t["read"], t["kept"], t["unused"], t["ids"], t["matched"]) for t in found["tables"]
    ] == [
        ("contacts", 3, 2, ["note"], None, None),
        ("contacts", 1, 1, [], None, None),
        ("nodes", 7, 6, [], 6, 5),
        ("tests", 3, 2, [], 3, 3),
    ]
    assert [(c["text"], c["on"], c["kept"], c["lacking"]) for c in found["conditions"]] == [
        ("minutes>=15", 3, 1, 1),
        ("status=confirmed", 6, 1, 1),
        ("status=probable", 6, 1, 1),
    ]
    assert found["conditions"][1]["values"] == {"no": 3, "Confirmed": 1, "probable": 1}
    counts = ("nodes", "isolated", "contacts", "targets")
    assert [found[key] for key in counts] == [solved[key] for key in counts] == [6, 4, 1, 2]
    assert "1 contact has no value for 'minutes'" in " ".join(solved["warnings"])


def test_a_question_that_solve_refuses_is_still_accounted_for(run):
    result = run(f"check {QUESTION} --targets status=case")
    assert result.exit_code == 1
    assert "'no' (3), 'Confirmed' (1)" in result.stdout
    assert "refused   --targets 'status=case' matches no node" in result.stdout


def test_an_option_typed_twice_is_not_dropped_in_silence(run):
    found = json.loads(run("solve april.csv --since 2024-05-01 --since 2024-01-01 --json").stdout)
    assert (found["contacts"], found["warnings"]) == (
        1,
        ["--since is given 2 times. Only the last, '2024-01-01', is used."],
    )
