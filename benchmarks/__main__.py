"""``python -m benchmarks [SECTION ...]`` prints the tables of docs/performance.md. With no section, all of them."""

import subprocess
import sys
import warnings
from functools import partial

from . import covers, outbreaks, peers, solving


def _script(*arguments: str) -> None:
    print(flush=True)
    subprocess.run([sys.executable, "-m", *arguments], check=True)


SECTIONS = {
    "peers": peers.main,
    "solve": solving.solve,
    "options": solving.options,
    "covers": covers.main,
    "startup": solving.startup,
    "files": solving.files,
    "outbreaks": outbreaks.main,
    "paper": partial(_script, "benchmarks.paper"),
    "database": partial(_script, "benchmarks.database", "1000000", "10000000"),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"No section {unknown.pop()!r}. There are: {', '.join(SECTIONS)}.")
    warnings.simplefilter("ignore")
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
