"""Build commands from the options' declarations."""

from collections.abc import Callable
from typing import Any

import click

from ..errors import warn
from ..options.analysis import Analysis
from ..options.conditions import union_of
from ..options.database import ConnectionOptions, ModelOptions
from ..options.files import FileOptions
from ..options.jobs import WorkerOptions
from ..options.option import NODES, Group, Option
from ..options.spelling import flag, spelt_as

Decorator = Callable[[Callable[..., Any]], Any]

READING = (FileOptions, ModelOptions, ConnectionOptions)
"""The groups of every command that reads contacts from FILE or from Neo4j."""
REPEATED = "repeated"
"""The key in a context's ``meta`` for the warnings of options typed twice."""
GROUPS: tuple[type[Group], ...] = (*Analysis.__bases__, ConnectionOptions, WorkerOptions)


class Flag(click.Option):
    """An option that ``--help`` lists under a title."""

    def __init__(self, *args: Any, title: str = "Options", **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.title = title


class Command(click.Command):
    """A command whose ``--help`` groups its options and ends with an example."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "title", "Options"), []).append(record)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows, col_max=26)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            for line in (self.epilog or "").splitlines():
                formatter.write(f"  {line}\n")


def command(name: str, example: str) -> Decorator:
    return click.command(name, cls=Command, epilog=example)


def options(*wanted: type[Group] | str) -> Decorator:
    """Add options, by group or by name. One that is not typed arrives as None or empty."""
    names = dict.fromkeys(
        name for one in wanted for name in ([one] if isinstance(one, str) else one.options())
    )

    def decorate(function: Callable[..., Any]) -> Any:
        for name in reversed(names):
            group = next(group for group in GROUPS if name in group.options())
            declared = group.options()[name]
            if declared.python_only:
                continue
            with spelt_as("flag"):
                described = declared.described()
            function = click.option(
                flag(name) + (f"/{flag(declared.opposite)}" if declared.opposite else ""),
                name,
                cls=Flag,
                title=group.title,
                help=described,
                metavar="|".join(declared.choices) or declared.metavar or declared.kind.metavar,
                is_flag=declared.kind.switch or None,  # with False, click takes -1 for a flag
                multiple=not declared.kind.switch,
                **_repetition(declared),
            )(function)
        return function

    return decorate


def _repetition(declared: Option) -> dict[str, Any]:
    """What a flag that is typed several times means: all of them, their union, or with a warning the last."""

    def last(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> str | None:
        if len(set(values)) > 1:
            said = (
                f"{parameter.opts[0]} is given {len(values)} times. Only the last, {values[-1]!r}, is used."
            )
            context.meta.setdefault(REPEATED, []).append(said)
            warn(said)
        return values[-1] if values else None

    if declared.kind.switch:
        return {"default": None}
    if declared.kind is NODES:
        return {"callback": lambda context, parameter, values: union_of(values)}
    return {} if declared.kind.repeats else {"callback": last}


def _files(context: click.Context, parameter: click.Parameter, paths: tuple[str, ...]) -> object:
    return paths[0] if len(paths) == 1 else paths or None


def _table_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path is not None:
        from ..files.saving import require_table_path

        require_table_path(path)
    return path


file_argument: Decorator = click.argument("file", nargs=-1, callback=_files)
"""None, a path, or a tuple of several."""
json_option: Decorator = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")
output_option: Decorator = click.option(
    "-o", "--output", metavar="FILE", callback=_table_path, help="Save the whole table as CSV."
)


def take_connection(values: dict[str, Any]) -> ConnectionOptions:
    """Remove the connection's options from a command's keywords, leaving those of the analysis."""
    return ConnectionOptions(**{name: values.pop(name) for name in ConnectionOptions.options()})
