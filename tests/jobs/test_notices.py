"""What a job says of a change, and whom a worker tells."""

import json
import shlex
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tardis_graphdb.db.queue import notices
from tardis_graphdb.db.queue.workers import beat
from tardis_graphdb.jobs import notifier
from tardis_graphdb.options.jobs import WorkerOptions

from .conftest import count, eventually, job, meet, queue

SECRET = "s3cret"


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.server.answering.wait()
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.status, server.answering = [], 204, threading.Event()
        server.answering.set()
        server.url = f"http://127.0.0.1:{server.server_port}/{SECRET}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.answering.set()
        server.shutdown()


def appending(path):
    script = f"import sys; open({str(path)!r}, 'a').write(sys.stdin.read())"
    return shlex.join([sys.executable, "-S", "-c", script])


def test_a_rise_is_told_once_and_without_ids(tardis, ward, hook, tmp_path, monkeypatch):
    monkeypatch.setenv("TARDIS_NOTIFY_URL", hook.url)
    tardis("solve", "--directed", "--write")
    meet(ward, [("zoe", "yan", 1), ("c", "kim", 3)])
    tardis("jobs", "add", "nightly", "--cron", "@yearly", "--directed")
    ward.rows("MATCH (n:TardisSchedule) SET n.my_owner = 'ana', n.next = datetime()", write=True)
    queue(ward, "same")
    log = tardis("worker", "--once").stderr
    [fired] = tardis("jobs", "show", "nightly", "--json")["jobs"]
    change = "The size rose from 2 to 3. 1 new introduction: zoe. "
    change += "2 new cases that no earlier source explains: yan, zoe."
    assert change in fired["summary"] and change in log and fired["own"] == {"my_owner": "ana"}
    assert "The size stays at 3.\n" in job(ward, "same")["summary"]
    [notice] = hook.received
    expected = {
        "event": "minimum_rose",
        "job": fired["id"],
        "schedule": "nightly",
        "label": "TaRDiS",
        "size": 3,
    }
    expected |= {"previous_size": 2, "optimal": True, "new_introductions": 1, "unexplained_cases": 2}
    assert expected.items() <= notice.items()
    assert not any(word in json.dumps(notice) for word in ("zoe", "yan", "ana"))

    meet(ward, [("uma", "yan", 1)])
    queue(ward, "again")
    tardis("worker", "--once", "--notify-ids", "--notify-command", appending(tmp_path / "told"))
    assert hook.received[1:] == [json.loads((tmp_path / "told").read_text())]
    assert hook.received[1]["introductions"] == [{"id": "uma", "strain": None}]


def test_failures_are_told_and_a_job_cannot_name_a_receiver(tardis, ward, hook):
    queue(ward, "unheard", nonstict=True)
    tardis("worker", "--once", status=1)
    queue(ward, "personal", targets="zoe")
    queue(ward, "bold", notify_url=hook.url + "/mine")
    ward.rows("CREATE (:TardisSchedule {name: 'bad', cron: 'nightly'})", write=True)
    tardis("worker", "--once", "--notify-url", hook.url, status=1)
    assert sorted((each["event"], each["job"] or each["schedule"]) for each in hook.received) == [
        ("job_failed", "bold"),
        ("job_failed", "personal"),
        ("schedule_paused", "bad"),
    ]
    assert "zoe" in job(ward, "personal")["error"] and "zoe" not in json.dumps(hook.received)
    assert "no option 'notify_url'" in job(ward, "bold")["error"]


def test_a_notice_outlasts_a_receiver_that_is_down_and_a_crash(tardis, neo4j, hook, workers, tmp_path):
    queue(neo4j, "bad", nonstict=True)
    receivers = ["--notify-url", hook.url, "--notify-command", appending(tmp_path / "told")]
    hook.status = 503
    worker = workers(*receivers)
    eventually(lambda: worker.log().count("kept for another try: the webhook answered with status 503") >= 2)
    assert "1 notice waits" in tardis("jobs", "list").stdout
    hook.answering.clear()
    tries = len(hook.received)
    eventually(lambda: len(hook.received) > tries)
    queue(neo4j, "meanwhile", nonstict=True)
    eventually(lambda: "job meanwhile failed" in worker.log())
    worker.kill()
    worker.wait()
    hook.status, hook.received[:] = 200, hook.received[:1]
    hook.answering.set()
    tardis("worker", "--once", *receivers)
    assert [each["job"] for each in hook.received] == ["bad", "bad", "meanwhile"]
    assert hook.received[0] == hook.received[1]
    assert len((tmp_path / "told").read_text().splitlines()) == 2
    assert count(neo4j, "(:TardisNotice)") == 0 and SECRET not in worker.log()


@pytest.mark.parametrize(
    ("receiver", "reason"),
    [
        ("redirect", "status 302"),
        ("silence", "did not answer"),
        ("echo full >&2; exit 3", "status 3 (full)"),
        ("sleep 600; true", "did not end"),
    ],
)
def test_a_receiver_that_fails_keeps_its_notice(neo4j, hook, monkeypatch, receiver, reason):
    if receiver in ("silence", "sleep 600; true"):
        monkeypatch.setattr(notifier, "_PATIENCE_SECONDS", 0.3)
        hook.answering.clear()
    hook.status, log = 302, []
    beat(neo4j, "other", 0, notifies=True)
    neo4j.write(notices.post, "job_failed", {}, {})
    neo4j.rows("MATCH (n:TardisNotice) SET n.facts = 5, n.attempts = 'many', n.sent = 1", write=True)
    options = WorkerOptions(**{"notify_command": receiver} if " " in receiver else {"notify_url": hook.url})
    assert not notifier.Notifier(neo4j, options, log.append).send()
    assert reason in log[0] and len(notices.waiting(neo4j)) == 1


@pytest.mark.parametrize(
    "arguments",
    [["--notify-ids"], ["--notify-command", " "]]
    + [["--notify-url", url] for url in (f"file:///{SECRET}", SECRET, f"http://me:{SECRET}@127.0.0.1/")],
)
def test_a_bad_receiver_is_refused_before_connecting(tardis, arguments):
    said = tardis("worker", *arguments, status=2).stderr
    assert arguments[0] in said and SECRET not in said
