"""A worker's log: one line an event, after its time."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from ..runtime import progress


@contextmanager
def timestamped() -> Iterator[None]:
    """Give every note this form, those of the layers below too."""

    def stamp(record: logging.LogRecord) -> bool:
        event = " ".join(record.getMessage().split())[:1000]
        record.msg, record.args = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {event}", ()
        return True

    progress.log.addFilter(stamp)
    try:
        yield
    finally:
        progress.log.removeFilter(stamp)
