"""Signatures, docstrings, messages and the reference all follow from the options' declarations."""

import ast
import inspect
import re
from pathlib import Path

import pytest

import tardis_graphdb as tg
from tardis_graphdb.cli.declare import GROUPS
from tardis_graphdb.cli.main import tardis
from tardis_graphdb.options.commands import COMMANDS
from tools import generate

ROOT = Path(__file__).parents[2]
SOURCES = {file: ast.parse(file.read_text("utf-8")) for file in (ROOT / "tardis_graphdb").rglob("*.py")}
DECLARED = {name.rstrip("_") for group in GROUPS for name in group.options()}
THINGS = generate.PUBLIC | {name: getattr(tg.constructions, name) for name in tg.constructions.__all__}
FUNCTIONS = {name: thing for name, thing in THINGS.items() if inspect.isfunction(thing)} | {
    method.__qualname__: method
    for thing in THINGS.values()
    if inspect.isclass(thing)
    for method in generate.methods(thing).values()
}


@pytest.mark.parametrize("path", generate.GENERATED)
def test_generated_files_are_fresh(path):
    assert (ROOT / path).read_text("utf-8") == generate.GENERATED[path](), "Run: python -m tools.generate"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_is_typed_and_described_and_there_is_an_example(name):
    text = inspect.getdoc(FUNCTIONS[name])
    parameters = [one for one in inspect.signature(FUNCTIONS[name]).parameters.values() if one.name != "self"]
    assert sorted(re.findall(r"(?m)^    (\w+): ", text)) == sorted(one.name for one in parameters)
    assert [one.name for one in parameters if one.annotation is one.empty] == []
    assert ">>>" in text


@pytest.mark.parametrize("command", COMMANDS)
def test_a_question_has_the_keywords_of_its_row(command):
    own_names = {"reach": {"source": "from_"}, "path": {"source": "from_", "target": "to"}}.get(command, {})
    keywords = {own_names.get(name, name) for name in inspect.signature(getattr(tg, command)).parameters}
    assert keywords & {*DECLARED, "from_"} >= set(COMMANDS[command].options)
    assert not keywords & DECLARED - set(COMMANDS[command].options)


def test_messages_name_only_options_that_exist():
    calls = (node for tree in SOURCES.values() for node in ast.walk(tree) if isinstance(node, ast.Call))
    first = [call.args[0] for call in calls if getattr(call.func, "id", None) == "named"]
    names = {one.value.rstrip("_") for one in first if isinstance(one, ast.Constant)}
    of_report = {option.name for option in tardis.get_command(None, "report").params}
    assert len(names) > 30 and names - DECLARED - of_report == set()


def test_only_the_command_line_spells_flags():
    spelt = re.compile(rf"(?<![\w-])--({'|'.join(DECLARED).replace('_', '-')})(?![\w=-])")
    found = []
    for file, tree in SOURCES.items():
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings)
        if file.parent.name != "cli" and file.name != "commands.py":
            found += [
                (file.name, text.value)
                for text in texts
                if spelt.search(re.sub("`.*?`", "", str(text.value)))
            ]
    assert found == []


def test_no_private_name_is_imported():
    imports = (
        node for tree in SOURCES.values() for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    )
    assert [one.name for node in imports for one in node.names if re.match("_[a-zA-Z]", one.name)] == []
