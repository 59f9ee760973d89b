"""What a job node may say, what it ends up holding, and the commands that manage it."""

import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from neo4j.time import Duration

from tardis_graphdb import InputError, TardisWarning
from tardis_graphdb.db.queue import leases as job_leases
from tardis_graphdb.db.queue import nodes as job_nodes
from tardis_graphdb.db.queue.stored import Job, Schedule
from tardis_graphdb.jobs import runner
from tardis_graphdb.jobs.description import analysis_of, lease_key
from tardis_graphdb.options.analysis import Analysis
from tardis_graphdb.options.database import ConnectionOptions

from .conftest import QUERY, count, flags, job, labelled, meet, questions, queue, unworded


def test_no_field_of_a_job_or_schedule_hides_an_option():
    assert not {*Job.FIELDS, *Schedule.FIELDS} & set(Analysis.options())


@pytest.mark.parametrize("name", ["nodes", "nodes_", "scheduler", "source", *ConnectionOptions.options()])
def test_a_job_names_no_file_or_address(name):
    with pytest.raises(InputError, match="file or an address"):
        analysis_of({name: "x"}, allow_query=True)


def test_the_bare_cypher_job_is_run_and_linked(tardis, neo4j):
    now = datetime.now(UTC)
    meet(
        neo4j,
        [("a", "b", now - timedelta(days=20)), *((u, v, now - timedelta(1)) for u, v in ("bc", "cd", "de"))],
    )
    neo4j.rows(
        "CREATE (:TardisJob {state: 'queued', nonstrict: true, last: '14d', label: 'Fortnight'})", write=True
    )
    queue(neo4j, "typed", label="Typed", last=Duration(days=14), until=now, nonstrict=True, exclude=["a"])
    log = tardis("worker", "--once").stderr.splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ (worker|job) ", line) for line in log)
    assert len(log) == 6
    made = job(neo4j, neo4j.rows("MATCH (n:TardisJob {label: 'Fortnight'}) RETURN n.id AS id")[0]["id"])
    assert (made["state"], made["attempts"], made["format"]) == ("done", 1, 1)
    assert [(run["label"], run["size"]) for run in made["runs"]] == [("Fortnight", 2)]
    assert json.loads(made["answer"])["members"] == labelled(neo4j, "Fortnight")
    assert labelled(neo4j, "Typed") == ["b"]
    assert count(neo4j, "(:TardisLease)") == 0


def test_every_command_gives_the_command_lines_answer(tardis, ward):
    asked = questions(ward)
    for command, options in asked.items():
        queue(ward, command, **{"directed": None, "command": command} | options)
    queue(ward, "dry", label="Dry", write=False)
    tardis("worker", "--once")
    for command, options in asked.items():
        stored, direct = (
            tardis("jobs", "show", command, "--json")["answer"],
            tardis(command, *flags(options), "--json"),
        )
        assert unworded(stored) == unworded(direct)
    assert (labelled(ward), labelled(ward, "ReachedFrom_b"), labelled(ward, "Dry")) == (["a"], ["b", "c"], [])
    assert json.loads(job(ward, "dry")["answer"])["members"] == ["a", "d"]


def test_bad_jobs_fail_with_a_message_and_the_worker_goes_on(tardis, ward):
    bad = {
        "Did you mean 'nonstrict'": {"nonstict": True},
        "as in 'my_owner'": {"owner": "infection control"},
        "nonstrict: must be true or false": {"nonstrict": "yes"},
        "file or an address": {"nodes": "people.csv"},
        "--allow-query": {"query": QUERY},
        "must be one of": {"command": "import"},
        "writes no labels": {"command": "info", "write": True},
        "set command to reach or path": {"from": "a"},
        "not an option": {"format": "csv"},
        "Nobody": {"node_label": "Nobody"},
        "Person": {"label": "Person"},
        "TardisJob": {"label": "TardisJob"},
        "no option 'a": {"a\n\x1b[2J": 1, "attempts": "many", "created": 5, "lease": [1]},
        "last:": {"last": Duration(months=1)},
    }
    for number, properties in enumerate(bad.values()):
        queue(ward, number, **properties)
    queue(ward, "good", threads=10**9)
    log = tardis("worker", "--once", status=1).stderr
    for number, message in enumerate(bad):
        failed = job(ward, number)
        assert (failed["state"], failed["runs"]) == ("failed", [])
        assert message in failed["error"] and "Unexpected" not in failed["error"]
        assert "--" not in failed["error"].replace("--allow-query", "")
    assert (labelled(ward), count(ward, "(:Person)")) == (["a", "d"], 5)
    assert len(log.splitlines()) == 2 + 2 * (len(bad) + 1)
    assert "\x1b" not in log + tardis("jobs", "list").output + tardis("jobs", "show", "11").output


def test_a_job_can_overrule_the_imports_direction(tardis, neo4j, tmp_path):
    (tmp_path / "contacts.csv").write_text("source,target,time\na,c,1\nb,c,2\n")
    tardis("import", tmp_path / "contacts.csv", "--directed")
    queue(neo4j, "imported", directed=None, write=False)
    queue(neo4j, "both", directed=False, write=False)
    tardis("jobs", "add", "typed", "--undirected", "--no-write")
    tardis("worker", "--once")
    assert [json.loads(job(neo4j, id)["answer"])["size"] for id in ("imported", "both", "typed")] == [2, 1, 1]


