"""When schedules fire, and what their runs record."""

import random
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tardis_graphdb import InputError
from tardis_graphdb.jobs import schedule
from tardis_graphdb.jobs.cron import next_firing

from .conftest import count, labelled, meet

MINUTE = timedelta(minutes=1)
CLOCK_CHANGES = [
    ("Europe/Paris", "2024-03-31T01:00Z"),
    ("Europe/Paris", "2024-10-27T01:00Z"),
    ("Australia/Lord_Howe", "2024-04-06T15:00Z"),
    ("Australia/Lord_Howe", "2024-10-05T15:30Z"),
    ("America/Santiago", "2024-09-08T04:00Z"),
    ("America/Santiago", "2024-04-07T03:00Z"),
]


def naive_firings(minutes, hours, zone, start, end):
    """Watch the wall clock minute by minute, and fire whenever it first gets to or past a named time."""
    wall = lambda moment: moment.astimezone(ZoneInfo(zone)).replace(tzinfo=None)  # noqa: E731
    reached, moment = wall(start), start
    while moment < end:
        moment += MINUTE
        passed = [reached + MINUTE * (step + 1) for step in range((wall(moment) - reached) // MINUTE)]
        if any(time.minute in minutes and time.hour in hours for time in passed):
            yield moment
        reached = max(reached, wall(moment))


@pytest.mark.parametrize(("zone", "change"), CLOCK_CHANGES)
@pytest.mark.parametrize(
    ("cron", "minutes", "hours"),
    [
        ("30 2 * * *", [30], [2]),
        ("*/20 1,2,23 * * *", [0, 20, 40], [1, 2, 23]),
        ("0 */2 * * *", [0], range(0, 24, 2)),
        ("@daily", [0], [0]),
    ],
)
def test_a_clock_change_neither_skips_nor_doubles(zone, change, cron, minutes, hours):
    change, rng = datetime.fromisoformat(change), random.Random(1)
    expected = list(naive_firings(minutes, hours, zone, change - timedelta(1), change + timedelta(2)))
    near = [change + timedelta(seconds=rng.uniform(-7200, 7200)) for _ in range(40)]
    for after in [*expected[:-1], change, *near]:
        assert next_firing(cron, zone, after) == min(firing for firing in expected if firing > after)


@pytest.mark.parametrize("cron", ["15 * * * *", "15 0-23 * * *"])
@pytest.mark.parametrize(("zone", "change"), CLOCK_CHANGES[:2])
def test_an_hourly_schedule_keeps_its_pace(zone, change, cron):
    firing = datetime.fromisoformat(change) - 165 * MINUTE
    for _ in range(6):
        last, firing = firing, next_firing(cron, zone, firing)
        assert firing - last == 60 * MINUTE


@pytest.mark.parametrize(
    "cron", ["", "daily", "61 * * * *", "* * * * * *", "0 0 30 2 *", "*/0 * * * *", "² * * * *", None]
)
def test_bad_expressions_are_refused(cron):
    with pytest.raises(InputError, match="cron expression"):
        next_firing(cron, "UTC", datetime.now(UTC))


def make_due(connection):
    """As if no worker had run for a month."""
    connection.rows("MATCH (n:TardisSchedule) SET n.next = datetime() - duration('P30D')", write=True)


def test_a_scheduled_job_notices_a_new_contact(tardis, ward):
    added = tardis("jobs", "add", "nightly", "--cron", "@yearly", "--directed", "--history", 2, "--json")
    assert datetime.fromisoformat(added["next"]) == datetime(datetime.now(UTC).year + 1, 1, 1, tzinfo=UTC)
    tardis("worker", "--once")
    assert count(ward, "(:TardisJob)") == 0
    make_due(ward)
    tardis("worker", "--once")
    assert (labelled(ward), count(ward, "(:TardisJob)")) == (["a", "d"], 1)

    meet(ward, [("z", "d", 0)])
    make_due(ward)
    tardis("worker", "--once")
    assert labelled(ward) == ["a", "z"]
    changes = (
        "MATCH (:TardisJob {schedule: 'nightly'})-[:PRODUCED]->(r {current: true}) RETURN r.joined, r.left"
    )
    assert ward.rows(changes) == [{"r.joined": ["z"], "r.left": ["d"]}]
    assert [each["state"] for each in tardis("jobs", "show", "nightly", "--json")["jobs"]] == ["done"] * 2


def test_a_tie_keeps_the_last_members(tardis, neo4j):
    meet(neo4j, [("y", "x", 2), ("y", "z", 2)])
    tardis("jobs", "add", "tie", "--cron", "@yearly")
    assert tardis("jobs", "run", "tie", "--json")["answer"]["members"] == ["y"]
    meet(neo4j, [("x", "z", 2)])
    assert tardis("solve", "--json")["members"] != ["y"]
    assert tardis("jobs", "run", "tie", "--json")["answer"]["members"] == labelled(neo4j) == ["y"]


def test_many_workers_fire_once_and_old_jobs_are_pruned(tardis, neo4j):
    tardis("jobs", "add", "often", "--cron", "@yearly", "--history", 2)

    def fire():
        make_due(neo4j)
        with ThreadPoolExecutor(6) as pool:
            return sum(pool.map(lambda _: len(list(schedule.fire_due(neo4j))), range(6)))

    assert (fire(), fire()) == (1, 0)  # the first job is still queued
    for _ in range(4):
        tardis("jobs", "cancel", "often")
        assert fire() == 1
    states = [each["state"] for each in tardis("jobs", "list", "--json")["jobs"]]
    assert states == ["queued", "cancelled", "cancelled"]
    assert "its 3 jobs" in tardis("jobs", "remove", "often").stdout
    assert count(neo4j, "()") == 0


def test_pause_and_resume(tardis, neo4j):
    shown = tardis("jobs", "add", "early", "--cron", "0 2 1 1 *", "--cron-timezone", "Asia/Tokyo").stdout
    assert "-01-01 02:00 Asia/Tokyo" in shown
    assert "is taken" in tardis("jobs", "add", "early", "--cron", "@daily", status=2).stderr
    assert "Did you mean 'early'" in tardis("jobs", "pause", "erly", status=2).stderr
    tardis("jobs", "pause", "early")
    make_due(neo4j)
    assert list(schedule.fire_due(neo4j)) == []
    assert "early is paused: somebody paused it" in tardis("jobs", "list").stdout
    assert "-01-01 02:00 Asia/Tokyo" in tardis("jobs", "resume", "early").stdout
    assert list(schedule.fire_due(neo4j)) == []


def test_schedules_made_in_cypher(tardis, neo4j):
    made = [
        {"name": "good", "cron": "@yearly"},
        {"name": "cron", "cron": "nightly"},
        {"name": "zone", "cron": "@yearly", "cron_timezone": "Europe/Londn"},
        {"name": "option", "cron": "@yearly", "lats": "14d"},
        {"name": "newer", "cron": "@yearly", "format": 2},
    ]
    neo4j.rows("UNWIND $made AS each CREATE (n:TardisSchedule) SET n = each", {"made": made}, write=True)
    tardis("worker", "--once", status=1)
    found = {each["name"]: each for each in tardis("jobs", "list", "--json")["schedules"]}
    assert found["good"]["next"] and not found["good"]["error"]
    assert (found["newer"]["next"], found["newer"]["error"], found["newer"]["format"]) == (None, None, 2)
    for name, message in (("cron", "not a cron"), ("zone", "Europe/London"), ("option", "'last'")):
        assert found[name]["paused"] and message in found[name]["error"]
    assert count(neo4j, "(:TardisJob)") == 0
