"""Write what follows from the declarations: the stub that editors read, and the manual's reference.

Run ``python -m tools.generate`` after changing an option, a command or a public docstring.
"""

import ast
import builtins
import inspect
import re
import subprocess
import sys
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

import click

import tardis_graphdb as tg
from tardis_graphdb import constructions
from tardis_graphdb.cli.declare import GROUPS
from tardis_graphdb.cli.main import tardis
from tardis_graphdb.options.commands import COMMANDS
from tardis_graphdb.options.keywords import KEYWORDS, written_type
from tardis_graphdb.options.spelling import flag, spelt_as

ROOT = Path(__file__).parent.parent
NOTICE = "Made by `python -m tools.generate`. Change the declarations and docstrings, not this file."
PUBLIC = {name: getattr(tg, name) for name in tg.__all__}

Function = Callable[..., object]


def methods(cls: type) -> dict[str, Function]:
    """The public methods that this package gives a class, each from the class that documents it."""
    own = [base for base in cls.__mro__ if base.__module__.startswith(tg.__name__)]
    return {
        name: getattr(base, name)
        for base in own
        for name in vars(base)
        if name[0] != "_" and inspect.isroutine(found := getattr(base, name)) and found.__doc__
    }


def _definition(function: Function) -> str:
    """A function as its stub: the source's own parameters, with ``options`` replaced by the keywords."""
    [node] = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    assert isinstance(node, ast.FunctionDef)
    arguments = node.args
    if arguments.kwonlyargs[-1].arg == "options":
        del arguments.kwonlyargs[-1], arguments.kw_defaults[-1]
    for name, parameter in inspect.signature(function).parameters.items():
        if name not in inspect.signature(inspect.unwrap(function)).parameters:
            arguments.kwonlyargs.append(ast.arg(name, ast.Name(written_type(KEYWORDS[name]))))
            arguments.kw_defaults.append(ast.Constant(parameter.default))
    returns = ast.unparse(node.returns).strip("'") if node.returns else "None"
    body = textwrap.indent(f'"""{inspect.getdoc(function)}\n"""', "    ")
    return f"def {node.name}({ast.unparse(arguments)}) -> {returns}:\n{body}\n"


def stub() -> str:
    """Whatever takes options is spelt out, and the rest is imported."""
    imports, definitions = ["from . import constructions as constructions"], []
    for name, thing in (PUBLIC | {"__version__": tg.version}).items():
        module = inspect.getmodule(thing)
        assert module is not None
        place = module.__name__.removeprefix(tg.__name__)
        taking = (
            [one for one in methods(thing).values() if hasattr(one, "__signature__")]
            if type(thing) is type
            else []
        )
        if thing is tg.connect:  # it returns the stub's own class
            definitions.append(_definition(tg.connect))
        elif callable(thing) and hasattr(thing, "__signature__"):
            definitions.append(_definition(thing))
        elif taking:
            imports.append(f"from {place} import {name} as _{name}")
            body = "\n".join(map(_definition, taking))
            definitions.append(f"class {name}(_{name}):\n{textwrap.indent(body, '    ')}")
        else:
            imports.append(f"from {place} import {name} as {name}")
    imports += _types_of("".join(definitions))
    names = f"__all__ = {sorted(PUBLIC)}"
    return _formatted("\n".join([f"# {NOTICE}", *imports, names, *definitions]))


def _types_of(code: str) -> Iterator[str]:
    """Imports for the names in the annotations of some definitions."""
    tree = ast.parse(code)
    defined = {*PUBLIC, *dir(builtins), *(f"_{name}" for name in PUBLIC)}
    for name in sorted({node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} - defined):
        if name in ("Iterable", "Mapping", "Literal"):
            yield f"from {'typing' if name == 'Literal' else 'collections.abc'} import {name}"
            continue
        pattern = re.compile(rf"(?m)^(class {name}\b|{name}(: TypeAlias)? = )")
        home = next(
            file
            for file in sorted((ROOT / tg.__name__).rglob("*.py"))
            if pattern.search(file.read_text("utf-8"))
        )
        yield f"from .{'.'.join(home.relative_to(ROOT / tg.__name__).with_suffix('').parts)} import {name}"


def _formatted(code: str) -> str:
    name = ("--stdin-filename", f"{tg.__name__}/__init__.pyi")
    for step in (("check", "--select", "I", "--fix", "-q"), ("format",)):
        command = [sys.executable, "-m", "ruff", *step, *name]
        code = subprocess.run(
            command, input=code, capture_output=True, encoding="utf-8", check=True, cwd=ROOT
        ).stdout
    return code


def _markdown(text: str) -> str:
    return re.sub(r":\w+:`([^`]+)`", r"`\1`", text).replace("``", "`")


