"""Only huge courses are narrowed. Here small ones are, beside searches on the whole."""

import pytest

import tardis_graphdb as tg
from tardis_graphdb.reachability import narrowing, relation
from tests.cases import random_cases

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")


@pytest.mark.slow
def test_minima_agree_with_searches_on_the_whole(monkeypatch):
    parts = []
    monkeypatch.setattr(narrowing, "_LARGEST_SHARE", 0.9)
    monkeypatch.setattr(
        relation, "narrowed", lambda *given: parts.append(narrowing.narrowed(*given)) or parts[-1]
    )
    for index, case in enumerate(random_cases(250, most=20)):
        options = {
            name: value for name, value in case.options.items() if name not in ("candidates", "infectious")
        }
        options |= {
            "strict": True,
            "method": "exact",
            "sentinels": index % 3 == 0 and "deadline" not in options,
        }
        found = []
        for least in (0, float("inf")):
            monkeypatch.setattr(narrowing, "_LEAST_CONTACTS", least)
            result = tg.solve(case.graph, **options)
            found.append((result.size, result.optimal))
        assert found[0] == found[1], case
    assert sum(part is not None for part in parts) > 200
