"""The estimate as a user meets it. ``tests/inference`` compares its probabilities with exact ones."""

import csv
import random
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import tardis_graphdb as tg
from tardis_graphdb.inference import chains
from tardis_graphdb.options.inference import InferenceOptions
from tardis_graphdb.runtime import progress
from tests.outbreaks import random_outbreaks

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")]

# From a to c the way is through b, or through d. The rest met nobody.
ROWS = [("a", "b", 5), ("b", "c", 8), ("a", "d", 5), ("d", "c", 8)]
OTHERS = [f"z{i:02}" for i in range(30)]
GRAPH = tg.TemporalGraph.from_contacts(ROWS, OTHERS)
TESTS = [("a", 6, "positive"), ("c", 12, "positive")]
WINDOWS = {"latency": 1, "infectious": 6, "detectable": "2..10", "expected_introductions": 1}


def infer(graph=GRAPH, tests=TESTS, **options):
    return tg.infer(graph, tests=tests, **{"threads": 1} | WINDOWS | options)


def people(result):
    return {one.id: one for one in result.individuals}


@pytest.fixture(scope="module")
def plain():
    return infer()


def test_the_hidden_link_is_named(plain):
    found = people(plain)
    assert plain.converged and plain.minimum == 1 == plain.introductions.low
    assert sorted(plain.swab[:2]) == ["b", "d"]
    assert found["b"].infected == pytest.approx(found["d"].infected, abs=0.06)
    assert found["b"].infected > 10 * found["z00"].infected > 0
    assert (found["b"].infector, found["b"].likely_at) == ("a", 5)
    assert found["a"].introduction > 0.99 and found["a"].infector is None
    assert found["c"].infector in ("b", "d") and found["c"].introduction < 0.2
    assert found["z00"].likely_at is None


@pytest.mark.parametrize(
    "change",
    [
        {"graph": replace(GRAPH, contact_properties={"min": np.array([60, 60, 1, 1])}), "weight": "min"},
        {"graph": replace(GRAPH, contact_properties={"min": np.array([9, 9, 1, 1])}), "where": "min>5"},
        {"graph": tg.TemporalGraph.from_contacts([*ROWS[:3], ("c", "d", 8)], OTHERS, directed=True)},
        {"tests": [*TESTS, ("d", 9, "negative")], "sensitivity": "99%"},
        {"tests": [*TESTS, ("d", 9, "negative"), ("d", 10, "negative")]},
        {"onset": {"b": 7}, "incubation": "1..3", "tests": [*TESTS, ("d", 9, "negative")]},
        {"exclude": "d"},
    ],
    ids=["weight", "where", "directed", "a sure negative", "two negatives", "onset", "exclude"],
)
def test_evidence_picks_one_way(change):
    infectors = dict(people(infer(**change))["c"].infectors)
    assert infectors["b"] > max(0.6, 5 * infectors.get("d", 0))


@pytest.mark.parametrize(
    "change",
    [
        {"tests": [("a", 6, "positive", "X"), ("c", 12, "positive", "Y")]},
        {"distances": [("a", "c", 9)], "max_distance": 3},
        {"infectious": 1},
        {"until": 7},
    ],
    ids=["strains", "distances", "infectious", "window"],
)
def test_what_parts_the_cases_makes_two_introductions(change):
    result = infer(**change)
    assert result.introductions.low == 2 == result.minimum
    assert not any(node == "a" for node, _ in people(result)["c"].infectors)


def test_who_may_be_an_introduction():
    assert people(infer(known="c"))["c"].introduction == 1
    assert people(infer(candidates="a"))["c"].introduction < 0.01
    forced = infer(candidates="a", infectious=1)
    assert forced.minimum is None and "no proven minimum" in forced.summary()
    assert any("takes others as introductions too" in warning for warning in forced.warnings)


def test_the_guesses_move_the_estimate(plain):
    assert infer(expected_introductions=8).introductions.median > plain.introductions.median + 1
    sure = {"sensitivity": 1, "test_delay": "2..4"}
    assert (
        people(infer(found=0.95, **sure))["b"].infected < people(infer(found=0.2, **sure))["b"].infected / 1.5
    )
    assert people(infer(tests=[("z00", 12, "+")], found=1, test_delay="3..3"))["z00"].likely_at == 9


def test_an_infection_too_old_to_swab_is_marked():
    result = infer(tests=[*TESTS, ("z00", 30, "negative")], found=0.2)
    assert people(result)["b"].detectable_now < 0.05 and "b" in result.swab
    assert "that a swab shows it now" in result.summary()


