"""Small hospital tables that were once misread, if they lie beside the outside data."""

import json
import os
import shlex
from datetime import datetime
from pathlib import Path

import pytest
from click.testing import CliRunner

from tardis_graphdb.cli.main import tardis

from .rows import workbook

SOURCE = Path(os.environ.get("TARDIS_TEST_DATA", "none/none")).parent / "misreads.json"
CASES = json.loads(SOURCE.read_text()) if SOURCE.exists() else []


def typed(cell):
    if not isinstance(cell, str) or not cell[:4].isdigit():
        return cell
    return datetime.fromisoformat(cell) if "T" in cell else datetime.fromisoformat(cell).date()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_answer_is_right_or_the_doubt_is_named(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in case["files"].items():
        if isinstance(content, str):
            Path(name).write_bytes(content.encode())
        else:
            workbook(name, [list(map(typed, row)) for row in content["rows"]], content["merged"])
    run = CliRunner().invoke(tardis, [*shlex.split(case["command"]), "--json"], catch_exceptions=False)
    answer = json.loads(run.stdout) if run.exit_code == 0 else {"warnings": [run.stderr]}
    right = "right" in case and all(answer.get(key) == value for key, value in case["right"].items())
    said = " ".join(answer["warnings"])
    assert right or ("or_names" in case and all(word in said for word in case["or_names"]))
