"""Saved tables hold no formula, and a failed save loses nothing."""

import csv
import io
import os
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from tardis_graphdb import InputError
from tardis_graphdb.files.saving import csv_text, save_table


def cells(columns):
    return list(csv.reader(io.StringIO(csv_text(pl.DataFrame(columns)), newline="")))


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-A1", "-1+2", "@SUM(A1)", " =1", "\t1", "\r=1", "＝1", "-1\n=2"]
)
def test_formulas_are_disarmed_in_cells_lists_and_headers(text):
    columns = {text: [text], "list": [[text, "b"]], "kind": pl.Series([text], dtype=pl.Categorical)}
    assert cells(columns) == [["'" + text, "list", "kind"], ["'" + text, f"'{text}; b", "'" + text]]


def test_other_cells_are_as_they_were():
    columns = {
        "text": ['a,"b"\né'],
        "id": ["-7"],
        "code": ["007"],
        "n": [-1.5],
        "day": [date(2024, 3, 1)],
        "local": [datetime(2024, 3, 1, 10, 0, 0, 5)],
        "instant": [datetime(2024, 3, 1, 10, tzinfo=UTC)],
        "days": [[date(2024, 3, 1), date(2024, 3, 2)]],
        "length": [timedelta(hours=1)],
        "map": [{"a": 1}],
        "none": [None],
    }
    wanted = ['a,"b"\né', "-7", "007", "-1.5", "2024-03-01", "2024-03-01T10:00:00.000005"]
    wanted += ["2024-03-01T10:00:00+00:00", "2024-03-01; 2024-03-02", "PT1H", '{"a": 1}', ""]
    assert cells(columns) == [list(columns), wanted]
    assert cells({"id": []}) == [["id"]]


def test_saving_replaces_the_content_and_keeps_link_and_mode(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    save_table(pl.DataFrame({"id": ["é"]}), link)
    assert (real.read_bytes(), real.stat().st_mode & 0o777, link.is_symlink()) == (
        "id\né\n".encode(),
        0o600,
        True,
    )


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "answer.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save_table(pl.DataFrame({"id": ["a"]}), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize("name", ["missing/answer.csv", "answer.xlsx", "."])
def test_places_that_cannot_take_csv(tmp_path, name):
    with pytest.raises(InputError, match=r"Cannot save|saved as CSV"):
        save_table(pl.DataFrame({"id": ["a"]}), tmp_path / name)