def test_stays_count_by_their_overlap():
    def at(day, hour):
        return datetime(2024, 3, day, hour)

    stays = [
        ("a", "X", at(5, 0), at(5, 23)),
        ("b", "X", at(5, 1), at(5, 22)),
        ("d", "X", at(5, 22), at(5, 23)),
    ]
    result = infer(
        tg.TemporalGraph.from_contacts(stays, OTHERS, visits=True),
        [("a", date(2024, 3, 6), "positive")],
        **{"latency": "1d", "infectious": "6d", "detectable": "2d..10d"},
    )
    found = people(result)
    assert found["b"].infected > 3 * found["d"].infected and found["b"].likely_at == at(5, 0)
    assert "00:00" not in result.summary() + result._repr_html_()


def test_groups_alone_and_a_line_list():
    """There are no contacts and no tests. Everybody has a date, so everybody is a case, as in ``solve``."""
    start = date(2024, 3, 1)
    nodes = {
        f"{home}{i}": {"home": home, "ill": start + timedelta(5 * i + shift)}
        for shift, home in enumerate("pqr")
        for i in range(3)
    }
    graph = tg.TemporalGraph.from_contacts([], nodes)
    options = {"groups": "home", "latency": "3d", "infectious": "4d", "expected_introductions": 2}
    for dates in (
        {"onset": "ill", "incubation": "2d..3d"},
        {"deadline": "ill", "test_delay": "2d..3d", "found": 1},
    ):
        result = tg.infer(graph, **options | dates)
        assert all(one.case for one in result.individuals) and result.minimum == 3
        assert [people(result)[f"q{i}"].infector for i in range(3)] == [None, "q0", "q1"]


def test_the_seed_alone_decides(plain):
    assert infer(threads=3).to_json() == plain.to_json() != infer(seed=1).to_json()


def test_row_order_changes_nothing():
    rng = random.Random(0)
    rows = [(*row, rng.random()) for row in ROWS for _ in range(9)]
    answers = []
    for _ in range(2):
        rng.shuffle(rows)
        graph = tg.TemporalGraph.from_contacts([row[:3] for row in rows], OTHERS)
        graph = replace(graph, contact_properties={"min": np.array([row[3] for row in rows])})
        answers.append(infer(graph, rng.sample(TESTS, 2), weight="min").to_json())
    assert answers[0] == answers[1]


def test_a_cluster_gives_the_same_answer(plain):
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster, Client(cluster) as client:
        assert infer(scheduler=client).to_json() == plain.to_json()


def test_progress_is_shown(monkeypatch):
    done = {}

    @contextmanager
    def display(description, total):
        amounts = []
        yield amounts.append
        done[description] = (sum(amounts), total)

    monkeypatch.setattr(progress, "_display", display)
    infer()
    assert all(done[phase][0] == done[phase][1] > 0 for phase in ("Warming up", "Sampling"))


def test_out_of_time():
    result = infer(time_limit=1e-6)
    assert not result.converged and result.sweeps == 1 and len(result.individuals) == len(GRAPH)
    assert any("Time ran out" in warning and "time_limit" in warning for warning in result.warnings)
    assert result.summary().startswith("The chains have not converged")


def _crowd(typed):
    """Two cases with different strains both met m, who then met a crowd of cases."""
    crowd = [f"c{i:02}" for i in range(30)]
    rows = [("x", "m", 5), ("y", "m", 5), *(("m", node, 8) for node in crowd)]
    tests = [("x", 6, "+", "X"), ("y", 6, "+", "Y"), ("m", 9, "+"), *((node, 12, "+") for node in crowd)]
    tests += [(node, 10, "-", "Z") for node in crowd] + [("z00", 6, "+", "Z")] if typed else []
    return {"graph": tg.TemporalGraph.from_contacts(rows, map(str, range(300))), "tests": tests}


def test_a_whole_branch_changes_its_strain():
    result = infer(**_crowd(typed=False))
    assert result.converged
    assert dict(people(result)["m"].infectors) == pytest.approx({"x": 0.5, "y": 0.5}, abs=0.1)


