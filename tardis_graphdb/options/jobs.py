"""The options of a worker."""

from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from ..errors import InputError
from .option import (
    COUNT,
    SECONDS,
    SWITCH,
    TEXT,
    Group,
    option,
)
from .spelling import named

_A_DAY = 86_400


@dataclass(frozen=True, kw_only=True)
class WorkerOptions(Group):
    title = "Worker"

    once: bool = option(
        SWITCH, "Run what is queued or due, then exit: 0 if all went well, 1 if a job failed."
    )
    allow_query: bool = option(SWITCH, "Run a job's own Cypher, read-only. Cypher can load files and URLs.")
    lease: float = option(SECONDS, "A silent worker's job is taken over after this long.", 30.0)
    attempts: int = option(COUNT, "A job fails once this many tries broke off.", 3, least=1)
    poll: float = option(SECONDS, "The wait between looks at an empty queue.", 1.0)
    notify_command: str | None = option(
        TEXT,
        "A shell command that is given JSON on standard input when a minimum rises or a job fails.",
        metavar="COMMAND",
    )
    notify_url: str | None = option(
        TEXT, "A webhook to which the same JSON is posted. Default: TARDIS_NOTIFY_URL.", metavar="URL"
    )
    notify_ids: bool = option(SWITCH, "Put people's ids into notices, and the errors that may hold them.")

    @property
    def notifies(self) -> bool:
        return self.notify_command is not None or self.notify_url is not None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, least in (("lease", 1), ("poll", 0.01)):
            if not least <= getattr(self, name) <= _A_DAY:
                raise InputError(f"{named(name)} must be from {least} to {_A_DAY:,} seconds.")
        if self.notify_command is not None and not self.notify_command.strip():
            raise InputError(f"{named('notify_command')} is empty. Give a command, or leave it out.")
        if self.notify_url is not None and not _is_webhook(self.notify_url):
            raise InputError(
                f"{named('notify_url')} must look like https://HOST/PATH, with no spaces, user name or password."
            )
        if self.notify_ids and not self.notifies:
            raise InputError(
                f"{named('notify_ids', True)} only applies with {named('notify_command')} or {named('notify_url')}."
            )


def _is_webhook(url: str) -> bool:
    with suppress(ValueError):
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url and "@" not in parts.netloc
        return plain and parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    return False
