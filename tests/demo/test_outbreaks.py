"""Simulated outbreaks, where the truth is known, and the demo."""

import shlex
from pathlib import Path

import pytest

import tardis_graphdb as tg
from tardis_graphdb.cli.demo import SEED
from tardis_graphdb.demo.outbreak import WINDOWS, simulate
from tests.cases import SCALE
from tests.report.pages import Page


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")
def test_the_minimum_never_exceeds_the_true_number_of_introductions():
    sizes = []
    for seed in range(40 * SCALE):
        outbreak = simulate(seed, introductions=1 + seed % 5)
        graph, question = outbreak.graph(), {"tests": outbreak.tests, **WINDOWS}
        traced = sorted(set(map(outbreak.introduction_of, outbreak.cases)))
        result = tg.solve(graph, **question)
        assert result.optimal and result.size <= len(traced), seed
        assert not traced or tg.is_tardis(graph, traced, **question), seed
        sizes.append(result.size)
    assert max(sizes) > 1


@pytest.mark.slow
def test_the_demo_uses_the_local_server_and_its_own_advice_works(tardis, tmp_path, monkeypatch):
    outbreak = simulate(SEED)
    expected = tg.solve(outbreak.graph(), tests=outbreak.tests, **WINDOWS)
    claim = f"{expected.size} introductions can reach all {len(outbreak.cases)} cases. Proven"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TARDIS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NEO4J_URI", "nonsense://127.0.0.1:1")
    try:
        printed = tardis("demo").stdout
        page = Page(Path(printed.split("Open the report:")[1].splitlines()[0].strip()))
        assert f"No. {claim}" in printed and page["size"] == str(expected.size)
        assert sorted(page.table) == expected.members and page["estimate"] in printed
        assert {name for name, _ in page.pins("Positive test")} == set(outbreak.cases)
        assert {"epidemic_curve", "vary"} < page.figures.keys() and "warnings" not in page.body
        ending = printed.split("The simulation really had ")[1]
        assert ending.startswith(f"5 introductions: {', '.join(outbreak.introductions)}.")
        assert f"at least {expected.size}, which is {5 - expected.size} below the truth" in ending

        monkeypatch.delenv("NEO4J_URI")
        advice = shlex.split(printed.split("Ask it yourself:")[1].splitlines()[0])[1:]
        rows, again = tardis("query", "demo_cases", "--json"), tardis("demo", "--json")
        assert [row["source"] for row in rows] == tardis(*advice, "--json")["members"] == expected.members
        assert sorted(case for row in rows for case in row["explains"]) == outbreak.cases
        repeated = tardis(*shlex.split(page["command"])[1:], "--json")
        assert again["members"] == repeated["members"] == expected.members and len(repeated["vary"]) == 8
        assert again["truth"]["named"] == sorted({*expected.members} & {*outbreak.introductions})
        stored = tardis(
            "query", "MATCH (t:DemoTest|Test) RETURN labels(t) AS labels, count(t) AS n", "--json"
        )
        assert stored == [{"labels": ["DemoTest"], "n": len(outbreak.tests)}]
    finally:
        tardis("db", "stop")
