"""The ``tardis`` command: find the subcommand, and turn errors into a line and an exit status."""

import atexit
import gc
import os
import signal
import socket
import sys
import threading
import time
from importlib import import_module

import click

from ..errors import TardisError
from ..options.commands import COMMANDS
from ..version import __version__
from . import terminal
from .questions import question

BAD_INPUT, INTERRUPTED = 2, 130
_TIDYING_SECONDS = 1.5

# Command → "module:attribute" in this package, or None for a question, in the order of --help.
_COMMANDS: dict[str, str | None] = {
    "demo": "demo:demo",
    **dict.fromkeys(COMMANDS),
    "report": "report:report",
    "import": "store:import_",
    "query": "store:query",
    "clear": "store:clear",
    "model": "model:model",
    "db": "server:db",
    "plugin": "plugin:plugin",
    "jobs": "jobs:jobs",
    "worker": "jobs:worker",
}


class _Tardis(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        if (place := _COMMANDS[name]) is None:
            return question(name)
        module, attribute = place.split(":")
        found: click.Command = getattr(import_module(f"{__package__}.{module}"), attribute)
        return found

    def invoke(self, ctx: click.Context) -> object:
        try:
            with terminal.attached():
                return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except TardisError as error:
            terminal.say(f"Error: {error}", error=True)
        except OSError as error:
            where = f": {error.filename}" if error.filename else ""
            terminal.say(f"Error: {error.strerror or error}{where}.", error=True)
        except MemoryError:
            terminal.say("Error: Out of memory. Narrow the window, or use a larger machine.", error=True)
        except KeyboardInterrupt:
            _stop()
        ctx.exit(BAD_INPUT)


@click.group(
    cls=_Tardis,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample:\n  tardis demo\n  tardis solve contacts.csv",
)
@click.version_option(__version__)
def tardis() -> None:
    """Find the fewest introductions that could explain an outbreak, from contacts in Neo4j or a file."""


def _stop() -> None:
    """Exit without waiting for threads that are inside compiled code."""
    terminal.stop_progress()
    terminal.say("Stopped.", error=True)
    os._exit(INTERRUPTED)


def _watch_for_ctrl_c() -> None:
    """Python sees Ctrl-C only between calls into compiled code, so a thread waits for it as well."""
    listening, told = socket.socketpair()
    told.setblocking(False)
    signal.set_wakeup_fd(told.fileno())

    def watch() -> None:
        with listening, told:
            while number := listening.recv(1):
                # A command with a handler of its own, such as the worker, stops in its own way.
                if (
                    number[0] == signal.SIGINT
                    and signal.getsignal(signal.SIGINT) is signal.default_int_handler
                ):
                    time.sleep(_TIDYING_SECONDS)
                    _stop()

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    # Importing numba and polars makes many objects and no garbage: collecting would be a fifth of a small solve.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    _watch_for_ctrl_c()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    tardis(prog_name="tardis")
