"""Outside data sets, from the file to Cypher."""

import pytest

from .reading import labelled, one

SOCIOPATTERNS = ("--source", 2, "--target", 3, "--time", 1)


@pytest.mark.parametrize(
    ("file", "columns", "rule", "size"),
    [
        ("hospital_lyon_contacts.dat.gz", SOCIOPATTERNS, (), 1),
        ("science_gallery.tsv.gz", SOCIOPATTERNS, (), 505),
        (
            "transfers.csv.gz",
            ("--source", "source", "--target", "destination", "--time", "t"),
            ("--directed",),
            6818,
        ),
    ],
    ids=["hospital", "gallery", "cattle"],
)
def test_import_solve_and_write_give_the_members_of_the_file(data, db, tardis, file, columns, rule, size):
    expected = tardis("solve", data / file, *columns, *rule, "--json")
    tardis("import", data / file, *columns)
    assert tardis("solve", *rule, "--write", "--json") == expected
    assert one(db, "MATCH (n:TaRDiS) RETURN count(n)") == size
    assert labelled(db) == expected["members"]
    assert one(db, "MATCH (n:Person) RETURN count(n.tardis_source)") == expected["nodes"] - size
