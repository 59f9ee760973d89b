"""Fixtures that write a file and read it back."""

import pytest

from tardis_graphdb.files.contacts import read_graph
from tardis_graphdb.files.formats import decoding, frames
from tardis_graphdb.options.analysis import Analysis
from tardis_graphdb.options.spelling import spelt_as


@pytest.fixture
def save(tmp_path):
    def save(content, name="contacts.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def load(save):
    """Read some text or bytes as a command would, with ``nodes`` as text too."""

    def load(content, all_columns=False, **options):
        if isinstance(options.get("nodes"), str | bytes):
            options["nodes"] = save(options["nodes"], "nodes.csv")
        file = save(content) if isinstance(content, str | bytes) else content
        with spelt_as("flag"):
            return read_graph(file, Analysis(**options), all_columns=all_columns)

    return load


@pytest.fixture
def small_batches(monkeypatch):
    """Make a file of a few hundred rows span many batches."""
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 512)
    monkeypatch.setattr(frames, "BATCH_CELLS", 60)


@pytest.fixture
def notes(caplog):
    caplog.set_level("INFO", "tardis_graphdb")
    return lambda: caplog.messages
