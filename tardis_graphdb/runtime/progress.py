"""How inner layers tell the user what is going on, without knowing whether a terminal is there."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]

log = logging.getLogger("tardis_graphdb")


@contextmanager
def _silent(description: str, total: int | None) -> Iterator[Advance]:
    yield lambda amount: None


_display: Display = _silent


def show_with(display: Display) -> None:
    """Send all later tasks to ``display``."""
    global _display
    _display = display


def task(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """A phase of work: ``with task("Pulling", total) as advance: advance(amount)``."""
    return _display(description, total)


def note(message: str) -> None:
    """One line of information. The command line prints it on standard error."""
    log.info("%s", message)
