import os
import shutil

import pytest

CONTACTS = """source,target,time
ann,bo,2024-03-01
bo,cy,2024-03-03
cy,di,2024-03-06
ed,flo,2024-03-02
flo,gus,2024-03-04
flo,bo,2024-03-09
"""
PEOPLE = """id,ward,result,tested,price
ann,North,,,5
bo,North,positive,2024-03-02,7
cy,North,,,2
di,East,positive,2024-03-08,1
ed,West,,,3
flo,West,,,4
gus,West,positive,2024-03-05,6
hal,South,,,1
"""
STAYS = """patient,ward,admitted,discharged
ann,North,2024-03-01,2024-03-06
bo,North,2024-03-05,2024-03-09
bo,South,2024-03-09,2024-03-14
cy,South,2024-03-12,2024-03-20
di,South,2024-03-08,2024-03-11
ed,North,2024-03-02,2024-03-04
ed,East,2024-03-04,2024-03-16
flo,East,2024-03-10,2024-03-18
gus,West,2024-03-01,2024-03-02
"""
TESTS = """patient,date,result,strain
ann,2024-03-04,Detected,X
bo,2024-03-05,not detected,
cy,2024-03-16,Detected,X
di,2024-03-11,Detected,Y
ed,2024-03-12,not detected,
flo,2024-03-15,Detected,X
gus,2024-03-02,pending,
"""
CASES = ("--targets", "result=positive", "--deadline", "tested")

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def ward(tmp_path, monkeypatch):
    """The arguments that read a small outbreak, in a folder of its own."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "contacts.csv").write_text(CONTACTS)
    (tmp_path / "people.csv").write_text(PEOPLE)
    return "contacts.csv", "--nodes", "people.csv"


@pytest.fixture
def swabbed(tmp_path, monkeypatch):
    """The arguments that read stays and tests: ann gives X to cy through bo, di has Y, and ed cannot take X to flo."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stays.csv").write_text(STAYS)
    (tmp_path / "tests.csv").write_text(TESTS)
    return "stays.csv", "--visits", "--tests", "tests.csv", "--detectable", "2d.."


@pytest.fixture(scope="module")
def browser():
    """Playwright's event loop must not outlive the module, or it would be in the way of other tests."""
    absent = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        absent("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        absent("playwright is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_QUIET)


@pytest.fixture
def visit(browser):
    """Open a page. The test fails if the page ever logs, throws, opens a dialog or asks for anything."""
    tabs, trouble = [], []

    def open_page(path, **device):
        tab, address = browser.new_page(**device), path.resolve().as_uri()
        tabs.append(tab)
        tab.set_default_timeout(180_000)  # a busy machine must not fail a test
        tab.on("console", lambda message: trouble.append(message.text))
        tab.on("pageerror", trouble.append)
        tab.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        tab.on("request", lambda request: request.url == address or trouble.append(request.url))
        tab.goto(address)
        tab.wait_for_selector("body.ready")
        return tab

    open_page.trouble = trouble
    yield open_page
    for tab in tabs:
        tab.close()
    assert trouble == []
