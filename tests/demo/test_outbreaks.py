"""Simulated outbreaks, where the truth is known, and the demo."""

import shlex
from pathlib import Path

import tardis_graphdb as tg
from tardis_graphdb.demo.outbreak import INFECTIOUS, LATENCY, simulate
from tests.cases import SCALE


def test_the_minimum_never_exceeds_the_true_number_of_introductions():
    equal = 0
    for seed in range(200 * SCALE):
        outbreak = simulate(seed, introductions=1 + seed % 5)
        graph = outbreak.graph()
        deadline = {case: outbreak.people[case]["tested"] for case in outbreak.cases}
        question = {
            "targets": outbreak.cases,
            "deadline": deadline,
            "latency": LATENCY,
            "infectious": INFECTIOUS,
        }
        result = tg.solve(graph, **question)
        assert tg.is_tardis(graph, outbreak.introductions, **question)
        assert result.optimal and result.size <= len(outbreak.introductions)
        equal += result.size == len(outbreak.introductions)
    assert equal


def test_the_demo_uses_the_local_server_and_its_own_advice_works(tardis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TARDIS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NEO4J_URI", "nonsense://127.0.0.1:1")
    try:
        printed = tardis("demo").stdout
        assert "No. 3 introductions can reach all 11 targets in time. Proven" in printed
        assert "3" in Path(printed.split("Open the report:")[1].strip()).read_text()
        monkeypatch.delenv("NEO4J_URI")
        advice = shlex.split(printed.split("Ask it yourself:")[1].splitlines()[0])[1:]
        rows = tardis("query", "demo_cases", "--json")
        assert (
            [row["source"] for row in rows]
            == tardis(*advice, "--json")["members"]
            == tardis("demo", "--json")["members"]
        )
        assert sorted(case for row in rows for case in row["explains"]) == sorted(simulate(20).cases)
    finally:
        tardis("db", "stop")
