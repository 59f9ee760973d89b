"""The page that maps the paper to the code names only functions and tests that exist."""

import re
from importlib import import_module
from pathlib import Path

TESTS = Path(__file__).parents[2]
PAGE = (TESTS.parent / "docs" / "paper.md").read_text(encoding="utf-8")


def test_every_test_on_the_page_exists():
    sources = "".join(file.read_text(encoding="utf-8") for file in TESTS.rglob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", PAGE))
    assert named and not named - set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE))


def test_every_function_on_the_page_exists():
    public = {"tg": "", "constructions": ".constructions"}
    named = re.findall(r"`([a-z]+)\.(\w+)`", PAGE[PAGE.index("## From the paper to the code") :])
    assert named
    for module, function in named:
        assert hasattr(
            import_module("tardis_graphdb" + public.get(module, f".solvers.paper.{module}")), function
        )
