"""NetworkX graphs go both ways without loss."""

from dataclasses import replace
from datetime import datetime

import networkx as nx
import numpy as np
import pytest

from tardis_graphdb import InputError, TemporalGraph
from tests.files.rows import rows


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_network_comes_back_as_it_was(kind):
    network = kind(name="ward")
    network.add_nodes_from([("z", {"age": 3, "note": None}), ((0, 1), {7: "seven"})])
    network.add_edge("a", 1, time=[1, 5], minutes=10)
    network.add_edge(1, "b", **({"key": "first"} if network.is_multigraph() else {}), time=2)
    network.add_edge("b", "z", time=[])
    graph = TemporalGraph.from_networkx(network)
    assert (graph.ids, graph.directed) == ([(0, 1), 1, "a", "b", "z"], network.is_directed())
    assert sorted(zip([row[2] for row in rows(graph)], graph.contact_properties["minutes"], strict=True)) == [
        (1, 10),
        (2, None),
        (5, 10),
    ]
    assert graph.node_properties["age"] == [None, None, None, None, 3]
    back = TemporalGraph.to_networkx(graph)
    assert type(back) is kind
    assert nx.utils.graphs_equal(back, network)


def test_later_changes_to_either_network_do_not_reach_the_graph():
    network = nx.Graph([("a", "b", {"at": [1], "until": [2]})])
    graph = TemporalGraph.from_networkx(network, "at", "until")
    network["a"]["b"]["at"].append(9)
    TemporalGraph.to_networkx(graph)["a"]["b"]["time"].append(9)
    assert list(TemporalGraph.to_networkx(graph).edges(data=True)) == [("a", "b", {"time": [1], "end": [2]})]


@pytest.mark.parametrize("options", [{"directed": True}, {"visits": True}])
def test_a_graph_comes_back_as_it_was(options):
    noon = datetime(2024, 7, 1, 12)
    contacts = [
        ("a", "a", noon, None),
        ("a", "b", noon, noon),
        ("a", "b", noon, noon),
        ("b", "a", noon, None),
    ]
    graph = TemporalGraph.from_contacts(contacts, {"z": {"age": 3}}, timezone="Europe/Paris", **options)
    graph = replace(
        graph, contact_properties={"key": np.arange(4)}, node_labels={"Case": np.array([True, False, True])}
    )
    back = TemporalGraph.from_networkx(TemporalGraph.to_networkx(graph))
    assert (back.ids, back.places, back.axis, back.directed) == (
        graph.ids,
        graph.places,
        graph.axis,
        graph.directed,
    )
    assert (rows(back), back.contact_properties) == (contacts, {"key": [0, 1, 2, 3]})
    assert (back.node_properties["age"], back.node_labels["Case"].tolist()) == (
        [None, None, 3],
        [True, False, True],
    )


def test_a_graph_with_fewer_rows_does_not_give_back_the_original():
    graph = TemporalGraph.from_networkx(nx.Graph([("a", "b", {"time": [1, 2]})]))
    fewer = replace(graph, source=graph.source[:1], target=graph.target[:1], start=graph.start[:1])
    assert list(TemporalGraph.to_networkx(fewer).edges(data="time")) == [("a", "b", 1)]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({"times": 1}, {}, r"missing on 1 edge: \('a', 'b'\). Did you mean 'times'"),
        ({"time": 1}, {"end": "stop"}, "No edge has the attribute 'stop'"),
        ({"time": [1, 2], "end": 3}, {"end": "end"}, "do not pair up"),
        ({"time": "soon"}, {}, "not a time"),
    ],
)
def test_edges_without_usable_times(values, options, message):
    with pytest.raises(InputError, match=message):
        TemporalGraph.from_networkx(nx.Graph([("a", "b", values)]), **options)


def test_no_attribute_is_overwritten():
    graph = TemporalGraph.from_networkx(nx.Graph([("a", "b", {"at": 1, "time": "long"})]), "at")
    with pytest.raises(InputError, match="'time' would hold two things"):
        TemporalGraph.to_networkx(graph)
