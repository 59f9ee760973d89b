"""Everything that is printed. Answers go to standard output; notes, progress and errors to standard error."""

import logging
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

from ..errors import TardisWarning
from ..options.spelling import spelt_as
from ..questions.result import Result, inert, json_text, shown
from ..runtime import progress

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress

ROWS = 20
"""How many rows of a result's table are printed."""


def say(text: str = "", *, error: bool = False) -> None:
    """Print lines of plain text."""
    print("\n".join(map(inert, text.split("\n"))), file=sys.stderr if error else sys.stdout, flush=True)


def print_json(value: object) -> None:
    print(json_text(value))


def save(result: Result, output: str | None) -> None:
    """Save a result's table, if a file is named. Print the result first, so that a full disk cannot lose it."""
    if output is not None:
        from ..files.saving import save_table

        save_table(result.to_table(), output)
        progress.note(f"Saved the table to {output}.")


def print_table(columns: Mapping[str, Sequence[object]], most: int | None = ROWS) -> None:
    """Print a table given by column, or its first ``most`` rows."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    total = max(map(len, columns.values()), default=0)
    if not total:
        return
    heads = [
        Column(
            Text(inert(name)), justify="right" if type(cells[0]) in (int, float) else "left", overflow="fold"
        )
        for name, cells in columns.items()
    ]
    table = Table(*heads, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in zip(*(cells[:most] for cells in columns.values()), strict=True):
        table.add_row(*(Text(shown(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 10_000).print(table)
    if most is not None and total > most:
        say(f"… and {total - most:,} more rows. -o FILE saves them all.")


@cache
def _errors() -> "Console":
    from rich.console import Console

    return Console(stderr=True)


@cache
def _bars() -> "Progress":
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
    )
    return Progress(*columns, console=_errors(), transient=True, redirect_stdout=False)


@contextmanager
def _bar(description: str, total: int | None) -> Iterator[progress.Advance]:
    bars = _bars()
    task = bars.add_task(inert(description), total=total)
    bars.start()
    try:
        yield lambda amount: bars.advance(task, amount)
    finally:
        bars.remove_task(task)
        if not bars.tasks:
            bars.stop()


def stop_progress() -> None:
    """Give the terminal its cursor back."""
    if _bars.cache_info().currsize:
        _bars().stop()


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), error=True)


@contextmanager
def attached() -> Iterator[None]:
    """While a command runs, print the library's notes, warnings and, on a terminal, progress."""
    handler, said = _Notes(), set()

    def show(message: object, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say(f"Warning: {message}", error=True)

    progress.log.addHandler(handler)
    progress.log.setLevel(logging.INFO)
    if sys.stderr.isatty():
        progress.show_with(_bar)
    try:
        with warnings.catch_warnings(), spelt_as("flag"):
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", TardisWarning)
            warnings.showwarning = show
            yield
    finally:
        progress.log.removeHandler(handler)
