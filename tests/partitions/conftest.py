import polars as pl
import pytest

from tardis_graphdb.partitions import answering, cutting, survey
from tardis_graphdb.runtime.memory import NoRoomError


@pytest.fixture
def sizes(monkeypatch):
    """Set how many rows make a piece and a partition, so that a few contacts make many of each."""

    def choose(piece, partition):
        monkeypatch.setattr(survey, "MOST_ROWS", piece)
        monkeypatch.setattr(cutting, "rows_a_partition", lambda n, room: partition)

    monkeypatch.setattr(answering, "FEW_ROWS", 0)
    choose(7, 5)
    return choose


@pytest.fixture
def short_of_memory(monkeypatch, sizes):
    """Scanned files are refused for memory, so they go through the disk."""

    def refuse(*_):
        raise NoRoomError("Reading needs more memory.")

    monkeypatch.setattr(answering, "read_graph", refuse)


@pytest.fixture
def parquet(tmp_path):
    def write(rows, name="contacts.parquet", columns=("source", "target", "time")):
        frame = rows if isinstance(rows, pl.DataFrame) else pl.DataFrame(rows, schema=columns, orient="row")
        frame.write_parquet(tmp_path / name, mkdir=True)
        return str(tmp_path / name)

    return write
