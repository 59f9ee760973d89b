"""Reports from Neo4j, and of the runs that are stored there."""

from pathlib import Path

import pytest

import tardis_graphdb as tg

from .conftest import CASES
from .pages import Page

PAGE = Path("report.html")
QUESTION = (*CASES, "--directed", "--candidates", "ann,ed")


@pytest.fixture
def written(neo4j, tardis, ward):
    """The page of a run that has just been written."""
    tardis("import", *ward)
    tardis("report", *QUESTION, "--write", "--label", "Ward")
    return Page(PAGE)


def test_a_run_is_found_by_label_number_or_id(written, neo4j, tardis):
    assert written.table["ann"]["ward"] == "North"
    [run] = neo4j.rows("MATCH (r:TardisRun) RETURN r.id AS id")
    tardis("solve", "--budget", 1, "--write", "--label", "Ward")
    for which in ([run["id"]], [1, "--label", "Ward"]):
        assert tardis("report", "--run", *which, "--json")["changed"] is False
        page = Page(PAGE)
        assert (page.headline, page.table, page.data) == (written.headline, written.table, written.data)
        assert page["command"] == written["command"] and f"number 1 under Ward (id {run['id']})" in page.text
    tardis("report", "--run", "Ward", "--window", "5d", "--pseudonyms")
    page = Page(PAGE)
    assert page["status"] == "Proven best" and "windows" in page.figures
    assert "Ward" not in page.own and "North" not in page.own

    assert "'Ward'" in tardis("report", "--run", "Other", status=2).stderr
    assert (
        "--latency does not go with --run"
        in tardis("report", "--run", "Ward", "--latency", 1, status=2).stderr
    )


def test_changed_data_is_said_and_voids_the_proof(written, neo4j, tardis):
    for change, said in [
        (
            "MATCH ({id: 'cy'})-[c]->() SET c.time = date('2024-03-07')",
            "some contact, time or property is not",
        ),
        ("MATCH (n {id: 'cy'}) DETACH DELETE n", "Distinct contacts: 6 then, 4 now."),
    ]:
        neo4j.rows(change, write=True)
        assert said in tardis("report", "--run", "Ward").stderr
        page = Page(PAGE)
        assert said in page["changed"] and "has changed" in page["changed"]
        assert page["status"] == "Out of date" and "proven" not in page.text.lower()
        assert "Essential" not in page.table["ann"]
    assert page.headline == "On today's data, the stored run's 2 sources could have reached 2 of the 3 cases."


def test_a_run_keeps_its_window_and_tells_of_lost_members(neo4j, tardis, ward):
    with tg.connect() as database:
        database.load(tg.TemporalGraph.from_contacts([(1, 2, 5), (2, 3, 6)]))
        graph = database.pull(directed=True)
        database.write(tg.solve(graph, last=5))
        pulled = Page.of(tg.solve(graph), Path())
        assert pulled["command"] == "tardis report --directed -o report.html"
        assert "id" not in pulled.table["1"]
        database.write(tg.solve(graph, deadline={3: 9}), "Mapped")
    neo4j.rows("MATCH (a {id: 3}), (b {id: 1}) CREATE (a)-[:CONTACT {time: 50}]->(b)", write=True)
    assert tardis("report", "--run", "TaRDiS", "--json")["changed"] is False
    assert Page(PAGE).chain("3") == (["1", "2", "3"], ["time 5", "time 6"])
    assert "mapping in Python" in tardis("report", "--run", "Mapped", status=2).stderr

    neo4j.rows("MATCH (n {id: 1}) DETACH DELETE n", write=True)
    assert tardis("report", "--run", "TaRDiS", "--json")["members"] == []
    assert "Of the 1 that it chose, 1 is no longer there." in Page(PAGE)["changed"]


def test_a_run_with_tests_and_strains(neo4j, tardis, swabbed):
    model = ("--node-label", "DairyCow", "--relationship", "STAYED")
    tardis("import", *swabbed[:4], *model)
    tardis("report", *model, "--tests", ":Test", *swabbed[4:], "--write")
    fresh = Page(PAGE)
    assert "7 cows in the data" in fresh.text and "--tests :Test" in fresh["command"]
    assert tardis("report", "--run", "TaRDiS", "--json")["introductions"][1] == {"id": "di", "strain": "Y"}
    page = Page(PAGE)
    assert (page.data, page.members) == (fresh.data, fresh.members)
    assert all(page[part] == fresh[part] for part in ("status", "why", "stages", "assumptions", "command"))
    tardis("report", "--run", "TaRDiS", "--over", "detectable=2d..,9d..")
    assert Page(PAGE).figures["vary"]["data"][0]["y"][0] == 3 and Page(PAGE)["status"] == "Proven minimum"

    neo4j.rows("MATCH (t:Test {strain: 'Y'}) SET t.strain = 'Z'", write=True)
    assert tardis("report", "--run", "TaRDiS", "--json")["changed"] is True
    page = Page(PAGE)
    assert "1 is no longer there with that strain" in page["changed"] and "proven" not in page.text.lower()
    assert "Not reached: di (strain Z)." in page.text and page.pins("Positive test") >= {("di", "2024-03-11")}


def test_a_run_whose_tests_came_from_a_file_asks_for_it(neo4j, tardis, swabbed):
    tardis("import", *swabbed[:2])
    tardis("solve", *swabbed[2:], "--write")
    assert "Give it again: --tests FILE" in tardis("report", "--run", "TaRDiS", status=2).stderr
    assert tardis("report", "--run", "TaRDiS", *swabbed[2:4], "--json")["changed"] is False
    assert Page(PAGE)["size"] == "3" and "1 pending" in Page(PAGE)["warnings"]
