"""The workers that the options ask for."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..options.machines import MachineOptions
from .workers import Workers, cores


@contextmanager
def workers_for(options: MachineOptions) -> Iterator[Workers]:
    threads = options.threads or cores()
    if options.scheduler is None:
        workers = Workers(threads)
    else:
        from .cluster import Cluster

        workers = Cluster(options.scheduler, threads)
    try:
        yield workers
    finally:
        workers.close()
