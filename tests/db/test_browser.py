"""Neo4j Browser in a real browser, behind a proxy that lets nothing through."""

import re
import select
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil

from tardis_graphdb.db.browser import BrowserServer, Drawing

from ..jobs.conftest import meet
from ..plugin.conftest import server  # noqa: F401
from ..report.conftest import browser  # noqa: F401

BLOCKED = "document.addEventListener('securitypolicyviolation', event => blocked(event.blockedURI))"


@contextmanager
def serving(connection):
    with BrowserServer(connection.address, Drawing.of(connection)) as pages:
        threading.Thread(target=pages.serve_forever, args=(0.02,), daemon=True).start()
        yield pages
        pages.shutdown()


def knocks(proxy):
    """The first line of each request that has come."""
    found = []
    while select.select([proxy], [], [], 0)[0]:
        with proxy.accept()[0] as client:
            found += (
                client.recv(200).decode().splitlines()[:1] if select.select([client], [], [], 0)[0] else ["?"]
            )
    return found


def test_it_draws_the_chains_and_no_request_leaves_loopback(tardis, neo4j, server, browser):  # noqa: F811
    meet(neo4j, [("a", "b", 1), ("a", "b", 7), ("b", "c", 2), ("c", "a", 0), ("a", "c", 9), ("d", "e", 1)])
    tardis("solve", "--directed", "--since", 1, "--write", "--label", "Mine")
    query, password = Drawing.of(neo4j).query, server.settings()["NEO4J_PASSWORD"]
    hops = [row["hop"].relationships[0] for row in neo4j.rows(query) if row["hop"]]
    assert sorted((hop.start_node["id"], hop.end_node["id"], hop["time"]) for hop in hops) == [
        ("a", "b", 1),
        ("b", "c", 2),
        ("d", "e", 1),
    ]
    with serving(neo4j) as pages, socket.create_server(("127.0.0.1", 0)) as proxy:
        # Only the page's own two ports go direct. Anything else would knock at the proxy.
        direct = f"<-loopback>,127.0.0.1:{pages.server_port},{urlsplit(neo4j.address).netloc}"
        elsewhere = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        with browser.new_context(proxy={"server": elsewhere, "bypass": direct}) as context:
            context.set_default_timeout(180_000)
            blocked, answered = [], []
            context.expose_function("blocked", lambda url: blocked.append(url))
            context.add_init_script(BLOCKED)
            context.on("response", lambda response: answered.append(urlsplit(response.url).port))
            tab = context.new_page()
            tab.goto(pages.address)
            tab.get_by_test_id("password").fill(password)
            tab.get_by_test_id("connect").click()
            tab.get_by_text("You are connected").wait_for()
            tab.locator("#monaco-main-editor").click()
            tab.keyboard.insert_text(query)
            tab.get_by_test_id("editor-Run").click()
            tab.locator("g.relationship").nth(2).wait_for(state="attached")
            captions = sorted(text.strip() for text in tab.locator("g.node").all_text_contents())
            assert (captions, tab.locator("g.relationship").count()) == (list("abcde"), 3)
            assert (
                tab.evaluate("url => fetch(url).then(() => 'sent', () => 'refused')", elsewhere) == "refused"
            )
            assert password not in tab.evaluate("JSON.stringify([localStorage, sessionStorage])")
            # Chromium itself asks its autofill service about any form. That is no request of the page's.
            assert [line for line in knocks(proxy) if "content-autofill.googleapis.com" not in line] == []
    assert set(answered) == {pages.server_port}
    assert {urlsplit(url).hostname for url in blocked} - {"127.0.0.1", None}, "stock Browser does try"


def test_the_command_serves_on_loopback_and_opens_the_page(neo4j, server, tmp_path, monkeypatch):  # noqa: F811
    opener = tmp_path / "open.py"
    opener.write_text(
        "import sys, urllib.request as web\n"
        "print('opened', web.build_opener(web.ProxyHandler({})).open(sys.argv[1]).read()[:80], flush=True)"
    )
    monkeypatch.setenv("BROWSER", f"{sys.executable} {opener} %s")
    monkeypatch.setenv("TARDIS_HOME", str(server.home))
    command = [sys.executable, "-m", "tardis_graphdb", "db", "browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = ""
            while "opened" not in printed and (line := process.stdout.readline()):
                printed += line
            listening = {
                each.laddr.ip for each in psutil.Process(process.pid).net_connections() if not each.raddr
            }
        finally:
            process.kill()
    assert listening == {"127.0.0.1"} and re.search("opened .*<title>Neo4j Browser", printed)
    assert Drawing.of(neo4j).query in printed and server.settings()["NEO4J_PASSWORD"] not in printed
