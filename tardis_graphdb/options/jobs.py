"""The options of a worker."""

from dataclasses import dataclass

from ..errors import InputError
from .option import (
    COUNT,
    SECONDS,
    SWITCH,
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

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, least in (("lease", 1), ("poll", 0.01)):
            if not least <= getattr(self, name) <= _A_DAY:
                raise InputError(f"{named(name)} must be from {least} to {_A_DAY:,} seconds.")
