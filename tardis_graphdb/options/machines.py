"""The options that say where the work runs."""

from dataclasses import dataclass

from .option import (
    COUNT,
    SCHEDULER,
    Group,
    option,
)


@dataclass(frozen=True, kw_only=True)
class MachineOptions(Group):
    title = "Machines"

    threads: int | None = option(COUNT, "How many threads to use. Default: all cores.", least=1)
    scheduler: object = option(
        SCHEDULER,
        "The address of a Dask scheduler, or in Python its client. For solve and reach, contacts in Parquet "
        "files then stay on its workers.",
        local=True,
    )
