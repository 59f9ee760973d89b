"""The compiled reader of whole numbers, against the reader of text."""

import random

import pytest

from tardis_graphdb.errors import InputError
from tardis_graphdb.files.formats import delimited, integers
from tests.cases import SCALE
from tests.files.rows import rows

ODD = [
    "007",
    "0",
    "-3",
    "+4",
    " 5",
    "",
    "NA",
    '"6"',
    '"a,\n7"',
    "1.500",
    "x",
    "Total",
    "# 1",
    "9" * 19,
    "16777216",
]


def outcome(load, text, **options):
    try:
        graph = load(text, **options)
    except InputError as error:
        return str(error)
    properties = {name: list(cells) for name, cells in graph.contact_properties.items()}
    return rows(graph), graph.ids, properties, graph.warnings, graph.accounts


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")
def test_a_long_file_is_read_as_a_short_one_is(load, small_batches, monkeypatch):
    scan, used = integers.integer_frame, []

    def watched(*arguments):
        used.append((frame := scan(*arguments)) is not None)
        return frame

    monkeypatch.setattr(integers, "integer_frame", watched)
    for seed in range(60 * SCALE):
        rng = random.Random(seed)
        names = rng.sample(["source", "target", "time", "minutes", "note"], rng.randint(4, 5))
        names += [name for name in ("source", "target", "time") if name not in names]
        words = rng.random() < 0.3
        cells = [
            ["a" if words and n == "note" else str(rng.randint(1, 999)) for n in names] for _ in range(150)
        ]
        for _ in range(rng.randint(0, 2)):
            rng.choice(cells)[rng.randrange(len(names))] = rng.choice(ODD)
        if rng.random() < 0.3:
            cells.insert(rng.randrange(50, 150), rng.choice([[], names, ["1"], ["1"] * 7]))
        mark = rng.choice(",\t ;")
        text = "".join(mark.join(row) + "\n" for row in [names, *cells])
        options = {"all_columns": rng.random() < 0.5, "skip_bad_rows": rng.random() < 0.7}
        monkeypatch.setattr(delimited, "_BLOCKS_AS_TEXT", 1)
        quick = outcome(load, text, **options)
        monkeypatch.setattr(delimited, "_BLOCKS_AS_TEXT", 10**6)
        assert quick == outcome(load, text, **options), seed
    assert used.count(True) > 100 and used.count(False) > 10