def test_warnings_and_summaries_spell_options_as_cypher_does(tardis, ward):
    queue(ward, "j", label="Unused", write=False)
    tardis("jobs", "add", "s", "--cron", "@yearly")
    ward.rows("MATCH (n:TardisSchedule) SET n.time_limit = 'soon', n.next = null", write=True)
    tardis("worker", "--once", status=1)
    assert job(ward, "j")["warnings"] == ["label: does nothing without write:, and is ignored."]
    assert "roles: true" in job(ward, "j")["summary"]
    assert "Schedule s is paused: time_limit: must be" in tardis("jobs", "list").stdout


def test_a_job_without_a_proper_state_is_run_or_reported(tardis, ward):
    states = {"none": None, "capital": "Queued", "loud": " QUEUED", "odd": "pending", "number": 1}
    for id, state in states.items():
        queue(ward, id, state=state, write=False, my_owner="infection control", my_tags=["a", "b"])
    log = tardis("worker", "--once", status=1).stderr
    assert [job(ward, id)["state"] for id in states] == ["done", "done", "done", "pending", 1]
    assert "job odd left alone: its state is 'pending'" in log and "job number left alone" in log
    assert "Job odd will not run: its state is 'pending'" in tardis("jobs", "list").stdout
    assert tardis("jobs", "show", "none", "--json")["own"] == {
        "my_owner": "infection control",
        "my_tags": ["a", "b"],
    }


def test_an_allowed_query_cannot_write(tardis, ward):
    queue(ward, "reads", query=QUERY)
    queue(ward, "writes", query=QUERY.replace("RETURN", "SET u.seen = true RETURN"), label="Other")
    tardis("worker", "--once", "--allow-query", status=1)
    assert (job(ward, "reads")["state"], labelled(ward)) == ("done", ["a", "d"])
    assert (job(ward, "writes")["state"], count(ward, "({seen: true})")) == ("failed", 0)


def test_a_newer_format_is_left_alone(tardis, ward):
    queue(ward, "later", format=2)
    queue(ward, "elsewhere", format=2, state="running")
    before = job(ward, "later"), job(ward, "elsewhere")
    assert tardis("worker", "--once", status=1).stderr.count("has format 2") == 1
    for verb in ("run", "cancel", "remove"):
        assert "Upgrade" in tardis("jobs", verb, "later", status=2).stderr
    assert (job(ward, "later"), job(ward, "elsewhere")) == before


def test_an_answer_too_long_for_the_node_leaves_a_warning(ward, monkeypatch):
    monkeypatch.setattr(runner, "LONGEST_ANSWER", 10)
    queue(ward, "long")
    claimed, lease = ward.write(job_leases.claim, job_nodes.find(ward, "long").element, lease_key, "test", 60)
    with pytest.warns(TardisWarning):
        runner.run(ward, analysis_of(claimed.options, allow_query=False), lease)
    done = job(ward, "long")
    assert done["state"] == "done" and done["summary"] and "answer" not in done
    assert "only its summary" in done["warnings"][0]


def test_add_cancel_run_and_remove(tardis, ward):
    assert "no schedules and no jobs" in tardis("jobs", "list").stdout
    added = tardis("jobs", "add", "--directed", "--label", "Mine", "--where", "time<9", "--json")
    assert (added["state"], added["options"]) == (
        "queued",
        {"directed": True, "label": "Mine", "where": ["time<9"]},
    )
    short = added["id"][:8]
    assert short in tardis("jobs", "list").stdout
    assert "only schedules pause" in tardis("jobs", "pause", short, status=2).stderr
    assert "Cancelled 1 job" in tardis("jobs", "cancel", short).stdout
    tardis("worker", "--once")
    assert (job(ward, added["id"])["state"], labelled(ward, "Mine")) == ("cancelled", [])

    queue(ward, "other")
    ended = tardis("jobs", "run", short, "--json")
    assert (ended["state"], ended["answer"]["members"]) == ("done", ["a", "d"])
    assert ended["run"] == job(ward, added["id"])["runs"][0]["id"]
    assert job(ward, "other")["state"] == "queued"
    tardis("jobs", "remove", short)
    assert [each["id"] for each in tardis("jobs", "list", "--json")["jobs"]] == ["other"]
    assert (labelled(ward, "Mine"), count(ward, "(:TardisRun)")) == (["a", "d"], 1)
    assert "no schedule or job" in tardis("jobs", "show", short, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("jobs add --cron @daily", "needs a name"),
        ("jobs add --cron-timezone UTC", "only applies with --cron"),
        ("jobs add --budget 1 --cover 2", "opposite"),
        ("jobs add --no-write --reach-labels", "writes back"),
        ("jobs add --command reach --budget 2", "reach takes no option 'budget'"),
        ("worker --lease 0.1", "--lease must be from 1"),
        ("worker --poll inf", "--poll must be from"),
    ],
)
def test_bad_arguments_are_refused_before_connecting(tardis, arguments, message):
    assert message in tardis(*arguments.split(), status=2).stderr