def _entry(title: str, thing: object, level: str) -> Iterator[str]:
    """A docstring as Markdown. Options are only listed: the table of options describes each once."""
    heading, options = title, []
    if inspect.isroutine(thing):
        own = inspect.signature(inspect.unwrap(thing)).parameters
        options = [name for name in inspect.signature(thing).parameters if name not in own]
        shown = [name for name in own if name not in ("self", "cls", "options")]
        heading += f"({', '.join(shown + ['…'] * bool(options))})"
    yield f"{level} `{heading}`"
    for block in (inspect.getdoc(thing) or "").split("\n\n"):
        if block.startswith(">>>"):
            yield f"```pycon\n{block}\n```"
        elif block.startswith(("Args:", "Attributes:")):
            entries = re.findall(r"(?m)^    (\w+): (.*(?:\n        .*)*)", block)
            yield "\n".join(
                f"- `{name}`: {_markdown(' '.join(text.split()))}"
                for name, text in entries
                if name not in options
            )
            if options:
                yield f"[Options](commands.md#options): {', '.join(f'`{name}`' for name in options)}."
        else:
            yield _markdown(block)


def python_reference() -> str:
    blocks = [
        f"<!-- {NOTICE} -->",
        "# Python reference",
        "After `import tardis_graphdb as tg`. What is not on this page is internal, and may change.",
    ]
    results = [thing for thing in PUBLIC.values() if hasattr(thing, "to_table")]
    base = results[0].__mro__[1]
    everything = {f"tg.{name}": thing for name, thing in PUBLIC.items()} | {"Every result": base}
    everything |= {f"tg.constructions.{name}": getattr(constructions, name) for name in constructions.__all__}
    for title, thing in everything.items():
        blocks += _entry(title, thing, "##")
        if inspect.isclass(thing) and thing not in results:
            for name, method in methods(thing).items():
                blocks += _entry(f"{thing.__name__}.{name}", method, "###")
    return "\n\n".join(filter(None, blocks)).replace("`Every result`", "Every result") + "\n"


def _commands(prefix: str, group: click.Group) -> Iterator[tuple[str, click.Command]]:
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        assert command is not None
        if isinstance(command, click.Group):
            yield from _commands(f"{prefix} {name}", command)
        else:
            yield f"{prefix} {name}", command


def _cell(text: str) -> str:
    return text.replace("|", "\\|")


def command_reference() -> str:
    blocks = [f"<!-- {NOTICE} -->", "# Commands and options", "Bad input exits with 2."]
    for title, command in _commands("tardis", tardis):
        context = click.Context(command)
        pieces = [piece for piece in command.collect_usage_pieces(context) if piece != "[OPTIONS]"]
        flags = [one for one in command.params if isinstance(one, click.Option)]
        own = [one for one in flags if getattr(one, "title", None) not in {group.title for group in GROUPS}]
        blocks += [
            f"## `{' '.join([title, *pieces])}`",
            inspect.cleandoc(command.help or "").replace("\b\n", ""),
            f"```shell\n{command.epilog}\n```",
            "\n".join(
                f"- `{names}`: {text}"
                for names, text in filter(None, (one.get_help_record(context) for one in own))
            ),
        ]
        if shared := [f"`{one.opts[0]}`" for one in flags if one not in own]:
            blocks.append(f"[Options](#options): {', '.join(shared)}.")
    blocks += [
        "## Options",
        "An option has one meaning everywhere. `--time-limit 5` is `time_limit=5` in Python, and `time_limit: 5` "
        "on a job or in a procedure's map.",
    ]
    in_cypher = {name for row in COMMANDS.values() for name in row.on_neo4j}
    for group in reversed(GROUPS):
        rows = ["| option | meaning | in Cypher |", "|---|---|---|"]
        for name, one in group.options().items():
            value = "|".join(one.choices) or one.metavar or one.kind.metavar
            typed = f"{name}=" if one.python_only else flag(name) + (f" {value}" if value else "")
            typed += f"`, `{flag(one.opposite)}" if one.opposite else ""
            with spelt_as("flag"):
                meaning = one.described()
            rows.append(
                f"| `{_cell(typed)}` | {_cell(meaning)} | {'yes' if name in in_cypher and not one.local else 'no'} |"
            )
        blocks += [f"### {group.title}", "\n".join(rows)]
    return "\n\n".join(filter(None, blocks)) + "\n"


GENERATED = {
    "tardis_graphdb/__init__.pyi": stub,
    "docs/python.md": python_reference,
    "docs/commands.md": command_reference,
}

if __name__ == "__main__":
    for path, make in GENERATED.items():
        (ROOT / path).write_text(make(), encoding="utf-8")
