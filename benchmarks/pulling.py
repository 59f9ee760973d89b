"""Pulling a window, and suggesting a model, on a fresh local Neo4j: ``python -m benchmarks.pulling 1000000``.

The contacts cover the 365 days up to today, and the import gives their times a range index.
"""

import argparse
import os
import tempfile
import time
import warnings
from dataclasses import replace
from datetime import date

from tardis_graphdb.db.connection import open_connection
from tardis_graphdb.db.database import Database
from tardis_graphdb.db.pull.graph import pull
from tardis_graphdb.db.pull.suggest import suggestions
from tardis_graphdb.db.saved import Catalogue
from tardis_graphdb.db.server.local import LocalServer
from tardis_graphdb.graph.axis import TimeAxis
from tardis_graphdb.options.analysis import Analysis

from .datasets import synthetic
from .measure import header, median_seconds, row


def measure(contacts: int, runs: int) -> None:
    graph, today = synthetic(contacts), (date.today() - date(1970, 1, 1)).days
    graph = replace(graph, start=graph.start + today - 365, axis=TimeAxis("date"))
    with open_connection(local=True) as connection:
        Database(connection).load(graph)
        connection.rows("CALL db.awaitIndexes(3600)")

        def suggest() -> object:
            return connection.read(lambda tx: suggestions(tx, Catalogue.read(tx)))

        def timed(name: str, analysis: Analysis, whole: float | None = None) -> float:
            seconds, pulled = median_seconds(lambda: pull(connection, analysis), runs)
            row(name, f"{len(pulled.start):,}", seconds, f"{seconds / (whole or seconds):.0%}")
            return seconds

        header(f"{contacts:,} contacts", "pulled", "time", "of the whole pull")
        start = time.perf_counter()
        suggest()
        row("`model suggest`, the first time", "", time.perf_counter() - start, "")
        whole = timed("everything", Analysis())
        timed("`--last 14d`", Analysis(last="14d"), whole)
        for index in connection.rows(
            "SHOW RANGE INDEXES YIELD name, entityType WHERE entityType = 'RELATIONSHIP'"
        ):
            connection.rows("DROP INDEX $name", index, write=True)
        timed("`--last 14d` without the index", Analysis(last="14d"), whole)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("contacts", type=int, nargs="+")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for contacts in arguments.contacts:
        with tempfile.TemporaryDirectory() as home:
            os.environ["TARDIS_HOME"] = home
            try:
                measure(contacts, arguments.runs)
            finally:
                LocalServer().kill()


if __name__ == "__main__":
    main()
