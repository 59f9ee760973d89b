"""The manual's examples run. A page's sh and python blocks share a folder; its cypher blocks are planned."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|cypher|output)\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, neo4j, tardis, tmp_path, monkeypatch):
    """An output block holds lines that the block before it must print."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TARDIS_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names, printed = {}, ""
    try:
        for language, code in blocks(page):
            if language == "sh":
                done = subprocess.run(["bash", "-ec", code], capture_output=True, text=True, check=False)
                assert done.returncode == 0, code + done.stderr
                printed = " ".join(done.stdout.split())
            elif language == "output":
                assert [line for line in code.splitlines() if " ".join(line.split()) not in printed] == [], (
                    printed
                )
            elif language == "python":
                exec(compile(code, page.name, "exec"), names)
            else:
                neo4j.rows(f"EXPLAIN {code}", write=True)
    finally:
        tardis("db", "stop")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
