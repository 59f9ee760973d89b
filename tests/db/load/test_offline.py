from dataclasses import replace
from datetime import UTC, date, datetime

import tardis_graphdb as tg
from tardis_graphdb.db.load import offline
from tests.db.reading import contents


def test_the_offline_importer_writes_what_an_ordinary_import_would(db, private_server, monkeypatch):
    early, late = datetime(1861, 2, 3, 4, 5, 6, 7, UTC), datetime(2024, 3, 1, tzinfo=UTC)
    odd = ' "a\\", b;\\'
    nodes = {odd: {"onset": date(2024, 3, 1), "ward name": "病棟"}, "z": {"weight": 1e-7, "sick": True}}
    graph = tg.TemporalGraph.from_contacts(
        [(odd, "007", early, late), ("007", "007", late, None)], nodes, visits=True
    )
    graph = replace(graph, contact_properties={"bed": [2**62, None]})
    db.load(graph)

    server = private_server()
    monkeypatch.delenv("NEO4J_URI")
    monkeypatch.setenv("TARDIS_HOME", str(server.home))
    monkeypatch.setattr(offline, "LEAST_CONTACTS", 1)
    empty = server.process().pid
    with tg.connect() as local:
        assert local.load(graph).contacts_created == 2
        filled = server.process().pid
        assert contents(local) == contents(db)
        assert local.load(graph).contacts_created == 0
        assert local.load(graph, node_label="Other").contacts_created == 2
    assert empty != filled == server.process().pid
