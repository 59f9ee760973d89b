"""``python -m benchmarks [SECTION ...]`` prints the manual's tables of figures. With no section, all of them."""

import subprocess
import sys
import warnings
from functools import partial

from . import hospital, outbreaks, peers, solving


def _script(name: str, *arguments: str) -> None:
    """Run a module that takes arguments of its own."""
    print(flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *arguments], check=True)


_SCRIPTS = ("options", "covers", "reading", "paper", "report", "inference", "cluster", "procedures")
SECTIONS = {
    "peers": peers.main,
    "solve": solving.solve,
    "startup": solving.startup,
    "files": solving.files,
    "hospital": hospital.main,
    "outbreaks": outbreaks.main,
    **{name: partial(_script, name) for name in _SCRIPTS},
    "database": partial(_script, "database", "1000000", "10000000"),
    "pulling": partial(_script, "pulling", "1000000"),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"No section {unknown.pop()!r}. There are: {', '.join(SECTIONS)}.")
    warnings.simplefilter("ignore")
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()