def test_chains_that_disagree_are_reported(monkeypatch):
    """Tests for a third strain pin the crowd, so each chain keeps to the strain that it gave them first."""
    monkeypatch.setattr(chains, "_MOST", 192)
    result = infer(**_crowd(typed=True))
    assert not result.converged and not result.to_json()["converged"]
    assert any("chains disagree" in warning and "about 'm'" in warning for warning in result.warnings)
    assert result.summary().startswith("The chains have not converged") and " agree" not in result.summary()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"tests": None, "detectable": None}, "who the cases are"),
        ({"tests": None, "detectable": None, "deadline": {"a": 6}}, "who the cases are"),
        ({"tests": [("a", 6, "negative")]}, "There is no case"),
        ({"found": 60}, "found.*share from 0 to 1"),
        ({"sensitivity": 0}, "sensitivity.*above zero"),
        ({"expected_introductions": float("nan")}, "above zero"),
        ({"seed": -1}, "seed"),
        ({"test_delay": "20..30"}, "outside detectable"),
        ({"test_delay": "6..2"}, "ends before it starts"),
        ({"latency": 0, "infectious": 0}, "nobody could pass anything on"),
        ({"weight": "minutes"}, "minutes"),
        (
            {"weight": "m", "graph": replace(GRAPH, contact_properties={"m": [1, -2, None, "x"]})},
            "3 contacts",
        ),
        ({"tests": [("a", 900_000, "positive")]}, "length of a day is not known.*time_unit"),
        ({"time_unit": "h"}, "not a multiple.*steps of a day"),
    ],
)
def test_bad_input_is_named(options, said):
    with pytest.raises(tg.InputError, match=said):
        infer(**options)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"tests": [("a", 6, "+", "X"), ("a", 9, "+", "Y")]}, "only the first strain counts for 1 case"),
        ({"targets": "a"}, "narrows only the proven minimum.*'c'"),
        ({"negatives_needed": 2}, "applies only to the proven minimum"),
        ({"latency": None, "nonstrict": True}, "applies only to the proven minimum"),
        ({"since": 7, "cases_in_window": True}, "knows nothing of 1 case from before the window"),
    ],
)
def test_what_only_the_minimum_obeys_is_said(options, said):
    with pytest.warns(tg.TardisWarning, match=said):
        infer(time_limit=0.01, **options)


def test_every_default_is_stated():
    said = " ".join(tg.infer(GRAPH, tests=TESTS).assumptions)
    names = ("resolution", "latency", "infectious", "detectable", *InferenceOptions.options())
    assert [name for name in names if name not in said] == []
    given = infer(resolution=1, sensitivity=0.8, found=0.5, test_delay="2..6").assumptions
    assert ["weight" in line for line in given if "default" in line] == [True]


def test_the_command(tardis, tmp_path):
    (contacts := tmp_path / "contacts.csv").write_text(
        "source,target,time,minutes\n" + "".join(f"{u},{v},2024-03-0{t}T10:00,30\n" for u, v, t in ROWS)
    )
    (tests := tmp_path / "tests.csv").write_text("id,date,result\na,2024-03-06,Detected\nc,2024-03-12,POS\n")
    options = {"latency": "1d", "infectious": "6d", "detectable": "2d..10d", "weight": "minutes", "seed": 4}
    command = ["infer", contacts, "--tests", tests, *(f"--{name}={value}" for name, value in options.items())]
    answer = tardis(*command, "--json")
    assert answer["introductions"].keys() == {"median", "low", "high"} and answer["converged"] is True
    keys = ("id", "introduction", "infected", "infector", "infector_probability")
    assert [[one[key] for key in keys] for one in answer["individuals"]] == [
        [getattr(one, key) for key in keys]
        for one in tg.infer(tg.read(contacts), tests=tests, **options).individuals
    ]
    printed = tardis(*command, "-o", tmp_path / "out.csv").stdout
    assert printed.startswith("Probably") and "Proven: at least 1" in printed and "culprit" not in printed
    saved = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert {row["id"] for row in saved if row["swab_rank"]} == {"b", "d"} == set(answer["swab"])


def test_random_mixes_of_options(monkeypatch):
    """The figures fit together, and no infector or introduction goes against the contacts or the options."""
    monkeypatch.setattr(chains, "_WARM_UP", 16)
    monkeypatch.setattr(chains, "_MOST", 16)
    answered = 0
    for outbreak in random_outbreaks(250):
        options = outbreak.options
        if not outbreak.cases or options.get("infectious", 1) + options.get("latency", 0) == 0:
            continue
        result, answered = tg.infer(outbreak.graph, threads=1, sensitivity=1, **options), answered + 1
        found, met = people(result), {arc[:2] for arc in outbreak.arcs}
        assert found.keys() == outbreak.present, outbreak
        assert all(found[node].case for node, _ in outbreak.cases), outbreak
        assert 1 <= result.introductions.low <= result.introductions.median <= result.introductions.high
        assert sum(result.distribution.values()) == pytest.approx(1, abs=1e-3)
        for one in found.values():
            listed = one.introduction + sum(chance for _, chance in one.infectors)
            assert one.infected - 0.05 * len(found) <= listed <= one.infected + 1e-3, outbreak
            assert not one.case or one.infected == pytest.approx(1, abs=1e-3), outbreak
            assert all((node, one.id) in met for node, _ in one.infectors), outbreak
            assert one.likely_at is None or one.likely_from <= one.likely_at <= one.likely_until
            assert not (one.case and one.id in result.swab)
        if result.minimum is not None:
            assert result.minimum == tg.solve(outbreak.graph, **options).size, outbreak
        if result.minimum is not None and not result.warnings and "earliest" not in options:
            assert result.introductions.low >= result.minimum, outbreak
    assert answered > 150
