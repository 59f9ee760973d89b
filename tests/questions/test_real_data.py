"""Outside data sets with known answers."""

import csv
import json

import pytest

import tardis_graphdb as tg

DOMINATION = {
    "petersen_graph": 3,
    "hypercube_graph_7": 16,
    "grid_2d_graph_10_10": 24,
    "bremen_subgraph_50": 17,
    "bremen_subgraph_150": 42,
    "bremen_subgraph_300": 84,
    "exact_001": 1920,
    "exact_017": 428,
    "exact_052": 437,
}


@pytest.mark.slow
def test_expected_answers(data, tardis, subtests):
    cases = json.loads((data / "expected.json").read_text())
    assert cases
    for case in cases:
        with subtests.test(f"{case['file']} {case['options']}"):
            arguments = [data / case["file"], *case["columns"].split(), *case["options"].split(), "--json"]
            found = tardis("solve", *arguments, *["--roles"] * ("essential" in case["expect"]))
            assert found["optimal"] and not found.get("undecided")
            found["essential"] = len(found.get("essential", ()))
            if "reachable_pairs" in case["expect"]:
                sizes = tardis("reach", *arguments)
                found["reachable_pairs"] = sum(row["reach"] for row in sizes)
                assert found["reachable_pairs"] == sum(row["reached_by"] for row in sizes)
            assert {key: found[key] for key in case["expect"]} == case["expect"]


def test_contact_chains_of_every_holding(data):
    graph = tg.read(data / "transfers.csv.gz", source="source", target="destination", time="t", directed=True)
    sizes = tg.reach_sizes(graph, strict=False, since="2005-08-02", until="2005-10-31")
    with (data / "transfers_chains.csv").open() as file:
        expected = {row["root"]: row for row in csv.DictReader(file)}
    assert sizes == {root: int(row["outgoing_chain"]) + 1 for root, row in expected.items()}
    assert sizes.reached_by == {root: int(row["ingoing_chain"]) + 1 for root, row in expected.items()}


@pytest.mark.slow
@pytest.mark.parametrize("name", DOMINATION)
def test_dominating_sets(data, name):
    result = tg.solve(tg.read(data / "dominating-set" / f"{name}.gr"))
    assert (result.size, result.optimal) == (DOMINATION[name], True)


def test_a_hard_cover_at_the_time_limit_is_valid_and_bounded(data):
    graph = tg.read(data / "dominating-set" / "exact_052.gr")
    result = tg.solve(graph, time_limit=0.2)
    assert not result.optimal and result.lower_bound <= 437 <= result.size
    assert tg.is_tardis(graph, result.members)
